//! A count as an arithmetic circuit: a list of operations on rows of numbers, evaluated in one semiring after another.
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
fn add_products(semiring: impl Semiring<Value = u64>, mut sums: Block, left: Block, right: Block) -> Block {
    for lane in 0..LANES {
        sums.0[lane] = semiring.add_product(sums.0[lane], left.0[lane], right.0[lane]);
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

/// Adds the inner product of the rows `ends` and `starts` to the number `state`, and that product times the row `class`
/// to the row `finished`.
#[derive(Clone, Copy, Default)]
pub(super) struct Join {
    pub ends: u32,
    pub starts: u32,
    pub inner_blocks: u32,
    pub state: u32,
    pub class: u32,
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

/// Each list is written from the root down, and so is evaluated backwards.
#[derive(Default)]
pub(super) struct Circuit {
    pub stages: Vec<Stage>,
    pub scales: Pile<Scale>,
    pub joins: Pile<Join>,
    /// The numbers that add up to the total.
    pub totals: Vec<u32>,
    /// The first block of the scratch rows.
    pub scratch: usize,
    /// How many blocks there are.
    pub size: usize,
    /// The blocks that one pass works on.
    pub steps: u64,
    blocks: Vec<Block>,
}

/// A circuit and the budget that its passes draw on.
pub(super) struct Evaluation<'a>(pub &'a mut Circuit, pub &'a mut Budget);

impl Sum for Evaluation<'_> {
    fn afford(&self, passes: usize) -> Result<(), Spent> {
        self.1.afford(self.0.steps.saturating_mul(passes as u64))
    }

    fn total<R: Semiring<Value = u64>>(&mut self, semiring: R) -> Result<u64, Spent> {
        self.1.steps += self.0.steps;
        Ok(pulp::Arch::new().dispatch(Vectorised(self.0, semiring)))
    }
}

struct Vectorised<'a, R>(&'a mut Circuit, R);

impl<R: Semiring<Value = u64>> pulp::WithSimd for Vectorised<'_, R> {
    type Output = u64;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) -> u64 {
        let Self(circuit, semiring) = self;
        if circuit.blocks.len() < circuit.size {
            circuit.blocks.resize(circuit.size, Block::default());
        }
        let blocks = &mut circuit.blocks[..circuit.size];
        blocks.fill(Block::default());
        (0..LANES).for_each(|lane| blocks[UNITS as usize + lane].0[lane] = R::ONE);
        let (mut scales, mut joins) = (circuit.scales.items(), circuit.joins.items());
        for stage in circuit.stages.iter().rev() {
            blocks[circuit.scratch..][..stage.scratch_blocks].fill(Block::default());
            for scale in scales.split_off(stage.scales..).unwrap_or_default().iter().rev() {
                let factor = *lane(blocks, scale.factor);
                add_scaled(semiring, blocks, scale.target, scale.source, factor, scale.blocks);
            }
            for join in joins.split_off(stage.joins..).unwrap_or_default().iter().rev() {
                let row = |first: u32| &blocks[first as usize..][..join.inner_blocks as usize];
                let mut sum = Block::default();
                for (ends, starts) in row(join.ends).iter().zip(row(join.starts)) {
                    sum = add_products(semiring, sum, *ends, *starts);
                }
                let product = semiring.sum(sum.0);
                let state = lane(blocks, join.state);
                *state = semiring.add(*state, product);
                add_scaled(semiring, blocks, join.finished, join.class, product, join.outer_blocks);
            }
        }
        circuit.totals.iter().fold(0, |total, &number| semiring.add(total, *lane(blocks, number)))
    }
}

#[inline(always)]
fn lane(blocks: &mut [Block], number: u32) -> &mut u64 {
    &mut blocks[number as usize / LANES].0[number as usize % LANES]
}

#[inline(always)]
fn add_scaled(
    semiring: impl Semiring<Value = u64>,
    blocks: &mut [Block],
    target: u32,
    source: u32,
    factor: u64,
    length: u32,
) {
    let (target, source) = (target as usize, source as usize);
    for at in 0..length as usize {
        blocks[target + at] = add_products(semiring, blocks[target + at], blocks[source + at], Block([factor; LANES]));
    }
}
