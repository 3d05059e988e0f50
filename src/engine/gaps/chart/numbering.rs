//! Finds the row that a side already has for a state or an exit. All the sides of a chart share one table, since a table
//! for each would be out of the cache whenever its side is next at work.

use super::by_key::ByKey;
use super::items::{Row, RowId, Side};
use crate::engine::sets::Width;

#[derive(Default)]
pub(super) struct Numbering(ByKey<Numbered>);

#[derive(Clone, Copy)]
struct Numbered {
    /// The [`Side::number`] of its side, and the traces of its [`Row`]. With its key, those tell the state or the exit.
    owner: [u32; 2],
    row: RowId,
}

impl Numbering {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// The number of a row of a side, which is added if it is new.
    #[inline(always)]
    pub fn number<W: Width>(&mut self, side: &mut Side<W>, row: Row) -> RowId {
        let (id, traces) = match row {
            Row::State { state, traces } => (2 * state.0, traces),
            Row::Exit(exit) => (2 * exit + 1, 0),
        };
        // Large odd factors spread the sides and the traces over the buckets.
        let key = id.wrapping_add(side.number.wrapping_mul(0x9e37_79b1)).wrapping_add(traces.wrapping_mul(0x85eb_ca6b));
        let owner = [side.number, traces];
        if let Some(known) = self.0.find(key).find(|known| known.owner == owner) {
            return known.row;
        }
        let row = side.add_row(row);
        self.0.insert(key, Numbered { owner, row });
        row
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::gaps::chart::states::StateId;
    use crate::engine::sets::Fixed;

    #[test]
    fn each_side_numbers_its_own_rows_whatever_an_earlier_chart_left() {
        let (mut numbering, state) = (Numbering::default(), |id, traces| Row::State { state: StateId(id), traces });
        let mut rows = [state(3, 0), Row::Exit(3), state(3, 1), state(0, 0)];
        for _ in 0..3 {
            let mut sides = [0, 1].map(|number| Side::<Fixed<1>> { number, ..Side::default() });
            for (at, &row) in (0..).zip(&rows).cycle().take(8) {
                assert_eq!(sides.each_mut().map(|side| numbering.number(side, row).0), [at; 2]);
            }
            numbering.clear();
            rows.rotate_left(1);
        }
    }
}
