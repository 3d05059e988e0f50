//! gearley at its best: tokens already numbered, a hint before each scan, no forest, and no input or output.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use cfg::Symbol;
use gearley::forest::NullForest;
use gearley::grammar::{Grammar, InternalGrammar};
use gearley::recognizer::Recognizer;

pub struct Peer {
    grammar: InternalGrammar,
    sentences: Vec<Option<Vec<Symbol>>>,
}

struct Builder {
    grammar: Grammar,
    symbols: HashMap<String, Symbol>,
    /// A nonterminal for each distinct set of remainders of rules.
    remainders: HashMap<BTreeSet<Vec<Symbol>>, Symbol>,
}

impl Builder {
    fn symbol(&mut self, name: &str) -> Symbol {
        *self
            .symbols
            .entry(name.strip_prefix('"').map_or(name.into(), |word| format!("'{}'", word.trim_end_matches('"'))))
            .or_insert_with(|| self.grammar.sym())
    }

    /// Adds the rules of a minimal right-linear automaton.
    fn factor(&mut self, left: Symbol, rights: &BTreeSet<Vec<Symbol>>) {
        let mut by_first = BTreeMap::<Symbol, BTreeSet<Vec<Symbol>>>::new();
        rights.iter().for_each(|right| _ = by_first.entry(right[0]).or_default().insert(right[1..].to_vec()));
        for (first, mut rests) in by_first {
            if rests.remove(&Vec::new()) {
                self.grammar.rule(left).rhs([first]);
            }
            if !rests.is_empty() {
                if !self.remainders.contains_key(&rests) {
                    let rest = self.grammar.sym();
                    self.factor(rest, &rests);
                    self.remainders.insert(rests.clone(), rest);
                }
                self.grammar.rule(left).rhs([first, self.remainders[&rests]]);
            }
        }
    }
}

impl Peer {
    /// Takes a grammar in NLTK's notation with no empty rules and no spaces in its words.
    pub fn new(text: &str, sentences: &[String], factors: bool) -> Self {
        let (mut builder, mut rules) = (
            Builder { grammar: Grammar::new(), symbols: HashMap::new(), remainders: HashMap::new() },
            BTreeMap::<Symbol, BTreeSet<Vec<Symbol>>>::new(),
        );
        for line in text.lines().filter(|line| !line.starts_with('#')) {
            if let Some(start) = line.strip_prefix("%start") {
                let start = builder.symbol(start.trim());
                builder.grammar.set_start(start);
            } else if let Some((left, rights)) = line.split_once(" -> ") {
                let own = rules.entry(builder.symbol(left.trim())).or_default();
                own.extend(
                    rights
                        .split(" | ")
                        .map(|right| right.split_whitespace().map(|name| builder.symbol(name)).collect()),
                );
            }
        }
        for (&left, rights) in &rules {
            if factors {
                builder.factor(left, rights);
            } else {
                rights.iter().for_each(|right| _ = builder.grammar.rule(left).rhs(right));
            }
        }
        let grammar = InternalGrammar::from_grammar(&builder.grammar);
        let word = |word: &str| builder.symbols.get(&format!("'{word}'")).copied();
        let sentences = sentences.iter().map(|text| text.split(' ').map(word).collect()).collect();
        Self { grammar, sentences }
    }

    pub fn len(&self) -> usize {
        self.sentences.len()
    }

    /// How many sentences it accepts.
    pub fn recognize(&self) -> usize {
        let accepts = |words: &&Vec<Symbol>| {
            let mut recognizer = Recognizer::new(&self.grammar, NullForest);
            let mut read = |(at, &word): (usize, &Symbol)| {
                recognizer.lookahead_hint(words.get(at + 1).copied());
                recognizer.scan(word, ());
                recognizer.end_earleme()
            };
            words.iter().enumerate().all(&mut read) && recognizer.is_finished()
        };
        self.sentences.iter().flatten().filter(accepts).count()
    }
}
