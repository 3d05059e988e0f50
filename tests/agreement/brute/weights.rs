//! Random weights for a model. Each thing weighs a power of 2 that depends only on what it is, so the text of a grammar
//! and its enumerator agree on it, sums of exponents are exact, and many analyses tie.

use std::hash::{DefaultHasher, Hash, Hasher};

/// The exponent of a weight.
pub type Power = i32;

#[derive(Clone, Copy, Debug)]
pub struct Weights {
    pub seed: Option<u64>,
    /// Whether groups and names have weights, which often make loops that cannot be determinised.
    pub has_groups: bool,
}

impl Weights {
    pub const NONE: Self = Self { seed: None, has_groups: false };

    fn pick(self, thing: impl Hash, powers: &[Power]) -> Power {
        let Some(seed) = self.seed else { return 0 };
        let mut hasher = DefaultHasher::new();
        (seed, thing).hash(&mut hasher);
        powers[hasher.finish() as usize % powers.len()]
    }

    pub fn of(self, thing: impl Hash) -> Power {
        self.pick(thing, &[0, 0, 1, -1, -2, -3, -5, -8])
    }

    /// For what may match the empty sequence in a loop, and so must not weigh more than 1.
    pub fn of_group(self, thing: impl Hash) -> Power {
        if self.has_groups { self.pick(thing, &[0, 0, 0, 0, -1, -3]) } else { 0 }
    }

    /// What follows `thing` in the text, even if it weighs 1.
    pub fn after(self, thing: impl Hash) -> String {
        self.seed.map_or(String::new(), |_| written(self.of(thing)))
    }

    /// A `%start` line.
    pub fn start<T: Hash>(self, roots: impl IntoIterator<Item = T>, name: impl Fn(&T) -> String) -> String {
        let roots = roots.into_iter().map(|root| format!(" {}{}", name(&root), self.after(("root", &root))));
        format!("%start{}\n", roots.collect::<String>())
    }

    pub fn root(self, root: impl Hash) -> Power {
        self.of(("root", root))
    }
}

pub fn written(power: Power) -> String {
    format!(" [{}]", 2f64.powi(power))
}

/// The product of two weights, where `None` stands for no way at all.
pub fn times(first: Option<Power>, second: Option<Power>) -> Option<Power> {
    Some(first? + second?)
}
