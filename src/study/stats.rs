//! The lengths of a treebank's sentences, and how far its trees are from projective.

use super::shape::Shape;
use crate::corpus::{Corpus, Sentence};
use crate::error::Result;
use crate::grammar::DEFAULT_MAX_TOKENS;
use crate::report::{Histogram, Record, Rounded};

#[derive(Default)]
struct Counts {
    malformed: u64,
    sentences: u64,
    tokens: u64,
    longest: usize,
    lengths: Histogram,
    trees: u64,
    non_projective_arcs: usize,
    lifts: usize,
    ill_nested: u64,
    planar: u64,
    /// Well-nested, with a gap degree of at most 1.
    well_nested_gap_1: u64,
    one_endpoint_crossing: u64,
    /// Trees by their lifted words, and by their gap degree. The last entry is for that or more.
    by_lifts: [u64; 5],
    by_gaps: [u64; 4],
    most_gaps: usize,
}

impl Counts {
    fn add(&mut self, sentence: &Sentence, shape: Option<Shape>) {
        self.sentences += 1;
        if sentence.fault.is_some() {
            self.malformed += 1;
            return;
        }
        self.tokens += sentence.words.len() as u64;
        self.longest = self.longest.max(sentence.words.len());
        self.lengths.add(Rounded::of(sentence.words.len() as u64));
        if let Some(shape) = shape {
            self.trees += 1;
            self.non_projective_arcs += shape.non_projective_arcs;
            self.lifts += shape.lifts;
            self.ill_nested += u64::from(shape.ill_nested);
            self.planar += u64::from(!shape.non_planar);
            self.well_nested_gap_1 += u64::from(!shape.ill_nested && shape.gap_degree <= 1);
            self.one_endpoint_crossing += u64::from(!shape.beyond_one_endpoint);
            self.by_lifts[shape.lifts.min(4)] += 1;
            self.by_gaps[shape.gap_degree.min(3)] += 1;
            self.most_gaps = self.most_gaps.max(shape.gap_degree);
        }
    }

    fn record(&self, file: &str) -> Record {
        let ratio = |part: u64, whole: u64| (whole > 0).then(|| part as f64 / whole as f64);
        let spread = |record, name: &str, counts: &[u64]| {
            let column = |at| format!("{name}_{at}{}", if at + 1 == counts.len() { "_or_more" } else { "" });
            counts.iter().enumerate().fold(record, |record: Record, (at, count)| record.value(&column(at), count))
        };
        let crossing = self.trees - self.by_lifts[0];
        let record = Record::default()
            .text("file", file)
            .value("sentences", self.sentences)
            .value("malformed", self.malformed)
            .value("tokens", self.tokens)
            .decimal("mean_length", ratio(self.tokens, self.sentences - self.malformed))
            .optional("median_length", self.lengths.median())
            .value("max_length", self.longest)
            .value("trees", self.trees)
            .value("non_projective_trees", crossing)
            .decimal("non_projective_share", ratio(crossing, self.trees))
            .value("non_projective_arcs", self.non_projective_arcs)
            .value("lifts", self.lifts);
        spread(spread(record, "lifts", &self.by_lifts), "gap_degree", &self.by_gaps)
            .value("max_gap_degree", self.most_gaps)
            .value("ill_nested_trees", self.ill_nested)
            .value("projective_trees", self.by_lifts[0])
            .value("planar_trees", self.planar)
            .value("well_nested_gap_1_trees", self.well_nested_gap_1)
            .value("one_endpoint_crossing_trees", self.one_endpoint_crossing)
    }
}

/// A row for each file, and one for all of them if there are several.
pub(crate) fn table(corpus: &Corpus) -> Result<Vec<Record>> {
    let mut files: Vec<Counts> = corpus.inputs.iter().map(|_| Counts::default()).collect();
    let (mut all, mut at) = (Counts::default(), 0);
    corpus.for_each(|sentence| {
        at += corpus.inputs[at..].iter().position(|input| input.name == sentence.file).unwrap_or(0);
        let shape = sentence.tree().filter(|heads| heads.len() <= DEFAULT_MAX_TOKENS).map(Shape::of);
        files[at].add(sentence, shape);
        all.add(sentence, shape);
    })?;
    let rows = files.iter().zip(&corpus.inputs).map(|(counts, input)| counts.record(&input.name));
    Ok(rows.chain((files.len() > 1).then(|| all.record("total"))).collect())
}
