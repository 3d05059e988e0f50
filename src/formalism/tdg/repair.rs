//! What a `tdg` lacks for one word of a tree. A lifted word is an indexed `VISITOR`, with a trace under its governor.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::induce::EQUAL_TRIPLES;
use super::rules::{Role, Rules, Slot, VISITOR};
use crate::grammar::{Vocabulary, WordId};
use crate::induce::automaton::Side;
use crate::induce::named::spaced;
use crate::notation::{Diagnostic, Directives, Source, quote};
use crate::repair::{
    Candidate, Item, Judge, Matcher, Need, Plan, Reading, Repairer, Site, Spelt, Stretch, Text, Wording,
};

/// A relation and a category.
type Named = (String, String);

struct Tdg {
    rules: Rules,
    text: Text,
    matchers: Vec<Matcher<Slot>>,
    /// The relations that the rules give each category, with how often to the left of the head and to its right.
    relations: FxHashMap<u32, FxHashMap<u32, [usize; 2]>>,
    /// The category of each `VISITOR` of the rules, with the role of its trace.
    visitors: Vec<(u32, Role)>,
    /// Whether its rules come from the categories of a treebank, and so have one relation and wordless traces.
    is_by_category: bool,
}

pub(in crate::formalism) fn repairer(source: &Source) -> Result<Box<dyn Repairer>, Diagnostic> {
    let rules = super::notation::read(source)?;
    let (mut relations, mut visitors) = (FxHashMap::<_, FxHashMap<_, [usize; 2]>>::default(), Vec::new());
    for rule in &rules.rules {
        let parts = rule.pattern.parts();
        let head = parts.iter().position(|part| part.heads() != Some(0)).unwrap_or(0);
        let slots = rule.pattern.symbols();
        for (place, part) in parts.iter().enumerate() {
            for Slot { role, .. } in part.symbols().into_iter().filter(|slot| !rules.is_displaced(slot)) {
                relations.entry(role.category).or_default().entry(role.relation).or_default()
                    [usize::from(place > head)] += 1;
            }
        }
        for triple in slots.iter().flat_map(|slot| &slot.triples) {
            let filler = slots.iter().find(|slot| slot.index == Some(triple.index) && rules.is_displaced(slot));
            visitors.extend(filler.map(|slot| (slot.role.category, triple.role)));
        }
    }
    visitors.sort_unstable();
    visitors.dedup();
    // A trace that no rule has a place for tells the relation of a rule that is missing.
    for (_, role) in &visitors {
        relations.entry(role.category).or_default().entry(role.relation).or_insert([usize::MAX; 2]);
    }
    let is_by_category = rules.categories.iter().any(|name| name.ends_with(".trace"))
        || rules.relations.iter().filter(|&relation| relation != VISITOR).eq(["dep"]);
    let matchers = rules.rules.iter().map(|rule| Matcher::new(rule.pattern.clone())).collect();
    Ok(Box::new(Tdg { text: Text::new(source)?, matchers, relations, visitors, is_by_category, rules }))
}

/// What the slot of a dependent must have: its index, and its triples with their roles.
struct Marks<'m> {
    index: Option<u32>,
    triples: Vec<(u32, &'m Named)>,
}

fn write_role((relation, category): &Named) -> String {
    format!("{}, {}", quote(relation), quote(category))
}

impl Tdg {
    fn named(&self, role: Role) -> Named {
        (self.rules.relations[role.relation].clone(), self.rules.categories[role.category].clone())
    }

    fn is(&self, role: Role, (relation, category): &Named) -> bool {
        self.rules.categories[role.category] == *category && self.rules.relations[role.relation] == *relation
    }

