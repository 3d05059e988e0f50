//! Writes out the rules that have feature variables, so that the engines see only the paper's rules.
//!
//! A rule stands for one instance for each choice of the values that the lexicon has. Three kinds of instance are left
//! out without changing any analysis: those whose head no category passes, those that need a dependent which no category
//! passes, and those that differ only in a variable which stands once, since a test reads that as "any value".

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::category::Category;
use super::rules::{Lift, Rule, Rules};
use crate::notation::{Diagnostic, Pattern, Span, likely_name};

/// The most choices of values that are tried for one rule, and the most tests in all its instances.
const MAX_CHOICES: usize = 50_000;
const MAX_SYMBOLS: usize = 1_000_000;

/// What follows the head in a rule.
trait Body: Clone {
    /// Its tests, each with whether several words may pass through it.
    fn tests(&self) -> Vec<(u32, bool)>;

    fn map(&self, instance: &mut impl FnMut(&u32) -> u32) -> Self;

    /// Whether it can be completed with only the tests that are `met`.
    fn is_possible(&self, met: &impl Fn(&u32) -> bool) -> bool;
}

impl Body for u32 {
    fn tests(&self) -> Vec<(u32, bool)> {
        vec![(*self, false)]
    }

    fn map(&self, instance: &mut impl FnMut(&u32) -> u32) -> Self {
        instance(self)
    }

    fn is_possible(&self, met: &impl Fn(&u32) -> bool) -> bool {
        met(self)
    }
}

impl Body for Vec<u32> {
    fn tests(&self) -> Vec<(u32, bool)> {
        self.iter().map(|&test| (test, false)).collect()
    }

    fn map(&self, instance: &mut impl FnMut(&u32) -> u32) -> Self {
        let mut tests: Self = self.iter().map(instance).collect();
        tests.sort_unstable();
        tests
    }

    fn is_possible(&self, met: &impl Fn(&u32) -> bool) -> bool {
        self.iter().all(met)
    }
}

impl Body for Pattern<u32> {
    fn tests(&self) -> Vec<(u32, bool)> {
        let (mut tests, mut pending) = (Vec::new(), vec![(self, false)]);
        while let Some((pattern, repeats)) = pending.pop() {
            tests.extend(if let Self::Symbol(test) = pattern { Some((*test, repeats)) } else { None });
            let repeats = repeats || matches!(pattern, Self::Star(_) | Self::Plus(_) | Self::Named(_));
            pending.extend(pattern.parts().iter().map(|part| (part, repeats)));
        }
        tests
    }

    fn map(&self, instance: &mut impl FnMut(&u32) -> u32) -> Self {
        Pattern::map(self, instance)
    }

    fn is_possible(&self, met: &impl Fn(&u32) -> bool) -> bool {
        self.has_path(met)
    }
}

impl Body for Lift {
    fn tests(&self) -> Vec<(u32, bool)> {
        [vec![(self.dependent, false), (self.from, false)], self.via.tests()].concat()
    }

    fn map(&self, instance: &mut impl FnMut(&u32) -> u32) -> Self {
        Self { dependent: instance(&self.dependent), from: instance(&self.from), via: self.via.map(instance) }
    }

    fn is_possible(&self, met: &impl Fn(&u32) -> bool) -> bool {
        met(&self.dependent) && met(&self.from) && self.via.has_path(met)
    }
}

/// Gives each test its members, and replaces each rule by its instances. Says whether any test has a variable.
pub(super) fn expand(rules: &mut Rules) -> Result<bool, Diagnostic> {
    let mut by_name = FxHashMap::<String, Vec<u32>>::default();
    for (number, category) in (0..).zip(rules.categories.values()) {
        by_name.entry(category.name.clone()).or_default().push(number);
    }
    let mut expansion = Expansion { rules, by_name, is_met: FxHashMap::default(), uses: BTreeMap::new() };
    let has_variables = expansion.rules.tests.values().iter().any(|test| test.variables().next().is_some());
    if has_variables {
        expansion.replace_starts()?;
        expansion.replace(|rules| &mut rules.subcats)?;
        expansion.replace(|rules| &mut rules.modifiers)?;
        expansion.replace(|rules| &mut rules.orders)?;
        expansion.replace(|rules| &mut rules.lifts)?;
        expansion.warn_of_lone_variables();
    }
    let members = expansion.rules.tests.values().iter().map(|test| expansion.members(test).collect()).collect();
    rules.members = members;
    Ok(has_variables)
}

/// Variables, each with a value or with all of them.
type Binding<'b> = Vec<(&'b str, &'b str)>;
type Ranges = Vec<(String, BTreeSet<String>)>;

struct Expansion<'r> {
    rules: &'r mut Rules,
    by_name: FxHashMap<String, Vec<u32>>,
    /// Whether some category passes a test.
    is_met: FxHashMap<Category, bool>,
    /// For each line and each of its variables, whether that ties two values together.
    uses: BTreeMap<Span, BTreeMap<String, bool>>,
}

