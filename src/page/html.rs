//! A report page: one file with no script, which loads nothing. Every string given to it is text, never markup.

use std::path::Path;

use super::plot::Plot;
use crate::error::{Error, Result};
use crate::text::Escaped;

const STYLE: &str = include_str!("style.css");

pub(crate) struct Page {
    title: String,
    body: String,
    /// Each plot's file name and picture; with no picture if it had nothing to show.
    pictures: Vec<(String, Option<String>)>,
}

/// A table cell: a value, over smaller lines that qualify it.
#[derive(Clone, Default)]
pub(crate) struct Cell {
    value: String,
    details: Vec<String>,
}

impl Cell {
    /// Where there is no value.
    pub fn none() -> Self {
        "–".into()
    }

    pub fn over(mut self, detail: impl Into<String>) -> Self {
        self.details.push(detail.into());
        self
    }

    fn html(&self, tag: &str, is_words: bool) -> String {
        let details: String = self.details.iter().map(|line| format!("<small>{}</small>", Escaped(line))).collect();
        let class = if is_words { " class=\"words\"" } else { "" };
        format!("<{tag}{class}>{}{details}</{tag}>", Escaped(&self.value))
    }
}

impl<T: Into<String>> From<T> for Cell {
    fn from(value: T) -> Self {
        Self { value: value.into(), details: Vec::new() }
    }
}

impl Page {
    /// A page that opens with its finding.
    pub fn new(title: &str, finding: &str) -> Self {
        let body = format!("<h1>{}</h1>\n<p class=\"finding\">{}</p>\n", Escaped(title), Escaped(finding));
        Self { title: title.into(), body, pictures: Vec::new() }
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
            let cell = |(i, cell): (usize, &Cell)| cell.html(if i < headings { "th" } else { "td" }, i < word_columns);
            format!("<tr>{}</tr>\n", cells.iter().enumerate().map(cell).collect::<String>())
        };
        let rows: String = rows.into_iter().map(|cells| row(&cells, 1)).collect();
        let header = row(header, header.len());
        self.body += &format!("<div class=\"scroll\"><table>\n<thead>{header}</thead>\n{rows}</table></div>\n");
    }

    /// Plots side by side, each over its caption. One with nothing to show is left out.
    pub fn plots(&mut self, plots: impl IntoIterator<Item = (Plot, String)>) {
        self.body += "<div class=\"plots\">\n";
        for (plot, caption) in plots {
            let (file, picture) = (format!("{}.svg", plot.name), (!plot.is_empty()).then(|| plot.to_string()));
            if let Some(picture) = &picture {
                let (caption, file) = (Escaped(&caption), Escaped(&file));
                let link = format!("<a href=\"{file}\">{file}</a>");
                self.body += &format!("<figure>{picture}<figcaption>{caption} {link}</figcaption></figure>\n");
            }
            self.pictures.push((file, picture));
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

    /// Writes `report.html` and a file for each plot, and removes an earlier run's file of a plot that is now left out.
    pub fn write(&self, folder: &Path) -> Result<()> {
        for (file, picture) in &self.pictures {
            let path = folder.join(file);
            match picture {
                Some(picture) => std::fs::write(&path, picture),
                None if path.exists() => std::fs::remove_file(&path),
                None => Ok(()),
            }
            .map_err(Error::at(path))?;
        }
        let (title, body, version) = (Escaped(&self.title), &self.body, env!("CARGO_PKG_VERSION"));
        let page = format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" \
             content=\"default-src 'none'; style-src 'unsafe-inline'; img-src data:\">\n\
             <link rel=\"icon\" href=\"data:,\">\n<title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n\
             <body>\n<main>\n{body}<footer>Made by valency {version}</footer>\n</main>\n</body>\n</html>\n"
        );
        let path = folder.join("report.html");
        std::fs::write(&path, page).map_err(Error::at(path))
    }
}
