//! What a `cdg` lacks for one word of a tree. A word with a long arc is an anchor, or else has the value `ε`.

use std::fmt;
use std::sync::OnceLock;

use super::rules::{Category, Label, Rules, Side, Value};
use crate::formalism::valencies::Valency;
use crate::formalism::valencies::repair::{self, Potential, fitting, is_left, negative};
use crate::grammar::{Vocabulary, WordId};
use crate::notation::{Diagnostic, Directives, Pattern, Source, quote};
use crate::repair::{
    Candidate, Item, Judge, Matcher, Need, Plan, Reading, Repairer, Site, Spelt, Stretch, Text, Wording,
};

struct Cdg {
    rules: Rules,
    text: Text,
    /// For each category, its potential as it is written, sorted, and its arguments.
    categories: Vec<(Vec<String>, OnceLock<Matcher<Label>>)>,
    /// Whether a new category for a word with a long arc may have the value `ε`, and whether it may be an anchor.
    styles: [bool; 2],
}

pub(in crate::formalism) fn repairer(source: &Source) -> Result<Box<dyn Repairer>, Diagnostic> {
    let rules = super::notation::read(source)?;
    let all = rules.categories.values();
    let potential =
        |category: &Category| sorted(category.potential.iter().map(|own| own.write(&rules.valencies)).collect());
    let categories = all.iter().map(|category| (potential(category), OnceLock::new())).collect();
    let has_empty = all.iter().any(|category| category.value == Value::Empty);
    let is_host = |argument: &Pattern<Label>| argument.symbols().iter().any(|label| matches!(label, Label::Host(_)));
    let has_hosts = all.iter().any(|category| category.left.iter().chain(&category.right).any(is_host));
    let styles = [has_empty || !has_hosts && rules.valencies.len() > 0, has_hosts || !has_empty];
    Ok(Box::new(Cdg { text: Text::new(source)?, categories, styles, rules }))
}

fn sorted(mut valencies: Vec<String>) -> Vec<String> {
    valencies.sort_unstable();
    valencies
}

/// A word's value. That of a word with a long arc holds its valency as it is written.
#[derive(Clone, PartialEq, Eq)]
enum Shown {
    Plain(String),
    Empty(String),
    Anchor(String, Option<Side>),
}

impl fmt::Display for Shown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Plain(name) | Self::Empty(name) => f.write_str(name),
            Self::Anchor(valency, _) => write!(f, "#({valency})"),
        }
    }
}

impl Cdg {
    fn categories_of(&self, word: Option<WordId>) -> impl Iterator<Item = (usize, &Category)> {
        let numbers = word.into_iter().flat_map(|word| self.rules.categories_of(word));
        numbers.map(|&number| (number as usize, &self.rules.categories[number]))
    }

    fn valencies_of(&self, word: Option<WordId>) -> impl Iterator<Item = Valency> {
        self.categories_of(word).flat_map(|(_, category)| category.potential.iter().copied())
    }

    fn matcher(&self, number: usize) -> &Matcher<Label> {
        let pattern = || self.rules.categories[number as u32].pattern(|label, _| Pattern::Symbol(label));
        self.categories[number].1.get_or_init(|| Matcher::new(pattern()))
    }

    /// The value of a category, if a word with the valency `own`, or with none, can have it.
    fn shown(&self, value: Value, own: Option<&String>) -> Option<Shown> {
        match (value, own) {
            (Value::Plain(name), None) => Some(Shown::Plain(self.rules.names[name].clone())),
            (Value::Empty, Some(own)) => Some(Shown::Empty(own.clone())),
            (Value::Anchor(valency, side), Some(own)) => {
                (valency.write(&self.rules.valencies) == *own).then(|| Shown::Anchor(own.clone(), side))
            }
            _ => None,
        }
    }

