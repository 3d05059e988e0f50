//! What a `cast` lacks for one word of a tree. Lines add up, so a new line holds only what is missing.

use super::profiles::{Class, Profiles};
use crate::grammar::Vocabulary;
use crate::notation::{Diagnostic, Directives, Source, quote};
use crate::repair::{Candidate, Judge, Need, Reading, Repairer, Site, Text};

struct Cast {
    profiles: Profiles,
    text: Text,
    /// For each actor, its classes.
    classes: Vec<Vec<usize>>,
}

pub(in crate::formalism) fn repairer(source: &Source) -> Result<Box<dyn Repairer>, Diagnostic> {
    let profiles = super::notation::read(source)?;
    let mut classes = vec![Vec::new(); profiles.vocabulary.len()];
    for (number, class) in profiles.classes.iter().enumerate() {
        class.actors.iter().for_each(|actor| classes[actor.index()].push(number));
    }
    Ok(Box::new(Cast { profiles, text: Text::new(source)?, classes }))
}

impl Cast {
    fn classes_of(&self, site: &Site<Self>) -> impl Iterator<Item = &Class> + use<'_> {
        site.id().into_iter().flat_map(|actor| &self.classes[actor.index()]).map(|&class| &self.profiles.classes[class])
    }

    fn class(&self, site: &Site<Self>, role: &str) -> Option<&Class> {
        self.classes_of(site).find(|class| self.profiles.roles[class.role] == role)
    }

    /// For each side, the dependents whose roles `class` lacks there, with `None` for the invisible role.
    fn lacking(&self, site: &Site<Self>, class: Option<&Class>) -> [Vec<Option<usize>>; 2] {
        [(0, 0..site.place()), (1, site.place()..site.dependents.len())].map(|(side, dependents)| {
            let side = class.map(|class| &class.sides[side]);
            if dependents.is_empty() {
                return Vec::from_iter(side.is_none_or(|side| !side.may_be_empty).then_some(None));
            }
            let role = |dependent: usize| self.profiles.roles.get(&*site.dependents[dependent].label);
            let is_new = |&word: &usize| side.zip(role(word)).is_none_or(|(side, role)| !side.roles.contains(&role));
            dependents.filter(is_new).map(Some).collect()
        })
    }
}

impl Judge for Cast {
    type Label = String;
    type Arc = ();

    fn lexicon(&self) -> (&Vocabulary, Directives) {
        (&self.profiles.vocabulary, self.profiles.directives)
    }

    fn has_category(&self, tag: &str) -> bool {
        self.profiles.roles.get(tag).is_some()
    }

    fn readings(&self, site: &Site<Self>) -> Vec<Reading<String>> {
        let own = self.classes_of(site).map(|class| self.profiles.roles[class.role].as_str());
        let spell = |dependent: Option<usize>| {
            dependent.map_or("_".into(), |at| quote(&site.dependents[at].label).into_owned())
        };
        let reading = |(role, candidate): (&str, Candidate)| {
            let class = self.class(site, role);
            let [left, right] = self.lacking(site, class).map(|side| side.into_iter().map(spell));
            let (list, actor, spelt) = (Need::LIST, quote(site.entry()), quote(role));
            let needs = if class.is_some() {
                let left = left.map(|other| format!("{other} \\ {spelt} : {actor}"));
                left.chain(right.map(|other| format!("{spelt} : {actor} / {other}"))).map(Need::line).collect()
            } else if self.profiles.classes.iter().any(|class| self.profiles.roles[class.role] == role) {
                vec![Need::line(format!("{list} \\ {spelt} : {actor} / {list}")).with(" ", left).with(" ", right)]
            } else {
                let line = Need::line(format!("{list} \\ {spelt} : {list} / {list}"));
                vec![line.with(" ", left).with(" ", [actor.into_owned()]).with(" ", right)]
            };
            Reading { label: role.into(), needs, candidate }
        };
        site.named_candidates(own, self.profiles.roles.iter()).into_iter().map(reading).collect()
    }

    fn root(&self, label: &String) -> Option<Vec<Need>> {
        Some(self.text.start(label, &self.profiles.roles, &self.profiles.starts))
    }

    fn misses(&self, site: &Site<Self>, label: &String) -> Vec<String> {
        let Some(class) = self.class(site, label) else { return vec![format!("no line lets it play `{label}`")] };
        let mut misses = Vec::new();
        for (side, lacking) in ["left", "right"].into_iter().zip(self.lacking(site, Some(class))) {
            misses.extend(lacking.into_iter().map(|dependent| match dependent.map(|at| site.describe(at)) {
                Some((name, role)) => {
                    format!("{} has no `{role}` on its {side}, where {name} stands", self.text.cite(class.span))
                }
                None => format!("{} needs a dependent on its {side}, and there is none", self.text.cite(class.span)),
            }));
        }
        misses
    }
}
