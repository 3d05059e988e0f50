//! Enumerators that follow the definitions word for word. They share no code with the engines.

pub mod brackets;
pub mod cdg;
pub mod dsg;
pub mod gdg;
pub mod pattern;
pub mod projective;
pub mod rules;
pub mod tdg;
pub mod weights;

use valency::{LinkKind, Structure};

use self::weights::{Power, Weights};

/// A grammar as plain data. Its words are `a`, `b`, `c`…, known here by their numbers.
pub trait Model {
    const FORMALISM: &str;
    /// Whether an analysis gives each word a category.
    const HAS_CATEGORIES: bool;
    const HAS_LONG_ARCS: bool = true;

    fn words(&self) -> usize;

    fn weighted_text(&self, weights: Weights) -> String;

    /// One entry for each distinct analysis; `None` if there are too many to list.
    fn weighted_analyses(&self, sentence: &[usize], weights: Weights) -> Option<Vec<Found>>;

    fn text(&self) -> String {
        self.weighted_text(Weights::NONE)
    }

    fn analyses(&self, sentence: &[usize]) -> Option<Vec<Found>> {
        self.weighted_analyses(sentence, Weights::NONE)
    }
}

/// Sentences of up to `longest` words with all their analyses, the shortest first and at most 16 of each length.
pub fn short_sentences(
    model: &impl Model,
    longest: usize,
    rng: &mut fastrand::Rng,
) -> Vec<(Vec<&'static str>, Vec<Found>)> {
    weighted_sentences(model, Weights::NONE, longest, rng)
}

pub fn weighted_sentences(
    model: &impl Model,
    weights: Weights,
    longest: usize,
    rng: &mut fastrand::Rng,
) -> Vec<(Vec<&'static str>, Vec<Found>)> {
    let of_length = |length| rng.choose_multiple(product::<usize>(&vec![Vec::from_iter(0..model.words()); length]), 16);
    let analysed = |sentence: Vec<usize>| {
        Some((sentence.iter().map(|&word| WORDS[word]).collect(), model.weighted_analyses(&sentence, weights)?))
    };
    (1..=longest).flat_map(of_length).map_while(analysed).collect()
}

/// How many analyses, or parts of them, an enumerator lists before it gives up.
pub const TOO_MANY: usize = 20_000;

pub const WORDS: [&str; 4] = ["a", "b", "c", "d"];

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Found {
    pub long: u32,
    pub shape: Shape,
    pub weight: Power,
}

/// What an analysis shows. Words are known by their places in the sentence.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Shape {
    pub root: usize,
    pub categories: Vec<String>,
    /// Between words, sorted.
    pub arcs: Vec<Arc>,
    /// From left to right.
    pub traces: Vec<Trace>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Arc {
    pub dependent: usize,
    pub governor: usize,
    pub kind: LinkKind,
    /// Left out on a `Linear` arc.
    pub label: Option<String>,
}

/// Its ends are places among the words and traces together.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Trace {
    pub place: usize,
    pub governor: usize,
    pub filler: usize,
    pub relation: String,
    pub category: String,
}

impl Arc {
    pub fn new(kind: LinkKind, governor: usize, dependent: usize, label: Option<&str>) -> Self {
        Self { dependent, governor, kind, label: label.filter(|_| kind != LinkKind::Linear).map(str::to_owned) }
    }
}

impl Shape {
    /// What an engine's analysis shows.
    pub fn of(structure: &Structure, has_categories: bool) -> Self {
        let word = |node: usize| structure.nodes[node].word;
        let mut shape = Self { root: word(structure.root).unwrap(), ..Self::default() };
        for (place, node) in structure.nodes.iter().enumerate() {
            let links = || structure.links.iter().filter(move |link| link.dependent == place);
            let category = node.category.clone();
            if let Some(dependent) = node.word {
                shape.categories.extend(has_categories.then_some(category));
                let arc =
                    |l: &valency::Link| Arc::new(l.kind, word(l.governor).unwrap(), dependent, l.label.as_deref());
                shape.arcs.extend(links().map(arc));
            } else {
                let filler = links().find(|link| link.kind == LinkKind::Filler).unwrap().governor;
                let up = links().find(|link| link.kind != LinkKind::Filler).unwrap();
                let relation = up.label.clone().unwrap();
                shape.traces.push(Trace { place, governor: up.governor, filler, relation, category });
            }
        }
        shape.arcs.sort();
        shape
    }

    /// The CoNLL heads, if the arcs that `gold` compares are a tree with this root, each arc once.
    pub fn tree(&self, length: usize) -> Option<Vec<u32>> {
        let mut heads = vec![0; length];
        for arc in self.arcs.iter().filter(|arc| arc.kind != LinkKind::Linear) {
            if std::mem::replace(&mut heads[arc.dependent], arc.governor as u32 + 1) != 0 {
                return None;
            }
        }
        (heads[self.root] == 0 && is_tree(&heads)).then_some(heads)
    }
}

pub fn is_tree(heads: &[u32]) -> bool {
    let reaches_root =
        |word: u32| heads.iter().fold(word, |at, _| if at == 0 { 0 } else { heads[at as usize - 1] }) == 0;
    heads.iter().filter(|&&head| head == 0).count() == 1 && (1..=heads.len() as u32).all(reaches_root)
}

/// Every way to take one from each list.
pub fn product<T: Clone>(lists: &[impl AsRef<[T]>]) -> Vec<Vec<T>> {
    lists.iter().fold(vec![Vec::new()], |chosen, list| {
        let longer = |before: &Vec<T>, next: &T| [before.as_slice(), std::slice::from_ref(next)].concat();
        chosen.iter().flat_map(|before| list.as_ref().iter().map(move |next| longer(before, next))).collect()
    })
}
