//! Rules out, span by span, the traces that have no carrier left above them. After [the second sweep](super::outside) few
//! carriers are left, and each meets the wants of just one or two kinds.

use super::dependents::{SetId, Sets};
use super::states::States;
use crate::engine::budget::{Budget, Spent};
use crate::engine::sets::Width;

/// In a longer sentence the table would take more memory than it saves.
pub(super) const MOST_POSITIONS: usize = 512;

/// By start and end, the bits of the tokens that the dependents which are needed around that span
/// [close](crate::engine::gaps::LongArcs::closes). An empty span stands for a node that may be used anywhere.
pub(super) fn closed<W: Width>(
    sets: &Sets<W>,
    states: &States,
    positions: usize,
    budget: &mut Budget,
) -> Result<Vec<u128>, Spent> {
    budget.hold::<u128>(positions * positions)?;
    budget.work(positions * positions / 2)?;
    let mut closed = vec![0; positions * positions];
    for (number, set) in (0..).zip(&sets.all) {
        let closes = states.closes(set.dependents);
        if closes != 0 {
            sets.spans(SetId(number))
                .for_each(|span| closed[span.start as usize * positions + span.end as usize] |= closes);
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
