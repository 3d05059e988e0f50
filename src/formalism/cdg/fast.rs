//! A `cdg` on the chart for long arcs.
//!
//! To count an analysis once, a finished `ε` is read only between two other parts of a rule, or beside the root; and an
//! anchor is a symbol for each side on which it may stand, whichever its category names.

use super::projective;
use super::rules::{Label, Rules, Side, Value};
use crate::engine::automaton::Weighted;
use crate::engine::gaps::Symbol;
use crate::formalism::valencies::{Compiled, Part, Parts, Role};
use crate::intern::Interner;
use crate::notation::Pattern;
use crate::tree::LinkKind;
use crate::weight::Weight;

struct Builder<'g> {
    rules: &'g Rules,
    compiled: Compiled,
    /// What each symbol stands for.
    values: Interner<Value>,
}

impl Builder<'_> {
    fn letter(&mut self, value: Value, role: Role) -> Pattern<u32> {
        let op = self.compiled.parts.op(&Part::plain(role));
        self.compiled.patterns.letter(Some(self.values.intern(&value)), op)
    }

    fn argument(&mut self, label: Label, side: Side) -> Pattern<u32> {
        let (value, kind) = match label {
            Label::Plain(name) => (Value::Plain(name), LinkKind::Local),
            Label::Host(valency) => (Value::Anchor(valency, Some(side)), LinkKind::Linear),
        };
        self.letter(value, Role::Dependent { kind, label: Some(self.rules.write_label(label)) })
    }

    /// Adds the rule of a root with at least one `ε` beside it.
    fn add_root_among(&mut self, empty: &Pattern<u32>) {
        let (any, some) = (empty.clone().repeated('*'), empty.clone().repeated('+'));
        self.rules.starts.iter().for_each(|&start| _ = self.values.intern(&Value::Plain(start)));
        for &start in &self.rules.starts {
            let root = self.letter(Value::Plain(start), Role::Head(Vec::new()));
            let sides = [vec![some.clone(), root.clone(), any.clone()], vec![root, some.clone()]];
            let pattern = Pattern::Choice(sides.map(Pattern::Sequence).into());
            self.compiled.patterns.add_wordless(&pattern, self.rules.weights.root(start), self.values.len() as u32);
        }
    }

    fn symbol(&self, value: Value) -> Symbol {
        let (shown, root) = match value {
            Value::Anchor(valency, _) => (Value::Anchor(valency, None), None),
            Value::Plain(name) if self.rules.is_start(value) => (value, Some(self.rules.weights.root(name))),
            _ => (value, None),
        };
        Symbol::new(Some(self.rules.write_value(shown)), root, Parts::FINISH)
    }
}

pub(super) fn compile(rules: &Rules) -> Compiled {
    let compiled =
        Compiled { is_weighted: rules.weights.is_given, valencies: rules.valencies.clone(), ..Compiled::default() };
    let mut builder = Builder { rules, compiled, values: Interner::default() };
    let has_empty = rules.categories.values().iter().any(|category| category.value == Value::Empty);
    let empty = has_empty.then(|| builder.letter(Value::Empty, Role::Unattached));
    let (mut ops, mut arguments) = (Vec::new(), rustc_hash::FxHashMap::default());
    for category in rules.categories.values() {
        let pattern = category.pattern(|label, side| {
            let dependent = arguments.entry((label, side)).or_insert_with(|| builder.argument(label, side)).clone();
            match (empty.clone().map(|empty| empty.repeated('*')), side) {
                (Some(between), Side::Left) => Pattern::Sequence(vec![dependent, between]),
                (Some(between), Side::Right) => Pattern::Sequence(vec![between, dependent]),
                (None, _) => dependent,
            }
        });
        let values = match category.value {
            Value::Anchor(valency, None) => {
                [Side::Left, Side::Right].map(|side| Value::Anchor(valency, Some(side))).into()
            }
            value => vec![value],
        };
        let symbols: Vec<u32> = values.iter().map(|value| builder.values.intern(value)).collect();
        let head = Part { role: Role::Head(Vec::new()), potentials: [category.potential.clone(), Vec::new()] };
        ops.push(builder.compiled.parts.op(&head));
        let rule = builder.compiled.patterns.add_rule(&pattern, ops[ops.len() - 1], &symbols);
        // Each valency is the end of an arc. But a rule that a higher bound drops for that makes a count inexact, even if no word
        // of the sentence could pair with it.
        builder.compiled.patterns.fewest_arcs[rule as usize] = u32::from(!category.potential.is_empty());
    }
    empty.inspect(|empty| builder.add_root_among(empty));
    let symbols = builder.values.values().iter().map(|&value| builder.symbol(value));
    let symbols = symbols.chain([Symbol::new(None, Some(Weight::ONE), Parts::FINISH)]).collect();
    let mut compiled = Compiled { symbols, projective: projective::part(rules), ..builder.compiled };
    for (word, own) in rules.lexicon.iter().enumerate() {
        compiled
            .patterns
            .lexicon
            .push(own.iter().map(|&id| Weighted { id, weight: rules.weights.entry(word, id) }).collect());
        compiled.word_ops.push(own.iter().map(|&category| ops[category as usize]).collect());
    }
    compiled
}
