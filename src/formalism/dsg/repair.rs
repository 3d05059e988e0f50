//! What a `dsg` lacks for one word of a tree.
//!
//! A word takes its dependents by a chain of rules, each of which has the result of the one before as its head. The
//! chain is followed up from the word and down from the nonterminal that is wanted, and one new rule joins the two ends.
//! Only rules whose arcs all leave their head are followed.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use rustc_hash::{FxHashMap, FxHashSet};

use super::induce::{bare, terminal};
use super::rules::{Part, Rule, Rules};
use crate::formalism::valencies::Valency;
use crate::formalism::valencies::repair::{self, Potential, fitting, is_left};
use crate::grammar::{Symbol, Vocabulary, WordId};
use crate::notation::{Diagnostic, Directives, Source, quote};
use crate::repair::{Candidate, Judge, Need, Plan, Reading, Repairer, Site, Text};

/// The most new rules that are offered for one word and nonterminal.
const OFFERS: usize = 3;

struct Dsg {
    rules: Rules,
    text: Text,
    /// The rules by their head, and those whose head is a nonterminal by their left side.
    by_head: FxHashMap<Symbol, Vec<u32>>,
    by_left: FxHashMap<u32, Vec<u32>>,
    /// The nonterminals that have a rule, and those that have one of a single word.
    defined: FxHashSet<u32>,
    lexical: FxHashSet<u32>,
    /// Each left side with the dependents that it takes in rules whose head is a word.
    beside_words: FxHashSet<(u32, Symbol)>,
    /// The symbols that stand as a dependent or a root, each with whether it has a potential there at times.
    complete: FxHashMap<Symbol, bool>,
    /// The valencies on each word, and those on nonterminals.
    valencies: FxHashMap<Option<WordId>, Vec<Valency>>,
    /// Whether a lifted word has a nonterminal of its own, as `induce` names it.
    marks_lifted: bool,
}

pub(in crate::formalism) fn repairer(source: &Source) -> Result<Box<dyn Repairer>, Diagnostic> {
    let rules = super::notation::read(source)?;
    let marks_lifted =
        rules.nonterminals.iter().any(|name| name.ends_with("-sw") || name.ends_with("-se") || !stem(name).is_empty());
    let complete = rules.starts.iter().map(|&start| (Symbol::Nonterminal(start), false)).collect();
    let (by_head, by_left, defined, lexical, beside_words, valencies) = Default::default();
    let mut dsg = Dsg {
        text: Text::new(source)?,
        by_head,
        by_left,
        defined,
        lexical,
        beside_words,
        complete,
        valencies,
        marks_lifted,
        rules,
    };
    for (number, rule) in (0..).zip(dsg.rules.rules.values()) {
        dsg.defined.insert(rule.nonterminal);
        for (place, part) in rule.parts.iter().enumerate() {
            let word = if let Symbol::Word(word) = part.symbol { Some(word) } else { None };
            dsg.valencies.entry(word).or_default().extend(part.left.iter().chain(&part.right));
            if place != rule.head {
                if matches!(rule.parts[rule.head].symbol, Symbol::Word(_)) {
                    dsg.beside_words.insert((rule.nonterminal, part.symbol));
                }
                *dsg.complete.entry(part.symbol).or_default() |= part.left.len() + part.right.len() > 0;
            } else if rule.arcs.iter().all(|arc| arc.governor == rule.head) {
                dsg.by_head.entry(part.symbol).or_default().push(number);
                if word.is_none() {
                    dsg.by_left.entry(rule.nonterminal).or_default().push(number);
                } else if rule.parts.len() == 1 {
                    dsg.lexical.insert(rule.nonterminal);
                }
            }
        }
    }
    Ok(Box::new(dsg))
}

/// A symbol as it is written, with the valencies of its head word that the rule above it must still give.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Shown {
    name: String,
    /// `None` if the grammar does not have it yet.
    symbol: Option<Symbol>,
    owed: Vec<String>,
}

impl fmt::Display for Shown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)?;
        if self.owed.is_empty() { Ok(()) } else { write!(f, "^{{{}}}", self.owed.join(" ")) }
    }
}

