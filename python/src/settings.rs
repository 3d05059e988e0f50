//! Keyword arguments as the library's settings.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use valency::{Corpus, Error, Given};

use crate::errors::to_python;

/// A number that may not be negative.
pub fn amount<T: TryFrom<i128>>(name: &str, value: i128) -> PyResult<T> {
    T::try_from(value).map_err(|_| PyValueError::new_err(format!("{name} cannot be {value}")))
}

#[pyclass(frozen, module = "valency._native")]
pub struct Options(pub valency::Options);

#[pymethods]
impl Options {
    #[new]
    fn new(
        trees: i128,
        mode: &str,
        engine: &str,
        count_long: Option<&str>,
        max_work: Option<i128>,
        max_tokens: Option<i128>,
        derivations: bool,
    ) -> PyResult<Self> {
        let mut options = valency::Options::default();
        options.trees = amount("trees", trees)?;
        options.mode = mode.parse().map_err(to_python)?;
        options.engine = engine.parse().map_err(to_python)?;
        let bound = count_long.map(str::parse).transpose();
        options.count_long = bound.map_err(|why| PyValueError::new_err(format!("count_long: {why}")))?;
        options.max_work = max_work.map(|steps| amount("max_work", steps)).transpose()?;
        options.max_tokens = max_tokens.map_or(Ok(options.max_tokens), |most| amount("max_tokens", most))?;
        options.derivations = derivations;
        options.check().map_err(to_python)?;
        Ok(Self(options))
    }
}

/// A corpus that can be opened again and again. Without `paths`, its sentences are fed to the job that reads it.
#[pyclass(frozen, module = "valency._native")]
pub struct Source {
    paths: Option<Vec<PathBuf>>,
    /// The token, the format, the columns and the encoding.
    names: [Option<String>; 4],
    threads: Option<NonZeroUsize>,
}

#[pymethods]
impl Source {
    #[new]
    fn new(
        paths: Option<Vec<PathBuf>>,
        token: Option<String>,
        format: Option<String>,
        columns: Option<String>,
        encoding: Option<String>,
        threads: Option<i128>,
    ) -> PyResult<Self> {
        let none = || PyValueError::new_err("threads cannot be 0");
        let threads = threads.map(|count| NonZeroUsize::new(amount("threads", count)?).ok_or_else(none)).transpose()?;
        let source = Self { paths, names: [token, format, columns, encoding], threads };
        source.corpus(std::iter::empty())?;
        Ok(source)
    }
}

impl Source {
    pub fn corpus(&self, fed: impl Iterator<Item = Given> + Send + 'static) -> PyResult<Corpus> {
        let mut corpus = self.paths.as_ref().map_or_else(|| Corpus::sentences(fed), Corpus::files);
        type Setter = fn(Corpus, &str) -> Result<Corpus, Error>;
        let setters: [Setter; 4] = [Corpus::token, Corpus::format, Corpus::columns, Corpus::encoding];
        for (set, name) in setters.into_iter().zip(&self.names) {
            if let Some(name) = name {
                corpus = set(corpus, name).map_err(to_python)?;
            }
        }
        Ok(self.threads.into_iter().fold(corpus, Corpus::threads))
    }
}
