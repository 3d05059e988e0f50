//! The first sweep: which items the words can make, with no regard to gaps but those of the
//! [nodes with no words](super::empty).
//!
//! It goes from left to right. When it reaches a word, every constituent before it is known, so the word's left side runs
//! to its end at once. Its right side then takes a step for each later word, the nearest head first. A row gets its links
//! when it is first reached, so a sentence pays only for the part of the grammar that it uses.

use std::ops::Range;

use smallvec::SmallVec;

use super::bitsets::{Bitsets, all_if, places_where, within};
use super::centres::{CentreSearch, Centres};
use super::constituents::{Constituents, Finished};
use super::empty::EmptyNodes;
use super::filter::{Filter, Possible};
use super::items::{EmptyLink, ExitRow, Head, Heads, Joint, LeftSum, Link, Row, RowId, Side};
use super::numbering::Numbering;
use super::states::{Outgoing, Readings, StateId, States};
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::backbone::{Centre, Reading, Symbol, Unit};
use crate::engine::gaps::formalism::LongArcs;
use crate::engine::gaps::graph::prefetch;
use crate::engine::sets::{self, Width};
use crate::grammar::WordId;
use crate::weight::Weight;

pub(super) struct Recogniser<'a, 'g, 'p, 't, W> {
    pub grammar: &'g dyn LongArcs,
    pub states: &'a mut States<'g>,
    pub empty_nodes: &'a mut EmptyNodes<'p, 't>,
    pub centres: &'a mut Centres,
    pub constituents: &'a mut Constituents<W>,
    pub numbering: &'a mut Numbering,
    pub filter: Option<&'a Filter<'a>>,
    /// Whether whatever has an end of a long arc is left out.
    pub is_projective: bool,
    /// Whether a trace needs a word of the sentence to stand for it, which it does not in the pieces of one.
    pub needs_fillers: bool,
    pub budget: &'a mut Budget,
    pub width: W,
}

/// The rows of two exits of a head, and one of their centres.
struct Paired {
    left: RowId,
    right: RowId,
    centre: Centre<StateId>,
}

/// The constituents that a side could read to reach one position.
struct Candidates<'a, W> {
    /// Their other ends, by symbol and position; and those of them that lie on the side.
    found: &'a Bitsets<W>,
    before: Range<usize>,
    constituents: &'a Constituents<W>,
    position: usize,
    width: W,
    /// What [`Filter::local`] says, if there is a filter.
    local: Option<Range<usize>>,
}

impl<W: Width> Candidates<'_, W> {
    /// Whether a link leads to the position from one that its source has `reached`.
    #[inline(always)]
    fn allow<T>(&self, link: &Link<T>, reached: &Bitsets<W>) -> bool {
        let (source, at) = (link.source.index(), self.constituents.at(link.symbol, self.position));
        let allowed = |word| self.local.as_ref().map_or(u64::MAX, |local| within(local, word) | all_if(!link.is_local));
        let splits = |word| reached.word(source, word) & self.found.word(at, word) & allowed(word);
        self.width.cover(self.before.clone()).fold(0, |all, word| all | splits(word)) != 0
    }

    /// Adds the position to the targets of the links that lead to it, and says whether there are any.
    #[inline(never)]
    fn follow(&self, links: &[Link], reached: &mut Bitsets<W>) -> bool {
        let mut any = false;
        for link in links {
            let leads_here = self.allow(link, reached);
            reached.insert_if(leads_here, link.target.index(), self.position);
            any |= leads_here;
        }
        any
    }
}

/// The same for links that read no words. It says whether the position is new to any target.
#[inline(never)]
fn follow_empty<W: Width>(links: &[EmptyLink], reached: &mut Bitsets<W>, position: usize) -> bool {
    links.iter().fold(false, |any, link| {
        any | reached.insert_if(reached.has(link.source.index(), position), link.target.index(), position)
    })
}

/// For each word, the symbols that the others can head. Those from each position on can head the symbols `ahead`.
fn of_other_words(headed: &[u64], ahead: &[u64]) -> Vec<u64> {
    let behind = headed.iter().scan(0, |behind, own| Some(std::mem::replace(behind, *behind | own)));
    behind.zip(&ahead[1..]).map(|(behind, ahead)| behind | ahead).collect()
}

