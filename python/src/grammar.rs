//! A grammar, and the parsing of single sentences.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyString;
use valency::{Error, Outcome, Totals, Weight};

use crate::settings::Options;
use crate::tree::Tree;
use crate::{errors, parsers, stack, values};

#[pyclass(frozen, module = "valency._native")]
pub struct Grammar {
    pub grammar: Arc<valency::Grammar>,
    /// See [`Tree::new`].
    #[pyo3(get)]
    pub labels: HashMap<String, String>,
}

/// The status, the count, `exact`, `long`, `gold`, the items, the steps and the detail.
type Verdict<'py> = (String, Option<Bound<'py, PyAny>>, bool, Option<u32>, Option<bool>, u64, u64, Option<String>);

/// Does `work` without the GIL, and on a deep stack.
fn apart<T: Send>(py: Python, work: impl FnOnce() -> Result<T, Error> + Send) -> PyResult<T> {
    py.detach(|| stack::deep(|| errors::caught(work)))
}

impl From<valency::Grammar> for Grammar {
    fn from(grammar: valency::Grammar) -> Self {
        Self { grammar: grammar.into(), labels: HashMap::new() }
    }
}

impl Drop for Grammar {
    fn drop(&mut self) {
        parsers::forget(&self.grammar);
    }
}

#[pymethods]
impl Grammar {
    #[new]
    fn new(py: Python, name: &str, formalism: &str, text: &str, labels: HashMap<String, String>) -> PyResult<Self> {
        Ok(Self { grammar: apart(py, || valency::Grammar::from_named_text(name, formalism, text))?.into(), labels })
    }

    fn __getnewargs__(&self) -> (&str, &str, &str, HashMap<String, String>) {
        (self.name(), self.formalism(), self.text(), self.labels.clone())
    }

    #[staticmethod]
    fn load(py: Python, path: PathBuf) -> PyResult<Self> {
        apart(py, || valency::Grammar::load(path)).map(Self::from)
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        apart(py, || self.grammar.save(path))
    }

    #[getter]
    fn name(&self) -> &str {
        self.grammar.name()
    }

    #[getter]
    fn formalism(&self) -> &str {
        self.grammar.formalism()
    }

    #[getter]
    fn text(&self) -> &str {
        self.grammar.text()
    }

    fn warnings(&self, py: Python) -> PyResult<Vec<String>> {
        apart(py, || Ok(self.grammar.warnings()))
    }

    /// The fields of a `Result`, in three groups. `sentence` is as for [`values::given`].
    fn parse<'py>(
        &self,
        sentence: &Bound<'py, PyAny>,
        options: &Options,
        heads: Option<Vec<u32>>,
        token: Option<&str>,
    ) -> PyResult<(Verdict<'py>, [Option<f64>; 4], Vec<Tree>)> {
        let (py, grammar) = (sentence.py(), &self.grammar);
        let (mut outcome, trees);
        if let Ok(text) = sentence.cast::<PyString>() {
            let text = text.to_string_lossy();
            let parsed = parsers::with(py, grammar, options.0, |parser| parser.parse_conllu(&text, token))?;
            outcome = parsed.outcome;
            trees = grammar.trees(&parsed.forms, &mut outcome);
        } else {
            let words: Vec<Bound<PyAny>> = sentence.extract()?;
            let tokens = values::tokens(&words)?;
            outcome = parsers::with(py, grammar, options.0, |parser| match heads {
                Some(heads) => parser.parse_with_tree(&tokens, &heads),
                None => Ok(parser.parse(&tokens)),
            })?;
            trees = grammar.trees(&tokens, &mut outcome);
        }
        let trees: Vec<Tree> = trees.into_iter().map(|tree| Tree::new(tree, &self.labels)).collect();
        let count = outcome.count.as_ref().map(|count| values::cell(py, &count.to_string())).transpose()?;
        let Outcome { status, exact, long, gold, items, steps, detail, best, totals, gold_weight, .. } = outcome;
        let [best, inside, of_gold] = [best, totals.map(Totals::inside), gold_weight].map(|one| one.map(Weight::log10));
        let weights = [best, inside, totals.and_then(Totals::entropy), of_gold];
        Ok(((status.to_string(), count, exact, long, gold, items, steps, detail), weights, trees))
    }
}
