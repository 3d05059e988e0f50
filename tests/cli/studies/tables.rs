//! Reading the rows of a study's tables.

use crate::common::Row;

pub fn cells<const N: usize>(row: &Row, names: [&str; N]) -> String {
    names.map(|name| row[name].as_str()).join(" ")
}

pub fn number(row: &Row, name: &str) -> f64 {
    row[name].parse().unwrap_or_else(|_| panic!("{name} in {row:?}"))
}