    fn candidates<'c>(&'c self, site: &Site<'c, Self>) -> Vec<(&'c str, Candidate)> {
        let own = site.id().into_iter().flat_map(|word| self.rules.rules_of(word));
        let mut own: Vec<u32> = own.map(|&rule| self.rules.rules[rule as usize].category).collect();
        own.dedup();
        site.named_candidates(
            own.into_iter().map(|own| self.rules.categories[own].as_str()),
            self.rules.categories.iter(),
        )
    }

    /// The treebank's relation for a word, unless the grammar has other names for relations.
    fn relation(&self, site: &Site<Self>, word: usize, category: &str) -> String {
        let given = &*site.tree().relations[word];
        let side = usize::from(word > site.plan.lifted.syntactic_governor(word));
        let known = self.rules.categories.get(category).and_then(|category| self.relations.get(&category));
        let usual =
            known.and_then(|known| known.iter().max_by_key(|(relation, counts)| (counts[side], Reverse(**relation))));
        let is_known = |relation: &str| self.rules.relations.get(relation).is_some();
        let shares_names = site.tree().relations.iter().any(|relation| &**relation != "dep" && is_known(relation));
        match usual {
            Some((&usual, _)) if self.is_by_category || !shares_names => self.rules.relations[usual].clone(),
            None if self.is_by_category && !shares_names || given == "_" => "dep".into(),
            _ => given.into(),
        }
    }

    /// Where a new rule has the trace of `word`: on that word's side, as `induce` puts it, or in a grammar written by hand
    /// on the usual side of its role.
    fn place(&self, site: &Site<Self>, (relation, category): &Named, word: usize) -> usize {
        let counts =
            || self.relations.get(&self.rules.categories.get(category)?)?.get(&self.rules.relations.get(relation)?);
        match counts().filter(|_| site.tag().is_none()) {
            Some([left, right]) if left > right => word.min(site.word.saturating_sub(1)),
            Some(_) => word.max(site.word),
            None => word,
        }
    }

    fn marks<'m>(&self, site: &Site<'m, Self>) -> Vec<Marks<'m>> {
        let mut marks: Vec<Marks> =
            site.dependents.iter().map(|_| Marks { index: None, triples: Vec::new() }).collect();
        let visitors = site
            .dependents
            .iter()
            .enumerate()
            .filter_map(|(at, word)| Some((at, word.word, site.plan.arcs[word.word].as_ref()?)));
        for (index, (place, visitor, role)) in (0..).zip(visitors) {
            marks[place].index = Some(index);
            let carrier = site.plan.lifted.path(visitor).last();
            let carrier = site.dependents.iter().position(|word| Some(word.word) == carrier);
            carrier.into_iter().for_each(|carrier| marks[carrier].triples.push((index, role)));
        }
        marks
    }

    fn fills<'f>(&'f self, site: &'f Site<Self>, marks: &'f [Marks]) -> impl Fn(&Slot, Item) -> bool + 'f {
        let traces: Vec<&Named> = site.departures().map(|(role, _)| role).collect();
        move |slot, item| match item {
            Item::Trace(trace) => slot.index.is_none() && slot.triples.is_empty() && self.is(slot.role, traces[trace]),
            Item::Dependent(at) => {
                let Marks { index, triples } = &marks[at];
                let has = |&(index, role): &(u32, &Named)| {
                    slot.triples.iter().any(|own| own.index == index && self.is(own.role, role))
                };
                self.rules.categories[slot.role.category] == site.dependents[at].label
                    && slot.index == *index
                    && self.rules.is_displaced(slot) == index.is_some()
                    && slot.triples.len() == triples.len()
                    && triples.iter().all(has)
            }
        }
    }

    fn rules_of(&self, word: Option<WordId>, category: &str) -> impl Iterator<Item = usize> + use<'_> {
        let category = self.rules.categories.get(category);
        let own = word.into_iter().flat_map(|word| self.rules.rules_of(word)).map(|&rule| rule as usize);
        own.filter(move |&rule| Some(self.rules.rules[rule].category) == category)
    }

    fn slot(&self, site: &Site<Self>, at: usize, Marks { index, triples }: &Marks) -> String {
        let (word, category) = (site.dependents[at].word, &site.dependents[at].label);
        let mut slot = match index {
            Some(index) => format!("{VISITOR}, {}, u{}", quote(category), index + 1),
            None => write_role(&(self.relation(site, word, category), category.clone())),
        };
        if !triples.is_empty() {
            let triples: Vec<_> =
                triples.iter().map(|(index, role)| format!("<u{}, {}>", index + 1, write_role(role))).collect();
            slot += &format!(", {{{}}}", triples.join(", "));
        }
        format!("<{slot}>")
    }

    /// The rule for a word, with a stretch before, between and after its dependents with indices and triples.
    fn new_rule(&self, site: &Site<Self>, category: &str, marks: &[Marks]) -> Vec<Need> {
        let mut slots: Vec<(usize, Spelt, bool)> = Vec::new();
        for (at, (word, marks)) in site.dependents.iter().zip(marks).enumerate() {
            let spelt = Spelt { symbol: self.slot(site, at, marks), name: word.label.clone() };
            slots.push((word.word, spelt, marks.index.is_some() || !marks.triples.is_empty()));
        }
        let traces =
            site.departures().map(|(role, word)| (self.place(site, role, word), format!("<{}>", write_role(role))));
        let mut after_head = String::new();
        if self.is_by_category {
            let mut traces: Vec<String> = traces.map(|(_, trace)| trace).collect();
            traces.sort_unstable();
            let name = format!("{category}.traces");
            after_head = self.text.optional_list(&name, &traces).unwrap_or_else(|| traces.join(" "));
        } else {
            slots.extend(traces.map(|(word, symbol)| (word, Spelt { symbol, name: String::new() }, true)));
            slots.sort_by_key(|slot| slot.0);
        }
        let (left, right) = slots.split_at(slots.partition_point(|slot| slot.0 < site.word));
        let (mut stretches, mut marked) = (Vec::new(), Vec::new());
        for (side, outward) in [(Side::Left, Vec::from_iter(left.iter().rev())), (Side::Right, Vec::from_iter(right))] {
            let mut stretch = Stretch { category, side, after: None, before: None, sisters: Vec::new() };
            for (_, spelt, is_marked) in outward {
                if *is_marked {
                    let next = Stretch { after: Some(&spelt.name), sisters: Vec::new(), ..stretch };
                    stretches.push(Stretch { before: Some(&spelt.name), ..std::mem::replace(&mut stretch, next) });
                    marked.push(spelt.symbol.as_str());
                } else {
                    stretch.sisters.push(spelt.clone());
                }
            }
            stretches.push(stretch);
            marked.push("");
        }
        let write = |parts: &[String]| {
            let mut all: Vec<&str> = parts.iter().zip(&marked).flat_map(|(part, slot)| [part.as_str(), slot]).collect();
            let right = all.split_off(2 * stretches.iter().filter(|stretch| stretch.side == Side::Left).count());
            format!("{}({})", quote(category), spaced(all.into_iter().rev().chain(["#", &after_head]).chain(right)))
        };
        self.text.holder(site, category).rule(&stretches, write)
    }
}

