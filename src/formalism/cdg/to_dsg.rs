//! A `cdg` as a `dsg` with the same dependency structures (Dekhtyar and Dikovsky, Theorem 2), and one derivation for
//! each, so that the counts and the weights carry over too.
//!
//! Each value is a nonterminal. Categories that may overlap go through their deterministic automaton, which takes the
//! right dependents and then the left ones, nearest first. A constituent of value `ε` stands between two neighbours in
//! the one rule where they meet, or at an end of the sentence.

use std::collections::{BTreeMap, BTreeSet};

use super::rules::{Category, Label, Rules, Side, Value};
use crate::engine::automaton::{Dfa, HEAD, Nfa, Transition};
use crate::formalism::dsg_text::{DsgText, Part, terminal};
use crate::formalism::valencies::{Valency, write_potential};
use crate::grammar::{Conversion, Keeps, TooLarge};
use crate::intern::Interner;
use crate::notation::{Diagnostic, Pattern, start_line};
use crate::weight::Weight;

/// What a nonterminal derives: the constituents of a value, or those that a host takes on one side.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Constituent {
    Plain(u32),
    Anchored(Valency, Side),
    Empty,
}

/// A kind of constituent, and all the categories that give it to some word with some one potential. Each
/// has its weight as a share of the greatest among them.
type Frame = (Constituent, Vec<(u32, Weight)>);

/// A symbol as it is written, with its weight.
type Weighted = (String, Weight);

/// The nonterminal of a constituent, and the label of the arc to it. An anchored one gets no arc.
struct Name<'g> {
    nonterminal: String,
    label: Option<&'g str>,
}

struct Writer<'g> {
    rules: &'g Rules,
    text: DsgText,
    constituents: Interner<Constituent>,
    /// By the numbers of `constituents`.
    names: Vec<Name<'g>>,
    /// The nonterminal for a run of constituents of value `ε`, if there are any.
    gap: Option<String>,
}

pub(super) fn convert(rules: &Rules) -> Result<Conversion, Diagnostic> {
    let too_large = |large: TooLarge| large.at(rules.names.span(rules.starts[0]), "`dsg`");
    let (text, constituents, names) = Default::default();
    let mut writer = Writer { rules, text, constituents, names, gap: None };
    let starts = writer.starts().map_err(too_large)?;
    for ((constituent, categories), heads) in frames(rules) {
        let left = writer.name(constituent);
        let patterns: Vec<Pattern<u32>> =
            categories.iter().map(|&(own, _)| writer.outward(&rules.categories[own])).collect();
        let paths: Option<BTreeSet<_>> = patterns.iter().map(Pattern::only_path).collect();
        match paths.filter(|_| writer.gap.is_none() && !rules.weights.is_given) {
            Some(paths) => writer.paths(&left, &heads, paths),
            None => {
                let mut nfa = Nfa::default();
                let firsts = categories
                    .iter()
                    .zip(&patterns)
                    .map(|(&(own, share), pattern)| nfa.add_pattern(&pattern.clone().weighted(share), own, 0));
                let firsts = [firsts.collect()];
                let dfa = nfa.determinise(&firsts).map_err(|large| large.diagnostic(|rule| rules.spans[rule]))?;
                writer.automaton(&left, &heads, &dfa.minimise())
            }
        }
        .map_err(too_large)?;
    }
    let header = start_line(starts.iter().map(|(name, weight)| (name.as_str(), *weight))) + &rules.directives.write();
    let mut conversion = Conversion::new(header + "\n" + &writer.text.rules, Keeps::ALL);
    if writer.constituents.values().iter().any(|own| matches!(own, Constituent::Anchored(..))) {
        conversion.notes.push("An anchor keeps its place, but not its arc to the host, which is no dependency.");
    }
    Ok(conversion)
}

/// Each frame with the words that have it, as terminals with their potentials.
fn frames(rules: &Rules) -> BTreeMap<Frame, Vec<Weighted>> {
    let (mut frames, mut wanted) = (BTreeMap::<Frame, Vec<Weighted>>::new(), BTreeSet::new());
    for category in rules.categories.values() {
        for (arguments, side) in [(&category.left, Side::Left), (&category.right, Side::Right)] {
            wanted.extend(arguments.iter().flat_map(Pattern::symbols).map(|&label| Constituent::of(label, side)));
        }
    }
    for (place, (word, categories)) in rules.vocabulary.words().zip(&rules.lexicon).enumerate() {
        let mut own = BTreeMap::<(Constituent, &[Valency]), Vec<u32>>::new();
        for &number in categories {
            let Category { value, potential, .. } = &rules.categories[number];
            let constituents = match *value {
                Value::Empty => vec![Constituent::Empty],
                Value::Plain(name) => vec![Constituent::Plain(name)],
                Value::Anchor(..) => {
                    let sides = [Side::Left, Side::Right].map(|side| Some(Constituent::of(value.fills(side)?, side)));
                    sides.into_iter().flatten().filter(|hosted| wanted.contains(hosted)).collect()
                }
            };
            constituents
                .into_iter()
                .for_each(|constituent| own.entry((constituent, potential)).or_default().push(number));
        }
        for ((constituent, potential), categories) in own {
            let potential = write_potential(potential, &rules.valencies);
            let weight = |category: u32| rules.weights.entry(place, category);
            let greatest = categories.iter().map(|&own| weight(own)).max().unwrap_or_default();
            let share = |own: u32| (own, if weight(own) == greatest { Weight::ONE } else { weight(own) / greatest });
            let frame = (constituent, categories.into_iter().map(share).collect());
            frames.entry(frame).or_default().push((terminal(word) + &potential, greatest));
        }
    }
    frames
}

