//! Valencies on the charged chart. A charge is a potential in normal form, as sorted [tokens](Valency::token).

use std::collections::BTreeSet;

use super::brackets::Brackets;
use super::{Valency, gold, normal_form};
use crate::engine::charged::{
    self, Alphabet, Automaton, Builder, Derivation, Emit, Ends, Machine, Meter, Metered, Network, Offer, Op, Reads,
    Search, Step, Subsets,
};
use crate::grammar::WordId;
use crate::intern::{Interner, Names};
use crate::tree::{Analysis, Link, LinkKind, Node, Structure};

/// The potentials that stand before and after the symbols of a grammar. An op's id is a number here.
pub(in crate::formalism) struct Potentials {
    /// Each with whether it stands on a constituent, and not on a word.
    pub(super) written: Interner<([Vec<Valency>; 2], bool)>,
}

impl Potentials {
    pub fn new() -> Self {
        let mut written = Interner::default();
        written.intern(&Default::default());
        Self { written }
    }

    pub fn step(&mut self, reads: Reads, before: &[Valency], after: &[Valency]) -> Step {
        let count = |opens: bool| before.iter().chain(after).filter(|valency| valency.opens() == opens).count() as u32;
        let ends = Ends(count(true), count(false));
        let is_late = ends.arcs() > 0 && matches!(reads, Reads::Symbol(_));
        let id = self.written.intern(&([before.to_vec(), after.to_vec()], is_late));
        Step { reads, label: 0, op: Op { id: id.into(), ends } }
    }

    pub(super) fn of(&self, op: u64) -> &[Vec<Valency>; 2] {
        &self.written[op as u32].0
    }

    /// Whether a word can get a valency after the step that reads it.
    pub(super) fn has_late(&self) -> bool {
        self.written.values().iter().any(|potential| potential.1)
    }
}

/// A local arc between two parts of a rule.
pub(in crate::formalism) struct Arc<'g> {
    pub kind: LinkKind,
    pub governor: usize,
    pub dependent: usize,
    pub label: Option<&'g str>,
}

/// What a finished rule says of its parts.
pub(in crate::formalism) struct Frame<'g> {
    pub head: usize,
    pub arcs: Vec<Arc<'g>>,
}

/// A grammar without its valencies.
pub(in crate::formalism) trait Local {
    fn frame(&self, parts: &[Reads], finish: &Step) -> Frame<'_>;

    /// Whether every local arc comes from the head of its rule.
    fn is_flat(&self) -> bool;

    /// Whether the head of a finished constituent can get more dependents.
    fn heads_stay_open(&self) -> bool;

    /// `None` for a symbol that is no constituent of the grammar's own.
    fn name(&self, symbol: u32) -> Option<&str>;
}

pub(in crate::formalism) fn search<'g>(
    local: &'g dyn Local,
    (alphabet, network, potentials): (&'g Alphabet, &'g Network, &'g Potentials),
    names: &'g Names,
) -> Search<'g> {
    let machine =
        Pairing { local, alphabet, potentials, names, words: Vec::new(), is_heeded: Vec::new(), failure: Vec::new() };
    Search::new(alphabet, Subsets::automaton(network), machine)
}

struct Pairing<'g> {
    local: &'g dyn Local,
    alphabet: &'g Alphabet,
    potentials: &'g Potentials,
    names: &'g Names,
    words: Vec<WordId>,
    /// By pair.
    is_heeded: Vec<bool>,
    /// For each token and place, how many duals the words beyond that place can offer it.
    failure: Vec<u32>,
}

