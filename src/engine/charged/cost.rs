//! Lower bounds on the ends of long arcs, as rows with a lane for each end of a span.
//!
//! Lane `l` is for the end `n - l`, so the rows of all starts line up at their first lane.

use super::machine::Ends;

/// The fewest ends of each sort, each on its own. Larger numbers are held as [`MOST`], which is still a lower bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Cost([u8; 2]);

/// Three of these add up to less than [`Cost::ABSENT`].
const MOST: u8 = 63;

pub(super) const LANES: usize = 8;

/// One vector register of lanes.
pub(super) type Chunk = [u8; 2 * LANES];

pub(super) const ABSENT_CHUNK: Chunk = [u8::MAX; 2 * LANES];

impl Cost {
    pub const FREE: Self = Self([0; 2]);
    pub const ABSENT: Self = Self([u8::MAX; 2]);

    #[inline]
    pub fn of(ends: Ends) -> Self {
        Self([ends.0, ends.1].map(|ends| ends.min(MOST.into()) as u8))
    }

    /// The largest cost that has room in `bound` long arcs.
    pub fn cap(bound: Option<u32>) -> u8 {
        bound.filter(|&bound| bound < MOST.into()).map_or(u8::MAX - 1, |bound| bound as u8)
    }

    #[inline]
    pub fn ends(self) -> Ends {
        Ends(self.0[0].into(), self.0[1].into())
    }

    #[inline]
    pub fn is_within(self, cap: u8) -> bool {
        self.0[0].max(self.0[1]) <= cap
    }

    /// The sum of two costs that are not absent.
    #[inline]
    pub fn plus(self, other: Self) -> Self {
        Self([0, 1].map(|sort| self.0[sort].saturating_add(other.0[sort]).min(MOST)))
    }

    #[inline]
    pub fn min(self, other: Self) -> Self {
        Self([0, 1].map(|sort| self.0[sort].min(other.0[sort])))
    }

    #[inline]
    pub fn at(rows: &[Chunk], row: u32, lane: usize) -> Self {
        Self(rows.as_flattened().as_chunks().0[row as usize * LANES + lane])
    }

    /// Lowers one lane to this cost, and gives what it held.
    #[inline]
    pub fn lower(self, rows: &mut [Chunk], row: u32, lane: usize) -> Self {
        let held = &mut rows.as_flattened_mut().as_chunks_mut().0[row as usize * LANES + lane];
        Self(std::mem::replace(held, self.min(Self(*held)).0))
    }

    /// Lowers each lane of the row at `to` to this cost plus that of the row at `from`.
    #[inline]
    pub fn lower_row(self, rows: &mut [Chunk], to: u32, from: u32, chunks: usize) {
        let added: Chunk = std::array::from_fn(|byte| self.0[byte % 2]);
        for chunk in 0..chunks {
            let sum = zip(rows[from as usize + chunk], added, u8::saturating_add);
            let held = &mut rows[to as usize + chunk];
            *held = zip(*held, sum, u8::min);
        }
    }

    /// Over the lanes in which `inside` is present: the least sum with `outside`, and the least of `outside` alone.
    #[inline]
    pub fn least_through(inside: &[Chunk], outside: &[Chunk]) -> (Self, Self) {
        let (mut sum, mut alone) = (ABSENT_CHUNK, ABSENT_CHUNK);
        for (&inside, &outside) in inside.iter().zip(outside) {
            sum = zip(sum, zip(inside, outside, u8::saturating_add), u8::min);
            let present = zip(inside, outside, |inside, outside| if inside == u8::MAX { inside } else { outside });
            alone = zip(alone, present, u8::min);
        }
        (least(sum), least(alone))
    }
}

#[inline(always)]
fn zip(a: Chunk, b: Chunk, f: impl Fn(u8, u8) -> u8) -> Chunk {
    std::array::from_fn(|byte| f(a[byte], b[byte]))
}

#[inline(always)]
fn least(mut chunk: Chunk) -> Cost {
    for half in [8, 4, 2] {
        chunk = zip(chunk, std::array::from_fn(|byte| chunk[byte ^ half]), u8::min);
    }
    Cost([chunk[0], chunk[1]])
}
