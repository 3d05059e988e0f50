//! A plain chart of dotted rules over the deficits of Dekhtyar and Dikovsky, who give no parser for these grammars. A
//! step is a pair of items compared, or an item added.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::rules::Rules;
use crate::engine::budget::{Budget, Spent};
use crate::formalism::valencies::{Deficit, Deficits, write_potential};
use crate::grammar::{Outcome, Parser, Request, Symbol, WordId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Item {
    /// A rule, and how many of its symbols are read.
    Dotted(u32, usize, Deficit),
    Finished(Symbol, Deficit),
}

#[derive(Default)]
struct Cell {
    finished: Vec<(Symbol, Deficit)>,
    /// The dotted rules, by the symbol after the dot.
    waiting: FxHashMap<Symbol, Vec<(u32, usize, Deficit)>>,
}

pub(super) struct Chart<'g> {
    rules: &'g Rules,
    /// The rules with their dots at the start.
    beginnings: Cell,
    /// `cells[i][j - i]` is for the words `i..=j`.
    cells: Vec<Vec<Cell>>,
    deficits: Deficits,
    items: u64,
}

impl Parser for Chart<'_> {
    fn parse(&mut self, words: &[WordId], _: Option<&[u32]>, request: &Request) -> Outcome {
        let mut budget = Budget::new(request.max_work);
        let accepted = self.recognize(words, &mut budget);
        budget.verdict(accepted, self.items)
    }
}

impl<'g> Chart<'g> {
    pub fn new(rules: &'g Rules) -> Self {
        let mut beginnings = Cell::default();
        for (number, rule) in (0..).zip(rules.rules.values()) {
            beginnings.waiting.entry(rule.parts[0].symbol).or_default().push((number, 0, Deficit::NONE));
        }
        Self { rules, beginnings, cells: Vec::new(), deficits: Deficits::new(), items: 0 }
    }

    fn recognize(&mut self, words: &[WordId], budget: &mut Budget) -> Result<bool, Spent> {
        let (n, rules) = (words.len(), self.rules);
        (self.cells, self.deficits, self.items) = (words.iter().map(|_| Vec::new()).collect(), Deficits::new(), 0);
        for (i, j) in (0..n).flat_map(|width| (0..n - width).map(move |i| (i, i + width))) {
            let (mut cell, mut members, mut pending) = (Cell::default(), FxHashSet::default(), Vec::new());
            // Reads a finished symbol after each dotted rule of `left` that waits for it.
            let mut advance = |left: &Cell, (symbol, inside), pending: &mut Vec<Item>, budget: &mut Budget| {
                budget.work(1)?;
                for &(number, dot, so_far) in left.waiting.get(&symbol).into_iter().flatten() {
                    let (rule, deficits) = (&rules.rules[number], &mut self.deficits);
                    let parts = [deficits.of(&rule.parts[dot].left), inside, deficits.of(&rule.parts[dot].right)];
                    let deficit =
                        parts.into_iter().try_fold(so_far, |left, right| deficits.join(left, right, budget))?;
                    let is_last = dot + 1 == rule.parts.len();
                    let item = if is_last {
                        Item::Finished(Symbol::Nonterminal(rule.nonterminal), deficit)
                    } else {
                        Item::Dotted(number, dot + 1, deficit)
                    };
                    budget.work(1)?;
                    if members.insert(item) {
                        budget.hold::<[Item; 3]>(1)?;
                        pending.push(item);
                    }
                }
                Ok(())
            };
            if i == j {
                let own =
                    if words[i] == WordId::ANY { 0..rules.vocabulary.len() as u32 } else { words[i].0..words[i].0 + 1 };
                pending.extend(own.map(|word| Item::Finished(Symbol::Word(WordId(word)), Deficit::NONE)));
            }
            budget.hold::<Cell>(1).and(budget.work(j - i))?;
            for k in i..j {
                for &finished in &self.cells[k + 1][j - k - 1].finished {
                    advance(&self.cells[i][k - i], finished, &mut pending, budget)?;
                }
            }
            while let Some(item) = pending.pop() {
                self.items += 1;
                match item {
                    Item::Dotted(rule, dot, deficit) => {
                        cell.waiting.entry(rules.rules[rule].parts[dot].symbol).or_default().push((rule, dot, deficit));
                    }
                    Item::Finished(symbol, deficit) => {
                        cell.finished.push((symbol, deficit));
                        advance(&self.beginnings, (symbol, deficit), &mut pending, budget)?;
                    }
                }
            }
            self.cells[i].push(cell);
        }
        let whole = &self.cells[0][n - 1].finished;
        Ok(rules.starts.iter().any(|&start| whole.contains(&(Symbol::Nonterminal(start), Deficit::NONE))))
    }

    pub fn write(&mut self, words: &[WordId], max_work: u64) -> String {
        let _ = self.recognize(words, &mut Budget::new(max_work));
        let mut text = String::from("Finished nonterminals, with their deficits\n");
        for (i, row) in (1..).zip(&self.cells) {
            for (j, cell) in (i..).zip(row) {
                for (symbol, deficit) in
                    cell.finished.iter().filter_map(|(symbol, deficit)| Some((symbol.nonterminal()?, deficit)))
                {
                    let potential = write_potential(self.deficits.valencies(*deficit), &self.rules.valencies);
                    let _ = writeln!(text, "  M[{i}, {j}]: {}{potential}", self.rules.nonterminals[symbol]);
                }
            }
        }
        text
    }
}
