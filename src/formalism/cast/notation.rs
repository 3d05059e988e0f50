//! From the text of a `cast` grammar to its [`Profiles`]. Lines add up.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::profiles::{Class, Profiles, Side};
use crate::grammar::{Vocabulary, WordId};
use crate::notation::{Diagnostic, Document, Source, Span, Statement};

const FORM: &str = "a line reads `LEFT… \\ ROLE : actors… / RIGHT…`";

pub(super) fn read(source: &Source) -> Result<Profiles, Diagnostic> {
    let document = Document::read(source)?;
    document.require_start()?;
    let directives = document.directives;
    let mut profiles =
        Profiles { directives, vocabulary: Vocabulary::new(directives.lowercase), ..Profiles::default() };
    profiles.starts = profiles.weights.read_named_roots(&document.starts, &mut profiles.roles)?;
    let (mut known, mut seen) = (BTreeMap::<(u32, WordId), ([Side; 2], Span)>::new(), FxHashSet::default());
    for mut statement in document.statements {
        let (role, actors, sides) = line(&mut statement, &mut profiles).map_err(|fault| fault.or_help(FORM))?;
        for &actor in &actors {
            let (profile, _) = known.entry((role, actor)).or_insert((Default::default(), statement.span()));
            for (side, more) in profile.iter_mut().zip(&sides) {
                more.weights.iter().for_each(|(&role, &weight)| side.add(role, weight));
            }
        }
        profiles.repeats.extend((!seen.insert((role, actors, sides))).then(|| statement.span()));
    }
    let mut classes = BTreeMap::new();
    for ((role, actor), (sides, span)) in known {
        classes
            .entry((role, sides.clone()))
            .or_insert(Class { role, sides, actors: Vec::new(), span })
            .actors
            .push(actor);
    }
    profiles.classes = classes.into_values().collect();
    Ok(profiles)
}

fn line(statement: &mut Statement, profiles: &mut Profiles) -> Result<(u32, Vec<WordId>, [Side; 2]), Diagnostic> {
    let mut sides = [Side::default(), Side::default()];
    let mut ahead = statement.clone();
    if !(ahead.eat_name().is_some() && ahead.eat_weight().is_ok() && ahead.eat(':')) && statement.mark(1) != Some(':') {
        sides[0] = side(statement, profiles)?;
        statement.expect('\\')?;
    }
    let role = statement.name("a role")?;
    if role.text == "ι" && !role.quoted {
        return Err(Diagnostic::new(role.span, "no actor can play the invisible role"));
    }
    let mut weight = profiles.weights.read(statement)?;
    statement.expect(':')?;
    let actors: Vec<WordId> =
        statement.names("an actor")?.iter().map(|actor| profiles.vocabulary.add(&actor.text)).collect();
    weight *= profiles.weights.read(statement)?;
    if statement.eat('/') {
        sides[1] = side(statement, profiles)?;
    }
    weight *= profiles.weights.read_last(statement)?;
    let role = profiles.roles.add(&role);
    actors.iter().for_each(|actor| _ = profiles.weights.give(actor.index(), role, weight));
    Ok((role, actors, sides))
}

fn side(statement: &mut Statement, profiles: &mut Profiles) -> Result<Side, Diagnostic> {
    let mut side = Side::default();
    loop {
        let role = if statement.eat('_') || statement.eat_keyword("ι") {
            None
        } else if let Some(role) = statement.eat_name() {
            Some(profiles.roles.add(&role))
        } else {
            return Ok(side);
        };
        side.add(role, profiles.weights.read(statement)?);
    }
}