/// The dependents that a head has taken, as a range of their numbers.
type Span = (usize, usize);

/// The part of a name up to its `.left` or `.right`: in an induced grammar, the side whose state it is.
fn stem(name: &str) -> &str {
    [".left", ".right"].iter().find_map(|side| Some(&name[..name.find(side)? + side.len()])).unwrap_or("")
}

impl Dsg {
    fn name(&self, symbol: Symbol) -> String {
        match symbol {
            Symbol::Word(word) => terminal(self.rules.vocabulary.word(word)),
            Symbol::Nonterminal(number) => self.rules.nonterminals[number].clone(),
        }
    }

    fn nonterminal(&self, name: String) -> Shown {
        Shown { symbol: self.rules.nonterminals.get(&*name).map(Symbol::Nonterminal), name, owed: Vec::new() }
    }

    /// What is left of the valencies `owed` once a part has given its own; `None` if it gives others.
    fn after(&self, part: &Part, owed: &[String]) -> Option<Vec<String>> {
        let mut owed = owed.to_vec();
        for valency in part.left.iter().chain(&part.right).map(|valency| valency.write(&self.rules.valencies)) {
            owed.remove(owed.iter().position(|other| *other == valency)?);
        }
        Some(owed)
    }

    /// Whether the dependents from `first` on fill the parts of `rule` other than its head, which covers `inner`.
    fn takes(&self, site: &Site<Self>, rule: &Rule, inner: Span) -> Option<Span> {
        let outer = (inner.0.checked_sub(rule.head)?, inner.1 + rule.parts.len() - rule.head - 1);
        let dependents = site.dependents.get(outer.0..inner.0)?.iter().chain(site.dependents.get(inner.1..outer.1)?);
        let mut pairs = (0..rule.parts.len()).filter(|&place| place != rule.head).zip(dependents);
        let fits = pairs.all(|(place, word)| {
            word.label.symbol == Some(rule.parts[place].symbol)
                && rule.arcs.iter().any(|arc| arc.dependent == place) == site.plan.arcs[word.word].is_none()
                && self.after(&rule.parts[place], &word.label.owed).is_some_and(|owed| owed.is_empty())
        });
        fits.then_some(outer)
    }

    /// All that the word becomes by taking dependents.
    fn upward(&self, site: &Site<Self>) -> BTreeSet<(Span, Shown)> {
        let word = Shown {
            name: terminal(site.entry()),
            symbol: site.id().map(Symbol::Word),
            owed: Potential::of(site).all(),
        };
        let mut pending = vec![((site.place(), site.place()), word)];
        let mut reached = BTreeSet::from_iter(pending.clone());
        while let Some((inner, head)) = pending.pop() {
            for &number in head.symbol.and_then(|symbol| self.by_head.get(&symbol)).into_iter().flatten() {
                let rule = &self.rules.rules[number];
                let Some(outer) = self.takes(site, rule, inner) else { continue };
                let Some(owed) = self.after(&rule.parts[rule.head], &head.owed) else { continue };
                let symbol = Symbol::Nonterminal(rule.nonterminal);
                let next = (outer, Shown { name: self.name(symbol), symbol: Some(symbol), owed });
                pending.extend(reached.insert(next.clone()).then_some(next));
            }
        }
        reached
    }

    /// The nonterminals from which rules with no potential on their head lead to `goal` with all the dependents.
    fn downward(&self, site: &Site<Self>, goal: u32) -> BTreeSet<(Span, u32)> {
        let mut pending = vec![((0, site.dependents.len()), goal)];
        let mut reached = BTreeSet::from_iter(pending.clone());
        while let Some((outer, nonterminal)) = pending.pop() {
            for rule in self.rules_of(nonterminal) {
                let (head, right) = (&rule.parts[rule.head], rule.parts.len() - rule.head - 1);
                let inner = (outer.0 + rule.head, outer.1.wrapping_sub(right));
                if let Symbol::Nonterminal(below) = head.symbol
                    && inner.0 <= site.place()
                    && (site.place()..=outer.1).contains(&inner.1)
                    && head.left.len() + head.right.len() == 0
                    && self.takes(site, rule, inner).is_some()
                {
                    pending.extend(reached.insert((inner, below)).then_some((inner, below)));
                }
            }
        }
        reached
    }

