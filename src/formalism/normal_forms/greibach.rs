//! Greibach normal form, in which each rule is a word and then nonterminals.
//!
//! It is made by the left-corner transform of Rosenkrantz and Lewis, which is polynomial where the textbook's repeated
//! substitution is not. The new nonterminal `A-X` derives what is left of an `A` after its left corner `X`.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::proper::Proper;
use crate::grammar::{Symbol, TooLarge, WordId};
use crate::intern::Interner;
use crate::notation::Fresh;

/// Looking at so many rules for left corners costs as much as writing one symbol. It bounds the time before a refusal.
const LOOKS_A_SYMBOL: usize = 32;

pub(in crate::formalism) struct Greibach {
    /// For each nonterminal, all distinct.
    pub names: Vec<String>,
    pub starts: Vec<u32>,
    /// Sets of words, any of which may begin a rule.
    pub classes: Vec<Vec<WordId>>,
    /// For each nonterminal, its right sides.
    pub rules: Vec<BTreeSet<Right>>,
}

/// A place in [`Greibach::classes`], and nonterminals.
type Right = (u32, Vec<u32>);

/// A rule of the old grammar.
type Rule = (u32, Vec<Symbol>);

/// A nonterminal of the new grammar.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Goal {
    Whole(Symbol),
    /// The rest of a nonterminal after this left corner. It is never empty.
    Rest(u32, u32),
}

/// The left corners of one nonterminal.
struct Corners {
    /// For each, the rules that begin with it and whose left side is a left corner too.
    begun_by: FxHashMap<u32, Vec<usize>>,
    /// The rules of left corners that begin with a word.
    lexical: Vec<usize>,
}

struct Transform {
    /// Their words are classes.
    rules: Vec<Rule>,
    by_left: Vec<Vec<usize>>,
    goals: Interner<Goal>,
    corners: FxHashMap<u32, Rc<Corners>>,
    wholes: FxHashMap<Symbol, Rc<BTreeSet<Right>>>,
    /// The symbols written so far.
    size: usize,
}

impl Greibach {
    /// `word` names a nonterminal that derives just that word.
    pub fn new(proper: &Proper, word: impl Fn(WordId) -> String) -> Result<Self, TooLarge> {
        let (rules, classes) = with_classes(proper);
        let mut by_left = vec![Vec::new(); proper.names.len()];
        rules.iter().enumerate().for_each(|(number, rule)| by_left[rule.0 as usize].push(number));
        let (goals, corners, wholes) = Default::default();
        let mut transform = Transform { rules, by_left, goals, corners, wholes, size: 0 };
        let starts = proper.grammar.starts.iter().map(|&start| transform.number(Symbol::Nonterminal(start)));
        let mut form = Self { starts: starts.collect(), names: Vec::new(), classes, rules: Vec::new() };
        let (mut fresh, name) = (Fresh::default(), |nonterminal: u32| &proper.names[nonterminal as usize]);
        while let Some(&goal) = transform.goals.values().get(form.rules.len()) {
            form.rules.push(transform.rules_of(goal)?);
            form.names.push(fresh.name(&match goal {
                Goal::Whole(Symbol::Nonterminal(own)) => name(own).clone(),
                Goal::Whole(Symbol::Word(class)) => word(form.classes[class.index()][0]),
                Goal::Rest(whole, corner) => format!("{}-{}", name(whole), name(corner)),
            }));
        }
        Ok(form)
    }
}

/// The rules over classes of words. All one-word rules of a nonterminal become one, or a lexicon would multiply the
/// size of the result.
fn with_classes(proper: &Proper) -> (Vec<Rule>, Vec<Vec<WordId>>) {
    let (mut classes, mut rules) = (Interner::<Vec<WordId>>::default(), Vec::new());
    let mut lexicon = vec![Vec::new(); proper.names.len()];
    let mut class = |words: &[WordId]| Symbol::Word(WordId(classes.intern(words)));
    for (left, right) in &proper.grammar.rules {
        if let [Symbol::Word(word)] = right[..] {
            lexicon[*left as usize].push(word);
        } else {
            let symbol = |&symbol: &Symbol| if let Symbol::Word(word) = symbol { class(&[word]) } else { symbol };
            rules.push((*left, right.iter().map(symbol).collect()));
        }
    }
    rules.extend(
        (0..).zip(lexicon).filter(|entry| !entry.1.is_empty()).map(|(left, words)| (left, vec![class(&words)])),
    );
    (rules, classes.values().to_vec())
}

impl Transform {
    fn number(&mut self, symbol: Symbol) -> u32 {
        self.goals.intern(&Goal::Whole(symbol))
    }

