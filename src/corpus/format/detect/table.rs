//! The first lines of a file as rows of cells, and what each column looks like.

use crate::corpus::layout::{Field, Heads, Id, Layout, LineKind, markup};
use crate::corpus::lines::{Line, number};
use crate::tree;

/// How many lines are looked at, beside blank ones and comments.
pub(super) const SAMPLE_LINES: usize = 500;

pub(super) struct Row<'a> {
    pub text: &'a str,
    pub cells: Vec<&'a str>,
    /// Whether a blank line or a mark stands before it, or nothing does.
    opens: bool,
}

pub(super) struct Table<'a> {
    pub rows: Vec<Row<'a>>,
    pub is_spaced: bool,
    /// The commonest number of cells in a row.
    pub width: usize,
    /// Whether `<s>` or the like stands on a line of its own.
    pub has_marks: bool,
}

impl<'a> Table<'a> {
    /// All `lines` are UTF-8.
    pub fn new(lines: &[Line<'a>]) -> Self {
        let (mut rows, mut opens, mut has_marks) = (Vec::new(), true, false);
        for line in lines.iter().filter(|line| !line.is_comment() || line.bytes.starts_with(b"#\t")) {
            match markup(line) {
                Some(LineKind::Boundary) => (opens, has_marks) = (true, has_marks || line.bytes.ends_with(b">")),
                Some(_) => {}
                None if line.is_blank() => opens = true,
                None => rows.push(Row {
                    text: line.text.unwrap_or(""),
                    cells: Vec::new(),
                    opens: std::mem::take(&mut opens),
                }),
            }
        }
        let is_spaced = 2 * rows.iter().filter(|row| row.text.trim_start().contains('\t')).count() < rows.len();
        for row in &mut rows {
            row.cells = cells(row.text, is_spaced);
        }
        let mut widths: Vec<usize> = rows.iter().map(|row| row.cells.len()).collect();
        widths.sort_unstable();
        let width = widths.chunk_by(|a, b| a == b).max_by_key(|same| same.len()).map_or(0, |same| same[0]);
        Self { rows, is_spaced, width, has_marks }
    }

    pub fn drop_header(&mut self) {
        self.rows.remove(0);
        self.rows.iter_mut().take(1).for_each(|row| row.opens = true);
    }

    pub fn share(&self, test: impl Fn(&Row) -> bool) -> f64 {
        self.rows.iter().filter(|row| test(row)).count() as f64 / self.rows.len().max(1) as f64
    }

    /// The share of the rows whose cell at `place` passes `test`.
    pub fn share_at(&self, place: usize, test: impl Fn(&str) -> bool) -> f64 {
        self.share(|row| row.cells.get(place).is_some_and(|cell| test(cell)))
    }

    /// How many runs of rows the blank lines and marks make.
    pub fn runs(&self) -> usize {
        self.rows.iter().filter(|row| row.opens).count()
    }

    /// Whether nearly all rows have the same number of cells, at least within each sentence.
    pub fn is_regular(&self) -> bool {
        let pairs = || self.rows.array_windows().filter(|[_, next]| !next.opens);
        let alike = pairs().filter(|[last, next]| last.cells.len() == next.cells.len()).count();
        let is_regular_within = self.runs() > 1 && alike >= 6 && 10 * alike >= 9 * pairs().count();
        self.share(|row| row.cells.len() == self.width) >= 0.8 || is_regular_within
    }

    pub fn is_numeric(&self, place: usize) -> bool {
        self.share_at(place, |cell| cell == "-1" || number(cell.as_bytes()).is_some()) > 0.5
    }

    pub fn is_blank(&self, place: usize) -> bool {
        self.share_at(place, |cell| cell == "_") > 0.9
    }

    /// Whether the first column counts the words of each sentence.
    pub fn is_numbered(&self) -> bool {
        let (mut last, mut fitting) = (None, 0);
        for row in &self.rows {
            let id = Id::of(row.text.trim_ascii_start().as_bytes());
            fitting += usize::from(match id {
                Id::Word(word) => word <= 1 || last == Some(word - 1),
                other => other != Id::Unreadable,
            });
            last = if let Id::Word(word) = id { Some(word) } else { last };
        }
        2 * fitting > self.rows.len()
    }

    /// Whether a column is like the first one, as lemmas are like forms.
    pub fn has_lemmas(&self, place: usize) -> bool {
        let start = |cell: &str| cell.chars().take(2).flat_map(char::to_lowercase).collect::<String>();
        let words = self.rows.iter().filter(|row| row.cells[0].contains(char::is_alphabetic));
        let alike: Vec<bool> =
            words.map(|row| row.cells.get(place).is_some_and(|cell| start(cell) == start(row.cells[0]))).collect();
        2 * alike.iter().filter(|&&is_alike| is_alike).count() > alike.len()
    }

    /// Whether a column marks chunks or names, as in `B-NP`, `I-PER` and `O`.
    pub fn has_chunks(&self, place: usize) -> bool {
        let is_chunk =
            |cell: &str| matches!(cell.as_bytes(), [b'O'] | [b'B' | b'I' | b'E' | b'S' | b'L' | b'U', b'-', _, ..]);
        self.share_at(place, is_chunk) > 0.9
    }

    /// Whether a column is in capitals, as most tag sets are.
    pub fn has_capitals(&self, place: usize) -> bool {
        self.share_at(place, |cell| !cell.contains(char::is_lowercase)) > 0.8
            && self.share_at(place, |cell| cell.starts_with(|c: char| c.is_ascii_uppercase())) >= 0.5
    }

    /// The share of the sentences whose cells at `place` are a tree, if read as `heads`. `ids` is the ID column.
    fn trees(&self, place: usize, ids: Option<usize>, heads: Heads) -> f64 {
        let id = |row: &Row| ids.map(|ids| Id::of(row.cells.get(ids).unwrap_or(&"").as_bytes()));
        let words: Vec<&Row> = self.rows.iter().filter(|row| matches!(id(row), None | Some(Id::Word(_)))).collect();
        let goes_on = |last: &&Row, next: &&Row| match (id(last), id(next)) {
            (Some(Id::Word(last)), Some(Id::Word(next))) => next > last,
            _ => !next.opens,
        };
        let is_tree = |sentence: &[&Row]| {
            let read = sentence.iter().enumerate().map(|(word, row)| heads.read(row.cells.get(place)?, word));
            read.collect::<Option<Vec<u32>>>().is_some_and(|mut read| {
                if heads == Heads::OneBased {
                    tree::join_roots(&mut read, |_| ());
                }
                tree::fault(&read).is_none()
            })
        };
        let verdicts: Vec<bool> = words.chunk_by(goes_on).map(is_tree).collect();
        verdicts.iter().filter(|&&is_tree| is_tree).count() as f64 / verdicts.len().max(1) as f64
    }

    /// The way of counting under which a column gives the most trees, and their share.
    pub fn heads(&self, place: usize, ids: Option<usize>) -> (Heads, f64) {
        let has = |place: usize, value: &str| self.share_at(place, |cell| cell == value) > 0.0;
        let ways: &[Heads] = match (has(place, "-1"), ids.map(|ids| self.counts_from_zero(ids))) {
            (_, Some(true)) => &[Heads::ZeroBased, Heads::OneBased],
            (true, _) => &[Heads::OneBased, Heads::ZeroBased, Heads::NegativeRoot],
            (false, None) => &[Heads::OneBased, Heads::ZeroBased],
            (false, Some(false)) => &[Heads::OneBased],
        };
        let shares = ways.iter().map(|&way| (way, self.trees(place, ids, way)));
        shares
            .reduce(|best, other| if other.1 > best.1 && other.1 >= 0.5 { other } else { best })
            .unwrap_or((ways[0], 0.0))
    }

    fn counts_from_zero(&self, ids: usize) -> bool {
        let ones = self.share_at(ids, |cell| cell == "1");
        2.0 * self.share_at(ids, |cell| cell == "0") > ones
    }

    /// Adds what the names of the columns do not say: their separator, any further ones, and how words are counted.
    pub fn fit(&self, mut layout: Layout) -> Layout {
        if self.rows.is_empty() {
            return layout;
        }
        // A lone column may hold a word with spaces.
        layout.is_spaced = self.is_spaced && (layout.widths.0 > 1 || self.width > 1);
        if self.width > layout.widths.1 {
            layout.widths.1 = usize::MAX;
        }
        let ids = layout.columns.place(Field::Id);
        layout.has_ids_from_zero = ids.is_some_and(|ids| self.counts_from_zero(ids));
        if let Some(place) = layout.columns.place(Field::Head) {
            layout.heads = self.heads(place, ids).0;
        }
        layout
    }
}

pub(super) fn cells(line: &str, is_spaced: bool) -> Vec<&str> {
    if is_spaced { line.split_ascii_whitespace().collect() } else { line.split('\t').map(str::trim_ascii).collect() }
}
