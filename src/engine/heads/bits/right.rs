//! Advances the heads' right automata over one more word, and so finds the constituents that end after it.
//!
//! A head has few moves, and the processor mispredicts the end of nearly every loop over them. So the states that are new at
//! a word get their moves afterwards, in one loop for all heads.

use super::items::{Constituents, Head};
use crate::engine::budget::{Budget, Spent};
use crate::engine::heads::side::RIGHT;
use crate::engine::pile::Pile;
use crate::engine::sets::{self, Width};

/// An arc that leaves a state which a head has reached.
#[derive(Clone, Copy, Default)]
struct Move {
    /// The sets of its two states, and of the target's class, in [`Right::sets`].
    source: u32,
    target: u32,
    class: u32,
    /// As [`Constituents`] numbers it.
    value: u32,
}

/// A [`Move`] that a head has made. These fill much of the memory of a long sentence, so the class is left out.
#[derive(Clone, Copy, Default)]
pub(super) struct Made {
    pub head: u32,
    pub source: u32,
    pub target: u32,
    pub value: u32,
}

/// A state that a head has reached for the first time, by its set in [`Right::sets`].
#[derive(Clone, Copy, Default)]
struct Reached {
    head: u32,
    set: u32,
}

#[derive(Default)]
pub(super) struct Right {
    /// For each head, the starts that go with each class, and the ends that each state was reached at.
    pub sets: Vec<u64>,
    /// If they are kept: in the order made, so that a move comes after all that it builds on.
    made: Pile<Made>,
    /// For each word, where the moves up to its end begin in `made`.
    firsts: Vec<usize>,
    /// For each head, the moves that it could make.
    waiting: Vec<Pile<Move>>,
    /// The heads before the word at work, less most of those that have none.
    active: Vec<usize>,
    /// The states that are new at the word at work.
    reached: Pile<Reached>,
}

impl Right {
    #[inline(always)]
    pub fn prepare(&mut self, heads: usize, sets: usize, width: impl Width) {
        sets::reset(&mut self.sets, sets * width.words());
        if self.waiting.len() < heads {
            self.waiting.resize_with(heads, Pile::default);
        }
        self.waiting[..heads].iter_mut().for_each(Pile::clear);
        self.active.clear();
        self.made.clear();
        self.firsts.clear();
        self.reached.clear();
    }

    /// The moves that led to the end of a word, if they were kept.
    #[inline(always)]
    pub fn made(&self, word: usize) -> &[Made] {
        &self.made.items()[self.firsts[word]..self.firsts.get(word + 1).copied().unwrap_or(self.made.len())]
    }

    /// Starts the head of this `number`, which belongs to the next word, and adds the constituents that end with that word.
    #[inline(always)]
    pub fn start(&mut self, number: usize, head: &Head, constituents: &mut Constituents, width: impl Width) {
        let (set, finished) = (head.right_set(0), constituents.set(head.word + 1, head.value));
        width.insert(&mut self.sets, set as usize, head.word + 1);
        let starts = width.get(&self.sets, head.class_set(0) as usize);
        sets::unite(width.get_mut(&mut constituents.starts, finished), starts);
        self.reached.push(Reached { head: number as u32, set });
    }

    /// Takes the heads before a word to its end, once its own have been started. Gives the number of items made.
    #[inline(always)]
    pub fn advance(
        &mut self,
        heads: &[Head],
        word: usize,
        constituents: &mut Constituents,
        width: impl Width,
        keep: bool,
        budget: &mut Budget,
    ) -> Result<u64, Spent> {
        let (end, started, first) = (word + 1, self.reached.len(), self.made.len());
        self.firsts.push(first);
        let (steps, items) = self.make_moves(heads, end, constituents, width, keep);
        budget.work(started + steps)?;
        budget.hold::<Made>(self.made.len() - first)?;
        self.active.extend(self.reached.items()[..started].iter().map(|reached| reached.head as usize));
        self.add_waiting(heads, end, constituents, budget)?;
        while self.active.pop_if(|&mut head| self.waiting[head].len() == 0).is_some() {}
        Ok((started + items) as u64)
    }

    /// Makes the moves that lead to `end`, and adds the constituents that they finish. It takes the heads from right to
    /// left, since a dependent's head lies to the right of its governor. Gives its steps, and the number of items made.
    #[inline(always)]
    fn make_moves(
        &mut self,
        heads: &[Head],
        end: usize,
        constituents: &mut Constituents,
        width: impl Width,
        keep: bool,
    ) -> (usize, usize) {
        let (sets, size) = (&mut self.sets[..], constituents.stride * width.words());
        let (column, mut steps, mut items) = (&mut constituents.starts[end * size..][..size], 0, 0);
        for &number in self.active.iter().rev() {
            let (head, waiting) = (&heads[number], self.waiting[number].items());
            let (between, before) = (width.cover(head.word + 1..end), width.cover(0..head.word + 1));
            for moves in waiting.chunks(64) {
                // Most moves fail, so the loop over all of them only gathers a bit for each.
                let mut possible = 0u64;
                for step in moves.iter().rev() {
                    let (ends, starts) =
                        (width.get(sets, step.source as usize), width.get(column, step.value as usize));
                    possible =
                        2 * possible + u64::from(sets::intersect(&ends[between.clone()], &starts[between.clone()]));
                }
                let (finished, count) =
                    (&mut width.get_mut(column, head.value)[before.clone()], possible.count_ones() as usize);
                let mut made = self.made.extend(if keep { count } else { 0 }).iter_mut();
                self.reached.sift_at_most(
                    count,
                    sets::bits(possible),
                    #[inline(always)]
                    |at| {
                        let (step, head) = (moves[at], number as u32);
                        let is_first = width.is_empty(sets, step.target as usize);
                        items += usize::from(!width.contains(sets, step.target as usize, end));
                        width.insert(sets, step.target as usize, end);
                        sets::unite(finished, &width.get(sets, step.class as usize)[before.clone()]);
                        if let Some(made) = made.next() {
                            *made = Made { head, source: step.source, target: step.target, value: step.value };
                        }
                        (Reached { head, set: step.target }, is_first)
                    },
                );
                steps += count * width.words();
            }
            steps += 1 + waiting.len() * between.len();
        }
        (steps, items)
    }

    /// Adds the moves from the states that are new at `end`, unless no later word has their value, or they lead to no class
    /// that the head's left side offers.
    #[inline(always)]
    fn add_waiting(
        &mut self,
        heads: &[Head],
        end: usize,
        constituents: &Constituents,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        let (local, last) = (&constituents.local[..], &constituents.last[..]);
        for &Reached { head: number, set: source } in self.reached.items() {
            let (head, waiting) = (&heads[number as usize], &mut self.waiting[number as usize]);
            let (side, ahead, on_offer) = (&head.frame.sides[RIGHT], &head.frame.ahead[..], head.on_offer);
            let before = waiting.len();
            waiting.sift(
                side.arcs(source - head.right_set(0)),
                #[inline(always)]
                |arc| {
                    let (value, target) = (local[arc.value as usize], head.right_set(arc.target));
                    let class = head.class_set(arc.target);
                    let is_useful =
                        (last[value as usize] > end as u32) & ahead[arc.target as usize].intersects(&on_offer);
                    (Move { source, target, class, value }, is_useful)
                },
            );
            budget.hold::<Move>(waiting.len() - before)?;
        }
        self.reached.clear();
        Ok(())
    }
}