impl Judge for Tdg {
    type Label = String;
    /// The role of the trace.
    type Arc = Named;

    fn lexicon(&self) -> (&Vocabulary, Directives) {
        (&self.rules.vocabulary, self.rules.directives)
    }

    fn has_category(&self, tag: &str) -> bool {
        self.rules.categories.get(tag).is_some()
    }

    fn known_arcs(&self, site: &Site<Self>) -> Vec<Named> {
        let own = self.candidates(site);
        let is_own = |category: u32| {
            own.iter().any(|(own, how)| !how.is_new && !how.is_doubtful && *own == self.rules.categories[category])
        };
        let mut arcs: Vec<Named> =
            self.visitors.iter().filter(|(own, _)| is_own(*own)).map(|&(_, role)| self.named(role)).collect();
        // The role that `induce` would give it is tried first.
        if site.tag().is_some() && site.plan.lifted.is_lifted(site.word) {
            let usual = self.new_arcs(site).swap_remove(0);
            arcs.retain(|arc| *arc != usual);
            arcs.insert(0, usual);
        }
        arcs
    }

    fn new_arcs(&self, site: &Site<Self>) -> Vec<Named> {
        let mut own = self.candidates(site);
        own.sort_by_key(|(_, how)| (how.is_doubtful, how.is_new));
        let trace = if self.is_by_category { format!("{}.trace", own[0].0) } else { own[0].0.into() };
        let mut arcs = vec![(self.relation(site, site.word, own[0].0), trace)];
        // In a grammar written by hand, a trace fills a slot that its governor has anyway.
        if site.tag().is_none() {
            let governor = site.at(site.plan.lifted.syntactic_governor(site.word)).id();
            let rules = governor.into_iter().flat_map(|word| self.rules.rules_of(word));
            let slots = rules.flat_map(|&rule| self.rules.rules[rule as usize].pattern.symbols());
            arcs.extend(slots.map(|slot| self.named(slot.role)));
        }
        arcs
    }

