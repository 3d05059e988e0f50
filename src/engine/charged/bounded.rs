//! The minimal automaton for the runs with at most a few long arcs, which most counts ask for.
//!
//! It drops labels, and counts the runs that then look alike in the weights of its moves. So it serves verdicts and
//! counts; trees and `gold` need the grammar's own automaton, as does a grammar too large for this one.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use super::automaton::{Automaton, Builder, Move, Outlook, Table};
use super::dense::Program;
use super::machine::{Ends, Reads, Step};
use crate::engine::automaton::{Dfa, Transition, Weighted};
use crate::grammar::WordId;
use crate::intern::Interner;

/// The most moves that building one may look at.
const MAX_WORK: usize = 4_000_000;
/// The subset construction may look at each move so many times. Where runs multiply in a loop, it would never end.
const MAX_VISITS: usize = 64;

/// One automaton for each bound from 0, built when a sentence first needs it, and shared by all threads.
#[derive(Default)]
pub(crate) struct Bounded([OnceLock<Option<Minimal>>; 3]);

pub(super) struct Minimal {
    /// State 0 is the start.
    pub moves: Vec<Vec<Move>>,
    pub outlooks: Vec<Outlook>,
    /// Whether the bound left any run out.
    pub cut: bool,
    pub program: OnceLock<Option<Program>>,
}

impl Bounded {
    pub(super) fn get(&self, bound: u32, source: &mut Automaton<dyn Builder + '_>, ranks: &[u32]) -> Option<&Minimal> {
        self.0.get(bound as usize)?.get_or_init(|| Minimal::new(bound, source, ranks)).as_ref()
    }
}

/// For each state, its steps with no labels, and their targets. State 0 is where every finish leads.
type Graph = Vec<Vec<(Step, u32)>>;

impl Minimal {
    fn new(bound: u32, source: &mut Automaton<dyn Builder + '_>, ranks: &[u32]) -> Option<Self> {
        let (mut graph, starts, cut) = explore(source, bound)?;
        trim(&mut graph);
        let (dfa, letters) = determinise(&graph, starts)?;
        let dfa = dfa.minimise();
        let as_move = |&Transition { symbol: letter, target: to, .. }: &Transition| Move {
            step: letters[letter].0,
            to,
            ways: letters[letter].1,
        };
        let moves: Vec<Vec<Move>> = dfa.arcs.iter().map(|arcs| arcs.iter().map(as_move).collect()).collect();
        Some(Self { outlooks: outlooks(&moves, ranks), moves, cut, program: OnceLock::new() })
    }
}

/// A state of the graph. Steps that read nothing are put off to the end of their rule, so that rules which read the
/// same share their states.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Place {
    /// A state of the source, the ends of long arcs on the way to it, and the steps put off, sorted.
    Reading(u32, Ends, Vec<Step>),
    /// Just these steps are left.
    Closing(Vec<Step>),
}

/// The graph of the runs of `source` within `bound`; its starts; and whether the bound cut a move.
fn explore(source: &mut Automaton<dyn Builder + '_>, bound: u32) -> Option<(Graph, Vec<u32>, bool)> {
    let mut places = Interner::<Place>::default();
    places.intern(&Place::Closing(Vec::new()));
    let start = |state| places.intern(&Place::Reading(state, Ends::default(), Vec::new()));
    let starts = source.starts(&[WordId::ANY]).into_iter().map(start).collect();
    let (mut graph, mut cut, mut work) = (vec![Vec::new()], false, 0);
    while let Some(place) = places.values().get(graph.len()) {
        let (mut arcs, mut pending) = (Vec::new(), vec![place.clone()]);
        while let Some(place) = pending.pop() {
            let (state, ends, put_off) = match place {
                Place::Reading(state, ends, put_off) => (state, ends, put_off),
                Place::Closing(steps) => {
                    arcs.push((steps[0], places.intern(&Place::Closing(steps[1..].to_vec()))));
                    continue;
                }
            };
            source.build(state);
            let moves = &source.table.moves[source.table.all(state)];
            work = Some(work + 1 + moves.len() + source.table.size(state) / 8).filter(|&work| work < MAX_WORK)?;
            for by in moves {
                let (step, ends) = (Step { label: 0, ..by.step }, ends + by.step.op.ends);
                let with_step = || [&put_off[..], &[step]].concat();
                match step.reads {
                    _ if ends.arcs() > bound => cut = true,
                    Reads::Finish(_) => pending.push(Place::Closing(with_step())),
                    Reads::Nothing => {
                        let mut put_off = with_step();
                        put_off.sort_unstable();
                        pending.push(Place::Reading(by.to, ends, put_off));
                    }
                    _ => arcs.push((step, places.intern(&Place::Reading(by.to, ends, put_off.clone())))),
                }
            }
        }
        graph.push(arcs);
    }
    Some((graph, starts, cut))
}

