//! Polarised valencies, and the first-available principle as the paper's Definition 2 states it.

use valency::LinkKind;

use super::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Valency {
    pub arrow: char,
    pub name: &'static str,
}

impl Valency {
    pub fn text(self, ascii: bool) -> String {
        let spellings = [('↙', "sw:"), ('↖', "nw:"), ('↗', "ne:"), ('↘', "se:")];
        let spelling = spellings.iter().find(|(arrow, _)| *arrow == self.arrow).filter(|_| ascii);
        spelling.map_or(self.arrow.to_string(), |(_, prefix)| prefix.to_string()) + self.name
    }

    fn closer(self) -> Option<Self> {
        match self.arrow {
            '↙' => Some(Self { arrow: '↖', ..self }),
            '↗' => Some(Self { arrow: '↘', ..self }),
            _ => None,
        }
    }
}

pub fn potential_text(potential: &[Valency], ascii: bool) -> String {
    potential.iter().map(|valency| valency.text(ascii)).collect::<Vec<_>>().join(" ")
}

/// An arc for each pair, be it on one word, if all the valencies pair. Each comes with its word.
pub fn pair_all(mut potential: Vec<(Valency, usize)>) -> Option<Vec<Arc>> {
    let mut arcs = Vec::new();
    while !potential.is_empty() {
        let (open, close) = (0..potential.len()).find_map(|open| {
            let (opener, closer) = (potential[open].0, potential[open].0.closer()?);
            let next = (open + 1..potential.len()).find(|&at| [opener, closer].contains(&potential[at].0))?;
            (potential[next].0 == closer).then_some((open, next))
        })?;
        let ((_, second), (opener, first)) = (potential.remove(close), potential.remove(open));
        let (governor, dependent) = if opener.arrow == '↗' { (first, second) } else { (second, first) };
        arcs.push(Arc::new(LinkKind::Long, governor, dependent, Some(opener.name)));
    }
    Some(arcs)
}
