//! Checks the indices of a rule, and numbers them so that their names no longer matter.

use super::rules::{Role, Slot, Triple};
use crate::intern::Names;
use crate::notation::{Diagnostic, Expander, Name, Pattern, Span};

/// A dependent as written, with its indices still named.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Written<'a> {
    pub role: Role,
    pub index: Option<Name<'a>>,
    pub triples: Vec<(Name<'a>, Role)>,
    /// Where it stands, if it has an index or a triple. Other dependents are equal wherever they stand.
    pub span: Option<Span>,
}

/// The paper's null index is `0`. It is an index like any other only in a rule where a triple names it.
fn without_null_indices<'a>(pattern: &Pattern<Written<'a>>) -> Option<Pattern<Written<'a>>> {
    let (slots, is_null) = (pattern.symbols(), |name: &Name| name.text == "0");
    let is_named = slots.iter().flat_map(|slot| &slot.triples).any(|(name, _)| is_null(name));
    (!is_named && slots.iter().flat_map(|slot| &slot.index).any(is_null)).then(|| {
        pattern.map(|slot| {
            let index = slot.index.clone().filter(|name| !is_null(name));
            let span = slot.span.filter(|_| index.is_some() || !slot.triples.is_empty());
            Written { index, span, ..slot.clone() }
        })
    })
}

/// All the rules of a grammar share one `expander`.
pub(super) fn number_indices<'a>(
    pattern: &Pattern<Written<'a>>,
    expander: &mut Expander<Written<'a>, Slot>,
) -> Result<Pattern<Slot>, Diagnostic> {
    let plain = without_null_indices(pattern);
    let pattern = plain.as_ref().unwrap_or(pattern);
    require_fixed_places(pattern)?;
    let slots = pattern.symbols_with(|_| false);
    let fault = |name: &Name, what: &str| Diagnostic::new(name.span, format!("the index `{}` {what}", name.text));

    let mut numbers = Names::default();
    let fillers: Vec<&Name> = slots.iter().filter_map(|slot| slot.index.as_ref()).collect();
    for (number, name) in (0..).zip(&fillers) {
        if numbers.intern(&*name.text) != number {
            return Err(fault(name, "stands on two dependents"));
        }
    }
    let number = |name: &Name| numbers.get(&*name.text);

    // For each index, the dependent that carries its triple.
    let mut carriers: Vec<Option<&Written>> = vec![None; fillers.len()];
    for slot in slots {
        for (name, _) in &slot.triples {
            let index = number(name).ok_or_else(|| fault(name, "stands on no dependent of this rule"))?;
            if carriers[index as usize].replace(slot).is_some() {
                return Err(fault(name, "stands in two triples"));
            }
        }
    }
    let next = |&index: &u32| carriers[index as usize]?.index.as_ref().and_then(number);
    for (index, name) in (0..).zip(&fillers) {
        if carriers[index as usize].is_none() {
            return Err(fault(name, "stands in no triple of this rule"));
        } else if std::iter::successors(next(&index), next).take(fillers.len()).any(|other| other == index) {
            return Err(fault(name, "is part of a cycle").with_help("no dependent may lie below its own trace"));
        }
    }

    Ok(expander.expand(pattern, &mut |slot| {
        let triples = slot.triples.iter().filter_map(|(name, role)| Some(Triple { role: *role, index: number(name)? }));
        let mut triples: Vec<Triple> = triples.collect();
        triples.sort_unstable();
        Pattern::Symbol(Slot { role: slot.role, index: slot.index.as_ref().and_then(number), triples })
    }))
}

/// An index and its triple pair up only if each is on every path, once.
fn require_fixed_places(pattern: &Pattern<Written>) -> Result<(), Diagnostic> {
    match pattern {
        Pattern::Head | Pattern::Symbol(_) | Pattern::Weight(_) => Ok(()),
        Pattern::Sequence(parts) => parts.iter().try_for_each(require_fixed_places),
        _ => match pattern.symbols().into_iter().find_map(|slot| slot.span) {
            Some(span) => {
                let message = "a dependent with an index or a triple cannot stand under `*`, `+`, `?` or `|`, \
                               or in a named pattern";
                Err(Diagnostic::new(span, message).with_help("write a rule for each case"))
            }
            None => Ok(()),
        },
    }
}
