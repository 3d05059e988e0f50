//! The links of a head that lead to a root, in the order in which [the third sweep](super::nodes) takes them at each
//! position.
//!
//! The sources that reach one target by one set of dependents are added up first, which takes the number of states out of
//! the cubic loop. Each row also gets its *room* for long arcs: the bound, less those that the rest of its rule has as its
//! own. Many rows lie only in rules with a trace or a carrier, and need far fewer gaps than the bound would allow.

use std::ops::Range;

use smallvec::SmallVec;

use super::centres::Centres;
use super::dependents::{Reads, SetId, Sets};
use super::items::{Head, Row, RowId, Side};
use super::states::States;
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::graph::Node;
use crate::engine::sets::{self, Width};
use crate::intern::Interner;
use crate::weight::Weight;

/// Fewer sources than this are not worth a row for their sum.
const FEWEST_SUMMED: usize = 3;

/// When a row is evaluated at a position. The rows of one stage are no parts of each other there.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Stage(u64);

impl Stage {
    /// Before these come the [stages of the states](Self::of_state).
    const EXITS: Self = Self(u64::MAX - 2);
    /// From here on, a row can wait for the constituents that its own head finishes. It must if it reads one of them, as
    /// the first part of a rule with no word.
    const LATE: Self = Self(u64::MAX - 1);
    const SUMS: Self = Self(u64::MAX);

    /// A trace leads to a state with fewer traces `ahead`, or else to a row that counts more `traces`.
    fn of_state(ahead: u32, traces: u32) -> Self {
        Self(u64::from(!ahead) << 32 | u64::from(traces))
    }
}

#[derive(Clone, Copy)]
pub(super) enum By {
    /// One more dependent. `splits` is a set of [`Side::splits`].
    Read {
        set: SetId,
        splits: u32,
    },
    Trace(Node),
    Sum,
}

/// How a row comes from another.
#[derive(Clone, Copy)]
pub(super) struct Transition {
    pub source: RowId,
    pub target: RowId,
    pub by: By,
    pub weight: Weight,
    pub count: u32,
    /// The fewest long arcs that it has as its own.
    arcs: u32,
}

impl Transition {
    fn set(&self) -> Option<SetId> {
        if let By::Read { set, .. } = self.by { Some(set) } else { None }
    }
}

pub(super) struct Target {
    pub row: RowId,
    pub stage: Stage,
    /// Its part of [`Order::transitions`].
    pub transitions: Range<usize>,
}

/// The schedule of one side.
#[derive(Default)]
pub(super) struct Order {
    pub transitions: Vec<Transition>,
    /// Sorted by stage, and how many are made before the head's own constituents.
    pub targets: Vec<Target>,
    pub early: usize,
    /// The sums of states at an exit that turn out to have just one state that is needed, each with that state.
    pub aliases: Vec<[RowId; 2]>,
    /// By row.
    pub rooms: Vec<u32>,
    pub is_read_later: Vec<bool>,
}

#[derive(Default)]
pub(super) struct Schedule {
    pub left: Order,
    pub right: Order,
    /// By left sum.
    pub rooms: Vec<u32>,
}

pub(super) struct Scheduler<'a, 'g, W> {
    pub states: &'a mut States<'g>,
    pub centres: &'a Centres,
    pub sets: &'a mut Sets<W>,
    pub bound: Option<u32>,
    pub budget: &'a mut Budget,
}

impl<W: Width> Scheduler<'_, '_, W> {
    pub fn schedule(&mut self, head: &mut Head<W>, schedule: &mut Schedule) -> Result<(), Spent> {
        if head.needed_left_sums().next().is_none() {
            return Ok(());
        }
        self.order(&mut head.left, false, &mut schedule.left)?;
        self.order(&mut head.right, head.word.is_none(), &mut schedule.right)?;
        self.find_rooms(head, schedule);
        let mut steps = 0;
        for (order, side) in [(&schedule.left, &head.left), (&schedule.right, &head.right)] {
            for &Transition { target, by, .. } in &order.transitions {
                let By::Read { set, splits } = by else { continue };
                let (splits, needed) = (side.splits.get(splits as usize), side.needed.get(target.index()));
                steps +=
                    self.sets.note(set, Reads { is_left: side.is_left, splits, needed }, order.rooms[target.index()]);
            }
        }
        self.budget.work(steps)
    }

