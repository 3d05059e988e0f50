//! The bottom-up parser of Kahane, Nasr and Rambow 1998, sections 3 and 5. A step is a pair of entries compared, or an
//! entry added.
//!
//! Its rule-FSMs are those of [`super::machines`], and the four steps that end a constituent those of [`super::charge`].

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::charge::{self, Action, Charge};
use super::conditions::Conditions;
use super::machines::Machines;
use super::tables::Tables;
use crate::engine::budget::{Budget, Spent};
use crate::engine::charged::{Automaton, Move, Reads};
use crate::grammar::{Outcome, Parser, Request, WordId};
use crate::intern::Interner;

/// The number of a lift multiset; 0 is the empty one.
type Multiset = u32;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Entry {
    /// `(m, q, LM)`. The number of a state also tells its machine.
    Active(u32, Multiset),
    /// A whole subtree of this category.
    Finished(u32, Multiset),
}

#[derive(Default)]
struct Square {
    active: Vec<(u32, Multiset)>,
    finished: Vec<(u32, Multiset)>,
}

pub(super) struct Matrix<'g> {
    machines: Automaton<Machines<'g>>,
    conditions: Conditions<'g>,
    multisets: Interner<Vec<u32>>,
    joined: FxHashMap<(Multiset, u64, Multiset), Vec<Multiset>>,
    /// `squares[i][j - i]` is `M(i, j)`.
    squares: Vec<Vec<Square>>,
    /// For the square in the making: its entries, those yet to be followed, and how many words lie outside it.
    members: FxHashSet<Entry>,
    pending: Vec<Entry>,
    outside: usize,
    entries: u64,
}

impl Parser for Matrix<'_> {
    fn parse(&mut self, words: &[WordId], _: Option<&[u32]>, request: &Request) -> Outcome {
        let mut budget = Budget::new(request.max_work);
        let accepted = self.fill(words, &mut budget);
        budget.verdict(accepted, self.entries)
    }
}

impl<'g> Matrix<'g> {
    pub fn new(tables: &'g Tables) -> Self {
        let (multisets, joined, squares, members, pending) = Default::default();
        let (machines, conditions) = (Automaton::new(Machines::new(tables)), Conditions::new(tables));
        Self { machines, conditions, multisets, joined, squares, members, pending, outside: 0, entries: 0 }
    }

    fn fill(&mut self, words: &[WordId], budget: &mut Budget) -> Result<bool, Spent> {
        let (n, tables) = (words.len(), self.conditions.tables);
        self.machines.prepare();
        let machines = std::mem::replace(&mut self.machines, Automaton::new(Machines::new(tables)));
        *self = Self { machines, squares: words.iter().map(|_| Vec::new()).collect(), ..Self::new(tables) };
        self.multisets.intern(&[][..]);
        let starts: Vec<(u32, Multiset)> = self.machines.starts(words).into_iter().map(|state| (state, 0)).collect();
        starts.iter().for_each(|start| self.machines.build(start.0));
        let present: FxHashSet<u32> = starts.iter().map(|start| self.machines.builder.category(start.0)).collect();
        for (i, j) in (0..n).flat_map(|width| (0..n - width).map(move |i| (i, i + width))) {
            (self.members, self.outside) = (FxHashSet::default(), n - (j - i + 1));
            budget.hold::<Square>(1).and(budget.work(j - i))?;
            let squares = std::mem::take(&mut self.squares);
            let read = self.read_last(&squares, (i, j), words[j], &starts, budget);
            self.squares = squares;
            read?;
            let square = self.close(&starts, &present, budget)?;
            self.squares[i].push(square);
        }
        Ok(self.squares[0][n - 1]
            .finished
            .iter()
            .any(|&(category, lifts)| tables.alphabet.roots[category as usize] && lifts == 0))
    }

    /// Makes the entries whose last part is the head `word`, or a dependent that does not fill the square.
    fn read_last(
        &mut self,
        squares: &[Vec<Square>],
        (i, j): (usize, usize),
        word: WordId,
        starts: &[(u32, Multiset)],
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        let head = Reads::Word(self.conditions.tables.alphabet.class(word));
        self.transition(if i == j { starts } else { &squares[i][j - 1 - i].active }, (head, 0), budget)?;
        for k in i..j {
            for &(category, lifts) in &squares[k + 1][j - k - 1].finished {
                self.transition(&squares[i][k - i].active, (Reads::Symbol(category), lifts), budget)?;
            }
        }
        Ok(())
    }

