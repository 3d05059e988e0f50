//! The lifting conditions of section 4, and the places of their dots.
//!
//! The paper takes features as short for simple categories, so an l-rule for `N` stands for one rule for each kind of
//! `N` that its syntactic governor can ask for. Kinds that no s- or m-rule tells apart make one condition.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::places::Places;
use crate::formalism::dotted::Dotted;
use crate::formalism::gdg::rules::Rules;

/// A place in [`Conditions::dotted`]: what a lift multiset holds.
pub(super) type DottedId = u32;

struct Condition {
    /// The number of its l-rule.
    rule: usize,
    /// A test of an s- or m-rule that the lifted word passes too.
    slot: u32,
    /// The categories that pass both tests, sorted.
    categories: Vec<u32>,
    /// Its dots as the word leaves its syntactic governor.
    first: Vec<DottedId>,
}

/// A condition with a dot.
struct Dot {
    condition: usize,
    /// The position of the path that stands before the dot.
    position: usize,
    /// The test of the next word up the path, and a dot after it.
    arcs: Vec<(u32, DottedId)>,
    /// Whether the next word up may be the linear governor. One dot of a condition has this, at most.
    is_at_end: bool,
}

#[derive(Default)]
pub(super) struct Conditions {
    conditions: Vec<Condition>,
    dotted: Vec<Dot>,
    /// For the test of a dependent in an s- or m-rule, the conditions under which it may be lifted.
    by_slot: FxHashMap<u32, Vec<usize>>,
    /// For each category, the dots at which a word of it may be linked to a linear governor.
    arrivals: Vec<Vec<DottedId>>,
    /// The paper's L: the number of conditions, times the most places that the dot of one can have.
    pub states: usize,
}

impl Conditions {
    pub fn new(rules: &Rules) -> Self {
        let mut all = Self { arrivals: vec![Vec::new(); rules.categories.len()], ..Self::default() };
        let (mut count, mut most_dots, slots) = (0, 0, slots(rules));
        for (rule, lift) in rules.lifts.iter().enumerate() {
            let (path, mut kinds) = (Places::new(&lift.body.via), FxHashMap::default());
            let governors = rules.members[lift.body.from as usize].iter();
            for slot in governors.flat_map(|&governor| &slots[governor as usize]).copied().collect::<BTreeSet<_>>() {
                let members = rules.members[slot as usize].iter().copied();
                let categories: Vec<u32> = members.filter(|&own| rules.passes(own, lift.body.dependent)).collect();
                if !categories.is_empty() {
                    let condition = *kinds
                        .entry(categories.clone())
                        .or_insert_with(|| all.add(Condition { rule, slot, categories, first: Vec::new() }, &path));
                    all.by_slot.entry(slot).or_default().push(condition);
                }
            }
            // A dot can stand before each category of the path, and on either side of the syntactic governor.
            (count, most_dots) = (count + kinds.len().max(1), most_dots.max(path.labels.len() + 1));
        }
        Self { states: count * most_dots, ..all }
    }

