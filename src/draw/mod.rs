//! Draws an analysis: in a terminal, as SVG, or for LaTeX.

mod layout;
mod svg;
mod terminal;
mod tikz;

pub(crate) use svg::{svg, svg_of_all};
pub(crate) use terminal::terminal;
pub(crate) use tikz::tikz;
