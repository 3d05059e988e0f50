//! From a derivation to its analyses: the ways to give each lifted word a syntactic governor.
//!
//! The derivation says which conditions each constituent leaves open, and what its lifts weigh. Any choice that keeps to
//! that can be completed, so the analyses are listed by advancing the last choice that has another option.

use super::gaps::Action;
use super::tables::{Condition, Prospect, Tables};
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::{Constituent, Derivation};
use crate::tree::{Link, LinkKind, Node, Structure};
use crate::weight::Weight;

/// A word that is lifted out of a constituent.
#[derive(Clone, Copy)]
struct Lift {
    governor: usize,
    condition: Condition,
}

/// The same at the head above, with the dependent that it comes out of.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Offered {
    governor: usize,
    prospect: Prospect,
    sister: usize,
}

#[derive(Clone, Copy)]
struct Arrival {
    word: usize,
    kind: u32,
}

/// The option that was taken at one constituent.
#[derive(Clone, Copy, Default)]
struct Choice {
    option: usize,
    has_more: bool,
}

pub(super) fn list(
    derivation: &Derivation,
    tables: &Tables,
    wanted: usize,
    budget: &mut Budget,
) -> Result<Vec<Structure>, Spent> {
    let (mut found, mut choices) = (Vec::new(), Vec::<Choice>::new());
    while found.len() < wanted {
        choices.resize(derivation.constituents.len(), Choice::default());
        let mut builder = Builder { tables, budget, finished: Vec::new(), nodes: Vec::new(), links: Vec::new() };
        derivation
            .constituents
            .iter()
            .zip(&mut choices)
            .try_for_each(|(constituent, choice)| builder.add(constituent, choice))?;
        let Builder { finished, mut nodes, links, .. } = builder;
        budget.hold::<[Link; 2]>(nodes.len())?;
        nodes.sort_by_key(|node| node.word);
        found.push(Structure::new(nodes, finished.last().map_or(0, |root| root.0), links));
        while choices.pop_if(|choice| !choice.has_more).is_some() {}
        let Some(last) = choices.last_mut() else { break };
        last.option += 1;
    }
    Ok(found)
}

struct Builder<'a> {
    tables: &'a Tables,
    budget: &'a mut Budget,
    /// For each constituent so far, its head word and what is lifted out of it.
    finished: Vec<(usize, Vec<Lift>)>,
    nodes: Vec<Node>,
    links: Vec<Link>,
}

impl Builder<'_> {
    fn add(&mut self, constituent: &Constituent, choice: &mut Choice) -> Result<(), Spent> {
        let (head, category) = (constituent.word.unwrap_or(0), constituent.symbol);
        self.nodes.push(Node { word: Some(head), category: self.tables.names[category].clone() });
        let (mut arrivals, mut offered, mut open) = (Vec::new(), Vec::new(), Vec::new());
        for part in &constituent.parts {
            let action = Action::of(part.op).0;
            if let Action::Depart(kind) = action {
                open.push(Lift { governor: head, condition: self.tables.departure(category, kind) });
            } else if let Some((sister, lifts)) = part.child.map(|child| std::mem::take(&mut self.finished[child])) {
                let offer = |lift: Lift| {
                    Some(Offered {
                        governor: lift.governor,
                        prospect: self.tables.prospect(lift.condition, category)?,
                        sister,
                    })
                };
                offered.extend(lifts.into_iter().filter_map(offer));
                self.links.push(Link::new(
                    if action == Action::Own { LinkKind::Local } else { LinkKind::Linear },
                    head,
                    sister,
                    None,
                ));
                arrivals.extend(if let Action::Arrive(kind) = action {
                    Some(Arrival { word: sister, kind })
                } else {
                    None
                });
            }
        }
        offered.sort_unstable();
        let above = offered.iter().map(|offer| offer.prospect.above());
        let mut surplus: Vec<_> = above.chain(open.iter().map(|lift| Some(lift.condition))).collect();
        for kept in constituent.open.iter().map(|&entry| Some(self.tables.condition(entry))) {
            surplus.iter().position(|&other| other == kept).map(|at| surplus.swap_remove(at));
        }
        let mut landing =
            Landing { arrivals, offered, surplus, weight: constituent.weight, taken: Vec::new(), options: Vec::new() };
        landing.search(choice.option + 2, self.budget)?;
        choice.has_more = landing.options.len() > choice.option + 1;
        let taken = &landing.options[choice.option];
        let long = |(arrival, &at): (&Arrival, &usize)| {
            Link::new(LinkKind::Long, landing.offered[at].governor, arrival.word, None)
        };
        self.links.extend(landing.arrivals.iter().zip(taken).map(long));
        let left = landing.offered.iter().enumerate().filter(|(at, _)| !taken.contains(at));
        open.extend(
            left.filter_map(|(_, offer)| Some(Lift { governor: offer.governor, condition: offer.prospect.above()? })),
        );
        self.finished.push((head, open));
        Ok(())
    }
}

/// The choice at one head.
struct Landing {
    arrivals: Vec<Arrival>,
    /// Sorted.
    offered: Vec<Offered>,
    /// The conditions above the head that the arrivals must yet take away; `None` for those that cannot go on.
    surplus: Vec<Option<Condition>>,
    /// What the lifts that land and those that pass must weigh together.
    weight: Weight,
    /// For each arrival so far, its place in `offered`.
    taken: Vec<usize>,
    options: Vec<Vec<usize>>,
}

impl Landing {
    /// Adds the ways to go on from `taken`, until there are `wanted` options.
    fn search(&mut self, wanted: usize, budget: &mut Budget) -> Result<(), Spent> {
        budget.work(1 + self.offered.len())?;
        let Some(&Arrival { word, kind }) = self.arrivals.get(self.taken.len()) else {
            let weigh = |(at, offer): (usize, &Offered)| {
                if self.taken.contains(&at) {
                    offer.prospect.lands
                } else {
                    offer.prospect.passes.map(|passes| passes.1)
                }
            };
            let weight = self.offered.iter().enumerate().filter_map(weigh).fold(Weight::ONE, |all, one| all * one);
            self.options.extend((weight == self.weight).then(|| self.taken.clone()));
            return Ok(());
        };
        for at in 0..self.offered.len() {
            let Offered { prospect, sister, .. } = self.offered[at];
            // Of equal lifts, only the first that is free is an option.
            let is_first = at == 0 || self.offered[at - 1] != self.offered[at] || self.taken.contains(&(at - 1));
            let out_of = |&word: &usize| {
                Some(self.offered[*self.taken.get(self.arrivals.iter().position(|other| other.word == word)?)?].sister)
            };
            if self.options.len() < wanted
                && is_first
                && !self.taken.contains(&at)
                && prospect.kind == kind
                && prospect.lands.is_some()
                && std::iter::successors(Some(sister), out_of).all(|other| other != word)
                && let Some(spare) = self.surplus.iter().position(|&other| other == prospect.above())
            {
                let spare = self.surplus.swap_remove(spare);
                self.taken.push(at);
                self.search(wanted, budget)?;
                self.taken.pop();
                self.surplus.push(spare);
            }
        }
        Ok(())
    }
}
