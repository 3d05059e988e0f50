//! The position (Glushkov) automaton of a pattern: a state for each symbol, and no empty moves. It has no weights.

use super::pattern::{Graph, Pattern};

/// State 0 is the start. Every arc into state `s` reads `labels[s]`.
#[derive(Clone, Debug)]
pub(crate) struct Positions<T> {
    /// `None` for the start, and for each `#`.
    pub labels: Vec<Option<T>>,
    /// The states one arc on, sorted.
    pub follow: Vec<Vec<u32>>,
    pub is_final: Vec<bool>,
    /// How much more work building it may take, in arcs.
    allowance: usize,
}

impl<T: Clone> Positions<T> {
    pub fn new(pattern: &Pattern<T>) -> Self {
        Self::build(pattern, usize::MAX)
    }

    /// Whether the automaton of `pattern` can be built with about so many `arcs`.
    pub(super) fn fits(pattern: &Pattern<T>, arcs: usize) -> bool {
        Self::build(pattern, arcs).allowance > 0
    }

    /// It adds no more arcs once its `allowance` is spent.
    fn build(pattern: &Pattern<T>, allowance: usize) -> Self {
        let mut automaton = Self { labels: vec![None], follow: vec![Vec::new()], is_final: Vec::new(), allowance };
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
            Pattern::Weight(_) => Ends { nullable: true, ..Ends::default() },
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
            Pattern::Named(graph) => self.add_graph(graph),
        }
    }

    fn add_graph(&mut self, graph: &Graph<T>) -> Ends {
        let parts: Vec<Ends> = graph.parts.iter().map(|part| self.add(part)).collect();
        let (mut whole, mut seen_from) = (Ends::default(), vec![u32::MAX; parts.len()]);
        for (from, part) in (0..).zip(&parts).filter(|(from, part)| *from == Graph::<T>::ENTRY || !part.last.is_empty())
        {
            // What can be read next lies beyond any number of parts that match the empty sequence.
            let (mut first, mut pending) = (Vec::new(), graph.next[from as usize].clone());
            while let Some(next) = pending.pop().filter(|_| self.spend(1)) {
                if std::mem::replace(&mut seen_from[next as usize], from) != from {
                    first.extend(&parts[next as usize].first);
                    pending.extend(graph.next[next as usize].iter().filter(|_| parts[next as usize].nullable));
                }
            }
            first.sort_unstable();
            let may_end = seen_from[Graph::<T>::EXIT as usize] == from;
            if from == Graph::<T>::ENTRY {
                (whole.first, whole.nullable) = (first, may_end);
            } else {
                self.link(&part.last, &first);
                whole.last.extend(part.last.iter().filter(|_| may_end));
            }
        }
        whole
    }

    fn spend(&mut self, arcs: usize) -> bool {
        self.allowance = self.allowance.saturating_sub(arcs);
        self.allowance > 0
    }

    fn add_state(&mut self, label: Option<T>) -> Ends {
        let state = self.labels.len() as u32;
        self.labels.push(label);
        self.follow.push(Vec::new());
        Ends { first: vec![state], last: vec![state], nullable: false }
    }

    fn link(&mut self, from: &[u32], to: &[u32]) {
        if !self.spend(from.len() * to.len()) {
            return;
        }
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
