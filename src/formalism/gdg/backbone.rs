//! The backbone of a `gdg`: for each category, the product of its order rules and its subcat rules.
//!
//! A linear dependent is read as the head's own, or as lifted to it. Each side remembers the kinds of the own ones, as
//! far as subcat rules could tell. The centre then takes the dependents that are lifted away, in the order of their
//! kinds, until the head has just what some subcat rule asks for.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::gaps::Action;
use super::tables::{Subcat, Tables};
use crate::engine::automaton::Weighted;
use crate::engine::gaps::{Backbone, Centre, Letter, Move, Moves, Reading, Symbol};
use crate::grammar::WordId;
use crate::intern::Interner;
use crate::weight::Weight;

/// A state or an exit of one side.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Side {
    category: u32,
    /// The state or the exit of the order rules.
    order: u32,
    /// Sorted.
    own: Vec<u32>,
    /// The number of the set of what is left of the subcat rules after those.
    wanted: u32,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum State {
    Side(Side),
    /// Only kinds from `least` on may still depart. `weight` is yet to be multiplied in.
    Centre {
        category: u32,
        wanted: u32,
        least: u32,
        weight: Weight,
    },
}

/// The subcat rules of a category, less each one that only adds to another some dependents that could be modifiers,
/// and weighs no more for it. Such a rule allows nothing new, but would multiply the states of each side.
fn needed_subcats(tables: &Tables, category: u32) -> Vec<Subcat> {
    let head = &tables.heads[category as usize];
    // The least that a dependent which passes a test weighs as a modifier, if each of them can be one.
    let as_modifier = |test: u32| {
        let weight = |&member: &u32| head.modifiers.get(&tables.kinds[member as usize]).copied();
        tables.rules.members[test as usize].iter().map(weight).min().flatten()
    };
    let covers = |shorter: &Subcat, longer: &Subcat| {
        let mut rest = shorter.tests.iter().peekable();
        let mut added = longer.tests.iter().filter(|test| rest.next_if_eq(test).is_none());
        let weight = added.try_fold(shorter.weight, |all, &test| Some(all * as_modifier(test)?));
        rest.next().is_none() && weight >= Some(longer.weight)
    };
    let (mut subcats, mut by_arguments) = (head.subcats.clone(), FxHashMap::<Vec<u32>, Vec<Subcat>>::default());
    subcats.sort_by_key(|subcat| subcat.tests.len());
    subcats.retain(|subcat| {
        let arguments = subcat.tests.iter().copied().filter(|&test| as_modifier(test).is_none());
        let kept = by_arguments.entry(arguments.collect()).or_default();
        let is_needed = !kept.iter().any(|shorter| covers(shorter, subcat));
        kept.extend(is_needed.then(|| subcat.clone()));
        is_needed
    });
    subcats
}

pub(super) struct Product<'g> {
    tables: &'g Tables,
    /// The backbone of the order rules alone, in which a category stands for a word.
    orders: Box<dyn Backbone + 'g>,
    states: Interner<State>,
    exits: Interner<Side>,
    /// Each set is sorted, so an empty remainder comes first.
    wanted: Interner<Vec<Subcat>>,
    /// For a category, such a set and a kind, the next set; `None` if no rule allows that dependent.
    filled: FxHashMap<[u32; 3], Option<u32>>,
    /// By category, its [`needed_subcats`].
    subcats: FxHashMap<u32, Vec<Subcat>>,
    /// For a category and a kind, the most dependents of that kind that one of its subcat rules can ask for.
    slots: FxHashMap<[u32; 2], usize>,
}

impl<'g> Product<'g> {
    pub fn new(tables: &'g Tables, orders: Box<dyn Backbone + 'g>) -> Self {
        let (states, exits, wanted, filled, subcats, slots) = Default::default();
        Self { tables, orders, states, exits, wanted, filled, subcats, slots }
    }

    fn set_of(&mut self, mut subcats: Vec<Subcat>) -> Option<u32> {
        subcats.sort_unstable_by(|a, b| (&a.tests, Reverse(a.weight)).cmp(&(&b.tests, Reverse(b.weight))));
        subcats.dedup_by(|a, b| a.tests == b.tests);
        (!subcats.is_empty()).then(|| self.wanted.intern(&subcats))
    }

    fn fill(&mut self, category: u32, wanted: u32, kind: u32) -> Option<u32> {
        if let Some(&known) = self.filled.get(&[category, wanted, kind]) {
            return known;
        }
        let next = self.wanted[wanted].iter().flat_map(|subcat| self.tables.fill(category, subcat, kind)).collect();
        let next = self.set_of(next);
        self.filled.insert([category, wanted, kind], next);
        next
    }

