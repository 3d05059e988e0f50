//! The compiled grammar, and one thread's parser: which passes a request needs, and in what order.

use super::automata::{Automata, Oversized, Sentence};
use super::bits::Recognizer;
use super::forest::{self, Attachment, structure};
use super::gold::GoldCheck;
use super::lexicon::Lexicon;
use super::values::{Evaluator, Prepared};
use crate::engine::budget::{Budget, Spent};
use crate::grammar::{Outcome, Parser, Request, Status, WordId};
use crate::intern::Names;
use crate::tree::{Analysis, Link, Node, Structure};
use crate::weight::Weight;

/// A compiled [`Lexicon`], shared by all workers.
pub(crate) struct HeadAutomata {
    /// Without weights the automata are smaller, and they give the same verdicts and counts.
    plain: Automata,
    weighted: Option<Prepared>,
}

impl HeadAutomata {
    pub fn new(lexicon: &Lexicon) -> Result<Self, Oversized> {
        let (plain, weighted) = Automata::new(lexicon, true)?;
        Ok(Self { plain, weighted: weighted.map(Prepared::new) })
    }

    /// A parser whose analyses have unlabelled arcs, and the name of its value on each word.
    pub fn parser<'g>(&'g self, names: &'g Names) -> Box<dyn Parser + 'g> {
        self.describing(move |words| structure(words, |word| names[word.value].clone(), |_| None))
    }

    /// A parser whose analyses `describe` puts in the terms of the formalism.
    pub fn describing<'g>(&'g self, describe: impl Fn(&[Attachment]) -> Structure + 'g) -> Box<dyn Parser + 'g> {
        let mut parser = HeadParser::new(self);
        crate::grammar::parser(move |words, gold, request| parser.parse(words, gold, request, &describe))
    }

    /// The start, end and value of each constituent anywhere in a sentence, as far as `max_work` steps find them.
    pub fn constituents(&self, words: &[WordId], max_work: u64) -> Vec<(usize, usize, u32)> {
        let (mut recognizer, sentence) =
            (Recognizer::default(), Sentence { automata: &self.plain, words, any_root: false });
        _ = recognizer.accepts(sentence, false, &mut Budget::new(max_work));
        recognizer.constituents()
    }
}

struct HeadParser<'g> {
    grammar: &'g HeadAutomata,
    recognizer: Recognizer<'g>,
    scorer: Option<(&'g Automata, Box<dyn Evaluator<'g> + 'g>)>,
    gold: GoldCheck,
}

impl<'g> HeadParser<'g> {
    fn new(grammar: &'g HeadAutomata) -> Self {
        let scorer = grammar.weighted.as_ref().map(|prepared| (&prepared.automata, prepared.evaluator()));
        Self { grammar, recognizer: Recognizer::default(), scorer, gold: GoldCheck::default() }
    }

    fn parse(
        &mut self,
        words: &[WordId],
        gold: Option<&[u32]>,
        request: &Request,
        describe: &dyn Fn(&[Attachment]) -> Structure,
    ) -> Outcome {
        let sentence = Sentence { automata: &self.grammar.plain, words, any_root: request.any_root };
        let (mut outcome, mut items) = (Outcome::new(Status::Limit), 0);
        // The trees have a budget of their own, so that asking for them changes no other result.
        let [mut budget, mut for_trees] = [(); 2].map(|()| Budget::new(request.max_work));
        let finished;
        if self.scorer.is_some() && !request.count && request.trees > 0 {
            // The search for the best analyses gives the verdict too.
            finished = self.list(sentence, request.trees, &mut budget, describe, &mut outcome);
            items = self.scorer.as_ref().map_or(0, |(_, scorer)| scorer.items());
            if finished.is_ok() || outcome.best.is_some() {
                conclude(outcome.best.is_some(), &mut outcome);
            }
        } else {
            let measured = self.measure(sentence, request, &mut budget, &mut outcome, &mut items);
            let is_listed = outcome.status == Status::Accepted && request.trees > 0;
            let listed = is_listed.then(|| self.list(sentence, request.trees, &mut for_trees, describe, &mut outcome));
            finished = measured.and(listed.unwrap_or(Ok(())));
        }
        if let Some(heads) = gold.filter(|_| outcome.status == Status::Accepted) {
            outcome.gold = Some(self.gold.weight(sentence, heads).is_some());
            if let Some((automata, _)) =
                self.scorer.as_ref().filter(|_| outcome.gold == Some(true) && outcome.best.is_some())
            {
                outcome.gold_weight = self.gold.weight(Sentence { automata, ..sentence }, heads);
            }
        }
        budget.report(&mut outcome, items, finished);
        if budget.was_large() || for_trees.was_large() {
            *self = Self::new(self.grammar);
        }
        outcome
    }

    /// Finds the verdict and, if they are asked for, the count, the best weight and the totals.
    fn measure(
        &mut self,
        sentence: Sentence<'_, 'g>,
        request: &Request,
        budget: &mut Budget,
        outcome: &mut Outcome,
        items: &mut u64,
    ) -> Result<(), Spent> {
        let keeps = request.count || request.trees > 0 && self.scorer.is_none();
        let verdict = self.recognizer.accepts(sentence, keeps, budget);
        *items = self.recognizer.items();
        conclude(verdict?, outcome);
        if outcome.status != Status::Accepted || !request.count {
            return Ok(());
        }
        outcome.count = Some(self.recognizer.count(sentence, budget)?);
        if let Some((automata, scorer)) = &mut self.scorer {
            let sentence = Sentence { automata, ..sentence };
            scorer.rank(sentence, 1, budget, &mut |_, weight, _| {
                outcome.best = Some(weight);
                Ok(())
            })?;
            outcome.totals = outcome.best.map(|best| scorer.totals(sentence, best, budget)).transpose()?;
        }
        Ok(())
    }

    /// Lists the `wanted` best analyses. Without weights it reads them off the chart that gave the verdict.
    fn list(
        &mut self,
        sentence: Sentence<'_, 'g>,
        wanted: usize,
        budget: &mut Budget,
        describe: &dyn Fn(&[Attachment]) -> Structure,
        outcome: &mut Outcome,
    ) -> Result<(), Spent> {
        let is_weighted = self.scorer.is_some();
        let mut found = |words: Vec<Attachment>, weight: Weight, budget: &mut Budget| {
            // The second node stands for the names that the two hold.
            budget.hold::<(Node, Link, Node)>(words.len())?;
            outcome.analyses.push(Analysis::Dependencies(describe(&words)));
            outcome.weights.extend(is_weighted.then_some(weight));
            outcome.best = outcome.weights.first().copied();
            Ok(())
        };
        match &mut self.scorer {
            Some((automata, scorer)) => scorer.rank(Sentence { automata, ..sentence }, wanted, budget, &mut found),
            None => forest::list(&self.recognizer, sentence, Weight::ONE, wanted, budget, found),
        }
    }
}

fn conclude(is_accepted: bool, outcome: &mut Outcome) {
    outcome.status = if is_accepted { Status::Accepted } else { Status::Rejected };
    (outcome.exact, outcome.long) = (true, is_accepted.then_some(0));
}
