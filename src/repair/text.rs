//! The grammar's file as it is written, so that a new line can be written like those that are there.

use rustc_hash::{FxHashMap, FxHashSet};

use super::judge::{Judge, Site};
use super::need::Need;
use super::sides::{Sides, Stretch};
use crate::intern::Names;
use crate::notation::{Diagnostic, Document, Source, Span, quote};
use crate::text::clipped;

pub(crate) struct Text {
    source: Source,
    /// Each statement, and each rule that follows `words :`, without its weight.
    given: FxHashSet<String>,
    /// The sets of words, by name: the first word, and all of them.
    sets: FxHashMap<String, (String, FxHashSet<String>)>,
    sides: Sides,
    has_start: bool,
}

impl Text {
    pub fn new(source: &Source) -> Result<Self, Diagnostic> {
        let Document { mut statements, starts, .. } = Document::read(source)?;
        let mut sets = FxHashMap::<String, (String, FxHashSet<String>)>::default();
        for mut statement in statements.extract_if(.., |statement| statement.is_set()) {
            let (name, _) = statement.definition()?;
            statement.expect('{')?;
            let mut words = Vec::new();
            while words.is_empty() || !statement.eat('}') {
                words.push(statement.name("a word")?);
                statement.eat_weight()?;
            }
            let set = sets.entry(name.text.into()).or_insert_with(|| (words[0].text.to_string(), FxHashSet::default()));
            set.1.extend(words.into_iter().map(|word| word.text.into_owned()));
        }
        let sides = Sides::read(&source.text, &mut statements);
        let mut given = FxHashSet::default();
        for Span { start, end } in statements.iter().map(|statement| statement.span()) {
            let line = &source.text[start..end];
            let is_weight = |rest: &str| rest.strip_suffix(']').is_some_and(|number| number.parse::<f64>().is_ok());
            let line = line.rsplit_once(" [").filter(|(_, rest)| is_weight(rest)).map_or(line, |(line, _)| line);
            given.extend(
                [Some(line), line.split_once(" : ").map(|(_, rule)| rule)].into_iter().flatten().map(String::from),
            );
        }
        Ok(Self { source: source.clone(), given, sets, sides, has_start: !starts.is_empty() })
    }

    /// What makes `root` one of the `starts`. A first `%start` line also names the root that holds without one.
    pub fn start(&self, root: &str, names: &Names, starts: &[u32]) -> Vec<Need> {
        let known = starts.iter().map(|&start| names[start].as_str());
        let roots: Vec<_> = known.clone().filter(|_| !self.has_start).chain([root]).map(quote).collect();
        Vec::from_iter(
            known.clone().all(|start| start != root).then(|| Need::line(format!("%start {}", roots.join(" ")))),
        )
    }

    /// A rule, as a message names it.
    pub fn cite(&self, Span { start, end }: Span) -> String {
        let line = self.source.line_of(start);
        let rule = self.source.text[start..end].split_whitespace().collect::<Vec<_>>().join(" ");
        format!("`{}` (line {line})", clipped(&rule, 80))
    }

    /// The nearest of some rules, each with its distance and its clauses, as a sentence.
    pub fn nearest(&self, rules: impl Iterator<Item = (Span, Option<(usize, Vec<String>)>)>) -> Option<String> {
        let (span, (_, clauses)) =
            rules.filter_map(|(span, miss)| Some((span, miss?))).min_by_key(|(_, miss)| miss.0)?;
        (!clauses.is_empty()).then(|| format!("{} {}", self.cite(span), clauses.join("; it ")))
    }

    /// The name of a pattern, with its `@`, if the grammar has it and it is `items`, each optional.
    pub fn optional_list(&self, name: &str, items: &[String]) -> Option<String> {
        self.sides.has_in_order(name, items).then(|| format!("@{}", quote(name)))
    }

    /// What gives a word the dependents in `stretches`. If the line that `write` makes of their named patterns is in the
    /// file, that is the alternatives which those lack. Otherwise it is such a line.
    pub fn lines(&self, stretches: &[Stretch], write: impl Fn(&[String]) -> String) -> Result<Vec<Need>, String> {
        let named: Vec<_> = stretches.iter().map(|stretch| self.sides.name(stretch)).collect();
        let parts = |is_lenient: bool| -> Vec<String> {
            let part = |(stretch, named): (&Stretch, &Option<(String, Vec<String>)>)| match named {
                Some((name, lacking)) if is_lenient || lacking.is_empty() => name.clone(),
                _ => stretch.written_out(),
            };
            stretches.iter().zip(&named).map(part).collect()
        };
        let lacking: Vec<Need> =
            named.iter().flatten().flat_map(|named| named.1.iter().cloned().map(Need::line)).collect();
        if !lacking.is_empty() && self.given.contains(&write(&parts(true))) {
            Ok(lacking)
        } else {
            Err(write(&parts(false)))
        }
    }

    /// The same as needs.
    pub fn rule(&self, stretches: &[Stretch], write: impl Fn(&[String]) -> String) -> Vec<Need> {
        self.lines(stretches, write).unwrap_or_else(|line| vec![Need::line(line)])
    }

    /// Who has the rules of a `category` in a notation of `words : rule`, as far as the word of `site` is concerned.
    pub fn holder<J: Judge>(&self, site: &Site<J>, category: &str) -> Holder<'_> {
        let (name, word) = (format!("{category}.words"), quote(site.entry()));
        let Some((first, words)) = self.sets.get(&name) else {
            return Holder { text: self, name: word.into(), is_set: false, joins: None };
        };
        let name = format!("@{}", quote(&name));
        let joins =
            (!words.contains(site.entry())).then(|| (Need::line(format!("{name} |= {{{word}}}")), first.as_str()));
        Holder { text: self, name, is_set: true, joins }
    }
}

/// What stands before the colon: the word, or the set of the words of its category.
pub(crate) struct Holder<'t> {
    text: &'t Text,
    name: String,
    is_set: bool,
    /// If the word is not yet in the set: the line that adds it, and a member whose rules it then has.
    pub joins: Option<(Need, &'t str)>,
}

impl Holder<'_> {
    /// As [`Text::rule`], where `write` gives what follows the colon.
    pub fn rule(&self, stretches: &[Stretch], write: impl Fn(&[String]) -> String) -> Vec<Need> {
        let front = format!("{} : ", self.name);
        self.text.lines(stretches, |parts| format!("{front}{}", write(parts))).unwrap_or_else(|line| {
            let gathers = !self.is_set && !self.text.given.contains(&line[front.len()..]);
            vec![Need::listing("", (" ", &self.name), &line[self.name.len()..], gathers)]
        })
    }
}
