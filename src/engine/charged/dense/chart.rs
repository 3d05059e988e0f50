//! The parse with no tallies. It takes starts from right to left, and their ends from left to right.

use std::ops::Range;

use super::program::{Arc, Program};
use crate::engine::charged::automaton::Outlook;
use crate::engine::charged::machine::{Alphabet, Reads};
use crate::engine::charged::meter::{Meter, Metered};
use crate::engine::pile::Pile;
use crate::engine::sets;
use crate::grammar::WordId;

/// An arc that led to an end.
#[derive(Clone, Copy, Default)]
pub(super) struct Move {
    /// The ends of its source that it came from, as bits from `64 * plane` on.
    pub splits: u64,
    pub arc: u32,
    pub end: u16,
    pub plane: u16,
}

/// An arc over a symbol, from a node that the start at work has reached.
#[derive(Clone, Copy, Default)]
struct Waiting {
    arc: u32,
    source: u32,
    symbol: u32,
    /// Its target is of use only before this end.
    limit: u32,
}

/// A set of positions has a machine word in each plane.
#[derive(Default)]
pub(super) struct Chart {
    pub length: usize,
    /// In an order in which nothing is read before it is whole.
    pub made: Pile<Move>,
    /// From the last start to the first, its part of `made`.
    pub columns: Vec<Range<usize>>,
    planes: usize,
    /// By end, plane and symbol: the starts of the constituents.
    starts: Vec<u64>,
    /// By plane and node: the ends for the start at work.
    ends: Vec<u64>,
    /// For each symbol, one more than its last start.
    last_start: Vec<u32>,
    /// For each outlook, the first position from which it is hopeless.
    limits: Vec<u32>,
    waiting: Pile<Waiting>,
    /// The nodes that the start at work has reached, and those of them at the end at work, which are also by depth.
    reached: Vec<u32>,
    present: Vec<u32>,
    agenda: Vec<Vec<u32>>,
}

impl Chart {
    /// Says whether a root spans the sentence. Unless `keep` is set, the moves do not last.
    pub fn fill(
        &mut self,
        program: &Program,
        (alphabet, words): (&Alphabet, &[WordId]),
        keep: bool,
        meter: &mut Meter,
    ) -> Metered<bool> {
        let classes: Vec<u32> = words.iter().map(|&word| alphabet.class(word)).collect();
        self.clear(program, &classes, meter)?;
        for start in (0..words.len()).rev() {
            let first = self.made.len();
            self.waiting.clear();
            self.present.clear();
            self.present.push(program.seed);
            for end in start + 1..=words.len() {
                let before = self.made.len();
                self.read_word(program, classes[end - 1], end);
                self.read_symbols(program, start, end);
                self.close(program, before, start, end);
                meter.items += self.present.len() as u64;
                meter.spend(1 + self.waiting.len() * (end / 64 + 1 - start / 64) / 4 + self.made.len() - before)?;
                meter.hold(self.bytes())?;
                if !keep {
                    self.made.clear();
                }
            }
            self.columns.push(first..self.made.len());
            self.forget_ends(program);
        }
        Ok(program.wholes.iter().any(|&[root, ..]| self.spans(program, root)))
    }

