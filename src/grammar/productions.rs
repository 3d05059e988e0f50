//! Context-free rules.

use super::{Size, WordId};

/// Rules over nonterminals numbered from 0. They may be empty, cyclic or useless.
#[derive(Clone, Debug, Default)]
pub(crate) struct Productions {
    pub nonterminals: usize,
    pub starts: Vec<u32>,
    pub rules: Vec<(u32, Vec<Symbol>)>,
    /// The natural logarithm of the weight of each rule, and then of each start; none if the grammar has no weights.
    /// They are not yet rounded, since a total on the verge of divergence keeps only half of their digits.
    pub ln_weights: Vec<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Symbol {
    Word(WordId),
    Nonterminal(u32),
}

impl Symbol {
    pub fn nonterminal(self) -> Option<u32> {
        if let Self::Nonterminal(number) = self { Some(number) } else { None }
    }
}

impl Productions {
    /// [`Self::ln_weights`], with zeros if the grammar has no weights.
    pub fn all_ln_weights(&self) -> impl Iterator<Item = f64> {
        (0..self.rules.len() + self.starts.len()).map(|place| self.ln_weights.get(place).copied().unwrap_or(0.0))
    }

    pub fn size(&self) -> Size {
        let symbols = self.rules.iter().map(|rule| rule.1.len()).sum();
        Size { rules: self.rules.len(), categories: self.nonterminals, symbols }
    }

    /// For each nonterminal, whether it derives the empty string.
    pub fn nullable(&self) -> Vec<bool> {
        let mut users = vec![Vec::new(); self.nonterminals];
        for (rule, (_, right)) in self.rules.iter().enumerate() {
            for symbol in right {
                if let Symbol::Nonterminal(symbol) = *symbol {
                    users[symbol as usize].push(rule);
                }
            }
        }
        let mut lacking: Vec<usize> = self.rules.iter().map(|rule| rule.1.len()).collect();
        let mut pending: Vec<usize> = (0..lacking.len()).filter(|&rule| lacking[rule] == 0).collect();
        let mut nullable = vec![false; self.nonterminals];
        while let Some(rule) = pending.pop() {
            let left = self.rules[rule].0 as usize;
            nullable[left] = true;
            for user in std::mem::take(&mut users[left]) {
                lacking[user] -= 1;
                pending.extend((lacking[user] == 0).then_some(user));
            }
        }
        nullable
    }
}