    /// The numbers of the dependents that fill an argument, and how many of them stand to the left. `None` if one is an
    /// anchor for the other side.
    fn arguments(&self, site: &Site<Self>) -> Option<(Vec<usize>, usize)> {
        let filling: Vec<usize> =
            (0..site.dependents.len()).filter(|&at| !matches!(site.dependents[at].label, Shown::Empty(_))).collect();
        let side = |at: usize| if at < site.place() { Side::Left } else { Side::Right };
        let is_wrong =
            |&at: &usize| matches!(site.dependents[at].label, Shown::Anchor(_, Some(only)) if only != side(at));
        let left = filling.partition_point(|&at| at < site.place());
        (!filling.iter().any(is_wrong)).then_some((filling, left))
    }

    fn fills(&self, label: Label, shown: &Shown) -> bool {
        match (label, shown) {
            (Label::Plain(name), Shown::Plain(own)) => self.rules.names[name] == *own,
            (Label::Host(valency), Shown::Anchor(own, _)) => valency.write(&self.rules.valencies) == *own,
            _ => false,
        }
    }

    /// The values to try on a word, each with the treebank's category that its set and its patterns are named after.
    fn candidates<'c>(&'c self, site: &Site<'c, Self>, own: Option<&String>) -> Vec<(Shown, &'c str, Candidate)> {
        let (Some(name), Some(own)) = (site.arc(), own) else {
            let plain = |(_, category): (usize, &Category)| match category.value {
                Value::Plain(name) => Some(self.rules.names[name].as_str()),
                _ => None,
            };
            let names = site.named_candidates(self.categories_of(site.id()).filter_map(plain), self.rules.names.iter());
            return names.into_iter().map(|(name, how)| (Shown::Plain(name.into()), name, how)).collect();
        };
        let listed = self.categories_of(site.id()).filter_map(|(_, category)| self.shown(category.value, Some(own)));
        let styles = [Shown::Empty(own.clone()), Shown::Anchor(own.clone(), None)].into_iter().zip(self.styles);
        let how = Candidate { is_new: false, is_doubtful: site.tag().is_some_and(|tag| tag != name) };
        let mut candidates: Vec<(Shown, &str, Candidate)> = Vec::new();
        for shown in listed.chain(styles.filter(|style| style.1).map(|style| style.0)) {
            if candidates.iter().all(|known| known.0 != shown) {
                candidates.push((shown, name, how));
            }
        }
        candidates
    }

    fn new_category(
        &self,
        site: &Site<Self>,
        (shown, name): (&Shown, &str),
        potential: &Potential,
        (filling, left): &(Vec<usize>, usize),
    ) -> Vec<Need> {
        let spell = |&at: &usize| match (&site.dependents[at].label, site.dependents[at].word) {
            (Shown::Plain(name), _) => Spelt::plain(name),
            (_, word) => {
                let (name, suffix) = (
                    site.plan.arcs[word].as_deref().unwrap_or_default(),
                    if is_left(site, word) { "sw" } else { "se" },
                );
                Spelt {
                    symbol: format!("♭({})", negative(site, word).unwrap_or_default()),
                    name: format!("{name}-{suffix}"),
                }
            }
        };
        let stretches = Stretch::both(name, filling.iter().map(spell).collect(), *left);
        let value = match shown {
            Shown::Plain(name) => quote(name).into_owned(),
            Shown::Empty(valency) => valency.clone(),
            Shown::Anchor(valency, side) => {
                format!("#{}({valency})", side.map_or("", |side| if side == Side::Left { "l" } else { "r" }))
            }
        };
        let write = |parts: &[String]| {
            // The outermost argument is the nearest dependent.
            let [left, right] = [0, 1].map(|side| match &parts[side] {
                name if name.starts_with('@') => vec![name.as_str()],
                _ => stretches[side].sisters.iter().map(|sister| sister.symbol.as_str()).collect(),
            });
            let left: String = left
                .into_iter()
                .chain(potential.left.iter().map(String::as_str))
                .flat_map(|part| [part, "\\"])
                .collect();
            let right: String = potential
                .right
                .iter()
                .map(String::as_str)
                .chain(right.into_iter().rev())
                .flat_map(|part| ["/", part])
                .collect();
            format!("[{left}{value}{right}]")
        };
        self.text.holder(site, name).rule(&stretches, write)
    }
}

impl Judge for Cdg {
    type Label = Shown;
    type Arc = String;

    const HAS_SHORT_LONG_ARCS: bool = true;

