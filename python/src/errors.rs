//! The library's errors as Python's exceptions.

use std::panic::{AssertUnwindSafe, catch_unwind};

use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use valency::Error;

pyo3::import_exception!(valency._errors, GrammarError);

pub fn to_python(error: Error) -> PyErr {
    let message = error.to_string();
    match &error {
        Error::Grammar(_) => match error.place() {
            Some(place) => GrammarError::new_err((message, place.file, place.line, place.column)),
            None => GrammarError::new_err((message,)),
        },
        // Given a number, `OSError` becomes the subclass for it, such as `FileNotFoundError`.
        Error::Io { path, source, .. } => match source.raw_os_error() {
            Some(number) => {
                let cause = source.to_string().replace(&format!(" (os error {number})"), "");
                PyOSError::new_err((number, cause, path.clone().into_os_string()))
            }
            None => PyOSError::new_err(message),
        },
        _ => PyValueError::new_err(message),
    }
}

/// Does `work`. A panic becomes a `RuntimeError`, since `except Exception` would not catch PyO3's own exception.
pub fn caught<T>(work: impl FnOnce() -> Result<T, Error>) -> PyResult<T> {
    let result = catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        PyRuntimeError::new_err(format!("a bug in valency: {}", cause.unwrap_or("no cause is known")))
    });
    result?.map_err(to_python)
}
