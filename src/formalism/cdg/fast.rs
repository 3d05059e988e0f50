//! A `cdg` on the charged chart.
//!
//! To count an analysis once, a finished `ε` is read only between two other parts of a rule, or beside the root; and an
//! anchor is a symbol for each side on which it may stand, whichever its category names.

use super::rules::{Label, Rules, Side, Value};
use crate::engine::charged::{Alphabet, Network, Reads, Search, Step};
use crate::formalism::valencies::{self, Arc, Frame, Local, Potentials};
use crate::intern::Interner;
use crate::notation::Pattern;
use crate::tree::LinkKind;

pub(super) struct Compiled {
    alphabet: Alphabet,
    network: Network,
    potentials: Potentials,
    /// The value and the name of each symbol. One more stands for the root with the `ε` constituents beside it.
    symbols: Vec<(Value, String)>,
}

impl Compiled {
    pub fn new(rules: &Rules) -> Self {
        let (mut alphabet, mut network, mut potentials) = (Alphabet::default(), Network::default(), Potentials::new());
        let classes = alphabet.classify(&rules.lexicon, rules.categories.len());
        let mut symbols = Interner::<Value>::default();
        let has_empty = rules.categories.values().iter().any(|category| category.value == Value::Empty);
        let mut read = |value: Value| Pattern::Symbol(Step::plain(Reads::Symbol(symbols.intern(&value)), 0));
        let gap = Pattern::Sequence(Vec::from_iter(has_empty.then(|| Pattern::Star(Box::new(read(Value::Empty))))));
        let roots = Pattern::Choice(rules.starts.iter().map(|&start| read(Value::Plain(start))).collect());
        for (category, classes) in rules.categories.values().iter().zip(&classes) {
            let pattern = category.pattern(|label, side| {
                let value = match label {
                    Label::Plain(name) => Value::Plain(name),
                    Label::Host(valency) => Value::Anchor(valency, Some(side)),
                };
                let dependent = Pattern::Symbol(Step::plain(Reads::Symbol(symbols.intern(&value)), 0));
                Pattern::Sequence(if side == Side::Left {
                    vec![dependent, gap.clone()]
                } else {
                    vec![gap.clone(), dependent]
                })
            });
            let values = match category.value {
                Value::Anchor(valency, None) => {
                    [Side::Left, Side::Right].map(|side| Value::Anchor(valency, Some(side))).into()
                }
                value => vec![value],
            };
            let finishes: Vec<Step> =
                values.iter().map(|value| Step::plain(Reads::Finish(symbols.intern(value)), 0)).collect();
            let head: Vec<Step> =
                classes.iter().map(|&class| potentials.step(Reads::Word(class), &category.potential, &[])).collect();
            network.add_rule(&pattern, &head, &finishes, 0);
        }
        alphabet.roots =
            symbols.values().iter().map(|&value| !has_empty && rules.is_start(value)).chain([true]).collect();
        alphabet.ranks = symbols.values().iter().map(|_| 0).chain([1]).collect();
        if has_empty {
            let whole = Pattern::Sequence(vec![gap.clone(), roots, gap]);
            network.add_rule(&whole, &[], &[Step::plain(Reads::Finish(symbols.len() as u32), 0)], 1);
        }
        let name = |value| {
            rules.write_value(if let Value::Anchor(valency, _) = value { Value::Anchor(valency, None) } else { value })
        };
        Self {
            alphabet,
            network,
            potentials,
            symbols: symbols.values().iter().map(|&value| (value, name(value))).collect(),
        }
    }

    pub fn search<'g>(&'g self, rules: &'g Rules) -> Search<'g> {
        valencies::search(self, (&self.alphabet, &self.network, &self.potentials), &rules.valencies)
    }
}

impl Local for Compiled {
    fn frame(&self, parts: &[Reads], _: &Step) -> Frame<'_> {
        let argument = |(dependent, reads): (usize, &Reads)| match *reads {
            Reads::Symbol(symbol) => match &self.symbols[symbol as usize] {
                (Value::Empty, _) => None,
                (Value::Plain(_), name) => Some((dependent, LinkKind::Local, name)),
                (Value::Anchor(..), name) => Some((dependent, LinkKind::Linear, name)),
            },
            _ => None,
        };
        let mut arguments = parts.iter().enumerate().filter_map(argument);
        match parts.iter().position(|part| matches!(part, Reads::Word(_))) {
            Some(head) => Frame {
                head,
                arcs: arguments
                    .map(|(dependent, kind, name)| Arc { kind, governor: head, dependent, label: Some(name) })
                    .collect(),
            },
            None => Frame { head: arguments.next().map_or(0, |root| root.0), arcs: Vec::new() },
        }
    }

    fn is_flat(&self) -> bool {
        true
    }

    fn heads_stay_open(&self) -> bool {
        false
    }

    fn name(&self, symbol: u32) -> Option<&str> {
        self.symbols.get(symbol as usize).map(|symbol| symbol.1.as_str())
    }
}
