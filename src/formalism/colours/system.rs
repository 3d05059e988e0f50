//! An FB-system as its relations.

use std::fmt::Write;

use crate::grammar::{Bound, Productions, Symbol, Vocabulary, WordId};
use crate::notation::{Directives, Fresh, quote, word_lines};

/// An FB-system. No relation holds a tuple twice.
#[derive(Default)]
pub(in crate::formalism) struct System {
    pub colours: Vec<String>,
    pub roots: Vec<u32>,
    pub represent: Vec<(u32, WordId)>,
    /// The left colour, the right one, and the colour that they make.
    pub forward: Vec<[u32; 3]>,
    pub backward: Vec<[u32; 3]>,
    pub lift: Vec<[u32; 2]>,
    /// The colours below this number only abbreviate: in a tuple or as a root, each stands for all the colours that are
    /// lifted to it, and a colour is lifted to one of them at most. They never adopt. Read as colours like any other,
    /// they give the same counts.
    pub abbreviations: u32,
    fresh: Fresh,
}

/// The bounds of section 2.3 for a system of so many colours.
pub(in crate::formalism) fn bound(colours: usize) -> Bound {
    Bound::cubic("C² n³", "C n²", ("C", colours))
}

impl System {
    /// Adds a colour, with this name if no other has it.
    pub fn colour(&mut self, name: &str) -> u32 {
        self.colours.push(self.fresh.name(name));
        self.colours.len() as u32 - 1
    }

    pub fn bound(&self) -> Bound {
        bound(self.colours.len() - self.abbreviations as usize)
    }

    /// The same system with its abbreviations spelt out, unless that takes more than `most` tuples.
    pub fn spelt_out(&self, most: usize) -> Option<Self> {
        let mut meanings: Vec<Vec<u32>> = (0..self.colours.len() as u32)
            .map(|own| Vec::from_iter((own >= self.abbreviations).then_some(own)))
            .collect();
        let (definitions, lifts): (Vec<[u32; 2]>, Vec<_>) =
            self.lift.iter().partition(|lift| lift[1] < self.abbreviations);
        definitions.iter().for_each(|&[from, to]| meanings[to as usize].push(from));
        let each = |colour: u32| meanings[colour as usize].iter().copied();
        let used = self.forward.iter().map(|triple| triple[1]).chain(self.backward.iter().map(|triple| triple[0]));
        let tuples: usize = used.chain(lifts.iter().map(|lift| lift[0])).map(|colour| each(colour).len()).sum();
        let roots: Vec<u32> = self.roots.iter().flat_map(|&root| each(root)).collect();
        (tuples <= most && !roots.is_empty()).then(|| Self {
            colours: self.colours.clone(),
            roots,
            represent: self.represent.clone(),
            forward: self.forward.iter().flat_map(|&[a, b, made]| each(b).map(move |b| [a, b, made])).collect(),
            backward: self.backward.iter().flat_map(|&[a, b, made]| each(a).map(move |a| [a, b, made])).collect(),
            lift: lifts.iter().flat_map(|&[from, to]| each(from).map(move |from| [from, to])).collect(),
            ..Self::default()
        })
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
            ln_weights: Vec::new(),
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
