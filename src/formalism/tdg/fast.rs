//! A `tdg` on the charged chart. A charge is the sorted set of roles whose traces still lack a triple.
//!
//! No word holds two triples of one role, so a trace takes the nearest one above it, and a run is one analysis.

use std::collections::BTreeSet;

use super::rules::{Role, Rules, Slot};
use super::sieve::Sieve;
use super::{analysis, gold};
use crate::engine::charged::{
    Alphabet, Automaton, Builder, Derivation, Emit, Ends, Machine, Meter, Metered, Network, Offer, Op, Reads, Search,
    Step, Subsets,
};
use crate::grammar::WordId;
use crate::intern::Interner;
use crate::notation::Pattern;
use crate::tree::Analysis;

pub(super) struct Compiled {
    pub alphabet: Alphabet,
    network: Network,
    /// A step's label is its slot's number.
    pub slots: Interner<Slot>,
    /// The roles that a trace can have. The op of a trace is twice its number, plus 1.
    roles: Interner<Role>,
    /// The sets of such numbers that a slot can carry. Its op is twice the number of its set; set 0 is empty.
    sets: Interner<Vec<u32>>,
    /// For each class of words, the roles that its rules have triples for.
    carried: Vec<Vec<u32>>,
    /// If every filler is a `VISITOR`.
    pub sieve: Option<Sieve>,
}

impl Compiled {
    pub fn new(rules: &Rules) -> Self {
        let roots = (0..rules.categories.len() as u32).map(|category| rules.starts.contains(&category)).collect();
        let mut alphabet = Alphabet { roots, ranks: vec![0; rules.categories.len()], ..Alphabet::default() };
        let classes = alphabet.classify(&rules.lexicon, rules.rules.len());
        let (mut slots, mut roles, mut sets) =
            (Interner::default(), Interner::default(), Interner::<Vec<u32>>::default());
        rules.traced().iter().for_each(|role| _ = roles.intern(role));
        sets.intern(&[][..]);
        let (mut network, mut carried) = (Network::default(), vec![Vec::new(); rules.lexicon.len()]);
        for (rule, classes) in rules.rules.iter().zip(&classes) {
            if rule.pattern.symbols().iter().any(|slot| slot.is_blocked()) {
                continue;
            }
            let pattern = rule.pattern.expand(&mut |slot: &Slot| {
                let (label, set) =
                    (slots.intern(slot), Vec::from_iter(slot.triples.iter().map(|triple| roles.intern(&triple.role))));
                classes.iter().for_each(|&class| carried[class as usize].extend(&set));
                let op = Op { id: 2 * u64::from(sets.intern(&set)), ends: Ends(0, set.len() as u32) };
                let trace = roles
                    .get(&slot.role)
                    .filter(|_| set.is_empty())
                    .map(|role| Op { id: 2 * u64::from(role) + 1, ends: Ends(1, 0) });
                let trace = trace.map(|op| Step { reads: Reads::Nothing, label, op });
                Pattern::any([Step { reads: Reads::Symbol(slot.role.category), label, op }].into_iter().chain(trace))
            });
            let head: Vec<Step> = classes.iter().map(|&class| Step::plain(Reads::Word(class), 0)).collect();
            network.add_rule(&pattern, &head, &[Step::plain(Reads::Finish(rule.category), 0)], 0);
        }
        for roles in &mut carried {
            roles.sort_unstable();
            roles.dedup();
        }
        let only_visitors = rules.slots().all(|slot| slot.index.is_none() || rules.is_displaced(slot));
        Self { alphabet, network, slots, roles, sets, carried, sieve: only_visitors.then(|| Sieve::new(rules)) }
    }

    pub fn search<'g>(&'g self, rules: &'g Rules) -> Search<'g> {
        let traces = Traces {
            rules,
            compiled: self,
            words: Vec::new(),
            is_carried: Vec::new(),
            is_heeded: Vec::new(),
            reach: Vec::new(),
        };
        Search::new(&self.alphabet, Subsets::automaton(&self.network), traces)
    }
}