    fn lexicon(&self) -> (&Vocabulary, Directives) {
        (&self.rules.vocabulary, self.rules.directives)
    }

    fn has_category(&self, tag: &str) -> bool {
        self.rules.names.get(tag).is_some()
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
        let own = self.categories_of(site.id()).find_map(|(_, category)| self.shown(category.value, None));
        vec![site.tag().map(String::from).or(own.map(|own| own.to_string())).unwrap_or_else(|| site.entry().into())]
    }

    fn is_always_long(&self, site: &Site<Self>) -> bool {
        site.id().is_some()
            && self.categories_of(site.id()).all(|(_, category)| !matches!(category.value, Value::Plain(_)))
    }

    fn may_host(&self, site: &Site<Self>, arc: &String) -> bool {
        let arguments = self.categories_of(site.id()).flat_map(|(_, own)| own.left.iter().chain(&own.right));
        let is_host = |label: &Label| matches!(label, Label::Host(own) if self.rules.valencies[own.name] == *arc);
        // A grammar of a treebank's categories is mended as `induce` would do it, by lifts alone.
        site.tag().is_none() && arguments.flat_map(Pattern::symbols).any(is_host)
    }

    fn fault(&self, plan: &Plan<Self>) -> Option<&'static str> {
        repair::fault(plan)
    }

    fn readings(&self, site: &Site<Self>) -> Vec<Reading<Shown>> {
        let Some(arguments @ (filling, left)) = &self.arguments(site) else { return Vec::new() };
        let potential = Potential::of(site);
        let (wanted, own) = (sorted(potential.all()), potential.own.as_ref());
        let fills = |&label: &Label, item: Item| self.fills(label, &site.dependents[filling[item.number()]].label);
        let reading = |(label, name, candidate): (Shown, &str, Candidate)| {
            let (entry, member) = self.text.holder(site, name).joins.unzip();
            let word = member.map_or(site.id(), |member| self.rules.vocabulary.listed(member));
            let fits = |(number, category): (usize, &Category)| {
                self.categories[number].0 == wanted
                    && self.shown(category.value, own).is_some_and(|shown| shown == label)
                    && self.matcher(number).matches((*left, filling.len(), 0), fills)
            };
            let mut needs = Vec::from_iter(entry);
            if !self.categories_of(word).any(fits) {
                needs.extend(self.new_category(site, (&label, name), &potential, arguments));
            }
            Reading { label, needs, candidate }
        };
        self.candidates(site, own).into_iter().map(reading).collect()
    }

    fn root(&self, label: &Shown) -> Option<Vec<Need>> {
        Some(self.text.start(&label.to_string(), &self.rules.names, &self.rules.starts))
    }

    fn misses(&self, site: &Site<Self>, label: &Shown) -> Vec<String> {
        let Some((filling, left)) = self.arguments(site) else { return Vec::new() };
        let potential = Potential::of(site);
        let (wanted, symbol) = (sorted(potential.all()), |&label: &Label| self.rules.write_label(label));
        let wording =
            Wording { symbol: &symbol, item: &|item| site.describe(filling[item.number()]), is_akin: &|_, _| false };
        let fills = |&label: &Label, item: Item| self.fills(label, &site.dependents[filling[item.number()]].label);
        let has_value =
            |(_, own): &(usize, &Category)| self.shown(own.value, potential.own.as_ref()).as_ref() == Some(label);
        if !self.categories_of(site.id()).any(|category| has_value(&category)) {
            return vec![format!("none of its categories has the value `{label}`")];
        }
        let nearest = |(number, _): (usize, &Category)| {
            let mut miss = self.matcher(number).nearest((left, filling.len(), 0), fills, &wording);
            if let Some((distance, clauses)) = miss.as_mut().filter(|_| self.categories[number].0 != wanted) {
                *distance += 3;
                clauses.push(format!(
                    "has the potential `{{{}}}`, but the arcs need `{{{}}}`",
                    self.categories[number].0.join(" "),
                    wanted.join(" ")
                ));
            }
            (self.rules.spans[number], miss)
        };
        Vec::from_iter(self.text.nearest(self.categories_of(site.id()).filter(has_value).map(nearest)))
    }
}