impl Machine for Pairing<'_> {
    fn prepare(&mut self, words: &[WordId]) {
        words.clone_into(&mut self.words);
        self.focus(None);
    }

    fn focus(&mut self, ops: Option<&BTreeSet<u64>>) {
        self.is_heeded = vec![ops.is_none(); 2 * self.names.len()];
        let valencies = ops.into_iter().flatten().flat_map(|&op| self.potentials.of(op)).flatten();
        valencies.for_each(|valency| self.is_heeded[valency.pair() as usize] = true);
    }

    fn apply(&mut self, left: &[u32], op: u64, right: &[u32], _: &mut Meter, emit: Emit) -> Metered<()> {
        let [before, after] = self.potentials.of(op).each_ref().map(|side| side.iter().map(|valency| valency.token()));
        let mut charge = left.to_vec();
        for token in
            before.chain(right.iter().copied()).chain(after).filter(|&token| self.is_heeded[token as usize / 2])
        {
            match charge.binary_search(&(token | 1)) {
                Ok(dual) if token % 2 == 0 => _ = charge.remove(dual),
                _ => charge.insert(charge.partition_point(|&other| other < token), token),
            }
        }
        emit(&charge, None);
        Ok(())
    }

    /// Lemma 4, over only those potentials that lie on a path to the root.
    fn supply(&mut self, offers: &[Offer]) {
        let places = self.words.len() + 1;
        let mut offered: Vec<(usize, u64)> = offers.iter().map(|offer| (offer.start, offer.op)).collect();
        offered.sort_unstable();
        offered.dedup();
        // For each token: the place of a word, how many duals it has, and how many tokens like this one.
        let mut gains = vec![Vec::new(); 4 * self.names.len()];
        self.failure = vec![0; gains.len() * places];
        for (place, op) in offered {
            let (sides, is_late) = &self.potentials.written[op as u32];
            let potential = if *is_late { sides.concat() } else { normal_form(&sides.concat()) };
            let count = |valency: Valency| potential.iter().filter(|&&other| other == valency).count() as u32;
            for &valency in &potential {
                let token = valency.dual().token() as usize;
                gains[token].push((place, count(valency), count(valency.dual())));
                if *is_late {
                    self.failure[token * places..][..places].fill(u32::MAX / 2);
                }
            }
        }
        for (token, (row, gains)) in self.failure.chunks_mut(places).zip(&mut gains).enumerate() {
            // A left bracket looks to the right, so its row is worked out from the last word.
            let opens = token % 2 == 1;
            if opens {
                gains.reverse();
            }
            for &(place, duals, own) in &*gains {
                let (near, far) = if opens { (place + 1, 0..place + 1) } else { (place, place + 1..places) };
                let offered = duals + row[near].saturating_sub(own);
                row[far].iter_mut().for_each(|most| *most = offered.max(*most));
            }
        }
    }

    fn fits(&self, charge: &[u32], start: usize, end: usize) -> bool {
        let offered = |token: u32| {
            self.failure[token as usize * (self.words.len() + 1) + if token % 2 == 1 { end } else { start }]
        };
        charge.chunk_by(|a, b| a == b).all(|same| same.len() as u32 <= offered(same[0]))
    }

    fn is_gold(
        &mut self,
        automaton: &mut Automaton<dyn Builder + '_>,
        heads: &[u32],
        meter: &mut Meter,
    ) -> Metered<bool> {
        charged::gold::holds(
            &mut gold::Ledger::new(self.local, self.potentials, heads),
            automaton,
            (self.alphabet, &self.words),
            meter,
        )
    }

    fn analyses(&mut self, derivation: &Derivation, _: usize, found: &mut Vec<Analysis>, _: &mut Meter) -> Metered<()> {
        let (mut links, mut categories) = (Vec::new(), vec![None; self.words.len()]);
        let root = derivation.fold::<(usize, Brackets)>(|parts, finish, _| {
            let heads: Vec<usize> =
                parts.iter().map(|part| part.child.as_ref().map_or(part.word, |child| child.0)).collect();
            let mut open = Brackets::default();
            for (part, &head) in parts.iter().zip(&heads) {
                let arcs = open.add(
                    self.potentials.of(part.step.op.id),
                    head as u32,
                    part.child.as_ref().map(|child| &child.1),
                );
                links.extend(arcs.iter().map(|&(name, from, to)| {
                    Link::new(LinkKind::Long, from as usize, to as usize, Some(&self.names[name]))
                }));
            }
            let frame = self.local.frame(&parts.iter().map(|part| part.step.reads).collect::<Vec<_>>(), &finish);
            links.extend(
                frame.arcs.iter().map(|arc| Link::new(arc.kind, heads[arc.governor], heads[arc.dependent], arc.label)),
            );
            if let (Reads::Finish(symbol), category @ None) = (finish.reads, &mut categories[heads[frame.head]]) {
                *category = self.local.name(symbol);
            }
            (heads[frame.head], open)
        });
        let node = |(word, category): (usize, Option<&str>)| Node {
            word: Some(word),
            category: category.unwrap_or("_").into(),
        };
        let nodes = categories.into_iter().enumerate().map(node).collect();
        found.extend(root.map(|root| Analysis::Dependencies(Structure::new(nodes, root.0, links))));
        Ok(())
    }

    fn write_symbol(&self, symbol: u32) -> Option<String> {
        self.local.name(symbol).map(String::from)
    }

    fn write_charge(&self, charge: &[u32]) -> Vec<String> {
        charge.iter().map(|&token| format!("the valency {}", Valency::of_token(token).write(self.names))).collect()
    }
}
