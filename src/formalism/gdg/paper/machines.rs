//! The rule-FSMs of section 3: one for each category and each of its LP rules.
//!
//! A state is a place in the LP rule, and the arguments of an s-rule that have been read so far. States are made as a
//! sentence needs them, since a long s-rule has too many subsets to list.

use super::places::Places;
use crate::formalism::gdg::rules::Rules;
use crate::notation::Pattern;

/// The rule-FSM of one LP rule, for a governor of one category.
#[derive(Clone, Copy)]
pub(super) struct Machine {
    pub category: u32,
    /// A place in [`Machines::orders`].
    pub order: usize,
}

/// The dependency rules whose left-hand side is one category.
#[derive(Clone, Default)]
pub(super) struct Governor {
    /// The tests of each s-rule, sorted.
    pub subcats: Vec<Vec<u32>>,
    /// The tests in any of them, sorted and distinct.
    pub arguments: Vec<u32>,
    /// The test of each m-rule.
    pub modifiers: Vec<u32>,
}

pub(super) struct Machines {
    /// The grammar's LP rules, and last the rule `(#)` of the categories that have none.
    pub orders: Vec<Places>,
    pub machines: Vec<Machine>,
    /// By category.
    pub governors: Vec<Governor>,
}

impl Machines {
    pub fn new(rules: &Rules) -> Self {
        let members = |test: u32| rules.members[test as usize].iter().map(|&category| category as usize);
        let mut governors = vec![Governor::default(); rules.categories.len()];
        for rule in &rules.subcats {
            members(rule.head).for_each(|category| governors[category].subcats.push(rule.body.clone()));
        }
        for rule in &rules.modifiers {
            members(rule.head).for_each(|category| governors[category].modifiers.push(rule.body));
        }
        for governor in &mut governors {
            governor.subcats.extend(governor.subcats.is_empty().then(Vec::new));
            governor.arguments = governor.subcats.concat();
            governor.arguments.sort_unstable();
            governor.arguments.dedup();
        }

        let (mut machines, mut is_ordered) = (Vec::new(), vec![false; rules.categories.len()]);
        for (order, rule) in rules.orders.iter().enumerate() {
            for category in members(rule.head) {
                machines.push(Machine { category: category as u32, order });
                is_ordered[category] = true;
            }
        }
        let unordered = (0..).zip(is_ordered).filter(|(_, is_ordered)| !is_ordered);
        machines.extend(unordered.map(|(category, _)| Machine { category, order: rules.orders.len() }));
        let orders = rules.orders.iter().map(|rule| Places::new(&rule.body)).chain([Places::new(&Pattern::Head)]);
        Self { orders: orders.collect(), machines, governors }
    }

    /// The paper's Q: no machine has more states than this.
    pub fn most_states(&self) -> usize {
        let subsets = |governor: &Governor| {
            let of_rule = |tests: &Vec<u32>| {
                tests.chunk_by(|a, b| a == b).fold(1usize, |product, same| product.saturating_mul(same.len() + 1))
            };
            // All rules share the empty subset.
            governor.subcats.iter().fold(1usize, |sum, tests| sum.saturating_add(of_rule(tests) - 1))
        };
        let subsets: Vec<usize> = self.governors.iter().map(subsets).collect();
        let states = |machine: &Machine| {
            self.orders[machine.order].places.len().saturating_mul(subsets[machine.category as usize])
        };
        self.machines.iter().map(states).max().unwrap_or(1)
    }
}

impl Governor {
    /// What each s-rule that has the arguments `read` asks for beside them.
    pub fn missing<'a>(&'a self, read: &'a [u32]) -> impl Iterator<Item = Vec<u32>> + 'a {
        self.subcats.iter().filter_map(|tests| difference(tests, read))
    }
}

/// The sorted multiset `whole` less `part`, if it holds all of that.
pub(super) fn difference(whole: &[u32], part: &[u32]) -> Option<Vec<u32>> {
    let mut part = part.iter().peekable();
    let rest = whole.iter().copied().filter(|own| part.next_if_eq(&own).is_none()).collect();
    part.peek().is_none().then_some(rest)
}

/// The union of two sorted multisets.
pub(super) fn union(left: &[u32], right: &[u32]) -> Vec<u32> {
    let mut both = [left, right].concat();
    both.sort_unstable();
    both
}
