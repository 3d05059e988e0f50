//! The position (Glushkov) automaton of a pattern: a state for each symbol, and no empty moves.

use super::Pattern;

/// State 0 is the start. Every arc into state `s` reads `labels[s]`.
#[derive(Clone, Debug)]
pub(crate) struct Positions<T> {
    /// `None` for the start, and for each `#`.
    pub labels: Vec<Option<T>>,
    /// The states one arc on, sorted.
    pub follow: Vec<Vec<u32>>,
    pub is_final: Vec<bool>,
}

impl<T: Clone> Positions<T> {
    pub fn new(pattern: &Pattern<T>) -> Self {
        let mut automaton = Self { labels: vec![None], follow: vec![Vec::new()], is_final: Vec::new() };
        let whole = automaton.add(pattern);
        automaton.link(&[0], &whole.first);
        automaton.is_final = vec![false; automaton.labels.len()];
        automaton.is_final[0] = whole.nullable;
        for state in whole.last {
            automaton.is_final[state as usize] = true;
        }
        automaton
    }

    fn add(&mut self, pattern: &Pattern<T>) -> Ends {
        match pattern {
            Pattern::Head => self.add_state(None),
            Pattern::Symbol(symbol) => self.add_state(Some(symbol.clone())),
            Pattern::Sequence(parts) => {
                let mut whole = Ends { nullable: true, ..Ends::default() };
                for part in parts {
                    let part = self.add(part);
                    self.link(&whole.last, &part.first);
                    if whole.nullable {
                        whole.first.extend(part.first);
                    }
                    if !part.nullable {
                        whole.last.clear();
                    }
                    whole.last.extend(part.last);
                    whole.nullable &= part.nullable;
                }
                whole
            }
            Pattern::Choice(parts) => {
                let mut whole = Ends::default();
                for part in parts {
                    let part = self.add(part);
                    whole.first.extend(part.first);
                    whole.last.extend(part.last);
                    whole.nullable |= part.nullable;
                }
                whole
            }
            Pattern::Star(inner) | Pattern::Plus(inner) | Pattern::Optional(inner) => {
                let mut whole = self.add(inner);
                if !matches!(pattern, Pattern::Optional(_)) {
                    self.link(&whole.last, &whole.first);
                }
                whole.nullable |= !matches!(pattern, Pattern::Plus(_));
                whole
            }
        }
    }

    fn add_state(&mut self, label: Option<T>) -> Ends {
        let state = self.labels.len() as u32;
        self.labels.push(label);
        self.follow.push(Vec::new());
        Ends { first: vec![state], last: vec![state], nullable: false }
    }

    fn link(&mut self, from: &[u32], to: &[u32]) {
        for &state in from {
            let follow = &mut self.follow[state as usize];
            let stays_sorted = follow.last() < to.first();
            follow.extend(to);
            if !stays_sorted {
                follow.sort();
                follow.dedup();
            }
        }
    }
}

/// The states in which the paths through part of a pattern begin and end.
#[derive(Default)]
struct Ends {
    first: Vec<u32>,
    last: Vec<u32>,
    nullable: bool,
}
