//! The bounds on a paper's recogniser, worked out for one grammar.

/// The bounds on the space and the time of a paper's recogniser. Each pair of values has space first.
#[derive(Clone, Debug)]
pub(crate) struct Bound {
    /// The formula, such as `|G|² n³`.
    pub time: &'static str,
    pub space: &'static str,
    /// The power of n, worked out for this grammar.
    pub time_exponent: f64,
    pub space_exponent: f64,
    /// The decimal logarithms of what the powers of n are multiplied by. No factor is less than 1.
    pub log10_factors: [f64; 2],
    /// Whether we derived the formula, and the paper does not state it.
    pub is_derived: [bool; 2],
    /// The powers of the first constant in space and in time, if that is the size of the grammar.
    pub size_exponents: Option<[f64; 2]>,
    /// The constants of the formulas for this grammar, such as `("|G|", 19)`.
    pub constants: Vec<(&'static str, usize)>,
}

impl Bound {
    /// Time that is cubic in n and quadratic in `size`, and space that is quadratic in n and linear in `size`.
    pub fn cubic(time: &'static str, space: &'static str, (name, size): (&'static str, usize)) -> Self {
        let size = size.max(1);
        Self {
            time,
            space,
            time_exponent: 3.0,
            space_exponent: 2.0,
            log10_factors: [1.0, 2.0].map(|power| power * (size as f64).log10()),
            is_derived: [false; 2],
            size_exponents: Some([1.0, 2.0]),
            constants: vec![(name, size)],
        }
    }

    /// Of space, and of time.
    pub fn exponents(&self) -> Option<[f64; 2]> {
        Some([self.space_exponent, self.time_exponent])
    }

    /// The size of the grammar as the bounds measure it.
    pub fn size(&self) -> Option<usize> {
        self.size_exponents.map(|_| self.constants[0].1)
    }

    /// The decimal logarithm of the bound on items, constants included, for a sentence of `n` words.
    pub fn log10_space(&self, n: f64) -> f64 {
        self.log10_factors[0] + self.space_exponent * n.log10()
    }

    /// The same for the bound on steps.
    pub fn log10_time(&self, n: f64) -> f64 {
        self.log10_factors[1] + self.time_exponent * n.log10()
    }
}
