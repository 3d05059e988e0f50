//! Weights as a grammar file spells them, `[0.4]`, and those of a grammar's roots and words.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;
use std::f64::consts::LN_10;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::diagnostic::{Diagnostic, Span};
use super::lexer::quote;
use super::mentions::Mentions;
use super::statement::Statement;
use crate::weight::Weight;

/// The largest power of ten, up or down. Products of many thousands of such weights still fit a [`Weight`].
const MAX_EXPONENT: f64 = 1000.0;

/// The natural logarithm of the weight that `text` spells between its brackets. `span` is where an error points.
pub(crate) fn parse_weight(text: &str, span: Span) -> Result<f64, Diagnostic> {
    let fault = |message: &str| {
        Diagnostic::new(span, message).with_help("a weight is a number in square brackets, as in `[0.4]` or `[1e-5]`")
    };
    let text = text.trim();
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let is_decimal = digits.trim_start_matches(['+', '-']).bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    let (Ok(digits), Ok(exponent), true) = (digits.parse::<f64>(), exponent.parse::<i64>(), is_decimal) else {
        return Err(fault("this weight is not a number"));
    };
    // The exponent is applied to the logarithm, so a weight may be too small for an `f64`.
    match digits.ln() + exponent as f64 * LN_10 {
        _ if digits < 0.0 => Err(fault("a weight cannot be negative")),
        _ if digits == 0.0 => Ok(f64::NEG_INFINITY),
        ln if ln.abs() <= MAX_EXPONENT * LN_10 => Ok(ln),
        _ => Err(fault(&format!("a weight other than 0 must lie between 1e-{MAX_EXPONENT} and 1e{MAX_EXPONENT}"))),
    }
}

/// `weight` in its brackets, to ten digits. It has an exponent, which NLTK cannot read, only if it is extreme.
pub(crate) fn write_weight(weight: Weight) -> String {
    let (log10, exponent) = (weight.log10(), weight.log10().floor());
    let rounded = |number: f64| format!("{number:.9e}").parse().unwrap_or(number);
    if weight == Weight::ZERO || exponent.abs() <= 30.0 {
        format!("[{}]", rounded(weight.ln().exp()))
    } else {
        format!("[{}e{exponent}]", rounded(10f64.powf(log10 - exponent)))
    }
}

/// What follows something of this weight in a file: nothing if it is 1.
pub(crate) fn weight_suffix(weight: Weight) -> String {
    if weight == Weight::ONE { String::new() } else { format!(" {}", write_weight(weight)) }
}

/// The `%start` line for these roots.
pub(crate) fn start_line<'a>(roots: impl Iterator<Item = (&'a str, Weight)>) -> String {
    let roots: String = roots.map(|(name, weight)| format!(" {}{}", quote(name), weight_suffix(weight))).collect();
    format!("%start{roots}\n")
}

/// Notes a weight for `key`, of which the greatest counts. Says whether the key is new.
pub(crate) fn note_greatest<K: Eq + Hash>(weights: &mut FxHashMap<K, Weight>, key: K, weight: Weight) -> bool {
    match weights.entry(key) {
        Entry::Occupied(mut known) => {
            known.insert(weight.max(*known.get()));
            false
        }
        Entry::Vacant(new) => {
            new.insert(weight);
            true
        }
    }
}

impl Statement<'_> {
    /// Takes a weight if a `[` is next.
    pub fn eat_weight(&mut self) -> Result<Option<Weight>, Diagnostic> {
        let start = self.here();
        self.eat_bracketed().map(|text| parse_weight(&text, self.since(start)).map(Weight::from_ln)).transpose()
    }
}

/// The weights of a grammar's roots and of its lexicon. What was never given one weighs 1.
#[derive(Clone, Debug, Default)]
pub(crate) struct Weights {
    /// Whether the file has a weight anywhere, even one of 1.
    pub is_given: bool,
    roots: FxHashMap<u32, Weight>,
    entries: FxHashMap<(usize, u32), Weight>,
}

impl Weights {
    /// The weight that is next in `statement`, or else 1.
    pub fn read(&mut self, statement: &mut Statement) -> Result<Weight, Diagnostic> {
        let weight = statement.eat_weight()?;
        self.is_given |= weight.is_some();
        Ok(weight.unwrap_or_default())
    }

    /// The same for a weight that must end the statement.
    pub fn read_last(&mut self, statement: &mut Statement) -> Result<Weight, Diagnostic> {
        let (is_written, weight) = (statement.mark(0) == Some('['), self.read(statement)?);
        let help = |error: Diagnostic| error.with_help("a weight ends its line, and holds for all that stands on it");
        statement.finish().map_err(|error| if is_written { help(error) } else { error }).map(|()| weight)
    }

    /// Reads the `%start` lines, with `root` to read and number each root. Gives the numbers, sorted.
    pub fn read_roots<'a>(
        &mut self,
        lines: &[Statement<'a>],
        mut root: impl FnMut(&mut Statement<'a>) -> Result<u32, Diagnostic>,
    ) -> Result<Vec<u32>, Diagnostic> {
        let mut roots = Vec::new();
        for mut line in lines.iter().cloned() {
            loop {
                let (number, weight) = (root(&mut line)?, self.read(&mut line)?);
                roots.extend(note_greatest(&mut self.roots, number, weight).then_some(number));
                if line.is_done() {
                    break;
                }
            }
        }
        roots.sort_unstable();
        Ok(roots)
    }

    /// The same where the roots are plain names.
    pub fn read_named_roots(&mut self, lines: &[Statement], names: &mut Mentions) -> Result<Vec<u32>, Diagnostic> {
        self.read_roots(lines, |line| Ok(names.add(&line.name("a root category")?)))
    }

    pub fn give_root(&mut self, root: u32, weight: Weight) {
        note_greatest(&mut self.roots, root, weight);
    }

    pub fn root(&self, root: u32) -> Weight {
        self.roots.get(&root).copied().unwrap_or_default()
    }

    /// Gives the word of this number a category or a rule, and says whether that is new.
    pub fn give(&mut self, word: usize, entry: u32, weight: Weight) -> bool {
        note_greatest(&mut self.entries, (word, entry), weight)
    }

    /// The weight with which the word of this number has a category or a rule.
    pub fn entry(&self, word: usize, entry: u32) -> Weight {
        self.entries.get(&(word, entry)).copied().unwrap_or_default()
    }

    /// Numbered `words` that have `entry`, grouped by its weight with the heaviest first.
    pub fn group<W>(&self, words: impl Iterator<Item = (usize, W)>, entry: u32) -> Vec<(Weight, Vec<W>)> {
        let mut groups = BTreeMap::<Weight, Vec<W>>::new();
        words.for_each(|(number, word)| groups.entry(self.entry(number, entry)).or_default().push(word));
        groups.into_iter().rev().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_weight_is_written_as_it_was_read() {
        let again = |text| parse_weight(text, Span::default()).map(Weight::from_ln).map(write_weight).ok();
        for (text, written) in [(".5", "[0.5]"), ("3.", "[3]"), ("1E-5", "[0.00001]"), ("0", "[0]"), ("1", "[1]")] {
            assert_eq!(again(text).as_deref(), Some(written));
        }
        assert_eq!(again("2.5e-400").as_deref(), Some("[2.5e-400]"));
        assert!(["", "-1", "inf", "NaN", "1.2.3", "1e", "0,5", "1e5000"].iter().all(|text| again(text).is_none()));
    }
}
