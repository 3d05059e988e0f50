//! The gaps of a `cdg` or a `dsg`: the valencies that first-available pairing leaves, which the paper calls deficits.

use super::parts::Parts;
use super::valency::{Valency, normal_form};
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::{Algebra, End, Factor, Needs, Op, OpenEnd, Products, Split, Token, Tracked, at_most_one};

/// What an unpaired `valency` wants, which is its dual.
pub(super) fn wanted_by(valency: Valency) -> Token {
    Token(valency.token())
}

pub(super) struct Pairing<'g> {
    pub parts: &'g Parts,
    pub tracked: Tracked,
}

impl Algebra for Pairing<'_> {
    /// In normal form.
    type Gap = Vec<Valency>;

    fn join(&self, left: &Self::Gap, right: &Self::Gap) -> Option<(Self::Gap, Factor)> {
        Some((normal_form(&[&left[..], right].concat()), Factor::one()))
    }

    fn is_identity(&self, op: Op) -> bool {
        !Parts::has_valencies(op)
    }

    fn apply(&self, op: Op, gap: &Self::Gap, _: &mut Budget) -> Result<Products<Self::Gap>, Spent> {
        let [before, after] = &self.parts.get(op).potentials;
        let all = before.iter().chain(gap).chain(after).filter(|valency| self.tracked.has(valency.pair()));
        at_most_one(Some(normal_form(&Vec::from_iter(all.copied()))))
    }

    /// A pair is found by what its left bracket offers, so that it counts as one meeting.
    fn needs(&self, gap: &Self::Gap) -> Needs {
        Needs {
            wants: gap.iter().map(|&valency| wanted_by(valency)).collect(),
            offers: gap.iter().filter(|valency| valency.opens()).map(|valency| wanted_by(valency.dual())).collect(),
            unopened: gap.iter().filter(|valency| !valency.opens()).count() as u32,
            words: 0,
            open_end: match gap[..] {
                [only] => Some(OpenEnd { end: End { kind: only.pair(), opens: only.opens() }, is_ordered: true }),
                _ => None,
            },
        }
    }

    fn split(&self, gap: &Self::Gap) -> Option<Split<Self::Gap>> {
        (gap.len() == 2).then(|| Split { gaps: [gap[..1].into(), gap[1..].into()], is_nested: false })
    }

    fn entries(&self, gap: &Self::Gap) -> Vec<u32> {
        gap.iter().map(|valency| valency.token()).collect()
    }
}
