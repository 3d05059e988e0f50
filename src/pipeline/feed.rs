//! The text that waits for a worker, and the back-pressure on it.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use crossbeam::channel::Receiver;

use crate::corpus::Chunk;

/// While results of this many bytes wait behind a slow sentence or a slow disk, no new block is begun.
const MAX_BACKLOG: usize = 32 << 20;

pub(super) struct Feed {
    state: Mutex<State>,
    changed: Condvar,
    blocks: Receiver<Chunk>,
}

#[derive(Default)]
struct State {
    /// By offset.
    waiting: BTreeMap<u64, Chunk>,
    /// How many workers hold text, or are fetching some.
    busy: usize,
    /// The bytes of the results that are not yet written.
    backlog: usize,
    is_drained: bool,
    is_stopped: bool,
}

impl Feed {
    pub fn new(first: Chunk, blocks: Receiver<Chunk>) -> Self {
        let state = State { waiting: [(first.offset, first)].into(), ..State::default() };
        Self { state: Mutex::new(state), changed: Condvar::new(), blocks }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// About `length` bytes of the earliest text that waits. The caller must [`Self::finish`] it.
    pub fn take(&self, length: usize) -> Option<Chunk> {
        let mut state = self.lock();
        while !state.is_stopped {
            if let Some((_, mut chunk)) = state.waiting.pop_first() {
                let bite = chunk.take_about(length);
                state.add(Some(chunk));
                state.busy += 1;
                return Some(bite);
            } else if !state.is_drained && state.backlog < MAX_BACKLOG {
                state.busy += 1;
                drop(state);
                let block = self.blocks.recv().ok();
                state = self.lock();
                state.busy -= 1;
                state.is_drained |= block.is_none();
                state.add(block);
                self.changed.notify_all();
            } else if state.is_drained && state.busy == 0 {
                break;
            } else {
                state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
            }
        }
        None
    }

    /// Ends a bite. `rest` is what was not read of it, and `bytes` the size of its results.
    pub fn finish(&self, rest: Option<Chunk>, bytes: usize) {
        let mut state = self.lock();
        state.busy -= 1;
        state.backlog += bytes;
        if rest.is_some() || state.is_drained {
            self.changed.notify_all();
        }
        state.add(rest);
    }

    /// Notes that results of this size are written.
    pub fn release(&self, bytes: usize) {
        let mut state = self.lock();
        if state.backlog >= MAX_BACKLOG {
            self.changed.notify_all();
        }
        state.backlog -= bytes;
    }

    /// However its holder ends, even by a panic, nobody is left waiting for it.
    pub fn stop_on_drop(&self) -> Stop<'_> {
        Stop(self)
    }
}

impl State {
    fn add(&mut self, chunk: Option<Chunk>) {
        self.waiting.extend(chunk.filter(|chunk| !chunk.bytes().is_empty()).map(|chunk| (chunk.offset, chunk)));
    }
}

pub(super) struct Stop<'a>(&'a Feed);

impl Drop for Stop<'_> {
    fn drop(&mut self) {
        self.0.lock().is_stopped = true;
        self.0.changed.notify_all();
    }
}