    fn rules_of(&mut self, goal: Goal) -> Result<BTreeSet<Right>, TooLarge> {
        let (whole, corner) = match goal {
            Goal::Whole(symbol) => return Ok((*self.whole(symbol)?).clone()),
            Goal::Rest(whole, corner) => (whole, corner),
        };
        let mut found = BTreeSet::new();
        for rule in self.above(whole, corner)?.0 {
            let (beginnings, endings) = (self.whole(self.rules[rule].1[1])?, self.endings(whole, rule, 2)?);
            for ((class, beginning), ending) in beginnings.iter().flat_map(|a| endings.iter().map(move |b| (a, b))) {
                TooLarge::check(&mut self.size, 1 + beginning.len() + ending.len())?;
                found.insert((*class, [&beginning[..], ending].concat()));
            }
        }
        Ok(found)
    }

    /// The right sides that derive all of `symbol`.
    fn whole(&mut self, symbol: Symbol) -> Result<Rc<BTreeSet<Right>>, TooLarge> {
        let whole = match (symbol, self.wholes.get(&symbol)) {
            (_, Some(known)) => return Ok(known.clone()),
            (Symbol::Word(class), _) => return Ok(Rc::new([(class.0, Vec::new())].into())),
            (Symbol::Nonterminal(whole), _) => whole,
        };
        let mut found = BTreeSet::new();
        for &rule in &self.corners(whole)?.lexical {
            let Symbol::Word(class) = self.rules[rule].1[0] else { continue };
            found.extend(self.endings(whole, rule, 1)?.into_iter().map(|ending| (class.0, ending)));
        }
        Ok(self.wholes.entry(symbol).or_insert(Rc::new(found)).clone())
    }

    /// What can follow the first `read` symbols of a left corner's `rule`, up to the end of `whole`.
    fn endings(&mut self, whole: u32, rule: usize, read: usize) -> Result<Vec<Vec<u32>>, TooLarge> {
        let (left, right) = self.rules[rule].clone();
        let rest: Vec<u32> = right[read..].iter().map(|&symbol| self.number(symbol)).collect();
        let (longer, may_end) = self.above(whole, left)?;
        let more = (!longer.is_empty()).then(|| [&rest[..], &[self.goals.intern(&Goal::Rest(whole, left))]].concat());
        let endings: Vec<Vec<u32>> = may_end.then_some(rest).into_iter().chain(more).collect();
        TooLarge::check(&mut self.size, endings.iter().map(|ending| 1 + ending.len()).sum()).map(|()| endings)
    }

    /// The rules of several symbols that go on from a left `corner` of `whole`, after any one-symbol rules, and whether
    /// one-symbol rules alone lead up to `whole`.
    fn above(&mut self, whole: u32, corner: u32) -> Result<(Vec<usize>, bool), TooLarge> {
        let corners = self.corners(whole)?;
        let (mut longer, mut seen, mut pending) = (Vec::new(), FxHashSet::from_iter([corner]), vec![corner]);
        while let Some(corner) = pending.pop() {
            for &rule in corners.begun_by.get(&corner).into_iter().flatten() {
                match &self.rules[rule] {
                    (left, right) if right.len() == 1 => pending.extend(seen.insert(*left).then_some(*left)),
                    _ => longer.push(rule),
                }
            }
        }
        TooLarge::check(&mut self.size, (seen.len() + longer.len()) / LOOKS_A_SYMBOL)?;
        Ok((longer, seen.contains(&whole)))
    }

    fn corners(&mut self, whole: u32) -> Result<Rc<Corners>, TooLarge> {
        if let Some(known) = self.corners.get(&whole) {
            return Ok(known.clone());
        }
        let mut corners = Corners { begun_by: FxHashMap::from_iter([(whole, Vec::new())]), lexical: Vec::new() };
        let (mut pending, mut looks) = (vec![whole], 0);
        while let Some(left) = pending.pop() {
            for &rule in &self.by_left[left as usize] {
                looks += 1;
                match self.rules[rule].1[0] {
                    Symbol::Word(_) => corners.lexical.push(rule),
                    Symbol::Nonterminal(first) => {
                        pending.extend((!corners.begun_by.contains_key(&first)).then_some(first));
                        corners.begun_by.entry(first).or_default().push(rule);
                    }
                }
            }
        }
        TooLarge::check(&mut self.size, looks / LOOKS_A_SYMBOL)?;
        Ok(self.corners.entry(whole).or_insert(Rc::new(corners)).clone())
    }
}
