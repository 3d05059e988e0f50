//! The parse matrix as text, for `explain --chart`.

use std::fmt::Write;

use super::conditions::{Conditions, DottedId};
use super::machines::Machines;
use super::matrix::{LiftsId, Matrix, State};
use crate::engine::budget::Budget;
use crate::formalism::dotted::Dotted;
use crate::formalism::gdg::rules::Rules;
use crate::grammar::WordId;
use crate::notation::Pattern;

const LEGEND: &str = "Parse matrix: (m, q, LM). A state is the LP rule with a dot, and the arguments read so far.\n";

pub(super) fn write(
    rules: &Rules,
    machines: &Machines,
    conditions: &Conditions,
    words: &[WordId],
    work: u64,
) -> String {
    let mut matrix = Matrix::new(rules, machines, conditions);
    let _ = matrix.fill(words, &mut Budget::new(work));
    let name = |test: &u32| rules.tests[*test].to_string();
    let multiset = |dots: &[DottedId]| {
        let dots: Vec<String> = dots.iter().map(|&dot| conditions.write(rules, dot)).collect();
        if dots.is_empty() { "∅".into() } else { format!("{{{}}}", dots.join(", ")) }
    };
    let active = |&(state, lifts): &(State, LiftsId)| {
        let (machine, lifts) = (machines.machines[state.machine as usize], &matrix.lifts[lifts]);
        let order = &machines.orders[machine.order];
        let pattern = rules.orders.get(machine.order).map_or(&Pattern::Head, |rule| &rule.body);
        let spell = |position: usize| order.labels[position].as_ref().map_or("#".into(), name);
        let rule =
            Dotted::new(pattern, order.labels.len() - 1).write(order.places[state.place as usize].position, spell);
        let mut text = format!("({}, ({rule})", rules.categories[machine.category]);
        let arguments: Vec<String> = matrix.arguments[state.arguments].iter().map(name).collect();
        text.extend((!arguments.is_empty()).then(|| format!(" with {}", arguments.join(" "))));
        text += &format!(", {})", multiset(&lifts.conditions));
        text.extend(
            (!lifts.lifted_here.is_empty()).then(|| format!(", to be linked: {}", multiset(&lifts.lifted_here))),
        );
        text
    };
    let finished = |&(category, lifts): &(u32, LiftsId)| {
        format!("({}, final, {})", rules.categories[category], multiset(&matrix.lifts[lifts].conditions))
    };
    let mut text = String::from(LEGEND);
    for (i, row) in (1..).zip(&matrix.squares) {
        for (j, square) in (i..).zip(row).filter(|(_, square)| !square.active.is_empty()) {
            let _ = writeln!(text, "M({i}, {j})");
            let entries = square.active.iter().map(active).chain(square.finished.iter().map(finished));
            entries.for_each(|entry| _ = writeln!(text, "  {entry}"));
        }
    }
    text
}
