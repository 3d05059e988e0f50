//! A casting system as a `dg`, and as an FB-system, with its counts kept.

use std::collections::BTreeSet;

use super::profiles::{Class, Profiles};
use crate::formalism::colours::System;
use crate::notation::{Fresh, Pattern, quote, start_line, weight_suffix, word_lines};

/// A `dg` rule holds for all words of its category, so a role whose actors differ becomes several categories.
pub(super) fn to_dg(profiles: &Profiles) -> String {
    let mut fresh = Fresh::default();
    let mut names: Vec<Vec<String>> = profiles.roles.iter().map(|role| vec![fresh.name(role)]).collect();
    let classes: Vec<_> = profiles.classes.iter().filter_map(|class| Some((class, class.pattern()?))).collect();
    let roles = || classes.chunk_by(|a, b| a.0.role == b.0.role);
    for same in roles().filter(|same| same.len() > 1) {
        let role = same[0].0.role;
        names[role as usize] = (1..=same.len()).map(|k| fresh.name(&format!("{}.{k}", profiles.roles[role]))).collect();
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
    let of_roles = |roles: &BTreeSet<u32>| -> Vec<u32> {
        roles.iter().flat_map(|&role| finished[role as usize]).flatten().collect()
    };
    system.roots = of_roles(&profiles.starts.iter().copied().collect());
    let mut stand_alone = Vec::new();
    for class in profiles.classes.iter().filter(|class| class.pattern().is_some()) {
        let ([left, right], [word, phrase]) = (&class.sides, finished[class.role as usize]);
        if let Some(word) = word.filter(|_| left.may_be_empty && right.may_be_empty) {
            stand_alone.extend(class.actors.iter().map(|&actor| (word, actor)));
        }
        let Some(phrase) = phrase.filter(|_| has_dependents(class)) else { continue };
        let more = if class.actors.len() > 1 { "…" } else { "" };
        let name = format!("{}:{}{more}", profiles.roles[class.role], profiles.vocabulary.word(class.actors[0]));
        let alone = system.colour(&name);
        system.represent.extend(class.actors.iter().map(|&actor| (alone, actor)));
        // The colours that may begin to adopt on the left.
        let mut right_done = Vec::from_iter(right.may_be_empty.then_some(alone));
        if !right.roles.is_empty() {
            let partial = system.colour(&format!("{name}/"));
            for made in [partial].into_iter().chain(left.may_be_empty.then_some(phrase)) {
                let adoptions = |dependent| [[alone, dependent, made], [partial, dependent, made]];
                system.forward.extend(of_roles(&right.roles).into_iter().flat_map(adoptions));
            }
            right_done.push(partial);
        }
        if !left.roles.is_empty() {
            let partial = system.colour(&format!("\\{name}"));
            for &head in right_done.iter().chain([&partial]) {
                let adoptions = |dependent| [[dependent, head, partial], [dependent, head, phrase]];
                system.backward.extend(of_roles(&left.roles).into_iter().flat_map(adoptions));
            }
        }
    }
    system.represent.extend(stand_alone);
    system
}

fn has_dependents(class: &Class) -> bool {
    class.sides.iter().any(|side| !side.roles.is_empty())
}

/// For each role, the colour of an actor with no dependents, and the colour that a head takes with its last adoption.
/// They keep the relations linear in the number of actors. They are two, since by Definition 4 the first, which is
/// terminal, could only be made from a colour of the same words. Where a role has both, the second ends in `+`.
fn finished_colours(profiles: &Profiles, system: &mut System) -> Vec<[Option<u32>; 2]> {
    let mut needed = vec![[false; 2]; profiles.roles.len()];
    for class in profiles.classes.iter().filter(|class| class.pattern().is_some()) {
        let [word, phrase] = &mut needed[class.role as usize];
        *word |= class.sides.iter().all(|side| side.may_be_empty);
        *phrase |= has_dependents(class);
    }
    let own: Vec<u32> = profiles.roles.iter().map(|role| system.colour(role)).collect();
    let colours = |(own, needed): (u32, [bool; 2])| match needed {
        [true, true] => [Some(own), Some(system.colour(&format!("{}+", profiles.roles[own])))],
        [true, false] => [Some(own), None],
        [false, _] => [None, Some(own)],
    };
    own.into_iter().zip(needed).map(colours).collect()
}
