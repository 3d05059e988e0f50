//! `gdg`: every projective tree over every choice of categories, and every choice of syntactic governors.

use std::collections::BTreeSet;

use valency::LinkKind;

use super::pattern::{Pattern, definitions};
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
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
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
                    if self.is_ordered(category, &string) {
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

    fn is_ordered(&self, head: &Category, string: &[Option<&Category>]) -> bool {
        let fits = |test: &Option<Category>, word: &Option<&Category>| match (test, word) {
            (Some(test), Some(word)) => test.admits(word),
            (test, word) => test.is_none() && word.is_none(),
        };
        let mut rules = self.orders.iter().filter(|(test, _)| test.admits(head)).peekable();
        if rules.peek().is_none() { string.len() == 1 } else { rules.any(|(_, order)| order.matches(string, &fits)) }
    }

    fn is_governed(&self, head: &Category, dependents: &[&Category]) -> bool {
        let mut rules = self.subcats.iter().filter(|(test, _)| test.admits(head)).peekable();
        if rules.peek().is_none() {
            return self.fills(head, &[], dependents);
        }
        rules.any(|(_, arguments)| self.fills(head, arguments, dependents))
    }

    fn fills(&self, head: &Category, arguments: &[Category], dependents: &[&Category]) -> bool {
        let Some((first, rest)) = arguments.split_first() else {
            return dependents.iter().all(|word| self.modifiers.iter().any(|(h, d)| h.admits(head) && d.admits(word)));
        };
        let without = |at: usize| [&dependents[..at], &dependents[at + 1..]].concat();
        (0..dependents.len()).any(|at| first.admits(dependents[at]) && self.fills(head, rest, &without(at)))
    }

    fn may_lift(&self, words: &[Word], word: usize, from: usize) -> bool {
        let above: Vec<usize> = std::iter::successors(words[from].1, |&at| words[at].1).collect();
        let Some(top) = above.iter().position(|&at| Some(at) == words[word].1) else { return false };
        let between: Vec<&Category> = above[..top].iter().map(|&at| words[at].0).collect();
        self.lifts.iter().any(|rule| {
            rule.word.admits(words[word].0)
                && rule.from.admits(words[from].0)
                && rule.to.admits(words[above[top]].0)
                && rule.via.as_ref().map_or(top == 0, |via| via.matches(&between, &|test, word| test.admits(word)))
        })
    }
}

impl Model for Gdg {
    const FORMALISM: &str = "gdg";
    const HAS_CATEGORIES: bool = true;

    fn words(&self) -> usize {
        self.lexicon.len()
    }

    fn text(&self) -> String {
        let list = |tests: &[Category], comma| tests.iter().map(Category::text).collect::<Vec<_>>().join(comma);
        let mut lines = vec![format!("%start {}", list(&self.starts, " "))];
        for (word, categories) in WORDS.iter().zip(&self.lexicon) {
            lines.extend(categories.iter().map(|category| format!("{}: {word}", category.text())));
        }
        lines.extend(
            self.subcats.iter().map(|(head, tests)| format!("subcat {} -> {}", head.text(), list(tests, ", "))),
        );
        lines.extend(self.modifiers.iter().map(|(head, test)| format!("modify {} -> {}", head.text(), test.text())));
        for (head, order) in &self.orders {
            lines.push(format!(
                "order {} {}",
                head.text(),
                order.text(&|t| t.as_ref().map_or("#".into(), Category::text))
            ));
        }
        for Lift { word, from, via, to } in &self.lifts {
            let via = via.as_ref().map_or(String::new(), |via| format!(" via ({})", via.text(&Category::text)));
            lines.push(format!("lift {} from {}{via} to {}", word.text(), from.text(), to.text()));
        }
        lines.push(definitions(self.orders.iter().map(|rule| &rule.1), |t| {
            t.as_ref().map_or("#".into(), Category::text)
        }));
        lines.push(definitions(self.lifts.iter().flat_map(|lift| &lift.via), Category::text));
        lines.join("\n")
    }

    fn analyses(&self, sentence: &[usize]) -> Option<Vec<Found>> {
        let whole = |&word: &usize| self.lexicon[word].iter().flat_map(Category::alternatives).collect();
        let categories: Vec<BTreeSet<Category>> = sentence.iter().map(whole).collect();
        let places = || 0..sentence.len();
        let (mut found, mut work) = (Vec::new(), 0);
        for (root, words) in self.linear_trees(&categories)? {
            if !self.starts.iter().any(|start| start.admits(words[root].0)) {
                continue;
            }
            let governors = |word| {
                places().filter(|&from| self.may_lift(&words, word, from)).map(Some).chain([words[word].1]).collect()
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
                if !is_tree(&heads) || !places().all(|head| self.is_governed(words[head].0, &dependents(head))) {
                    continue;
                }
                let (mut arcs, mut long) = (Vec::new(), 0);
                for word in places().filter(|&word| word != root) {
                    let (linear, syntactic) = (words[word].1.unwrap(), syntactic[word].unwrap());
                    if linear == syntactic {
                        arcs.push(Arc::new(LinkKind::Local, linear, word, None));
                    } else {
                        arcs.push(Arc::new(LinkKind::Linear, linear, word, None));
                        arcs.push(Arc::new(LinkKind::Long, syntactic, word, None));
                        long += 1;
                    }
                }
                arcs.sort();
                let categories = words.iter().map(|(category, _)| category.text()).collect();
                found.push(Found { long, shape: Shape { root, categories, arcs, traces: Vec::new() } });
            }
        }
        Some(found)
    }
}
