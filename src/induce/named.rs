//! Writes the sides of a [`Ladder`] as named patterns.
//!
//! A state of a Markov rung is a name, such as `@VERB.right.NOUN` for all that may lie beyond a `NOUN` to the right of
//! a `VERB`. So the right side recurses at its right end, and the left side at its left end.

use std::collections::{BTreeMap, BTreeSet};

use super::automaton::{Automaton, Side, Sister};
use super::ladder::Ladder;
use super::lifted::Lifted;
use super::settings::{Generalize, Settings};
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
        let automaton = &self.automata[&(category, side)];
        let (states, first) = (&automaton.states, after.map_or(vec![0], |sister| automaton.beyond(sister)));
        if states.is_empty() || first.is_empty() || before.is_some_and(|sister| automaton.beyond(sister).is_empty()) {
            return None;
        }
        match self.ladder.settings.generalize {
            Generalize::Sides if !self.ladder.settings.smooth => self.seen(stretch),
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
        let (settings, mut seen, mut total) = (self.ladder.settings, BTreeMap::<_, usize>::new(), 0);
        for (sisters, count) in self.ladder.sequences(stretch.category, stretch.side) {
            let places = |sister| (0..sisters.len()).filter(move |&at| sisters[at] == sister);
            let starts = stretch.after.map_or(vec![0], |sister| places(sister).map(|at| at + 1).collect());
            let ends = stretch.before.map_or(vec![sisters.len()], |sister| places(sister).collect());
            for part in starts.iter().flat_map(|&start| ends.iter().filter_map(move |&end| sisters.get(start..end))) {
                *seen.entry(part).or_default() += count;
                total += count;
            }
        }
        seen.retain(|_, count| *count >= settings.min_count);
        let write = |(sisters, &count): (&&[Sister<'a>], &usize)| {
            outward(stretch.side, sisters.iter().map(self.spell).collect())
                + &settings.weight(count as f64 / total as f64)
        };
        let alternatives: Vec<String> = seen.iter().map(write).collect();
        let bounds = [("after", stretch.after), ("before", stretch.before)];
        let suffix =
            bounds.map(|(word, sister)| sister.map_or(String::new(), |sister| format!(".{word}.{}", sister.name())));
        (!seen.is_empty()).then(|| self.define(stretch, &suffix.concat(), list(&alternatives, " | ")))
    }

    /// At `markov0`: the sisters of the side under `*`, or under `+` if the whole side was never empty.
    fn any_order(&mut self, stretch: Stretch<'a>) -> String {
        let (states, settings) = (&self.automata[&(stretch.category, stretch.side)].states, self.ladder.settings);
        let later = &states[states.len() - 1];
        let sisters: Vec<String> =
            later.next.iter().map(|(sister, to)| (self.spell)(sister) + &settings.weight(to.weight)).collect();
        let is_whole = stretch.after.is_none() && stretch.before.is_none();
        let mark = match stretch.before {
            _ if is_whole && states[0].stop == 0.0 => format!("+{}", settings.weight(later.stop / (1.0 - later.stop))),
            None => format!("*{}", settings.weight(later.stop)),
            Some(_) => "*".into(),
        };
        let body = match &sisters[..] {
            [] => return String::new(),
            [only] if !settings.weights => format!("{only}{mark}"),
            _ => format!("{}{mark}", wrapped(['(', ')'], " | ", &sisters)),
        };
        self.define(
            stretch,
            if is_whole {
                ""
            } else if stretch.before.is_some() {
                ".gap"
            } else {
                ".rest"
            },
            body,
        )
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
        let settings = self.ladder.settings;
        // The members end in the same sister, so the next sister takes them all to one state.
        let visits: usize = members.iter().map(|&state| states[state].visits).sum();
        let (mut stop, mut next) = (0.0, BTreeMap::<_, f64>::new());
        for state in members.iter().map(|&state| &states[state]) {
            let share = if members.len() == 1 { 1.0 } else { state.visits as f64 / visits as f64 };
            stop += share * state.stop;
            state
                .next
                .iter()
                .for_each(|(&sister, to)| *next.entry((sister, to.target)).or_default() += share * to.weight);
        }
        next.retain(|&(_, target), _| !is_gap || !states[target].next.is_empty());
        // Where several alternatives match, the greatest weight counts. So the back-off may repeat those that are kept.
        let backoff = states[members[0]].backoff;
        if let Some(backoff) = backoff {
            let general = &states[backoff.target];
            let was_seen = |own: f64, general: f64| own > backoff.weight * general * (1.0 + 1e-9);
            next.retain(|(sister, _), weight| was_seen(*weight, general.next[sister].weight));
            if !was_seen(stop, general.stop) {
                stop = 0.0;
            }
        }
        let stop = if is_gap { 1.0 } else { stop };
        let mut alternatives = Vec::from_iter((stop > 0.0).then(|| format!("(){}", settings.weight(stop))));
        for ((sister, target), weight) in next {
            let beyond = self.name((category, side, vec![target], is_gap));
            alternatives.push(outward(side, vec![(self.spell)(&sister) + &settings.weight(weight), beyond]));
        }
        alternatives.extend(
            backoff.map(|to| self.name((category, side, vec![to.target], is_gap)) + &settings.weight(to.weight)),
        );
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
