//! Each thread's latest parsers. A parser keeps its memory and its automata from sentence to sentence, and cannot move
//! to another thread.

use std::cell::RefCell;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use valency::{Error, Grammar, Options, Parser, Watcher};

use crate::{errors, stack};

/// How many a thread keeps.
const KEPT: usize = 8;

/// How often a long parse takes the GIL to look for Ctrl-C.
const SIGNALS_EVERY: Duration = Duration::from_millis(100);

self_cell::self_cell!(
    struct Owned {
        owner: Arc<Grammar>,
        #[not_covariant]
        dependent: Parser,
    }
);

thread_local! {
    /// The most recently used is last.
    static PARSERS: RefCell<Vec<(Options, Owned)>> = const { RefCell::new(Vec::new()) };
}

/// Cancels a parse when one of Python's signal handlers raises an exception.
#[derive(Default)]
struct Signals(Mutex<(Option<Instant>, Option<PyErr>)>);

impl Watcher for Signals {
    fn is_cancelled(&self) -> bool {
        let (checked, raised) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if checked.get_or_insert_with(Instant::now).elapsed() > SIGNALS_EVERY {
            *raised = Python::try_attach(|py| py.check_signals().err()).flatten();
            *checked = None;
        }
        raised.is_some()
    }
}

/// Does `work` with this thread's parser for a grammar and its options, and without the GIL.
pub fn with<T: Send>(
    py: Python,
    grammar: &Arc<Grammar>,
    options: Options,
    work: impl FnOnce(&mut Parser) -> Result<T, Error> + Send,
) -> PyResult<T> {
    let signals = Arc::new(Signals::default());
    let parse = || {
        // It leaves the list meanwhile, so one that fails is dropped, and a signal handler may parse too.
        let kept = PARSERS.with_borrow_mut(|all| {
            let place = all.iter().position(|(own, one)| *own == options && Arc::ptr_eq(one.borrow_owner(), grammar));
            place.map(|place| all.remove(place).1)
        });
        let mut parser = kept.map_or_else(|| Owned::try_new(Arc::clone(grammar), |own| own.parser(&options)), Ok)?;
        let result = valency::watch(signals.clone(), || parser.with_dependent_mut(|_, parser| work(parser)))?;
        PARSERS.with_borrow_mut(|all| {
            all.drain(..all.len().saturating_sub(KEPT - 1));
            all.push((options, parser));
        });
        Ok(result)
    };
    let result = py.detach(|| stack::deep(|| errors::caught(parse)));
    result.map_err(|error| signals.0.lock().unwrap_or_else(PoisonError::into_inner).1.take().unwrap_or(error))
}

/// Drops this thread's parsers for a grammar. Other threads drop theirs when they end, or need the room.
pub fn forget(grammar: &Arc<Grammar>) {
    _ = PARSERS.try_with(|all| all.borrow_mut().retain(|(_, one)| !Arc::ptr_eq(one.borrow_owner(), grammar)));
}
