//! The constituents of a sentence that may have no analysis, with what each leaves open.

use super::attempt::Search;
use super::meter::{Meter, Metered};
use super::projection::Scope;
use crate::grammar::{Piece, WordId};

impl Search<'_> {
    /// For each span and symbol, the constituent that leaves least open. It allows more long arcs until a root spans
    /// the sentence, or more would change nothing, or the budget is gone.
    pub fn pieces(&mut self, words: &[WordId], max_work: u64) -> Vec<Piece> {
        let mut meter = Meter::new(max_work);
        let mut pieces = Vec::new();
        self.prepare(words);
        let mut bound = 0;
        while let Ok(found) = self.pieces_within(words, bound, &mut meter) {
            pieces = found;
            let whole = pieces.iter().any(|piece| piece.is_root && piece.end - piece.start == words.len());
            if whole || !(self.projection.cut || self.tallies.cut) {
                break;
            }
            bound += 1 + bound / 2;
        }
        pieces
    }

    fn pieces_within(&mut self, words: &[WordId], bound: u32, meter: &mut Meter) -> Metered<Vec<Piece>> {
        let scope = Scope { bound: Some(bound), partial: true };
        self.projection.parse(&mut self.automaton, (self.alphabet, &*self.machine), words, scope, meter)?;
        self.projection.keep_all();
        self.tallies.reset(scope, words.len());
        self.estimate(meter)?;
        let mut pieces = Vec::new();
        let columns = &self.projection.columns;
        for (place, column) in columns.iter().enumerate() {
            let last = columns.get(place + 1).map_or(self.projection.nodes.len() as u32, |next| next.seeds.start);
            for cell in column.seeds.end..last {
                let node = &self.projection.nodes[cell as usize];
                let Some(category) = node.is_cell.then(|| self.machine.write_symbol(node.of)).flatten() else {
                    continue;
                };
                for end in column.start + 1..=words.len() {
                    let charges = self.chart.cell(cell, words.len() - end).map(|(tally, _)| self.tallies.charge(tally));
                    if let Some(charge) = charges.min_by_key(|charge| self.machine.missing(charge)) {
                        let (is_root, open) =
                            (self.alphabet.roots[node.of as usize], self.machine.write_charge(charge));
                        pieces.push(Piece { start: column.start, end, category: category.clone(), is_root, open });
                    }
                }
            }
        }
        pieces.sort();
        pieces.dedup();
        Ok(pieces)
    }
}
