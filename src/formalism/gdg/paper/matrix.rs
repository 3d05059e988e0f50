//! The parse matrix of sections 3 and 5. A step is a pair of entries compared, an entry offered to a square, or a
//! multiset tried in linking.

use rustc_hash::{FxHashMap, FxHashSet};

use super::conditions::{Conditions, DottedId};
use super::lifts::{Lifts, Linker};
use super::machines::{Machines, union};
use crate::engine::budget::{Budget, Spent};
use crate::formalism::gdg::rules::Rules;
use crate::grammar::{Outcome, Parser, Request, WordId};
use crate::intern::Interner;

/// A place in [`Matrix::lifts`].
pub(super) type LiftsId = u32;
const NO_LIFTS: LiftsId = 0;

/// The `(m, q)` of an entry.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct State {
    pub machine: u32,
    /// The place of the dot in its LP rule.
    pub place: u32,
    /// A place in [`Matrix::arguments`]: those that have been read.
    pub arguments: u32,
}

/// What a transition reads.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Input {
    /// The governor, which is this word.
    Head(WordId),
    /// A finished subtree of this category.
    Dependent(u32),
}

/// A state, and the condition that the dependent just read must be linked to, if an l-rule introduces it.
type Transition = (State, Option<DottedId>);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Entry {
    /// `(m, q, LM)`.
    Active(State, LiftsId),
    /// An entry of a final state once it is linked up, by the category of its machine.
    Finished(u32, LiftsId),
}

#[derive(Default)]
pub(super) struct Square {
    pub active: Vec<(State, LiftsId)>,
    pub finished: Vec<(u32, LiftsId)>,
}

/// What has been worked out for the sentence so far. It saves time, and no step depends on another sentence.
#[derive(Default)]
struct Memo {
    transitions: FxHashMap<(State, Input), Vec<Transition>>,
    /// The transitions of all machines from their start states.
    beginnings: FxHashMap<Input, Vec<Transition>>,
    joined: FxHashMap<(u32, LiftsId, Option<DottedId>, LiftsId), Option<LiftsId>>,
    linked: FxHashMap<(u32, u32, LiftsId), Vec<LiftsId>>,
}

pub(super) struct Matrix<'g> {
    rules: &'g Rules,
    machines: &'g Machines,
    conditions: &'g Conditions,
    /// Sorted multisets of the tests of s-rules.
    pub arguments: Interner<Vec<u32>>,
    pub lifts: Interner<Lifts>,
    /// `squares[i][j - i]` is `M(i, j)`.
    pub squares: Vec<Vec<Square>>,
    memo: Memo,
    length: usize,
    /// The entries of the square in the making, and those of them that are yet to be followed.
    members: FxHashSet<Entry>,
    pending: Vec<Entry>,
    entries: u64,
}

impl Parser for Matrix<'_> {
    fn parse(&mut self, words: &[WordId], _: Option<&[u32]>, request: &Request) -> Outcome {
        let mut budget = Budget::new(request.max_work);
        let accepted = self.fill(words, &mut budget);
        let used = std::mem::replace(self, Self::new(self.rules, self.machines, self.conditions));
        budget.verdict(accepted, used.entries)
    }
}

impl<'g> Matrix<'g> {
    pub fn new(rules: &'g Rules, machines: &'g Machines, conditions: &'g Conditions) -> Self {
        let (mut arguments, mut lifts) = (Interner::default(), Interner::default());
        arguments.intern(&[][..]);
        lifts.intern(&Lifts::default());
        let (squares, memo, members, pending) = Default::default();
        Self { rules, machines, conditions, arguments, lifts, squares, memo, length: 0, members, pending, entries: 0 }
    }