    fn rules_of(&self, nonterminal: u32) -> impl Iterator<Item = &Rule> {
        self.by_left.get(&nonterminal).into_iter().flatten().map(|&number| &self.rules.rules[number])
    }

    /// How unlike the grammar's own rules it is that `left` takes a `head` with the dependents between `inner` and
    /// `outer`; `None` if that would be another kind of rule altogether.
    fn oddness(
        &self,
        site: &Site<Self>,
        (outer, left): (Span, &Shown),
        (inner, head): (Span, &Shown),
        is_goal: bool,
    ) -> Option<usize> {
        let number = if let Some(Symbol::Nonterminal(number)) = left.symbol { Some(number) } else { None };
        let (own, is_new) = (
            || number.into_iter().flat_map(|number| self.rules_of(number)),
            number.is_none_or(|own| !self.defined.contains(&own)),
        );
        let below = if let Some(Symbol::Nonterminal(below)) = head.symbol { Some(below) } else { None };
        if inner == outer {
            let Some(below) = below else {
                let is_lexical = is_new || number.is_some_and(|own| self.lexical.contains(&own));
                return (is_lexical || is_goal).then_some(2 * usize::from(!is_lexical));
            };
            let is_alike = |unit: u32| stem(&self.rules.nonterminals[unit]) == stem(&head.name);
            let is_cycle = number.is_some_and(|own| self.downward_units(below).contains(&own));
            return (!is_cycle && (is_new || own().filter_map(Rule::unit).any(is_alike))).then_some(0);
        }
        let is_left = outer.0 < inner.0;
        let last = &site.dependents[if is_left { outer.0 } else { outer.1 - 1 }].label;
        let takes = || {
            own()
                .filter(|rule| rule.parts.len() > 1)
                .map(|rule| rule.parts[if is_left { 0 } else { rule.parts.len() - 1 }].symbol)
        };
        let is_state = !stem(&left.name).is_empty() && stem(&left.name) == stem(&head.name);
        let is_on_side = (is_left == stem(&left.name).ends_with("left")) && (outer.0 == inner.0 || outer.1 == inner.1);
        // A state of a side is entered by one sister, or at `markov0` by any.
        let is_entered = is_new
            || takes().any(|symbol| Some(symbol) == last.symbol)
            || takes().any(|symbol| Some(symbol) != takes().next());
        if is_state && is_on_side && is_entered {
            let before = head.name[stem(&head.name).len()..].rsplit_once('.').map_or("first", |(_, last)| last);
            let history = &left.name[stem(&left.name).len()..];
            let is_named_so = history == format!(".{}", last.name) || history == format!(".{before}.{}", last.name);
            return Some(usize::from(!is_new && !is_named_so));
        }
        let is_plain = stem(&left.name).is_empty() && stem(&head.name).is_empty();
        let is_known = below.is_none() && number.zip(last.symbol).is_some_and(|pair| self.beside_words.contains(&pair));
        let is_step = is_plain && (is_new || is_known || takes().any(|symbol| Some(symbol) == last.symbol));
        (is_goal || is_step).then_some(if is_plain { usize::from(below.is_none()) } else { 3 })
    }

    /// A nonterminal, and those that rules of one symbol lead down to.
    fn downward_units(&self, from: u32) -> BTreeSet<u32> {
        let (mut reached, mut pending) = (BTreeSet::new(), vec![from]);
        while let Some(nonterminal) = pending.pop() {
            if reached.insert(nonterminal) {
                pending.extend(self.rules_of(nonterminal).filter_map(Rule::unit));
            }
        }
        reached
    }