    /// The weight of one more dependent of `kind` where it can only be a modifier, after so many `earlier` ones.
    fn as_modifier(&mut self, category: u32, kind: u32, earlier: usize) -> Option<Weight> {
        let (tables, head) = (self.tables, &self.tables.heads[category as usize]);
        let weight = *head.modifiers.get(&kind)?;
        let slots = |subcat: &Subcat| subcat.tests.iter().filter(|&&test| tables.passes(kind, test)).count();
        let most = *self
            .slots
            .entry([category, kind])
            .or_insert_with(|| self.subcats[&category].iter().map(slots).max().unwrap_or(0));
        (earlier >= most).then_some(weight)
    }

    fn side_moves(&mut self, side: Side) -> Moves {
        let (order, category) = (self.orders.moves(side.order), side.category);
        let mut moves = Moves { work: order.work + self.wanted[side.wanted].len(), ..Moves::default() };
        for by in order.moves {
            let Some(kind) = by.letter.symbol.map(|dependent| self.tables.kinds[dependent as usize]) else { continue };
            let next = Side { order: by.target, ..side.clone() };
            let own = match self.as_modifier(category, kind, side.own.iter().filter(|&&other| other == kind).count()) {
                Some(weight) => Some((next.clone(), weight)),
                None => self.fill(category, side.wanted, kind).map(|wanted| {
                    let mut own = side.own.clone();
                    own.insert(own.partition_point(|&other| other < kind), kind);
                    (Side { own, wanted, ..next }, Weight::ONE)
                }),
            };
            let arrival = self.tables.heads[category as usize].arrivals.contains(&kind).then_some((next, Weight::ONE));
            for (action, found) in [(Action::Own, own), (Action::Arrive(kind), arrival)] {
                let Some((side, weight)) = found else { continue };
                let (letter, target) =
                    (Letter { op: action.op(category), ..by.letter }, self.states.intern(&State::Side(side)));
                moves.moves.push(Move { letter, weight: by.weight * weight, count: 1, target });
            }
        }
        moves.exit =
            order.exit.map(|exit| Weighted { id: self.exits.intern(&Side { order: exit.id, ..side }), ..exit });
        moves
    }

    fn centre_moves(&mut self, category: u32, wanted: u32, least: u32, weight: Weight) -> Moves {
        let (tables, first) = (self.tables, &self.wanted[wanted][0]);
        let exit = first.tests.is_empty().then(|| Weighted { id: 0, weight: weight * first.weight });
        let mut moves = Moves { exit, work: self.wanted[wanted].len(), moves: Vec::new() };
        for (&kind, _) in tables.heads[category as usize].departures.range(least..) {
            let next = match self.as_modifier(category, kind, 0) {
                Some(modifying) => Some((wanted, weight * modifying)),
                None => self.fill(category, wanted, kind).map(|wanted| (wanted, weight)),
            };
            let Some((wanted, weight)) = next else { continue };
            let target = self.states.intern(&State::Centre { category, wanted, least: kind, weight: Weight::ONE });
            moves.moves.push(Move {
                letter: Letter { symbol: None, op: Action::Depart(kind).op(category) },
                weight,
                count: 1,
                target,
            });
        }
        moves
    }
}

impl Backbone for Product<'_> {
    fn readings(&mut self, word: WordId) -> Vec<Reading> {
        let (rules, mut readings) = (&self.tables.rules, Vec::new());
        let categories = match word {
            WordId::ANY => (0..self.tables.heads.len() as u32).collect(),
            _ => rules.categories_of(word).to_vec(),
        };
        for category in categories {
            let subcats = self.subcats.entry(category).or_insert_with(|| needed_subcats(self.tables, category)).clone();
            let Some(wanted) = self.set_of(subcats) else { continue };
            for order in self.orders.readings(WordId(category)) {
                let [left, right] = [order.left, order.right]
                    .map(|order| self.states.intern(&State::Side(Side { category, order, own: Vec::new(), wanted })));
                let weight = order.weight * rules.weights.entry(word.index(), category);
                readings.push(Reading { left, right, weight, symbols: Symbol::bit(category) });
            }
        }
        readings
    }

    fn moves(&mut self, state: u32) -> Moves {
        match self.states[state].clone() {
            State::Side(side) => self.side_moves(side),
            State::Centre { category, wanted, least, weight } => self.centre_moves(category, wanted, least, weight),
        }
    }

    fn keys(&self, exit: u32) -> Vec<u32> {
        self.orders.keys(self.exits[exit].order)
    }

    fn centres(&mut self, left_exit: u32, right_exit: u32) -> Vec<Centre> {
        let (Side { category, order, wanted, .. }, right) =
            (self.exits[left_exit].clone(), self.exits[right_exit].clone());
        let centre = self.orders.centres(order, right.order).pop().and_then(|centre| {
            let weight = self.orders.moves(centre.start).exit?.weight;
            let wanted = right.own.iter().try_fold(wanted, |wanted, &kind| self.fill(category, wanted, kind))?;
            Some(Centre {
                symbol: category,
                start: self.states.intern(&State::Centre { category, wanted, least: 0, weight }),
            })
        });
        centre.into_iter().collect()
    }
}
