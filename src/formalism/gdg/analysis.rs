//! From a run of the rule-FSMs to its analyses: the ways to give each lifted word a syntactic governor.
//!
//! The run says which conditions each constituent leaves open. Any choice that keeps to that can be completed, so the
//! analyses are listed by advancing the last choice that has another option.

use super::charge::Action;
use super::conditions::Conditions;
use crate::engine::charged::{Derivation, Meter, Metered, Part, Reads, Step};
use crate::tree::{Analysis, Link, LinkKind, Node, Structure};

/// A word that is lifted out: its syntactic governor, and its condition.
type Lift = (usize, u32);

/// A constituent's head word, and what is lifted out of it.
type Subtree = (usize, Vec<Lift>);

pub(super) fn list(
    derivation: &Derivation,
    conditions: &mut Conditions,
    wanted: usize,
    found: &mut Vec<Analysis>,
    meter: &mut Meter,
) -> Metered<()> {
    let mut choices = Vec::new();
    while found.len() < wanted {
        let mut builder =
            Builder { conditions, meter, choices: &mut choices, made: 0, nodes: Vec::new(), links: Vec::new() };
        let Some(root) = derivation.fold(|parts, finish, charge| builder.constituent(parts, finish, charge)) else {
            break;
        };
        let (root, Builder { mut nodes, links, .. }) = (root?.0, builder);
        meter.keep(8 * nodes.len())?;
        nodes.sort_by_key(|node| node.word);
        found.push(Analysis::Dependencies(Structure::new(nodes, root, links)));
        while choices.pop_if(|&mut (_, has_more)| !has_more).is_some() {}
        let Some(last) = choices.last_mut() else { break };
        last.0 += 1;
    }
    Ok(())
}

struct Builder<'a, 'g> {
    conditions: &'a mut Conditions<'g>,
    meter: &'a mut Meter,
    /// The option taken at each constituent, and whether there is one after it.
    choices: &'a mut Vec<(usize, bool)>,
    made: usize,
    nodes: Vec<Node>,
    links: Vec<Link>,
}

/// The choice at one head.
struct Landing {
    head: u32,
    /// Each word that arrives, and its category.
    arrivals: Vec<(usize, u32)>,
    /// What comes out of the dependents, sorted, each with the dependent's head.
    offered: Vec<(Lift, usize)>,
    /// For each of those, its condition above the head, if it can go on.
    passed: Vec<Option<u32>>,
    /// The conditions above the head that the arrivals must yet take away; `None` for those that cannot go on.
    surplus: Vec<Option<u32>>,
    /// For each arrival so far, its place in `offered`.
    taken: Vec<usize>,
}

impl Builder<'_, '_> {
    fn constituent(&mut self, parts: Vec<Part<Metered<Subtree>>>, finish: Step, charge: &[u32]) -> Metered<Subtree> {
        let category = if let Reads::Finish(category) = finish.reads { category } else { 0 };
        let head = parts.iter().find(|part| matches!(part.step.reads, Reads::Word(_))).map_or(0, |part| part.word);
        self.nodes.push(Node { word: Some(head), category: self.conditions.tables.names[category].clone() });
        let (mut arrivals, mut offered, mut open) = (Vec::new(), Vec::new(), Vec::new());
        for part in parts {
            let action = Action::of(part.step.op.id);
            if let Action::Depart { governor, dependent } = action {
                open.push((head, self.conditions.begin(governor, dependent)));
            } else if let Some((dependent, lifts)) = part.child.transpose()? {
                offered.extend(lifts.into_iter().map(|lift| (lift, dependent)));
                self.links.push(Link::new(
                    if action == Action::Own { LinkKind::Local } else { LinkKind::Linear },
                    head,
                    dependent,
                    None,
                ));
                arrivals.extend(if let Action::Arrive(category) = action { Some((dependent, category)) } else { None });
            }
        }
        offered.sort_unstable();
        let passed: Vec<_> = offered.iter().map(|(lift, _)| self.conditions.pass(lift.1, category)).collect();
        let mut surplus: Vec<_> = passed.iter().copied().chain(open.iter().map(|lift| Some(lift.1))).collect();
        for &kept in charge {
            surplus.iter().position(|&other| other == Some(kept)).map(|at| surplus.swap_remove(at));
        }
        let mut landing = Landing { head: category, arrivals, offered, passed, surplus, taken: Vec::new() };
        let taken = self.choose(&mut landing)?;
        let long = |(arrival, &at): (&(usize, u32), &usize)| {
            Link::new(LinkKind::Long, landing.offered[at].0.0, arrival.0, None)
        };
        self.links.extend(landing.arrivals.iter().zip(&taken).map(long));
        let left = (0..landing.offered.len()).filter(|at| !taken.contains(at));
        open.extend(left.filter_map(|at| Some((landing.offered[at].0.0, landing.passed[at]?))));
        Ok((head, open))
    }

    fn choose(&mut self, landing: &mut Landing) -> Metered<Vec<usize>> {
        self.choices.resize(self.choices.len().max(self.made + 1), (0, false));
        let (option, mut options) = (self.choices[self.made].0, Vec::new());
        self.search(landing, option + 2, &mut options)?;
        self.choices[self.made].1 = options.len() > option + 1;
        self.made += 1;
        Ok(options.into_iter().nth(option).unwrap_or_default())
    }

    /// Adds the ways to go on from `landing.taken`, until `options` holds `wanted`.
    fn search(&mut self, landing: &mut Landing, wanted: usize, options: &mut Vec<Vec<usize>>) -> Metered<()> {
        self.meter.spend(1 + landing.offered.len())?;
        let Some(&(word, category)) = landing.arrivals.get(landing.taken.len()) else {
            options.push(landing.taken.clone());
            return Ok(());
        };
        for at in 0..landing.offered.len() {
            let ((_, condition), sister) = landing.offered[at];
            // Of equal lifts, only the first that is free is an option.
            let is_first =
                at == 0 || landing.offered[at - 1] != landing.offered[at] || landing.taken.contains(&(at - 1));
            let out_of = |&word: &usize| {
                Some(landing.offered[*landing.taken.get(landing.arrivals.iter().position(|other| other.0 == word)?)?].1)
            };
            if options.len() < wanted
                && is_first
                && !landing.taken.contains(&at)
                && self.conditions.lands(condition, category, landing.head)
                && std::iter::successors(Some(sister), out_of).all(|other| other != word)
                && let Some(spare) = landing.surplus.iter().position(|&other| other == landing.passed[at])
            {
                let spare = landing.surplus.swap_remove(spare);
                landing.taken.push(at);
                self.search(landing, wanted, options)?;
                landing.taken.pop();
                landing.surplus.push(spare);
            }
        }
        Ok(())
    }
}
