//! A count as a list of kernels over pairs of items, which is replayed in one ring after another.
//!
//! The arena has two areas: the finished constituents, and the scratch items of one start. Each begins with a block of
//! zeros and a row of ones, and ends with a block of zeros, so that a stroke may read a little past any item.

use super::kernel::{Fixed, Kernels, MAX_BLOCKS, Stroke};
use crate::engine::charged::meter::{Exhausted, Meter, Metered};
use crate::engine::charged::semiring::Totals;
use crate::engine::number::{self, Block, Estimate, LANES, Replay, Ring};
use crate::grammar::Count;

pub(super) const ONES: usize = LANES;
pub(super) const FIRST_FREE: usize = ONES + MAX_BLOCKS * LANES;

/// So many operations on blocks take as long as a step elsewhere.
const WORK_PER_STEP: u64 = 8;

/// Adds what a kernel makes of some pairs to the item `out`.
#[derive(Clone, Copy)]
pub(super) struct Sum {
    pub kernel: u32,
    pub out: u32,
    pub pairs: u8,
    /// Whether `out` is a finished constituent.
    pub finishes: bool,
}

/// Clears so many lanes of the scratch area, and does the sums from this place on.
#[derive(Clone, Copy)]
pub(super) struct Stage {
    pub sums: usize,
    pub lanes: usize,
}

/// Each list is written from the root down, and so is replayed backwards.
#[derive(Default)]
pub(super) struct Tape {
    pub stages: Vec<Stage>,
    pub sums: Vec<Sum>,
    /// The first lanes of a scratch item and a finished one.
    pub pairs: Vec<[u32; 2]>,
    /// The long arcs and the lane of each total.
    pub totals: Vec<(u32, u32)>,
    /// The lanes of the two areas.
    pub finished: usize,
    pub scratch: usize,
    /// The operations in one replay.
    pub work: u64,
    arena: Vec<u64>,
}

impl Tape {
    pub fn clear(&mut self) {
        self.stages.clear();
        self.sums.clear();
        self.pairs.clear();
        self.totals.clear();
        (self.finished, self.scratch, self.work) = (FIRST_FREE, FIRST_FREE, 0);
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.sums[..]) + size_of_val(&self.pairs[..]) + (self.finished + self.scratch) * size_of::<u64>()
    }

    /// `None` if a number was too large for a double.
    pub fn estimate(&mut self, kernels: &Kernels, meter: &mut Meter) -> Metered<Option<Totals<f64>>> {
        let mut run = Run { tape: self, kernels, meter };
        run.afford(1)?;
        let values = run.replay(Estimate).into_iter().map(f64::from_bits);
        let totals: Totals<f64> = self.totals.iter().map(|total| total.0).zip(values).filter(|t| t.1 != 0.0).collect();
        Ok((totals.iter().map(|total| total.1).sum::<f64>() < f64::MAX / 2.0).then_some(totals))
    }

    pub fn count(&mut self, kernels: &Kernels, estimate: f64, meter: &mut Meter) -> Metered<Count> {
        // An analysis meets each operation at most once, and one that adds up a block rounds there six times.
        let roundings = 6 * self.work + self.totals.len() as u64;
        number::pin_down(&mut Run { tape: self, kernels, meter }, estimate, roundings, || f64::MAX_EXP as u64)
    }
}

struct Run<'a> {
    tape: &'a mut Tape,
    kernels: &'a Kernels,
    meter: &'a mut Meter,
}

impl Replay for Run<'_> {
    type Error = Exhausted;

    fn afford(&self, replays: usize) -> Metered<()> {
        self.meter.afford(self.tape.work / WORK_PER_STEP * replays as u64)
    }

    fn total<R: Ring>(&mut self, ring: R) -> u64 {
        self.replay(ring).into_iter().fold(0, |sum, total| ring.add(sum, total))
    }
}

impl Run<'_> {
    /// The value of each total.
    fn replay<R: Ring>(&mut self, ring: R) -> Vec<u64> {
        self.meter.steps += self.tape.work / WORK_PER_STEP;
        pulp::Arch::new().dispatch(Pass(self.tape, self.kernels, ring))
    }
}

struct Pass<'a, R>(&'a mut Tape, &'a Kernels, R);

