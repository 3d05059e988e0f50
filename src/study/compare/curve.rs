//! Coverage against the amount of training data.

use super::standings::{Entry, Standings};
use super::{Comparison, Contender};
use crate::error::Result;
use crate::grammar::{Mode, Options};
use crate::share::Share;
use crate::study::Training;

pub(super) struct Stage {
    pub grammar: usize,
    pub trees: usize,
    pub rules: usize,
    pub coverage: Share,
    pub gold: Share,
}

/// Each grammar on a sixteenth of the trees, an eighth, and so on. `whole` has its figures on all of them.
pub(super) fn measure(comparison: &Comparison, training: &Training, whole: &Standings) -> Result<Vec<Stage>> {
    let (sizes, mut stages) = (training.sizes(5, 2.0), Vec::new());
    let options = Options { mode: Mode::Recognize, ..comparison.options };
    for (number, one) in comparison.contenders.iter().enumerate() {
        let stage = |trees, one: &Contender, entry: &Entry| Stage {
            grammar: number,
            trees,
            rules: one.grammar.grammar.size().rules,
            coverage: entry.tally.totals().coverage,
            gold: entry.gold(None),
        };
        for &trees in &sizes[..sizes.len() - 1] {
            if let Some(grammar) = training.part(one.grammar.formalism, trees) {
                let contenders = &[Contender { name: one.name.clone(), grammar, column: one.column }];
                let standings = Comparison { contenders, options, shuffles: 0, ..*comparison }.hold(|_| Ok(()))?;
                stages.push(stage(trees, &contenders[0], &standings.entries[0]));
            }
        }
        stages.push(stage(sizes[sizes.len() - 1], one, &whole.entries[number]));
    }
    Ok(stages)
}
