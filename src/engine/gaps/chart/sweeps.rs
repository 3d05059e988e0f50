//! A chart with all its memory, and the order of its sweeps. [`crate::engine::gaps::pass`] chooses the backbone that it is
//! filled on.

use super::carriers;
use super::centres::{CentreSearch, Centres};
use super::constituents::{Constituents, Spans, SymbolId};
use super::dependents::Sets;
use super::empty::EmptyNodes;
use super::entries::Entries;
use super::filter::Filter;
use super::items::Heads;
use super::nodes::Unfolder;
use super::numbering::Numbering;
use super::outside::Pruner;
use super::parts::Parts;
use super::recogniser::Recogniser;
use super::schedule::{Schedule, Scheduler};
use super::states::States;
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::backbone::Symbol;
use crate::engine::gaps::formalism::LongArcs;
use crate::engine::gaps::graph::{Edge, Evaluator, Graph, Node, Place};
use crate::engine::gaps::supply::{Span, Supply};
use crate::engine::gaps::table::Table;
use crate::engine::sets::{self, Width};
use crate::grammar::WordId;
use crate::weight::Weight;

/// The constituents that a chart is filled for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::engine::gaps) enum Wanted {
    /// Those over the whole sentence that the grammar allows as its root.
    Roots,
    /// Any of the grammar's own symbols over the whole sentence.
    AnyRoot,
    /// The same over every span.
    Pieces,
}

impl Wanted {
    /// The weight of a symbol that is wanted.
    fn weight(self, symbol: &Symbol) -> Option<Weight> {
        if self == Self::Roots { symbol.root } else { symbol.name.as_ref().map(|_| Weight::ONE) }
    }
}

/// What all the sweeps of a chart are about.
pub(in crate::engine::gaps) struct Task<'a, 'g> {
    pub grammar: &'g dyn LongArcs,
    pub states: &'a mut States<'g>,
    pub words: &'a [WordId],
    pub wanted: Wanted,
    pub filter: Option<&'a Filter<'a>>,
    /// Whether an evaluator will care which word is the head of a rule.
    pub has_heads: bool,
    /// Whether to leave out, beside the bound of 0, whatever has an end of a long arc. Every parse is then an analysis.
    pub is_projective: bool,
}

/// The nodes of the constituents that were wanted.
#[derive(Default)]
pub(in crate::engine::gaps) struct Roots {
    /// The sum of those over the whole sentence.
    pub root: Option<Node>,
    /// For [`Wanted::Pieces`], each with its span and its symbol.
    pub pieces: Vec<(Span, u32, Node)>,
}

/// A [`Chart`] for sentences of any length.
pub(in crate::engine::gaps) trait Sweeps {
    /// Finds the items within the bound of `table`, and says whether that left anything out. Unless the task
    /// [is projective](Task::is_projective), it goes on to the second sweep, and tells `supply` what that rules out.
    fn fill(
        &mut self,
        task: &mut Task,
        table: &mut Table,
        supply: &mut Supply,
        budget: &mut Budget,
    ) -> Result<bool, Spent>;

    /// How many items that found.
    fn items(&self) -> u64;

    /// Whether any of them is wanted.
    fn has_root(&self) -> bool;

    /// The third sweep.
    fn evaluate(&mut self, task: &Task, evaluator: &mut dyn Evaluator, budget: &mut Budget) -> Result<Roots, Spent>;
}

/// Its memory is kept from one sentence to the next.
#[derive(Default)]
pub(in crate::engine::gaps) struct Chart<W> {
    width: W,
    bound: Option<u32>,
    heads: Heads<W>,
    numbering: Numbering,
    constituents: Constituents<W>,
    empty_nodes: Graph,
    centres: Centres,
    /// The constituents that are wanted.
    roots: Vec<(SymbolId, Span)>,
    needed: Spans<W>,
    /// By head.
    schedules: Vec<Schedule>,
    sets: Sets<W>,
    entries: Entries,
}

impl<W: Width> Chart<W> {
    /// The same chart for sets of positions of this `width`.
    pub fn of_width(&mut self, width: W) -> &mut Self {
        self.width = width;
        self
    }

    fn find_roots(&mut self, task: &Task, budget: &mut Budget) -> Result<(), Spent> {
        let (constituents, are_pieces) = (&self.constituents, task.wanted == Wanted::Pieces);
        for end in if are_pieces { 1 } else { task.words.len() }..=task.words.len() {
            for &symbol in &constituents.columns[end].symbols {
                let own = &task.grammar.symbols()[constituents.symbols[symbol.index()] as usize];
                let starts = sets::positions(constituents.found.starts.get(constituents.at(symbol, end)));
                for start in starts.take_while(|&start| (are_pieces || start == 0) && task.wanted.weight(own).is_some())
                {
                    budget.hold::<[u64; 4]>(1)?;
                    self.roots.push((symbol, Span::between(start, end)));
                }
            }
        }
        self.roots.sort_by_key(|&(symbol, _)| constituents.symbols[symbol.index()]);
        Ok(())
    }

    /// Finds the items that lead to one that is wanted, and makes the nodes of their centres.
    fn prune(&mut self, task: &mut Task, empty_nodes: &mut EmptyNodes, budget: &mut Budget) -> Result<(), Spent> {
        let Self { width, heads, constituents, needed, centres, .. } = self;
        let positions = task.words.len() + 1;
        needed.starts.reset(*width, constituents.symbols.len() * positions);
        needed.ends.reset(*width, constituents.symbols.len() * positions);
        for &(symbol, span) in &self.roots {
            needed.starts.insert_if(true, constituents.at(symbol, span.end as usize), span.start as usize);
        }
        Pruner { constituents, needed, budget, width: *width }.mark(heads)?;
        let mut search = CentreSearch { centres, empty_nodes, states: task.states, budget };
        for head in &heads.all[..heads.len()] {
            for joint in head.left_sums.iter().flat_map(|sum| &head.joints[sum.joints.clone()]) {
                search.make_node(joint.centre)?;
            }
        }
        Ok(())
    }

