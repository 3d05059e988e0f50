//! The module `valency._native`. It translates between Python's values and the library's. The package in
//! `python/valency` gives it names, defaults and documentation.

mod errors;
mod grammar;
mod job;
mod parsers;
mod settings;
mod stack;
mod tree;
mod values;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;
    use std::path::PathBuf;

    use pyo3::prelude::*;
    use pyo3::types::PyDict;

    #[pymodule_export]
    use crate::grammar::Grammar;
    #[pymodule_export]
    use crate::job::Job;
    #[pymodule_export]
    use crate::settings::{Options, Source};
    #[pymodule_export]
    use crate::tree::Tree;
    use crate::{errors, values};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn main(py: Python, arguments: Vec<OsString>) -> u8 {
        py.detach(|| valency::run_script(arguments))
    }

    #[pyfunction]
    fn read_table(py: Python<'_>, path: PathBuf) -> PyResult<Bound<'_, PyDict>> {
        values::columns(py, &py.detach(|| valency::Table::read(path)).map_err(errors::to_python)?)
    }
}
