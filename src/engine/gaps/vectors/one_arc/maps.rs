//! The slots to which an operation adds the number in each slot. The algebra is asked only about the slots that the nodes it is
//! applied to have numbers in.

use super::stored::{BLOCKS, SlotBits};
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::vectors::blocks::Slot;
use crate::engine::gaps::vectors::layout::{OperationId, Slots};
use crate::engine::gaps::vectors::space::CLOSED;
use crate::engine::semiring::LANES;
use crate::engine::sets;

/// Two slots of the last block, which no gap has. One gets what goes to [`CLOSED`], and the other what goes nowhere, so that
/// an operation adds every number alike.
pub(super) const FOR_CLOSED: u8 = u8::MAX - 1;
const NOWHERE: u8 = u8::MAX;

/// What an operation makes of the slots that it has been asked about.
pub(super) struct SlotMap {
    asked: SlotBits,
    /// Those that it adds to any others. [`CLOSED`] is never among them, since its number is in the header.
    pub sources: SlotBits,
    /// For each slot, the one or two [targets](target) of its number.
    pub targets: [[u8; 2]; BLOCKS * LANES],
}

/// By operation of the layout.
#[derive(Default)]
pub(super) struct SlotMaps(Vec<SlotMap>);

impl SlotMaps {
    /// The map of an operation, once it has the `needed` slots.
    #[inline(always)]
    pub fn find(
        &mut self,
        id: OperationId,
        needed: &SlotBits,
        slots: &mut Slots,
        budget: &mut Budget,
    ) -> Result<&SlotMap, Spent> {
        let asked = self.0.get(id.index()).map_or([0; _], |map| map.asked);
        let new: SlotBits = std::array::from_fn(|word| needed[word] & !asked[word]);
        if new != [0; _] {
            self.extend(id, new, slots, budget)?;
        }
        Ok(&self.0[id.index()])
    }

    /// Adds some `new` slots to the map of an operation, and checks that what it makes fits in a vector.
    #[inline(never)]
    fn extend(&mut self, id: OperationId, new: SlotBits, slots: &mut Slots, budget: &mut Budget) -> Result<(), Spent> {
        let operations = slots.layout.operations.len();
        budget.hold::<SlotMap>(operations - self.0.len())?;
        self.0.resize_with(operations, || SlotMap { asked: [0; _], sources: [0; _], targets: [[NOWHERE; 2]; _] });
        let map = &mut self.0[id.index()];
        sets::unite(&mut map.asked, &new);
        for source in sets::positions(&new) {
            let found = slots.apply(id, source as Slot, budget)?;
            if found.len() > map.targets[source].len() {
                return Err(slots.overfull());
            }
            map.targets[source].iter_mut().zip(&found).for_each(|(own, &slot)| *own = target(slot));
            map.sources[source / 64] |=
                if found.is_empty() || source == usize::from(CLOSED) { 0 } else { sets::bit(source) };
        }
        let into = slots.layout.operations[id.index()].into;
        if slots.layout.spaces[into].low_blocks() >= BLOCKS { Err(slots.overfull()) } else { Ok(()) }
    }
}

/// The slot of the vector under way that an operation adds to in place of this one.
#[inline(always)]
pub(super) fn target(slot: Slot) -> u8 {
    if slot == CLOSED { FOR_CLOSED } else { slot as u8 }
}
