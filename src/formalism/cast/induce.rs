//! Reads a `cast` off a treebank: each word adds its dependents' roles, or the invisible one, to its profile.

use std::collections::BTreeMap;

use crate::induce::entries::Classes;
use crate::induce::lifted::sides;
use crate::induce::{Induced, Rarity, Settings, Tally, TrainingTree};
use crate::notation::{quote, word_lines};

pub(in crate::formalism) fn induce(trees: &[TrainingTree], settings: &Settings) -> Induced {
    let mut induced = Induced::default();
    let (projective, rarity, mut facts) = (induced.projective(trees), Rarity::new(trees, settings), Tally::new());
    // A fact with no actor is about all the actors of its role.
    for tree in &projective {
        for word in tree.words() {
            let dependents = sides(word, tree.linear_dependents(word), |dependent| Some(tree.category(dependent)));
            for (side, roles) in dependents.iter().enumerate() {
                for &role in if roles.is_empty() { &[None][..] } else { roles } {
                    if settings.shares_rules() {
                        facts.add((tree.category(word), None, side, role));
                    } else {
                        let actors = rarity.taught_by(&tree.tree.words[word]);
                        actors.for_each(|actor| facts.add((tree.category(word), Some(actor), side, role)));
                    }
                }
            }
        }
    }
    let mut profiles = BTreeMap::<_, [Vec<_>; 2]>::new();
    for &(role, actor, side, other) in facts.kept(settings) {
        profiles.entry((role, actor)).or_default()[side].push(other.map_or("_".into(), quote));
    }
    let (of_role, mut classes) = (Classes::new(&projective, trees, settings), BTreeMap::<_, Vec<&str>>::new());
    for ((role, actor), sides) in profiles.into_iter().filter(|(_, sides)| !sides.iter().any(Vec::is_empty)) {
        classes
            .entry((role, sides.map(|side| side.join(" "))))
            .or_default()
            .extend(actor.map_or_else(|| of_role.words(role).collect(), |actor| vec![actor]));
    }
    induced.text = settings.header(projective.iter().map(|tree| tree.root_category()), None) + "\n";
    for ((role, [left, right]), actors) in classes {
        induced.text.extend(
            word_lines(actors).iter().map(|actors| format!("{left} \\ {} : {actors} / {right}\n", quote(role))),
        );
    }
    induced
}