/// Drops the steps that lead to no finish.
fn trim(graph: &mut Graph) {
    let mut entering = vec![Vec::new(); graph.len()];
    graph.iter().enumerate().for_each(|(state, arcs)| arcs.iter().for_each(|arc| entering[arc.1 as usize].push(state)));
    let (mut is_live, mut pending) = (vec![false; graph.len()], vec![0]);
    while let Some(state) = pending.pop() {
        is_live[state] = true;
        pending.append(&mut entering[state]);
    }
    graph.iter_mut().for_each(|arcs| arcs.retain(|arc| is_live[arc.1 as usize]));
}

/// The subset construction in which each member has a number of runs. Their common factor becomes the move's weight.
fn determinise(graph: &Graph, starts: Vec<u32>) -> Option<(Dfa, Interner<(Step, u32)>)> {
    let (mut subsets, mut letters) = (Interner::<Vec<(u32, u32)>>::default(), Interner::default());
    let start = subsets.intern(&starts.into_iter().map(|start| (start, 1)).collect::<Vec<_>>());
    let (mut dfa, mut work) = (Dfa { starts: vec![start], ..Dfa::default() }, 0);
    let most = MAX_WORK.min(MAX_VISITS * graph.iter().map(|arcs| 1 + arcs.len()).sum::<usize>());
    while let Some(members) = subsets.values().get(dfa.states()) {
        let mut next = BTreeMap::<Step, BTreeMap<u32, u32>>::new();
        for &(state, runs) in members {
            work += 1 + graph[state as usize].len();
            for &(step, to) in &graph[state as usize] {
                let sum = next.entry(step).or_default().entry(to).or_default();
                *sum = sum.checked_add(runs).filter(|_| work < most)?;
            }
        }
        dfa.tags.push(if members.first().is_some_and(|member| member.0 == 0) {
            vec![Weighted::one(0)]
        } else {
            Vec::new()
        });
        let arc = |(step, targets): (Step, BTreeMap<u32, u32>)| {
            let common = targets.values().copied().fold(0, num_integer::gcd);
            let members: Vec<(u32, u32)> = targets.into_iter().map(|(state, runs)| (state, runs / common)).collect();
            (letters.intern(&(step, common)), subsets.intern(&members))
        };
        let mut arcs: Vec<(u32, u32)> = next.into_iter().map(arc).collect();
        arcs.sort_unstable();
        dfa.arcs.push(
            arcs.into_iter()
                .map(|(symbol, target)| Transition { symbol, target, weight: Default::default() })
                .collect(),
        );
    }
    Some((dfa, letters))
}

/// Relaxes until nothing changes. Steps that read nothing form no cycle, since each has an end of a long arc.
fn outlooks(moves: &[Vec<Move>], ranks: &[u32]) -> Vec<Outlook> {
    let mut outlooks = vec![Outlook::NONE; moves.len()];
    loop {
        let before = outlooks.clone();
        for (state, moves) in moves.iter().enumerate().rev() {
            for by in moves {
                let after = match by.step.reads {
                    Reads::Finish(symbol) => Outlook::finishing(ranks[symbol as usize]),
                    _ => outlooks[by.to as usize],
                };
                outlooks[state] = outlooks[state].or(after.before(by.step.reads));
                if by.step.reads == Reads::Nothing {
                    outlooks[by.to as usize].depth = after.depth.max(outlooks[state].depth + 1);
                }
            }
        }
        if outlooks == before {
            return outlooks;
        }
    }
}

impl Builder for &Minimal {
    fn starts(&mut self, table: &mut Table, _: &[WordId]) -> Vec<u32> {
        (table.states() as u32..self.moves.len() as u32)
            .for_each(|state| _ = table.declare(state, || (self.outlooks[state as usize], 0)));
        vec![0]
    }

    fn moves(&mut self, _: &mut Table, state: u32) -> Vec<Move> {
        self.moves[state as usize].clone()
    }

    fn clear(&mut self) {}
}
