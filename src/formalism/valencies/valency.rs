//! Polarised valencies and potentials.

use crate::intern::Names;
use crate::notation::{Diagnostic, Statement, quote};

/// Of each dual pair, the right bracket sorts first, as it stands in a potential with no pair left in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::formalism) enum Polarity {
    /// `↖`: governs a word to the left.
    NorthWest,
    /// `↙`: its governor is to the right.
    SouthWest,
    /// `↘`: its governor is to the left.
    SouthEast,
    /// `↗`: governs a word to the right.
    NorthEast,
}

use Polarity::{NorthEast, NorthWest, SouthEast, SouthWest};

/// In the order of the variants.
const SPELLINGS: [(Polarity, char, &str); 4] =
    [(NorthWest, '↖', "nw"), (SouthWest, '↙', "sw"), (SouthEast, '↘', "se"), (NorthEast, '↗', "ne")];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::formalism) struct Valency {
    /// Its number among the grammar's valency names.
    pub name: u32,
    pub polarity: Polarity,
}

impl Polarity {
    pub fn arrow(self) -> char {
        SPELLINGS[self as usize].1
    }
}

impl Valency {
    /// Whether it is a left bracket, `↙` or `↗`, which waits for its dual.
    pub fn opens(self) -> bool {
        matches!(self.polarity, SouthWest | NorthEast)
    }

    /// Whether it is positive, `↖` or `↗`: the governor's end of an arc.
    pub fn governs(self) -> bool {
        matches!(self.polarity, NorthWest | NorthEast)
    }

    /// The kind of bracket that it shares with its dual alone: `2 * name` for `↙ ↖`, and one more for `↗ ↘`.
    pub fn pair(self) -> u32 {
        2 * self.name + self.polarity as u32 / 2
    }

    /// The left bracket of a [pair](Self::pair), or the right one.
    pub fn of_pair(pair: u32, opens: bool) -> Self {
        Self { name: pair / 2, polarity: SPELLINGS[2 * (pair as usize % 2) + usize::from(opens)].0 }
    }

    /// As a number that sorts by pair, with the right bracket first.
    pub fn token(self) -> u32 {
        2 * self.pair() + u32::from(self.opens())
    }

    pub fn of_token(token: u32) -> Self {
        Self::of_pair(token / 2, token % 2 == 1)
    }

    pub fn dual(self) -> Self {
        Self::of_pair(self.pair(), !self.opens())
    }

    pub fn write(self, names: &Names) -> String {
        format!("{}{}", self.polarity.arrow(), quote(&names[self.name]))
    }

    /// Takes `↙d` or `sw:d` if one is next.
    pub fn eat(statement: &mut Statement, names: &mut Names) -> Result<Option<Self>, Diagnostic> {
        for (polarity, arrow, ascii) in SPELLINGS {
            if statement.eat(arrow)
                || (statement.mark(1) == Some(':') && statement.eat_keyword(ascii) && statement.eat(':'))
            {
                let name = statement.name("the name of a valency")?;
                // Some keyboards put an unseen variation selector after an arrow.
                let name = names.intern(name.text.trim_start_matches(['\u{fe0e}', '\u{fe0f}']));
                return Ok(Some(Self { name, polarity }));
            }
        }
        Ok(None)
    }

    /// Takes valencies up to a `;` or a `}`.
    pub fn read_all(statement: &mut Statement, names: &mut Names) -> Result<Vec<Self>, Diagnostic> {
        let mut potential = Vec::new();
        while !matches!(statement.mark(0), Some(';' | '}')) {
            let missing = |statement: &Statement| {
                statement.expected("a valency").with_help("they are ↙d ↖d ↗d ↘d, or sw:d nw:d ne:d se:d")
            };
            potential.push(Self::eat(statement, names)?.ok_or_else(|| missing(statement))?);
        }
        Ok(potential)
    }
}

/// What first-available pairing leaves of `potential`, sorted: valencies of different pairs commute.
pub(in crate::formalism) fn normal_form(potential: &[Valency]) -> Vec<Valency> {
    let mut by_pair = potential.to_vec();
    by_pair.sort_by_key(|valency| valency.pair());
    let mut left: Vec<Valency> = Vec::with_capacity(by_pair.len());
    for valency in by_pair {
        if left.pop_if(|last| last.pair() == valency.pair() && last.opens() && !valency.opens()).is_none() {
            left.push(valency);
        }
    }
    left
}

/// As it follows a category or a symbol: `^{↙a ↖b}`, or nothing if it is empty.
pub(in crate::formalism) fn write_potential(potential: &[Valency], names: &Names) -> String {
    let written: Vec<String> = potential.iter().map(|valency| valency.write(names)).collect();
    if written.is_empty() { String::new() } else { format!("^{{{}}}", written.join(" ")) }
}
