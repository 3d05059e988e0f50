//! A `gdg` without its lift rules, on the head automata, where each order rule obeys the subcat rules wholly or not at all.

use std::collections::BTreeSet;

use super::subcats::Subcats;
use super::tables::Tables;
use crate::engine::heads::{HeadAutomata, Lexicon, Reading, Unweighted};
use crate::notation::Pattern;
use crate::weight::Weight;

/// `None` if the grammar needs the chart for long arcs.
pub(super) fn compile(tables: &Tables) -> Option<HeadAutomata> {
    if tables.rules.lifts.is_empty() { HeadAutomata::new(&lexicon(tables)?).ok() } else { None }
}

/// The analyses with no lift, if the head automata can have them.
pub(super) fn part(tables: &Tables) -> Option<Unweighted> {
    if tables.rules.lifts.is_empty() { None } else { Unweighted::new(&lexicon(tables)?) }
}

fn lexicon(tables: &Tables) -> Option<Lexicon> {
    let rules = &tables.rules;
    let roots = (0..tables.heads.len() as u32).filter_map(|category| Some((category, rules.root_weight(category)?)));
    let mut lexicon = Lexicon::new(tables.heads.len(), roots, rules.weights.is_given);
    let mut subcats = Subcats::new(tables);
    for (category, head) in (0..).zip(&tables.heads) {
        let orders = head.orders.iter().map(|&rule| &rules.orders[rule as usize]).map(|rule| (&rule.body, rule.weight));
        let (mut patterns, asked) =
            (Vec::new(), BTreeSet::from_iter(head.subcats.iter().flat_map(|own| own.tests.clone())));
        for (order, weight) in orders.chain(head.orders.is_empty().then_some((&Pattern::Head, Weight::ONE))) {
            // A test that many categories pass would make the automata slow to build.
            order.symbols().iter().try_for_each(|&&test| (rules.members[test as usize].len() <= 64).then_some(()))?;
            let pattern = order.expand(&mut |&test| Pattern::any(rules.members[test as usize].iter().copied()));
            patterns.extend(governed(tables, &mut subcats, category, &asked, pattern.weighted(weight))?);
        }
        lexicon.frames.push(patterns);
    }
    for (word, own) in rules.lexicon.iter().enumerate() {
        let reading = |&value| Reading { value, frame: value, weight: rules.weights.entry(word, value) };
        lexicon.words.push(own.iter().map(reading).collect());
    }
    Some(lexicon)
}

/// `pattern` with the weights of the subcat and modify rules, if its paths obey them. The outer option is `None` if the
/// paths may differ in which subcat rule is best for them. Those rules have the tests that are `asked`.
fn governed(
    tables: &Tables,
    subcats: &mut Subcats,
    category: u32,
    asked: &BTreeSet<u32>,
    pattern: Pattern<u32>,
) -> Option<Option<Pattern<u32>>> {
    let head = &tables.heads[category as usize];
    let modifier = |dependent: u32| head.modifiers.get(&tables.kinds[dependent as usize]).copied();
    let may_be_argument =
        |dependent: u32| asked.iter().any(|&test| tables.passes(tables.kinds[dependent as usize], test));
    let start = subcats.start(category);
    if let Some(weight) = subcats.satisfied(start)
        && (!tables.rules.weights.is_given || head.subcats.iter().all(|subcat| subcat.tests.is_empty()))
        && pattern.symbols().iter().all(|&&dependent| modifier(dependent).is_some() || !may_be_argument(dependent))
    {
        // A dependent that is no modifier could only have been lifted to this head.
        let mut weighed = |&dependent: &u32| {
            modifier(dependent).map_or(Pattern::any(None), |weight| Pattern::Symbol(dependent).weighted(weight))
        };
        return Some(Some(pattern.expand(&mut weighed).weighted(weight)));
    }
    let mut kinds = pattern.only_path()?.into_iter().flatten().map(|&dependent| tables.kinds[dependent as usize]);
    let wanted = kinds.try_fold(start, |wanted, kind| subcats.fill(category, wanted, kind));
    Some(wanted.and_then(|wanted| subcats.satisfied(wanted)).map(|weight| pattern.weighted(weight)))
}
