//! `dsg`: every derivation tree, and then those whose potential is balanced.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use valency::LinkKind;

use super::brackets::{Valency, pair_all, potential_text};
use super::weights::{Power, Weights};
use super::{Arc, Found, Model, Shape, TOO_MANY, WORDS};

pub struct Dsg {
    pub words: usize,
    pub starts: BTreeSet<&'static str>,
    /// A rule may stand here twice.
    pub rules: Vec<Rule>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rule {
    pub left: &'static str,
    pub parts: Vec<Part>,
    pub head: usize,
    /// Governor, label and dependent, perhaps with repeats.
    pub arcs: Vec<(usize, Option<&'static str>, usize)>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Part {
    pub symbol: Symbol,
    pub left: Vec<Valency>,
    pub right: Vec<Valency>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    Word(usize),
    Nonterminal(&'static str),
}

#[derive(Clone, Default)]
struct Derivation {
    head: usize,
    arcs: Vec<Arc>,
    potential: Vec<(Valency, usize)>,
    weight: Power,
}

struct Search<'a> {
    rules: &'a BTreeMap<Rule, Power>,
    sentence: &'a [usize],
    known: HashMap<(Symbol, usize, usize), Rc<Vec<Derivation>>>,
    work: usize,
}

impl Search<'_> {
    fn derive(&mut self, symbol: Symbol, start: usize, end: usize) -> Option<Rc<Vec<Derivation>>> {
        if let Some(known) = self.known.get(&(symbol, start, end)) {
            return Some(known.clone());
        }
        let mut all = Vec::new();
        if end == start + 1 && symbol == Symbol::Word(self.sentence[start]) {
            all.push(Derivation { head: start, ..Derivation::default() });
        }
        for rule in self.rules.keys().filter(|rule| Symbol::Nonterminal(rule.left) == symbol) {
            self.apply(rule, start, end, &mut Vec::new(), &mut all)?;
        }
        Some(self.known.entry((symbol, start, end)).or_insert(Rc::new(all)).clone())
    }

    /// Derives `start..end` from the parts of `rule` that come after `sons`.
    fn apply(
        &mut self,
        rule: &Rule,
        start: usize,
        end: usize,
        sons: &mut Vec<Derivation>,
        all: &mut Vec<Derivation>,
    ) -> Option<()> {
        if let Some(part) = rule.parts.get(sons.len()) {
            let later = rule.parts.len() - sons.len() - 1;
            for split in (start + 1..=end.saturating_sub(later)).filter(|&split| later > 0 || split == end) {
                for son in self.derive(part.symbol, start, split)?.iter() {
                    sons.push(son.clone());
                    self.apply(rule, split, end, sons, all)?;
                    sons.pop();
                }
            }
            return Some(());
        }
        let mut whole = Derivation { head: sons[rule.head].head, weight: self.rules[rule], ..Derivation::default() };
        for (part, son) in rule.parts.iter().zip(&*sons) {
            whole.weight += son.weight;
            whole.arcs.extend_from_slice(&son.arcs);
            whole.potential.extend(part.left.iter().map(|&valency| (valency, son.head)));
            whole.potential.extend(&son.potential);
            whole.potential.extend(part.right.iter().map(|&valency| (valency, son.head)));
        }
        let arcs =
            rule.arcs.iter().map(|&(from, label, to)| Arc::new(LinkKind::Local, sons[from].head, sons[to].head, label));
        whole.arcs.extend(arcs);
        all.push(whole);
        self.work += 1;
        (self.work <= TOO_MANY).then_some(())
    }
}

impl Part {
    fn text(&self) -> String {
        let symbol = match self.symbol {
            Symbol::Word(word) => format!("'{}'", WORDS[word]),
            Symbol::Nonterminal(name) => name.to_owned(),
        };
        let (left, right) = (potential_text(&self.left, true), potential_text(&self.right, false));
        match (self.left.len(), self.right.len()) {
            (0, 0) => symbol,
            (0, _) => format!("{symbol}^{{{right}}}"),
            _ => format!("{symbol}^{{{left} ; {right}}}"),
        }
    }
}

impl Model for Dsg {
    const FORMALISM: &str = "dsg";
    const HAS_CATEGORIES: bool = false;

    fn words(&self) -> usize {
        self.words
    }

    fn weighted_text(&self, weights: Weights) -> String {
        let mut text: String =
            self.starts.iter().map(|start| weights.start([start], |name| name.to_string())).collect();
        for (number, rule) in self.rules.iter().enumerate() {
            let parts: Vec<String> = rule.parts.iter().map(Part::text).collect();
            let arcs = rule.arcs.iter().map(|(from, label, to)| {
                format!(", {} {}-> {}", from + 1, label.map_or(String::new(), |label| format!("-{label}")), to + 1)
            });
            text += &format!(
                "{} -> {} (head {}{}){}\n",
                rule.left,
                parts.join(" "),
                rule.head + 1,
                arcs.collect::<String>(),
                weights.after(number)
            );
        }
        text
    }

    fn weighted_analyses(&self, sentence: &[usize], weights: Weights) -> Option<Vec<Found>> {
        let with_set_of_arcs =
            |rule: &Rule| Rule { arcs: Vec::from_iter(BTreeSet::from_iter(rule.arcs.clone())), ..rule.clone() };
        let rules = &mut BTreeMap::new();
        for (number, rule) in self.rules.iter().enumerate() {
            let known = rules.entry(with_set_of_arcs(rule)).or_insert(Power::MIN);
            *known = weights.of(number).max(*known);
        }
        let mut search = Search { rules, sentence, known: HashMap::new(), work: 0 };
        let mut found = Vec::new();
        for start in &self.starts {
            for derivation in search.derive(Symbol::Nonterminal(start), 0, sentence.len())?.iter() {
                let Some(pairs) = pair_all(derivation.potential.clone()) else { continue };
                let long = pairs.len() as u32;
                let mut arcs = derivation.arcs.clone();
                arcs.extend(pairs.into_iter().filter(|arc| arc.governor != arc.dependent));
                arcs.sort();
                found.push(Found {
                    long,
                    weight: derivation.weight + weights.root(start),
                    shape: Shape { root: derivation.head, arcs, ..Shape::default() },
                });
            }
        }
        Some(found)
    }
}
