//! What a `dg` lacks for one word of a tree.

use super::rules::Rules;
use crate::grammar::Vocabulary;
use crate::induce::named::spaced;
use crate::notation::{Diagnostic, Directives, Source, quote};
use crate::repair::{Candidate, Item, Judge, Matcher, Need, Reading, Repairer, Site, Spelt, Stretch, Text, Wording};

struct Dg {
    rules: Rules,
    text: Text,
    /// By category.
    matchers: Vec<Vec<Matcher<u32>>>,
}

pub(in crate::formalism) fn repairer(source: &Source) -> Result<Box<dyn Repairer>, Diagnostic> {
    let rules = super::notation::read(source)?;
    let matchers =
        rules.by_category.iter().map(|own| own.iter().map(|rule| Matcher::new(rule.pattern.clone())).collect());
    Ok(Box::new(Dg { matchers: matchers.collect(), text: Text::new(source)?, rules }))
}

impl Dg {
    fn fills(&self, site: &Site<Self>) -> impl Fn(&u32, Item) -> bool + use<> {
        let numbers: Vec<_> = site.dependents.iter().map(|word| self.rules.categories.get(&*word.label)).collect();
        move |&category, item| numbers[item.number()] == Some(category)
    }
}

impl Judge for Dg {
    type Label = String;
    type Arc = ();

    fn lexicon(&self) -> (&Vocabulary, Directives) {
        (&self.rules.vocabulary, self.rules.directives)
    }

    fn has_category(&self, tag: &str) -> bool {
        self.rules.categories.get(tag).is_some()
    }

    fn readings(&self, site: &Site<Self>) -> Vec<Reading<String>> {
        let (names, fills) = (&self.rules.categories, self.fills(site));
        let own =
            site.id().into_iter().flat_map(|word| &self.rules.lexicon[word.index()]).map(|&own| names[own].as_str());
        let reading = |(name, candidate): (&str, Candidate)| {
            let (number, spelt) = (names.get(name).map(|number| number as usize), quote(name));
            let has_no_words = number.is_none_or(|number| self.rules.words[number].is_empty());
            let mut needs = Vec::from_iter(candidate.is_new.then(|| site.entry_line(&spelt, has_no_words)));
            if !number.iter().flat_map(|&number| &self.matchers[number]).any(|rule| rule.matches(site.shape(), &fills))
            {
                let dependents = site.dependents.iter().map(|word| Spelt::plain(&word.label)).collect();
                let write = |sides: &[String]| format!("{spelt}({})", spaced([&*sides[0], "#", &sides[1]]));
                needs.extend(self.text.rule(&Stretch::both(name, dependents, site.place()), write));
            }
            Reading { label: name.into(), needs, candidate }
        };
        site.named_candidates(own, names.iter()).into_iter().map(reading).collect()
    }

    fn root(&self, label: &String) -> Option<Vec<Need>> {
        Some(self.text.start(label, &self.rules.categories, &self.rules.starts))
    }

    fn misses(&self, site: &Site<Self>, label: &String) -> Vec<String> {
        let number = self.rules.categories.get(label);
        let is_listed =
            site.id().zip(number).is_some_and(|(word, own)| self.rules.lexicon[word.index()].contains(&own));
        let mut misses = Vec::from_iter((!is_listed).then(|| format!("the lexicon does not give it `{label}`")));
        let Some(number) = number.map(|number| number as usize).filter(|&number| !self.matchers[number].is_empty())
        else {
            return [misses, vec![format!("`{label}` has no rule")]].concat();
        };
        let symbol = |&category: &u32| self.rules.categories[category].clone();
        let wording = Wording { symbol: &symbol, item: &|item| site.describe(item.number()), is_akin: &|_, _| false };
        let (rules, fills) = (self.rules.by_category[number].iter().zip(&self.matchers[number]), self.fills(site));
        misses.extend(
            self.text.nearest(rules.map(|(rule, own)| (rule.span, own.nearest(site.shape(), &fills, &wording)))),
        );
        misses
    }
}