    /// Finds the order of those items, and the gaps that each can do without.
    fn schedule(&mut self, task: &mut Task, supply: &mut Supply, budget: &mut Budget) -> Result<(), Spent> {
        let Self { width, heads, centres, schedules, sets, .. } = self;
        let (count, positions, enclosed) = (heads.len(), task.words.len() + 1, task.states.enclosed);
        sets.clear(*width, positions);
        schedules.resize_with(schedules.len().max(count), Schedule::default);
        let mut scheduler = Scheduler { states: task.states, centres, sets, bound: self.bound, budget };
        heads.all[..count]
            .iter_mut()
            .zip(schedules)
            .try_for_each(|(head, schedule)| scheduler.schedule(head, schedule))?;
        if enclosed != 0
            && task.wanted != Wanted::Pieces
            && task.filter.is_none()
            && positions <= carriers::MOST_POSITIONS
        {
            supply.barred = carriers::closed(sets, task.states, positions, budget)?;
            supply.barred.iter_mut().for_each(|closed| *closed = enclosed & !*closed);
        }
        sets.index(budget)
    }

    /// The nodes with no words that the needed items use.
    fn used_empty_nodes(&self) -> impl Iterator<Item = Node> {
        let sides = self.heads.all[..self.heads.len()].iter().flat_map(|head| [&head.left, &head.right]);
        self.centres.nodes().chain(sides.flat_map(|side| {
            let links = side.empty_links.iter().filter(|link| !side.needed.is_empty(link.target.index()));
            links.filter_map(|link| link.trace).chain([side.start])
        }))
    }
}

impl<W: Width> Sweeps for Chart<W> {
    fn fill(
        &mut self,
        task: &mut Task,
        table: &mut Table,
        supply: &mut Supply,
        budget: &mut Budget,
    ) -> Result<bool, Spent> {
        let (width, grammar, length) = (self.width, task.grammar, task.words.len());
        self.bound = table.bound;
        self.roots.clear();
        self.centres.clear();
        self.constituents.clear(width, length, grammar.symbols().len());
        supply.barred.clear();
        let mut empty_nodes =
            EmptyNodes::new(std::mem::take(&mut self.empty_nodes), table, supply, length as u32, task.has_heads);
        let (states, constituents) = (&mut *task.states, &mut self.constituents);
        let (filter, is_projective, needs_fillers) = (task.filter, task.is_projective, task.wanted != Wanted::Pieces);
        Recogniser {
            grammar,
            states,
            empty_nodes: &mut empty_nodes,
            centres: &mut self.centres,
            constituents,
            numbering: &mut self.numbering,
            filter,
            is_projective,
            needs_fillers,
            budget,
            width,
        }
        .fill(&mut self.heads, task.words)?;
        self.find_roots(task, budget)?;
        let goes_on = !is_projective && self.has_root();
        if goes_on {
            self.prune(task, &mut empty_nodes, budget)?;
        }
        let is_cut;
        (self.empty_nodes, is_cut) = empty_nodes.finish();
        if goes_on {
            self.schedule(task, supply, budget)?;
        }
        Ok(is_cut)
    }

    fn items(&self) -> u64 {
        let sides = self.heads.all[..self.heads.len()].iter().flat_map(|head| [&head.left, &head.right]);
        (sides.map(|side| side.reached.size()).sum::<usize>() + self.constituents.found.starts.size()) as u64
    }

    fn has_root(&self) -> bool {
        !self.roots.is_empty()
    }

    fn evaluate(&mut self, task: &Task, evaluator: &mut dyn Evaluator, budget: &mut Budget) -> Result<Roots, Spent> {
        if !self.has_root() {
            return Ok(Roots::default());
        }
        let empty_nodes = &self.empty_nodes.replay(self.used_empty_nodes(), evaluator, budget)?;
        let (symbols, constituents, sets) = (task.grammar.symbols(), &self.constituents, &self.sets);
        self.entries.clear();
        let parts = Parts {
            symbols,
            states: task.states,
            constituents,
            sets,
            entries: &mut self.entries,
            evaluator,
            budget,
            of_symbols: vec![None; constituents.symbols.len()],
            of_sets: Vec::new(),
            rules: constituents.symbols.iter().map(|_| Default::default()).collect(),
        };
        let mut unfolder =
            Unfolder { parts, needed: &self.needed.starts, empty_nodes, centres: &self.centres, width: self.width };
        unfolder.unfold(&self.heads, &self.schedules)?;

        let node = |&(symbol, span): &(SymbolId, Span)| {
            Some((span, constituents.symbols[symbol.index()], unfolder.parts.constituent(symbol, span).node()?))
        };
        let pieces = Vec::from_iter(self.roots.iter().filter_map(node));
        if task.wanted == Wanted::Pieces {
            return Ok(Roots { root: None, pieces });
        }
        let edge = |(_, symbol, node): (Span, u32, Node)| {
            Some(Edge::weigh(node, task.wanted.weight(&symbols[symbol as usize])?))
        };
        let edges = Vec::from_iter(pieces.into_iter().filter_map(edge));
        let root = evaluator.sum(Place::of(Span::between(0, task.words.len())), &edges, budget)?;
        Ok(Roots { root, pieces: Vec::new() })
    }
}
