//! Whether some analysis has exactly the arcs of a corpus tree. Unless the grammar's projective part has the tree, that takes
//! the usual chart under an algebra whose gaps name the very words that are open, and which drops each item that strays from
//! the tree.

use super::algebra::Tracked;
use super::chart::Filter;
use super::inside::Inside;
use super::pass::{Passes, Plan};
use super::refine;
use super::supply::Supply;
use super::table::Table;
use super::tree::Tree;
use crate::engine::budget::{Budget, Spent};
use crate::engine::semiring::Exists;
use crate::grammar::{Request, WordId};

/// Most trees are in the projective part of the grammar, fail the formalism's quick test, or pass with the constituents and the
/// long arcs of their standard lift. Only the rest need a search in which other arcs may be long. Those passes share a
/// budget of their own.
pub(super) fn holds(passes: &mut Passes, words: &[WordId], heads: &[u32], request: &Request) -> Result<bool, Spent> {
    let is_projective = passes.acceptor(request.path).map(|acceptor| acceptor.has_tree(words, heads));
    if is_projective == Some(true) {
        return Ok(true);
    }
    let (grammar, mut tree, budget) = (passes.grammar, Tree::new(heads), &mut Budget::new(request.max_work));
    if !grammar.may_have(words, &tree) {
        return Ok(false);
    }
    let mut supply = passes.begin(words, false);
    let (lift, standard) = tree.standard_lift();
    let filter = match grammar.builds_subtrees() {
        true => Filter::of_subtrees(&standard, &lift),
        false => Filter::new(&standard, Some(&lift)),
    };
    // With no arc to lift, this try would find only what the projective chart has ruled out.
    let is_ruled_out = is_projective.is_some() && grammar.builds_subtrees() && !standard.may_be_long.contains(&true);
    if !is_ruled_out && exists(passes, &mut supply, words, &filter, budget)? {
        return Ok(true);
    }
    tree.may_be_long = grammar.may_be_long(words, &tree);
    let is_stuck = |(&is_crossing, &may_be_long): (&bool, &bool)| is_crossing && !may_be_long;
    if !tree.may_be_long.contains(&true) || tree.is_crossing.iter().zip(&tree.may_be_long).any(is_stuck) {
        return Ok(false);
    }
    let filter = Filter::new(&tree, grammar.lifts_to_ancestors().then_some(tree.heads()));
    if !grammar.refines_gold() {
        return exists(passes, &mut supply, words, &filter, budget);
    }
    let algebra = |tracked| grammar.gold(words, &tree, tracked);
    refine::fewest(passes, &mut supply, Some(&filter), &mut Vec::new(), algebra, budget).map(|fewest| fewest.is_some())
}

fn exists(
    passes: &mut Passes,
    supply: &mut Supply,
    words: &[WordId],
    filter: &Filter,
    budget: &mut Budget,
) -> Result<bool, Spent> {
    let grammar = passes.grammar;
    let mut table = Table::new(grammar.gold(words, filter.tree, Tracked::All), |op| grammar.ends(op), None);
    let mut inside = Inside::new(Exists, &mut table, supply);
    let filled = budget.releasing(|budget| {
        passes.fill_and_evaluate(Plan { filter: Some(filter), ..Plan::default() }, &mut inside, budget)
    })?;
    Ok(inside.total(filled.root).is_some())
}
