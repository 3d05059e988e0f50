//! A report page: one file with no script, which loads nothing. Every string given to it is text, never markup.

use std::path::Path;

use super::cell::Cell;
use super::latex;
use super::plot::Plot;
use crate::error::Result;
use crate::text::Escaped;

const STYLE: &str = include_str!("style.css");

pub(crate) struct Page {
    title: String,
    body: String,
    /// The name and text of each plot and LaTeX table.
    attachments: Vec<(String, String)>,
}

fn html(cell: &Cell, tag: &str, is_words: bool) -> String {
    let details: String = cell.details.iter().map(|line| format!("<small>{}</small>", Escaped(line))).collect();
    let class = if is_words { " class=\"words\"" } else { "" };
    format!("<{tag}{class}>{}{details}</{tag}>", Escaped(&cell.value))
}

/// A link to a file in the report's folder or below it.
fn link(file: &str) -> String {
    format!("<a href=\"{}\">{}</a>", Escaped(file), Escaped(file.rsplit('/').next().unwrap_or(file)))
}

impl Page {
    /// A page that opens with its finding.
    pub fn new(title: &str, finding: &str) -> Self {
        let body = format!("<h1>{}</h1>\n<p class=\"finding\">{}</p>\n", Escaped(title), Escaped(finding));
        Self { title: title.into(), body, attachments: Vec::new() }
    }

    pub fn heading(&mut self, text: &str) {
        self.body += &format!("<h2>{}</h2>\n", Escaped(text));
    }

    pub fn paragraph(&mut self, text: &str) {
        self.body += &format!("<p>{}</p>\n", Escaped(text));
    }

    /// Small print, on how to read what stands above it.
    pub fn note(&mut self, text: &str) {
        self.body += &format!("<p class=\"note\">{}</p>\n", Escaped(text));
    }

    /// A reason to trust the figures less.
    pub fn warning(&mut self, text: &str) {
        self.body += &format!("<p class=\"warning\">{}</p>\n", Escaped(text));
    }

    /// A table whose first `word_columns` hold words, and the rest numbers.
    pub fn table(&mut self, word_columns: usize, header: &[Cell], rows: impl IntoIterator<Item = Vec<Cell>>) {
        let row = |cells: &[Cell], headings: usize| {
            let cell = |(i, cell): (usize, &Cell)| html(cell, if i < headings { "th" } else { "td" }, i < word_columns);
            format!("<tr>{}</tr>\n", cells.iter().enumerate().map(cell).collect::<String>())
        };
        let rows: String = rows.into_iter().map(|cells| row(&cells, 1)).collect();
        let header = row(header, header.len());
        self.body += &format!("<div class=\"scroll\"><table>\n<thead>{header}</thead>\n{rows}</table></div>\n");
    }

    /// A table that also goes to the file `name.tex`.
    pub fn latex_table(&mut self, name: &str, word_columns: usize, header: &[Cell], rows: Vec<Vec<Cell>>) {
        self.table(word_columns, header, rows.clone());
        self.latex(name, word_columns, header, &rows);
    }

    /// A link to a table in the file `name.tex`.
    pub fn latex(&mut self, name: &str, word_columns: usize, header: &[Cell], rows: &[Vec<Cell>]) {
        let file = format!("{name}.tex");
        self.body += &format!("<p class=\"source\">{}</p>\n", link(&file));
        self.attachments.push((file, latex::table(word_columns, header, rows)));
    }

    /// Terms, each beside what is said of it.
    pub fn definitions(&mut self, entries: &[(&str, String)]) {
        let entry = |(term, text): &(&str, String)| format!("<dt>{}</dt><dd>{}</dd>\n", Escaped(term), Escaped(text));
        self.body += &format!("<dl>\n{}</dl>\n", entries.iter().map(entry).collect::<String>());
    }

    /// What `fill` adds stays hidden until the reader opens it.
    pub fn folded(&mut self, title: &str, fill: impl FnOnce(&mut Self)) {
        self.body += &format!("<details><summary>{}</summary>\n", Escaped(title));
        fill(self);
        self.body += "</details>\n";
    }

    /// Plots side by side, each over its caption. One with nothing to show is left out.
    pub fn plots(&mut self, plots: impl IntoIterator<Item = (Plot, String)>) {
        self.body += "<div class=\"plots\">\n";
        for (plot, caption) in plots.into_iter().filter(|(plot, _)| !plot.is_empty()) {
            let (file, picture) = (format!("{}.svg", plot.name), plot.to_string());
            let link = link(&file);
            self.body += &format!("<figure>{picture}<figcaption>{} {link}</figcaption></figure>\n", Escaped(&caption));
            self.attachments.push((file, picture));
        }
        self.body += "</div>\n";
    }

    /// An analysis, drawn under its caption.
    pub fn tree(&mut self, caption: &str, analysis: &crate::tree::Analysis, tokens: &[&str]) {
        let (caption, picture) = (Escaped(caption), crate::draw::svg(analysis, tokens));
        self.body += &format!(
            "<figure class=\"tree\"><figcaption>{caption}</figcaption><div class=\"scroll\">{picture}</div></figure>\n"
        );
    }

    /// Writes each plot and LaTeX table, and then `report.html`.
    pub fn write(&self, folder: &Path) -> Result<()> {
        self.attachments.iter().try_for_each(|(file, text)| crate::guard::write(&folder.join(file), text))?;
        let (title, body, version) = (Escaped(&self.title), &self.body, env!("CARGO_PKG_VERSION"));
        let page = format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" \
             content=\"default-src 'none'; style-src 'unsafe-inline'; img-src data:\">\n\
             <link rel=\"icon\" href=\"data:,\">\n<title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n\
             <body>\n<main>\n{body}<footer>Made by valency {version}</footer>\n</main>\n</body>\n</html>\n"
        );
        crate::guard::write(&folder.join("report.html"), page)
    }
}
