//! The results on one treebank, or their means over several, as words and as a table.

use super::measures::{ACCEPTED, Figure, GOLD, MEASURES, Measure, SHUFFLES, UAS};
use super::plan::{CELLS, Plan};
use super::standings::Standings;
use crate::page::{Cell, aligned};
use crate::text::{listed, percent};

/// A finding calls a grammar stricter than another only if its share of accepted shuffles is lower by this much.
const STRICTER_BY: f64 = 0.01;

#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub plan: &'a Plan<'a>,
    pub treebanks: &'a [Standings],
}

impl View<'_> {
    pub fn figure(&self, measure: &Measure, one: usize) -> Option<Figure> {
        measure.over(self.treebanks, one)
    }

    pub fn value(&self, measure: &Measure, one: usize) -> Option<f64> {
        self.figure(measure, one).map(|figure| figure.value)
    }

    pub fn name(&self, one: usize) -> &str {
        &self.plan.contenders[one].name
    }

    /// Whether any grammar was held against the corpus's trees.
    pub fn has_gold(&self) -> bool {
        self.has(&GOLD)
    }

    fn has(&self, measure: &Measure) -> bool {
        (0..self.plan.contenders.len()).any(|one| self.figure(measure, one).is_some())
    }

    /// The measure that says most: gold coverage, where there is any.
    pub fn merit(&self) -> &'static Measure {
        if self.has_gold() { &GOLD } else { &ACCEPTED }
    }

    /// The name of a file that is about these treebanks. Those of one among several lie beside its cells.
    pub fn file(&self, name: &str) -> String {
        match self.treebanks {
            [only] if self.plan.treebanks.len() > 1 => format!("{CELLS}/{}/{name}", self.plan.stem(only.treebank)),
            _ => name.into(),
        }
    }

    /// A title that says which treebanks it is about.
    pub fn title(&self, title: &str) -> String {
        match self.treebanks {
            [only]
                if self.plan.treebanks[only.treebank].name.is_empty()
                    || self.plan.treebanks.len() == 1 && !self.plan.has_ladder() =>
            {
                title.into()
            }
            [only] => format!("{title}: {}", self.plan.treebanks[only.treebank].name),
            several => format!("{title}: mean of {} treebanks", several.len()),
        }
    }

    /// How many columns hold words, the header, and a row for each contender. `heading` names the wanted measures.
    pub fn table(
        &self,
        heading: impl Fn(&Measure) -> Option<Cell>,
        keys: [&str; 2],
    ) -> (usize, Vec<Cell>, Vec<Vec<Cell>>) {
        let keys = &keys[..1 + usize::from(self.plan.has_ladder())];
        let measures = MEASURES.iter().filter(|measure| self.has(measure));
        let (measures, headings): (Vec<&Measure>, Vec<Cell>) =
            measures.filter_map(|measure| Some((measure, heading(measure)?))).unzip();
        let row = |one: usize| {
            let rung = self.plan.contenders[one].rung().map(|rung| rung.to_string()).unwrap_or_default();
            let names = [self.name(one).into(), rung.into()].into_iter().take(keys.len());
            names.chain(measures.iter().map(|measure| measure.cell(self.figure(measure, one)))).collect()
        };
        let header = keys.iter().map(|&key| key.into()).chain(headings).collect();
        (keys.len(), header, (0..self.plan.contenders.len()).map(row).collect())
    }

    /// The table for a terminal.
    pub fn lines(&self) -> Vec<String> {
        let (word_columns, header, rows) =
            self.table(|measure| measure.short.map(Cell::from), ["grammar", "generalize"]);
        let mean = (self.treebanks.len() > 1).then(|| format!("means over {} treebanks:", self.treebanks.len()));
        mean.into_iter().chain(aligned(word_columns, &[vec![header], rows].concat())).collect()
    }

    /// Which grammar covers the most, and at what price.
    pub fn finding(&self) -> String {
        let (merit, top) = (self.merit(), self.plan.on_top());
        let covered = |one: usize| self.value(merit, one).unwrap_or(-1.0);
        let best = top.iter().map(|&one| covered(one)).fold(-1.0, f64::max);
        let leaders: Vec<usize> = top.iter().copied().filter(|&one| covered(one) == best).collect();
        let deed = |one: usize, s: &str| {
            let share = percent(covered(one));
            let deed = if self.has_gold() {
                format!("find{s} {share} of the corpus’s own trees")
            } else {
                format!("accept{s} {share} of the sentences")
            };
            let shuffles = self.value(&SHUFFLES, one).filter(|_| !s.is_empty());
            deed + &shuffles
                .map_or(String::new(), |share| format!(" and accepts {} of the shuffled sentences", percent(share)))
        };
        let rung = self.plan.contenders[top[0]].rung().filter(|_| self.plan.has_ladder());
        let mut finding = match (self.treebanks.len(), rung) {
            (1, None) => String::new(),
            (1, Some(rung)) => format!("At {rung}, "),
            (several, None) => format!("On average over {several} treebanks, "),
            (several, Some(rung)) => format!("At {rung} and on average over {several} treebanks, "),
        };
        finding += &listed(&leaders.iter().map(|&one| self.name(one)).collect::<Vec<_>>());
        finding += &match (leaders.len(), top.len() > leaders.len()) {
            (1, true) => format!(" covers the most: it {}.", deed(leaders[0], "s")),
            (1, false) => format!(" {}.", deed(leaders[0], "s")),
            (_, true) => format!(" cover the most: they {}.", deed(leaders[0], "")),
            (_, false) => format!(" {}.", deed(leaders[0], "")),
        };
        let shuffles = |one: usize| self.value(&SHUFFLES, one);
        let is_stricter = |&one: &usize| {
            let with_margin = shuffles(one).map(|share| share + STRICTER_BY);
            covered(one) >= 0.0 && leaders.iter().all(|&leader| with_margin < shuffles(leader))
        };
        if let Some(next) = top.iter().copied().filter(is_stricter).max_by(|&a, &b| covered(a).total_cmp(&covered(b))) {
            finding +=
                &format!(" The best of the stricter grammars is {}, which {}.", self.name(next), deed(next, "s"));
        }
        let first = self.plan.ladder(leaders[0])[0];
        if let Some(rung) = self.plan.contenders[first].rung().filter(|_| first != leaders[0] && covered(first) >= 0.0)
        {
            finding += &format!(" At {rung}, {} {}.", self.name(first), deed(first, "s"));
        }
        let scores =
            top.iter().filter_map(|&one| Some(format!("{} under {}", percent(self.value(&UAS, one)?), self.name(one))));
        let scores: Vec<String> = scores.collect();
        if !scores.is_empty() {
            finding += &format!(" The share of words that the best trees give the right head is {}.", listed(&scores));
        }
        finding
    }
}