    /// Adds a condition with its dots, and gives its number.
    ///
    /// A dot is a place of `path`, and so stays before a starred category as in the paper. Where several places could
    /// end the path, a dot says instead which single arc comes next, or that none does. Either way one dot ends the
    /// path, so the words that wait to be linked are of no more kinds than the paper's bound has room for.
    fn add(&mut self, mut condition: Condition, path: &Places) -> usize {
        let (number, base) = (self.conditions.len(), self.dotted.len() as DottedId);
        let dot = |position, arcs, is_at_end| Dot { condition: number, position, arcs, is_at_end };
        if path.places.iter().filter(|place| place.is_final).count() <= 1 {
            for place in &path.places {
                let arcs = place.arcs.iter().filter_map(|&(test, next)| Some((test?, base + next)));
                self.dotted.push(dot(place.position, arcs.collect(), place.is_final));
            }
            condition.first = vec![base];
        } else {
            let arcs = Vec::from_iter(path.places.iter().flat_map(|place| &place.arcs).collect::<BTreeSet<_>>());
            let dots_at = |place: u32| {
                let place = &path.places[place as usize];
                let onward = place.arcs.iter().filter_map(|arc| arcs.binary_search(&arc).ok());
                onward.chain(place.is_final.then_some(arcs.len())).map(|at| base + at as DottedId)
            };
            for &arc @ &(test, next) in &arcs {
                let source = path.places.iter().rfind(|place| place.arcs.contains(arc));
                let onward = dots_at(next).filter_map(|next| Some((test?, next)));
                self.dotted.push(dot(source.map_or(0, |place| place.position), onward.collect(), false));
            }
            self.dotted.push(dot(path.labels.len() - 1, Vec::new(), true));
            condition.first = dots_at(0).collect();
        }
        let end = (base..self.dotted.len() as DottedId).find(|&dot| self.dotted[dot as usize].is_at_end);
        condition.categories.iter().for_each(|&category| self.arrivals[category as usize].extend(end));
        self.conditions.push(condition);
        number
    }

    /// The dots with which a dependent of `governor` that passes the test `slot` may be lifted away.
    pub fn departures(&self, rules: &Rules, governor: u32, slot: u32) -> impl Iterator<Item = DottedId> {
        let conditions = self.by_slot.get(&slot).into_iter().flatten().map(|&number| &self.conditions[number]);
        let applicable = conditions.filter(move |own| rules.passes(governor, rules.lifts[own.rule].body.from));
        applicable.flat_map(|condition| condition.first.iter().copied())
    }

    /// The dots that a word of `category` can be linked to, as a linear dependent of `head`.
    pub fn arrivals(&self, rules: &Rules, head: u32, category: u32) -> impl Iterator<Item = DottedId> {
        self.arrivals[category as usize].iter().copied().filter(move |&dot| self.ends_at(rules, dot, head))
    }

    /// Whether `head` can be the linear governor of the word that `dot` stands for.
    pub fn ends_at(&self, rules: &Rules, dot: DottedId, head: u32) -> bool {
        let dot = &self.dotted[dot as usize];
        dot.is_at_end && rules.passes(head, rules.lifts[self.conditions[dot.condition].rule].head)
    }

    /// Where the dot can be once the path has gone on through `head`.
    pub fn moved(&self, rules: &Rules, dot: DottedId, head: u32) -> BTreeSet<DottedId> {
        self.dotted[dot as usize].arcs.iter().filter(|arc| rules.passes(head, arc.0)).map(|arc| arc.1).collect()
    }

    /// In the form `LD ↑ SG w LG` of the paper's rule (1), with the dot.
    pub fn write(&self, rules: &Rules, dot: DottedId) -> String {
        let dot = &self.dotted[dot as usize];
        let condition = &self.conditions[dot.condition];
        let (lift, name) = (&rules.lifts[condition.rule], |test: u32| rules.tests[test].to_string());
        let mut dependent = name(lift.body.dependent);
        if condition.categories != rules.members[lift.body.dependent as usize] {
            dependent = format!("{dependent}&{}", name(condition.slot));
        }
        let labels = Places::new(&lift.body.via).labels;
        let path = Dotted::new(&lift.body.via, labels.len() - 1)
            .write(dot.position, |position| labels[position].map(name).unwrap_or_default());
        format!("{dependent} ↑ {} {path} {}", name(lift.body.from), name(lift.head))
    }
}

/// For each category, the tests of the dependents in its s- and m-rules.
fn slots(rules: &Rules) -> Vec<BTreeSet<u32>> {
    let mut slots = vec![BTreeSet::new(); rules.categories.len()];
    let arguments = rules.subcats.iter().map(|rule| (rule.head, &rule.body[..]));
    for (head, tests) in
        arguments.chain(rules.modifiers.iter().map(|rule| (rule.head, std::slice::from_ref(&rule.body))))
    {
        rules.members[head as usize].iter().for_each(|&category| slots[category as usize].extend(tests));
    }
    slots
}
