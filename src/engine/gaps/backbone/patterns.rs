//! The backbone of a grammar whose rules are patterns around a head: `tdg`, `cdg`, `dsg`, and the order rules of `gdg`.
//!
//! Each pattern is cut into a left and a right half, and each side's automaton is the subset construction over the
//! halves of a word's rules. A left exit is the set of halves that were matched. A right exit is the set of left halves
//! that its own halves go with, each with what the rule then finishes.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::automata::{Backbone, Centre, Letter, Move, Moves, Reading, Symbol};
use crate::engine::automaton::{Nfa, Subsets, Weighted, halves, normalise};
use crate::engine::gaps::algebra::Op;
use crate::grammar::WordId;
use crate::intern::Interner;
use crate::notation::Pattern;
use crate::weight::Weight;

/// What a rule asks for beyond its right half.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Rest {
    left_half: u32,
    symbol: u32,
    /// Applied at the head.
    op: Op,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Pairing {
    right_half: u32,
    rest: u32,
    weight: Weight,
}

/// The rules of a grammar, shared by all workers.
#[derive(Default)]
pub(crate) struct Patterns {
    nfa: Nfa,
    /// [`Backbone::traces_ahead`] for each of its nodes, which only a grammar with traces needs.
    traces_ahead: OnceLock<Vec<u32>>,
    letters: Interner<Letter>,
    halves: FxHashMap<Pattern<u32>, u32>,
    /// For each half, its first node.
    firsts: Vec<u32>,
    rests: Interner<Rest>,
    rules: Vec<Vec<Pairing>>,
    /// For each rule, a number of long arcs that every analysis with it has.
    pub fewest_arcs: Vec<u32>,
    /// For each word, its rules.
    pub lexicon: Vec<Vec<Weighted>>,
    /// The rules with no word of their own, by their symbol.
    wordless: BTreeMap<u32, Wordless>,
}

/// The rules of one symbol count as one right half, so those that end alike share their states.
struct Wordless {
    pairing: Pairing,
    firsts: Vec<u32>,
}

impl Patterns {
    /// The number of a letter, for the patterns below.
    pub fn letter(&mut self, symbol: Option<u32>, op: Op) -> Pattern<u32> {
        Pattern::Symbol(self.letters.intern(&Letter { symbol, op }))
    }

    /// Adds a rule that applies `op` at its `#` and may finish as any of `symbols`, and gives its number.
    pub fn add_rule(&mut self, pattern: &Pattern<u32>, op: Op, symbols: &[u32]) -> u32 {
        let mut pairings = Vec::new();
        for (left, right) in halves(pattern) {
            let (left_half, right_half) = (self.half(left), self.half(right));
            let rests = symbols.iter().map(|&symbol| self.rests.intern(&Rest { left_half, symbol, op }));
            pairings.extend(rests.map(|rest| Pairing { right_half, rest, weight: Weight::ONE }));
        }
        self.rules.push(pairings);
        self.fewest_arcs.push(0);
        self.rules.len() as u32 - 1
    }

    /// Adds a rule with no `#`, each path of which reads at least two symbols.
    pub fn add_wordless(&mut self, pattern: &Pattern<u32>, weight: Weight, symbol: u32) {
        let rest = Rest { left_half: self.half(Vec::new()), symbol, op: Op::NONE };
        let rules = self.wordless.entry(symbol).or_insert_with(|| {
            let (right_half, rest) = (self.firsts.len() as u32, self.rests.intern(&rest));
            self.firsts.push(u32::MAX);
            Wordless { pairing: Pairing { right_half, rest, weight: Weight::ONE }, firsts: Vec::new() }
        });
        let first = self.nfa.add_pattern(pattern, 0, rules.pairing.right_half);
        rules.firsts.push(self.nfa.weigh(weight, first));
    }

    fn half(&mut self, parts: Vec<Pattern<u32>>) -> u32 {
        *self.halves.entry(Pattern::Sequence(parts)).or_insert_with_key(|half| {
            self.firsts.push(self.nfa.add_pattern(half, 0, self.firsts.len() as u32));
            self.firsts.len() as u32 - 1
        })
    }

