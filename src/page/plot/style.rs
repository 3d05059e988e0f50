//! Colours, markers and dashes. Each alone tells the series apart, so a plot survives colour blindness and print.

/// The palette of Okabe and Ito, less its yellow, which is faint on white.
const COLOURS: [&str; 7] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];

/// Paths from the marker's centre: circle, square, triangle, diamond, triangle down, cross, plus, triangle right.
const MARKERS: [&str; 8] = [
    "m-3.6 0a3.6 3.6 0 1 0 7.2 0a3.6 3.6 0 1 0-7.2 0z",
    "m-3.3-3.3h6.6v6.6h-6.6z",
    "m0-4.8l4.4 7.6h-8.8z",
    "m0-4.8l4.4 4.8l-4.4 4.8l-4.4-4.8z",
    "m0 4.8l4.4-7.6h-8.8z",
    "m-3.6-3.6l7.2 7.2m0-7.2l-7.2 7.2",
    "m-4.6 0h9.2m-4.6-4.6v9.2",
    "m4.8 0l-7.6 4.4v-8.8z",
];

const DASHES: [&str; 6] = ["none", "7 3", "2 3", "9 3 2 3", "4 4", "12 3"];

/// The look of one series.
#[derive(Clone, Copy)]
pub(crate) struct Style {
    pub(super) colour: &'static str,
    pub(super) marker: &'static str,
    pub(super) dashes: &'static str,
}

impl Style {
    /// For what is only there to compare with.
    pub const NEUTRAL: Self = Self { colour: "#555555", marker: MARKERS[5], dashes: DASHES[4] };

    pub fn nth(index: usize) -> Self {
        let pick = |choices: &[&'static str]| choices[index % choices.len()];
        Self { colour: pick(&COLOURS), marker: pick(&MARKERS), dashes: pick(&DASHES) }
    }
}
