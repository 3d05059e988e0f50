//! What a grammar lacks for a given tree: the fewest lines that would make it one of the grammar's analyses.
//!
//! The [`search`] is the same for all formalisms. It chooses which arcs are long and a category for each word, and asks
//! the formalism's [`Judge`] what each word then lacks. What it gives is always enough. The search is a beam, so for
//! very ambiguous words it may not be the least.

mod judge;
mod matcher;
mod need;
mod search;
mod sides;
mod text;

pub(crate) use self::judge::{Candidate, Judge, Plan, Reading, Site};
pub(crate) use self::matcher::{Item, Matcher, Wording};
pub(crate) use self::need::Need;
pub(crate) use self::search::{Purpose, Repair, Repairer};
pub(crate) use self::sides::{Spelt, Stretch};
pub(crate) use self::text::Text;