struct Traces<'g> {
    rules: &'g Rules,
    compiled: &'g Compiled,
    words: Vec<WordId>,
    /// For each role, whether some word of the sentence has a triple for it.
    is_carried: Vec<bool>,
    is_heeded: Vec<bool>,
    /// For each role and start, the last end of a carrier that begins there or before.
    reach: Vec<usize>,
}

impl Machine for Traces<'_> {
    fn prepare(&mut self, words: &[WordId]) {
        words.clone_into(&mut self.words);
        self.focus(None);
        self.is_carried = vec![words.contains(&WordId::ANY); self.compiled.roles.len()];
        let carried =
            words.iter().filter_map(|&word| self.compiled.carried.get(self.compiled.alphabet.class(word) as usize));
        carried.flatten().for_each(|&role| self.is_carried[role as usize] = true);
    }

    fn is_possible(&self, op: u64) -> bool {
        self.is_carried[op as usize / 2]
    }

    fn apply(&mut self, left: &[u32], op: u64, right: &[u32], _: &mut Meter, emit: Emit) -> Metered<()> {
        let number = (op / 2) as u32;
        let (mut charge, bound) =
            if op % 2 == 1 { (vec![number], &[][..]) } else { (Vec::new(), &self.compiled.sets[number][..]) };
        charge.retain(|&role| self.is_heeded[role as usize]);
        if bound.iter().all(|role| right.contains(role) || !self.is_heeded[*role as usize]) {
            charge.extend(left.iter().chain(right.iter().filter(|role| !bound.contains(role))));
            charge.sort_unstable();
            if charge.is_sorted_by(|a, b| a < b) {
                emit(&charge, None);
            }
        }
        Ok(())
    }

    fn demand(&self, charge: &[u32]) -> i32 {
        charge.len() as i32
    }

    fn focus(&mut self, ops: Option<&BTreeSet<u64>>) {
        self.is_heeded = vec![ops.is_none(); self.compiled.roles.len()];
        for &op in ops.into_iter().flatten() {
            let number = [(op / 2) as u32];
            let roles = if op % 2 == 1 { &number[..] } else { &self.compiled.sets[number[0]] };
            roles.iter().for_each(|&role| self.is_heeded[role as usize] = true);
        }
    }

    fn supply(&mut self, offers: &[Offer]) {
        let places = self.words.len() + 1;
        self.reach = vec![0; self.compiled.roles.len() * places];
        for offer in offers.iter().filter(|offer| offer.op % 2 == 0) {
            for &role in &self.compiled.sets[(offer.op / 2) as u32] {
                let reach = &mut self.reach[role as usize * places + offer.start];
                *reach = offer.last_end.max(*reach);
            }
        }
        for row in self.reach.chunks_mut(places) {
            (1..places).for_each(|start| row[start] = row[start].max(row[start - 1]));
        }
    }

    /// Each chain of traces ends in a word of its own, and each trace lies within its carrier.
    fn fits(&self, charge: &[u32], start: usize, end: usize) -> bool {
        let length = self.words.len();
        charge.len() + end - start <= length
            && charge.iter().all(|&role| end <= self.reach[role as usize * (length + 1) + start])
    }

    fn is_gold(
        &mut self,
        automaton: &mut Automaton<dyn Builder + '_>,
        heads: &[u32],
        meter: &mut Meter,
    ) -> Metered<bool> {
        gold::holds(self.rules, self.compiled, automaton, &self.words, heads, meter)
    }

    fn analyses(&mut self, derivation: &Derivation, _: usize, found: &mut Vec<Analysis>, _: &mut Meter) -> Metered<()> {
        found.extend(analysis::of(derivation, self.rules, &self.compiled.slots).map(Analysis::Dependencies));
        Ok(())
    }

    fn write_symbol(&self, symbol: u32) -> Option<String> {
        Some(self.rules.categories[symbol].clone())
    }

    fn write_charge(&self, charge: &[u32]) -> Vec<String> {
        charge
            .iter()
            .map(|&role| format!("the triple for <{}>", self.rules.write_role(self.compiled.roles[role])))
            .collect()
    }
}
