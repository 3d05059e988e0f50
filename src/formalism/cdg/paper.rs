//! The algorithm gCdgAnalyst of Dekhtyar and Dikovsky, with anchors read through their projections. A step is a
//! category proposed, or a pair of items compared.

use std::fmt::Write;

use rustc_hash::FxHashSet;

use super::arguments::{Arguments, SATURATED};
use super::failure::{Failure, assigned};
use super::rules::{Rules, Side, Value};
use crate::engine::budget::{Budget, Spent};
use crate::formalism::valencies::{Deficit, Deficits, write_potential};
use crate::grammar::{Outcome, Parser, Request, WordId};

/// A neutral category, with the arguments that it still lacks on each side, and its deficits.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Item {
    value: Value,
    arguments: [u32; 2],
    deficit: Deficit,
}

#[derive(Default)]
struct Cell {
    items: Vec<Item>,
    /// Those that lack no argument. Only they can be subordinated.
    finished: Vec<Item>,
}

pub(super) struct Analyst<'g> {
    rules: &'g Rules,
    arguments: Arguments<'g>,
    /// `matrix[i][j - i]` is the paper's `M[i + 1, j + 1]`.
    matrix: Vec<Vec<Cell>>,
}

/// The cell in the making.
struct Filling<'a, 'g> {
    cell: Cell,
    members: FxHashSet<Item>,
    /// How many words stand before its span, and after it.
    outside: (usize, usize),
    arguments: &'a Arguments<'g>,
    failure: &'a Failure,
    deficits: &'a mut Deficits,
    budget: &'a mut Budget,
}

impl Parser for Analyst<'_> {
    fn parse(&mut self, words: &[WordId], _: Option<&[u32]>, request: &Request) -> Outcome {
        let mut budget = Budget::new(request.max_work);
        let accepted = self.analyse(words, &mut Deficits::new(), &mut budget);
        budget.verdict(accepted, self.matrix.drain(..).flatten().map(|cell| cell.items.len() as u64).sum())
    }
}

impl<'g> Analyst<'g> {
    pub fn new(rules: &'g Rules) -> Self {
        Self { rules, arguments: Arguments::new(rules), matrix: Vec::new() }
    }

    fn analyse(&mut self, words: &[WordId], deficits: &mut Deficits, budget: &mut Budget) -> Result<bool, Spent> {
        let (n, failure) = (words.len(), &Failure::new(self.rules, words));
        self.matrix = words.iter().map(|_| Vec::new()).collect();
        for (i, j) in (0..n).flat_map(|width| (0..n - width).map(move |i| (i, i + width))) {
            budget.hold::<Cell>(1)?;
            let mut filling = Filling {
                cell: Cell::default(),
                members: FxHashSet::default(),
                outside: (i, n - 1 - j),
                arguments: &self.arguments,
                failure,
                deficits,
                budget,
            };
            if i == j {
                filling.propose(self.rules, words[i])?;
            }
            for k in i..j {
                let (left, right) = (&self.matrix[i][k - i], &self.matrix[k + 1][j - k - 1]);
                filling.subordinate(Side::Left, left, right)?;
                filling.subordinate(Side::Right, right, left)?;
            }
            self.matrix[i].push(filling.cell);
        }
        Ok(self.matrix[0][n - 1]
            .finished
            .iter()
            .any(|item| self.rules.is_start(item.value) && item.deficit == Deficit::NONE))
    }

    pub fn write(&mut self, words: &[WordId], max_work: u64) -> String {
        let (rules, mut deficits) = (self.rules, Deficits::new());
        let _ = self.analyse(words, &mut deficits, &mut Budget::new(max_work));
        let functions = Failure::new(rules, words).write(rules);
        let mut text = format!("Failure functions, for i = 0…{}\n{functions}\nMatrix\n", words.len());
        for (i, row) in (1..).zip(&self.matrix) {
            for (j, cell) in (i..).zip(row).filter(|(_, cell)| !cell.items.is_empty()) {
                let _ = writeln!(text, "M[{i}, {j}]");
                for &Item { value, arguments: [left, right], deficit } in &cell.items {
                    let left: String = self.arguments.write(left, rules).into_iter().map(|left| left + "\\").collect();
                    let right: String =
                        self.arguments.write(right, rules).iter().rev().map(|right| format!("/{right}")).collect();
                    let potential = write_potential(deficits.valencies(deficit), &rules.valencies);
                    let _ = writeln!(text, "  [{left}{}{right}]{potential}", rules.write_value(value));
                }
            }
        }
        text
    }
}

impl<'g> Filling<'_, 'g> {
    fn propose(&mut self, rules: &'g Rules, word: WordId) -> Result<(), Spent> {
        for number in assigned(rules, word) {
            let (category, arguments) = (&rules.categories[number], self.arguments.starts[number as usize]);
            self.budget.work(1)?;
            let deficit = self.deficits.of(&category.potential);
            self.add_item(Item { value: category.value, arguments, deficit })?;
        }
        Ok(())
    }

    /// SubordinateL and SubordinateR: `dependents` stand on that `side` of `heads`.
    fn subordinate(&mut self, side: Side, dependents: &Cell, heads: &Cell) -> Result<(), Spent> {
        self.budget.work(1 + dependents.finished.len() * heads.items.len())?;
        for (dependent, &head) in
            dependents.finished.iter().flat_map(|dependent| heads.items.iter().map(move |head| (dependent, head)))
        {
            let (automaton, state) = (self.arguments, head.arguments[side as usize]);
            let drops_out = (dependent.value == Value::Empty).then_some(state);
            for next in automaton.after(state, dependent.value.fills(side)).chain(drops_out) {
                let mut arguments = head.arguments;
                arguments[side as usize] = next;
                let [left, right] = if side == Side::Left {
                    [dependent.deficit, head.deficit]
                } else {
                    [head.deficit, dependent.deficit]
                };
                let deficit = self.deficits.join(left, right, self.budget)?;
                self.add_item(Item { value: head.value, arguments, deficit })?;
            }
        }
        Ok(())
    }

    /// AddItem, with the test against the failure functions that comes before each call of it.
    fn add_item(&mut self, item: Item) -> Result<(), Spent> {
        if !self.failure.allows(self.deficits.valencies(item.deficit), self.outside.0, self.outside.1) {
            return Ok(());
        }
        let mut pending: smallvec::SmallVec<[Item; 4]> = smallvec::smallvec![item];
        while let Some(item) = pending.pop() {
            self.budget.work(1)?;
            if self.members.insert(item) {
                self.budget.hold::<[Item; 2]>(1)?;
                self.cell.items.push(item);
                self.cell.finished.extend((item.arguments == [SATURATED; 2]).then_some(item));
                for side in [0, 1] {
                    if let Some(rest) = self.arguments.skip(item.arguments[side]) {
                        let mut shorter = item;
                        shorter.arguments[side] = rest;
                        pending.push(shorter);
                    }
                }
            }
        }
        Ok(())
    }
}
