//! What each column holds, as `--columns`, `# global.columns` or a header row names it.

use std::fmt;
use std::str::FromStr;

/// Columns after these can only be skipped.
pub(super) const MAX_COLUMNS: usize = 31;
pub(super) const FIELDS: usize = 11;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::corpus) enum Field {
    Id,
    Form,
    Lemma,
    Upos,
    Xpos,
    Feats,
    Head,
    Deprel,
    Misc,
    Skipped,
    /// A file's only part of speech, which serves as both UPOS and XPOS.
    Tag,
}

/// The first name of each field is its own. The others are those of CoNLL-X and of common tools.
const NAMES: [(Field, &[&str]); FIELDS] = [
    (Field::Id, &["id", "index", "idx", "token_id"]),
    (Field::Form, &["form", "word", "token", "text"]),
    (Field::Lemma, &["lemma"]),
    (Field::Upos, &["upos", "upostag", "cpostag", "cpos"]),
    (Field::Xpos, &["xpos", "xpostag"]),
    (Field::Feats, &["feats", "feat", "features", "morph"]),
    (Field::Head, &["head", "head_id", "headidx", "head_token_id", "governor"]),
    (Field::Deprel, &["deprel", "dep", "dep_rel", "rel", "relation"]),
    (Field::Misc, &["misc"]),
    (Field::Skipped, &["_", "deps", "phead", "pdeprel"]),
    (Field::Tag, &["tag", "pos", "postag"]),
];

impl Field {
    pub fn named(name: &str) -> Option<Self> {
        let is_it = |names: &[&str]| names.iter().any(|known| known.eq_ignore_ascii_case(name.trim()));
        NAMES.iter().find(|(_, names)| is_it(names)).map(|found| found.0)
    }
}

/// The fields of a line, from left to right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Columns {
    /// The last one is always skipped, and stands for all further columns.
    fields: [Field; MAX_COLUMNS + 1],
    count: usize,
}

impl Columns {
    /// A field that is repeated is skipped. Beside another part of speech, a `Tag` is the one that is lacking.
    pub(in crate::corpus) fn new(given: &[Field]) -> Self {
        let mut columns = Self { fields: [Field::Skipped; MAX_COLUMNS + 1], count: given.len() };
        let tags = given.iter().filter(|field| matches!(field, Field::Upos | Field::Xpos | Field::Tag)).count();
        for (place, &field) in given.iter().enumerate().take(MAX_COLUMNS) {
            let field = match field {
                Field::Tag if tags > 1 && (given.contains(&Field::Upos) || columns.has(Field::Upos)) => Field::Xpos,
                Field::Tag if tags > 1 => Field::Upos,
                field => field,
            };
            columns.fields[place] = if columns.has(field) { Field::Skipped } else { field };
        }
        columns
    }

    /// From a file's own names, of which the unknown ones are skipped.
    pub(in crate::corpus) fn of_names<'a>(names: impl IntoIterator<Item = &'a str>) -> Self {
        Self::new(&names.into_iter().map(|name| Field::named(name).unwrap_or(Field::Skipped)).collect::<Vec<_>>())
    }

    pub(in crate::corpus) fn count(&self) -> usize {
        self.count
    }

    /// The place of each field, or `u8::MAX`.
    pub(super) fn places(&self) -> [u8; FIELDS] {
        NAMES.map(|(field, _)| self.place(field).map_or(u8::MAX, |place| place as u8))
    }

    pub(in crate::corpus) fn at(&self, place: usize) -> Field {
        self.fields[place.min(MAX_COLUMNS)]
    }

    pub(in crate::corpus) fn place(&self, field: Field) -> Option<usize> {
        self.fields.iter().position(|&own| own == field)
    }

    pub(in crate::corpus) fn has(&self, field: Field) -> bool {
        self.fields.contains(&field)
    }
}

impl FromStr for Columns {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut fields = Vec::new();
        for name in text.split([',', ' ', '\t']).filter(|name| !name.is_empty()) {
            let field = Field::named(name).ok_or_else(|| {
                let known = "id, form, lemma, upos, xpos, tag, feats, head, deprel and misc";
                format!("`{name}` is no column; they are {known}, and `_` skips one")
            })?;
            if !matches!(field, Field::Skipped | Field::Tag) && fields.contains(&field) {
                return Err(format!("`{name}` is named twice"));
            } else if field != Field::Skipped && fields.len() >= MAX_COLUMNS {
                return Err(format!("only the first {MAX_COLUMNS} columns can be read"));
            }
            fields.push(field);
        }
        let words = [Field::Form, Field::Lemma, Field::Upos, Field::Xpos, Field::Tag];
        if !words.iter().any(|field| fields.contains(field)) {
            return Err("no column holds the words; name one as form".into());
        }
        Ok(Self::new(&fields))
    }
}

/// As `--columns` takes them.
impl fmt::Display for Columns {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |place: usize| NAMES[self.at(place) as usize].1[0];
        f.write_str(&(0..self.count).map(name).collect::<Vec<_>>().join(","))
    }
}