    /// Fills a new matrix, and says whether the sentence is accepted.
    pub fn fill(&mut self, words: &[WordId], budget: &mut Budget) -> Result<bool, Spent> {
        let (n, mut squares): (_, Vec<Vec<Square>>) = (words.len(), words.iter().map(|_| Vec::new()).collect());
        self.length = n;
        let filled = (0..n).flat_map(|width| (0..n - width).map(move |i| (i, i + width))).try_for_each(|(i, j)| {
            let square = self.square(&squares, (i, j), words[j], budget)?;
            squares[i].push(square);
            Ok(())
        });
        self.squares = squares;
        filled?;
        let whole = &self.squares[0][n - 1].finished;
        Ok(whole.iter().any(|&(category, lifts)| self.rules.is_start(category) && lifts == NO_LIFTS))
    }

    /// Makes `M(i, j)`, whose last word is `word`.
    fn square(
        &mut self,
        squares: &[Vec<Square>],
        (i, j): (usize, usize),
        word: WordId,
        budget: &mut Budget,
    ) -> Result<Square, Spent> {
        self.members.clear();
        budget.hold::<Square>(1).and(budget.work(j - i))?;
        if i == j {
            self.begin(Input::Head(word), NO_LIFTS, budget)?;
        } else {
            self.read(&squares[i][j - 1 - i].active, Input::Head(word), NO_LIFTS, budget)?;
        }
        for k in i..j {
            for &(category, brought) in &squares[k + 1][j - k - 1].finished {
                self.read(&squares[i][k - i].active, Input::Dependent(category), brought, budget)?;
            }
        }
        let mut square = Square::default();
        while let Some(entry) = self.pending.pop() {
            match entry {
                Entry::Active(state, lifts) => {
                    square.active.push((state, lifts));
                    self.link(state, lifts, budget)?;
                }
                Entry::Finished(category, lifts) => {
                    square.finished.push((category, lifts));
                    self.begin(Input::Dependent(category), lifts, budget)?;
                }
            }
        }
        Ok(square)
    }

    /// Starts every machine that can read `input` first.
    fn begin(&mut self, input: Input, brought: LiftsId, budget: &mut Budget) -> Result<(), Spent> {
        if !self.memo.beginnings.contains_key(&input) {
            let starts =
                (0..self.machines.machines.len() as u32).map(|machine| State { machine, place: 0, arguments: 0 });
            let all: Vec<Transition> = starts.flat_map(|start| self.transitions(start, input)).collect();
            budget.hold::<Transition>(all.len()).and(budget.work(self.machines.machines.len()))?;
            self.memo.beginnings.insert(input, all);
        }
        for transition in self.memo.beginnings[&input].clone() {
            self.take(transition, NO_LIFTS, brought, budget)?;
        }
        Ok(())
    }

    /// Reads `input`, which brings the multiset `brought`, after each of `entries`.
    fn read(
        &mut self,
        entries: &[(State, LiftsId)],
        input: Input,
        brought: LiftsId,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        budget.work(entries.len())?;
        for &(state, lifts) in entries {
            if !self.has_arc(state, input) {
                continue;
            } else if !self.memo.transitions.contains_key(&(state, input)) {
                let found = self.transitions(state, input);
                budget.hold::<Transition>(4 + found.len())?;
                self.memo.transitions.insert((state, input), found);
            }
            for transition in smallvec::SmallVec::<[_; 4]>::from_slice(&self.memo.transitions[&(state, input)]) {
                self.take(transition, lifts, brought, budget)?;
            }
        }
        Ok(())
    }

