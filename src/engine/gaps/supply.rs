//! What the words outside a span can offer to its gaps: the failure functions of Dekhtyar and Dikovsky, for all
//! formalisms. A gap that wants more than that is dropped, which is what chooses an item's gaps span by span.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::algebra::{Needs, Token};
use super::table::Facts;

/// The words from `start` up to `end`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The words between two positions, in either order.
    #[inline(always)]
    pub fn between(one: usize, other: usize) -> Self {
        Self { start: one.min(other) as u32, end: one.max(other) as u32 }
    }

    pub fn holds(self, word: u32) -> bool {
        (self.start..self.end).contains(&word)
    }

    pub fn len(self) -> u32 {
        self.end - self.start
    }

    /// Its place among all the spans that hold a word.
    #[inline(always)]
    pub fn index(self) -> usize {
        debug_assert!(self.start < self.end);
        self.end as usize * (self.end as usize - 1) / 2 + self.start as usize
    }
}

/// Which spans a word can make an offer to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Toward {
    Earlier,
    Later,
    Either,
    /// Even those that hold the word.
    All,
}

/// A word can meet so many wants of `token`, at most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Offer {
    pub token: Token,
    pub toward: Toward,
    pub count: u32,
}

impl Offer {
    pub const MANY: u32 = u32::MAX;
}

/// The offers of a word. `None` stands for all that any gap could want.
pub(super) struct Offers {
    list: Option<Vec<Offer>>,
    to_earlier: u128,
    to_later: u128,
    to_all: u128,
}

impl Offers {
    pub fn new(list: Option<Vec<Offer>>) -> Rc<Self> {
        let bits = |toward: [Toward; 2]| match &list {
            Some(list) => {
                Facts::bits(list.iter().filter(|offer| toward.contains(&offer.toward)).map(|offer| offer.token))
            }
            None => u128::MAX,
        };
        let [to_earlier, to_later, to_all] =
            [[Toward::Earlier, Toward::Either], [Toward::Later, Toward::Either], [Toward::All; 2]].map(bits);
        Rc::new(Self { list, to_earlier, to_later, to_all })
    }

    fn count(&self, token: Token, toward: Toward) -> u64 {
        let own = self.list.iter().flatten().filter(|offer| offer.token == token);
        own.filter(|offer| [toward, Toward::Either].contains(&offer.toward))
            .map(|offer| offer.count)
            .max()
            .unwrap_or(0)
            .into()
    }
}

/// What is on offer to one span.
#[derive(Clone, Copy)]
pub(super) struct Outside {
    /// The words up to this place come before it, and those from that place on come after it.
    before: usize,
    after: usize,
    pub tokens: u128,
    words: u32,
}

pub(super) struct Supply {
    words: Vec<Rc<Offers>>,
    /// For each place, the tokens that the words before it offer, and those that the words from it on offer.
    before: Vec<u128>,
    after: Vec<u128>,
    everywhere: u128,
    /// The same as numbers, for the tokens that some gap has wanted several of.
    counts: FxHashMap<Token, Vec<[u64; 2]>>,
    /// The words that a span may call for beyond those of the sentence.
    spare_words: u32,
    /// By start and end, the tokens that the pass under way has found to be out of reach of a span. It may be empty.
    pub barred: Vec<u128>,
}

impl Supply {
    pub fn new(words: Vec<Rc<Offers>>) -> Self {
        let (mut before, mut after) = (vec![0; words.len() + 1], vec![0; words.len() + 1]);
        for (at, back) in (0..words.len()).zip((0..words.len()).rev()) {
            before[at + 1] = before[at] | words[at].to_later;
            after[back] = after[back + 1] | words[back].to_earlier;
        }
        let everywhere = words.iter().fold(0, |tokens, word| tokens | word.to_all);
        Self { words, before, after, everywhere, counts: FxHashMap::default(), spare_words: 0, barred: Vec::new() }
    }

