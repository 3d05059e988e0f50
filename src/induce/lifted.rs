//! A training tree beside its projective lift. Words are numbered from 0 here.

use super::settings::Settings;
use super::training::TrainingTree;
use crate::tree;

pub(crate) struct Lifted<'a> {
    pub tree: &'a TrainingTree,
    linear: Vec<u32>,
    linear_dependents: Vec<Vec<u32>>,
    syntactic_dependents: Vec<Vec<u32>>,
}

impl<'a> Lifted<'a> {
    pub fn new(tree: &'a TrainingTree) -> Self {
        Self::under(tree, tree::lift(&tree.heads))
    }

    /// With these `linear` governors, which are a projective tree.
    pub fn under(tree: &'a TrainingTree, linear: Vec<u32>) -> Self {
        let (linear_dependents, syntactic_dependents) = (tree::dependents(&linear), tree::dependents(&tree.heads));
        Self { tree, linear, linear_dependents, syntactic_dependents }
    }

    pub fn words(&self) -> std::ops::Range<usize> {
        0..self.linear.len()
    }

    pub fn category(&self, word: usize) -> &'a str {
        &self.tree.categories[word]
    }

    pub fn root_category(&self) -> &'a str {
        self.category(self.linear_dependents[0][0] as usize - 1)
    }

    pub fn is_lifted(&self, word: usize) -> bool {
        self.linear[word] != self.tree.heads[word]
    }

    /// Of any word but the root.
    pub fn linear_governor(&self, word: usize) -> usize {
        self.linear[word] as usize - 1
    }

    /// Of any word but the root.
    pub fn syntactic_governor(&self, word: usize) -> usize {
        self.tree.heads[word] as usize - 1
    }

    /// From left to right.
    pub fn linear_dependents(&self, word: usize) -> impl Iterator<Item = usize> {
        self.linear_dependents[word + 1].iter().map(|&dependent| dependent as usize - 1)
    }

    /// From left to right.
    pub fn syntactic_dependents(&self, word: usize) -> impl Iterator<Item = usize> {
        self.syntactic_dependents[word + 1].iter().map(|&dependent| dependent as usize - 1)
    }

    /// The words whose syntactic governor is `word`, and that were lifted away from it.
    pub fn lifted_from(&self, word: usize) -> impl Iterator<Item = usize> {
        self.syntactic_dependents(word).filter(|&dependent| self.is_lifted(dependent))
    }

    /// For a lifted word, the linear tree from its syntactic governor up to its own sister.
    pub fn path(&self, word: usize) -> impl Iterator<Item = usize> {
        let up = move |&below: &usize| (self.linear[below] != self.linear[word]).then(|| self.linear_governor(below));
        std::iter::successors(Some(self.syntactic_governor(word)), up)
    }
}

/// Each word of each of `trees`.
pub(crate) fn all_words<'t, 'a>(trees: &'t [Lifted<'a>]) -> impl Iterator<Item = (&'t Lifted<'a>, usize)> {
    trees.iter().flat_map(|tree| tree.words().map(move |word| (tree, word)))
}

/// What `describe` makes of the `sisters` to the left of `head`, and of those to its right.
pub(crate) fn sides<T>(
    head: usize,
    sisters: impl IntoIterator<Item = usize>,
    mut describe: impl FnMut(usize) -> T,
) -> [Vec<T>; 2] {
    let mut sides = [Vec::new(), Vec::new()];
    for sister in sisters {
        sides[usize::from(sister > head)].push(describe(sister));
    }
    sides
}

/// A pattern in its brackets, with `#` between the two sides, whose symbols are already spelt.
pub(crate) fn write_pattern<T: AsRef<str> + PartialEq>(sides: &[Vec<T>; 2], settings: &Settings) -> String {
    let write = |(symbol, is_run): (&T, bool)| format!("{}{}", symbol.as_ref(), if is_run { "+" } else { "" });
    let [left, right] = sides.each_ref().map(|side| settings.runs(side).into_iter().map(write));
    format!("({})", left.chain(["#".into()]).chain(right).collect::<Vec<_>>().join(" "))
}
