//! Reads a `cast` off a treebank: each word adds its dependents' roles, or the invisible one, to its profile.

use std::borrow::Cow;
use std::collections::BTreeMap;

use crate::induce::entries::{Classes, Examples, Words, weighted_lines};
use crate::induce::lifted::{all_words, sides};
use crate::induce::{Induced, Settings, TrainingTree, header};
use crate::notation::quote;

/// What was seen of a role, or of one actor in that role.
#[derive(Default)]
struct Profile<'a> {
    words: usize,
    /// For each side, the roles of its dependents with their counts. `None` is the invisible one.
    sides: [BTreeMap<Option<&'a str>, usize>; 2],
}

pub(in crate::formalism) fn induce(trees: &[TrainingTree], settings: &Settings) -> Induced {
    let mut induced = Induced::default();
    let (projective, examples) = (induced.projective(trees), Examples::new(trees, settings));
    // A profile with no actor is that of all the actors of its role.
    let mut profiles = BTreeMap::<(&str, Option<Cow<str>>), Profile>::new();
    for (tree, word) in all_words(&projective) {
        let dependents = sides(word, tree.linear_dependents(word), |dependent| Some(tree.category(dependent)));
        let actors =
            if settings.shares_rules() { vec![None] } else { examples.of(&tree.tree.words[word]).map(Some).collect() };
        for actor in actors {
            let profile = profiles.entry((tree.category(word), actor)).or_default();
            profile.words += 1;
            for (seen, roles) in profile.sides.iter_mut().zip(&dependents) {
                let roles = if roles.is_empty() { &[None][..] } else { roles };
                roles.iter().for_each(|&role| *seen.entry(role).or_default() += 1);
            }
        }
    }
    let (of_role, mut classes) = (Classes::new(&projective, trees, settings), BTreeMap::<_, Words>::new());
    for ((role, actor), profile) in &profiles {
        let [Some(left), Some(right)] = [0, 1].map(|side| profile.write(side, settings)) else { continue };
        let all = of_role.words(role);
        let actors =
            actor.as_ref().map_or_else(|| all.iter().collect(), |actor| Vec::from_iter(all.get_key_value(actor)));
        let weighted = actors.into_iter().map(|(actor, share)| (actor.clone(), share * left.1 * right.1));
        classes.entry((role, [left.0.clone(), right.0.clone()])).or_default().extend(weighted);
    }
    induced.text = header(&projective, settings, None, str::to_owned) + "\n";
    for ((role, [left, right]), actors) in classes {
        let line =
            |(actors, weight)| format!("{left} \\ {} : {actors}{} / {right}\n", quote(role), settings.weight(weight));
        induced.text.extend(weighted_lines(&actors, settings).into_iter().map(line));
    }
    induced
}

impl Profile<'_> {
    /// One side as it is written, unless `--min-count` leaves none, and the weight of its end. The weights are those of
    /// `markov0`.
    fn write(&self, side: usize, settings: &Settings) -> Option<(String, f64)> {
        let seen = &self.sides[side];
        let dependents = || seen.iter().filter_map(|(role, &count)| Some(((*role)?, count)));
        let total = (self.words + dependents().map(|(_, count)| count).sum::<usize>()) as f64;
        let may_be_empty = settings.smooth || seen.get(&None).is_some_and(|&count| count >= settings.min_count);
        let kept = dependents().filter(|&(_, count)| count >= settings.min_count);
        let roles = kept.map(|(role, count)| format!("{}{}", quote(role), settings.weight(count as f64 / total)));
        let roles: Vec<String> = may_be_empty.then(|| "_".into()).into_iter().chain(roles).collect();
        let stop = self.words as f64 / total;
        (!roles.is_empty()).then(|| (roles.join(" "), if may_be_empty { stop } else { stop / (1.0 - stop) }))
    }
}
