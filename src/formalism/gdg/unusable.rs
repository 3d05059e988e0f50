//! Rules of a `gdg` that can never be used, because the other kinds of rule do not provide for them.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use super::misspelt::Slips;
use super::rules::{Lift, Rule, Rules};
use crate::notation::{Diagnostic, Pattern, Positions, Span, quote};

/// What the rules say of a head of one category.
#[derive(Default)]
pub(super) struct Head<'r> {
    pub orders: Vec<&'r Pattern<u32>>,
    pub subcats: Vec<&'r [u32]>,
    /// The categories of its syntactic dependents, and those for which its order rules have a place.
    pub takes: BTreeSet<u32>,
    places: BTreeSet<u32>,
    /// The categories that may be lifted away from it, and to it.
    departures: BTreeSet<u32>,
    pub arrivals: BTreeSet<u32>,
    /// For each test that was asked about, the most dependents that pass it in one order rule. A treebank's grammar has
    /// thousands of subcat rules that ask the same of thousands of order rules.
    most_placed: RefCell<BTreeMap<u32, usize>>,
}

pub(super) struct Survey<'r> {
    rules: &'r Rules,
    slips: &'r Slips,
    /// By category.
    pub heads: Vec<Head<'r>>,
    pub warnings: Vec<Diagnostic>,
    /// The categories whose trouble a warning has explained.
    pub excused: BTreeSet<u32>,
}

impl<'r> Survey<'r> {
    pub fn new(rules: &'r Rules, slips: &'r Slips) -> Self {
        let heads = rules.categories.values().iter().map(|_| Head::default()).collect();
        let mut survey =
            Self { rules, slips, heads, warnings: Vec::new(), excused: slips.entries.iter().copied().collect() };
        for rule in &rules.orders {
            let places = survey.union(rule.body.symbols().into_iter().collect::<BTreeSet<_>>());
            survey.note(rule.head, |head| (head.orders.push(&rule.body), head.places.extend(&places)));
        }
        for rule in &rules.subcats {
            let takes = survey.union(&rule.body);
            survey.note(rule.head, |head| (head.subcats.push(&rule.body), head.takes.extend(&takes)));
        }
        for rule in &rules.modifiers {
            survey.note(rule.head, |head| head.takes.extend(&slips.members[rule.body as usize]));
        }
        for Rule { head, body, .. } in &rules.lifts {
            survey.note_lift(body.dependent, body.from, *head);
        }
        let faulty = (0..rules.tests.len() as u32).filter(|&test| slips.is_faulty[test as usize]);
        survey.excused.extend(survey.union(&Vec::from_iter(faulty)));
        survey.check_lifts();
        survey.check_dependents();
        survey.check_orders();
        survey
    }