impl Constituent {
    fn of(label: Label, side: Side) -> Self {
        match label {
            Label::Plain(name) => Self::Plain(name),
            Label::Host(valency) => Self::Anchored(valency, side),
        }
    }
}

impl Writer<'_> {
    fn number(&mut self, constituent: Constituent) -> u32 {
        let number = self.constituents.intern(&constituent);
        if number as usize == self.names.len() {
            let rules = self.rules;
            let (wanted, label) = match constituent {
                Constituent::Plain(name) => (rules.names[name].clone(), Some(rules.names[name].as_str())),
                Constituent::Anchored(valency, side) => (format!("{}.{side:?}", rules.valencies[valency.name]), None),
                Constituent::Empty => ("Empty".into(), None),
            };
            self.names.push(Name { nonterminal: self.text.nonterminal(&wanted), label });
        }
        number
    }

    fn name(&mut self, constituent: Constituent) -> String {
        let number = self.number(constituent);
        self.names[number as usize].nonterminal.clone()
    }

    /// The root nonterminals. Where constituents of value `ε` may stand around the root, there is a new one.
    fn starts(&mut self) -> Result<Vec<Weighted>, TooLarge> {
        let rules = self.rules;
        let start = |&name: &u32| (self.name(Constituent::Plain(name)), rules.weights.root(name));
        let starts: Vec<Weighted> = rules.starts.iter().map(start).collect();
        if self.rules.categories.values().iter().all(|category| category.value != Value::Empty) {
            return Ok(starts);
        }
        let (root, gap, empty) =
            (self.text.nonterminal("Root"), self.text.nonterminal("Gap"), self.name(Constituent::Empty));
        for (start, weight) in &starts {
            let parts = [Part::Loose(&gap), Part::Head(start), Part::Loose(&gap)];
            [1..2, 0..2, 1..3, 0..3].into_iter().try_for_each(|some| self.text.rule(&root, &parts[some], *weight))?;
        }
        self.text.rule(&gap, &[Part::Head(&empty)], Weight::ONE)?;
        self.text.rule(&gap, &[Part::Head(&gap), Part::Loose(&empty)], Weight::ONE)?;
        self.gap = Some(gap);
        Ok(vec![(root, Weight::ONE)])
    }

    /// The right dependents of a category, then `#`, then its left ones, each side from the nearest.
    fn outward(&mut self, category: &Category) -> Pattern<u32> {
        let mut numbered =
            |pattern: &Pattern<Label>, side| pattern.map(|&label| self.number(Constituent::of(label, side)));
        let mut parts: Vec<_> = category.right.iter().map(|right| numbered(right, Side::Right)).collect();
        parts.push(Pattern::Head);
        parts.extend(category.left.iter().map(|left| numbered(left, Side::Left).reversed()));
        Pattern::Sequence(parts)
    }

    /// Writes a rule for each of the distinct outward `paths`, with no weights.
    fn paths(&mut self, left: &str, heads: &[Weighted], paths: BTreeSet<Vec<Option<&u32>>>) -> Result<(), TooLarge> {
        let mut heads: Vec<String> = heads.iter().map(|head| head.0.clone()).collect();
        if heads.len() > 1 && paths.iter().any(|path| path.len() > 1) {
            let word = self.text.nonterminal(&format!("{left}.word"));
            heads.iter().try_for_each(|head| self.text.rule(&word, &[Part::Head(head)], Weight::ONE))?;
            heads = vec![word];
        }
        for (head, path) in heads.iter().flat_map(|head| paths.iter().map(move |path| (head, path))) {
            let (right, rest) = path.split_at(path.iter().position(Option::is_none).unwrap_or(0));
            let part = |number: &Option<&u32>| match number {
                None => Part::Head(head),
                Some(number) => self.names[**number as usize].dependent(),
            };
            let parts: Vec<Part> = rest.iter().rev().chain(right).map(part).collect();
            self.text.rule(left, &parts, Weight::ONE)?;
        }
        Ok(())
    }

    /// Writes a nonterminal for each state, which derives a head with the dependents that lead to that state.
    fn automaton(&mut self, left: &str, heads: &[Weighted], dfa: &Dfa) -> Result<(), TooLarge> {
        let states: Vec<String> =
            (0..dfa.states()).map(|state| self.text.nonterminal(&format!("{left}.{state}"))).collect();
        let (mut seen, mut pending) = (BTreeSet::from([dfa.starts[0]]), vec![(dfa.starts[0], Side::Right)]);
        heads.iter().try_for_each(|(head, weight)| {
            self.text.rule(&states[dfa.starts[0] as usize], &[Part::Head(head)], *weight)
        })?;
        while let Some((state, side)) = pending.pop() {
            let inner = Part::Head(&states[state as usize]);
            if let Some(end) = dfa.tags[state as usize].first() {
                self.text.rule(left, &[inner], end.weight)?;
            }
            for &Transition { symbol, target: next, weight } in &dfa.arcs[state as usize] {
                pending.extend(seen.insert(next).then_some((next, if symbol == HEAD { Side::Left } else { side })));
                if symbol == HEAD {
                    self.text.rule(&states[next as usize], &[inner], weight)?;
                    continue;
                }
                let dependent = self.names[symbol as usize].dependent();
                let [first, last] = if side == Side::Left { [dependent, inner] } else { [inner, dependent] };
                self.text.rule(&states[next as usize], &[first, last], weight)?;
                if let Some(gap) = &self.gap {
                    self.text.rule(&states[next as usize], &[first, Part::Loose(gap), last], weight)?;
                }
            }
        }
        Ok(())
    }
}

impl Name<'_> {
    fn dependent(&self) -> Part<'_> {
        if self.label.is_some() {
            Part::Dependent(&self.nonterminal, self.label)
        } else {
            Part::Loose(&self.nonterminal)
        }
    }
}