    fn order(&mut self, side: &mut Side<W>, is_wordless: bool, order: &mut Order) -> Result<(), Spent> {
        let Order { transitions, targets, aliases, is_read_later, .. } = order;
        transitions.clear();
        side.links.iter().for_each(|link| self.states.prefetch_read(link.read));
        for (splits, link) in (0..).zip(&side.links).filter(|&(number, _)| !side.splits.is_empty(number as usize)) {
            let (read, source, target) = (&self.states[link.read], link.source, link.target);
            let by = By::Read { set: self.sets.number(read.dependents, self.states, self.budget)?, splits };
            transitions.push(Transition {
                source,
                target,
                by,
                weight: read.weight,
                count: read.count,
                arcs: read.arcs,
            });
        }
        let key = |own: &Transition| own.set().map(|set| u64::from(set.0) << 32 | u64::from(own.source.0));
        transitions.chunk_by_mut(|a, b| a.target == b.target).for_each(|same| same.sort_unstable_by_key(key));
        // Without traces, the empty links lead only to exits, and so need not be merged with the reads.
        let sorted = if side.has_traces { 0 } else { transitions.len() };
        for link in &side.empty_links {
            let (source, target, by) = (link.source, link.target, link.trace.map_or(By::Sum, By::Trace));
            if sets::intersect(side.needed.get(source.index()), side.needed.get(target.index())) {
                transitions.push(Transition {
                    source,
                    target,
                    by,
                    weight: link.weight,
                    count: link.count,
                    arcs: link.arcs,
                });
            }
        }
        self.budget.work(side.links.len() / 2 + 4 * transitions.len())?;
        self.budget.hold::<(Transition, Target)>(transitions.len())?;
        transitions[sorted..].sort_by_key(|own| own.target);
        let rows = add_sums(side, transitions, is_wordless);

        sets::reset(is_read_later, rows);
        targets.clear();
        aliases.clear();
        let (mut next, shares_rows) = (0, side.has_traces && self.bound.is_none());
        for own in transitions.chunk_by(|a, b| a.target == b.target) {
            let row = own[0].target;
            let stage = match side.rows.get(row.index()) {
                None => Stage::SUMS,
                Some(Row::Exit(_)) => Stage::EXITS,
                Some(_) if is_wordless && own.iter().any(|own| own.source == RowId::START) => Stage::LATE,
                Some(&Row::State { state, traces }) => {
                    Stage::of_state(if shares_rows { self.states.traces_ahead(state) } else { u32::MAX }, traces)
                }
            };
            own.iter().for_each(|own| is_read_later[own.source.index()] |= own.set().is_some() && !side.is_left);
            match *own {
                [Transition { source, by: By::Sum, weight: Weight::ONE, count: 1, .. }] if stage == Stage::EXITS => {
                    aliases.push([row, source]);
                }
                _ => targets.push(Target { row, stage, transitions: next..next + own.len() }),
            }
            next += own.len();
        }
        targets.sort_by_key(|target| target.stage);
        order.early = targets.partition_point(|target| !is_wordless || target.stage < Stage::LATE);
        Ok(())
    }

    fn find_rooms(&self, head: &Head<W>, Schedule { left, right, rooms }: &mut Schedule) {
        // For each row, the fewest arcs on the way to it; and then those in all the rest of a rule.
        let [left_taken, right_taken] = [&*left, &*right].map(|order| {
            let mut taken = vec![u32::MAX; order.is_read_later.len()];
            taken[RowId::START.index()] = 0;
            relax(&mut taken, order.transitions.iter().map(|own| (own.source, own.target, own.arcs)));
            taken
        });
        for order in [&mut *left, &mut *right] {
            order.rooms.clear();
            order.rooms.resize(order.is_read_later.len(), u32::MAX);
        }
        let room = |arcs: u32| self.bound.map_or(u32::MAX, |bound| bound.saturating_sub(arcs));
        rooms.clear();
        for sum in &head.left_sums {
            let taken = right_taken[sum.right.index()];
            rooms.push(room(taken));
            for joint in &head.joints[sum.joints.clone()] {
                let (own, other) = (&mut left.rooms[joint.left.index()], &mut right.rooms[sum.right.index()]);
                let arcs = self.centres.arcs(joint.centre);
                *own = taken.saturating_add(arcs).min(*own);
                *other = left_taken[joint.left.index()].saturating_add(arcs).min(*other);
            }
        }
        for Order { rooms, transitions, .. } in [left, right] {
            relax(rooms, transitions.iter().rev().map(|own| (own.target, own.source, own.arcs)));
            rooms.iter_mut().for_each(|arcs| *arcs = room(*arcs));
        }
    }
}