impl<W: Width> Recogniser<'_, '_, '_, '_, W> {
    pub fn fill(&mut self, heads: &mut Heads<W>, words: &[WordId]) -> Result<(), Spent> {
        let headed = self.headed(words);
        let of_tree = self.filter.map(|filter| filter.possible(&headed));
        let (mut behind, mut ahead) = (0, vec![0; words.len() + 1]);
        (0..words.len()).rev().for_each(|at| ahead[at] = ahead[at + 1] | headed[at]);
        if self.needs_fillers {
            let fillers = self.filter.map_or_else(|| of_other_words(&headed, &ahead), |filter| filter.fillers(&headed));
            self.empty_nodes.limit_fillers(fillers);
        }
        sets::reset(&mut heads.counts, 1);
        self.numbering.clear();
        for (at, end) in (0..words.len()).zip(1..) {
            let [left, right] = of_tree.as_ref().map_or([Possible::ANY; 2], |sides| sides[at]);
            let readings = self.readings(words, at);
            self.empty_nodes.is_cut |= readings.is_cut;
            let wordless = self.states.wordless.map(|reading| (None, reading, [Possible::ANY; 2]));
            let possible = [left.among(behind), right.among(ahead[end])];
            let own = readings.list.iter().map(|&reading| (Some(at as u32), reading, possible));
            let mut count = heads.len();
            for (word, reading, possible) in wordless.into_iter().chain(own) {
                heads.all.resize_with(heads.all.len().max(count + 1), Head::default);
                let head = &mut heads.all[count];
                (head.left.number, head.right.number) = (2 * count as u32, 2 * count as u32 + 1);
                self.begin(head, word, at, reading, possible)?;
                count += 1;
            }
            heads.counts.push(count);
            let tops = self.filter.and_then(|filter| filter.tops(end as u32));
            for head in heads.all[..count].iter_mut().rev() {
                head.right.possible = head.right.possible.among(ahead[end]);
                self.advance(head, end, tops.as_deref())?;
            }
            let symbols = self.constituents.columns[end].symbols.iter();
            behind = symbols.fold(behind, |all, own| all | Symbol::bit(self.constituents.symbols[own.index()]));
        }
        Ok(())
    }

    fn readings(&mut self, words: &[WordId], at: usize) -> Readings {
        let may_have_arcs = self.filter.is_none_or(|filter| filter.allows_long_arcs(at));
        self.states.readings(words[at], if may_have_arcs { self.empty_nodes.bound } else { Some(0) })
    }

    /// For each word, the symbols that it can head, as [bits](Symbol::bit).
    fn headed(&mut self, words: &[WordId]) -> Vec<u64> {
        // A constituent with no word of its own, or from a rule of one symbol, may have any word as its head.
        let any = if self.states.has_units { u64::MAX } else { self.states.wordless.map_or(0, |own| own.symbols) };
        let readings = (0..words.len()).map(|at| self.readings(words, at));
        readings.map(|own| own.list.iter().fold(any, |all, reading| all | reading.symbols)).collect()
    }

    /// Starts both sides of a head at the place `at`, and runs the left one to its end.
    fn begin(
        &mut self,
        head: &mut Head<W>,
        word: Option<u32>,
        at: usize,
        reading: Reading<StateId>,
        possible: [Possible; 2],
    ) -> Result<(), Spent> {
        self.budget.hold::<[Head<W>; 2]>(1)?;
        head.clear(self.width);
        head.word = word;
        for (side, is_left) in [(&mut head.left, true), (&mut head.right, false)] {
            let (state, weight) = if is_left { (reading.left, Weight::ONE) } else { (reading.right, reading.weight) };
            (side.is_left, side.possible) = (is_left, possible[usize::from(!is_left)]);
            side.origin = at + usize::from(!is_left && word.is_some());
            side.start = self.empty_nodes.start(word, weight, self.budget)?;
            let start = self.numbering.number(side, Row::State { state, traces: 0 });
            side.reached.insert_if(true, start.index(), side.origin);
        }
        // The rules with no word are too many to wait for, so `Self::begin_wordless` links their start.
        head.right.opened = usize::from(word.is_none());
        for position in (0..=at).rev() {
            self.step(&mut head.left, word, position)?;
            if head.left.waiting.is_empty() && head.left.links.is_empty() {
                break;
            }
        }
        head.left_exits.clear();
        head.left.exits.iter().for_each(|own| head.left_exits.add(self.states.keys(own.exit)));
        let keys = head.left_exits.index();
        self.budget.hold::<[u64; 4]>(keys)?;
        self.budget.work(keys)
    }

