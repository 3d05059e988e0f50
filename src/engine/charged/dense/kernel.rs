//! The terms of a move as vector operations. Terms whose lanes rise in step make a stroke, and the rest stay single.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::joins::Term;
use crate::engine::number::LANES;

/// The most blocks in a stroke: as many sums as stay in registers.
pub(super) const MAX_BLOCKS: usize = 8;

/// Fewer terms than this are done faster one by one.
const FEWEST_TERMS: usize = 3;

/// Which of the three lanes of its terms stays fixed along a stroke.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Fixed {
    Left,
    Right,
    Out,
}

/// Its lanes are those of its first block, and may lie up to a block before their item: its weights are 0 there.
#[derive(Clone, Copy)]
pub(super) struct Stroke {
    pub fixed: Fixed,
    pub blocks: u8,
    pub left: i32,
    pub right: i32,
    pub out: i32,
    /// Its first block in [`Kernels::weights`].
    pub weights: u32,
}

#[derive(Clone)]
pub(super) struct Kernel {
    pub strokes: Range<u32>,
    pub singles: Range<u32>,
    /// The blocks and single terms that it works on for one pair of items.
    pub effort: u32,
}

#[derive(Default)]
pub(in crate::engine::charged) struct Kernels {
    pub(super) all: Vec<Kernel>,
    pub(super) strokes: Vec<Stroke>,
    pub(super) singles: Vec<Term>,
    pub(super) weights: Vec<[i32; LANES]>,
    known_weights: FxHashMap<Vec<[i32; LANES]>, u32>,
}

/// A stroke that a term could be in, as its three lanes at place 0; and the term's place along it.
type Line = ((Fixed, [i32; 3]), i32);

/// Without a right item, a stroke reads a row of ones from its start.
fn lines(term: &Term, has_right: bool) -> [Line; 3] {
    let [left, right, out] = [term.left, term.right, term.out].map(|lane| lane as i32);
    let moving = |along: i32| if has_right { right - along } else { 0 };
    [
        ((Fixed::Left, [left, moving(out), 0]), out),
        ((Fixed::Right, [left - out, right, 0]), out),
        ((Fixed::Out, [0, moving(left), out]), left),
    ]
}

impl Kernels {
    /// Gives its number, or `None` if a weight is too large.
    pub(super) fn add(&mut self, terms: &[Term], has_right: bool) -> Option<u32> {
        let mut sizes = FxHashMap::<_, usize>::default();
        terms.iter().flat_map(|term| lines(term, has_right)).for_each(|line| *sizes.entry(line.0).or_default() += 1);
        let longest = |term| Some((lines(term, has_right).into_iter().max_by_key(|line| sizes[&line.0])?, term));
        let mut placed: Vec<(Line, &Term)> = terms.iter().filter_map(longest).collect();
        placed.sort_unstable_by_key(|(line, _)| *line);

        let (strokes, singles) = (self.strokes.len(), self.singles.len());
        let block = |(line, _): &(Line, &Term)| line.1 as usize / LANES;
        for mut run in placed.chunk_by(|a, b| a.0.0 == b.0.0 && block(b) <= block(a) + 1) {
            while let Some(first) = run.first() {
                let stroke = run.split_off(..run.partition_point(|term| block(term) < block(first) + MAX_BLOCKS))?;
                if stroke.len() < FEWEST_TERMS {
                    stroke
                        .iter()
                        .try_for_each(|(_, term)| i32::try_from(term.ways).ok().map(|_| self.singles.push(**term)))?;
                } else {
                    self.add_stroke(stroke, has_right)?;
                }
            }
        }
        let blocks: usize = self.strokes[strokes..].iter().map(|stroke| usize::from(stroke.blocks)).sum();
        self.all.push(Kernel {
            strokes: strokes as u32..self.strokes.len() as u32,
            singles: singles as u32..self.singles.len() as u32,
            effort: (blocks + self.singles.len() - singles) as u32,
        });
        Some(self.all.len() as u32 - 1)
    }

    fn add_stroke(&mut self, terms: &[(Line, &Term)], has_right: bool) -> Option<()> {
        let ((fixed, [left, right, out]), first) = terms.first()?.0;
        let first = first - first % LANES as i32;
        let mut weights = vec![[0i32; LANES]; (terms.last()?.0.1 - first) as usize / LANES + 1];
        for ((_, along), term) in terms {
            let weight = &mut weights.as_flattened_mut()[(along - first) as usize];
            *weight = weight.checked_add_unsigned(term.ways)?;
        }
        let blocks = weights.len() as u8;
        let weights = *self.known_weights.entry(weights).or_insert_with_key(|weights| {
            self.weights.extend(weights);
            (self.weights.len() - weights.len()) as u32
        });
        let moved = |lane: i32, moves: bool| if moves { lane + first } else { lane };
        self.strokes.push(Stroke {
            fixed,
            blocks,
            left: moved(left, fixed != Fixed::Left),
            right: moved(right, fixed != Fixed::Right && has_right),
            out: moved(out, fixed != Fixed::Out),
            weights,
        });
        Some(())
    }
}
