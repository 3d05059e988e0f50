//! Converts a grammar, along a chain of conversions where there is no single one.

use std::cmp::Reverse;

use crate::error::{Error, Result};
use crate::formalism::{self, Formalism};
use crate::grammar::{Conversion, Grammar, Keeps, UNKNOWN};
use crate::load::Loaded;
use crate::notation::{Diagnostic, Source};

/// The single conversions, each with the most that it can keep. Of two equal chains, the earlier one is taken.
const CONVERSIONS: [(&str, &str, Keeps); 11] = [
    ("dg", "cfg", Keeps::COUNTS),
    ("dg", "tdg", Keeps::ALL),
    ("dg", "gdg", Keeps::ALL),
    ("dg", "cdg", Keeps::ALL),
    ("cast", "dg", Keeps::ALL),
    ("cast", "fb", Keeps::ALL),
    ("cfg", "fb", Keeps::COUNTS),
    ("cfg", "dsg", Keeps::COUNTS),
    ("cfg", "dg", Keeps::LANGUAGE),
    ("cdg", "dsg", Keeps::ALL),
    ("dsg", "cdg", Keeps::LANGUAGE),
];

/// A converted grammar.
pub(crate) struct Converted {
    pub conversion: Conversion,
    /// The formalisms that it has been in, from the first to the last.
    pub chain: Vec<&'static str>,
}

/// All chains from a formalism that pass none twice: those that keep the most first, and then the shortest.
fn chains(from: &'static str) -> Vec<Vec<&'static str>> {
    let (mut found, mut next) = (vec![(vec![from], Keeps::ALL)], 0);
    while let Some((chain, keeps)) = found.get(next).cloned() {
        next += 1;
        let onward = CONVERSIONS.iter().filter(|(from, to, _)| chain.last() == Some(from) && !chain.contains(to));
        found.extend(onward.map(|&(_, to, more)| ([&chain[..], &[to]].concat(), keeps.then(more))));
    }
    found.sort_by_key(|(_, keeps)| Reverse(*keeps));
    found.into_iter().map(|(chain, _)| chain).collect()
}

fn no_chain(from: &'static str, to: &str) -> Error {
    let mut reached: Vec<&str> = chains(from).iter().filter_map(|chain| chain[1..].last().copied()).collect();
    reached.sort_unstable();
    reached.dedup();
    let others = if reached.is_empty() { "nothing".into() } else { reached.join(", ") };
    Error::Invalid(format!("{from} cannot be converted to {to}; it converts to {others}"))
}

/// The result is loaded once, so that no grammar is written which would then be refused.
pub(crate) fn convert(grammar: &Loaded, target: &Formalism) -> Result<Converted> {
    let from = grammar.formalism.name;
    let chain = chains(from).into_iter().find(|chain| chain[1..].last() == Some(&target.name));
    let chain = chain.ok_or_else(|| no_chain(from, target.name))?;
    let (mut whole, mut latest): (_, Option<Loaded>) = (Conversion::new(String::new(), Keeps::ALL), None);
    for &to in &chain[1..] {
        let current = latest.as_ref().unwrap_or(grammar);
        // The user has never seen the lines of a grammar along the way.
        let on_the_way = |fault: &Diagnostic| {
            let (name, kind) = (&grammar.source.name, current.formalism.name);
            Error::Invalid(format!("{name}: in converting {kind} to {to}: {}", fault.message))
        };
        let step = current.grammar.convert(to).ok_or_else(|| no_chain(from, target.name))?;
        let step = step.map_err(|fault| if latest.is_none() { grammar.error(&fault) } else { on_the_way(&fault) })?;
        let source = Source::new(&grammar.source.name, &step.text);
        let kind = formalism::find(to)?;
        let converted = (kind.load)(&source).map_err(|fault| on_the_way(&fault))?;
        latest = Some(Loaded::new(kind, source, converted));
        whole = Conversion { keeps: whole.keeps.then(step.keeps), notes: [whole.notes, step.notes].concat(), ..step };
    }
    whole.notes.extend(latest.iter().flat_map(|last| losses(&*grammar.grammar, &*last.grammar)));
    Ok(Converted { conversion: whole, chain })
}

/// Notes on what one grammar has and its conversion lacks.
fn losses(before: &dyn Grammar, after: &dyn Grammar) -> impl Iterator<Item = &'static str> + use<> {
    let weights = (before.is_weighted() && !after.is_weighted()).then_some("The weights are dropped.");
    let (before, after) = (before.vocabulary(), after.vocabulary());
    let words = (after.len() < before.len()).then(|| match after.listed(UNKNOWN) {
        None => "Words that no analysis can use are left out, and so become unknown words.",
        Some(_) => {
            "Words that no analysis can use are left out, and so are now read as \"<unk>\", which may be accepted."
        }
    });
    weights.into_iter().chain(words)
}
