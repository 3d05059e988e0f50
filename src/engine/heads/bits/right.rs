//! Advances the heads' right automata over one more word, and so finds the constituents that end after it.

use super::items::{Constituents, Head};
use crate::engine::budget::{Budget, Spent};
use crate::engine::heads::side::RIGHT;
use crate::engine::pile::Pile;
use crate::engine::sets::{self, Width};

/// An arc that leaves a state which a head has reached.
#[derive(Clone, Copy, Default)]
pub(super) struct Move {
    /// The sets of its two states, and of the target's class, in [`Right::sets`].
    pub source: u32,
    pub target: u32,
    pub class: u32,
    /// As [`Constituents`] numbers it.
    pub value: u32,
}

/// The moves that one head made to one end.
#[derive(Clone, Copy, Default)]
pub(super) struct Turn {
    pub head: u32,
    pub end: u32,
    /// Its part of [`Right::made`].
    pub first: u32,
    pub last: u32,
}

#[derive(Default)]
pub(super) struct Right {
    /// For each head, the starts that go with each class, and the ends that each state was reached at.
    pub sets: Vec<u64>,
    /// In the order made, so that a move comes after all that it builds on.
    pub made: Pile<Move>,
    pub turns: Pile<Turn>,
    /// For each head, the moves that it could make.
    waiting: Vec<Pile<Move>>,
    /// The heads so far, less most of those that have none.
    active: Vec<usize>,
    /// The sets of the states that the turn under way is the first to reach.
    reached: Pile<u32>,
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
        self.turns.clear();
    }

    /// Adds a head of the next word.
    #[inline(always)]
    pub fn open(&mut self, head: usize) {
        self.active.push(head);
    }

    /// Takes `heads` from right to left, since a dependent's head lies to the right of its governor. Gives the number
    /// of items made.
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
        let Constituents { local, last, stride, starts, .. } = constituents;
        let (end, sets) = (word + 1, &mut self.sets[..]);
        let column = &mut starts[end * *stride * width.words()..][..*stride * width.words()];
        let mut items = 0;
        for &number in self.active.iter().rev() {
            let (head, waiting) = (&heads[number], &mut self.waiting[number]);
            let (between, before) = (width.cover(head.word + 1..end), width.cover(0..head.word + 1));
            let first = self.made.len();
            self.reached.clear();
            if head.word == word {
                width.insert(sets, head.right_set(0) as usize, end);
                sets::unite(width.get_mut(column, head.value), width.get(sets, head.class_set(0) as usize));
                self.reached.push(head.right_set(0));
                items += 1;
            } else {
                self.made.sift(
                    waiting.items(),
                    #[inline(always)]
                    |&step| {
                        let (ends, starts) =
                            (width.get(sets, step.source as usize), width.get(column, step.value as usize));
                        (step, sets::meet(&ends[between.clone()], &starts[between.clone()]))
                    },
                );
                let finished = &mut width.get_mut(column, head.value)[before.clone()];
                self.reached.sift(
                    &self.made.items()[first..],
                    #[inline(always)]
                    |step| {
                        let is_first = width.is_empty(sets, step.target as usize);
                        items += u64::from(!width.contains(sets, step.target as usize, end));
                        width.insert(sets, step.target as usize, end);
                        sets::unite(finished, &width.get(sets, step.class as usize)[before.clone()]);
                        (step.target, is_first)
                    },
                );
            }
            let (tried, made) = (waiting.len(), self.made.len() - first);
            budget.work(1 + tried * between.len() + made * width.words())?;
            for &source in self.reached.items() {
                waiting.sift(
                    head.frame.sides[RIGHT].arcs(source - head.right_set(0)),
                    #[inline(always)]
                    |arc| {
                        let (value, target, class) =
                            (local[arc.value as usize], head.right_set(arc.target), head.class_set(arc.target));
                        let can_finish = head.frame.ahead[arc.target as usize].meets(&head.on_offer);
                        (Move { source, target, class, value }, (last[value as usize] > end as u32) & can_finish)
                    },
                );
            }
            let mut kept = waiting.len() - tried;
            if keep {
                let turn =
                    Turn { head: number as u32, end: end as u32, first: first as u32, last: (first + made) as u32 };
                self.turns.sift(&[turn], |&turn| (turn, (made > 0) | (head.word == word)));
                kept += made + usize::from(made > 0);
            } else {
                self.made.clear();
            }
            budget.hold::<Move>(kept)?;
        }
        while self.active.pop_if(|&mut head| self.waiting[head].len() == 0).is_some() {}
        Ok(items)
    }
}
