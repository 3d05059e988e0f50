//! Turns a named pattern, with those that it uses, into one [`Graph`].
//!
//! Replacing each name by its body would never end for recursion, and would take exponential space for names that are
//! shared. But all uses of a name at the right end of a pattern are followed by the same thing, so they can be one part
//! of the graph. Such a pattern is therefore built from its right end, and its mirror image from its left end.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::definition::{Definition, Term};
use super::pattern::{Graph, Pattern};
use super::recursion::End;

/// The graph of `definitions[root]`, or `None` if it needs more than `max_parts`. `ends` is from [`super::recursion`].
pub(super) fn graph<T: Clone + Eq + Hash>(
    definitions: &[Definition<T>],
    ends: &[Option<End>],
    root: usize,
    max_parts: usize,
) -> Option<Graph<T>> {
    let graph = Graph { name: definitions[root].name.clone(), parts: Vec::new(), next: Vec::new() };
    let mut builder =
        Builder { ends, graph, symbols: FxHashMap::default(), names: FxHashMap::default(), pending: Vec::new() };
    let (entry, exit) = (builder.junction(), builder.junction());
    let last = builder.add_use(root, entry, End::Left);
    builder.link(last, exit, End::Left);
    while let Some((definition, near, far, from)) = builder.pending.pop() {
        let reached = builder.add(&definitions[definition].body, near, from);
        builder.link(reached, far, from);
        if builder.graph.parts.len() > max_parts {
            return None;
        }
    }
    Some(builder.graph)
}

/// Each method builds away `from` one end: it starts at the part `near`, and gives the part at the far side.
struct Builder<'a, T> {
    ends: &'a [Option<End>],
    graph: Graph<T>,
    /// The far side of each symbol and each name that has been built on from a part.
    symbols: FxHashMap<(T, u32, End), u32>,
    names: FxHashMap<(usize, u32, End), u32>,
    /// The bodies that are still to be built, each with its near and its far side.
    pending: Vec<(usize, u32, u32, End)>,
}

impl<T: Clone + Eq + Hash> Builder<'_, T> {
    fn add(&mut self, pattern: &Pattern<Term<T>>, near: u32, from: End) -> u32 {
        match pattern {
            Pattern::Symbol(Term::Symbol(symbol)) => self.add_symbol(symbol, near, from),
            Pattern::Symbol(Term::Use(definition)) => self.add_use(*definition, near, from),
            Pattern::Weight(weight) => self.add_part(Pattern::Weight(*weight), near, from),
            Pattern::Sequence(parts) => {
                let mut parts: Vec<_> = parts.iter().collect();
                if from == End::Right {
                    parts.reverse();
                }
                // A weight may stand anywhere on its path. At the far side it leaves a name next to `near`.
                parts.sort_by_key(|part| part.is_blank());
                parts.into_iter().fold(near, |at, part| self.add(part, at, from))
            }
            Pattern::Choice(_) | Pattern::Optional(_) => {
                let far = self.junction();
                for part in pattern.parts() {
                    let reached = self.add(part, near, from);
                    self.link(reached, far, from);
                }
                if matches!(pattern, Pattern::Optional(_)) {
                    self.link(near, far, from);
                }
                far
            }
            Pattern::Star(inner) | Pattern::Plus(inner) => {
                let again = self.junction();
                let once = self.add(inner, again, from);
                self.link(near, again, from);
                self.link(once, again, from);
                if matches!(pattern, Pattern::Star(_)) { again } else { once }
            }
            Pattern::Head | Pattern::Named(_) => unreachable!("a body that is resolved has no `#` and no graph"),
        }
    }

    fn add_symbol(&mut self, symbol: &T, near: u32, from: End) -> u32 {
        let key = (symbol.clone(), near, from);
        if let Some(&part) = self.symbols.get(&key) {
            return part;
        }
        let part = self.add_part(Pattern::Symbol(symbol.clone()), near, from);
        self.symbols.insert(key, part);
        part
    }

    fn add_part(&mut self, pattern: Pattern<T>, near: u32, from: End) -> u32 {
        let part = self.junction();
        self.graph.parts[part as usize] = pattern;
        self.link(near, part, from);
        part
    }

    fn add_use(&mut self, definition: usize, near: u32, from: End) -> u32 {
        if let Some(other) = self.ends[definition].filter(|&end| end != from) {
            let far = self.junction();
            let reached = self.add_use(definition, far, other);
            self.link(near, reached, from);
            return far;
        } else if let Some(&far) = self.names.get(&(definition, near, from)) {
            return far;
        }
        let far = self.junction();
        self.names.insert((definition, near, from), far);
        self.pending.push((definition, near, far, from));
        far
    }

    fn junction(&mut self) -> u32 {
        self.graph.parts.push(Pattern::Sequence(Vec::new()));
        self.graph.next.push(Vec::new());
        self.graph.parts.len() as u32 - 1
    }

    fn link(&mut self, near: u32, far: u32, from: End) {
        let (left, right) = if from == End::Left { (near, far) } else { (far, near) };
        self.graph.next[left as usize].push(right);
    }
}