    fn rules_of(&self, word: WordId) -> Vec<Weighted> {
        if word == WordId::ANY { self.lexicon.concat() } else { self.lexicon[word.index()].clone() }
    }

    pub fn backbone(&self) -> Box<dyn Backbone + '_> {
        let (subsets, states, exits, frames, readings) = Default::default();
        Box::new(Automata { patterns: self, subsets, states, exits, frames, readings, work: 0 })
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum State {
    Left {
        subset: u32,
    },
    Right {
        subset: u32,
        frame: u32,
    },
    /// Applies one of these operations, or none where that is [`Op::NONE`].
    Centre(Vec<(Op, Weight)>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Exit {
    Left { halves: Vec<Weighted> },
    Right { rests: Vec<Weighted> },
}

/// One worker's share of the automata.
struct Automata<'g> {
    patterns: &'g Patterns,
    subsets: Subsets,
    states: Interner<State>,
    exits: Interner<Exit>,
    /// For each set of rules that some word has, their pairings, sorted.
    frames: Vec<Vec<Pairing>>,
    readings: FxHashMap<Vec<Weighted>, Reading>,
    /// The work of expanding all the states so far. The subsets that were made have no more members than that.
    work: usize,
}

impl Automata<'_> {
    /// Words with the same rules share their automata.
    fn reading_of(&mut self, mut rules: Vec<Weighted>) -> Reading {
        let (patterns, weight) = (self.patterns, normalise(&mut rules));
        if !self.readings.contains_key(&rules) {
            let own = |rule: &Weighted| {
                let weight = rule.weight;
                patterns.rules[rule.id as usize].iter().map(move |&pairing| Pairing { weight, ..pairing })
            };
            let pairings: Vec<Pairing> = rules.iter().flat_map(own).collect();
            let rights = pairings.iter().map(|pairing| patterns.firsts[pairing.right_half as usize]).collect();
            let reading = self.reading(pairings, rights);
            self.readings.insert(rules.clone(), reading);
        }
        Reading { weight, ..self.readings[&rules] }
    }

    fn reading(&mut self, mut pairings: Vec<Pairing>, rights: Vec<u32>) -> Reading {
        let rests = || pairings.iter().map(|pairing| self.patterns.rests[pairing.rest]);
        let symbols = rests().fold(0, |symbols, rest| symbols | Symbol::bit(rest.symbol));
        let lefts = rests().map(|rest| Weighted::one(self.patterns.firsts[rest.left_half as usize]));
        let left = State::Left { subset: self.subsets.start(lefts.collect()) };
        let subset = self.subsets.start(rights.into_iter().map(Weighted::one).collect());
        let right = State::Right { subset, frame: self.frames.len() as u32 };
        pairings.sort_unstable();
        self.frames.push(pairings);
        Reading { left: self.states.intern(&left), right: self.states.intern(&right), weight: Weight::ONE, symbols }
    }

    /// The exit of a state in which these `halves` end.
    fn exit(&mut self, frame: Option<u32>, mut halves: Vec<Weighted>) -> Weighted {
        let Some(frame) = frame else {
            let weight = normalise(&mut halves);
            return Weighted { id: self.exits.intern(&Exit::Left { halves }), weight };
        };
        let (pairings, mut rests) = (&self.frames[frame as usize], Vec::new());
        for half in halves {
            let own = pairings[pairings.partition_point(|pairing| pairing.right_half < half.id)..].iter();
            let own = own.take_while(|pairing| pairing.right_half == half.id);
            rests.extend(own.map(|pairing| Weighted { id: pairing.rest, weight: pairing.weight * half.weight }));
        }
        let weight = normalise(&mut rests);
        Weighted { id: self.exits.intern(&Exit::Right { rests }), weight }
    }

    fn centre_moves(&mut self, ops: &[(Op, Weight)]) -> Moves {
        let mut moves = Moves { work: ops.len(), ..Moves::default() };
        let target = self.states.intern(&State::Centre(vec![(Op::NONE, Weight::ONE)]));
        for &(op, weight) in ops {
            match op {
                Op::NONE => moves.exit = Some(Weighted { id: 0, weight }),
                _ => moves.moves.push(Move { letter: Letter { symbol: None, op }, weight, count: 1, target }),
            }
        }
        moves
    }
}

impl Backbone for Automata<'_> {
    fn readings(&mut self, word: WordId) -> Vec<Reading> {
        vec![self.reading_of(self.patterns.rules_of(word))]
    }

