//! Lets a program that embeds the library cancel its work, and see how far that has come.
//!
//! The watcher belongs to the thread, and passes to the threads that it starts. As an argument it would have to go
//! through every engine and study, down to the loop that counts a sentence's steps.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::{Error, Result};

/// Follows the work that is done under [`watch`]. It is called from any of that work's threads.
pub trait Watcher: Send + Sync {
    /// Whether to stop. It is asked between batches of sentences, and every million steps within a sentence.
    fn is_cancelled(&self) -> bool;

    /// Tells the share of the current stage that is done, if that is known, and what is under way.
    fn progress(&self, _share: Option<f64>, _doing: &str) {}
}

struct Watch {
    watcher: Arc<dyn Watcher>,
    /// Once set it stays so, which keeps the outcome of a parse that was cut short from passing for a result.
    is_cancelled: AtomicBool,
}

thread_local! {
    static CURRENT: RefCell<Option<Arc<Watch>>> = const { RefCell::new(None) };
}

/// Does `work` under a watcher, and gives [`Error::Cancelled`] if that stopped it.
///
/// Within it the library leaves the process alone: it draws no progress bar, handles no signal, and does not map a
/// corpus into memory, where a file that is cut short would end the process. A [`Parser`](crate::Parser) that was
/// stopped in mid-sentence should be dropped. Compiling a grammar cannot be stopped.
///
/// ```
/// use std::sync::Arc;
/// use valency::{Error, Grammar, Options, Watcher};
///
/// struct Impatient;
///
/// impl Watcher for Impatient {
///     fn is_cancelled(&self) -> bool {
///         true
///     }
/// }
///
/// let grammar = Grammar::load("grammars/english.dg")?;
/// let work = || grammar.parse_corpus("corpora/english.conllu", &Options::default(), |_| unreachable!());
/// assert!(matches!(valency::watch(Arc::new(Impatient), work), Err(Error::Cancelled)));
/// # Ok::<(), Error>(())
/// ```
pub fn watch<T>(watcher: Arc<dyn Watcher>, work: impl FnOnce() -> Result<T>) -> Result<T> {
    /// Puts the outer watcher back, after a panic too.
    struct Outer(Option<Arc<Watch>>);

    impl Drop for Outer {
        fn drop(&mut self) {
            CURRENT.set(self.0.take());
        }
    }

    let own = Arc::new(Watch { watcher, is_cancelled: AtomicBool::new(false) });
    let _outer = Outer(CURRENT.replace(Some(Arc::clone(&own))));
    let result = work();
    if own.is_cancelled.load(Ordering::SeqCst) { Err(Error::Cancelled) } else { result }
}

/// A copy, since a watcher may itself call the library.
fn current() -> Option<Arc<Watch>> {
    CURRENT.with_borrow(Clone::clone)
}

pub(crate) fn watcher() -> Option<Arc<dyn Watcher>> {
    current().map(|watch| Arc::clone(&watch.watcher))
}

/// What a new thread calls first, to come under this thread's watcher.
pub(crate) fn inherited() -> impl Fn() + Send + Sync + 'static {
    let watch = current();
    move || CURRENT.set(watch.clone())
}

/// Fails if the work is cancelled. Whatever hands on or stores an outcome calls this first.
pub(crate) fn check() -> Result<()> {
    match current() {
        Some(watch) if watch.is_cancelled.load(Ordering::SeqCst) || watch.watcher.is_cancelled() => {
            watch.is_cancelled.store(true, Ordering::SeqCst);
            Err(Error::Cancelled)
        }
        _ => Ok(()),
    }
}
