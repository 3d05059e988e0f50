//! `gdg`: every projective tree over every choice of categories, and every choice of syntactic governors.

use std::collections::BTreeSet;

use valency::LinkKind;

use super::pattern::{Pattern, definitions};
use super::weights::{Power, Weights, times};
use super::{Arc, Found, Model, Shape, TOO_MANY, WORDS, is_tree, product};

pub struct Gdg {
    pub starts: Vec<Category>,
    pub lexicon: Vec<Vec<Category>>,
    pub subcats: Vec<(Category, Vec<Category>)>,
    pub modifiers: Vec<(Category, Category)>,
    /// `None` is the head's place.
    pub orders: Vec<(Category, Pattern<Option<Category>>)>,
    pub lifts: Vec<Lift>,
}

pub struct Lift {
    pub word: Category,
    pub from: Category,
    pub via: Option<Pattern<Category>>,
    pub to: Category,
}

/// Features are sorted, and each has one value or more.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Category {
    pub name: &'static str,
    pub features: Vec<(&'static str, Vec<&'static str>)>,
}

impl Category {
    fn text(&self) -> String {
        let features: Vec<String> =
            self.features.iter().map(|(f, values)| format!("{f}={}", values.join("|"))).collect();
        if features.is_empty() { self.name.into() } else { format!("{}[{}]", self.name, features.join(", ")) }
    }

    fn alternatives(&self) -> Vec<Self> {
        let single = self.features.iter().map(|(f, values)| values.iter().map(|&value| (*f, vec![value])).collect());
        let single: Vec<Vec<_>> = single.collect();
        product(&single).into_iter().map(|features| Self { name: self.name, features }).collect()
    }

    fn admits(&self, whole: &Self) -> bool {
        let holds = |(feature, values): &(&str, Vec<&str>)| {
            whole.features.iter().any(|(own, value)| own == feature && values.contains(&value[0]))
        };
        self.name == whole.name && self.features.iter().all(holds)
    }
}

/// A word's category and its linear governor, which the root of a subtree does not have yet.
type Word<'a> = (&'a Category, Option<usize>);

/// Subtrees side by side: their roots, and all their words.
type Row<'a> = (Vec<usize>, Vec<Word<'a>>);

