//! A `dg` as a `tdg`, a `gdg` or a `cdg` with no long arcs. Those count trees, so its rules may overlap there too.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::rules::Rules;
use crate::notation::{Diagnostic, Pattern, quote, word_lines};

/// The most categories that one rule may become in a `cdg`.
const MAX_EXPANSION: usize = 100_000;

pub(super) fn to_tdg(rules: &Rules) -> String {
    let mut text = rules.header() + "\n";
    for (category, words, own) in rules.usable() {
        let (name, lines) = (quote(&rules.categories[category]), word_lines(words));
        for rule in own {
            let pattern = rule.pattern.write(&|&dependent| format!("<dep, {}>", quote(&rules.categories[dependent])));
            text.extend(lines.iter().map(|words| format!("{words} : {name}{pattern}\n")));
        }
    }
    text
}

/// Order rules do all the work, and any dependent that they name is a modifier.
pub(super) fn to_gdg(rules: &Rules) -> String {
    let mut text = rules.header();
    for (category, words, own) in rules.usable() {
        let spell = |&category: &u32| quote(&rules.categories[category]).into_owned();
        let name = spell(&category);
        text.push('\n');
        text.extend(word_lines(words).iter().map(|words| format!("{name}: {words}\n")));
        let dependents: BTreeSet<&u32> = own.iter().flat_map(|rule| rule.pattern.symbols()).collect();
        text.extend(dependents.into_iter().map(|dependent| format!("modify {name} -> {}\n", spell(dependent))));
        text.extend(own.iter().map(|rule| format!("order {name} {}\n", rule.pattern.write(&spell))));
    }
    text
}

pub(super) fn to_cdg(rules: &Rules) -> Result<String, Diagnostic> {
    let mut text = rules.header() + "\n";
    for (category, words, own) in rules.usable() {
        let (name, lines) = (quote(&rules.categories[category]), word_lines(words));
        for rule in own {
            for path in paths(&rule.pattern).map_err(|why| Diagnostic::new(rule.span, why))? {
                let spell = |&(category, mark): &(u32, &str)| format!("{}{mark}", quote(&rules.categories[category]));
                let head = path.iter().position(Option::is_none).unwrap_or(0);
                // On both sides, the outermost argument is the nearest dependent.
                let left: String = path[..head].iter().rev().flatten().map(|argument| spell(argument) + "\\").collect();
                let right: String =
                    path[head..].iter().rev().flatten().map(|argument| format!("/{}", spell(argument))).collect();
                lines.iter().for_each(|words| _ = writeln!(text, "{words} : [{left}{name}{right}]"));
            }
        }
    }
    Ok(text)
}

/// Arguments, each with its mark, and `None` for the head.
type Path = Vec<Option<(u32, &'static str)>>;

fn paths(pattern: &Pattern<u32>) -> Result<Vec<Path>, &'static str> {
    let single = |inner: &Pattern<u32>| match inner.symbols()[..] {
        [] => Ok(None),
        [&first, ref rest @ ..] if rest.iter().all(|&&other| other == first) && paths(inner)?.iter().any(is_one) => {
            Ok(Some(first))
        }
        _ => Err("this rule repeats a group of several symbols, and a `cdg` can repeat only one argument"),
    };
    let found = match pattern {
        Pattern::Head => vec![vec![None]],
        Pattern::Symbol(symbol) => vec![vec![Some((*symbol, ""))]],
        Pattern::Optional(inner) => match **inner {
            Pattern::Symbol(symbol) => vec![vec![Some((symbol, "?"))]],
            _ => [vec![Vec::new()], paths(inner)?].concat(),
        },
        Pattern::Star(inner) | Pattern::Plus(inner) => {
            let is_needed = matches!(pattern, Pattern::Plus(_)) && !inner.has_path(&|_| false);
            let marks = if is_needed { &["", "*"][..] } else { &["*"] };
            vec![
                single(inner)?
                    .into_iter()
                    .flat_map(|symbol| marks.iter().map(move |&mark| Some((symbol, mark))))
                    .collect(),
            ]
        }
        Pattern::Choice(parts) => parts.iter().map(paths).collect::<Result<Vec<_>, _>>()?.concat(),
        Pattern::Sequence(parts) => parts.iter().try_fold(vec![Vec::new()], |before: Vec<Path>, part| {
            let after = paths(part)?;
            if before.len() * after.len() > MAX_EXPANSION {
                return Err("this rule has too many choices to list as the categories of a `cdg`");
            }
            Ok(before.iter().flat_map(|before| after.iter().map(move |after| [&before[..], after].concat())).collect())
        })?,
    };
    Ok(found)
}

/// Whether a path can match exactly one dependent.
fn is_one(path: &Path) -> bool {
    !path.is_empty() && path.iter().flatten().filter(|argument| argument.1.is_empty()).count() <= 1
}
