//! From the text of a `cast` grammar to its [`Profiles`]. Lines add up.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::profiles::{Class, Profiles, Side};
use crate::grammar::{Vocabulary, WordId};
use crate::notation::{Diagnostic, Document, Mentions, Source, Span, Statement};

const FORM: &str = "a line reads `LEFT… \\ ROLE : actors… / RIGHT…`";

pub(super) fn read(source: &Source) -> Result<Profiles, Diagnostic> {
    let document = Document::read(source)?;
    document.require_start()?;
    let directives = document.directives;
    let mut profiles =
        Profiles { directives, vocabulary: Vocabulary::new(directives.lowercase), ..Profiles::default() };
    profiles.starts = profiles.roles.add_starts(&document)?;
    let (mut known, mut seen) = (BTreeMap::<(u32, WordId), ([Side; 2], Span)>::new(), FxHashSet::default());
    for mut statement in document.statements {
        let (role, actors, sides) = line(&mut statement, &mut profiles).map_err(|fault| fault.or_help(FORM))?;
        for &actor in &actors {
            let (profile, _) = known.entry((role, actor)).or_insert((Default::default(), statement.span()));
            for (side, more) in profile.iter_mut().zip(&sides) {
                side.roles.extend(&more.roles);
                side.may_be_empty |= more.may_be_empty;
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
    if statement.mark(1) != Some(':') {
        sides[0] = side(statement, &mut profiles.roles);
        statement.expect('\\')?;
    }
    let role = statement.name("a role")?;
    if role.text == "ι" && !role.quoted {
        return Err(Diagnostic::new(role.span, "no actor can play the invisible role"));
    }
    statement.expect(':')?;
    let actors = statement.names("an actor")?.iter().map(|actor| profiles.vocabulary.add(&actor.text)).collect();
    if statement.eat('/') {
        sides[1] = side(statement, &mut profiles.roles);
    }
    statement.finish()?;
    Ok((profiles.roles.add(&role), actors, sides))
}

fn side(statement: &mut Statement, roles: &mut Mentions) -> Side {
    let mut side = Side::default();
    loop {
        if statement.eat('_') || statement.eat_keyword("ι") {
            side.may_be_empty = true;
        } else if let Some(role) = statement.eat_name() {
            side.roles.insert(roles.add(&role));
        } else {
            return side;
        }
    }
}
