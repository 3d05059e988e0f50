//! A casting system as a `dg`, and as an FB-system, with its counts and weights kept.

use super::profiles::{Class, Profiles, Side};
use crate::formalism::colours::{System, Tuple};
use crate::notation::{Fresh, Pattern, quote, start_line, weight_suffix, word_lines};
use crate::weight::Weight;

/// A `dg` rule holds for all words of its category, so a role whose actors differ becomes several categories.
pub(super) fn to_dg(profiles: &Profiles) -> String {
    let mut fresh = Fresh::default();
    let mut names: Vec<Vec<String>> = profiles.roles.iter().map(|role| vec![fresh.name(role)]).collect();
    let classes: Vec<_> = profiles.classes.iter().filter_map(|class| Some((class, class.pattern()?))).collect();
    let roles = || classes.chunk_by(|a, b| a.0.role == b.0.role);
    for same in roles().filter(|same| same.len() > 1) {
        let role = same[0].0.role;
        // `%deprel` would take `.1` for a part of the relation, but passes over brackets.
        let suffix = |k| if profiles.directives.deprel.is_some() { format!("[{k}]") } else { format!(".{k}") };
        names[role as usize] =
            (1..=same.len()).map(|k| fresh.name(&(profiles.roles[role].clone() + &suffix(k)))).collect();
    }
    let roots = |&role: &u32| names[role as usize].iter().map(move |name| (name.as_str(), profiles.weights.root(role)));
    let mut text = start_line(profiles.starts.iter().flat_map(roots)) + &profiles.directives.write();
    for ((class, pattern), name) in roles().flat_map(|same| same.iter().zip(&names[same[0].0.role as usize])) {
        let pattern = pattern.expand(&mut |&role| Pattern::any(&names[role as usize]));
        text += &format!("\n{}{}\n", quote(name), pattern.write(&|name| quote(name).into()));
        let actors = class.actors.iter().map(|&actor| (actor.index(), profiles.vocabulary.word(actor)));
        for (weight, actors) in profiles.weights.group(actors, class.role) {
            let line = |actors| format!("{}: {actors}{}\n", quote(name), weight_suffix(weight));
            text.extend(word_lines(actors).iter().map(line));
        }
    }
    text
}

/// Unlike the paper's construction, it has a head adopt all its right dependents before any left one, so that a tree
/// has one derivation. There are no lifts, so the analysis trees are the dependency trees.
pub(super) fn to_fb(profiles: &Profiles) -> System {
    let mut system = System::default();
    let finished = finished_colours(profiles, &mut system);
    let colours = |role: u32| finished[role as usize].into_iter().flatten();
    for &role in &profiles.starts {
        colours(role).for_each(|root| system.add(Tuple::Root(root), profiles.weights.root(role)));
    }
    let dependents = |side: &Side| -> Vec<(u32, Weight)> {
        side.roles.iter().flat_map(|&role| colours(role).map(move |own| (own, side.weights[&Some(role)]))).collect()
    };
    let mut stand_alone = Vec::new();
    for class in profiles.classes.iter().filter(|class| class.pattern().is_some()) {
        let ([left, right], [word, phrase]) = (&class.sides, finished[class.role as usize]);
        // The weight of leaving each side empty, if it may be.
        let [no_left, no_right] = [left, right].map(|side| side.weights.get(&None).copied());
        let groups = profiles.weights.group(class.actors.iter().map(|&actor| (actor.index(), actor)), class.role);
        let actors = || groups.iter().flat_map(|(weight, actors)| actors.iter().map(|&actor| (actor, *weight)));
        if let (Some(word), Some(no_left), Some(no_right)) = (word, no_left, no_right) {
            stand_alone.extend(actors().map(|(actor, own)| (Tuple::Represent(word, actor), own * no_left * no_right)));
        }
        let Some(phrase) = phrase.filter(|_| has_dependents(class)) else { continue };
        let more = if class.actors.len() > 1 { "…" } else { "" };
        let name = format!("{}:{}{more}", profiles.roles[class.role], profiles.vocabulary.word(class.actors[0]));
        let alone = system.colour(&name);
        actors().for_each(|(actor, weight)| system.add(Tuple::Represent(alone, actor), weight));
        // The colours that may begin to adopt on the left.
        let mut right_done = Vec::from_iter(no_right.map(|weight| (alone, weight)));
        if !right.roles.is_empty() {
            let partial = system.colour(&format!("{name}/"));
            for (made, ending) in [(partial, Weight::ONE)].into_iter().chain(no_left.map(|weight| (phrase, weight))) {
                for (dependent, weight) in dependents(right) {
                    system.add(Tuple::Forward([alone, dependent, made]), weight * ending);
                    system.add(Tuple::Forward([partial, dependent, made]), weight * ending);
                }
            }
            right_done.push((partial, Weight::ONE));
        }
        if !left.roles.is_empty() {
            let partial = system.colour(&format!("\\{name}"));
            for (head, beginning) in right_done.into_iter().chain([(partial, Weight::ONE)]) {
                for (dependent, weight) in dependents(left) {
                    system.add(Tuple::Backward([dependent, head, partial]), beginning * weight);
                    system.add(Tuple::Backward([dependent, head, phrase]), beginning * weight);
                }
            }
        }
    }
    stand_alone.into_iter().for_each(|(tuple, weight)| system.add(tuple, weight));
    system
}

fn has_dependents(class: &Class) -> bool {
    class.sides.iter().any(|side| !side.roles.is_empty())
}

/// For each role, the colour of an actor with no dependents, and the colour that a head takes with its last adoption.
/// They keep the relations linear in the number of actors. They are two, since by Definition 4 the first, which is
/// terminal, could only be made from a colour of the same words. Where a role has both, the second ends in `[+]`,
/// which `%deprel` passes over as it does features.
fn finished_colours(profiles: &Profiles, system: &mut System) -> Vec<[Option<u32>; 2]> {
    let mut needed = vec![[false; 2]; profiles.roles.len()];
    for class in profiles.classes.iter().filter(|class| class.pattern().is_some()) {
        let [word, phrase] = &mut needed[class.role as usize];
        *word |= class.sides.iter().all(|side| side.may_be_empty);
        *phrase |= has_dependents(class);
    }
    let own: Vec<u32> = profiles.roles.iter().map(|role| system.colour(role)).collect();
    let colours = |(own, needed): (u32, [bool; 2])| match needed {
        [true, true] => [Some(own), Some(system.colour(&format!("{}[+]", profiles.roles[own])))],
        [true, false] => [Some(own), None],
        [false, _] => [None, Some(own)],
    };
    own.into_iter().zip(needed).map(colours).collect()
}
