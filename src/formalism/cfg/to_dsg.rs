//! A context-free grammar as a `dsg` with no valencies (Dekhtyar and Dikovsky, Theorem 2).

use rustc_hash::FxHashMap;

use super::notation::Rules;
use crate::formalism::dsg_text::{DsgText, Part, terminal};
use crate::formalism::normal_forms::Proper;
use crate::grammar::{Conversion, Keeps, Symbol, TooLarge};
use crate::notation::{Directives, start_line};
use crate::weight::Weight;

/// A `cfg` names no heads. A rule's head becomes its first word, or else its first symbol, and governs the others.
pub(super) fn convert(rules: &Rules, proper: &Proper) -> Result<Conversion, TooLarge> {
    let mut text = DsgText::default();
    let names: Vec<String> = proper.names.iter().map(|name| text.nonterminal(name)).collect();
    let words: Vec<String> = rules.vocabulary.words().map(terminal).collect();
    // Without empty rules and cycles, the proper form has the grammar's own rules.
    let grammar = &rules.productions;
    let is_same = proper.keeps_counts && !grammar.nullable().contains(&true);
    let mut weights = grammar.ln_weights.iter().filter(|_| is_same).map(|&ln| Weight::from_ln(ln));
    let of_rules: FxHashMap<_, _> = grammar.rules.iter().zip(&mut weights).collect();
    let of_starts: FxHashMap<_, _> = grammar.starts.iter().zip(weights).collect();
    for rule @ (left, right) in &proper.grammar.rules {
        let head = right.iter().position(|symbol| symbol.nonterminal().is_none()).unwrap_or(0);
        let part = |(place, &symbol): (usize, &Symbol)| {
            let name = match symbol {
                Symbol::Word(word) => &words[word.index()],
                Symbol::Nonterminal(own) => &names[own as usize],
            };
            if place == head { Part::Head(name) } else { Part::Dependent(name, None) }
        };
        let parts: Vec<Part> = right.iter().enumerate().map(part).collect();
        text.rule(&names[*left as usize], &parts, of_rules.get(rule).copied().unwrap_or_default())?;
    }
    let root = |start: &u32| (names[*start as usize].as_str(), of_starts.get(start).copied().unwrap_or_default());
    let header =
        start_line(proper.grammar.starts.iter().map(root)) + &Directives { deprel: None, ..rules.directives }.write();
    let mut conversion = Conversion::new(header + "\n" + &text.rules, Keeps::COUNTS);
    if !proper.keeps_counts {
        conversion.keeps = Keeps::LANGUAGE;
        conversion.notes.push("A dsg has no empty rules or cycles, and without them some trees fall together.");
    }
    Ok(conversion)
}