impl Expansion<'_> {
    fn members<'m>(&'m self, test: &'m Category) -> impl Iterator<Item = u32> + 'm {
        let named = self.by_name.get(&test.name).into_iter().flatten().copied();
        named.filter(|&category| self.rules.ignores_features || self.rules.categories[category].passes(test))
    }

    fn bind(&self, test: u32, binding: &Binding) -> Category {
        self.rules.tests[test].bind(|name| binding.iter().find(|(own, _)| *own == name).map(|(_, value)| *value))
    }

    fn is_met(&mut self, test: u32, binding: &Binding) -> bool {
        let instance = self.bind(test, binding);
        self.is_met.get(&instance).copied().unwrap_or_else(|| {
            let is_met = self.members(&instance).next().is_some();
            self.is_met.insert(instance, is_met);
            is_met
        })
    }

    fn replace<T: Body>(&mut self, kind: fn(&mut Rules) -> &mut Vec<Rule<T>>) -> Result<(), Diagnostic> {
        let mut instances = Vec::new();
        for rule in std::mem::take(kind(self.rules)) {
            instances.extend(self.written_out(rule)?);
        }
        *kind(self.rules) = instances;
        Ok(())
    }

    /// Each test of `%start` is a rule of its own.
    fn replace_starts(&mut self) -> Result<(), Diagnostic> {
        for head in std::mem::take(&mut self.rules.starts) {
            let (weight, span) = (self.rules.weights.root(head), self.rules.mentions[head as usize]);
            for instance in self.written_out(Rule { head, body: Vec::new(), weight, span })? {
                self.rules.weights.give_root(instance.head, weight);
                self.rules.starts.push(instance.head);
            }
        }
        Ok(())
    }

    fn written_out<T: Body>(&mut self, rule: Rule<T>) -> Result<Vec<Rule<T>>, Diagnostic> {
        let ranges = self.ranges(&rule);
        if ranges.is_empty() || self.rules.ignores_features { Ok(vec![rule]) } else { self.instances(&rule, &ranges) }
    }

    /// The variables that tie two values together, those of the head first, with the values that can matter.
    fn ranges<T: Body>(&mut self, rule: &Rule<T>) -> Ranges {
        let mut variables: Vec<(&str, usize, BTreeSet<String>)> = Vec::new();
        for (test, repeats) in [(rule.head, false)].into_iter().chain(rule.body.tests()) {
            let test = &self.rules.tests[test];
            for (feature, name) in test.variables() {
                let place = variables.iter().position(|(own, ..)| *own == name).unwrap_or(variables.len());
                variables.extend((place == variables.len()).then(|| (name, 0, BTreeSet::new())));
                variables[place].1 += 1 + usize::from(repeats);
                let values = self.members(test).filter_map(|category| self.rules.categories[category].value(feature));
                variables[place].2.extend(values.map(String::from));
            }
        }
        for (name, count, _) in &variables {
            *self.uses.entry(rule.span).or_default().entry((*name).into()).or_default() |= *count > 1;
        }
        // With no value at all, a variable matches nothing, and so can stay.
        let tying = variables.into_iter().filter(|(_, count, values)| *count > 1 && !values.is_empty());
        tying.map(|(name, _, values)| (name.into(), values)).collect()
    }

    fn instances<T: Body>(&mut self, rule: &Rule<T>, ranges: &Ranges) -> Result<Vec<Rule<T>>, Diagnostic> {
        let symbols = rule.body.tests();
        let tests: BTreeSet<u32> = symbols.iter().map(|(test, _)| *test).collect();
        let mut bindings: Vec<Binding> = vec![Vec::new()];
        for (name, values) in ranges {
            let count = bindings.len() * values.len();
            if count > MAX_CHOICES || count * symbols.len() > MAX_SYMBOLS {
                let sizes: Vec<String> =
                    ranges.iter().map(|(name, values)| format!("`?{name}` has {}", values.len())).collect();
                let error = Diagnostic::new(
                    rule.span,
                    "this rule stands for too many rules when its variables are written out",
                );
                return Err(
                    error.with_help(format!("of values, {}; share them out among several rules", sizes.join(", ")))
                );
            }
            let longer = bindings
                .iter()
                .flat_map(|binding| values.iter().map(move |value| [&binding[..], &[(&**name, &**value)]].concat()));
            bindings = longer.filter(|binding| self.is_met(rule.head, binding)).collect();
        }
        let (mut possible, mut impossible) = (Vec::new(), Vec::new());
        for binding in bindings {
            let met: FxHashSet<u32> = tests.iter().copied().filter(|&test| self.is_met(test, &binding)).collect();
            if rule.body.is_possible(&|test| met.contains(test)) { &mut possible } else { &mut impossible }
                .push(binding);
        }
        // Even a rule that cannot be completed keeps its head from having the default one.
        let mut heads: FxHashSet<Category> = possible.iter().map(|binding| self.bind(rule.head, binding)).collect();
        possible.extend(impossible.into_iter().filter(|binding| heads.insert(self.bind(rule.head, binding))));
        let instance = |binding: Binding| {
            let mut number =
                |&test: &u32| self.rules.add_test(&self.bind(test, &binding), self.rules.mentions[test as usize]);
            Rule { head: number(&rule.head), body: rule.body.map(&mut number), ..*rule }
        };
        Ok(possible.into_iter().map(instance).collect())
    }

    fn warn_of_lone_variables(&mut self) {
        for (&span, variables) in &self.uses {
            let Some((name, _)) = variables.iter().rfind(|(_, ties)| !**ties) else { continue };
            let others = variables.keys().map(String::as_str);
            let other =
                likely_name(name, others.clone()).or(others.clone().find(|other| other != name && !variables[*other]));
            let help =
                other.map_or("a variable holds within one rule".into(), |other| format!("did you mean `?{other}`?"));
            let message = format!("`?{name}` stands only once in this rule, so nothing has to agree with it");
            self.rules.pattern_warnings.push(Diagnostic::new(span, message).with_help(help));
        }
    }
}
