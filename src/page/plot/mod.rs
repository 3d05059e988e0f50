//! Plots as SVG, which stand in a page or alone in a paper.

mod axis;
mod labels;
mod render;
mod style;

pub(crate) use axis::Scale;
pub(crate) use style::Style;

/// A plot with two labelled axes and a legend.
pub(crate) struct Plot {
    /// The name of its file, without `.svg`.
    pub name: String,
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
}

pub(crate) struct Axis {
    label: String,
    scale: Scale,
}

impl Axis {
    pub fn new(label: impl Into<String>, scale: Scale) -> Self {
        Self { label: label.into(), scale }
    }
}

/// How a series is drawn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Trace {
    /// A marker at each point, with whiskers for its intervals.
    Markers,
    /// Markers joined by a line, over a band for the intervals in y.
    Curve,
    /// Markers joined by a line, with whiskers for their intervals.
    Path,
    /// A thin line across the whole frame, at the height of its one point.
    Level,
    /// A solid line, as for a fit.
    Line,
    /// A dashed line that is cut off at the frame and does not stretch the axes, as for a bound.
    Guide,
}

pub(crate) struct Series {
    /// Its entry in the legend; with none if empty.
    pub label: String,
    pub style: Style,
    pub trace: Trace,
    pub points: Vec<Point>,
    /// What is written beside each point, if anything.
    pub names: Vec<String>,
}

impl Series {
    pub fn new(label: impl Into<String>, style: Style, trace: Trace, points: impl IntoIterator<Item = Point>) -> Self {
        Self { label: label.into(), style, trace, points: points.into_iter().collect(), names: Vec::new() }
    }

    /// With a name beside each point.
    pub fn named(self, names: impl IntoIterator<Item = String>) -> Self {
        Self { names: names.into_iter().collect(), ..self }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Point {
    pub x: f64,
    pub y: f64,
    pub x_interval: Option<(f64, f64)>,
    pub y_interval: Option<(f64, f64)>,
}

impl Point {
    pub fn at(x: f64, y: f64) -> Self {
        Self { x, y, ..Self::default() }
    }
}