    /// Takes the right side of a head to `end`, and adds the constituents that it finishes there. `tops` is what
    /// [`Filter::tops`] says of that end.
    #[inline(always)]
    fn advance(&mut self, head: &mut Head<W>, end: usize, tops: Option<&[Option<u32>]>) -> Result<(), Spent> {
        let known = head.right.exits.len();
        self.step(&mut head.right, head.word, end)?;
        if known < head.right.exits.len() {
            let centres = self.pair_exits(head, known)?;
            centres.chunk_by(|a, b| a.right == b.right).try_for_each(|same| self.add_left_sums(head, same))?;
        }
        self.budget.work(head.left_sums.len() * self.width.words() / 2)?;
        let (grammar, is_projective) = (self.grammar, self.is_projective);
        let allowed = |unit: &Unit| !is_projective || grammar.ends(unit.op).is_empty();
        for word in self.width.cover(0..head.left.origin + 1) {
            let connected = tops.map_or(u64::MAX, |tops| Filter::connected_starts(tops, head.word, word));
            for (number, sum) in head.left_sums.iter().enumerate() {
                let starts = head.starts.word(number, word) & all_if(head.right.reached.has(sum.right.index(), end));
                let known = self.constituents.found.starts.word(self.constituents.at(sum.symbol, end), word);
                if starts & connected & !known != 0 {
                    let finished = Finished { symbol: sum.symbol, end, word, starts: starts & connected };
                    self.constituents.add(finished, grammar.symbols(), &allowed, self.budget)?;
                }
            }
        }
        if head.word.is_none() { self.begin_wordless(head, end) } else { Ok(()) }
    }

    /// Reads the constituents from a head's place to `end` as the first parts of rules with no word. No such rule ends
    /// there, since each has at least two parts.
    fn begin_wordless(&mut self, head: &mut Head<W>, end: usize) -> Result<(), Spent> {
        let (constituents, side) = (&*self.constituents, &mut head.right);
        self.budget.work(constituents.columns[end].symbols.len())?;
        for &symbol in &constituents.columns[end].symbols {
            if constituents.found.starts.has(constituents.at(symbol, end), side.origin)
                && head.beginnings.insert(symbol)
            {
                let beginnings = self.states.beginnings(constituents.symbols[symbol.index()]);
                side.waiting.extend(
                    beginnings.iter().filter(|by| self.is_allowed(by)).map(|by| Link::new(RowId::START, by, symbol)),
                );
                self.budget.hold::<(Link, u64)>(beginnings.len())?;
            }
        }
        let exits = side.exits.len();
        self.step(side, None, end)?;
        debug_assert!(side.exits.len() == exits);
        Ok(())
    }

    #[inline(always)]
    fn is_allowed(&self, by: &Outgoing) -> bool {
        !self.is_projective || !by.has_ends
    }

    /// Finds the rows of a side of `word` that reach `position`.
    #[inline(always)]
    fn step(&mut self, side: &mut Side<W>, word: Option<u32>, position: usize) -> Result<(), Spent> {
        let (words, found) = (self.width.cover(side.before(position)), &self.constituents.found);
        let candidates = Candidates {
            found: if side.is_left { &found.ends } else { &found.starts },
            position,
            constituents: self.constituents,
            before: side.before(position),
            width: self.width,
            local: self.filter.zip(word).map(|(filter, word)| filter.local(word, position, side.is_left)),
        };
        let mut is_reached = candidates.follow(&side.links, &mut side.reached) || position == side.origin;
        let mut ready = SmallVec::<[Link<StateId>; 32]>::new();
        // From the last back, since removing a link moves only the last.
        for first in (0..side.waiting.len()).step_by(64).rev() {
            let some = side.waiting[first..side.waiting.len().min(first + 64)].iter();
            let mut places = places_where(some, |link| candidates.allow(link, &side.reached));
            while let Some(last) = places.checked_ilog2() {
                places ^= 1 << last;
                ready.push(side.waiting.swap_remove(first + last as usize));
            }
        }
        // The order of the rows is the order in which gaps get their slots, and that of the grammar keeps like gaps together.
        for &link in ready.iter().rev() {
            self.states.prefetch(link.target);
            self.follow_new(side, link, position);
        }
        is_reached |= !ready.is_empty();
        self.budget.work(1 + (side.links.len() + side.waiting.len()) * words.len() / 2)?;
        while is_reached {
            for row in &side.rows[side.opened..] {
                if let Row::State { state, .. } = *row {
                    self.states.prefetch_moves(state);
                }
            }
            while side.opened < side.rows.len() {
                self.open(side, word)?;
            }
            is_reached = follow_empty(&side.empty_links, &mut side.reached, position);
            self.budget.work(side.empty_links.len() / 2)?;
            // Only a trace can lead on to another empty link.
            is_reached &= side.has_traces;
        }
        Ok(())
    }

    /// Follows a link that has been waiting to `position`, and gives its target a row.
    #[inline(always)]
    fn follow_new(&mut self, side: &mut Side<W>, link: Link<StateId>, position: usize) {
        let Link { source, target, symbol, read, is_local } = link;
        let traces = match side.rows[source.index()] {
            Row::State { traces, .. } if self.empty_nodes.bound.is_some() => traces,
            _ => 0,
        };
        let target = self.numbering.number(side, Row::State { state: target, traces });
        side.reached.insert_if(true, target.index(), position);
        side.links.push(Link { source, target, symbol, read, is_local });
    }