    /// For the pieces of a sentence that has no analysis: it drops nothing.
    pub fn unlimited(length: usize) -> Self {
        Self { spare_words: u32::MAX / 2, ..Self::new(vec![Offers::new(None); length]) }
    }

    /// An empty span stands for a node that may be used anywhere in the sentence.
    #[inline(always)]
    pub fn outside(&self, span: Span) -> Outside {
        let (before, after) =
            if span.len() == 0 { (self.words.len(), 0) } else { (span.start as usize, span.end as usize) };
        let barred = self.barred.get(span.start as usize * self.before.len() + span.end as usize).unwrap_or(&0);
        let tokens = (self.before[before] | self.after[after] | self.everywhere) & !barred;
        Outside { before, after, tokens, words: self.words.len() as u32 - span.len() + self.spare_words }
    }

    /// For each start, the widest span outside which all these `tokens` are on offer. It is empty if there is none.
    pub fn widest_spans(&self, tokens: u128) -> impl Iterator<Item = Span> {
        let (length, mut end) = (self.words.len(), 0);
        (0..length).map(move |start| {
            end = end.max(start);
            while end < length && tokens & !self.outside(Span::between(start, end + 1)).tokens == 0 {
                end += 1;
            }
            Span::between(start, end)
        })
    }

    /// Whether what is on offer `outside` a span could close a gap with these `facts`.
    #[inline(always)]
    pub fn suffices<'n>(&mut self, outside: &Outside, facts: &Facts, needs: impl FnOnce() -> &'n Needs) -> bool {
        (facts.wants & !outside.tokens == 0) & (facts.words <= outside.words)
            && (!facts.wants_several || self.has_enough(outside, needs()))
    }

    fn has_enough(&mut self, outside: &Outside, needs: &Needs) -> bool {
        needs.wants.chunk_by(|a, b| a == b).all(|same| {
            same.len() == 1 || self.everywhere & Facts::bit(same[0]) != 0 || {
                let counts = self.counts.entry(same[0]).or_insert_with(|| counts(&self.words, same[0]));
                same.len() as u64 <= counts[outside.before][0] + counts[outside.after][1]
            }
        })
    }
}

/// For each place, how many of `token` the words before it offer, and how many those from it on.
fn counts(words: &[Rc<Offers>], token: Token) -> Vec<[u64; 2]> {
    let mut counts = vec![[0; 2]; words.len() + 1];
    for (at, back) in (0..words.len()).zip((0..words.len()).rev()) {
        counts[at + 1][0] = counts[at][0] + words[at].count(token, Toward::Later);
        counts[back][1] = counts[back + 1][1] + words[back].count(token, Toward::Earlier);
    }
    counts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gap_is_kept_only_where_the_words_outside_its_span_offer_enough() {
        let (token, none) = (Token(3), Offers::new(Some(Vec::new())));
        let to_earlier = Offers::new(Some(vec![Offer { token, toward: Toward::Earlier, count: 1 }]));
        let mut supply = Supply::new(vec![none.clone(), to_earlier.clone(), to_earlier, none]);
        let widest = Vec::from_iter(supply.widest_spans(Facts::bit(token)).map(|span| (span.start, span.end)));
        assert_eq!(widest, [(0, 2), (1, 2), (2, 2), (3, 3)]);
        let mut suffices = |wanted: usize, start, end| {
            let needs = Needs { wants: std::iter::repeat_n(token, wanted).collect(), ..Needs::default() };
            let facts = Facts { wants: Facts::bit(token), wants_several: wanted > 1, ..Facts::default() };
            let outside = supply.outside(Span { start, end });
            supply.suffices(&outside, &facts, || &needs)
        };
        assert_eq!([suffices(1, 0, 2), suffices(1, 0, 3), suffices(1, 3, 4)], [true, false, false]);
        assert_eq!([suffices(2, 0, 1), suffices(2, 0, 2)], [true, false]);
    }
}
