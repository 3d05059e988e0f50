//! Writes the sides of a [`Ladder`] as named patterns.
//!
//! A state of a Markov rung is a name, such as `@VERB.right.NOUN` for all that may lie beyond a `NOUN` to the right of
//! a `VERB`. So the right side recurses at its right end, and the left side at its left end.

use std::collections::{BTreeMap, BTreeSet};

use super::ladder::{Automaton, Ladder, Side, Sister};
use super::lifted::Lifted;
use super::{Generalize, Settings};
use crate::notation::{Fresh, quote, wrapped};

/// Part of one side of a head.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Stretch<'a> {
    pub category: &'a str,
    pub side: Side,
    /// The sister beyond which it begins, or else it begins at the head.
    pub after: Option<Sister<'a>>,
    /// The sister before which it ends, or else it runs to the end of the side. Only `sides` heeds which sister that is.
    pub before: Option<Sister<'a>>,
}

/// The states of one side's automaton that a name stands for, and whether it may stop in any state that can go on.
type Start<'a> = (&'a str, Side, Vec<usize>, bool);

pub(crate) struct NamedSides<'l, 'a> {
    ladder: &'l Ladder<'a>,
    /// A sister in the formalism's notation.
    spell: &'l dyn Fn(&Sister<'a>) -> String,
    automata: BTreeMap<(&'a str, Side), Automaton<'a>>,
    fresh: Fresh,
    starts: BTreeMap<Start<'a>, String>,
    /// The names among `starts` whose definitions are still to be written.
    pending: Vec<(Start<'a>, String)>,
    /// The names of bodies that use no name, by category and side.
    bodies: BTreeMap<(&'a str, Side, String), String>,
    /// The lines that [`Self::definitions`] has not yet given out.
    lines: BTreeSet<String>,
}

impl<'l, 'a> NamedSides<'l, 'a> {
    pub fn new(ladder: &'l Ladder<'a>, spell: &'l dyn Fn(&Sister<'a>) -> String) -> Self {
        let sides = ladder.categories().flat_map(|category| Side::BOTH.map(|side| (category, side)));
        let automata = sides.map(|(category, side)| ((category, side), ladder.automaton(category, side))).collect();
        let (fresh, starts, pending, bodies, lines) = Default::default();
        Self { ladder, spell, automata, fresh, starts, pending, bodies, lines }
    }

    /// Both whole sides of a category, as by [`Self::stretch`].
    pub fn sides(&mut self, category: &'a str) -> Option<[String; 2]> {
        if Side::BOTH.iter().any(|&side| self.automata[&(category, side)].states.is_empty()) {
            return None;
        }
        let [left, right] = Side::BOTH.map(|side| self.stretch(Stretch { category, side, after: None, before: None }));
        Some([left?, right?])
    }

    /// The name of what may stand in a stretch. It is empty if only the empty sequence may, and `None` if not even that.
    pub fn stretch(&mut self, stretch: Stretch<'a>) -> Option<String> {
        let Stretch { category, side, after, before } = stretch;
        let states = &self.automata[&(category, side)].states;
        let beyond = |sister| states.iter().filter_map(move |state| Some(state.next.get(&sister)?.target));
        let first: BTreeSet<usize> = after.map_or(BTreeSet::from([0]), |sister| beyond(sister).collect());
        if states.is_empty() || first.is_empty() || before.is_some_and(|sister| beyond(sister).next().is_none()) {
            return None;
        }
        match self.ladder.rung {
            Generalize::Sides => self.seen(stretch),
            Generalize::Markov0 => Some(self.any_order(stretch)),
            _ => {
                let can_go_on = |&state: &usize| before.is_none() || !states[state].next.is_empty();
                let first: Vec<usize> = first.into_iter().filter(can_go_on).collect();
                (!first.is_empty()).then(|| self.name((category, side, first, before.is_some())))
            }
        }
    }

    /// A name of `category`'s for the sequence of `parts`, or the empty string if there are none.
    pub fn other(&mut self, category: &str, suffix: &str, parts: &[String]) -> String {
        if parts.is_empty() {
            return String::new();
        }
        let name = format!("@{}", quote(&self.fresh.name(&format!("{category}.{suffix}"))));
        self.lines.insert(format!("{name} = {}\n", list(parts, " ")));
        name
    }

    /// The lines that define the names given out since the last call, sorted.
    pub fn definitions(&mut self) -> String {
        while let Some((start, name)) = self.pending.pop() {
            let alternatives = self.alternatives(start);
            self.lines.insert(format!("{name} = {}\n", list(&alternatives, " | ")));
        }
        std::mem::take(&mut self.lines).into_iter().collect()
    }

    /// At `sides`: each sequence that was seen in the stretch.
    fn seen(&mut self, stretch: Stretch<'a>) -> Option<String> {
        let mut seen = BTreeSet::new();
        for (sisters, _) in self.ladder.sequences(stretch.category, stretch.side) {
            let places = |sister| (0..sisters.len()).filter(move |&at| sisters[at] == sister);
            let starts = stretch.after.map_or(vec![0], |sister| places(sister).map(|at| at + 1).collect());
            let ends = stretch.before.map_or(vec![sisters.len()], |sister| places(sister).collect());
            seen.extend(starts.iter().flat_map(|&start| ends.iter().filter_map(move |&end| sisters.get(start..end))));
        }
        let write = |sisters: &&[Sister<'a>]| outward(stretch.side, sisters.iter().map(self.spell).collect());
        let alternatives: Vec<String> = seen.iter().map(write).collect();
        let bounds = [("after", stretch.after), ("before", stretch.before)];
        let suffix =
            bounds.map(|(word, sister)| sister.map_or(String::new(), |sister| format!(".{word}.{}", sister.name())));
        (!seen.is_empty()).then(|| self.define(stretch, &suffix.concat(), list(&alternatives, " | ")))
    }

    /// At `markov0`: the sisters of the side under `*`, or under `+` if the whole side was never empty.
    fn any_order(&mut self, stretch: Stretch<'a>) -> String {
        let first = &self.automata[&(stretch.category, stretch.side)].states[0];
        let sisters: Vec<String> = first.next.keys().map(self.spell).collect();
        let is_whole = stretch.after.is_none() && stretch.before.is_none();
        let mark = if is_whole && first.stops == 0 { '+' } else { '*' };
        let body = match &sisters[..] {
            [] => return String::new(),
            [only] => format!("{only}{mark}"),
            _ => format!("{}{mark}", wrapped(['(', ')'], " | ", &sisters)),
        };
        self.define(stretch, if is_whole { "" } else { ".gap" }, body)
    }

    fn define(&mut self, Stretch { category, side, .. }: Stretch<'a>, suffix: &str, body: String) -> String {
        if body == "()" {
            return String::new();
        }
        let name = self.bodies.entry((category, side, body)).or_insert_with_key(|(_, _, body)| {
            let name = format!("@{}", quote(&self.fresh.name(&format!("{category}.{}{suffix}", side.name()))));
            self.lines.insert(format!("{name} = {body}\n"));
            name
        });
        name.clone()
    }

    /// At a Markov rung: the name of what may follow any of some states, or the empty string if nothing may.
    fn name(&mut self, start: Start<'a>) -> String {
        let (category, side, ref members, is_gap) = start;
        let states = &self.automata[&(category, side)].states;
        let mut targets = members.iter().flat_map(|&state| states[state].next.values());
        if !targets.any(|to| !is_gap || !states[to.target].next.is_empty()) {
            return String::new();
        } else if let Some(name) = self.starts.get(&start) {
            return name.clone();
        }
        let suffix = match states[members[0]].history.last() {
            Some(Some(sister)) if members.len() > 1 => format!(".after.{}", sister.name()),
            _ => states[members[0]].suffix(|category| category),
        };
        let wanted = format!("{category}.{}{}{suffix}", side.name(), if is_gap { ".gap" } else { "" });
        let name = format!("@{}", quote(&self.fresh.name(&wanted)));
        self.starts.insert(start.clone(), name.clone());
        self.pending.push((start, name.clone()));
        name
    }

    fn alternatives(&mut self, (category, side, members, is_gap): Start<'a>) -> Vec<String> {
        let states = &self.automata[&(category, side)].states;
        let may_stop = is_gap || members.iter().any(|&state| states[state].stops > 0);
        // The members end in the same sister, so the next sister takes them all to one state.
        let next = members.iter().flat_map(|&state| &states[state].next).map(|(&sister, to)| (sister, to.target));
        let next: BTreeSet<_> = next.filter(|&(_, target)| !is_gap || !states[target].next.is_empty()).collect();
        let mut alternatives = Vec::from_iter(may_stop.then(|| "()".to_owned()));
        for (sister, target) in next {
            let beyond = self.name((category, side, vec![target], is_gap));
            alternatives.push(outward(side, vec![(self.spell)(&sister), beyond]));
        }
        alternatives
    }
}

/// For each category of `trees`, the line that `rule` makes of its name and its pattern, and then the named patterns.
pub(crate) fn plain_rules(trees: &[Lifted], settings: &Settings, rule: impl Fn(&str, &str) -> String) -> String {
    let ladder = Ladder::new(trees, Sister::plain, settings);
    let spell = |sister: &Sister| quote(sister.category).into_owned();
    let (mut named, mut paragraphs) = (NamedSides::new(&ladder, &spell), Vec::new());
    for category in ladder.categories() {
        if let Some([left, right]) = named.sides(category) {
            let pattern = format!("({})", spaced([&*left, "#", &right]));
            paragraphs.push(rule(&quote(category), &pattern) + &named.definitions());
        }
    }
    paragraphs.join("\n")
}

/// `parts`, which are given from the head outward, as a sequence in the order of the sentence.
fn outward(side: Side, mut parts: Vec<String>) -> String {
    if side == Side::Left {
        parts.reverse();
    }
    if parts.is_empty() { "()".into() } else { spaced(parts.iter().map(String::as_str)) }
}

/// Those of `parts` that are not empty, with spaces between them.
pub(crate) fn spaced<'p>(parts: impl IntoIterator<Item = &'p str>) -> String {
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" ")
}

/// The body of a definition. It needs brackets only to run over several lines.
fn list(items: &[String], between: &str) -> String {
    Some(wrapped(['(', ')'], between, items)).filter(|text| text.contains('\n')).unwrap_or_else(|| items.join(between))
}
