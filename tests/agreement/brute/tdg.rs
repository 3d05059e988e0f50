//! `tdg`: every derivation of the paper's section 2, with every way to hand the triples down.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use valency::LinkKind;

use super::pattern::{Pattern, definitions};
use super::weights::{Power, Weights};
use super::{Arc, Found, Model, Shape, TOO_MANY, Trace, WORDS, product};

pub struct Tdg {
    pub starts: BTreeSet<&'static str>,
    pub lexicon: Vec<Vec<Rule>>,
}

#[derive(Clone)]
pub struct Rule {
    pub category: &'static str,
    /// `None` is the head's place.
    pub pattern: Pattern<Option<Slot>>,
}

/// A relation and a category.
pub type Role = (&'static str, &'static str);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot {
    pub role: Role,
    pub index: Option<&'static str>,
    pub triples: Vec<(&'static str, Role)>,
}

/// A node, by the word that heads it and its place in that word's rule.
type Address = (usize, usize);

/// A triple whose index has been replaced by the address of its filler.
type Pending = (Role, Address);

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Tree {
    Trace(Address),
    /// A word, and its dependents in order, with `None` for itself.
    Word(usize, Vec<Option<(Role, Rc<Tree>)>>),
}

type Trees = Rc<BTreeMap<Rc<Tree>, Power>>;

struct Search<'a> {
    grammar: &'a Tdg,
    sentence: &'a [usize],
    known: HashMap<(&'static str, Vec<Pending>, usize, usize), Trees>,
    work: usize,
    weights: Weights,
}

/// One use of a rule: its head word, the end of its span, and one string of its pattern.
struct Use<'a> {
    head: usize,
    end: usize,
    slots: &'a [Option<Slot>],
}

impl Search<'_> {
    /// The trees over `start..end` of a word of `category` that holds `held`.
    fn derive(&mut self, category: &'static str, mut held: Vec<Pending>, start: usize, end: usize) -> Option<Trees> {
        held.sort();
        let key = (category, held.clone(), start, end);
        if let Some(known) = self.known.get(&key) {
            return Some(known.clone());
        }
        let mut all = BTreeMap::new();
        if held.windows(2).all(|pair| pair[0].0 != pair[1].0) {
            for head in start..end {
                let rules = self.grammar.lexicon[self.sentence[head]].iter().enumerate();
                for (number, rule) in rules.filter(|(_, rule)| rule.category == category) {
                    for slots in rule.pattern.strings(end - start + held.len()) {
                        let own = rule.pattern.best(&slots, &|a, b| a == b, self.weights).unwrap();
                        let weight = own + self.weights.of((self.sentence[head], number));
                        self.fill(
                            &Use { head, end, slots: &slots },
                            (start, weight),
                            &held,
                            &mut Vec::new(),
                            &mut all,
                        )?;
                    }
                }
            }
        }
        Some(self.known.entry(key).or_insert(Rc::new(all)).clone())
    }

    /// Fills the slots that come after `done`, from the word `at` on, and hands all of `held` down to them.
    fn fill(
        &mut self,
        rule: &Use,
        (at, weight): (usize, Power),
        held: &[Pending],
        done: &mut Vec<Option<(Role, Rc<Tree>)>>,
        all: &mut BTreeMap<Rc<Tree>, Power>,
    ) -> Option<()> {
        self.work += 1;
        (self.work <= 5 * TOO_MANY).then_some(())?;
        let mut options = Vec::new();
        match rule.slots.get(done.len()) {
            None if at == rule.end && held.is_empty() => {
                let known = all.entry(Rc::new(Tree::Word(rule.head, done.clone()))).or_insert(weight);
                *known = weight.max(*known);
            }
            Some(None) if at == rule.head => options.push((None, (at + 1, weight), held.to_vec())),
            Some(Some(slot)) => {
                let filler = |index| rule.slots.iter().position(|s| s.as_ref().is_some_and(|s| s.index == Some(index)));
                let own = slot.triples.iter().map(|&(index, role)| (role, (rule.head, filler(index).unwrap())));
                for handed in product::<bool>(&vec![[true, false]; held.len()]) {
                    let pick = |wanted| {
                        held.iter().zip(&handed).filter(move |(_, h)| **h == wanted).map(|(&triple, _)| triple)
                    };
                    let inherited: Vec<Pending> = pick(true).collect();
                    if let [(role, filler)] = inherited[..]
                        && role == slot.role
                        && slot.triples.is_empty()
                    {
                        options.push((Some((role, Rc::new(Tree::Trace(filler)))), (at, weight), pick(false).collect()));
                    }
                    for end in at + 1..=if at <= rule.head { rule.head } else { rule.end } {
                        for (tree, own) in
                            self.derive(slot.role.1, pick(true).chain(own.clone()).collect(), at, end)?.iter()
                        {
                            options.push((Some((slot.role, tree.clone())), (end, weight + own), pick(false).collect()));
                        }
                    }
                }
            }
            _ => {}
        }
        for (dependent, at, held) in options {
            done.push(dependent);
            self.fill(rule, at, &held, done, all)?;
            done.pop();
        }
        Some(())
    }
}

