//! An FB-system as its relations.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use crate::grammar::{Bound, Productions, Symbol, Vocabulary, WordId};
use crate::notation::{Directives, Fresh, quote, start_line, weight_suffix, word_lines};
use crate::weight::Weight;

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
    /// The weights that [`Self::write`] gives. What has none here weighs 1.
    pub weights: FxHashMap<Tuple, Weight>,
    fresh: Fresh,
}

/// A member of one of a system's relations.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::formalism) enum Tuple {
    Root(u32),
    Represent(u32, WordId),
    Forward([u32; 3]),
    Backward([u32; 3]),
    Lift([u32; 2]),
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

    /// Adds a tuple that it does not have yet.
    pub fn add(&mut self, tuple: Tuple, weight: Weight) {
        match tuple {
            Tuple::Root(colour) => self.roots.push(colour),
            Tuple::Represent(colour, word) => self.represent.push((colour, word)),
            Tuple::Forward(triple) => self.forward.push(triple),
            Tuple::Backward(triple) => self.backward.push(triple),
            Tuple::Lift(pair) => self.lift.push(pair),
        }
        self.weights.extend((weight != Weight::ONE).then_some((tuple, weight)));
    }

    fn weight(&self, tuple: Tuple) -> Weight {
        self.weights.get(&tuple).copied().unwrap_or_default()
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
        if tuples > most || self.roots.iter().all(|&root| each(root).len() == 0) {
            return None;
        }
        let mut full = Self { colours: self.colours.clone(), ..Self::default() };
        let mut spell = |tuple: Tuple, short: u32, with: &dyn Fn(u32) -> Tuple| {
            for meaning in each(short) {
                let definition =
                    if meaning == short { Weight::ONE } else { self.weight(Tuple::Lift([meaning, short])) };
                full.add(with(meaning), self.weight(tuple) * definition);
            }
        };
        self.roots.iter().for_each(|&root| spell(Tuple::Root(root), root, &Tuple::Root));
        for &(colour, word) in &self.represent {
            spell(Tuple::Represent(colour, word), colour, &|colour| Tuple::Represent(colour, word));
        }
        for &[a, b, made] in &self.forward {
            spell(Tuple::Forward([a, b, made]), b, &|b| Tuple::Forward([a, b, made]));
        }
        for &[a, b, made] in &self.backward {
            spell(Tuple::Backward([a, b, made]), a, &|a| Tuple::Backward([a, b, made]));
        }
        lifts.iter().for_each(|&[from, to]| spell(Tuple::Lift([from, to]), from, &|from| Tuple::Lift([from, to])));
        Some(full)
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
        let suffix = |tuple| weight_suffix(self.weight(tuple));
        let root = |&root: &u32| (self.colours[root as usize].as_str(), self.weight(Tuple::Root(root)));
        let mut text = start_line(self.roots.iter().map(root)) + &directives.write() + "\n";
        let weight = |&(colour, word): &(u32, WordId)| self.weight(Tuple::Represent(colour, word));
        for same in self.represent.chunk_by(|a, b| a.0 == b.0 && weight(a) == weight(b)) {
            for words in word_lines(same.iter().map(|pair| vocabulary.word(pair.1))) {
                let _ = writeln!(text, "represent {} : {words}{}", name(same[0].0), weight_suffix(weight(&same[0])));
            }
        }
        let forward = self.forward.iter().map(|&triple| ("forward", triple, Tuple::Forward(triple)));
        let backward = self.backward.iter().map(|&triple| ("backward", triple, Tuple::Backward(triple)));
        for (keyword, triple, tuple) in forward.chain(backward) {
            let [left, right, made] = triple.map(name);
            let _ = writeln!(text, "{keyword} {left} {right} -> {made}{}", suffix(tuple));
        }
        for &[from, to] in &self.lift {
            let _ = writeln!(text, "lift {} -> {}{}", name(from), name(to), suffix(Tuple::Lift([from, to])));
        }
        text
    }
}
