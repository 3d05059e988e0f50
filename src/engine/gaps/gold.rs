//! Whether some analysis has exactly the arcs of a corpus tree. It is the same chart under an algebra whose gaps name
//! the very words that are open, and which drops each item that strays from the tree.

use super::algebra::Tracked;
use super::inside::Inside;
use super::pass::Passes;
use super::refine;
use super::table::Table;
use super::tree::Tree;
use crate::engine::budget::{Budget, Spent};
use crate::engine::semiring::Exists;
use crate::grammar::WordId;

/// Most trees fail the formalism's quick test, or pass with only the long arcs of their standard lift. Only the rest
/// need a search in which any arc may be long.
pub(super) fn holds(passes: &mut Passes, words: &[WordId], heads: &[u32], budget: &mut Budget) -> Result<bool, Spent> {
    let (grammar, mut tree) = (passes.grammar, Tree::new(heads));
    if !grammar.may_have(words, &tree) {
        return Ok(false);
    }
    let mut supply = passes.begin(words, false);
    let mut exists = |tree: &Tree, budget: &mut Budget| {
        let mut table = Table::new(grammar.gold(words, tree, Tracked::All), |op| grammar.ends(op), None);
        let mut inside = Inside::new(Exists, &mut table, &mut supply);
        budget.releasing(|budget| passes.run(&mut inside, budget)).map(|root| inside.total(root).is_some())
    };
    let any = std::mem::replace(&mut tree.may_be_long, tree.is_lifted.clone());
    if exists(&tree, budget)? {
        return Ok(true);
    }
    tree.may_be_long = any;
    if !grammar.refines_gold() {
        return exists(&tree, budget);
    }
    Ok(refine::fewest(passes, &mut supply, |tracked| grammar.gold(words, &tree, tracked), budget)?.is_some())
}
