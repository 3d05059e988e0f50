//! From what each tree lacks to one row for each line.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use crate::repair::{Need, Repair};
use crate::report::Record;
use crate::tools::example::Example;

/// A tree that the grammar does not find.
pub(super) struct Miss {
    pub example: Example,
    /// Any one of them would give it.
    pub repairs: Result<Vec<Repair>, &'static str>,
}

/// A line that a grammar lacks for some trees of a treebank, or a reason why none can be named.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Lack {
    /// The rule, entry or lift, in the grammar's notation; empty if there is a `reason`.
    pub missing: String,
    /// How many trees need it.
    pub trees: u64,
    /// How many trees need nothing else.
    pub only: u64,
    /// Why no line would give these trees, such as "not projective"; empty if one would.
    pub reason: &'static str,
    /// The `sent_id`, or else `file:line`, of the shortest of the trees that need the fewest lines.
    pub example: String,
    /// The word that needs the line in that tree.
    pub word: String,
    /// The words that depend on it.
    pub dependents: Vec<String>,
    /// The words of that tree, with spaces between them.
    pub text: String,
}

impl Lack {
    pub(crate) fn record(&self) -> Record {
        Record::default()
            .text("missing", &self.missing)
            .value("trees", self.trees)
            .value("only", self.only)
            .value("reason", self.reason)
            .text("example", &self.example)
            .text("word", &self.word)
            .text("dependents", &self.dependents.join(" "))
            .text("text", &self.text)
    }
}

/// The trees of one row so far.
#[derive(Default)]
struct Group<'m> {
    need: Option<Need>,
    trees: u64,
    only: u64,
    /// With the number of lines that it needs, and its word.
    example: Option<(usize, &'m Example, Option<usize>)>,
}

impl<'m> Group<'m> {
    fn add(&mut self, example: &'m Example, lines: usize, word: Option<usize>) {
        (self.trees, self.only) = (self.trees + 1, self.only + u64::from(lines == 1));
        if self.example.is_none_or(|(least, shortest, _)| (lines, example.forms.len()) < (least, shortest.forms.len()))
        {
            self.example = Some((lines, example, word));
        }
    }

    fn row(self, reason: &'static str) -> Option<Lack> {
        let (_, example, word) = self.example?;
        let dependents = (0..example.forms.len())
            .filter(|&other| word.is_some_and(|word| example.tree.heads[other] as usize == word + 1));
        Some(Lack {
            missing: self.need.map(|need| need.to_string()).unwrap_or_default(),
            trees: self.trees,
            only: self.only,
            reason,
            example: example.name.clone(),
            text: example.forms.join(" "),
            word: word.map(|word| example.word(word)).unwrap_or_default(),
            dependents: dependents.map(|other| example.word(other)).collect(),
        })
    }
}

/// Where several repairs are equally cheap, a tree takes the one whose lines most other trees could use.
pub(super) fn rank(misses: &[Miss]) -> Vec<Lack> {
    fn keys(repair: &Repair) -> BTreeSet<&str> {
        repair.needs.iter().map(|(_, need)| need.key()).collect()
    }
    let mut votes = FxHashMap::<&str, usize>::default();
    for repairs in misses.iter().flat_map(|miss| &miss.repairs) {
        repairs
            .iter()
            .flat_map(keys)
            .collect::<BTreeSet<_>>()
            .into_iter()
            .for_each(|key| *votes.entry(key).or_default() += 1);
    }
    let (mut lines, mut reasons) = (BTreeMap::<&str, Group>::new(), BTreeMap::<_, Group>::new());
    for Miss { example, repairs } in misses {
        let merit =
            |repair: &&Repair| (Reverse(keys(repair).into_iter().map(|key| votes[key]).sum::<usize>()), repair.guesses);
        match repairs.as_ref().map(|repairs| repairs.iter().min_by_key(merit)) {
            Ok(repair) => {
                let mut counted = BTreeSet::new();
                for (word, need) in repair.iter().flat_map(|repair| &repair.needs) {
                    let group = lines.entry(need.key()).or_default();
                    group.need.get_or_insert_with(|| need.clone()).absorb(need);
                    if counted.insert(need.key()) {
                        group.add(example, repair.map_or(0, |repair| repair.lines), Some(*word));
                    }
                }
            }
            Err(&reason) => reasons.entry(reason).or_default().add(example, 0, None),
        }
    }
    let lines = lines.into_values().filter_map(|group| group.row(""));
    let mut rows: Vec<Lack> =
        lines.chain(reasons.into_iter().filter_map(|(reason, group)| group.row(reason))).collect();
    rows.sort_by_key(|row| (row.missing.is_empty(), Reverse((row.only, row.trees))));
    rows
}
