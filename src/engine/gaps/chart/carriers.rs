//! Rules out, span by span, the traces that have no carrier left above them. After [the second sweep](super::outside) few
//! carriers are left, and each meets the wants of just one or two kinds.

use super::bitsets::within;
use super::items::Head;
use super::states::States;
use crate::engine::budget::{Budget, Spent};
use crate::engine::sets::{self, Width};

/// In a longer sentence the table would take more memory than it saves.
pub(super) const MOST_POSITIONS: usize = 512;

/// By start and end, the bits of the tokens that the dependents which are needed around that span
/// [close](crate::engine::gaps::LongArcs::closes). An empty span stands for a node that may be used anywhere.
pub(super) fn closed<W: Width>(
    heads: &[Head<W>],
    states: &States,
    positions: usize,
    budget: &mut Budget,
) -> Result<Vec<u128>, Spent> {
    budget.hold::<u128>(positions * positions)?;
    budget.work(positions * positions / 2)?;
    let mut closed = vec![0; positions * positions];
    for side in heads.iter().flat_map(|head| [&head.left, &head.right]) {
        for (number, link) in side.links.iter().enumerate() {
            // The dependents from the nearest split hold all the others.
            let splits = sets::bounds(side.splits.get(number)).filter(|_| states[link.read].closes != 0);
            let Some((lowest, highest)) = splits else { continue };
            let needed = side.needed.get(link.target.index()).iter().enumerate();
            let beyond = if side.is_left { 0..highest } else { lowest + 1..positions };
            let mut beyond =
                needed.flat_map(|(at, word)| sets::bits(word & within(&beyond, at)).map(move |bit| 64 * at + bit));
            let widest = if side.is_left { beyond.next().zip(Some(highest)) } else { Some(lowest).zip(beyond.last()) };
            widest.inspect(|(start, end)| closed[start * positions + end] |= states[link.read].closes);
        }
    }
    for (start, end) in (0..positions).flat_map(|start| (start..positions).rev().map(move |end| (start, end))) {
        let earlier = start.checked_sub(1).map_or(0, |start| closed[start * positions + end]);
        let later = if end + 1 < positions { closed[start * positions + end + 1] } else { 0 };
        closed[start * positions + end] |= earlier | later;
    }
    let anywhere = closed.iter().fold(0, |all, closed| all | closed);
    (0..positions).for_each(|position| closed[position * positions + position] = anywhere);
    Ok(closed)
}
