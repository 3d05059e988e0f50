//! A corpus tree, as the algebras see it that hold a parse to that tree. Words are numbered from 0.

use super::supply::Span;

#[derive(Clone)]
pub(crate) struct Tree {
    /// `None` for the root.
    heads: Vec<Option<u32>>,
    pub dependents: Vec<Vec<u32>>,
    /// For each place, how many dependents the words before it have.
    degrees: Vec<u32>,
    /// Whether each word's arc may be a long one.
    pub may_be_long: Vec<bool>,
    /// Whether it is one in every lift.
    pub is_crossing: Vec<bool>,
}

impl Tree {
    /// Any arc may be long.
    pub fn new(heads: &[u32]) -> Self {
        let mut dependents = crate::tree::dependents(heads).split_off(1);
        dependents.iter_mut().flatten().for_each(|word| *word -= 1);
        let mut degrees = vec![0];
        dependents.iter().for_each(|own| degrees.push(degrees[degrees.len() - 1] + own.len() as u32));
        let mut is_crossing = vec![false; heads.len()];
        crate::tree::non_projective_arcs(heads).iter().for_each(|&word| is_crossing[word as usize - 1] = true);
        let (may_be_long, heads) = (vec![true; heads.len()], heads.iter().map(|head| head.checked_sub(1)).collect());
        Self { heads, dependents, degrees, may_be_long, is_crossing }
    }

    pub fn heads(&self) -> &[Option<u32>] {
        &self.heads
    }

    /// The linear head of each word in the standard lift, and this tree with just the long arcs of that lift.
    pub fn standard_lift(&self) -> (Vec<Option<u32>>, Self) {
        let mut linear = self.heads.clone();
        if self.is_crossing.contains(&true) {
            let heads: Vec<u32> = self.heads.iter().map(|head| head.map_or(0, |head| head + 1)).collect();
            linear = crate::tree::lift(&heads).iter().map(|head| head.checked_sub(1)).collect();
        }
        let may_be_long = linear.iter().zip(&self.heads).map(|(linear, head)| linear != head).collect();
        (linear, Self { may_be_long, ..self.clone() })
    }

    pub fn head(&self, word: u32) -> Option<u32> {
        self.heads[word as usize]
    }

    /// The words above `word`, from its head up.
    pub fn ancestors(&self, word: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(self.head(word), |&above| self.head(above))
    }

    /// How many dependents the words of a span have, within it or not.
    pub fn arcs_from(&self, span: Span) -> usize {
        (self.degrees[span.end as usize] - self.degrees[span.start as usize]) as usize
    }

    /// The dependents of `word` whose arcs may be long.
    pub fn long_dependents(&self, word: u32) -> impl Iterator<Item = u32> {
        self.dependents[word as usize].iter().copied().filter(|&dependent| self.may_be_long[dependent as usize])
    }

    pub fn dependents_outside(&self, word: u32, span: Span) -> impl Iterator<Item = u32> {
        self.dependents[word as usize].iter().copied().filter(move |&dependent| !span.holds(dependent))
    }
}

/// What a stretch of a rule knows of the rule's head word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Headed {
    #[default]
    ByAny,
    By(u32),
    /// The stretch is a dependent that this word governs by a long arc.
    NotBy(u32),
}

/// The words of a stretch of a rule, with its head if that is known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Stretch {
    pub headed: Headed,
    /// Empty until it has a word.
    pub span: Span,
}

impl Stretch {
    /// Of a rule that has read only its own word, if it has one.
    pub fn of_word(head: Option<u32>) -> Self {
        head.map_or(Self::default(), |head| Self {
            headed: Headed::By(head),
            span: Span { start: head, end: head + 1 },
        })
    }

    pub fn head(self) -> Option<u32> {
        if let Headed::By(head) = self.headed { Some(head) } else { None }
    }

    /// This finished constituent as a dependent, whose own arc is a long one or else comes from the rule's head.
    pub fn attached(self, tree: &Tree, is_long: bool) -> Option<Self> {
        let word = self.head()?;
        let governor = tree.head(word).filter(|_| !is_long || tree.may_be_long[word as usize])?;
        Some(Self { headed: if is_long { Headed::NotBy(governor) } else { Headed::By(governor) }, ..self })
    }

    /// Both stretches as one, if they can have the same head.
    pub fn join(self, other: Self) -> Option<Self> {
        let headed = match (self.headed, other.headed) {
            (Headed::By(one), Headed::By(other)) if one != other => return None,
            (Headed::By(one), Headed::NotBy(other)) | (Headed::NotBy(other), Headed::By(one)) if one == other => {
                return None;
            }
            (known @ Headed::By(_), _) | (_, known) => known,
        };
        let span = match (self.span, other.span) {
            (span, empty) | (empty, span) if empty.len() == 0 => span,
            (one, other) => Span { start: one.start.min(other.start), end: one.end.max(other.end) },
        };
        Some(Self { headed, span })
    }
}
