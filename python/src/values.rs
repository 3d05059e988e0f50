//! Sentences, counts and tables, between Python and the library.

use std::borrow::Cow;

use num_bigint::BigUint;
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyInt, PyList, PyString};
use valency::{Given, Table};

/// The columns of any report that hold a user's text, which stays text even where it reads as a number.
const TEXT: &[&str] = &[
    "file",
    "id",
    "detail",
    "text",
    "treebank",
    "grammar",
    "a",
    "b",
    "missing",
    "reason",
    "example",
    "word",
    "dependents",
    "warning",
];

/// The tokens of a list. A lone surrogate, which UTF-8 cannot hold, becomes U+FFFD.
pub fn tokens<'a>(words: &'a [Bound<PyAny>]) -> PyResult<Vec<Cow<'a, str>>> {
    let token = |word: &'a Bound<PyAny>| match word.cast::<PyString>() {
        Ok(text) => Ok(text.to_string_lossy()),
        Err(_) => Err(PyTypeError::new_err(format!("a token must be a str, not {}", word.get_type().name()?))),
    };
    words.iter().map(token).collect()
}

/// A list of tokens, or else the text of a sentence in CoNLL-U.
pub fn given(sentence: &Bound<PyAny>) -> PyResult<Given> {
    if let Ok(text) = sentence.cast::<PyString>() {
        return Ok(Given::Conllu(text.to_string_lossy().into()));
    }
    let words: Vec<Bound<PyAny>> = sentence.extract()?;
    Ok(Given::Tokens(tokens(&words)?.into_iter().map(Cow::into_owned).collect()))
}

/// A cell that the program made: `None`, a `bool`, an `int` of any size, a `float`, or a name.
pub fn cell<'py>(py: Python<'py>, text: &str) -> PyResult<Bound<'py, PyAny>> {
    if text.is_empty() {
        Ok(py.None().into_bound(py))
    } else if matches!(text, "yes" | "no") {
        (text == "yes").into_bound_py_any(py)
    } else if let Ok(number) = text.parse::<i64>() {
        number.into_bound_py_any(py)
    } else if let Some(number) =
        text.bytes().all(|b| b.is_ascii_digit()).then(|| text.parse::<BigUint>().ok()).flatten()
    {
        // `int` refuses a text of more than 4,300 digits.
        py.get_type::<PyInt>().call_method1("from_bytes", (PyBytes::new(py, &number.to_bytes_le()), "little"))
    } else if let Ok(number) = text.parse::<f64>() {
        number.into_bound_py_any(py)
    } else {
        Ok(PyString::intern(py, text).into_any())
    }
}

/// A list for each column.
pub fn columns<'py>(py: Python<'py>, table: &Table) -> PyResult<Bound<'py, PyDict>> {
    let all = PyDict::new(py);
    for (name, cells) in table.columns() {
        let (is_text, mut values) = (TEXT.contains(&name), Vec::<Bound<PyAny>>::with_capacity(cells.len()));
        let mut above = "";
        for text in cells {
            values.push(match values.last() {
                Some(value) if text == above => value.clone(),
                _ if is_text => PyString::new(py, text).into_any(),
                _ => cell(py, text)?,
            });
            above = text;
        }
        all.set_item(name, PyList::new(py, values)?)?;
    }
    Ok(all)
}
