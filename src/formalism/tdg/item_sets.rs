//! The item sets of the paper's parser, written as in its section 3.1.

use std::fmt::Write;

use super::paper::{Instance, Recognizer, Sought, TRACE};
use super::rules::{Role, Rules, Slot};
use crate::engine::budget::Budget;
use crate::formalism::dotted::Dotted;
use crate::grammar::WordId;
use crate::notation::quote;

/// A whole T-stack, from the bottom. Each triple has its progressive integer.
type Stack = Vec<Vec<(u64, Role)>>;

/// The parser shares its stacks, so each is written as the first return item of its prediction had it.
struct Writer<'a> {
    parser: &'a Recognizer<'a>,
    /// For each prediction, its ν-index and its T-stack.
    beginnings: Vec<(u64, Stack)>,
}

pub(super) fn write(rules: &Rules, words: &[WordId], max_work: u64) -> String {
    let mut parser = Recognizer::new(rules);
    let _ = parser.recognize(words, &mut Budget::new(max_work));
    let mut writer = Writer { parser: &parser, beginnings: Vec::new() };
    for prediction in &parser.predictions {
        let beginning = prediction.waiting.first().map(|head| writer.beginning(head));
        writer.beginnings.push(beginning.unwrap_or_default());
    }
    let mut text = String::from("Item sets: <dotted rule, position, μ-index, ν-index, T-stack>\n");
    for (i, set) in parser.sets.iter().enumerate() {
        let scanned = i.checked_sub(1).map(|last| format!(" [{}]", rules.vocabulary.word(words[last])));
        let _ = writeln!(text, "S{i}{}", scanned.unwrap_or_default());
        set.iter().for_each(|instance| _ = writeln!(text, "  {}", writer.item(instance)));
    }
    text
}

impl Instance {
    /// The progressive integer of a d-quad of its rule, or 0.
    fn index_of(&self, slot: &Slot) -> u64 {
        slot.index.map_or(0, |index| self.first_index + u64::from(index))
    }

    fn triples_of(&self, slot: &Slot) -> Vec<(u64, Role)> {
        slot.triples.iter().map(|triple| (self.first_index + u64::from(triple.index), triple.role)).collect()
    }
}

impl Writer<'_> {
    /// The ν-index and the T-stack of the items that `head` predicts for the d-quad before its dot.
    fn beginning(&self, head: &Instance) -> (u64, Stack) {
        let (_, mut stack) = self.stack(head);
        let slot = self.parser.positions_of(&head.item).labels[head.item.dot as usize].as_ref();
        stack.extend(slot.map(|slot| head.triples_of(slot)));
        (slot.map_or(0, |slot| head.index_of(slot)), stack)
    }

    /// The index of a triple that has been satisfied since the item was predicted, or 0, and the T-stack without those.
    fn stack(&self, Instance { item, .. }: &Instance) -> (u64, Stack) {
        let (triples, goal) = (&self.parser.triples, self.parser.predictions[item.prediction as usize].goal);
        let (mut index, mut stack) = (0, self.beginnings[item.prediction as usize].1.clone());
        for role in triples[goal.visible].difference(&triples[item.unsatisfied]) {
            let topmost = stack.iter_mut().rev().find_map(|set| set.extract_if(.., |triple| triple.1 == *role).next());
            index = topmost.map_or(0, |triple| triple.0);
        }
        (index, stack)
    }

    fn item(&self, instance: &Instance) -> String {
        let (rules, item) = (self.parser.rules, &instance.item);
        let (prediction, (satisfied, stack)) =
            (&self.parser.predictions[item.prediction as usize], self.stack(instance));
        let (rule, mu) = match prediction.goal.sought {
            Sought::Trace(role) if item.rule == TRACE => {
                let (category, body) = (&rules.categories[role.category], if item.dot == 0 { "• #" } else { "# •" });
                (format!("ε: {}({body})", quote(category)), satisfied)
            }
            _ => (self.dotted_rule(instance), 0),
        };
        let (nu, sets) = (self.beginnings[item.prediction as usize].0, stack.iter().map(|set| self.set(set)));
        format!("<{rule}, {}, {mu}, {nu}, [{}]>", prediction.position, sets.collect::<Vec<_>>().join(" | "))
    }

    fn dotted_rule(&self, instance: &Instance) -> String {
        let (rules, (word, rule)) = (self.parser.rules, self.parser.selected[instance.item.rule as usize]);
        let (rule, labels) = (&rules.rules[rule as usize], &self.parser.positions_of(&instance.item).labels);
        let quad = |slot: &Slot| {
            let (role, triples) = (rules.write_role(slot.role), self.set(&instance.triples_of(slot)));
            format!("<{role}, {}, {triples}>", instance.index_of(slot))
        };
        let body = Dotted::new(&rule.pattern, labels.len() - 1)
            .write(instance.item.dot as usize, |position| labels[position].as_ref().map_or("#".into(), quad));
        format!("{}: {}({body})", quote(rules.vocabulary.word(word)), quote(&rules.categories[rule.category]))
    }

    fn set(&self, triples: &[(u64, Role)]) -> String {
        let triple = |&(index, role): &(u64, Role)| format!("<{index}, {}>", self.parser.rules.write_role(role));
        let triples: Vec<String> = triples.iter().map(triple).collect();
        if triples.is_empty() { "∅".into() } else { format!("{{{}}}", triples.join(", ")) }
    }
}
