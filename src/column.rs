//! The annotation that a grammar's words and categories are made from: columns of a corpus, and features from FEATS.
//!
//! Columns are joined by `+`, and the features that a word has follow in brackets: `NOUN+dog[Case=Nom,Number=Sing]`.

use std::fmt;
use std::str::FromStr;
use std::sync::{Mutex, PoisonError};

/// One column, or one feature.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Label {
    Form,
    Lemma,
    Upos,
    Xpos,
    Deprel,
    Feature(&'static str),
}

const NAMES: [(Label, &str); 5] = [
    (Label::Form, "form"),
    (Label::Lemma, "lemma"),
    (Label::Upos, "upos"),
    (Label::Xpos, "xpos"),
    (Label::Deprel, "deprel"),
];

/// What a grammar's words are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Column {
    #[default]
    Form,
    Lemma,
    Upos,
    Xpos,
    /// Two labels or more, of which the first is a column.
    Joined(&'static [Label]),
}

impl Label {
    /// Its name, if it is a feature.
    pub fn feature(self) -> Option<&'static str> {
        if let Self::Feature(name) = self { Some(name) } else { None }
    }
}

impl Column {
    pub fn labels(self) -> &'static [Label] {
        match self {
            Self::Form => &[Label::Form],
            Self::Lemma => &[Label::Lemma],
            Self::Upos => &[Label::Upos],
            Self::Xpos => &[Label::Xpos],
            Self::Joined(labels) => labels,
        }
    }

    /// Whether it is made of tags and features alone.
    pub fn is_tag(self) -> bool {
        !self.labels().iter().any(|label| matches!(label, Label::Form | Label::Lemma))
    }
}

/// The token of a word, for which `value` gives each label that it has.
pub(crate) fn join<'a>(labels: &[Label], value: impl Fn(Label) -> Option<&'a str>) -> String {
    let columns = labels.iter().filter(|label| label.feature().is_none());
    let name = columns.filter_map(|&label| value(label)).collect::<Vec<_>>().join("+");
    let mut features: Vec<_> = labels.iter().filter_map(|&label| label.feature().zip(value(label))).collect();
    features.sort_unstable();
    features.dedup();
    with_features(name, features.into_iter())
}

/// A token with these features, which are sorted, after its columns.
pub(crate) fn with_features<'a>(mut token: String, features: impl Iterator<Item = (&'a str, &'a str)>) -> String {
    let length = token.len();
    for (feature, value) in features {
        token.extend([if token.len() == length { "[" } else { "," }, feature, "=", value]);
    }
    token.extend((token.len() > length).then_some(']'));
    token
}

/// The columns of a token that [`join`] made, and its features with their values.
pub(crate) fn split(token: &str) -> (&str, Vec<(&str, &str)>) {
    let parts = || {
        let (name, mut rest) = token.strip_suffix(']')?.split_once('[').filter(|(name, _)| !name.is_empty())?;
        let mut features = Vec::new();
        while !rest.is_empty() {
            let (feature, after) = rest.split_once('=')?;
            // A value may hold commas, as in `Case=Acc,Nom`, so it ends at the last one before the next feature.
            let end = after.find('=').map_or(Some(after.len()), |next| after[..next].rfind(','))?;
            features.push((feature.trim(), after[..end].trim()));
            rest = after.get(end + 1..).unwrap_or("");
        }
        let is_whole = !features.is_empty() && features.iter().all(|pair| !pair.0.is_empty() && !pair.1.is_empty());
        is_whole.then_some((name, features))
    };
    parts().unwrap_or((token, Vec::new()))
}

/// A copy of `value` that lasts as long as the program, so that settings stay `Copy`. Equal values share one.
fn lasting<T: PartialEq + ?Sized>(known: &Mutex<Vec<&'static T>>, value: Box<T>) -> &'static T {
    let mut known = known.lock().unwrap_or_else(PoisonError::into_inner);
    known.iter().copied().find(|&other| *other == *value).unwrap_or_else(|| {
        let copy = &*Box::leak(value);
        known.push(copy);
        copy
    })
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let column = NAMES.iter().find(|(label, _)| label == self).map(|(_, name)| *name);
        f.write_str(column.or(self.feature()).unwrap_or_default())
    }
}

impl fmt::Display for Column {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.labels().iter().map(Label::to_string).collect::<Vec<_>>().join("+"))
    }
}

impl FromStr for Label {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        static FEATURES: Mutex<Vec<&'static str>> = Mutex::new(Vec::new());
        let is_feature = name.starts_with(char::is_uppercase)
            && name.chars().all(|c| c.is_alphanumeric() || matches!(c, '[' | ']' | '_' | '-' | '.'));
        match NAMES.iter().find(|(_, own)| own.eq_ignore_ascii_case(name)) {
            Some(&(label, _)) => Ok(label),
            None if is_feature => Ok(Self::Feature(lasting(&FEATURES, name.into()))),
            None => Err(format!(
                "expected form, lemma, upos or xpos, or a feature with its capital, as in `upos+Case`; found `{name}`"
            )),
        }
    }
}

impl FromStr for Column {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        static JOINED: Mutex<Vec<&'static [Label]>> = Mutex::new(Vec::new());
        let labels = text.split('+').map(str::parse).collect::<Result<Vec<Label>, _>>()?;
        Ok(match labels[..] {
            _ if labels.contains(&Label::Deprel) => {
                return Err("`deprel` is part of the tree that is to be found, so it cannot be part of a word".into());
            }
            [Label::Feature(name), ..] => {
                return Err(format!("expected form, lemma, upos or xpos before any feature, as in `upos+{name}`"));
            }
            [Label::Form] => Self::Form,
            [Label::Lemma] => Self::Lemma,
            [Label::Upos] => Self::Upos,
            [Label::Xpos] => Self::Xpos,
            _ => Self::Joined(lasting(&JOINED, labels.into())),
        })
    }
}

impl serde::Serialize for Column {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> serde::Deserialize<'de> for Column {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_token_splits_into_what_was_joined() {
        let column: Column = "upos+Number[psor]+Case+Tense".parse().unwrap();
        let value = |label| match label {
            Label::Upos => Some("NOUN"),
            Label::Feature("Case") => Some("Acc,Nom"),
            Label::Feature("Number[psor]") => Some("Sing"),
            _ => None,
        };
        let token = join(column.labels(), value);
        assert_eq!(token, "NOUN[Case=Acc,Nom,Number[psor]=Sing]");
        assert_eq!(split(&token), ("NOUN", vec![("Case", "Acc,Nom"), ("Number[psor]", "Sing")]));
        assert!(["[", "[a=b]", "a[]", "a[b]", "a[b=]"].iter().all(|token| split(token) == (*token, vec![])));
    }
}