    /// The places of its LP rule that `state` has after `input`.
    fn arcs(&self, state: State, input: Input) -> impl Iterator<Item = u32> + use<'g> {
        let (rules, machine) = (self.rules, self.machines.machines[state.machine as usize]);
        let arcs = self.machines.orders[machine.order].places[state.place as usize].arcs.iter();
        let reads = move |test: Option<u32>| match (test, input) {
            (None, Input::Head(word)) => word == WordId::ANY || rules.categories_of(word).contains(&machine.category),
            (Some(test), Input::Dependent(category)) => rules.passes(category, test),
            _ => false,
        };
        arcs.filter(move |arc| reads(arc.0)).map(|arc| arc.1)
    }

    fn has_arc(&self, state: State, input: Input) -> bool {
        self.arcs(state, input).next().is_some()
    }

    /// A dependent is introduced by an m-rule, by an s-rule or by an l-rule.
    fn transitions(&mut self, state: State, input: Input) -> Vec<Transition> {
        let (rules, places) = (self.rules, Vec::from_iter(self.arcs(state, input)));
        let head = self.machines.machines[state.machine as usize].category;
        let mut roles: Vec<(u32, Option<DottedId>)> = Vec::new();
        match input {
            _ if places.is_empty() => {}
            Input::Head(_) => roles.push((state.arguments, None)),
            Input::Dependent(category) => {
                let (governor, passes) =
                    (&self.machines.governors[head as usize], |test: &u32| rules.passes(category, *test));
                roles.extend(governor.modifiers.iter().any(passes).then_some((state.arguments, None)));
                for &test in governor.arguments.iter().filter(|test| passes(test)) {
                    let read = union(&self.arguments[state.arguments], &[test]);
                    if governor.missing(&read).next().is_some() {
                        roles.push((self.arguments.intern(&read), None));
                    }
                }
                roles.extend(self.conditions.arrivals(rules, head, category).map(|dot| (state.arguments, Some(dot))));
            }
        }
        let after =
            |&place: &u32| roles.iter().map(move |&(arguments, dot)| (State { place, arguments, ..state }, dot));
        places.iter().flat_map(after).collect()
    }

    fn linker(&self, category: u32) -> Linker<'g> {
        let governor = &self.machines.governors[category as usize];
        Linker { rules: self.rules, conditions: self.conditions, governor, category, most: self.length - 1 }
    }

    /// Adds the entry `(m, q', LM ∪ LM')`.
    fn take(
        &mut self,
        (to, lifted): Transition,
        lifts: LiftsId,
        brought: LiftsId,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        if lifted.is_none() && brought == NO_LIFTS {
            return self.add(Entry::Active(to, lifts), budget);
        }
        let key = (self.machines.machines[to.machine as usize].category, lifts, lifted, brought);
        let joined = match self.memo.joined.get(&key) {
            Some(&known) => known,
            None => {
                budget.hold::<[u32; 12]>(1)?;
                let joined = self.linker(key.0).join(&self.lifts[lifts], lifted, &self.lifts[brought].conditions);
                let joined = joined.map(|joined| self.number(&joined, budget)).transpose()?;
                *self.memo.joined.entry(key).or_insert(joined)
            }
        };
        joined.map_or(Ok(()), |joined| self.add(Entry::Active(to, joined), budget))
    }

    /// Connects up the nodes and the lifting conditions of an entry, if its state is final.
    fn link(&mut self, state: State, lifts: LiftsId, budget: &mut Budget) -> Result<(), Spent> {
        let machine = self.machines.machines[state.machine as usize];
        if !self.machines.orders[machine.order].places[state.place as usize].is_final {
            return Ok(());
        }
        let key = (machine.category, state.arguments, lifts);
        if !self.memo.linked.contains_key(&key) {
            budget.hold::<[u32; 16]>(1)?;
            let found = self.linker(key.0).finish(&self.lifts[lifts], &self.arguments[state.arguments], budget)?;
            let found = found.into_iter().map(|multiset| self.number(&Lifts::of(multiset), budget));
            let found = found.collect::<Result<_, _>>()?;
            self.memo.linked.insert(key, found);
        }
        let found = self.memo.linked[&key].clone();
        found.into_iter().try_for_each(|lifts| self.add(Entry::Finished(machine.category, lifts), budget))
    }

    fn number(&mut self, lifts: &Lifts, budget: &mut Budget) -> Result<LiftsId, Spent> {
        let (known, number) = (self.lifts.len(), self.lifts.intern(lifts));
        let size = 64 + 8 * lifts.conditions.len() + 2 * lifts.lifted_here.len();
        budget.hold::<u32>((self.lifts.len() - known) * size).map(|()| number)
    }

    fn add(&mut self, entry: Entry, budget: &mut Budget) -> Result<(), Spent> {
        if self.members.insert(entry) {
            budget.hold::<[Entry; 3]>(1)?;
            self.pending.push(entry);
            self.entries += 1;
        }
        budget.work(1)
    }
}