    fn members(&self, test: u32) -> &'r [u32] {
        &self.slips.members[test as usize]
    }

    fn union<'t>(&self, tests: impl IntoIterator<Item = &'t u32>) -> BTreeSet<u32> {
        tests.into_iter().flat_map(|&test| self.members(test)).copied().collect()
    }

    /// Whether one of `categories` passes `test`.
    fn any_passes(&self, test: u32, categories: &BTreeSet<u32>) -> bool {
        self.members(test).iter().any(|category| categories.contains(category))
    }

    /// Whether the tests have members, and no slips.
    fn are_sound(&self, tests: &[u32]) -> bool {
        tests.iter().all(|&test| !self.slips.is_faulty[test as usize] && !self.members(test).is_empty())
    }

    fn note<T>(&mut self, test: u32, mut change: impl FnMut(&mut Head<'r>) -> T) {
        self.members(test).iter().for_each(|&head| _ = change(&mut self.heads[head as usize]));
    }

    fn note_lift(&mut self, dependent: u32, from: u32, to: u32) {
        let lifted = self.members(dependent);
        self.note(from, |head| head.departures.extend(lifted));
        self.note(to, |head| head.arrivals.extend(lifted));
    }

    /// A test as its rule spells it, but for variables.
    fn written(&self, test: u32) -> String {
        let own = &self.rules.tests[test];
        if (test as usize) < self.rules.written_tests { own.to_string() } else { quote(&own.name).into_owned() }
    }

    /// A rule with variables is at fault only if all its instances are.
    fn check_lifts(&mut self) {
        let mut by_line = BTreeMap::<Span, Vec<&Rule<Lift>>>::new();
        self.rules.lifts.iter().for_each(|rule| by_line.entry(rule.span).or_default().push(rule));
        for (span, instances) in by_line {
            let Some(faults) = instances.iter().map(|rule| self.lift_fault(rule)).collect::<Option<Vec<_>>>() else {
                continue;
            };
            let (cause, help) = faults[0].clone();
            let mut warning =
                Diagnostic::new(span, format!("this `lift` can never apply, since {cause}")).with_help(help);
            for &&Rule { head, ref body, .. } in &instances {
                self.excused.extend(self.members(body.dependent));
                if self.path_fault(body.dependent, head, &body.via.reversed(), body.from).is_none() {
                    let (from, to) = (self.written(head), self.written(body.from));
                    warning.help =
                        Some(format!("did you mean `from {from} to {to}`? The source is the syntactic governor"));
                    self.note_lift(body.dependent, head, body.from);
                }
            }
            self.warnings.push(warning);
        }
    }

    fn lift_fault(&self, Rule { head, body, .. }: &Rule<Lift>) -> Option<(String, String)> {
        if body.tests().into_iter().chain([head]).any(|&test| self.slips.is_faulty[test as usize]) {
            return None;
        }
        self.path_fault(body.dependent, body.from, &body.via, *head)
    }

    /// Why no word can be lifted in this way, and what would help.
    fn path_fault(&self, dependent: u32, from: u32, via: &Pattern<u32>, to: u32) -> Option<(String, String)> {
        let [lifted, source, target] = [dependent, from, to].map(|test| self.written(test));
        let head = |category: u32| &self.heads[category as usize];
        let sources = self.members(from).iter().filter(|&&source| self.any_passes(dependent, &head(source).takes));
        let mut pending: Vec<(u32, u32)> = sources.map(|&source| (0, source)).collect();
        let targets: Vec<_> =
            self.members(to).iter().filter(|&&to| self.any_passes(dependent, &head(to).places)).collect();
        if pending.is_empty() {
            let help =
                format!("add `modify {source} -> {lifted}`, or name `{lifted}` in a `subcat` rule of `{source}`");
            return Some((format!("its source takes no such dependent: no rule gives `{source}` a `{lifted}`"), help));
        } else if targets.is_empty() {
            let help = format!(
                "a lifted word stands among the dependents of its target, so `order {target}` needs `{lifted}?`"
            );
            return Some((format!("no `order` rule of its target `{target}` has a place for `{lifted}`"), help));
        }
        let (path, mut seen) = (Positions::new(via), BTreeSet::new());
        while let Some((state, below)) = pending.pop() {
            // A word with no place at all has a warning of its own.
            let is_placed = self.heads.iter().any(|head| head.places.contains(&below));
            let holds = |above: u32| !is_placed || head(above).places.contains(&below);
            if path.is_final[state as usize] && targets.iter().any(|&&target| holds(target)) {
                return None;
            }
            for &next in &path.follow[state as usize] {
                let above = path.labels[next as usize].iter().flat_map(|&test| self.members(test));
                pending.extend(above.map(|&above| (next, above)).filter(|&step| holds(step.1) && seen.insert(step)));
            }
        }
        let how = if via.symbols().is_empty() { "directly under" } else { "by way of `via` under" };
        let help = "`via (…)` names the words strictly between the source and the target, read upward";
        Some((format!("no `order` rule puts its source `{source}` {how} its target `{target}`"), help.into()))
    }

    /// How many dependents that pass `test` a head can place, if it cannot place or lift all so many as are `wanted`.
    fn shortage(&self, head: u32, test: u32, wanted: usize) -> Option<usize> {
        let head = &self.heads[head as usize];
        if self.any_passes(test, &head.departures) || wanted == 1 && self.any_passes(test, &head.places) {
            return None;
        }
        let places = *head.most_placed.borrow_mut().entry(test).or_insert_with(|| {
            let members = self.union([&test]);
            head.orders.iter().map(|order| most(order, &|&place| self.any_passes(place, &members))).max().unwrap_or(0)
        });
        (places < wanted).then_some(places)
    }

    fn check_dependents(&mut self) {
        let count = |body: &[u32], test: u32| body.iter().filter(|&&other| other == test).count();
        let subcats = self.rules.subcats.iter().map(|rule| (rule.span, rule.head, &rule.body[..], true));
        let modifiers =
            self.rules.modifiers.iter().map(|rule| (rule.span, rule.head, std::slice::from_ref(&rule.body), false));
        // For each dependent as written: whether some head can place it, and the heads that cannot.
        let mut dependents = BTreeMap::<_, (bool, Vec<_>)>::new();
        for (span, head, body, is_needed) in subcats.chain(modifiers) {
            for &test in body.iter().filter(|&&test| self.are_sound(&[head, test])) {
                let (is_placed, failures) = dependents.entry((span, self.written(test), is_needed)).or_default();
                for &head in self.members(head) {
                    match self.shortage(head, test, count(body, test)) {
                        Some(places) => failures.push((head, test, count(body, test), places)),
                        None => *is_placed = true,
                    }
                }
            }
        }
        let (mut told, mut excused) = (BTreeSet::new(), Vec::new());
        for ((span, written, is_needed), (is_placed, failures)) in dependents {
            let is_stuck = |head: u32| {
                let fails =
                    |body: &&[u32]| body.iter().any(|&test| self.shortage(head, test, count(body, test)).is_some());
                is_needed && self.heads[head as usize].subcats.iter().all(fails)
            };
            let mut failures = failures.into_iter().filter(|failure| !is_placed || is_stuck(failure.0)).peekable();
            let Some(&(head, test, wanted, places)) = failures.peek() else { continue };
            failures.for_each(|(head, test, ..)| excused.extend(self.members(test).iter().chain([&head])));
            let (whole, own) = (&self.rules.categories[head], &self.heads[head as usize]);
            let name_of = |category: &u32| &self.rules.categories[*category].name;
            let has_place =
                |head: &Head| head.places.iter().any(|place| *name_of(place) == self.rules.tests[test].name);
            let mut alike = (0..).zip(&self.heads).filter(|(other, _)| *name_of(other) == whole.name);
            let is_common = alike.all(|(_, other)| other.orders == own.orders);
            let head = if is_common { quote(&whole.name).into_owned() } else { whole.to_string() };
            let dependent = if has_place(own) { written } else { quote(&self.rules.tests[test].name).into_owned() };
            let verb = if is_needed { "needs" } else { "may take" };
            let warning = if own.orders.is_empty() {
                Diagnostic::new(span, format!("`{head}` {verb} a `{dependent}`, and has no `order` rule to place it"))
                    .with_help(format!(
                        "without one it stands alone; `order {head} ({dependent} #)` puts `{dependent}` before it"
                    ))
            } else if places == 0 {
                Diagnostic::new(
                    span,
                    format!("`{head}` {verb} a `{dependent}`, and none of its `order` rules has a place for it"),
                )
            } else {
                Diagnostic::new(
                    span,
                    format!("`{head}` needs {wanted} of `{dependent}`, and its `order` rules can place only {places}"),
                )
            };
            self.warnings.extend(told.insert(warning.message.clone()).then_some(warning));
        }
        self.excused.extend::<Vec<u32>>(excused);
    }

    fn check_orders(&mut self) {
        let allowed: Vec<_> = self.heads.iter().map(|head| &head.takes | &head.arrivals).collect();
        let anywhere: BTreeSet<u32> = allowed.iter().flatten().copied().collect();
        let mut by_line = BTreeMap::<Span, Vec<&Rule<Pattern<u32>>>>::new();
        self.rules.orders.iter().for_each(|rule| by_line.entry(rule.span).or_default().push(rule));
        for (span, instances) in by_line {
            let first = instances[0];
            let places: BTreeSet<u32> = instances.iter().flat_map(|rule| rule.body.symbols()).copied().collect();
            if !self.are_sound(&[first.head]) || places.iter().any(|&test| self.slips.is_faulty[test as usize]) {
                continue;
            }
            let fills = |head: u32, test: u32| self.any_passes(test, &allowed[head as usize]);
            let is_used = |rule: &&Rule<Pattern<u32>>| {
                self.members(rule.head).iter().any(|&head| rule.body.has_path(&|&test| fills(head, test)))
            };
            let (test, effect) = if instances.iter().any(is_used) {
                let is_idle = |&test: &u32| {
                    !self.members(test).is_empty()
                        && !self.any_passes(test, &anywhere)
                        && !self.any_passes(test, &self.excused)
                };
                let written = |test: &u32| (*test as usize) < self.rules.written_tests;
                (places.iter().copied().filter(written).find(is_idle), "has a place for")
            } else {
                let empty =
                    first.body.symbols().into_iter().copied().filter(|&test| !fills(self.members(first.head)[0], test));
                let test = empty.min_by_key(|&test| first.body.has_path(&|&other| other != test));
                self.excused.extend(self.union(instances.iter().map(|rule| &rule.head)));
                (test, "needs")
            };
            let Some(test) = test else { continue };
            let (head, dependent) = (self.written(first.head), self.written(test));
            let message = format!("this order {effect} a `{dependent}`, which no subcat, modify or lift rule allows");
            self.warnings
                .push(Diagnostic::new(span, message).with_help(format!("`modify {head} -> {dependent}` would")));
            self.excused.extend(self.members(test));
        }
    }
}

/// At least the most symbols that pass `test` on any path.
fn most(pattern: &Pattern<u32>, test: &impl Fn(&u32) -> bool) -> usize {
    let parts = pattern.parts().iter().map(|part| most(part, test));
    match pattern {
        Pattern::Symbol(symbol) => usize::from(test(symbol)),
        Pattern::Sequence(_) => parts.fold(0, usize::saturating_add),
        Pattern::Choice(_) | Pattern::Optional(_) => parts.max().unwrap_or(0),
        _ => parts.max().unwrap_or(0).saturating_mul(usize::MAX),
    }
}
