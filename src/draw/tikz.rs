//! An analysis for LaTeX: with the package `tikz-dependency`, or a parse tree with `forest`.

use std::fmt::Write;

use super::layout;
use crate::tree::{Analysis, LinkKind, Phrase, Structure};

pub(crate) fn tikz(analysis: &Analysis, tokens: &[&str]) -> String {
    match analysis {
        Analysis::Dependencies(structure) => dependencies(structure, tokens),
        Analysis::Phrase(phrase) => tree(phrase, tokens),
    }
}

/// Text that stays text in LaTeX. `\&` would end a cell of `deptext`.
fn escaped(text: &str) -> String {
    let escape = |c: char| match c {
        '#' | '$' | '%' | '_' | '{' | '}' => format!("\\{c}"),
        '&' => "{\\char38}".into(),
        '\\' => "\\textbackslash{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '<' | '>' | '|' => format!("${c}$"),
        '"' => "\\texttt{\\char34}".into(),
        '`' => "\\textasciigrave{}".into(),
        '[' | ']' => format!("{{{c}}}"),
        'ε' => "$\\varepsilon$".into(),
        '↙' => "$\\swarrow$".into(),
        '↖' => "$\\nwarrow$".into(),
        '↗' => "$\\nearrow$".into(),
        '↘' => "$\\searrow$".into(),
        '←' => "$\\leftarrow$".into(),
        _ if c.is_control() => " ".into(),
        _ => c.into(),
    };
    // TeX would join `--`, `''` and `,,` into one sign. An empty group between them keeps them apart.
    let is_joined = |at: usize, c: char| matches!(c, '-' | '\'' | ',') && text[at + 1..].starts_with(c);
    text.char_indices().map(|(at, c)| if is_joined(at, c) { format!("{c}{{}}") } else { escape(c) }).collect()
}

fn dependencies(structure: &Structure, tokens: &[&str]) -> String {
    let row = |cells: Vec<&str>| cells.into_iter().map(escaped).collect::<Vec<_>>().join(" \\& ");
    let (words, categories) =
        (row(layout::words(structure, tokens)), row(structure.nodes.iter().map(|node| &*node.category).collect()));
    let mut text = format!(
        "\\begin{{dependency}}\n  \\begin{{deptext}}[column sep=1em]\n    {words} \\\\\n    {categories} \\\\\n  \\end{{deptext}}\n  \
         \\deproot{{{}}}{{root}}\n",
        structure.root + 1
    );
    for link in &structure.links {
        let options = match link.kind {
            LinkKind::Local if link.label.is_none() => "[hide label]",
            LinkKind::Local => "",
            LinkKind::Linear => "[edge style={dashed}]",
            LinkKind::Long => "[edge below]",
            LinkKind::Filler => "[edge below, edge style={dotted}]",
        };
        let (governor, dependent, label) = (link.governor + 1, link.dependent + 1, escaped(layout::label(link)));
        let _ = writeln!(text, "  \\depedge{options}{{{governor}}}{{{dependent}}}{{{label}}}");
    }
    text + "\\end{dependency}\n"
}

fn tree(phrase: &Phrase, tokens: &[&str]) -> String {
    let (mut text, mut open) = (String::from("\\begin{forest}"), 0);
    for branch in layout::branches(phrase, tokens) {
        let _ = write!(
            text,
            "{}\n{}[{{{}}}",
            "]".repeat(open - branch.depth),
            "  ".repeat(branch.depth + 1),
            escaped(branch.text)
        );
        open = branch.depth + 1;
    }
    format!("{text}{}\n\\end{{forest}}\n", "]".repeat(open))
}

#[cfg(test)]
mod tests {
    #[test]
    fn no_ligature_changes_a_word() {
        let written = ["---", "!`", "\"a\"", "''", "a-b"].map(super::escaped);
        assert_eq!(written, ["-{}-{}-", r"!\textasciigrave{}", r"\texttt{\char34}a\texttt{\char34}", "'{}'", "a-b"]);
    }
}
