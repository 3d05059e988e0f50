//! One worker's parser. It answers a request in this order: the verdict, the count, the weights, the trees and `gold`.
//! It also finds the largest pieces of a sentence that has no analysis.

use super::count::count;
use super::formalism::LongArcs;
use super::gold;
use super::pass::{Passes, Plan};
use super::search::{Search, counting};
use super::supply::Supply;
use super::tables::Tables;
use super::vectors::Memory;
use crate::engine::budget::{Budget, Spent};
use crate::engine::semiring::Exists;
use crate::grammar::{Outcome, Parser, Path, Piece, Request, Status, WordId};
use crate::tree::Analysis;

/// The steps that the pieces with each bound from two long arcs on may take.
const WORK_FOR_PIECES: u64 = 1_000_000;

pub(crate) struct GapParser<'g> {
    passes: Passes<'g>,
    tables: Tables<'g>,
    memory: Memory,
}

impl<'g> GapParser<'g> {
    pub fn new(grammar: &'g dyn LongArcs) -> Self {
        Self { passes: Passes::new(grammar), tables: Tables::new(grammar), memory: Memory::default() }
    }

    /// A search with a budget of its own.
    fn search(&mut self, words: &[WordId], any_root: bool, max_work: u64) -> Search<'_, 'g> {
        self.tables.begin_sentence();
        let supply = self.passes.begin(words, any_root);
        Search { passes: &mut self.passes, tables: &mut self.tables, supply, budget: Budget::new(max_work) }
    }

    /// For each span and symbol, the constituent that leaves least open. It allows more long arcs until a root spans
    /// the sentence, or more would change nothing, or would cost much.
    pub fn pieces(&mut self, words: &[WordId], max_work: u64) -> Vec<Piece> {
        let mut search = Search { supply: Supply::unlimited(words.len()), ..self.search(words, false, max_work) };
        let (mut pieces, mut bound) = (Vec::new(), 0);
        while let Ok((found, is_cut)) =
            search.within(if bound <= 1 { max_work } else { WORK_FOR_PIECES }, |search| pieces_within(search, bound))
        {
            pieces = found;
            if !is_cut || pieces.iter().any(|piece| piece.is_root && piece.end - piece.start == words.len()) {
                break;
            }
            bound += 1 + bound / 2;
            // No sentence has use for more long arcs than this, though a loop of traces may offer them.
            if bound as usize > 2 * words.len() + 2 {
                break;
            }
        }
        pieces
    }
}

fn pieces_within(search: &mut Search, bound: u32) -> Result<(Vec<Piece>, bool), Spent> {
    let (grammar, plan) = (search.passes.grammar, Plan { bound: Some(bound), wants_pieces: true, ..Plan::default() });
    search.pass(Exists, plan, |inside, roots, _| {
        let mut pieces = Vec::new();
        for (span, symbol, node) in roots.pieces {
            let symbol = &grammar.symbols()[symbol as usize];
            let entries = inside.terms(node).iter().map(|term| inside.table.entries(term.gap));
            let fewest = entries.min_by_key(Vec::len).unwrap_or_default();
            let open = fewest.into_iter().map(|entry| grammar.write_entry(entry)).collect();
            let (start, end, category) =
                (span.start as usize, span.end as usize, symbol.name.clone().unwrap_or_default());
            pieces.push(Piece { start, end, category, is_root: symbol.root.is_some(), open });
        }
        pieces.sort();
        pieces.dedup();
        Ok((pieces, inside.is_cut))
    })
}

/// Fills in `outcome` as far as the budget goes. The verdict comes first, and in the same way for every request.
fn settle(search: &mut Search, memory: &mut Memory, request: &Request, outcome: &mut Outcome) -> Result<(), Spent> {
    let (fewest, path) = search.fewest(request.path)?;
    *outcome = Outcome {
        long: fewest,
        path: Some(path),
        ..Outcome::new(if fewest.is_some() { Status::Accepted } else { Status::Rejected })
    };
    if let (Some(fewest), true) = (fewest, request.count) {
        let bound = request.count_long.map(|bound| bound.max(fewest));
        let plan = match request.path {
            Some(Path::Refinement) => Plan { bound, ..Plan::default() },
            _ => counting(bound, request.count_long),
        };
        let (count, is_all) = count(search, plan, memory, request)?;
        (outcome.count, outcome.exact) = (Some(count), is_all);
        if search.passes.grammar.is_weighted() {
            (outcome.best, outcome.totals) = search.weigh(bound)?.unzip();
        }
    }
    Ok(())
}

fn list(search: &mut Search, request: &Request, fewest: u32, outcome: &mut Outcome) -> Result<(), Spent> {
    let (bound, is_weighted) = (request.count_long.map(|bound| bound.max(fewest)), search.passes.grammar.is_weighted());
    // Without weights, the analyses with the fewest long arcs are the cheapest to find, and often enough.
    for bound in [(!is_weighted && bound != Some(fewest)).then_some(Some(fewest)), Some(bound)].into_iter().flatten() {
        if outcome.analyses.len() < request.trees {
            let (weights, analyses): (Vec<_>, Vec<_>) = search.list(bound, request.trees)?.into_iter().unzip();
            outcome.analyses = analyses.into_iter().map(Analysis::Dependencies).collect();
            if is_weighted {
                (outcome.best, outcome.weights) = (weights.first().copied(), weights);
            }
        }
    }
    Ok(())
}

impl Parser for GapParser<'_> {
    fn prepare(&mut self, request: &Request) {
        let asked = request.count_long.filter(|_| request.count);
        let first = u32::from(self.passes.acceptor(request.path).is_some());
        (first..=1).chain(asked).for_each(|bound| _ = self.passes.minimal(bound));
    }

    /// The trees and `gold` each have a budget of their own, so that asking for them changes no other result.
    fn parse(&mut self, words: &[WordId], gold: Option<&[u32]>, request: &Request) -> Outcome {
        let (mut outcome, mut memory) = (Outcome::new(Status::Limit), std::mem::take(&mut self.memory));
        let mut search = self.search(words, request.any_root, request.max_work);
        let mut finished = search.within(u64::MAX, |search| settle(search, &mut memory, request, &mut outcome));
        let (budget, items) = (search.budget, self.passes.items);
        self.memory = memory;
        if let Some(fewest) = outcome.long {
            if request.trees > 0 {
                let mut search = self.search(words, request.any_root, request.max_work);
                finished = finished.and(list(&mut search, request, fewest, &mut outcome));
            }
            outcome.gold = gold.and_then(|heads| gold::holds(&mut self.passes, words, heads, request).ok());
        }
        budget.report(&mut outcome, items, finished);
        if budget.was_large() {
            self.passes.shrink();
            self.memory.shrink();
        }
        outcome
    }
}