impl<R: Ring> pulp::WithSimd for Pass<'_, R> {
    type Output = Vec<u64>;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) -> Vec<u64> {
        let Self(tape, kernels, ring) = self;
        let scratch = tape.finished.next_multiple_of(LANES) + LANES;
        tape.arena.resize(tape.arena.len().max(scratch + tape.scratch + 2 * LANES), 0);
        let aligned = tape.arena.as_ptr().align_offset(align_of::<Block>()).min(LANES);
        let lanes = &mut tape.arena[aligned..];
        lanes[..scratch + FIRST_FREE].fill(0);
        [0, scratch].iter().for_each(|area| lanes[area + ONES..area + FIRST_FREE].fill(R::ONE));
        let (mut sums, mut pairs) = (&tape.sums[..], &tape.pairs[..]);
        for stage in tape.stages.iter().rev() {
            lanes[scratch + FIRST_FREE..scratch + stage.lanes + LANES].fill(0);
            for sum in sums.split_off(stage.sums..).unwrap_or_default().iter().rev() {
                let pairs = pairs.split_off(pairs.len() - usize::from(sum.pairs)..).unwrap_or_default();
                let out = sum.out as usize + if sum.finishes { 0 } else { scratch };
                let kernel = &kernels.all[sum.kernel as usize];
                for term in &kernels.singles[kernel.singles.start as usize..kernel.singles.end as usize] {
                    let (left, right, mut total) = (scratch + term.left as usize, term.right as usize, 0);
                    for pair in pairs {
                        total =
                            ring.add_product(total, lanes[left + pair[0] as usize], lanes[right + pair[1] as usize]);
                    }
                    let out = &mut lanes[out + term.out as usize];
                    *out = ring.add_product(*out, total, R::of(term.ways as i32));
                }
                for stroke in &kernels.strokes[kernel.strokes.start as usize..kernel.strokes.end as usize] {
                    let site = Site::new(stroke, kernels, pairs, scratch, out);
                    match (stroke.fixed, stroke.blocks) {
                        (Fixed::Out, _) => site.dot(ring, lanes),
                        (_, 1) => site.scale::<R, 1>(ring, lanes),
                        (_, 2) => site.scale::<R, 2>(ring, lanes),
                        (_, 3) => site.scale::<R, 3>(ring, lanes),
                        (_, 4) => site.scale::<R, 4>(ring, lanes),
                        (_, 5) => site.scale::<R, 5>(ring, lanes),
                        (_, 6) => site.scale::<R, 6>(ring, lanes),
                        (_, 7) => site.scale::<R, 7>(ring, lanes),
                        _ => site.scale::<R, MAX_BLOCKS>(ring, lanes),
                    }
                }
            }
        }
        tape.totals.iter().map(|total| lanes[total.1 as usize]).collect()
    }
}

/// A stroke at work on some pairs.
struct Site<'a> {
    pairs: &'a [[u32; 2]],
    /// What to add to each item of a pair.
    offsets: [usize; 2],
    /// Which of them is read as a vector, if only one is.
    vector: usize,
    out: usize,
    weights: &'a [[i32; LANES]],
}

impl<'a> Site<'a> {
    #[inline(always)]
    fn new(stroke: &Stroke, kernels: &'a Kernels, pairs: &'a [[u32; 2]], scratch: usize, out: usize) -> Self {
        Self {
            pairs,
            offsets: [scratch.wrapping_add_signed(stroke.left as isize), stroke.right as usize],
            vector: usize::from(stroke.fixed == Fixed::Left),
            out: out + stroke.out as usize,
            weights: &kernels.weights[stroke.weights as usize..][..stroke.blocks.into()],
        }
    }

    #[inline(always)]
    fn lane(&self, pair: &[u32; 2], side: usize) -> usize {
        self.offsets[side].wrapping_add(pair[side] as usize)
    }

    /// Its loops run over lanes. One over blocks would be compiled to gathers.
    #[inline(always)]
    fn scale<R: Ring, const BLOCKS: usize>(&self, ring: R, lanes: &mut [u64]) {
        let mut sums = [[0; LANES]; BLOCKS];
        for pair in self.pairs {
            let factor = lanes[self.lane(pair, self.vector ^ 1)];
            let row = &lanes[self.lane(pair, self.vector)..][..BLOCKS * LANES];
            for (sum, &value) in sums.as_flattened_mut().iter_mut().zip(row) {
                *sum = ring.add_product(*sum, factor, value);
            }
        }
        let (out, weights) = (&mut lanes[self.out..][..BLOCKS * LANES], self.weights[..BLOCKS].as_flattened());
        for ((out, &sum), &weight) in out.iter_mut().zip(sums.as_flattened()).zip(weights) {
            *out = ring.add_product(*out, sum, R::of(weight));
        }
    }

    #[inline(always)]
    fn dot<R: Ring>(&self, ring: R, lanes: &mut [u64]) {
        let mut total = Block::default();
        for (block, weights) in self.weights.iter().enumerate() {
            let mut sum = Block::default();
            for pair in self.pairs {
                let (left, right) = (self.lane(pair, 0) + block * LANES, self.lane(pair, 1) + block * LANES);
                sum = ring.add_products(sum, load(lanes, left), load(lanes, right));
            }
            total = ring.add_products(total, sum, weighed::<R>(weights));
        }
        lanes[self.out] = ring.add(lanes[self.out], ring.sum(total));
    }
}

#[inline(always)]
fn load(lanes: &[u64], first: usize) -> Block {
    Block(lanes[first..][..LANES].as_chunks().0[0])
}

#[inline(always)]
fn weighed<R: Ring>(weights: &[i32; LANES]) -> Block {
    let mut block = Block::default();
    for (lane, &weight) in block.0.iter_mut().zip(weights) {
        *lane = R::of(weight);
    }
    block
}