    /// Whether `symbol` spans the sentence.
    pub fn spans(&self, program: &Program, symbol: u32) -> bool {
        self.starts[self.length * self.planes * program.seed as usize + symbol as usize] & 1 != 0
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.made.items()) + size_of_val(&self.starts[..])
    }

    fn clear(&mut self, program: &Program, classes: &[u32], meter: &mut Meter) -> Metered<()> {
        (self.length, self.planes) = (classes.len(), classes.len() / 64 + 1);
        let starts = (self.length + 1) * self.planes * program.seed as usize;
        meter.hold(if self.length < u16::MAX.into() { starts * size_of::<u64>() } else { usize::MAX })?;
        sets::reset(&mut self.starts, starts);
        sets::reset(&mut self.last_start, program.seed as usize);
        sets::reset(&mut self.ends, self.planes * program.nodes.len());
        self.reached.clear();
        self.made.clear();
        self.columns.clear();
        self.agenda.resize(program.depths.max(self.agenda.len()), Vec::new());
        let ahead = Outlook::ahead(classes.iter().copied());
        let limit = |&(shortest, heads): &(u32, u64)| {
            (self.length as u32 + 1)
                .saturating_sub(shortest)
                .min(ahead.partition_point(|bits| bits & heads != 0) as u32)
        };
        self.limits.clear();
        self.limits.extend(program.outlooks.values().iter().map(limit));
        Ok(())
    }

    fn forget_ends(&mut self, program: &Program) {
        for plane in self.ends.chunks_mut(program.nodes.len()) {
            self.reached.iter().for_each(|&node| plane[node as usize] = 0);
        }
        self.reached.clear();
    }

    /// Makes the moves of these arcs from one split, as far as their targets are of use.
    #[inline(always)]
    fn take(made: &mut Pile<Move>, limits: &[u32], (arcs, first): (&[Arc], u32), split: usize, end: usize) {
        let mut arc = first;
        made.sift(arcs, |by| {
            arc += 1;
            let made = Move { splits: sets::bit(split), arc: arc - 1, end: end as u16, plane: (split / 64) as u16 };
            (made, (end as u32) < limits[by.outlook as usize])
        });
    }

    fn read_word(&mut self, program: &Program, class: u32, end: usize) {
        for &node in &self.present {
            let (mut arcs, mut first) = program.arcs(&program.nodes[node as usize].words);
            if class != Alphabet::ANY && !arcs.is_empty() {
                let skipped = arcs.partition_point(|arc| arc.reads < Reads::Word(class));
                let count = arcs[skipped..].iter().take_while(|arc| arc.reads == Reads::Word(class)).count();
                (arcs, first) = (&arcs[skipped..][..count], first + skipped as u32);
            }
            Self::take(&mut self.made, &self.limits, (arcs, first), end - 1, end);
        }
        self.present.clear();
    }

    fn read_symbols(&mut self, program: &Program, start: usize, end: usize) {
        for plane in start / 64..=end / 64 {
            let starts = &self.starts[(end * self.planes + plane) * program.seed as usize..];
            let ends = &self.ends[plane * program.nodes.len()..];
            self.made.sift(self.waiting.items(), |by| {
                let splits = ends[by.source as usize] & starts[by.symbol as usize];
                let made = Move { splits, arc: by.arc, end: end as u16, plane: plane as u16 };
                (made, (splits != 0) & ((end as u32) < by.limit))
            });
        }
    }

    /// Adds the targets of the moves from `next` on, and all that they lead to within the span.
    fn close(&mut self, program: &Program, mut next: usize, start: usize, end: usize) {
        for depth in 0..program.depths {
            for at in next..self.made.len() {
                self.reach(program, program.arcs[self.made.items()[at].arc as usize].target, end);
            }
            next = self.made.len();
            for node in self.agenda[depth].drain(..) {
                if node < program.seed {
                    let column = (end * self.planes + start / 64) * program.seed as usize;
                    self.starts[column + node as usize] |= sets::bit(start);
                    self.last_start[node as usize] = self.last_start[node as usize].max(start as u32 + 1);
                }
                let (arcs, split) =
                    (program.arcs(&program.nodes[node as usize].within), if node < program.seed { start } else { end });
                Self::take(&mut self.made, &self.limits, arcs, split, end);
            }
        }
    }

    #[inline(always)]
    fn reach(&mut self, program: &Program, id: u32, end: usize) {
        let ends = &mut self.ends[end / 64 * program.nodes.len() + id as usize];
        let before = std::mem::replace(ends, *ends | sets::bit(end));
        if before & sets::bit(end) != 0 {
            return;
        }
        let node = &program.nodes[id as usize];
        self.present.push(id);
        if !node.within.is_empty() || id < program.seed {
            self.agenda[node.depth as usize].push(id);
        }
        if before == 0 && (0..end / 64).all(|plane| self.ends[plane * program.nodes.len() + id as usize] == 0) {
            self.reached.push(id);
            let (arcs, mut arc) = program.arcs(&node.symbols);
            self.waiting.sift(arcs, |by| {
                let (symbol, limit) = (by.symbol().unwrap_or(0), self.limits[by.outlook as usize]);
                arc += 1;
                let can_come = (end as u32) < self.last_start[symbol as usize].min(limit.saturating_sub(1));
                (Waiting { arc: arc - 1, source: id, symbol, limit }, can_come)
            });
        }
    }
}
