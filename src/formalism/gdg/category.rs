//! The categories of a `gdg`, and the tests that rules make of them.

use std::fmt;

use crate::column;
use crate::notation::quote;

/// The value `_`, which a category has for each feature that it lacks. No name is empty.
pub(super) const ABSENT: &str = "";

/// Begins the value `?name`. A source holds no such character.
const VARIABLE: char = '\u{feff}';

pub(super) fn variable(name: &str) -> String {
    format!("{VARIABLE}{name}")
}

pub(super) fn variable_name(value: &str) -> Option<&str> {
    value.strip_prefix(VARIABLE)
}

/// Whether a value is neither a variable nor `_`.
pub(super) fn is_literal(value: &str) -> bool {
    value != ABSENT && variable_name(value).is_none()
}

/// A name with features. Features and values are sorted. A whole category has one literal value for each feature.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Category {
    pub name: String,
    pub features: Vec<(String, Vec<String>)>,
}

impl Category {
    /// The whole category of a treebank's tag, such as `NOUN[Case=Nom,Number=Sing]`.
    pub fn of_tag(tag: &str) -> Self {
        let (name, mut features) = column::split(tag);
        features.sort_unstable();
        features.dedup_by_key(|(feature, _)| *feature);
        let features = features.into_iter().map(|(feature, value)| (feature.into(), vec![value.into()]));
        Self { name: name.into(), features: features.collect() }
    }

    /// A whole category as a treebank's tag.
    pub fn tag(&self) -> String {
        column::with_features(
            self.name.clone(),
            self.features.iter().map(|(feature, values)| (&**feature, &*values[0])),
        )
    }

    pub fn values(&self, feature: &str) -> Option<&[String]> {
        self.features.iter().find(|(own, _)| own == feature).map(|(_, values)| &values[..])
    }

    /// The value of a feature in a whole category.
    pub fn value(&self, feature: &str) -> Option<&str> {
        self.values(feature).map(|values| values[0].as_str())
    }

    /// Each feature that has a variable, with the variable's name.
    pub fn variables(&self) -> impl Iterator<Item = (&str, &str)> {
        self.features
            .iter()
            .filter_map(|(feature, values)| Some((&**feature, values.iter().find_map(|value| variable_name(value))?)))
    }

    /// The same with each variable replaced by the value that `bound` gives it, if any.
    pub fn bind<'v>(&self, bound: impl Fn(&str) -> Option<&'v str>) -> Self {
        let mut instance = self.clone();
        for (_, values) in &mut instance.features {
            for value in values.iter_mut() {
                variable_name(value).and_then(&bound).into_iter().for_each(|given| *value = given.into());
            }
            values.sort_unstable();
            values.dedup();
        }
        instance
    }

    fn has(&self, (feature, values): &(String, Vec<String>)) -> bool {
        let own = self.value(feature);
        values.iter().any(|value| value == own.unwrap_or(ABSENT) || own.is_some() && variable_name(value).is_some())
    }

    /// Whether this whole category has the name of `test`, and one of its values for each feature that it names.
    pub fn passes(&self, test: &Self) -> bool {
        self.name == test.name && test.features.iter().all(|feature| self.has(feature))
    }

    /// What this whole category has where it fails the features of `test`, as in "`num=pl`" or "no `case`".
    pub fn differences(&self, test: &Self) -> Vec<String> {
        let own = |feature: &str| {
            self.value(feature).map_or_else(|| format!("no `{feature}`"), |value| format!("`{feature}={value}`"))
        };
        test.features.iter().filter(|feature| !self.has(feature)).map(|(feature, _)| own(feature)).collect()
    }

    /// How many whole categories its alternatives stand for.
    pub fn alternatives(&self) -> usize {
        self.features.iter().fold(1, |count, (_, values)| count.saturating_mul(values.len()))
    }

    /// Those categories. It has no variables.
    pub fn wholes(&self) -> Vec<Self> {
        let bare = Self { name: self.name.clone(), features: Vec::new() };
        self.features.iter().fold(vec![bare], |wholes, (feature, values)| {
            let with = |mut whole: Self, value: &String| {
                whole.features.extend((value != ABSENT).then(|| (feature.clone(), vec![value.clone()])));
                whole
            };
            wholes.iter().flat_map(|whole| values.iter().map(|value| with(whole.clone(), value))).collect()
        })
    }

    /// A whole category with its first value for each feature, and without those that have only a variable.
    pub fn first_whole(&self) -> Self {
        let first = |(feature, values): &(String, Vec<String>)| {
            Some((feature.clone(), vec![values.iter().find(|value| is_literal(value))?.clone()]))
        };
        Self { name: self.name.clone(), features: self.features.iter().filter_map(first).collect() }
    }
}

/// As a grammar file has it, or with `{:#}` without its quotes.
impl fmt::Display for Category {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_bare = f.alternate();
        let quote = |name: &str| if is_bare { name.to_owned() } else { quote(name).into_owned() };
        f.write_str(&quote(&self.name))?;
        if self.features.is_empty() {
            return Ok(());
        }
        let value = |value: &String| match (value.as_str(), variable_name(value)) {
            (_, Some(name)) => format!("?{}", quote(name)),
            (ABSENT, _) => "_".into(),
            ("+", _) => "+".into(),
            _ => quote(value),
        };
        let features = self.features.iter().map(|(feature, values)| {
            let (absent, others) = values.split_at(usize::from(values[0] == ABSENT));
            format!("{}={}", quote(feature), others.iter().chain(absent).map(value).collect::<Vec<_>>().join("|"))
        });
        write!(f, "[{}]", features.collect::<Vec<_>>().join(", "))
    }
}