impl Gdg {
    /// For each span, the projective trees over it that keep to the `order` rules. Gives those over the sentence.
    fn linear_trees<'a>(&self, categories: &'a [BTreeSet<Category>]) -> Option<Vec<(usize, Vec<Word<'a>>)>> {
        let length = categories.len();
        let mut trees = vec![vec![Vec::new(); length + 1]; length + 1];
        let mut rows: Vec<Vec<Vec<Row>>> = vec![vec![Vec::new(); length + 1]; length + 1];
        (0..=length).for_each(|at| rows[at][at].push(Row::default()));
        let mut work = 0;
        for (start, end) in (1..=length).flat_map(|width| (0..=length - width).map(move |start| (start, start + width)))
        {
            for (head, category) in (start..end).flat_map(|head| categories[head].iter().map(move |c| (head, c))) {
                for (left, right) in
                    rows[start][head].iter().flat_map(|l| rows[head + 1][end].iter().map(move |r| (l, r)))
                {
                    let mut words = [&left.1[..], &[(category, None)], &right.1].concat();
                    let order = [&left.0[..], &[head], &right.0].concat();
                    let string: Vec<_> = order.iter().map(|&at| (at != head).then_some(words[at - start].0)).collect();
                    if self.order(category, &string, Weights::NONE).is_some() {
                        left.0.iter().chain(&right.0).for_each(|&dependent| words[dependent - start].1 = Some(head));
                        trees[start][end].push((head, words));
                    }
                    work += 1;
                    if work > TOO_MANY {
                        return None;
                    }
                }
            }
            if end - start < length {
                let mut row = Vec::new();
                for split in start + 1..=end {
                    for (root, words) in &trees[start][split] {
                        let join = |rest: &Row<'a>| ([&[*root], &rest.0[..]].concat(), [&words[..], &rest.1].concat());
                        row.extend(rows[split][end].iter().map(join));
                    }
                }
                rows[start][end] = row;
            }
        }
        Some(std::mem::take(&mut trees[0][length]))
    }

    /// This and the next three give the greatest weight with which the rules allow something, if they do.
    fn order(&self, head: &Category, string: &[Option<&Category>], weights: Weights) -> Option<Power> {
        let fits = |test: &Option<Category>, word: &Option<&Category>| match (test, word) {
            (Some(test), Some(word)) => test.admits(word),
            (test, word) => test.is_none() && word.is_none(),
        };
        let mut rules = self.orders.iter().enumerate().filter(|(_, (test, _))| test.admits(head)).peekable();
        if rules.peek().is_none() {
            return (string.len() == 1).then_some(0);
        }
        rules.filter_map(|(at, (_, order))| Some(order.best(string, &fits, weights)? + weights.of(("order", at)))).max()
    }

    fn govern(&self, head: &Category, dependents: &[&Category], weights: Weights) -> Option<Power> {
        let mut rules = self.subcats.iter().enumerate().filter(|(_, (test, _))| test.admits(head)).peekable();
        if rules.peek().is_none() {
            return self.fill(head, &[], dependents, weights);
        }
        rules
            .filter_map(|(at, rule)| Some(self.fill(head, &rule.1, dependents, weights)? + weights.of(("subcat", at))))
            .max()
    }

    fn fill(
        &self,
        head: &Category,
        arguments: &[Category],
        dependents: &[&Category],
        weights: Weights,
    ) -> Option<Power> {
        let Some((first, rest)) = arguments.split_first() else {
            let modify = |word: &&Category| {
                let rules = self.modifiers.iter().enumerate().filter(|(_, (h, d))| h.admits(head) && d.admits(word));
                rules.map(|(at, _)| weights.of(("modify", at))).max()
            };
            return dependents.iter().map(modify).sum();
        };
        let without = |at: usize| [&dependents[..at], &dependents[at + 1..]].concat();
        let fillers = (0..dependents.len()).filter(|&at| first.admits(dependents[at]));
        fillers.filter_map(|at| self.fill(head, rest, &without(at), weights)).max()
    }

    fn lift(&self, words: &[Word], word: usize, from: usize, weights: Weights) -> Option<Power> {
        let above: Vec<usize> = std::iter::successors(words[from].1, |&at| words[at].1).collect();
        let top = above.iter().position(|&at| Some(at) == words[word].1)?;
        let between: Vec<&Category> = above[..top].iter().map(|&at| words[at].0).collect();
        let rules = self.lifts.iter().enumerate().filter(|(_, rule)| {
            rule.word.admits(words[word].0) && rule.from.admits(words[from].0) && rule.to.admits(words[above[top]].0)
        });
        let path = |via: &Pattern<Category>| via.best(&between, &|test, word| test.admits(word), weights);
        let weigh = |(at, rule): (usize, &Lift)| {
            Some(rule.via.as_ref().map_or((top == 0).then_some(0), path)? + weights.of(("lift", at)))
        };
        rules.filter_map(weigh).max()
    }

    /// What the root, the lexicon and the order rules contribute to a linear tree, if its root may be one.
    fn linear_weight(&self, sentence: &[usize], root: usize, words: &[Word], weights: Weights) -> Option<Power> {
        let starts = self.starts.iter().filter(|start| start.admits(words[root].0));
        let mut weight = starts.map(|start| weights.root(start)).max();
        for (head, (&word, &(category, _))) in sentence.iter().zip(words).enumerate() {
            let entries =
                self.lexicon[word].iter().enumerate().filter(|(_, entry)| entry.alternatives().contains(category));
            let own = (0..words.len()).filter(|&at| at == head || words[at].1 == Some(head));
            let string: Vec<_> = own.map(|at| (at != head).then_some(words[at].0)).collect();
            let entry = entries.map(|(at, _)| weights.of((word, at))).max();
            weight = times(weight, times(entry, self.order(category, &string, weights)));
        }
        weight
    }
}

impl Model for Gdg {
    const FORMALISM: &str = "gdg";
    const HAS_CATEGORIES: bool = true;

    fn words(&self) -> usize {
        self.lexicon.len()
    }

