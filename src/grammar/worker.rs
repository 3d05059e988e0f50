//! From tokens to an outcome: the steps that are the same for every formalism.

use super::{Count, CountLong, Engine, Grammar, Mode, Options, Outcome, Parser, Piece, Request, Status, WordId};
use crate::notation::Diagnostic;
use crate::tree::Analysis;

/// A parser and its settings, for one thread.
pub(crate) struct Worker<'g> {
    grammar: &'g dyn Grammar,
    parser: Box<dyn Parser + 'g>,
    engine: Engine,
    /// Whether each sentence needs a grammar and a parser of its own: see [`Grammar::is_open`].
    is_open: bool,
    request: Request,
    max_tokens: usize,
    compares_gold: bool,
    words: Vec<WordId>,
}

/// Whether the analyses of `grammar` are dependency structures, with or without [`Options::derivations`].
pub(crate) fn gives_arcs(grammar: &dyn Grammar, derivations: bool) -> bool {
    grammar.has_arcs() && !(derivations && grammar.has_derivations())
}

impl<'g> Worker<'g> {
    pub fn new(grammar: &'g dyn Grammar, options: &Options) -> Result<Self, Diagnostic> {
        let fast = options.engine == Engine::Fast;
        let request = Request {
            count: options.counts(),
            count_long: match options.count_long {
                None => grammar.directives().count_long,
                Some(CountLong::AtMost(bound)) => Some(bound),
                Some(CountLong::All) => None,
            },
            max_work: (options.max_work).unwrap_or_else(|| grammar.default_work(options.engine)),
            trees: options.trees.max(usize::from(options.mode == Mode::Best)),
            derivations: options.derivations,
            any_root: false,
            path: options.path,
            keeps_to_bound: options.keeps_to_bound,
        };
        let mut parser = grammar.parser(options.engine)?;
        parser.prepare(&request);
        Ok(Self {
            grammar,
            parser,
            engine: options.engine,
            is_open: grammar.is_open(),
            request,
            max_tokens: options.max_tokens,
            // Looking for the corpus's tree can cost more than finding the best one.
            compares_gold: fast && gives_arcs(grammar, options.derivations) && options.mode != Mode::Best,
            words: Vec::new(),
        })
    }

    /// Parses a sentence. `gold`, if given, must be a valid tree over its tokens.
    pub fn parse<'t>(&mut self, tokens: impl ExactSizeIterator<Item = &'t str>, gold: Option<&[u32]>) -> Outcome {
        if tokens.len() > self.max_tokens {
            return self.too_long();
        } else if self.is_open {
            return self.parse_open(&Vec::from_iter(tokens), gold);
        }
        self.parse_listed(tokens, gold)
    }

    fn parse_open(&mut self, tokens: &[&str], gold: Option<&[u32]>) -> Outcome {
        if self.look_up(tokens.iter().copied()).is_some() {
            return self.parse_listed(tokens.iter().copied(), gold);
        }
        let outcome = self.with_own(tokens, |own| own.parse_listed(tokens.iter().copied(), gold));
        outcome.unwrap_or_else(|fault| Outcome { detail: Some(fault.message), ..Outcome::new(Status::Limit) })
    }

    /// Runs `work` with a worker like this one, for the grammar whose lexicon is `tokens`.
    fn with_own<T>(&self, tokens: &[&str], work: impl FnOnce(&mut Worker) -> T) -> Result<T, Diagnostic> {
        let own = self.grammar.for_tokens(tokens)?;
        let grammar = own.as_deref().unwrap_or(self.grammar);
        let parser = grammar.parser(self.engine)?;
        Ok(work(&mut Worker { grammar, parser, is_open: false, words: Vec::new(), ..*self }))
    }

    fn parse_listed<'t>(&mut self, tokens: impl Iterator<Item = &'t str>, gold: Option<&[u32]>) -> Outcome {
        let gold = gold.filter(|_| self.compares_gold);
        let mut outcome = match self.look_up(tokens) {
            Some(unknown) => Outcome { detail: Some(unknown.to_owned()), ..Outcome::new(Status::UnknownWord) },
            None if self.words.is_empty() && !self.grammar.has_empty_rules() => Outcome::new(Status::Rejected),
            None => self.parser.parse(&self.words, gold, &self.request),
        };
        if matches!(outcome.status, Status::Rejected | Status::UnknownWord) {
            outcome.count = self.request.count.then_some(Count::ZERO);
            outcome.gold = gold.map(|_| false);
        }
        // A count finds out whether the bound left an analysis out. The search for the best one alone does not.
        if outcome.best.is_some() && !self.request.count && self.request.count_long.is_some() {
            outcome.exact &= !self.grammar.has_long_arcs();
        }
        if outcome.over_budget {
            outcome.exact = false;
            let budget = self.request.max_work;
            let cause = || format!("more steps than --max-work {budget}");
            outcome.detail.get_or_insert_with(cause);
        }
        outcome
    }

    /// Parses a sentence of one word or more, each of which may be any word of the grammar.
    pub fn parse_wildcards(&mut self, length: usize) -> Outcome {
        if length > self.max_tokens {
            return self.too_long();
        }
        self.parser.parse(&vec![WordId::ANY; length], None, &self.request)
    }

    pub fn grammar(&self) -> &'g dyn Grammar {
        self.grammar
    }

    /// Whether its analyses are dependency structures.
    pub fn gives_arcs(&self) -> bool {
        gives_arcs(self.grammar, self.request.derivations)
    }

    /// How many of `tokens` come before the first unknown one, and the finished constituents over those.
    pub fn pieces(&mut self, tokens: &[&str]) -> (usize, Vec<Piece>) {
        self.look_up(tokens.iter().copied().take(self.max_tokens));
        if self.is_open {
            let known = &tokens[..self.words.len()];
            return self.with_own(known, |own| own.pieces(known)).unwrap_or((known.len(), Vec::new()));
        }
        let max_work = self.request.max_work.min(self.grammar.default_work(Engine::Fast) / 10);
        (self.words.len(), if self.words.is_empty() { Vec::new() } else { self.grammar.pieces(&self.words, max_work) })
    }

    /// The best analysis of part of a sentence, with a root of any category.
    pub fn best_piece(&mut self, tokens: &[&str]) -> Option<Analysis> {
        let piece = Request { count: false, trees: 1, any_root: true, ..self.request };
        let request = std::mem::replace(&mut self.request, piece);
        let mut outcome = self.parse(tokens.iter().copied(), None);
        self.request = request;
        outcome.analyses.pop()
    }

    fn too_long(&self) -> Outcome {
        Outcome { detail: Some(format!("longer than --max-tokens {}", self.max_tokens)), ..Outcome::new(Status::Limit) }
    }

    /// Fills `self.words`, or gives the first token that the grammar lacks.
    fn look_up<'t>(&mut self, tokens: impl Iterator<Item = &'t str>) -> Option<&'t str> {
        let (vocabulary, column) = (self.grammar.vocabulary(), self.grammar.directives().token);
        self.words.clear();
        for token in tokens {
            match vocabulary.find_as(token, column) {
                Some(word) => self.words.push(word),
                None => return Some(token),
            }
        }
        None
    }
}
