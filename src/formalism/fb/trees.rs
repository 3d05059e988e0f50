//! The analysis trees of van der Hoeven 1993, Definition 5, built from derivations by Single, Adopt and Recolor.

use std::collections::VecDeque;

use crate::tree::{Link, LinkKind, Node, Phrase, Structure};

/// The labels of a derivation that [`Tree::of`] reads begin with one of these marks.
pub(super) const BACKWARD: char = '←';
pub(super) const OTHER: char = '→';

/// A coloured tree. A node that stands for a word holds it among its daughters, in its place.
pub(super) struct Tree<'a> {
    colour: &'a str,
    daughters: VecDeque<Daughter<'a>>,
}

enum Daughter<'a> {
    Word(usize),
    Tree(Tree<'a>),
}

impl<'a> Tree<'a> {
    /// `None` for a bare word, which is no derivation.
    pub fn of(derivation: &'a Phrase) -> Option<Self> {
        let Phrase::Branch(label, parts) = derivation else { return None };
        let colour = label.strip_prefix([BACKWARD, OTHER])?;
        let daughters = match &parts[..] {
            // Single.
            [Phrase::Word(word)] => [Daughter::Word(*word)].into(),
            // A lift: Adopt(Single(colour), t).
            [lifted] => [Daughter::Tree(Self::of(lifted)?)].into(),
            // Recolor(Adopt(t', t), colour).
            [left, right] if label.starts_with(BACKWARD) => {
                let mut daughters = Self::of(right)?.daughters;
                daughters.push_front(Daughter::Tree(Self::of(left)?));
                daughters
            }
            // Recolor(Adopt(t, t'), colour).
            [left, right] => {
                let mut daughters = Self::of(left)?.daughters;
                daughters.push_back(Daughter::Tree(Self::of(right)?));
                daughters
            }
            _ => return None,
        };
        Some(Self { colour, daughters })
    }

    pub fn phrase(&self) -> Phrase {
        let daughter = |daughter: &Daughter| match daughter {
            Daughter::Word(word) => Phrase::Word(*word),
            Daughter::Tree(tree) => tree.phrase(),
        };
        Phrase::Branch(self.colour.into(), self.daughters.iter().map(daughter).collect())
    }

    /// The dependency tree that it is, if nothing in it was lifted. Each word has its last colour.
    pub fn structure(&self) -> Structure {
        let (mut nodes, mut links) = (Vec::new(), Vec::new());
        let root = self.flatten(&mut nodes, &mut links);
        Structure::new(nodes, root, links)
    }

    /// Adds its words from left to right, and gives the one at its root.
    fn flatten(&self, nodes: &mut Vec<Node>, links: &mut Vec<Link>) -> usize {
        let (mut head, mut dependents) = (0, Vec::new());
        for daughter in &self.daughters {
            match daughter {
                Daughter::Tree(tree) => dependents.push(tree.flatten(nodes, links)),
                Daughter::Word(word) => {
                    head = *word;
                    nodes.push(Node { word: Some(head), category: self.colour.into() });
                }
            }
        }
        links.extend(dependents.into_iter().map(|dependent| Link::new(LinkKind::Local, head, dependent, None)));
        head
    }
}
