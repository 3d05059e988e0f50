//! A `gdg` with no lift rule, on the head automata, where each order rule obeys the subcat rules wholly or not at all.

use super::subcats::Subcats;
use super::tables::Tables;
use crate::engine::heads::{HeadAutomata, Lexicon, Reading};
use crate::notation::Pattern;
use crate::weight::Weight;

/// `None` if the grammar needs the chart for long arcs.
pub(super) fn compile(tables: &Tables) -> Option<HeadAutomata> {
    let rules = &tables.rules;
    if !rules.lifts.is_empty() {
        return None;
    }
    let roots = (0..tables.heads.len() as u32).filter_map(|category| Some((category, rules.root_weight(category)?)));
    let mut lexicon = Lexicon::new(tables.heads.len(), roots, rules.weights.is_given);
    let mut subcats = Subcats::new(tables);
    for (category, head) in (0..).zip(&tables.heads) {
        let orders = head.orders.iter().map(|&rule| &rules.orders[rule as usize]).map(|rule| (&rule.body, rule.weight));
        let mut patterns = Vec::new();
        for (order, weight) in orders.chain(head.orders.is_empty().then_some((&Pattern::Head, Weight::ONE))) {
            // A test that many categories pass would make the automata slow to build.
            order.symbols().iter().try_for_each(|&&test| (rules.members[test as usize].len() <= 64).then_some(()))?;
            let pattern = order.expand(&mut |&test| Pattern::any(rules.members[test as usize].iter().copied()));
            patterns.extend(governed(tables, &mut subcats, category, pattern.weighted(weight))?);
        }
        lexicon.frames.push(patterns);
    }
    for (word, own) in rules.lexicon.iter().enumerate() {
        let reading = |&value| Reading { value, frame: value, weight: rules.weights.entry(word, value) };
        lexicon.words.push(own.iter().map(reading).collect());
    }
    HeadAutomata::new(&lexicon).ok()
}

/// `pattern` with the weights of the subcat and modify rules, if its paths obey them. The outer option is `None` if the
/// paths may differ in which subcat rule is best for them.
fn governed(
    tables: &Tables,
    subcats: &mut Subcats,
    category: u32,
    pattern: Pattern<u32>,
) -> Option<Option<Pattern<u32>>> {
    let head = &tables.heads[category as usize];
    let modifier = |dependent: u32| head.modifiers.get(&tables.kinds[dependent as usize]).copied();
    let start = subcats.start(category);
    if let Some(weight) = subcats.satisfied(start)
        && (!tables.rules.weights.is_given || head.subcats.iter().all(|subcat| subcat.tests.is_empty()))
        && pattern.symbols().iter().all(|&&dependent| modifier(dependent).is_some())
    {
        let mut weighed =
            |&dependent: &u32| Pattern::Symbol(dependent).weighted(modifier(dependent).unwrap_or_default());
        return Some(Some(pattern.expand(&mut weighed).weighted(weight)));
    }
    let mut kinds = pattern.only_path()?.into_iter().flatten().map(|&dependent| tables.kinds[dependent as usize]);
    let wanted = kinds.try_fold(start, |wanted, kind| subcats.fill(category, wanted, kind));
    Some(wanted.and_then(|wanted| subcats.satisfied(wanted)).map(|weight| pattern.weighted(weight)))
}