    /// The least odd of the shortest rules that make the word, with all its dependents, a `goal`.
    fn new_rules(&self, site: &Site<Self>, upward: &BTreeSet<(Span, Shown)>, goal: &Shown) -> Vec<Need> {
        let whole = (0, site.dependents.len());
        let mut lefts = vec![(whole, goal.clone())];
        if let Some(Symbol::Nonterminal(number)) = goal.symbol {
            let others = self.downward(site, number).into_iter().filter(|&left| left != (whole, number));
            lefts.extend(others.map(|(span, left)| (span, self.nonterminal(self.rules.nonterminals[left].clone()))));
        }
        // A nonterminal that is complete and heads no rule is not made the head of a first one.
        let may_head = |head: &Shown| match head.symbol {
            Some(symbol @ Symbol::Nonterminal(_)) => {
                head.owed.is_empty() && (self.by_head.contains_key(&symbol) || !self.complete.contains_key(&symbol))
            }
            _ => true,
        };
        let mut offers = BTreeMap::<_, Vec<_>>::new();
        for (place, (outer, left)) in lefts.iter().enumerate() {
            for (inner, head) in
                upward.iter().filter(|(inner, head)| outer.0 <= inner.0 && inner.1 <= outer.1 && may_head(head))
            {
                if let Some(oddness) = self.oddness(site, (*outer, left), (*inner, head), place == 0) {
                    offers
                        .entry((inner.0 - outer.0 + outer.1 - inner.1, oddness))
                        .or_default()
                        .push((outer, left, inner, head));
                }
            }
        }
        let write = |(outer, left, inner, head): (&Span, &Shown, &Span, &Shown)| {
            let (at, mut symbols, mut arcs) = (inner.0 - outer.0 + 1, String::new(), String::new());
            let dependents = (outer.0..inner.0).map(Some).chain([None]).chain((inner.1..outer.1).map(Some));
            for (place, word) in (1..).zip(dependents.map(|number| Some(&site.dependents[number?]))) {
                symbols += &format!(" {}", word.map_or(head, |word| &word.label));
                if let Some(word) = word.filter(|word| site.plan.arcs[word.word].is_none()) {
                    let (tag, relation) = (site.at(word.word).tag(), &*site.tree().relations[word.word]);
                    let label = tag.or(Some(relation).filter(|relation| *relation != "_"));
                    arcs += &format!(
                        ", {at} {}-> {place}",
                        label.map_or(String::new(), |label| format!("-{}", quote(label)))
                    );
                }
            }
            let front = format!("{} -> ", left.name);
            if inner != outer {
                return Need::line(format!("{front}{} (head {at}{arcs})", &symbols[1..]));
            }
            let is_new = !matches!(left.symbol, Some(Symbol::Nonterminal(own)) if self.defined.contains(&own));
            Need::listing(
                &front,
                (" | ", &symbols[1..]),
                "",
                is_new && site.tag().is_none_or(|_| left.name != goal.name || self.marks_lifted),
            )
        };
        offers.into_values().next().into_iter().flatten().take(OFFERS).map(write).collect()
    }

    /// The nonterminal that `induce` gives the word under a tag.
    fn of_tag(&self, site: &Site<Self>, tag: &str) -> Shown {
        let is_marked = self.marks_lifted && site.arc().is_some();
        let suffix = if !is_marked {
            ""
        } else if is_left(site, site.word) {
            "-sw"
        } else {
            "-se"
        };
        self.nonterminal(format!("{}{suffix}", bare(tag)))
    }

    fn valencies_of(&self, word: Option<WordId>) -> impl Iterator<Item = Valency> {
        word.map(Some).into_iter().chain([None]).filter_map(|word| self.valencies.get(&word)).flatten().copied()
    }
}

impl Judge for Dsg {
    type Label = Shown;
    type Arc = String;

    const HAS_SHORT_LONG_ARCS: bool = true;

    fn lexicon(&self) -> (&Vocabulary, Directives) {
        (&self.rules.vocabulary, self.rules.directives)
    }

    fn has_category(&self, tag: &str) -> bool {
        self.rules.nonterminals.get(&*bare(tag)).is_some()
    }

    fn known_arcs(&self, site: &Site<Self>) -> Vec<String> {
        let governor = site.at(site.plan.lifted.syntactic_governor(site.word)).id();
        let names = &self.rules.valencies;
        repair::known(
            site,
            fitting(site, self.valencies_of(site.id()), false, names),
            fitting(site, self.valencies_of(governor), true, names),
        )
    }

