//! The `report.html` of a comparison.

mod languages;
mod layout;
mod method;
mod pairs;
mod plots;

pub(super) use layout::page;
pub(super) use method::method;
