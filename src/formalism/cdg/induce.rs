//! Reads an anchored `cdg` off a treebank: a lifted word is anchored to its linear governor.

use std::collections::BTreeMap;

use crate::formalism::valencies::induce::{Valencies, begin, negative, potentials};
use crate::induce::automaton::Sister;
use crate::induce::entries::{Classes, Entries, entry_lines};
use crate::induce::ladder::Ladder;
use crate::induce::lifted::{Lifted, all_words, sides};
use crate::induce::named::NamedSides;
use crate::induce::{Induced, Settings, Tally, TrainingTree};
use crate::notation::quote;

pub(in crate::formalism) fn induce(trees: &[TrainingTree], settings: &Settings) -> Induced {
    let (kept, mut induced) = begin(trees, settings, str::to_owned);
    if settings.splits_sides() {
        induced.text += &by_ladder(&kept, &Classes::new(&kept, trees, settings), settings);
    } else if settings.shares_rules() {
        let (classes, mut seen) = (Classes::new(&kept, trees, settings), Tally::new());
        all_words(&kept).for_each(|(tree, word)| seen.add((Sister::marked(tree, word), whole(tree, word, settings))));
        let mut by_category = BTreeMap::<_, Vec<_>>::new();
        seen.by_key(settings)
            .into_iter()
            .for_each(|(value, own)| by_category.entry(value.category).or_default().extend(own));
        induced.text.extend(by_category.into_iter().map(|(category, own)| classes.entries(category, own)));
    } else {
        let mut entries = Entries::new(trees, settings);
        for (tree, word) in all_words(&kept) {
            // The entries are sorted by their category in the treebank.
            entries.add(
                Sister::marked(tree, word),
                (tree.category(word), whole(tree, word, settings)),
                &tree.tree.words[word],
            );
        }
        induced.text.extend(entries.kept().map(|((_, category), words)| entry_lines(&words, &category, settings)));
    }
    induced
}

/// Each category of the treebank has the same two arguments under each potential that was seen on it.
fn by_ladder(trees: &[Lifted], classes: &Classes, settings: &Settings) -> String {
    let ladder = Ladder::new(trees, Sister::marked, settings);
    let host = |sister: &Sister| spell(sister, '♭');
    let (mut named, mut paragraphs) = (NamedSides::new(&ladder, &host), Vec::new());
    for (name, own) in potentials(trees, settings) {
        let Some(sides) = named.sides(name) else { continue };
        let arguments = sides.map(|side| Vec::from_iter((!side.is_empty()).then_some(side)));
        let categories = own.iter().map(|(valencies, share)| (category(&arguments, valencies), *share));
        paragraphs.push(classes.entries(name, categories) + &named.definitions());
    }
    paragraphs.join("\n")
}

/// The category of a word with just the dependents that it has.
fn whole(tree: &Lifted, head: usize, settings: &Settings) -> String {
    // The outermost argument is the nearest dependent, so each side is written backwards.
    let arguments =
        sides(head, tree.linear_dependents(head), |word| spell(&Sister::marked(tree, word), '♭')).map(|side| {
            let runs = settings.runs(&side).into_iter().rev();
            let arguments = runs.flat_map(|(name, is_run)| [Some(name.clone()), is_run.then(|| format!("{name}*"))]);
            arguments.flatten().collect()
        });
    category(&arguments, &Valencies::of(tree, head))
}

fn category([left, right]: &[Vec<String>; 2], valencies: &Valencies) -> String {
    let left: String = left.iter().chain(&valencies.left).map(|argument| format!("{argument}\\")).collect();
    let right: String = valencies.right.iter().chain(right).map(|argument| format!("/{argument}")).collect();
    format!("[{left}{}{right}]", spell(&valencies.own, '#'))
}

/// A word as a value, with the mark `#`, or as an argument, with `♭`.
fn spell(word: &Sister, mark: char) -> String {
    negative(word).map_or_else(|| quote(word.category).into_owned(), |valency| format!("{mark}({valency})"))
}