    fn new_arcs(&self, site: &Site<Self>) -> Vec<String> {
        vec![site.tag().unwrap_or(site.entry()).into()]
    }

    fn is_always_long(&self, site: &Site<Self>) -> bool {
        let Some(symbol) = site.id().map(Symbol::Word) else { return false };
        let is_negative = |part: &Part| part.left.iter().chain(&part.right).any(|valency| !valency.governs());
        let mut heads = self.by_head.get(&symbol).into_iter().flatten().map(|&number| &self.rules.rules[number]);
        heads.all(|rule| is_negative(&rule.parts[rule.head])) && self.complete.get(&symbol) != Some(&false)
    }

    fn fault(&self, plan: &Plan<Self>) -> Option<&'static str> {
        repair::fault(plan)
    }

    fn readings(&self, site: &Site<Self>) -> Vec<Reading<Shown>> {
        let (upward, usual) = (self.upward(site), site.tag().map(|tag| self.of_tag(site, tag)));
        let is_complete = |shown: &Shown| {
            let may_owe = shown.symbol.and_then(|symbol| self.complete.get(&symbol));
            let is_unused =
                matches!(shown.symbol, Some(own @ Symbol::Nonterminal(_)) if !self.by_head.contains_key(&own));
            Some(shown) == usual.as_ref()
                || may_owe.map_or(is_unused && shown.owed.is_empty(), |&may| may || shown.owed.is_empty())
        };
        let own: Vec<&Shown> = upward
            .iter()
            .filter(|(span, shown)| *span == (0, site.dependents.len()) && is_complete(shown))
            .map(|own| &own.1)
            .collect();
        let reading = |label: &Shown, needs| {
            let is_doubtful = usual.as_ref().is_some_and(|usual| usual != label);
            Reading { label: label.clone(), needs, candidate: Candidate { is_new: false, is_doubtful } }
        };
        let mut readings: Vec<_> = own.iter().map(|label| reading(label, Vec::new())).collect();
        let goals = usual.clone().map_or_else(
            || {
                let names = (0..)
                    .zip(self.rules.nonterminals.iter())
                    .filter(|(own, _)| self.complete.contains_key(&Symbol::Nonterminal(*own)));
                let goals =
                    site.candidates(std::iter::empty(), names.map(|(_, name)| name.to_owned()), |_, _| true, bare);
                goals.into_iter().map(|(name, _)| self.nonterminal(name)).collect()
            },
            |usual| vec![usual],
        );
        for goal in goals.iter().filter(|goal| !own.contains(goal)) {
            readings.extend(self.new_rules(site, &upward, goal).into_iter().map(|need| reading(goal, vec![need])));
        }
        readings
    }

    fn root(&self, label: &Shown) -> Option<Vec<Need>> {
        let may_be = label.owed.is_empty() && !matches!(label.symbol, Some(Symbol::Word(_)));
        may_be.then(|| self.text.start(&label.name, &self.rules.nonterminals, &self.rules.starts))
    }

    fn misses(&self, site: &Site<Self>, label: &Shown) -> Vec<String> {
        let upward = self.upward(site);
        if upward.contains(&((0, site.dependents.len()), label.clone())) {
            return Vec::new();
        }
        let is_symbol = |(_, shown): &&(Span, Shown)| matches!(shown.symbol, Some(Symbol::Nonterminal(_)));
        let Some((span, shown)) = upward.iter().filter(is_symbol).max_by_key(|(span, _)| span.1 - span.0) else {
            let potential = Potential::of(site).all();
            let with = if potential.is_empty() {
                String::new()
            } else {
                format!(" with the potential `{{{}}}`", potential.join(" "))
            };
            return vec![format!("no rule has it{with} as the head of these dependents")];
        };
        let rest = (0..span.0).chain(span.1..site.dependents.len()).map(|at| site.describe(at));
        let rest: Vec<String> = rest.map(|(name, label)| format!("{name}, which is `{label}`")).collect();
        let end = if rest.is_empty() {
            format!("make that a `{label}`")
        } else {
            format!("go on to take {}", rest.join(", and "))
        };
        vec![format!("the rules make it a `{shown}`, and do not {end}")]
    }
}