    fn weighted_text(&self, weights: Weights) -> String {
        let symbol = |test: &Option<Category>| test.as_ref().map_or("#".into(), Category::text);
        let mut lines = vec![weights.start(&self.starts, |test| test.text())];
        for (word, categories) in self.lexicon.iter().enumerate() {
            let entry = |(at, category): (usize, &Category)| {
                format!("{}: {}{}", category.text(), WORDS[word], weights.after((word, at)))
            };
            lines.extend(categories.iter().enumerate().map(entry));
        }
        for (at, (head, tests)) in self.subcats.iter().enumerate() {
            let tests = tests.iter().map(Category::text).collect::<Vec<_>>().join(", ");
            lines.push(format!("subcat {} -> {tests}{}", head.text(), weights.after(("subcat", at))));
        }
        for (at, (head, test)) in self.modifiers.iter().enumerate() {
            lines.push(format!("modify {} -> {}{}", head.text(), test.text(), weights.after(("modify", at))));
        }
        for (at, (head, order)) in self.orders.iter().enumerate() {
            lines.push(format!(
                "order {} {}{}",
                head.text(),
                order.rule_text(&symbol, weights),
                weights.after(("order", at))
            ));
        }
        for (at, Lift { word, from, via, to }) in self.lifts.iter().enumerate() {
            let via =
                via.as_ref().map_or(String::new(), |via| format!(" via ({})", via.text(&Category::text, weights)));
            lines.push(format!(
                "lift {} from {}{via} to {}{}",
                word.text(),
                from.text(),
                to.text(),
                weights.after(("lift", at))
            ));
        }
        lines.push(definitions(self.orders.iter().map(|rule| &rule.1), symbol, weights));
        lines.push(definitions(self.lifts.iter().flat_map(|lift| &lift.via), Category::text, weights));
        lines.join("\n")
    }

    fn weighted_analyses(&self, sentence: &[usize], weights: Weights) -> Option<Vec<Found>> {
        let whole = |&word: &usize| self.lexicon[word].iter().flat_map(Category::alternatives).collect();
        let categories: Vec<BTreeSet<Category>> = sentence.iter().map(whole).collect();
        let places = || 0..sentence.len();
        let (mut found, mut work) = (Vec::new(), 0);
        for (root, words) in self.linear_trees(&categories)? {
            let Some(linear_weight) = self.linear_weight(sentence, root, &words, weights) else { continue };
            let governors = |word| {
                places()
                    .filter(|&from| self.lift(&words, word, from, Weights::NONE).is_some())
                    .map(Some)
                    .chain([words[word].1])
                    .collect()
            };
            let choices: Vec<Vec<Option<usize>>> = places().map(governors).collect();
            work += choices.iter().map(Vec::len).product::<usize>();
            if work > TOO_MANY {
                return None;
            }
            for syntactic in product::<Option<usize>>(&choices) {
                let heads: Vec<u32> = syntactic.iter().map(|head| head.map_or(0, |at| at as u32 + 1)).collect();
                let dependents =
                    |head| places().filter(|&at| syntactic[at] == Some(head)).map(|at| words[at].0).collect::<Vec<_>>();
                let governed = places().map(|head| self.govern(words[head].0, &dependents(head), weights));
                let Some(Some(governed)) = is_tree(&heads).then(|| governed.sum::<Option<Power>>()) else { continue };
                let (mut arcs, mut long, mut weight) = (Vec::new(), 0, linear_weight + governed);
                for word in places().filter(|&word| word != root) {
                    let (linear, syntactic) = (words[word].1.unwrap(), syntactic[word].unwrap());
                    if linear == syntactic {
                        arcs.push(Arc::new(LinkKind::Local, linear, word, None));
                    } else {
                        arcs.push(Arc::new(LinkKind::Linear, linear, word, None));
                        arcs.push(Arc::new(LinkKind::Long, syntactic, word, None));
                        long += 1;
                        weight += self.lift(&words, word, syntactic, weights).unwrap();
                    }
                }
                arcs.sort();
                let categories = words.iter().map(|(category, _)| category.text()).collect();
                found.push(Found { long, weight, shape: Shape { root, categories, arcs, traces: Vec::new() } });
            }
        }
        Some(found)
    }
}
