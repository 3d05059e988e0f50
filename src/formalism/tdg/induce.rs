//! Reads a `tdg` off a treebank: a lifted word is an indexed `VISITOR`, with a trace under its syntactic governor.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::rules::VISITOR;
use crate::induce::automaton::{Side, Sister};
use crate::induce::entries::{Classes, Entries, entry_lines};
use crate::induce::ladder::Ladder;
use crate::induce::lifted::{Lifted, all_words, sides, write_pattern};
use crate::induce::named::{NamedSides, Stretch, spaced};
use crate::induce::{Induced, Settings, Tally, TrainingTree, header};
use crate::notation::{Fresh, quote};

pub(super) const EQUAL_TRIPLES: &str = "a word would hold two pending triples of one relation and category";

pub(in crate::formalism) fn induce(trees: &[TrainingTree], settings: &Settings) -> Induced {
    let (mut induced, slots) = (Induced::default(), Slots::new(trees, settings));
    let kept = induced.lifted(trees, |tree| !slots.holds_equal_triples(tree), EQUAL_TRIPLES);
    induced.text = header(&kept, settings, Some(1), str::to_owned) + "\n";
    if settings.splits_sides() {
        induced.text += &by_ladder(&kept, &slots, &Classes::new(&kept, trees, settings), settings);
    } else if settings.shares_rules() {
        let (classes, mut seen) = (Classes::new(&kept, trees, settings), Tally::new());
        all_words(&kept).for_each(|(tree, word)| seen.add((tree.category(word), whole(tree, word, &slots, settings))));
        for (category, rules) in seen.by_key(settings) {
            induced.text += &classes.entries(category, rules);
        }
    } else {
        let mut entries = Entries::new(trees, settings);
        for (tree, word) in all_words(&kept) {
            entries.add(Sister::plain(tree, word), whole(tree, word, &slots, settings), &tree.tree.words[word]);
        }
        induced.text.extend(entries.kept().map(|(rule, words)| entry_lines(&words, &rule, settings)));
    }
    induced
}

/// The rule of a word with just the dependents that it has.
fn whole(tree: &Lifted, head: usize, slots: &Slots, settings: &Settings) -> String {
    let slot = |word: usize| slots.marked(tree, head, word).unwrap_or_else(|| format!("<{}>", slots.role(tree, word)));
    let dependents = if settings.shares_rules() {
        let [left, right] = sides(head, tree.linear_dependents(head), slot);
        let traces: BTreeSet<_> = tree.lifted_from(head).map(|word| format!("<{}>", slots.trace(tree, word))).collect();
        [left, traces.into_iter().chain(right).collect()]
    } else {
        // A trace stands among its sisters where its word stands in the sentence, as in the rule of a projective tree.
        sides(head, tree.linear_dependents(head).chain(tree.lifted_from(head)).collect::<BTreeSet<_>>(), slot)
    };
    format!("{}{}", quote(tree.category(head)), write_pattern(&dependents, settings))
}

