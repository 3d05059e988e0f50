//! A count as a list of operations on rows of numbers, which is replayed in one ring after another.
//!
//! A row holds a number for each position, in blocks. Rows are named by their first block and numbers by their lane,
//! both counted over all the blocks.

use crate::engine::budget::{Budget, Spent};
use crate::engine::exact::Sum;
use crate::engine::pile::Pile;
use crate::engine::semiring::{LANES, Semiring};

/// As many numbers as the widest vector holds.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Block([u64; LANES]);

#[inline(always)]
fn add_products(ring: impl Semiring<Value = u64>, mut sums: Block, left: Block, right: Block) -> Block {
    for lane in 0..LANES {
        sums.0[lane] = ring.add_product(sums.0[lane], left.0[lane], right.0[lane]);
    }
    sums
}

/// Block `i` of the first [`LANES`] holds 1 in lane `i`, so lane 0 is the number 1.
pub(super) const UNITS: u32 = 0;
pub(super) const ONE: u32 = 0;
/// A lane for numbers that nothing reads.
pub(super) const SINK: u32 = (LANES * LANES) as u32;
/// A row of zeros. The other rows follow it.
pub(super) const ZEROS: u32 = LANES as u32 + 1;

/// Adds `factor` times the row `source` to the row `target`.
#[derive(Clone, Copy, Default)]
pub(super) struct Scale {
    pub target: u32,
    pub source: u32,
    pub factor: u32,
    pub blocks: u32,
}

/// Adds the inner product of the rows `ends` and `starts` to the number `state`, and that product times the row `hook`
/// to the row `finished`.
#[derive(Clone, Copy, Default)]
pub(super) struct Join {
    pub ends: u32,
    pub starts: u32,
    pub inner_blocks: u32,
    pub state: u32,
    pub hook: u32,
    pub finished: u32,
    pub outer_blocks: u32,
}

/// Clears the first blocks of the scratch rows, and does the scales and then the joins from these places on.
#[derive(Clone, Copy)]
pub(super) struct Stage {
    pub scratch_blocks: usize,
    pub scales: usize,
    pub joins: usize,
}

/// Each list is written from the root down, and so is replayed backwards.
#[derive(Default)]
pub(super) struct Tape {
    pub stages: Vec<Stage>,
    pub scales: Pile<Scale>,
    pub joins: Pile<Join>,
    /// The numbers that add up to the total.
    pub totals: Vec<u32>,
    /// The first block of the scratch rows.
    pub scratch: usize,
    /// How many blocks there are.
    pub size: usize,
    /// The blocks that one replay works on.
    pub steps: u64,
    blocks: Vec<Block>,
}

/// A tape and the budget that its replays draw on.
pub(super) struct Metered<'a>(pub &'a mut Tape, pub &'a mut Budget);

impl Sum for Metered<'_> {
    fn afford(&self, replays: usize) -> Result<(), Spent> {
        self.1.afford(self.0.steps.saturating_mul(replays as u64))
    }

    fn total<R: Semiring<Value = u64>>(&mut self, ring: R) -> Result<u64, Spent> {
        self.1.steps += self.0.steps;
        Ok(pulp::Arch::new().dispatch(Run(self.0, ring)))
    }
}

struct Run<'a, R>(&'a mut Tape, R);

impl<R: Semiring<Value = u64>> pulp::WithSimd for Run<'_, R> {
    type Output = u64;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) -> u64 {
        let Self(tape, ring) = self;
        if tape.blocks.len() < tape.size {
            tape.blocks.resize(tape.size, Block::default());
        }
        let blocks = &mut tape.blocks[..tape.size];
        blocks.fill(Block::default());
        (0..LANES).for_each(|lane| blocks[UNITS as usize + lane].0[lane] = R::ONE);
        let (mut scales, mut joins) = (tape.scales.items(), tape.joins.items());
        for stage in tape.stages.iter().rev() {
            blocks[tape.scratch..][..stage.scratch_blocks].fill(Block::default());
            for scale in scales.split_off(stage.scales..).unwrap_or_default().iter().rev() {
                let factor = *lane(blocks, scale.factor);
                add_scaled(ring, blocks, scale.target, scale.source, factor, scale.blocks);
            }
            for join in joins.split_off(stage.joins..).unwrap_or_default().iter().rev() {
                let row = |first: u32| &blocks[first as usize..][..join.inner_blocks as usize];
                let mut sum = Block::default();
                for (ends, starts) in row(join.ends).iter().zip(row(join.starts)) {
                    sum = add_products(ring, sum, *ends, *starts);
                }
                let product = ring.sum(sum.0);
                let state = lane(blocks, join.state);
                *state = ring.add(*state, product);
                add_scaled(ring, blocks, join.finished, join.hook, product, join.outer_blocks);
            }
        }
        tape.totals.iter().fold(0, |total, &number| ring.add(total, *lane(blocks, number)))
    }
}

#[inline(always)]
fn lane(blocks: &mut [Block], number: u32) -> &mut u64 {
    &mut blocks[number as usize / LANES].0[number as usize % LANES]
}

#[inline(always)]
fn add_scaled(
    ring: impl Semiring<Value = u64>,
    blocks: &mut [Block],
    target: u32,
    source: u32,
    factor: u64,
    length: u32,
) {
    let (target, source) = (target as usize, source as usize);
    for at in 0..length as usize {
        blocks[target + at] = add_products(ring, blocks[target + at], blocks[source + at], Block([factor; LANES]));
    }
}
