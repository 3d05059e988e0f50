//! The straight line of weighted least squares.

#[derive(Clone, Copy, Debug)]
pub(crate) struct Line {
    pub intercept: f64,
    pub slope: f64,
    /// The share of the variance in y that the line explains.
    pub r2: f64,
}

impl Line {
    /// Through points `[x, y, weight]`; `None` unless they differ in x.
    pub fn through(points: impl Iterator<Item = [f64; 3]> + Clone) -> Option<Self> {
        let sum =
            |term: &dyn Fn(f64, f64) -> f64| points.clone().map(|[x, y, weight]| weight * term(x, y)).sum::<f64>();
        let total = sum(&|_, _| 1.0);
        let (mean_x, mean_y) = (sum(&|x, _| x) / total, sum(&|_, y| y) / total);
        let (xx, yy) = (sum(&|x, _| (x - mean_x).powi(2)), sum(&|_, y| (y - mean_y).powi(2)));
        let xy = sum(&|x, y| (x - mean_x) * (y - mean_y));
        let (slope, r2) = (xy / xx, if yy < 1e-18 { 1.0 } else { xy * xy / (xx * yy) });
        (xx > 1e-12).then_some(Self { intercept: mean_y - slope * mean_x, slope, r2 })
    }

    pub fn at(&self, x: f64) -> f64 {
        self.intercept + self.slope * x
    }
}
