//! One analysis.

use std::collections::HashMap;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyType};
use valency::{Analysis, Phrase};

use crate::stack::deep;

#[pyclass(frozen, module = "valency._native")]
pub struct Tree(valency::Tree);

/// The nodes, each with its word and its category, and the links, each with its governor, dependent, kind and label.
type Graph = (Vec<(Option<usize>, String)>, Vec<(usize, usize, String, Option<String>)>);

/// A word's place, or a label with the number of its children.
#[derive(IntoPyObject)]
enum Step {
    Word(usize),
    Branch(String, usize),
}

impl Tree {
    /// `labels` has the nonterminals that the grammar's text had to spell differently.
    pub fn new(mut tree: valency::Tree, labels: &HashMap<String, String>) -> Self {
        if let Analysis::Phrase(root) = &mut tree.analysis
            && !labels.is_empty()
        {
            let mut pending = vec![root];
            while let Some(phrase) = pending.pop() {
                if let Phrase::Branch(label, children) = phrase {
                    labels.get(label).inspect(|own| label.clone_from(own));
                    pending.extend(children);
                }
            }
        }
        Self(tree)
    }
}

/// It does not recurse, since the last reference may go on any thread.
impl Drop for Tree {
    fn drop(&mut self) {
        if let Analysis::Phrase(Phrase::Branch(_, children)) = &mut self.0.analysis {
            let mut pending = std::mem::take(children);
            while let Some(phrase) = pending.pop() {
                if let Phrase::Branch(_, children) = phrase {
                    pending.extend(children);
                }
            }
        }
    }
}

#[pymethods]
impl Tree {
    #[new]
    fn from_bytes(data: &[u8]) -> PyResult<Self> {
        deep(|| postcard::from_bytes(data)).map(Self).map_err(|_| PyValueError::new_err("this is no pickled analysis"))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyType>, (Bound<'py, PyBytes>,))> {
        let data = deep(|| postcard::to_allocvec(&self.0)).map_err(|why| PyValueError::new_err(why.to_string()))?;
        Ok((py.get_type::<Self>(), (PyBytes::new(py, &data),)))
    }

    fn equals(&self, other: &Self) -> bool {
        deep(|| self.0 == other.0)
    }

    #[getter]
    fn words(&self) -> Vec<String> {
        self.0.words.clone()
    }

    #[getter]
    fn log10_weight(&self) -> Option<f64> {
        self.0.log10_weight
    }

    fn dependencies(&self) -> Vec<(usize, String)> {
        self.0.dependencies()
    }

    fn graph(&self) -> Option<Graph> {
        let Analysis::Dependencies(structure) = &self.0.analysis else { return None };
        let kind = |link: &valency::Link| format!("{:?}", link.kind).to_lowercase();
        Some((
            structure.nodes.iter().map(|node| (node.word, node.category.clone())).collect(),
            structure
                .links
                .iter()
                .map(|link| (link.governor, link.dependent, kind(link), link.label.clone()))
                .collect(),
        ))
    }

    /// The nodes of a phrase tree, each after its children.
    fn steps(&self) -> Option<Vec<Step>> {
        let Analysis::Phrase(root) = &self.0.analysis else { return None };
        let (mut steps, mut pending) = (Vec::new(), vec![root]);
        while let Some(phrase) = pending.pop() {
            match phrase {
                Phrase::Word(place) => steps.push(Step::Word(*place)),
                Phrase::Branch(label, children) => {
                    steps.push(Step::Branch(label.clone(), children.len()));
                    pending.extend(children);
                }
                _ => return None,
            }
        }
        steps.reverse();
        Some(steps)
    }

    fn svg(&self) -> String {
        deep(|| self.0.to_svg())
    }

    fn text(&self) -> String {
        deep(|| self.0.to_text())
    }

    fn tikz(&self) -> String {
        deep(|| self.0.to_tikz())
    }

    fn conllu(&self) -> String {
        deep(|| self.0.to_conllu())
    }
}