    fn fault(&self, plan: &Plan<Self>) -> Option<&'static str> {
        let mut held = FxHashSet::default();
        let repeats = plan
            .long_arcs()
            .any(|(role, _, visitor)| plan.lifted.path(visitor).any(|holder| !held.insert((holder, role))));
        repeats.then_some(EQUAL_TRIPLES)
    }

    fn readings(&self, site: &Site<Self>) -> Vec<Reading<String>> {
        let marks = self.marks(site);
        let (fills, shape) = (self.fills(site, &marks), (site.place(), marks.len(), site.departures().count()));
        let reading = |(category, candidate): (&str, Candidate)| {
            let (entry, member) = self.text.holder(site, category).joins.unzip();
            let word = member.map_or(site.id(), |member| self.rules.vocabulary.listed(member));
            let mut needs = Vec::from_iter(entry);
            if !self.rules_of(word, category).any(|rule| self.matchers[rule].matches(shape, &fills)) {
                needs.extend(self.new_rule(site, category, &marks));
            }
            Reading { label: category.into(), needs, candidate }
        };
        self.candidates(site).into_iter().map(reading).collect()
    }

    fn root(&self, label: &String) -> Option<Vec<Need>> {
        Some(self.text.start(label, &self.rules.categories, &self.rules.starts))
    }

    fn misses(&self, site: &Site<Self>, label: &String) -> Vec<String> {
        if self.rules_of(site.id(), label).next().is_none() {
            return vec![format!("it has no rule as `{label}`")];
        }
        let (marks, traces) = (self.marks(site), Vec::from_iter(site.departures()));
        let symbol = |slot: &Slot| {
            let triples = slot
                .triples
                .iter()
                .map(|triple| format!(", {{<u{}, {}>}}", triple.index + 1, self.rules.write_role(triple.role)));
            let index = slot.index.map(|index| format!(", u{}", index + 1));
            format!("<{}{}>", self.rules.write_role(slot.role), index.into_iter().chain(triples).collect::<String>())
        };
        let item = |item: Item| match item {
            Item::Dependent(at) if marks[at].index.is_none() && marks[at].triples.is_empty() => site.describe(at),
            Item::Dependent(at) => (site.describe(at).0, self.slot(site, at, &marks[at])),
            Item::Trace(at) => {
                (format!("the trace of {}", site.name(traces[at].1)), format!("<{}>", write_role(traces[at].0)))
            }
        };
        let is_akin = |slot: &Slot, item: Item| matches!(item, Item::Dependent(at) if self.rules.categories[slot.role.category] == site.dependents[at].label);
        let (wording, fills) = (Wording { symbol: &symbol, item: &item, is_akin: &is_akin }, self.fills(site, &marks));
        let nearest = |rule: usize| {
            (
                self.rules.rules[rule].span,
                self.matchers[rule].nearest((site.place(), marks.len(), traces.len()), &fills, &wording),
            )
        };
        Vec::from_iter(self.text.nearest(self.rules_of(site.id(), label).map(nearest)))
    }
}
