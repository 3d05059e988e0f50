//! Tells a file's format from its first lines. Its name decides only where they leave a doubt.

use super::conll::{Id, is_comment};
use super::lines::{Line, Lines, fields, number};
use super::{Format, text};
use crate::corpus::Knows;

const SAMPLE_LINES: usize = 500;

impl Format {
    pub(in crate::corpus) fn detect(name: &str, sample: &[u8], knows: Option<Knows>) -> Self {
        let named = Self::of_name(name);
        let mut lines = Lines::new(sample, 1);
        let lines: Vec<Line> = std::iter::from_fn(|| lines.next()).collect();
        let has_gaps = lines.windows(2).any(|pair| pair[0].is_blank() && !pair[1].is_blank());
        let filled = lines.iter().filter(|line| !line.is_blank() && !is_comment(line)).take(SAMPLE_LINES);
        let texts: Vec<_> = filled.map(|line| String::from_utf8_lossy(line.bytes)).collect();
        if texts.is_empty() {
            return named.unwrap_or(Self::Text);
        }
        let share =
            |test: &dyn Fn(&str) -> bool| texts.iter().filter(|text| test(text)).count() as f64 / texts.len() as f64;
        let width = |text: &str| fields::<0>(text).1;
        let is_numbered = |text: &str| Id::of(text.as_bytes()) != Id::Unreadable;
        let knows = |word: &str| knows.is_some_and(|knows| knows(word));

        let is_named_conll = matches!(named, Some(Self::Conllu | Self::Conllx));
        let conll = share(&|text| is_numbered(text) && (width(text) >= 6 || is_spaced_conll(text)));
        if conll >= 0.5 || is_named_conll && conll > 0.0 {
            let is_narrow = share(&|text| matches!(width(text), 6 | 8)) > 0.5;
            return if is_narrow || named == Some(Self::Conllx) { Self::Conllx } else { Self::Conllu };
        }
        let has_head =
            |text: &str| matches!(fields::<3>(text), ([_, _, head], 3 | 4) if number(head.as_bytes()).is_some());
        let is_pair = |text: &str| matches!(fields::<2>(text), ([_, tag], 2) if !tag.contains(' '));
        let expects = |text: &str| text::expectation(text).is_some();
        let pairs_suffice = named == Some(Self::Malt) || has_gaps && named != Some(Self::Suite);
        if share(&|text| !expects(text) && has_head(text)) > 0.5 || pairs_suffice && share(&is_pair) > 0.8 {
            return Self::Malt;
        }
        let expectations = share(&expects);
        let counts = share(&|text| expects(text) && !text.trim_start().starts_with('*'));
        if named == Some(Self::Suite) || counts > 0.0 && expectations >= 0.5 {
            return Self::Suite;
        }
        let is_tagged = |text: &str| {
            let mark = text::tag_mark(text);
            text.split_whitespace().all(|token| text::split_tag(token, mark).is_some())
                && !text.split_whitespace().all(knows)
        };
        match named {
            _ if share(&is_tagged) > 0.5 => Self::Tagged,
            Some(Self::Tagged) if share(&is_tagged) > 0.0 => Self::Tagged,
            Some(Self::Malt) if share(&|text| width(text) > 1) > 0.5 => Self::Malt,
            Some(format) if is_named_conll && share(&|text| is_numbered(text) || width(text) > 2) > 0.5 => format,
            _ => Self::Text,
        }
    }

    fn of_name(name: &str) -> Option<Self> {
        let name = name.to_lowercase();
        match name.rsplit('.').find(|part| !matches!(*part, "gz" | "xz" | "zst" | "zstd"))? {
            "conllu" => Some(Self::Conllu),
            "conll" | "conllx" => Some(Self::Conllx),
            "tab" | "malt" | "dp" => Some(Self::Malt),
            "pos" | "tagged" => Some(Self::Tagged),
            "suite" => Some(Self::Suite),
            _ => None,
        }
    }
}

/// Whether it is a CoNLL line whose tabs an editor has turned into spaces.
fn is_spaced_conll(text: &str) -> bool {
    let columns: Vec<&str> = text.split_whitespace().collect();
    columns.len() == 10 && (columns[6] == "_" || number(columns[6].as_bytes()).is_some())
}