    /// Follows the new entries to all that they lead to with no further word.
    fn close(
        &mut self,
        starts: &[(u32, Multiset)],
        present: &FxHashSet<u32>,
        budget: &mut Budget,
    ) -> Result<Square, Spent> {
        let mut square = Square::default();
        while let Some(entry) = self.pending.pop() {
            self.entries += 1;
            match entry {
                Entry::Active(state, lifts) => {
                    self.machines.build(state);
                    budget.hold::<Move>(self.machines.table.all(state).len())?;
                    square.active.push((state, lifts));
                    for by in self.machines.table.empties(state).chain(self.machines.table.finishes(state)) {
                        let by = self.machines.table.moves[by];
                        if !matches!(Action::of(by.step.op.id), Action::Depart { dependent, .. } if !present.contains(&dependent))
                        {
                            self.add(by, lifts, 0, budget)?;
                        }
                    }
                }
                Entry::Finished(category, lifts) => {
                    square.finished.push((category, lifts));
                    self.transition(starts, (Reads::Symbol(category), lifts), budget)?;
                }
            }
        }
        Ok(square)
    }

    fn transition(
        &mut self,
        entries: &[(u32, Multiset)],
        (reads, right): (Reads, Multiset),
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        budget.work(entries.len())?;
        for &(state, left) in entries {
            for by in self.machines.table.narrow(self.machines.table.all(state), reads) {
                self.add(self.machines.table.moves[by], left, right, budget)?;
            }
        }
        Ok(())
    }

    fn add(&mut self, by: Move, left: Multiset, right: Multiset, budget: &mut Budget) -> Result<(), Spent> {
        let key = (left, by.step.op.id, right);
        if !self.joined.contains_key(&key) {
            let mut made = Vec::new();
            let parts = (&self.multisets[left][..], Action::of(key.1), &self.multisets[right][..]);
            charge::apply(&mut self.conditions, parts, |steps| budget.work(steps), &mut |charge, _| {
                made.push(charge.to_vec())
            })?;
            budget.hold::<u64>(12 + made.iter().map(|charge| 4 + charge.len()).sum::<usize>())?;
            self.joined.insert(key, made.iter().map(|charge| self.multisets.intern(charge)).collect());
        }
        for &lifts in &self.joined[&key] {
            budget.work(1)?;
            let entry = if let Reads::Finish(category) = by.step.reads {
                Entry::Finished(category, lifts)
            } else {
                Entry::Active(by.to, lifts)
            };
            // Each condition that is left over needs a word of its own outside the square.
            let wanted: i32 = Charge::balance(&self.multisets[lifts], &self.conditions).map(|entry| entry.1).sum();
            if wanted <= self.outside as i32 && self.members.insert(entry) {
                budget.hold::<[Entry; 3]>(1)?;
                self.pending.push(entry);
            }
        }
        Ok(())
    }

    pub fn write(&mut self, words: &[WordId], max_work: u64) -> String {
        let _ = self.fill(words, &mut Budget::new(max_work));
        let (names, mut text) =
            (&self.conditions.tables.names, String::from("Parse matrix: (machine, state, lift multiset)\n"));
        let multiset = |lifts: Multiset| {
            let entry = |(category, sign): (u32, i32)| {
                format!("{} lifted {}", names[category], if sign > 0 { "out" } else { "here" })
            };
            Charge::balance(&self.multisets[lifts], &self.conditions).map(entry).collect::<Vec<_>>().join(", ")
        };
        for (i, row) in self.squares.iter().enumerate() {
            for (j, square) in (i..).zip(row).filter(|(_, square)| !square.active.is_empty()) {
                let _ = writeln!(text, "M({i}, {j})");
                let active = square
                    .active
                    .iter()
                    .map(|&(state, lifts)| (self.machines.builder.category(state), format!("q{state}"), lifts));
                for (category, state, lifts) in
                    active.chain(square.finished.iter().map(|&(category, lifts)| (category, "final".into(), lifts)))
                {
                    let _ = writeln!(text, "  ({}, {state}, {{{}}})", names[category], multiset(lifts));
                }
            }
        }
        text
    }
}
