//! A `dg` grammar as its file states it.

use crate::engine::automaton::{Dfa, Explosion, Nfa};
use crate::engine::heads::{HeadAutomata, Lexicon, Reading};
use crate::grammar::{Productions, Symbol, Vocabulary, WordId};
use crate::notation::{
    Diagnostic, Directives, Mentions, Pattern, PatternReader, Positions, Span, Usage, Weights, start_line,
};
use crate::weight::Weight;

#[derive(Default)]
pub(super) struct Rules {
    pub directives: Directives,
    pub vocabulary: Vocabulary,
    pub categories: Mentions,
    pub starts: Vec<u32>,
    /// Of the roots, and of each word in each of its categories.
    pub weights: Weights,
    pub patterns: PatternReader<u32>,
    /// Distinct as written. Their patterns may still overlap.
    pub by_category: Vec<Vec<Rule>>,
    /// For each word, its categories, and for each category, its words.
    pub lexicon: Vec<Vec<u32>>,
    pub words: Vec<Vec<WordId>>,
    /// For each category, the first line that gives it words.
    pub entries: Vec<Option<Span>>,
    pub repeated_rules: Vec<Span>,
    pub repeated_words: Vec<Span>,
}

#[derive(Clone)]
pub(super) struct Rule {
    pub pattern: Pattern<u32>,
    pub weight: Weight,
    pub span: Span,
}

impl Rule {
    /// Its pattern with its own weight in it.
    pub fn whole(&self) -> Pattern<u32> {
        self.pattern.clone().weighted(self.weight)
    }
}

/// The words of one category, by their weight.
pub(super) type Words<'g> = Vec<(Weight, Vec<&'g str>)>;

impl Rules {
    pub fn compile(&self) -> Result<HeadAutomata, Diagnostic> {
        let roots = self.starts.iter().map(|&root| (root, self.weights.root(root)));
        let mut lexicon = Lexicon::new(self.categories.len(), roots, self.weights.is_given);
        lexicon.frames.extend(self.by_category.iter().map(|rules| rules.iter().map(Rule::whole).collect()));
        for (word, categories) in self.lexicon.iter().enumerate() {
            let reading = |&value| Reading { value, frame: value, weight: self.weights.entry(word, value) };
            lexicon.words.push(categories.iter().map(reading).collect());
        }
        HeadAutomata::new(&lexicon).map_err(|large| self.too_large(large.frame, large.explosion))
    }

    /// The error for the automaton of a category.
    fn too_large(&self, category: usize, explosion: Explosion) -> Diagnostic {
        explosion.diagnostic(|rule| self.by_category[category][rule].span)
    }

    /// The minimal automaton that reads a category's rules from left to right. It starts in state 0.
    pub fn automaton(&self, category: usize) -> Result<Dfa, Diagnostic> {
        let (rules, mut nfa) = (&self.by_category[category], Nfa::default());
        let starts = (0..).zip(rules).map(|(number, rule)| nfa.add_pattern(&rule.whole(), number, 0)).collect();
        let dfa = nfa.determinise(&[starts]).map_err(|large| self.too_large(category, large))?;
        Ok(dfa.minimise())
    }

    /// The categories that have both words and rules, each with those.
    pub fn usable(&self) -> impl Iterator<Item = (u32, Words<'_>, &[Rule])> {
        let all = (0..).zip(self.words.iter().zip(&self.by_category));
        all.filter(|(_, (words, rules))| !words.is_empty() && !rules.is_empty()).map(|(category, (words, rules))| {
            (
                category,
                self.weights.group(words.iter().map(|&word| (word.index(), self.vocabulary.word(word))), category),
                &rules[..],
            )
        })
    }

    pub fn header(&self) -> String {
        let roots = self.starts.iter().map(|&start| (self.categories[start].as_str(), self.weights.root(start)));
        start_line(roots) + &self.directives.write()
    }

    pub fn warnings(&self) -> Vec<Diagnostic> {
        let (mut usage, mut warnings) = (Usage::new(&self.categories, &self.starts), self.patterns.warnings());
        for (category, (rules, entry)) in (0..).zip(self.by_category.iter().zip(&self.entries)) {
            let name = &self.categories[category];
            match (rules.first(), entry) {
                (Some(rule), None) => {
                    let warning = Diagnostic::new(rule.span, format!("category `{name}` has no words"));
                    let worded =
                        self.categories.iter().zip(&self.entries).filter_map(|(name, entry)| entry.map(|_| name));
                    warnings.push(warning.suggesting(name, worded));
                }
                (None, Some(span)) => {
                    let warning =
                        Diagnostic::new(*span, format!("category `{name}` has no rule, so its words head nothing"));
                    let ruled = self
                        .categories
                        .iter()
                        .zip(&self.by_category)
                        .filter_map(|(name, rules)| rules.first().map(|_| name));
                    warnings
                        .push(warning.with_help(format!("`{name}(#)` lets them stand alone")).suggesting(name, ruled));
                    usage.rule(category, *span, Pattern::Head);
                }
                _ => {}
            }
            rules.iter().for_each(|rule| usage.rule(category, rule.span, rule.pattern.clone()));
        }
        warnings.extend(usage.warnings("category"));
        warnings
            .extend(Usage::repeats(&self.repeated_rules, "rule").chain(Usage::repeats(&self.repeated_words, "word")));
        warnings
    }

    /// Each category has a nonterminal for its subtrees and one for its words, and each symbol of a rule one for the rest.
    pub fn productions(&self) -> Productions {
        let categories = self.categories.len() as u32;
        let mut grammar = Productions {
            nonterminals: 2 * categories as usize,
            starts: self.starts.clone(),
            ..Productions::default()
        };
        for (category, (words, rules)) in (0..).zip(self.words.iter().zip(&self.by_category)) {
            grammar.rules.extend(words.iter().map(|&word| (categories + category, vec![Symbol::Word(word)])));
            let symbol = |label: Option<&u32>| Symbol::Nonterminal(label.map_or(categories + category, |&label| label));
            for Rule { pattern, .. } in rules {
                if let Some(path) = pattern.only_path() {
                    grammar.rules.push((category, path.into_iter().map(symbol).collect()));
                    continue;
                }
                let (positions, first) = (Positions::new(pattern), grammar.nonterminals as u32);
                grammar.nonterminals += positions.labels.len();
                grammar.rules.push((category, vec![Symbol::Nonterminal(first)]));
                for (state, (follow, &is_final)) in (first..).zip(positions.follow.iter().zip(&positions.is_final)) {
                    let step = |&next: &u32| {
                        vec![symbol(positions.labels[next as usize].as_ref()), Symbol::Nonterminal(first + next)]
                    };
                    grammar
                        .rules
                        .extend(follow.iter().map(step).chain(is_final.then(Vec::new)).map(|right| (state, right)));
                }
            }
        }
        grammar
    }
}