    /// Adds the links from the first row that has none yet.
    fn open(&mut self, side: &mut Side<W>, word: Option<u32>) -> Result<(), Spent> {
        let (source, waiting) = (RowId(side.opened as u32), side.waiting.len());
        side.opened += 1;
        self.budget.hold::<u64>(12 + 2 * self.width.words())?;
        let (state, traces) = match side.rows[source.index()] {
            Row::State { state, traces } => (state, traces),
            Row::Exit(exit) => {
                side.exits.push(ExitRow { row: source, exit });
                return Ok(());
            }
        };
        let state = self.states.visit(state, self.budget)?;
        for by in self.states.outgoing(&state) {
            let possible = if by.is_local { side.possible.local } else { side.possible.other };
            if Symbol::bit(by.symbol) & possible != 0 && self.is_allowed(by) {
                side.waiting.push(Link::new(source, by, self.constituents.number(by.symbol, self.budget)?));
            }
        }
        for skip in &self.states.skips[state.skips()] {
            let Some(trace) = self.empty_nodes.trace(word, skip, self.budget)? else { continue };
            if self.empty_nodes.allows_trace(traces) {
                let traces = if self.empty_nodes.must_count(traces + 1, skip.ahead) { traces + 1 } else { 0 };
                let target = self.numbering.number(side, Row::State { state: skip.target, traces });
                let (weight, count, arcs) = (skip.weight, skip.count, skip.arcs);
                side.empty_links.push(EmptyLink { source, target, trace: Some(trace), weight, count, arcs });
                side.has_traces = true;
            }
        }
        if let Some(exit) = state.exit.filter(|_| state.is_exit) {
            side.exits.push(ExitRow { row: source, exit: exit.id });
        } else if let Some(exit) = state.exit {
            let target = self.numbering.number(side, Row::Exit(exit.id));
            side.empty_links.push(EmptyLink { source, target, trace: None, weight: exit.weight, count: 1, arcs: 0 });
        }
        let links = side.waiting.len() - waiting + state.skips().len();
        self.budget.hold::<u64>(links * (8 + self.width.words()))?;
        self.budget.work(4 + self.states.outgoing(&state).len() / 2 + links)
    }

    /// Pairs the right exits from `first` on with the left exits that go with them. The backbone is too large for the cache, so
    /// each of its tables is read for all the pairs in a row, and the processor fetches several entries at once.
    fn pair_exits(&mut self, head: &mut Head<W>, first: usize) -> Result<Vec<Paired>, Spent> {
        let (mut pairs, rights) = (SmallVec::<[[ExitRow; 2]; 64]>::new(), &head.right.exits[first..]);
        rights.iter().for_each(|right| prefetch(self.states.keys(right.exit), 0));
        for &right in rights {
            let known = pairs.len();
            let add = |left: u32| pairs.push([head.left.exits[left as usize], right]);
            self.budget.work(head.left_exits.find(self.states.keys(right.exit), add))?;
            self.budget.keep::<[u64; 8]>(pairs.len() - known)?;
        }
        let mut found = Vec::with_capacity(pairs.len());
        for [left, right] in pairs {
            let centres = self.states.centres(left.exit, right.exit);
            found.extend(centres.iter().map(|&centre| Paired { left: left.row, right: right.row, centre }));
            self.budget.work(4 * centres.len())?;
        }
        found.iter().for_each(|own| self.states.prefetch(own.centre.start));
        found.iter().for_each(|own| self.states.prefetch_moves(own.centre.start));
        Ok(found)
    }

    /// Makes joints of those pairs that have one right exit, and groups them by the symbol that they finish.
    fn add_left_sums(&mut self, head: &mut Head<W>, pairs: &[Paired]) -> Result<(), Spent> {
        let (right, first) = (pairs[0].right, head.joints.len());
        for &Paired { left, centre: Centre { symbol, start }, .. } in pairs {
            let Self { centres, empty_nodes, states, budget, .. } = self;
            if let Some(centre) = (CentreSearch { centres, empty_nodes, states, budget }).find(head.word, start)? {
                head.joints.push(Joint { symbol: self.constituents.number(symbol, self.budget)?, left, centre });
            }
        }
        head.joints[first..].sort_by_key(|joint| joint.symbol);
        let mut next = first;
        for joints in head.joints[first..].chunk_by(|a, b| a.symbol == b.symbol) {
            self.budget.hold::<u64>(4 + 2 * self.width.words() + 2 * joints.len())?;
            head.starts.push();
            for joint in joints {
                sets::unite(head.starts.get_mut(head.left_sums.len()), head.left.reached.get(joint.left.index()));
            }
            head.left_sums.push(LeftSum { symbol: joints[0].symbol, right, joints: next..next + joints.len() });
            next += joints.len();
        }
        Ok(())
    }
}
