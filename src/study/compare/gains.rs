//! What long arcs gain: the trees that a formalism with them finds, beyond those of `dg` on the same rung.

use super::plan::Plan;
use super::standings::{Criterion, Pair, Standings};
use crate::share::Z;
use crate::study::statistics::{Probability, holm};

pub(super) const BASELINE: &str = "dg";
const WITH_LONG_ARCS: [&str; 4] = ["tdg", "gdg", "cdg", "dsg"];

pub(super) struct Gain<'a> {
    pub standings: &'a Standings,
    /// The contender with long arcs.
    pub one: usize,
    /// The trees that only it finds, and those that only the baseline finds.
    pub won: u64,
    pub lost: u64,
    pub pair: &'a Pair,
    /// After Holm's correction over all the gains of the comparison.
    pub p_holm: Probability,
}

impl Gain<'_> {
    /// As a share of the trees that both grammars decided.
    pub fn value(&self) -> f64 {
        (self.won as f64 - self.lost as f64) / self.pair.decided() as f64
    }

    /// The 95% interval of Agresti and Min for paired shares, which adds half a case to each of the four counts.
    pub fn interval(&self) -> (f64, f64) {
        let (won, lost, all) = (self.won as f64 + 0.5, self.lost as f64 + 0.5, self.pair.decided() as f64 + 2.0);
        let radius = Z * (won + lost - (won - lost).powi(2) / all).sqrt();
        (((won - lost - radius) / all).max(-1.0), ((won - lost + radius) / all).min(1.0))
    }

    /// The non-projective trees that it finds. The baseline can find none.
    pub fn crossing_found(&self) -> u64 {
        self.standings.entries[self.one].gold(Some(false)).hits
    }
}

/// By treebank, and then by rung. There are none for grammars that were given, which differ in more than long arcs.
pub(super) fn gains<'a>(plan: &Plan, treebanks: &'a [Standings]) -> Vec<Gain<'a>> {
    let gain = |standings: &'a Standings, pair: &'a Pair| {
        let kinds = pair.grammars.map(|one| plan.contenders[one].rung().map(|_| plan.contenders[one].formalism.name));
        let side = 1 - kinds.iter().position(|&kind| kind == Some(BASELINE))?;
        let is_gain = pair.criterion == Criterion::Gold && pair.decided() > 0 && WITH_LONG_ARCS.contains(&kinds[side]?);
        is_gain.then(|| Gain {
            standings,
            one: pair.grammars[side],
            won: pair.only[side],
            lost: pair.only[1 - side],
            pair,
            p_holm: pair.p(),
        })
    };
    let all =
        treebanks.iter().flat_map(|standings| standings.pairs.iter().filter_map(move |pair| gain(standings, pair)));
    let mut gains: Vec<Gain> = all.collect();
    let adjusted = holm(&gains.iter().map(|gain| gain.pair.p()).collect::<Vec<_>>());
    gains.iter_mut().zip(adjusted).for_each(|(gain, p)| gain.p_holm = p);
    gains
}
