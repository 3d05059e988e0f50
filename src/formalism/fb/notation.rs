//! From the text of an `fb` grammar to its system, with the side conditions of Definition 4 checked.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::formalism::colours::System;
use crate::grammar::{Vocabulary, WordId};
use crate::notation::{Diagnostic, Directives, Document, Mentions, Source, Span, Statement, Weights};
use crate::weight::Weight;

const KEYWORDS: [&str; 4] = ["represent", "forward", "backward", "lift"];

/// What a file holds beside its system.
#[derive(Default)]
pub(super) struct File {
    pub directives: Directives,
    pub vocabulary: Vocabulary,
    pub colours: Mentions,
    /// For each relation, in the order of [`KEYWORDS`], where its tuples stand.
    pub spans: [Vec<Span>; 4],
    pub repeats: Vec<Span>,
    /// Those of the roots.
    pub weights: Weights,
    /// Those of the tuples, as in `spans`.
    tuple_weights: [Vec<Weight>; 4],
}

impl File {
    /// As [`crate::grammar::Productions::ln_weights`].
    pub fn ln_weights(&self, system: &System) -> Vec<f64> {
        let roots = system.roots.iter().map(|&root| self.weights.root(root));
        let all = self.tuple_weights.iter().flatten().copied().chain(roots);
        all.filter(|_| self.weights.is_given).map(Weight::ln).collect()
    }
}

pub(super) fn read(source: &Source) -> Result<(System, File), Diagnostic> {
    let document = Document::read(source)?;
    document.require_start()?;
    let directives = document.directives;
    let mut file = File { directives, vocabulary: Vocabulary::new(directives.lowercase), ..File::default() };
    let mut system = System::default();
    system.roots = file.weights.read_named_roots(&document.starts, &mut file.colours)?;
    let mut seen = FxHashMap::default();
    for mut statement in document.statements {
        let Some(relation) = KEYWORDS.iter().position(|keyword| statement.eat_keyword(keyword)) else {
            return Err(statement.expected("`represent`, `forward`, `backward` or `lift`"));
        };
        let found = tuples(relation, &mut statement, &mut file)?;
        let weight = file.weights.read_last(&mut statement)?;
        for (tuple, span) in found {
            let weights = &mut file.tuple_weights[relation];
            let number = *seen.entry((relation, tuple)).or_insert(weights.len());
            if let Some(known) = weights.get_mut(number) {
                *known = weight.max(*known);
                file.repeats.push(span);
                continue;
            }
            weights.push(weight);
            file.spans[relation].push(span);
            match relation {
                0 => system.represent.push((tuple[0], WordId(tuple[1]))),
                1 => system.forward.push(tuple),
                2 => system.backward.push(tuple),
                _ => system.lift.push([tuple[0], tuple[2]]),
            }
        }
    }
    file.colours.iter().for_each(|name| _ = system.colour(name));
    check(&system, &file)?;
    Ok((system, file))
}

/// Reads what follows a keyword.
fn tuples(relation: usize, statement: &mut Statement, file: &mut File) -> Result<Vec<([u32; 3], Span)>, Diagnostic> {
    let mut colour = |statement: &mut Statement| statement.name("a colour").map(|name| file.colours.add(&name));
    let first = colour(statement)?;
    if KEYWORDS[relation] == "represent" {
        statement.expect(':')?;
        let words = statement.last_names("a word")?;
        return Ok(words.iter().map(|word| ([first, file.vocabulary.add(&word.text).0, 0], word.span)).collect());
    }
    let second = if KEYWORDS[relation] == "lift" { first } else { colour(statement)? };
    statement.expect_arrow()?;
    let made = colour(statement)?;
    Ok(vec![([first, second, made], statement.span())])
}

fn check(system: &System, file: &File) -> Result<(), Diagnostic> {
    let mut words = vec![BTreeSet::new(); system.colours.len()];
    system.represent.iter().for_each(|&(colour, word)| _ = words[colour as usize].insert(word));
    let fault = |span: Span, message: String| {
        Err(Diagnostic::new(span, message).with_help("a colour is terminal if it represents a word (Definition 4)"))
    };
    for (adopter, triples) in [&system.forward, &system.backward].into_iter().enumerate() {
        for (triple, &span) in triples.iter().zip(&file.spans[1 + adopter]) {
            let [from, to] =
                [triple[adopter], triple[2]].map(|colour| (&system.colours[colour as usize], &words[colour as usize]));
            if !to.1.is_empty() && from.1.is_empty() {
                return fault(span, format!("`{}` is terminal, so the adopting colour `{}` must be too", to.0, from.0));
            } else if !to.1.is_empty() && from.1 != to.1 {
                return fault(
                    span,
                    format!("`{}` and `{}` are both terminal, so they must represent the same words", from.0, to.0),
                );
            }
        }
    }
    match system.lift.iter().zip(&file.spans[3]).find(|([_, to], _)| !words[*to as usize].is_empty()) {
        Some((&[_, to], &span)) => {
            fault(span, format!("nothing can be lifted to the terminal colour `{}`", system.colours[to as usize]))
        }
        None => Ok(()),
    }
}
