//! A report's table as a LaTeX `tabular`, for `\input` in a paper. It needs the package booktabs.

use super::cell::Cell;

const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻";

/// Text that LaTeX prints as it stands.
fn escaped(text: &str) -> String {
    let raised = |c: char| RAISED.chars().position(|digit| digit == c).map(|at| char::from(b"0123456789-"[at]));
    let (mut out, mut rest) = (String::new(), text.chars().peekable());
    while let Some(c) = rest.next() {
        if let Some(first) = raised(c) {
            let more = std::iter::from_fn(|| rest.next_if(|&c| raised(c).is_some()).and_then(raised));
            out += &format!("$^{{{}}}$", std::iter::once(first).chain(more).collect::<String>());
            continue;
        }
        match c {
            '&' | '%' | '$' | '#' | '_' | '{' | '}' => out.extend(['\\', c]),
            '\\' => out += "\\textbackslash{}",
            '~' => out += "\\textasciitilde{}",
            '^' => out += "\\textasciicircum{}",
            '<' | '>' | '|' => out += &format!("${c}$"),
            '"' => out += "\\texttt{\\char34}",
            '`' => out += "\\textasciigrave{}",
            // Braces keep these from forming a ligature, and from being read as an argument of the `\\` before them.
            '[' | '*' => out += &format!("{{{c}}}"),
            '-' | '\'' | ',' if rest.peek() == Some(&c) => out += &format!("{c}{{}}"),
            '–' => out += "--",
            '−' => out += "$-$",
            '×' => out += "$\\times$",
            '≥' => out += "$\\geq$",
            '∞' => out += "$\\infty$",
            'Δ' => out += "$\\Delta$",
            '…' => out += "\\dots{}",
            '’' => out += "'",
            '\u{a0}' => out += "~",
            c if c.is_control() => out += " ",
            c => out.push(c),
        }
    }
    out
}

fn cell(cell: &Cell, align: char) -> String {
    let details = cell.details.iter().filter(|detail| !detail.is_empty());
    let details: String = details.map(|detail| format!("\\\\{{\\scriptsize {}}}", escaped(detail))).collect();
    match escaped(&cell.value) {
        value if details.is_empty() => value,
        value => format!("\\begin{{tabular}}[t]{{@{{}}{align}@{{}}}}{value}{details}\\end{{tabular}}"),
    }
}

/// The first `word_columns` hold words, and the rest numbers.
pub(super) fn table(word_columns: usize, header: &[Cell], rows: &[Vec<Cell>]) -> String {
    let aligns: String = (0..header.len()).map(|column| if column < word_columns { 'l' } else { 'r' }).collect();
    let row = |cells: &[Cell]| {
        cells.iter().zip(aligns.chars()).map(|(one, align)| cell(one, align)).collect::<Vec<_>>().join(" & ")
            + " \\\\\n"
    };
    format!(
        "% Needs \\usepackage{{booktabs}}.\n\\begin{{tabular}}{{{aligns}}}\n\\toprule\n{}\\midrule\n{}\\bottomrule\n\\end{{tabular}}\n",
        row(header),
        rows.iter().map(|cells| row(cells)).collect::<String>()
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text_and_powers_become_mathematics() {
        assert_eq!(escaped("\\input{a_b}--5%\n"), "\\textbackslash{}input\\{a\\_b\\}-{}-5\\% ");
        assert_eq!(escaped("<2.5\u{a0}×\u{a0}10⁻¹⁷"), "$<$2.5~$\\times$~10$^{-17}$");
    }
}
