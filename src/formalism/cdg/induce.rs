//! Reads an anchored `cdg` off a treebank: a lifted word is anchored to its linear governor.

use crate::formalism::valencies::induce::{Valencies, negative, read_off};
use crate::induce::entries::Entries;
use crate::induce::lifted::{Lifted, sides};
use crate::induce::{Induced, Settings, TrainingTree};
use crate::notation::{quote, word_lines};

pub(in crate::formalism) fn induce(trees: &[TrainingTree], settings: &Settings) -> Induced {
    let mut entries = Entries::new(trees, settings);
    let mut induced = read_off(
        trees,
        settings,
        |root| root.to_owned(),
        |lifted, word| {
            entries.add(category(lifted, word, settings), &lifted.tree.words[word]);
        },
    );
    for ((_, category), words) in entries.kept() {
        induced.text.extend(word_lines(words).iter().map(|words| format!("{words} : {category}\n")));
    }
    induced
}

/// The word's category in the grammar, after its category in the treebank, by which the entries are sorted.
fn category<'a>(lifted: &Lifted<'a>, head: usize, settings: &Settings) -> (&'a str, String) {
    let name = |word: usize, mark: char| match negative(lifted, word) {
        Some(valency) => format!("{mark}({valency})"),
        None => quote(lifted.category(word)).into_owned(),
    };
    // The outermost argument is the nearest dependent, so each side is written backwards.
    let [left, right] = sides(head, lifted.linear_dependents(head), |word| name(word, '♭')).map(|side| {
        let runs = settings.runs(&side).into_iter().rev();
        let arguments = runs.flat_map(|(name, is_run)| [Some(name.clone()), is_run.then(|| format!("{name}*"))]);
        arguments.flatten().collect::<Vec<_>>()
    });
    let valencies = Valencies::of(lifted, head);
    let left: String = left.iter().chain(&valencies.left).map(|argument| format!("{argument}\\")).collect();
    let right: String = valencies.right.iter().chain(&right).map(|argument| format!("/{argument}")).collect();
    (lifted.category(head), format!("[{left}{}{right}]", name(head, '#')))
}
