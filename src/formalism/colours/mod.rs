//! FB-systems (van der Hoeven 1993, Definition 4) and their recognizer, which `fb`, `cast` and `cfg` share.

mod paper;

use std::fmt::Write;

pub(super) use self::paper::Recognizer;
use crate::grammar::{Bound, Productions, Symbol, Vocabulary, WordId};
use crate::notation::{Directives, Fresh, quote, word_lines};

/// An FB-system. No relation holds a tuple twice.
#[derive(Default)]
pub(super) struct System {
    pub colours: Vec<String>,
    pub roots: Vec<u32>,
    pub represent: Vec<(u32, WordId)>,
    /// The left colour, the right one, and the colour that they make.
    pub forward: Vec<[u32; 3]>,
    pub backward: Vec<[u32; 3]>,
    pub lift: Vec<[u32; 2]>,
    fresh: Fresh,
}

impl System {
    /// Adds a colour, with this name if no other has it.
    pub fn colour(&mut self, name: &str) -> u32 {
        self.colours.push(self.fresh.name(name));
        self.colours.len() as u32 - 1
    }

    pub fn bound(&self) -> Bound {
        Bound::cubic("C² n³", "C n²", ("C", self.colours.len()))
    }

    /// A rule for each tuple, in the order of the fields. Its trees are the system's derivations.
    pub fn productions(&self) -> Productions {
        let colour = Symbol::Nonterminal;
        let words = self.represent.iter().map(|&(colour, word)| (colour, vec![Symbol::Word(word)]));
        let pairs = self
            .forward
            .iter()
            .chain(&self.backward)
            .map(|&[left, right, made]| (made, vec![colour(left), colour(right)]));
        let lifts = self.lift.iter().map(|&[from, to]| (to, vec![colour(from)]));
        Productions {
            nonterminals: self.colours.len(),
            starts: self.roots.clone(),
            rules: words.chain(pairs).chain(lifts).collect(),
        }
    }

    /// The text of its `fb` file.
    pub fn write(&self, directives: &Directives, vocabulary: &Vocabulary) -> String {
        let name = |colour: u32| quote(&self.colours[colour as usize]);
        let mut text = directives.header(self.roots.iter().map(|&root| self.colours[root as usize].as_str())) + "\n";
        for same in self.represent.chunk_by(|a, b| a.0 == b.0) {
            let lines = word_lines(same.iter().map(|pair| vocabulary.word(pair.1)));
            text.extend(lines.iter().map(|words| format!("represent {} : {words}\n", name(same[0].0))));
        }
        for (keyword, triples) in [("forward", &self.forward), ("backward", &self.backward)] {
            for [left, right, made] in triples.iter().map(|triple| triple.map(name)) {
                let _ = writeln!(text, "{keyword} {left} {right} -> {made}");
            }
        }
        text.extend(self.lift.iter().map(|&[from, to]| format!("lift {} -> {}\n", name(from), name(to))));
        text
    }
}
