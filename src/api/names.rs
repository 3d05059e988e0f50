//! Settings by the names that the command line has for them.

use std::str::FromStr;

use clap::ValueEnum;

use crate::column::Column;
use crate::error::{Error, Result};
use crate::grammar::{Engine, Mode};

/// `what` is the name of the setting.
pub(super) fn choice<T: ValueEnum>(what: &str, name: &str) -> Result<T> {
    T::from_str(name, false).map_err(|_| {
        let values = T::value_variants().iter().filter_map(T::to_possible_value);
        let names: Vec<String> = values.map(|value| value.get_name().into()).collect();
        Error::Invalid(format!("{what} cannot be `{name}`; it is one of {}", names.join(", ")))
    })
}

/// For `map_err`: names the setting that a fault is in.
pub(super) fn in_setting(what: &str) -> impl FnOnce(String) -> Error {
    move |why| Error::Invalid(format!("{what}: {why}"))
}

pub(super) fn column(name: &str) -> Result<Column> {
    name.parse().map_err(in_setting("token"))
}

impl FromStr for Mode {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        choice("mode", name)
    }
}

impl FromStr for Engine {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        choice("engine", name)
    }
}
