//! A casting system as a `dg`, and as an FB-system (van der Hoeven 1993, section 2.2), with its counts kept.

use super::profiles::Profiles;
use crate::formalism::colours::System;
use crate::notation::{Fresh, Pattern, quote, word_lines};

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
    let starts = profiles.starts.iter().flat_map(|&role| &names[role as usize]);
    let mut text = profiles.directives.header(starts.map(String::as_str));
    for ((class, pattern), name) in roles().flat_map(|same| same.iter().zip(&names[same[0].0.role as usize])) {
        let pattern = pattern.expand(&mut |&role| Pattern::any(&names[role as usize]));
        text += &format!("\n{}{}\n", quote(name), pattern.write(&|name| quote(name).into()));
        let lines = word_lines(class.actors.iter().map(|&actor| profiles.vocabulary.word(actor)));
        text.extend(lines.iter().map(|actors| format!("{}: {actors}\n", quote(name))));
    }
    text
}

/// A head adopts all its right dependents before any left one, so that a tree has one derivation. A finished head is
/// lifted to the colour of its role, which keeps the relations linear in the number of actors.
pub(super) fn to_fb(profiles: &Profiles) -> System {
    let mut system = System::default();
    profiles.roles.iter().for_each(|role| _ = system.colour(role));
    system.roots.clone_from(&profiles.starts);
    for class in &profiles.classes {
        let name = format!("{}:{}", profiles.roles[class.role], profiles.vocabulary.word(class.actors[0]));
        let ([left, right], alone) = (&class.sides, system.colour(&name));
        system.represent.extend(class.actors.iter().map(|&actor| (alone, actor)));
        let mut right_done = Vec::from_iter(right.may_be_empty.then_some(alone));
        if !right.roles.is_empty() {
            let made = system.colour(&format!("{name}/"));
            system.forward.extend(right.roles.iter().flat_map(|&role| [[alone, role, made], [made, role, made]]));
            right_done.push(made);
        }
        let mut finished = if left.may_be_empty { right_done.clone() } else { Vec::new() };
        if !left.roles.is_empty() {
            let made = system.colour(&format!("\\{name}"));
            for &head in right_done.iter().chain([&made]) {
                system.backward.extend(left.roles.iter().map(|&role| [role, head, made]));
            }
            finished.push(made);
        }
        system.lift.extend(finished.into_iter().map(|colour| [colour, class.role]));
    }
    system
}