struct Node {
    address: Option<Address>,
    role: Role,
    word: Option<usize>,
    filler: Option<Address>,
}

fn flatten(tree: &Tree, role: Role, address: Option<Address>, nodes: &mut Vec<Node>) {
    match tree {
        Tree::Trace(filler) => nodes.push(Node { address, role, word: None, filler: Some(*filler) }),
        Tree::Word(head, dependents) => {
            for (place, dependent) in dependents.iter().enumerate() {
                match dependent {
                    Some((role, tree)) => flatten(tree, *role, Some((*head, place)), nodes),
                    None => nodes.push(Node { address, role, word: Some(*head), filler: None }),
                }
            }
        }
    }
}

fn found(category: &'static str, tree: &Tree, weight: Power) -> Found {
    let mut nodes = Vec::new();
    flatten(tree, ("TOP", category), None, &mut nodes);
    let trace_of = |node: &&Node| nodes.iter().find(|t| node.role.0 == "VISITOR" && t.filler == node.address);
    let head = |node: &Node| node.address.unwrap().0;
    let mut shape = Shape::default();
    for (place, node) in nodes.iter().enumerate() {
        let (relation, category) = (node.role.0, node.role.1.to_owned());
        let Some(word) = node.word else {
            let governor = nodes.iter().position(|other| other.word == Some(head(node))).unwrap();
            let filler = nodes.iter().position(|other| other.address == node.filler).unwrap();
            shape.traces.push(Trace { place, governor, filler, relation: relation.into(), category });
            continue;
        };
        shape.categories.push(category);
        if node.address.is_none() {
            shape.root = word;
        } else if let Some(last) = std::iter::successors(trace_of(&node), trace_of).last() {
            shape.arcs.push(Arc::new(LinkKind::Linear, head(node), word, None));
            shape.arcs.push(Arc::new(LinkKind::Long, head(last), word, Some(last.role.0)));
        } else {
            shape.arcs.push(Arc::new(LinkKind::Local, head(node), word, Some(relation)));
        }
    }
    shape.arcs.sort();
    Found { long: shape.traces.len() as u32, shape, weight }
}

impl Slot {
    fn text(&self) -> String {
        let mut parts = vec![self.role.0.to_owned(), self.role.1.to_owned()];
        parts.extend(self.index.map(str::to_owned));
        let triples: Vec<String> = self.triples.iter().map(|(index, (r, c))| format!("<{index}, {r}, {c}>")).collect();
        parts.extend((!triples.is_empty()).then(|| format!("{{{}}}", triples.join(", "))));
        format!("<{}>", parts.join(", "))
    }
}

impl Model for Tdg {
    const FORMALISM: &str = "tdg";
    const HAS_CATEGORIES: bool = true;

    fn words(&self) -> usize {
        self.lexicon.len()
    }

    fn weighted_text(&self, weights: Weights) -> String {
        let mut text: String =
            self.starts.iter().map(|start| weights.start([start], |name| name.to_string())).collect();
        let symbol = |slot: &Option<Slot>| slot.as_ref().map_or("#".into(), Slot::text);
        text += &definitions(self.lexicon.iter().flatten().map(|rule| &rule.pattern), symbol, weights);
        for (word, rules) in self.lexicon.iter().enumerate() {
            for (number, Rule { category, pattern }) in rules.iter().enumerate() {
                let (pattern, weight) = (pattern.rule_text(&symbol, weights), weights.after((word, number)));
                text += &format!("{} : {category}{pattern}{weight}\n", WORDS[word]);
            }
        }
        text
    }

    fn weighted_analyses(&self, sentence: &[usize], weights: Weights) -> Option<Vec<Found>> {
        let mut search = Search { grammar: self, sentence, known: HashMap::new(), work: 0, weights };
        let mut all = Vec::new();
        for start in &self.starts {
            all.extend(
                search
                    .derive(start, Vec::new(), 0, sentence.len())?
                    .iter()
                    .map(|(tree, weight)| found(start, tree, weight + weights.root(start))),
            );
        }
        Some(all)
    }
}
