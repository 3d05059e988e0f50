//! Reads distinct trees off a forest, by their rank.
//!
//! Where the forest has cycles, a path may close only so many of them: the first layer of totals allows none, and each
//! further layer one more.

use super::forest::{Forest, Kind, TOP};
use crate::engine::budget::{Budget, Spent};
use crate::tree::{Analysis, Phrase};

/// Whoever gets a tree will walk it, and drop it, by recursion.
const MAX_DEPTH: usize = 4000;

pub(super) fn list(
    forest: &Forest,
    wanted: usize,
    label: &dyn Fn(usize) -> String,
    found: &mut Vec<Analysis>,
    budget: &mut Budget,
) -> Result<(), Spent> {
    if wanted == 0 {
        return Ok(());
    }
    let mut ranks = vec![0; forest.items.len()];
    forest.order.iter().enumerate().for_each(|(rank, &item)| ranks[item as usize] = rank);
    let mut trees = Trees { forest, label, ranks, layers: vec![vec![0; forest.items.len()]] };
    while trees.add_layer(wanted as u64, budget)? < wanted as u64 && forest.has_cycle {}
    let layer = trees.layers.len() - 1;
    for rank in 0..trees.layers[layer][TOP as usize] {
        found.extend(trees.children((TOP, layer, rank), 0, budget)?.pop().map(Analysis::Phrase));
    }
    Ok(())
}

/// An item, a layer, and a rank among the item's trees in that layer.
type Choice = (u32, usize, u64);

struct Trees<'a> {
    forest: &'a Forest,
    label: &'a dyn Fn(usize) -> String,
    /// For each item, its place in the forest's order.
    ranks: Vec<usize>,
    /// For each item, how many trees it has, up to the number wanted. Layer 0 is all zeros.
    layers: Vec<Vec<u64>>,
}

impl Trees<'_> {
    /// A factor of `item` in `layer`, with the layer that it is taken from and its total there.
    fn part(&self, item: u32, layer: usize, part: u32) -> Choice {
        let layer = layer - usize::from(self.ranks[part as usize] >= self.ranks[item as usize]);
        (part, layer, self.layers[layer][part as usize])
    }

    fn add_layer(&mut self, wanted: u64, budget: &mut Budget) -> Result<u64, Spent> {
        let (forest, layer) = (self.forest, self.layers.len());
        budget.hold::<u64>(forest.items.len())?;
        self.layers.push(vec![0; forest.items.len()]);
        for &item in &forest.order {
            let ways = forest.ways(item);
            budget.work(4 * ways.len())?;
            let products = ways.iter().map(|&way| forest.factors(item, way).map(|part| self.part(item, layer, part).2));
            let total =
                products.fold(u64::from(ways.is_empty()), |sum, [a, b]| a.saturating_mul(b).saturating_add(sum));
            self.layers[layer][item as usize] = total.min(wanted);
        }
        Ok(self.layers[layer][TOP as usize])
    }

    /// The way that a rank falls in, and the choices for its factors. `None` for an item with no parts.
    fn way(&self, (item, layer, mut rank): Choice) -> Option<((u32, u32), [Choice; 2])> {
        self.forest.ways(item).iter().find_map(|&way| {
            let [left, right] = self.forest.factors(item, way).map(|part| self.part(item, layer, part));
            match rank.checked_sub(left.2.saturating_mul(right.2)) {
                Some(rest) => rank = rest,
                None => return Some((way, [(left.0, left.1, rank / right.2), (right.0, right.1, rank % right.2)])),
            }
            None
        })
    }

    /// The trees of the symbols of a prefix.
    fn children(&self, mut prefix: Choice, depth: usize, budget: &mut Budget) -> Result<Vec<Phrase>, Spent> {
        let mut children = Vec::new();
        while let Some((_, [shorter, symbol])) = self.way(prefix) {
            budget.hold::<[Phrase; 2]>(if depth < MAX_DEPTH { 1 } else { usize::MAX })?;
            budget.work(self.forest.ways(prefix.0).len() + self.forest.ways(symbol.0).len())?;
            debug_assert!(self.forest.items[symbol.0 as usize].kind == Kind::Symbol);
            children.push(match self.way(symbol) {
                None => Phrase::Word(self.forest.items[symbol.0 as usize].start as usize),
                Some(((_, rule), [whole, _])) => {
                    Phrase::Branch((self.label)(rule as usize), self.children(whole, depth + 1, budget)?)
                }
            });
            prefix = shorter;
        }
        children.reverse();
        Ok(children)
    }
}
