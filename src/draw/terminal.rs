//! An analysis in box characters, with a line for each word so that any sentence fits the width.

use unicode_width::UnicodeWidthStr;

use super::layout;
use crate::tree::{Analysis, LinkKind, Phrase, Structure};

pub(crate) fn terminal(analysis: &Analysis, tokens: &[&str]) -> String {
    match analysis {
        Analysis::Dependencies(structure) => dependencies(structure, tokens),
        Analysis::Phrase(phrase) => tree(phrase, tokens),
    }
}

/// Local arcs stand to the left of the words, and long ones to their right.
fn dependencies(structure: &Structure, tokens: &[&str]) -> String {
    let words = layout::words(structure, tokens);
    let pad = |cells: Vec<String>| {
        let widest = cells.iter().map(|cell| cell.width()).max().unwrap_or(0);
        cells.into_iter().map(|cell| format!("{cell}{}", " ".repeat(widest - cell.width()))).collect::<Vec<_>>()
    };
    let notes = (0..words.len()).map(|node| {
        let mut notes = Vec::from_iter((node == structure.root).then(|| "root".to_owned()));
        notes.extend(structure.links_to(node).iter().filter_map(|link| {
            let (label, governor) =
                (link.label.as_ref().map_or(String::new(), |label| format!("{label} ")), words[link.governor]);
            match link.kind {
                LinkKind::Local => link.label.clone(),
                LinkKind::Long => Some(format!("long {label}from {governor}")),
                LinkKind::Linear => Some(format!("placed {label}under {governor}")),
                LinkKind::Filler => Some(format!("trace of {governor}")),
            }
        }));
        notes.join(", ")
    });
    let categories = pad(structure.nodes.iter().map(|node| node.category.clone()).collect());
    let (left, right) = (arcs(structure, false), arcs(structure, true));
    let rows = pad(words.iter().map(|&word| word.into()).collect()).into_iter().zip(categories).zip(notes).enumerate();
    let line = |(row, ((word, category), notes)): (usize, ((String, String), String))| {
        format!("{} {word}  {category} {} {notes}", left[row], right[row]).trim_end().to_owned() + "\n"
    };
    rows.map(line).collect()
}

/// For each node, its line of the arcs on one side.
fn arcs(structure: &Structure, right: bool) -> Vec<String> {
    const UP: usize = 1;
    const DOWN: usize = 2;
    const INWARD: usize = 4;
    const OUTWARD: usize = 8;
    let levels = layout::levels(structure, right);
    let width = levels.iter().map(|arc| 2 * arc.1 + 1).max().unwrap_or(0);
    // Column 0 is beside the words.
    let mut grid = vec![vec![0; width]; structure.nodes.len()];
    for &(link, level) in &levels {
        let (top, bottom) = (link.governor.min(link.dependent), link.governor.max(link.dependent));
        for row in [top, bottom] {
            grid[row][..2 * level].iter_mut().for_each(|cell| *cell |= INWARD | OUTWARD);
            grid[row][2 * level] |= INWARD;
        }
        (top..bottom).for_each(|row| grid[row][2 * level] |= DOWN);
        (top + 1..=bottom).for_each(|row| grid[row][2 * level] |= UP);
    }
    let shapes: Vec<char> = if right {
        " │││─╯╮┤─╰╭├─┴┬┼"
    } else {
        " │││─╰╭├─╯╮┤─┴┬┼"
    }
    .chars()
    .collect();
    let line = |(node, cells): (usize, &Vec<usize>)| {
        let mut line: Vec<char> = cells.iter().map(|&cell| shapes[cell]).collect();
        if structure.links_to(node).iter().any(|link| layout::is_below(link) == right) {
            line[0] = if right { '◀' } else { '▶' };
        }
        if right { line.into_iter().collect() } else { line.into_iter().rev().collect() }
    };
    grid.iter().enumerate().map(line).collect()
}

fn tree(phrase: &Phrase, tokens: &[&str]) -> String {
    let (mut text, mut margin) = (String::new(), Vec::new());
    for branch in layout::branches(phrase, tokens) {
        if branch.depth > 0 {
            margin.truncate(branch.depth - 1);
            text.extend(margin.iter().copied().chain([if branch.is_last { "╰─ " } else { "├─ " }]));
            margin.push(if branch.is_last { "   " } else { "│  " });
        }
        text += &if branch.is_word { format!("‘{}’\n", branch.text) } else { format!("{}\n", branch.text) };
    }
    text
}
