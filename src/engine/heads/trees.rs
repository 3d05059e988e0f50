//! Reads distinct analyses off a chart, one after another and without recursion.
//!
//! Every item in the chart has a derivation, so no choice is a dead end. An analysis is then a list of choices, and the
//! next one comes from advancing the last choice that has another option.

use super::chart::{Chart, Head};
use crate::engine::budget::{Budget, Spent};
use crate::engine::sets::{self, Width};
use crate::tree::{Link, LinkKind, Node, Structure};

/// One word's part in an analysis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Attachment {
    /// Its governor's place in the sentence, from 0; `None` for the root.
    pub governor: Option<usize>,
    /// Its place among the word's readings.
    pub reading: usize,
}

/// An analysis with unlabelled arcs. `category` is given a word's place.
pub(crate) fn structure(words: &[Attachment], category: impl Fn(usize) -> String) -> Structure {
    let node = |word: usize| Node { word: Some(word), category: category(word) };
    let link = |dependent: usize| {
        Some(Link { dependent, kind: LinkKind::Local, governor: words[dependent].governor?, label: None })
    };
    Structure {
        nodes: (0..words.len()).map(node).collect(),
        root: words.iter().position(|word| word.governor.is_none()).unwrap_or(0),
        links: (0..words.len()).filter_map(link).collect(),
    }
}

/// An item that is yet to be derived.
#[derive(Clone, Copy)]
enum Goal {
    Constituent { start: usize, end: usize, value: usize, governor: Option<usize> },
    Left { head: usize, state: u32, start: usize },
    Right { head: usize, state: u32, end: usize },
}

pub(super) struct Trees<'c, 'g> {
    chart: &'c Chart<'g>,
    roots: Vec<usize>,
    /// The option taken at each choice, and whether there is one after it.
    choices: Vec<(usize, bool)>,
    /// How many choices the analysis under way has made.
    made: usize,
    is_done: bool,
}

impl<'c, 'g> Trees<'c, 'g> {
    pub fn new(chart: &'c Chart<'g>, roots: Vec<usize>) -> Self {
        Self { chart, is_done: roots.is_empty(), roots, choices: Vec::new(), made: 0 }
    }

    pub fn next(&mut self, budget: &mut Budget) -> Result<Option<Vec<Attachment>>, Spent> {
        if self.is_done {
            return Ok(None);
        }
        let chart = self.chart;
        let mut words = vec![Attachment::default(); chart.length];
        self.made = 0;
        let value = self.choose(self.roots.clone().into_iter());
        let mut goals = vec![Goal::Constituent { start: 0, end: chart.length, value, governor: None }];
        while let Some(goal) = goals.pop() {
            let head = match goal {
                Goal::Constituent { start, end, value, governor } => {
                    let (head, left, right) = self.choose(chart.headings(start, end, value));
                    let Head { word, reading, .. } = chart.heads[head];
                    words[word] = Attachment { governor, reading: reading as usize };
                    goals.extend([Goal::Right { head, state: right, end }, Goal::Left { head, state: left, start }]);
                    budget.work(end - start)?;
                    head
                }
                Goal::Left { head, state, start } if start < chart.heads[head].word => {
                    goals.extend(self.choose(chart.left_steps(head, state, start)));
                    head
                }
                Goal::Right { head, state, end } if end > chart.heads[head].word + 1 => {
                    goals.extend(self.choose(chart.right_steps(head, state, end)));
                    head
                }
                Goal::Left { .. } | Goal::Right { .. } => continue,
            };
            budget.work(chart.heads[head].left.len() + chart.heads[head].frame.right.states())?;
        }
        while self.choices.pop_if(|&mut (_, has_more)| !has_more).is_some() {}
        match self.choices.last_mut() {
            Some((option, _)) => *option += 1,
            None => self.is_done = true,
        }
        Ok(Some(words))
    }

    fn choose<T>(&mut self, mut options: impl Iterator<Item = T>) -> T {
        if self.made == self.choices.len() {
            self.choices.push((0, false));
        }
        let (option, has_more) = &mut self.choices[self.made];
        let chosen = options.nth(*option).expect("every item in the chart has a derivation");
        *has_more = options.next().is_some();
        self.made += 1;
        chosen
    }
}

impl Chart<'_> {
    /// The left states that a head reached, each with its starts.
    fn left_states(&self, head: &Head) -> impl Iterator<Item = (u32, &[u64])> {
        head.left.clone().map(|at| (self.left.states.items()[at], self.width.get(&self.left.starts, at)))
    }

    /// The right states that a head reached, each with its ends.
    fn right_states(&self, head: &Head) -> impl Iterator<Item = (u32, &[u64])> {
        let states = 0..head.frame.right.states() as u32;
        let states = states.map(|state| (state, self.width.get(&self.right.sets, head.right_set(state) as usize)));
        states.filter(|(_, ends)| sets::size(ends) > 0)
    }

    /// Each head, left state and right state that make this constituent.
    fn headings(&self, start: usize, end: usize, value: usize) -> impl Iterator<Item = (usize, u32, u32)> {
        let first = |word| self.heads.partition_point(|head| head.word < word);
        (first(start)..first(end)).filter(move |&head| self.heads[head].value == value).flat_map(move |number| {
            let head = &self.heads[number];
            let rights = self.right_states(head).filter(move |&(right, ends)| {
                self.width.contains(ends, 0, end)
                    && self.width.contains(&self.right.sets, head.hook_set(right) as usize, start)
            });
            rights.flat_map(move |(right, _)| {
                let lefts = self.left_states(head).filter(move |&(_, starts)| self.width.contains(starts, 0, start));
                lefts
                    .filter(move |&(left, _)| head.frame.pairs(left, right))
                    .map(move |(left, _)| (number, left, right))
            })
        })
    }

    /// Each outermost left dependent that leads to this item, with the item before it.
    fn left_steps(&self, number: usize, target: u32, start: usize) -> impl Iterator<Item = [Goal; 2]> {
        let (head, found) = (&self.heads[number], &self.constituents);
        self.left_states(head).flat_map(move |(state, ends)| {
            head.frame.left.arcs(state).iter().filter(move |arc| arc.target == target).flat_map(move |arc| {
                let (value, governor) = (found.local[arc.value as usize] as usize, Some(head.word));
                sets::positions(ends).filter(move |&end| self.width.contains(self.starts(end, value), 0, start)).map(
                    move |end| {
                        [
                            Goal::Left { head: number, state, start: end },
                            Goal::Constituent { start, end, value, governor },
                        ]
                    },
                )
            })
        })
    }

    /// Each outermost right dependent that leads to this item, with the item before it.
    fn right_steps(&self, number: usize, target: u32, end: usize) -> impl Iterator<Item = [Goal; 2]> {
        let (head, found) = (&self.heads[number], &self.constituents);
        self.right_states(head).flat_map(move |(state, starts)| {
            head.frame.right.arcs(state).iter().filter(move |arc| arc.target == target).flat_map(move |arc| {
                let (value, governor) = (found.local[arc.value as usize] as usize, Some(head.word));
                sets::positions(starts)
                    .filter(move |&start| self.width.contains(self.starts(end, value), 0, start))
                    .map(move |start| {
                        [
                            Goal::Right { head: number, state, end: start },
                            Goal::Constituent { start, end, value, governor },
                        ]
                    })
            })
        })
    }
}