/// A category has a rule for each arrangement of indexed dependents and carriers that was seen on it, with the ladder's
/// patterns around them. Each of its rules may have any of the traces that were seen on it.
fn by_ladder<'a>(trees: &[Lifted<'a>], slots: &Slots, classes: &Classes, settings: &Settings) -> String {
    let (mut arrangements, mut traces, mut held) = (Tally::new(), Tally::new(), Tally::new());
    for (tree, head) in all_words(trees) {
        let marked = |word| Some((Sister::plain(tree, word), slots.marked(tree, head, word)?));
        let [mut left, right] = sides(head, tree.linear_dependents(head), marked);
        left.reverse();
        arrangements.add((tree.category(head), [left, right].map(|side| Vec::from_iter(side.into_iter().flatten()))));
        for word in tree.lifted_from(head) {
            traces.add((tree.category(head), slots.trace(tree, word)));
            tree.path(word).for_each(|holder| held.add((tree.category(holder), slots.trace(tree, word))));
        }
    }
    // A trace weighs how often a word that holds its triple takes it, and does not pass it down.
    let mut trace_slots = BTreeMap::<_, Vec<String>>::new();
    for (key @ (category, role), count) in traces.kept(settings) {
        let weight = settings.weight(count as f64 / held.count(key) as f64);
        trace_slots.entry(*category).or_default().push(format!("<{role}>{weight}?"));
    }
    let ladder = Ladder::new(trees, Sister::plain, settings);
    let spell = |sister: &Sister| format!("<{}>", slots.by_category[sister.category].role);
    let (mut named, mut paragraphs) = (NamedSides::new(&ladder, &spell), Vec::new());
    for (category, arrangements) in arrangements.by_key(settings) {
        let name = named.other(category, "traces", trace_slots.get(category).map_or(&[], Vec::as_slice));
        let rule = |([left, right], share): &([Vec<(Sister<'a>, String)>; 2], f64)| {
            let (left, right) =
                (side(&mut named, category, Side::Left, left)?, side(&mut named, category, Side::Right, right)?);
            let parts =
                left.iter().rev().map(String::as_str).chain(["#", &name]).chain(right.iter().map(String::as_str));
            Some((format!("{}({})", quote(category), spaced(parts)), *share))
        };
        let entries = classes.entries(category, arrangements.iter().filter_map(rule));
        paragraphs.push(entries + &named.definitions());
    }
    paragraphs.join("\n")
}

/// One side of a rule from the head outward: the `marked` dependents, with a pattern before, between and after them.
fn side<'a>(
    named: &mut NamedSides<'_, 'a>,
    category: &'a str,
    side: Side,
    marked: &[(Sister<'a>, String)],
) -> Option<Vec<String>> {
    let (mut parts, mut after) = (Vec::new(), None);
    for (sister, slot) in marked {
        parts.extend([named.stretch(Stretch { category, side, after, before: Some(*sister) })?, slot.clone()]);
        after = Some(*sister);
    }
    parts.push(named.stretch(Stretch { category, side, after, before: None })?);
    Some(parts)
}

/// Spells dependents, traces and triples.
struct Slots<'a> {
    /// Empty unless the words of a category share its rules.
    by_category: FxHashMap<&'a str, Roles>,
}

/// How the words of one category are spelt, each as `relation, category`.
struct Roles {
    role: String,
    /// Its category has no words. So no word can stand in a trace's slot, nor a trace in a word's, and a tree with its
    /// lift is one analysis, as in the other formalisms.
    trace: String,
}

impl<'a> Slots<'a> {
    fn new(trees: &'a [TrainingTree], settings: &Settings) -> Self {
        let words = trees
            .iter()
            .filter(|_| settings.shares_rules())
            .flat_map(|tree| tree.categories.iter().zip(&tree.relations));
        let mut relations = BTreeMap::new();
        for (category, relation) in words {
            relations.insert(&**category, if settings.deprel.is_some() { &**relation } else { "dep" });
        }
        let mut fresh = Fresh::default();
        relations.keys().for_each(|category| _ = fresh.name(category));
        let roles = |(category, relation): (&'a str, &str)| {
            let role = |category: &str| format!("{}, {}", quote(relation), quote(category));
            (category, Roles { role: role(category), trace: role(&fresh.name(&format!("{category}.trace"))) })
        };
        Self { by_category: relations.into_iter().map(roles).collect() }
    }

    /// As in `obj, NOUN`.
    fn role(&self, tree: &Lifted, word: usize) -> String {
        let own = || format!("{}, {}", quote(&tree.tree.relations[word]), quote(tree.category(word)));
        self.by_category.get(tree.category(word)).map_or_else(own, |roles| roles.role.clone())
    }

    /// The role of a lifted word's trace.
    fn trace(&self, tree: &Lifted, word: usize) -> String {
        self.by_category.get(tree.category(word)).map_or_else(|| self.role(tree, word), |roles| roles.trace.clone())
    }

    /// The slot of `word` in the rule of `head`, if it has an index or carries a triple there.
    fn marked(&self, tree: &Lifted, head: usize, word: usize) -> Option<String> {
        let visitors = (1..).zip(tree.linear_dependents(head).filter(|&other| tree.is_lifted(other)));
        let (mut index, mut triples) = (None, Vec::new());
        for (number, visitor) in visitors {
            if visitor == word {
                index = Some(number);
            } else if tree.path(visitor).last() == Some(word) {
                triples.push(format!("<u{number}, {}>", self.trace(tree, visitor)));
            }
        }
        let slot = match index {
            Some(index) => format!("{VISITOR}, {}, u{index}", quote(tree.category(word))),
            None if triples.is_empty() => return None,
            None => self.role(tree, word),
        };
        Some(if triples.is_empty() { format!("<{slot}>") } else { format!("<{slot}, {{{}}}>", triples.join(", ")) })
    }

    fn holds_equal_triples(&self, tree: &Lifted) -> bool {
        let mut held = FxHashSet::default();
        tree.words().filter(|&word| tree.is_lifted(word)).any(|visitor| {
            let role = self.trace(tree, visitor);
            tree.path(visitor).any(|holder| !held.insert((holder, role.clone())))
        })
    }
}