/// Makes one transition of the reads that have one target and one set of dependents, and so stand together. Their
/// sources get a new row for their sum, if they are enough. It gives the number of rows.
fn add_sums<W: Width>(side: &mut Side<W>, transitions: &mut Vec<Transition>, is_wordless: bool) -> usize {
    let splits = |own: &Transition| if let By::Read { splits, .. } = own.by { splits as usize } else { 0 };
    let is_alike = |a: &Transition, b: &Transition| a.set().is_some() && (a.target, a.set()) == (b.target, b.set());
    // The chart has a link for each symbol of a set.
    transitions.dedup_by(|later, kept| {
        let is_same = is_alike(later, kept) && later.source == kept.source;
        is_same.then(|| side.splits.unite(splits(kept), splits(later))).is_some()
    });
    let (mut sources, mut sums, mut kept, mut next) = (Interner::<Vec<_>>::default(), Vec::new(), 0, 0);
    while let Some(&first) = transitions.get(next) {
        let len = 1 + transitions[next + 1..].iter().take_while(|other| is_alike(&first, other)).count();
        if len < FEWEST_SUMMED || is_wordless && first.source == RowId::START {
            transitions[kept] = first;
            (kept, next) = (kept + 1, next + 1);
            continue;
        }
        // Targets with the same sources share their sum.
        let (alike, known) = (&transitions[next..next + len], sources.len());
        let terms = SmallVec::<[_; 16]>::from_iter(alike.iter().map(|own| (own.source, own.weight, own.count)));
        let sum = RowId(side.rows.len() as u32 + sources.intern(&terms[..]));
        if sources.len() > known {
            side.needed.push();
            sums.extend(alike.iter().map(|&own| Transition { target: sum, by: By::Sum, arcs: 0, ..own }));
        }
        alike.iter().for_each(|own| side.splits.unite(splits(&first), splits(own)));
        sets::unite(side.needed.get_mut(sum.index()), side.splits.get(splits(&first)));
        transitions[kept] = Transition { source: sum, weight: Weight::ONE, count: 1, ..first };
        (kept, next) = (kept + 1, next + len);
    }
    transitions.truncate(kept);
    transitions.append(&mut sums);
    side.rows.len() + sources.len()
}

/// Lowers the `fewest` arcs of each row to what some path of `steps` gives. A step is from a row, to a row, with its arcs.
fn relax(fewest: &mut [u32], steps: impl Iterator<Item = (RowId, RowId, u32)> + Clone) {
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (from, to, arcs) in steps.clone() {
            let (arcs, known) = (fewest[from.index()].saturating_add(arcs), &mut fewest[to.index()]);
            has_changed |= arcs < *known;
            *known = arcs.min(*known);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::sets::Fixed;

    #[test]
    fn the_sources_of_one_target_and_set_are_added_up_if_they_are_enough() {
        let mut side = Side::<Fixed<1>> { rows: vec![Row::Exit(0); 5], ..Side::default() };
        // The source, the target and the set of each link. The first two differ only in their symbols.
        let links = [(0, 3, 7), (0, 3, 7), (1, 3, 7), (2, 3, 7), (0, 4, 7), (1, 4, 7), (1, 4, 8)];
        side.needed.grow(5);
        side.splits.grow(links.len());
        let transition = |(splits, (source, target, set))| {
            side.splits.insert_if(true, splits as usize, splits as usize);
            let (source, target, by) = (RowId(source), RowId(target), By::Read { set: SetId(set), splits });
            Transition { source, target, by, weight: Weight::ONE, count: 2, arcs: 0 }
        };
        let mut transitions = Vec::from_iter((0..).zip(links).map(transition));
        assert_eq!(add_sums(&mut side, &mut transitions, false), 6);
        let found = Vec::from_iter(transitions.iter().map(|own| (own.source.0, own.target.0, own.count)));
        assert_eq!(found, [(5, 3, 1), (0, 4, 2), (1, 4, 2), (1, 4, 2), (0, 5, 2), (1, 5, 2), (2, 5, 2)]);
        assert_eq!(side.needed.get(5), [0b1111]);
    }

    #[test]
    fn a_row_gets_the_fewest_arcs_of_any_path_whatever_the_order_of_the_steps() {
        let steps = [(2, 3, 0), (1, 2, 0), (0, 2, 2), (0, 1, 1), (3, 1, 0)];
        let mut fewest = [0, u32::MAX, u32::MAX, u32::MAX, u32::MAX];
        relax(&mut fewest, steps.iter().map(|&(from, to, arcs)| (RowId(from), RowId(to), arcs)));
        assert_eq!(fewest, [0, 1, 1, 1, u32::MAX]);
    }
}
