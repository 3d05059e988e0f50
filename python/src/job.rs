//! Long work on a thread of its own. Python's thread waits for it a moment at a time, and so is free to handle Ctrl-C,
//! to show progress, and to draw sentences from an iterator. The work never takes the GIL.

use std::ffi::OsString;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use crossbeam::channel::{Receiver, Select, Sender, bounded, never};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use valency::{Error, Given, Induction, Rows, Watcher};

use crate::grammar::Grammar;
use crate::settings::{Options, Source, amount};
use crate::tree::Tree;
use crate::{errors, stack, values};

/// How many batches may wait, in each direction.
const QUEUE: usize = 4;
const MOMENT: Duration = Duration::from_millis(50);
/// How long cancelled work is waited for. A stage that cannot be stopped then ends by itself.
const GRACE: Duration = Duration::from_secs(1);

#[derive(Default)]
struct State {
    is_cancelled: AtomicBool,
    progress: Mutex<(Option<f64>, String)>,
}

impl Watcher for State {
    fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed)
    }

    fn progress(&self, share: Option<f64>, doing: &str) {
        *self.progress.lock().unwrap_or_else(PoisonError::into_inner) = (share, doing.into());
    }
}

/// The lines of a summary, and the grammar if one was made.
type Ending = (Vec<String>, Option<valency::Grammar>);

enum Event {
    Rows(Rows),
    End(PyResult<Box<Ending>>),
}

/// The columns of some rows, the trees of each, and the text of each best tree.
type Batch<'py> = (Bound<'py, PyDict>, Vec<Vec<Tree>>, Vec<String>);

#[pyclass(module = "valency._native")]
pub struct Job {
    state: Arc<State>,
    /// `None` once there are no more sentences to feed.
    sentences: Option<Sender<Vec<Given>>>,
    events: Receiver<Event>,
    /// It is disconnected when the thread ends.
    thread: Receiver<()>,
    /// The one that parses, or the one that was induced.
    #[pyo3(get)]
    grammar: Option<Py<Grammar>>,
    /// `None` until the work is done.
    #[pyo3(get)]
    summary: Option<Vec<String>>,
}

impl Job {
    fn start(
        sentences: Option<Sender<Vec<Given>>>,
        grammar: Option<Py<Grammar>>,
        work: impl FnOnce(&Sender<Event>) -> Result<Ending, Error> + Send + 'static,
    ) -> PyResult<Self> {
        let (state, (sender, events), (alive, thread)) = (Arc::new(State::default()), bounded(QUEUE), bounded(0));
        let watcher = Arc::clone(&state);
        std::thread::Builder::new().stack_size(stack::BYTES).spawn(move || {
            let _alive = alive;
            let ending = errors::caught(|| valency::watch(watcher, || work(&sender)));
            _ = sender.send(Event::End(ending.map(Box::new)));
        })?;
        Ok(Self { state, sentences, events, thread, grammar, summary: None })
    }

    fn stop(&mut self) {
        self.state.is_cancelled.store(true, Ordering::Relaxed);
        (self.sentences, self.events) = (None, never());
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.stop();
    }
}

#[pymethods]
impl Job {
    #[staticmethod]
    fn parse(grammar: Py<Grammar>, source: &Source, options: &Options) -> PyResult<Self> {
        let ((sender, fed), own, options) = (bounded(QUEUE), Arc::clone(&grammar.get().grammar), options.0);
        let corpus = source.corpus(fed.into_iter().flatten())?;
        Self::start(Some(sender), Some(grammar), move |events| {
            Ok((own.parse_rows(corpus, &options, |rows| _ = events.send(Event::Rows(rows)))?, None))
        })
    }

    /// `switches` are `by_category`, `weights` and `smooth`.
    #[staticmethod]
    fn induce(
        source: &Source,
        formalism: String,
        category: String,
        generalize: Option<String>,
        rare: i128,
        min_count: i128,
        switches: (bool, bool, bool),
    ) -> PyResult<Self> {
        let ((sender, fed), mut induction) = (bounded(QUEUE), Induction::default());
        (induction.category, induction.generalize) = (category, generalize);
        (induction.rare, induction.min_count) = (amount("rare", rare)?, amount("min_count", min_count)?);
        (induction.by_category, induction.weights, induction.smooth) = switches;
        let treebank = source.corpus(fed.into_iter().flatten())?;
        Self::start(Some(sender), None, move |_| {
            valency::Grammar::induce(treebank, &formalism, &induction).map(|(grammar, lines)| (lines, Some(grammar)))
        })
    }

    /// Each of `grammars` is a name, a formalism and a text.
    #[staticmethod]
    fn command(arguments: Vec<OsString>, grammars: Vec<[String; 3]>) -> PyResult<Self> {
        Self::start(None, None, move |_| Ok((valency::run_hosted(arguments, grammars)?, None)))
    }

    #[getter]
    fn progress(&self) -> (Option<f64>, String) {
        self.state.progress.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Whether `feed` may be called.
    #[getter]
    fn wants_sentences(&self) -> bool {
        self.sentences.as_ref().is_some_and(|sentences| !sentences.is_full())
    }

    /// Each sentence is as for [`values::given`]. An empty list ends the corpus.
    fn feed(&mut self, sentences: Vec<Bound<PyAny>>) -> PyResult<()> {
        let batch = sentences.iter().map(values::given).collect::<PyResult<Vec<Given>>>()?;
        self.sentences = self.sentences.take().filter(|queue| !batch.is_empty() && queue.try_send(batch).is_ok());
        Ok(())
    }

    /// Waits a moment at most: for rows, for the end of the work, or until it wants sentences.
    fn receive<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Batch<'py>>> {
        let wait = || {
            let mut select = Select::new();
            select.recv(&self.events);
            self.sentences.iter().for_each(|sentences| _ = select.send(sentences));
            _ = select.ready_timeout(MOMENT);
            self.events.try_recv().ok()
        };
        match self.events.try_recv().ok().or_else(|| py.detach(wait)) {
            Some(Event::Rows(rows)) => {
                let labels = self.grammar.as_ref().map(|grammar| &grammar.get().labels);
                let wrap = |trees: Vec<_>| trees.into_iter().filter_map(|one| Some(Tree::new(one, labels?))).collect();
                return Ok(Some((
                    values::columns(py, &rows.table)?,
                    rows.trees.into_iter().map(wrap).collect(),
                    rows.best,
                )));
            }
            Some(Event::End(ending)) => {
                let (summary, grammar) = *ending?;
                self.grammar = grammar.map(|grammar| Py::new(py, Grammar::from(grammar))).transpose()?;
                self.summary = Some(summary);
            }
            None => {}
        }
        Ok(None)
    }

    fn cancel(&mut self, py: Python) {
        self.stop();
        _ = py.detach(|| self.thread.recv_timeout(GRACE));
    }
}
