//! Weighted least squares for `ln cost = a + k ln n + b / n`, with and without the last term.

/// The sizes and weights of a fit. They stay the same through a bootstrap, so all work on them is done once.
pub(super) struct Design {
    sizes: Vec<f64>,
    weights: Vec<f64>,
    /// The columns 1, ln n and 1/n, made orthonormal under the weights.
    basis: [Vec<f64>; 3],
    /// Column `j` is the sum over `i` of `triangle[i][j] * basis[i]`.
    triangle: [[f64; 3]; 3],
}

/// `ln cost = intercept + exponent ln n + bend / n`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Model {
    pub intercept: f64,
    pub exponent: f64,
    pub bend: f64,
}

impl Model {
    pub fn at(&self, size: f64) -> f64 {
        self.intercept + self.exponent * size.ln() + self.bend / size
    }
}

impl Design {
    /// Takes three distinct positive sizes or more.
    pub fn new(sizes: Vec<f64>, weights: Vec<f64>) -> Self {
        let columns: [fn(f64) -> f64; 3] = [|_| 1.0, f64::ln, f64::recip];
        let mut design = Self { sizes, weights, basis: Default::default(), triangle: Default::default() };
        for (j, column) in columns.into_iter().enumerate() {
            let mut rest: Vec<f64> = design.sizes.iter().copied().map(column).collect();
            for i in 0..j {
                let along = design.dot(&rest, &design.basis[i]);
                rest.iter_mut().zip(&design.basis[i]).for_each(|(value, unit)| *value -= along * unit);
                design.triangle[i][j] = along;
            }
            let length = design.dot(&rest, &rest).sqrt();
            design.triangle[j][j] = length;
            design.basis[j] = rest.iter().map(|value| value / length).collect();
        }
        design
    }

    fn dot(&self, a: &[f64], b: &[f64]) -> f64 {
        self.weights.iter().zip(a).zip(b).map(|((weight, a), b)| weight * a * b).sum()
    }

    /// The best model with only the first `terms` of the three.
    pub fn fit(&self, logs: &[f64], terms: usize) -> Model {
        let mut found = [0.0; 3];
        for i in (0..terms).rev() {
            let known: f64 = (i + 1..terms).map(|j| self.triangle[i][j] * found[j]).sum();
            found[i] = (self.dot(logs, &self.basis[i]) - known) / self.triangle[i][i];
        }
        let [intercept, exponent, bend] = found;
        Model { intercept, exponent, bend }
    }

    /// The weighted sum of squared residuals.
    pub fn error(&self, logs: &[f64], model: &Model) -> f64 {
        let residuals = self.residuals(logs, model);
        self.dot(&residuals, &residuals)
    }

    pub fn residuals(&self, logs: &[f64], model: &Model) -> Vec<f64> {
        self.sizes.iter().zip(logs).map(|(&size, log)| log - model.at(size)).collect()
    }

    /// How far each point draws the three-term fit to itself, from 0 to 1.
    pub fn leverages(&self) -> impl Iterator<Item = f64> {
        let squares = |point: usize| self.basis.iter().map(|unit| unit[point] * unit[point]).sum::<f64>();
        self.weights.iter().enumerate().map(move |(point, weight)| weight * squares(point))
    }
}
