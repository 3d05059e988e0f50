//! Warnings for order rules that are copied from the paper as it prints them, and mean something else here.

use std::collections::BTreeSet;

use super::rules::Rules;
use crate::notation::{Diagnostic, Statement};

/// The paper writes an optional dependent as `(Adv)`. Here brackets only group, so around one category they do nothing.
/// `pattern` is about to read the bracket that opens an order rule's pattern.
pub(super) fn idle_brackets(mut pattern: Statement) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    pattern.eat('(');
    while !pattern.is_done() {
        let (start, opens) = (pattern.here(), pattern.eat('('));
        if let Some(name) = pattern.eat_name() {
            if pattern.eat('[') {
                while !pattern.is_done() && !pattern.eat(']') {
                    pattern.skip();
                }
            }
            if opens && pattern.eat(')') && !matches!(pattern.mark(0), Some('?' | '*' | '+')) {
                let message =
                    "these brackets leave the dependent obligatory, though in the paper they make it optional";
                let help = format!("write `{}?` if it is optional, or drop the brackets", name.text);
                warnings.push(Diagnostic::new(pattern.since(start), message).with_help(help));
            }
        } else if !opens {
            pattern.skip();
        }
    }
    warnings
}

/// In the paper's section 4 a lifted word keeps its place in the order rule of its syntactic governor, as an empty
/// string. In section 5, and here, it does not. So an obligatory place keeps the word from being lifted at all.
pub(super) fn obligatory_places(rules: &Rules) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for category in 0..rules.categories.len() as u32 {
        let mut lifts = rules.lifts.iter().filter(|lift| rules.passes(category, lift.body.from)).peekable();
        if lifts.peek().is_some() {
            let governor = Governor::new(rules, category);
            warnings.extend(lifts.filter_map(|lift| governor.blocks(lift.body.dependent)));
        }
    }
    // The categories of one order rule are told of once.
    let mut seen = BTreeSet::new();
    warnings.retain(|warning| seen.insert((warning.span, warning.message.clone())));
    warnings
}

/// The rules for a syntactic governor of one category.
struct Governor<'a> {
    rules: &'a Rules,
    /// The numbers of its order rules.
    orders: Vec<usize>,
    subcats: Vec<&'a [u32]>,
    modifiers: Vec<u32>,
    /// The tests of the words that may be lifted to it.
    arrivals: Vec<u32>,
}

impl<'a> Governor<'a> {
    fn new(rules: &'a Rules, category: u32) -> Self {
        let applies = |head: u32| rules.passes(category, head);
        let mut governor = Self {
            rules,
            orders: (0..rules.orders.len()).filter(|&rule| applies(rules.orders[rule].head)).collect(),
            subcats: rules.subcats.iter().filter(|rule| applies(rule.head)).map(|rule| &rule.body[..]).collect(),
            modifiers: rules.modifiers.iter().filter(|rule| applies(rule.head)).map(|rule| rule.body).collect(),
            arrivals: Vec::new(),
        };
        // A word arrives only out of a dependent that can be on its path.
        let places: BTreeSet<&u32> =
            governor.orders.iter().flat_map(|&rule| rules.orders[rule].body.symbols()).collect();
        for lift in rules.lifts.iter().filter(|lift| applies(lift.head)) {
            let mut path = lift.body.via.symbols().into_iter().chain([&lift.body.from]);
            if path.any(|&test| places.iter().any(|&&place| governor.overlap(test, place))) {
                governor.arrivals.push(lift.body.dependent);
            }
        }
        governor
    }

    /// Whether some category passes both tests.
    fn overlap(&self, one: u32, other: u32) -> bool {
        self.rules.members[one as usize].iter().any(|&category| self.rules.passes(category, other))
    }

    /// The warning, if each order rule has an obligatory place for each argument that passes the test `lifted`.
    fn blocks(&self, lifted: u32) -> Option<Diagnostic> {
        if self.modifiers.iter().any(|&modifier| self.overlap(modifier, lifted)) {
            return None;
        }
        let mut found = None;
        for (subcat, at) in self.subcats.iter().flat_map(|subcat| (0..subcat.len()).map(move |at| (subcat, at))) {
            if !self.overlap(subcat[at], lifted) {
                continue;
            }
            let others = || subcat[..at].iter().chain(&subcat[at + 1..]).chain(&self.modifiers).chain(&self.arrivals);
            let needs_it =
                |&place: &u32| self.overlap(place, subcat[at]) && !others().any(|&other| self.overlap(place, other));
            let orders = || self.orders.iter().map(|&rule| &self.rules.orders[rule]);
            if orders().any(|order| order.body.has_path(&|place| !needs_it(place))) {
                return None;
            }
            found = found.or_else(|| {
                let order = orders().next()?;
                let places = order.body.symbols().into_iter().copied().filter(needs_it);
                Some((order.span, places.min_by_key(|&place| order.body.has_path(&|&other| other != place))?))
            });
        }
        let (span, place) = found?;
        let (lifted, place) = (&self.rules.tests[lifted], &self.rules.tests[place]);
        let message = format!("`{lifted}` can never be lifted from here, since the place `{place}` is obligatory");
        let help = format!(
            "write `{place}?`: a lifted word leaves its place, as in the paper's section 5 and unlike its section 4, \
             and `subcat` still asks for the word"
        );
        Some(Diagnostic::new(span, message).with_help(help))
    }
}
