//! The backbone of a `gdg`: for each category, the product of its order rules and its subcat rules.
//!
//! A linear dependent is read as the head's own, or as lifted to it. Each side remembers the kinds of the own ones, as
//! far as subcat rules could tell. The centre then takes the dependents that are lifted away, in the order of their
//! kinds, until the head has just what some subcat rule asks for.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::gaps::Action;
use super::subcats::{Subcats, Wanted};
use super::tables::Tables;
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
    /// What is left of the subcat rules after those.
    wanted: Wanted,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum State {
    Side(Side),
    /// Only kinds from `least` on may still depart. `weight` is yet to be multiplied in.
    Centre {
        category: u32,
        wanted: Wanted,
        least: u32,
        weight: Weight,
    },
}

pub(super) struct Product<'g> {
    tables: &'g Tables,
    /// The backbone of the order rules alone, in which a category stands for a word.
    orders: Box<dyn Backbone + 'g>,
    /// Its readings by category, and its moves by state. Many words and states here ask for the same ones.
    order_readings: FxHashMap<u32, Vec<Reading>>,
    order_moves: FxHashMap<u32, Rc<Moves>>,
    states: Interner<State>,
    exits: Interner<Side>,
    subcats: Subcats<'g>,
}

impl<'g> Product<'g> {
    pub fn new(tables: &'g Tables, orders: Box<dyn Backbone + 'g>) -> Self {
        let (order_readings, order_moves, states, exits) = Default::default();
        Self { tables, orders, order_readings, order_moves, states, exits, subcats: Subcats::new(tables) }
    }

    fn order_moves(&mut self, state: u32) -> Rc<Moves> {
        Rc::clone(self.order_moves.entry(state).or_insert_with(|| Rc::new(self.orders.moves(state))))
    }

    fn side_moves(&mut self, side: Side) -> Moves {
        let (order, category) = (self.order_moves(side.order), side.category);
        let mut moves = Moves { work: order.work + self.subcats.count_remainders(side.wanted), ..Moves::default() };
        for by in &order.moves {
            let Some(kind) = by.letter.symbol.map(|dependent| self.tables.kinds[dependent as usize]) else { continue };
            let next = Side { order: by.target, ..side.clone() };
            let own =
                match self.subcats.as_modifier(category, kind, side.own.iter().filter(|&&other| other == kind).count())
                {
                    Some(weight) => Some((next.clone(), weight)),
                    None => self.subcats.fill(category, side.wanted, kind).map(|wanted| {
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

    fn centre_moves(&mut self, category: u32, wanted: Wanted, least: u32, weight: Weight) -> Moves {
        let exit = self.subcats.satisfied(wanted).map(|own| Weighted { id: 0, weight: weight * own });
        let mut moves = Moves { exit, work: self.subcats.count_remainders(wanted), moves: Vec::new() };
        for (&kind, _) in self.tables.heads[category as usize].departures.range(least..) {
            let next = match self.subcats.as_modifier(category, kind, 0) {
                Some(modifying) => Some((wanted, weight * modifying)),
                None => self.subcats.fill(category, wanted, kind).map(|wanted| (wanted, weight)),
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
            let wanted = self.subcats.start(category);
            let orders = self.order_readings.entry(category).or_insert_with(|| self.orders.readings(WordId(category)));
            for order in orders {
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

    fn size(&self) -> usize {
        self.orders.size() + self.subcats.size() + 4 * (self.states.len() + self.exits.len())
    }

    fn keys(&self, exit: u32) -> Vec<u32> {
        self.orders.keys(self.exits[exit].order)
    }

    fn centres(&mut self, left_exit: u32, right_exit: u32) -> Vec<Centre> {
        let (Side { category, order, wanted, .. }, right) =
            (self.exits[left_exit].clone(), self.exits[right_exit].clone());
        let centre = self.orders.centres(order, right.order).pop().and_then(|centre| {
            let weight = self.order_moves(centre.start).exit?.weight;
            let wanted =
                right.own.iter().try_fold(wanted, |wanted, &kind| self.subcats.fill(category, wanted, kind))?;
            Some(Centre {
                symbol: category,
                start: self.states.intern(&State::Centre { category, wanted, least: 0, weight }),
            })
        });
        centre.into_iter().collect()
    }
}