    fn readings_within(&mut self, word: WordId, bound: u32) -> (Vec<Reading>, bool) {
        let is_within = |rule: &Weighted| self.patterns.fewest_arcs[rule.id as usize] <= bound;
        let (within, beyond): (Vec<_>, Vec<_>) = self.patterns.rules_of(word).into_iter().partition(is_within);
        (vec![self.reading_of(within)], !beyond.is_empty())
    }

    fn wordless(&mut self) -> Option<Reading> {
        let patterns = self.patterns;
        let pairings: Vec<Pairing> = patterns.wordless.values().map(|rules| rules.pairing).collect();
        let rights = patterns.wordless.values().flat_map(|rules| &rules.firsts).copied().collect();
        (!pairings.is_empty()).then(|| self.reading(pairings, rights))
    }

    fn moves(&mut self, state: u32) -> Moves {
        let (subset, frame) = match self.states[state].clone() {
            State::Left { subset } => (subset, None),
            State::Right { subset, frame } => (subset, Some(frame)),
            State::Centre(ops) => return self.centre_moves(&ops),
        };
        let expansion = self.subsets.expand(&self.patterns.nfa, subset);
        self.work += expansion.work;
        let mut moves = Moves { work: expansion.work, ..Moves::default() };
        for arc in expansion.arcs {
            let subset = arc.target;
            let target =
                self.states.intern(&frame.map_or(State::Left { subset }, |frame| State::Right { subset, frame }));
            moves.moves.push(Move { letter: self.patterns.letters[arc.symbol], weight: arc.weight, count: 1, target });
        }
        moves.exit = (!expansion.tags.is_empty()).then(|| self.exit(frame, expansion.tags));
        moves
    }

    fn traces_ahead(&self, state: u32) -> u32 {
        let (State::Left { subset } | State::Right { subset, .. }) = self.states[state] else { return u32::MAX };
        let Patterns { nfa, letters, traces_ahead, .. } = self.patterns;
        let of_nodes = traces_ahead.get_or_init(|| nfa.longest_paths(|letter| letters[letter].symbol.is_none()));
        self.subsets.nodes(subset).map(|node| of_nodes[node as usize]).max().unwrap_or(0)
    }

    fn size(&self) -> usize {
        self.work
    }

    fn keys(&self, exit: u32) -> Vec<u32> {
        match &self.exits[exit] {
            Exit::Left { halves } => halves.iter().map(|half| half.id).collect(),
            Exit::Right { rests } => rests.iter().map(|rest| self.patterns.rests[rest.id].left_half).collect(),
        }
    }

    fn centres(&mut self, left_exit: u32, right_exit: u32) -> Vec<Centre> {
        let (Exit::Left { halves }, Exit::Right { rests }) = (&self.exits[left_exit], &self.exits[right_exit]) else {
            return Vec::new();
        };
        let matched = |rest: &Weighted| {
            let Rest { left_half, symbol, op } = self.patterns.rests[rest.id];
            let half = halves[halves.binary_search_by_key(&left_half, |half| half.id).ok()?];
            Some((symbol, op, Reverse(half.weight * rest.weight)))
        };
        let mut found: Vec<_> = rests.iter().filter_map(matched).collect();
        found.sort_unstable();
        found.dedup_by_key(|&mut (symbol, op, _)| (symbol, op));
        let centre = |same: &[(u32, Op, Reverse<Weight>)]| {
            let state = State::Centre(same.iter().map(|&(_, op, weight)| (op, weight.0)).collect());
            Centre { symbol: same[0].0, start: self.states.intern(&state) }
        };
        found.chunk_by(|a, b| a.0 == b.0).map(centre).collect()
    }
}
