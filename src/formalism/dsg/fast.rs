//! A `dsg` on the charged chart. A rule's last step is labelled by its head and arcs, so that a run is one derivation.

use super::rules::{LocalArc, Rules};
use crate::engine::charged::{Alphabet, Network, Reads, Search, Step};
use crate::formalism::valencies::{self, Arc, Frame, Local, Potentials};
use crate::grammar::Symbol;
use crate::intern::{Interner, Names};
use crate::notation::Pattern;
use crate::tree::LinkKind;

pub(super) struct Compiled {
    alphabet: Alphabet,
    network: Network,
    potentials: Potentials,
    shapes: Interner<(usize, Vec<LocalArc>)>,
    is_flat: bool,
    /// Whether some rule gives a dependent to a constituent's head.
    heads_stay_open: bool,
    nonterminals: Names,
    labels: Names,
}

impl Compiled {
    pub fn new(rules: &Rules) -> Self {
        let roots = (0..rules.nonterminals.len() as u32).map(|symbol| rules.starts.contains(&symbol)).collect();
        let alphabet = Alphabet {
            classes: (0..rules.vocabulary.len() as u32).collect(),
            roots,
            ranks: rules.ranks.clone(),
            ..Alphabet::default()
        };
        let (mut network, mut potentials, mut shapes) = (Network::default(), Potentials::new(), Interner::default());
        for rule in rules.rules.values() {
            let pattern = Pattern::of(rule.parts.iter().map(|part| {
                let reads = match part.symbol {
                    Symbol::Word(word) => Reads::Word(word.0),
                    Symbol::Nonterminal(symbol) => Reads::Symbol(symbol),
                };
                potentials.step(reads, &part.left, &part.right)
            }));
            let finish = Step::plain(Reads::Finish(rule.nonterminal), shapes.intern(&(rule.head, rule.arcs.clone())));
            network.add_rule(&pattern, &[], &[finish], rules.ranks[rule.nonterminal as usize]);
        }
        let arcs = || rules.rules.values().iter().flat_map(|rule| rule.arcs.iter().map(move |arc| (rule, arc)));
        let is_flat = arcs().all(|(rule, arc)| arc.governor == rule.head);
        let heads_stay_open = arcs().any(|(rule, arc)| rule.parts[arc.governor].symbol.nonterminal().is_some());
        let (nonterminals, labels) = ((*rules.nonterminals).clone(), rules.labels.clone());
        Self { alphabet, network, potentials, shapes, is_flat, heads_stay_open, nonterminals, labels }
    }

    pub fn search<'g>(&'g self, rules: &'g Rules) -> Search<'g> {
        valencies::search(self, (&self.alphabet, &self.network, &self.potentials), &rules.valencies)
    }
}

impl Local for Compiled {
    fn frame(&self, _: &[Reads], finish: &Step) -> Frame<'_> {
        let (head, arcs) = &self.shapes[finish.label];
        let arc = |&LocalArc { governor, dependent, label }| Arc {
            kind: LinkKind::Local,
            governor,
            dependent,
            label: label.map(|label| self.labels[label].as_str()),
        };
        Frame { head: *head, arcs: arcs.iter().map(arc).collect() }
    }

    fn is_flat(&self) -> bool {
        self.is_flat
    }

    fn heads_stay_open(&self) -> bool {
        self.heads_stay_open
    }

    fn name(&self, symbol: u32) -> Option<&str> {
        Some(&self.nonterminals[symbol])
    }
}
