//! A `gdg` on the chart for long arcs.

use std::sync::Arc;

use super::backbone::Product;
use super::counting::Counting;
use super::gaps::{Action, Lifting, governor_of, word_of};
use super::tables::Tables;
use super::{analysis, gold, projective};
use crate::engine::automaton::Weighted;
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::{
    Backbone, Derivation, Effect, Ends, LongArcs, Minimals, Numbered, Offer, Op, Patterns, Symbol, Toward, Tracked,
    Tree, numbered,
};
use crate::engine::heads::Unweighted;
use crate::grammar::WordId;
use crate::notation::Pattern;
use crate::tree::Structure;

pub(super) struct Compiled {
    tables: Arc<Tables>,
    /// The order rules, with a category in the place of each word.
    orders: Patterns,
    projective: Option<Unweighted>,
    symbols: Vec<Symbol>,
    /// By kind, the [bits](Symbol::bit) of its categories.
    of_kinds: Vec<u64>,
    minimals: Minimals,
}

impl Compiled {
    pub fn new(tables: Arc<Tables>) -> Self {
        let (rules, mut orders) = (&tables.rules, Patterns::default());
        let letters: Vec<_> =
            (0..tables.heads.len() as u32).map(|category| orders.letter(Some(category), Op::NONE)).collect();
        let any_passing = |test: &u32| {
            let members = rules.members[*test as usize].iter().map(|&category| letters[category as usize].clone());
            Pattern::join(members.collect(), Pattern::Choice)
        };
        rules.orders.iter().for_each(|rule| _ = orders.add_rule(&rule.body.expand(&mut &any_passing), Op::NONE, &[0]));
        let alone = Weighted::one(orders.add_rule(&Pattern::Head, Op::NONE, &[0]));
        for head in &tables.heads {
            let own = head.orders.iter().map(|&id| Weighted { id, weight: rules.orders[id as usize].weight });
            orders.lexicon.push(own.chain(head.orders.is_empty().then_some(alone)).collect());
        }
        let symbol = |(category, name): (u32, &str)| {
            Symbol::new(Some(name.into()), rules.root_weight(category), Action::Finish.op(0))
        };
        let mut of_kinds = vec![0; tables.kinds.len()];
        (0..).zip(&tables.kinds).for_each(|(category, &kind)| of_kinds[kind as usize] |= Symbol::bit(category));
        Self {
            of_kinds,
            symbols: (0..).zip(tables.names.iter()).map(symbol).collect(),
            orders,
            projective: projective::part(&tables),
            tables,
            minimals: Minimals::default(),
        }
    }
}

impl LongArcs for Compiled {
    fn is_weighted(&self) -> bool {
        self.tables.rules.weights.is_given
    }

    fn symbols(&self) -> &[Symbol] {
        &self.symbols
    }

    fn backbone(&self) -> Box<dyn Backbone + '_> {
        Box::new(Product::new(&self.tables, self.orders.backbone()))
    }

    fn projective_part(&self) -> Option<&Unweighted> {
        self.projective.as_ref()
    }

    fn algebra(&self, tracked: Tracked) -> Box<dyn Numbered + '_> {
        numbered(Lifting { tables: &self.tables, tracked })
    }

    fn counting_algebra(&self) -> Box<dyn Numbered + '_> {
        numbered(Counting(Lifting { tables: &self.tables, tracked: Tracked::All }))
    }

    fn ends(&self, op: Op) -> Ends {
        Action::of(op).0.ends()
    }

    /// A word that arrives takes its condition out of a sister.
    fn own_arcs(&self, op: Op) -> u32 {
        self.ends(op).iter().filter(|end| end.opens).count() as u32
    }

    fn fillers(&self, op: Op) -> Option<u64> {
        if let (Action::Depart(kind), _) = Action::of(op) { Some(self.of_kinds[kind as usize]) } else { None }
    }

    fn effect(&self, op: Op) -> Effect {
        Effect { op, arcs: self.ends(op).len() as u32 }
    }

    fn words(&self) -> usize {
        self.tables.rules.lexicon.len()
    }

    fn minimals(&self) -> &Minimals {
        &self.minimals
    }

    fn offers(&self, word: WordId) -> Vec<Offer> {
        let heads = self.tables.rules.categories_of(word).iter().map(|&category| &self.tables.heads[category as usize]);
        let governed = heads.flat_map(|head| head.departures.keys()).map(|&kind| (governor_of(kind), Offer::MANY));
        let offers = self.tables.kinds_of(word).map(|kind| (word_of(kind), 1)).chain(governed);
        offers.map(|(token, count)| Offer { token, toward: Toward::Either, count }).collect()
    }

    fn may_have(&self, words: &[WordId], tree: &Tree) -> bool {
        gold::may_have(&self.tables, words, tree)
    }

    fn may_be_long(&self, words: &[WordId], tree: &Tree) -> Vec<bool> {
        gold::may_be_lifted(&self.tables, words, tree)
    }

    fn is_local(&self, op: Op) -> bool {
        Action::of(op).0 == Action::Own
    }

    fn gold<'a>(&'a self, words: &'a [WordId], tree: &'a Tree, _: Tracked) -> Box<dyn Numbered + 'a> {
        numbered(gold::Arcs { tables: &self.tables, words, tree })
    }

    fn analyses(&self, derivation: &Derivation, wanted: usize, budget: &mut Budget) -> Result<Vec<Structure>, Spent> {
        analysis::list(derivation, &self.tables, wanted, budget)
    }

    /// A kind of several categories goes by the name that they share.
    fn write_entry(&self, entry: u32) -> String {
        let (tables, kind) = (&self.tables, self.tables.condition(entry).kind);
        let mut categories = (0..).zip(&tables.kinds).filter(|(_, own)| **own == kind).map(|(category, _)| category);
        let name = match (categories.next(), categories.next()) {
            (Some(only), None) => &tables.names[only],
            (first, _) => &tables.rules.categories[first.unwrap_or(0)].name,
        };
        format!("the lift of a {name}")
    }
}
