//! A sentence's one tree, and its text in `best.conllu` or `best.txt`.

use super::pieces::{self, Part};
use crate::corpus::{Sentence, Word};
use crate::grammar::{Outcome, Status, Worker};
use crate::relation::RelationPart;
use crate::report::conllu::{self, Annotation, Attribute, Dependency};
use crate::report::{weight_comment, write_phrase};
use crate::text::counted;
use crate::tree::{Analysis, Phrase, join_roots, universal};

/// The root of a phrase tree that was joined from pieces.
const JOINED: &str = "PIECES";

pub(crate) struct BestTree {
    shape: Shape,
    comments: Vec<Attribute>,
}

enum Shape {
    /// Each has its HEAD, and its DEPREL as its label.
    Words(Vec<Dependency>),
    Phrase(Phrase),
}

impl BestTree {
    /// `outcome` is what `worker` found for the `tokens` of `sentence`, when asked for one tree or more.
    pub fn new(worker: &mut Worker, sentence: &Sentence, tokens: &[&str], outcome: &Outcome) -> Self {
        let (parts, remark) = match outcome.analyses.first() {
            Some(best) => (vec![(0..tokens.len(), Some(best.clone()))], "best".into()),
            None if tokens.is_empty() => (Vec::new(), format!("none ({}), and no words", outcome.status)),
            None => {
                let why = if outcome.status == Status::Accepted { Status::Limit } else { outcome.status };
                let parts = pieces::largest(worker, tokens, why);
                let remark = format!("none ({why}); joined from {}", counted(parts.len() as u64, "piece"));
                (parts, remark)
            }
        };
        let grammar = worker.grammar();
        let shape = match outcome.analyses.first() {
            _ if worker.gives_arcs() => Shape::Words(words(&parts, sentence, grammar.directives().deprel)),
            Some(Analysis::Phrase(best)) => Shape::Phrase(best.clone()),
            _ => Shape::Phrase(Phrase::Branch(JOINED.into(), parts.iter().map(phrase).collect())),
        };
        Self { shape, comments: [("analysis", remark)].into_iter().chain(weight_comment(outcome, 0)).collect() }
    }

    /// The HEAD and DEPREL of each word; none for a phrase tree.
    pub(super) fn words(&self) -> &[Dependency] {
        if let Shape::Words(words) = &self.shape { words } else { &[] }
    }

    pub fn write(self, out: &mut String, sentence: &Sentence, tokens: &[&str]) {
        let id = if sentence.id.is_empty() { conllu::sentence_id(sentence) } else { sentence.id.into() };
        let words = match self.shape {
            Shape::Phrase(phrase) => return write_phrase(out, &id, &self.comments, &phrase, tokens),
            Shape::Words(words) => words,
        };
        let annotation = Annotation { id, comments: self.comments, words, has_relations: true, ..Default::default() };
        if tokens.is_empty() {
            // CoNLL-U has no sentence without a word, so `_` stands in for what could not be read.
            let mut stand_in = Sentence::given(vec![Word::new("_")]);
            stand_in.id = "";
            conllu::write(out, &stand_in, &Annotation { words: vec![Dependency::default()], ..annotation });
        } else {
            conllu::write(out, sentence, &annotation);
        }
    }
}

/// One dependency tree, in which the roots of the other parts depend on that of the largest.
fn words(parts: &[Part], sentence: &Sentence, part: Option<RelationPart>) -> Vec<Dependency> {
    let mut words = Vec::new();
    for (span, analysis) in parts {
        let Some(Analysis::Dependencies(structure)) = analysis else {
            words.push(Dependency::default());
            continue;
        };
        let labelled = part.map(|part| part.label(structure));
        for Dependency { head, label, category, .. } in
            conllu::of_structure(labelled.as_ref().unwrap_or(structure)).words
        {
            // No arc labels a root. A `dsg` may have it under a partial rule, such as `VERB+root.right`.
            let own = part.filter(|_| head == 0).and_then(|part| part.of(&category).split('.').next());
            let (head, label) = (if head == 0 { 0 } else { span.start + head }, label.or(own.map(String::from)));
            words.push(Dependency { head, label, category, ..Dependency::default() });
        }
    }
    let mut heads: Vec<u32> = words.iter().map(|word| word.head as u32).collect();
    join_roots(&mut heads, |word| !words[word].category.is_empty());

    // A corpus in Universal Dependencies stays valid. Any other gets the grammar's own relations.
    let is_universal = |relation: &str| universal::is_relation(relation.split(':').next().unwrap_or(relation));
    let mut given = sentence.words.iter().map(|word| word.relation).filter(|&relation| relation != "_").peekable();
    let keeps_all = if given.peek().is_some() { !given.all(is_universal) } else { part.is_some() };
    for (word, head) in words.iter_mut().zip(heads) {
        let fits = |label: &String| match label.split(':').next() {
            Some("root") => head == 0,
            _ => keeps_all || head > 0 && is_universal(label),
        };
        (word.head, word.label) = (head as usize, word.label.take().filter(fits));
    }
    words
}

/// A part's tree, with its words numbered as in the whole sentence.
fn phrase((span, analysis): &Part) -> Phrase {
    fn moved(phrase: &Phrase, start: usize) -> Phrase {
        match phrase {
            Phrase::Word(word) => Phrase::Word(start + word),
            Phrase::Branch(label, parts) => {
                Phrase::Branch(label.clone(), parts.iter().map(|part| moved(part, start)).collect())
            }
        }
    }
    if let Some(Analysis::Phrase(phrase)) = analysis { moved(phrase, span.start) } else { Phrase::Word(span.start) }
}
