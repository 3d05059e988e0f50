//! Spreads a corpus over rayon workers, and hands on their results in corpus order.
//!
//! One thread reads ahead. Workers take bites from the [`feed`], and send a batch of results for each over a crossbeam
//! channel. The calling thread puts the batches in order.

mod feed;
mod interrupt;
mod progress;
mod shard;

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

use crossbeam::channel::{Sender, bounded};

use self::feed::Feed;
pub(crate) use self::interrupt::on_interrupt;
pub(crate) use self::progress::Progress;
pub(crate) use self::shard::{Shard, after};
use crate::corpus::{Chunk, Sentence};
use crate::error::{Error, Result};
use crate::watch;

/// How long a bite should take: long beside the cost of passing it on, and short beside any run.
const BITE: Duration = Duration::from_millis(10);
const MAX_BITE_BYTES: usize = 1 << 18;
/// After this long, a worker gives the rest of its bite back for others to take.
const SLICE: Duration = Duration::from_millis(30);
/// Trees are walked by recursion.
const STACK_BYTES: usize = 16 << 20;

/// One thread's share of the work.
pub(crate) trait Task {
    /// The results for some sentences in a row.
    type Batch: Send;

    fn add(&mut self, sentence: &Sentence) -> Result<()>;

    /// The results since the last call, and about how many bytes they hold.
    fn take(&mut self) -> Result<(Self::Batch, usize)>;
}

/// More threads than this can only be a slip.
const MAX_THREADS: usize = 4096;

/// The results for the text from `start` to `end`.
struct Done<B> {
    start: u64,
    end: u64,
    batch: Result<(B, usize)>,
}

/// The cores that the process may use.
pub(crate) fn default_threads() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// How many workers to start, where the user may have `chosen` a number.
pub(crate) fn threads(chosen: Option<NonZeroUsize>) -> usize {
    chosen.map_or_else(default_threads, |threads| threads.get().min(MAX_THREADS))
}

/// Threads with stacks that are deep enough to parse on.
pub(crate) fn pool(threads: usize) -> Result<rayon::ThreadPool> {
    let (builder, inherit) = (rayon::ThreadPoolBuilder::new(), watch::inherited());
    let pool = builder.num_threads(threads).stack_size(STACK_BYTES).start_handler(move |_| inherit()).build();
    pool.map_err(|why| Error::Invalid(format!("cannot start {threads} threads: {why}")))
}

/// Runs a task on each of `threads`. `collect` is given each batch in order, with the offset at which its text ends.
/// An error in `chunks` is returned after the batches before it.
pub(crate) fn run<T: Task>(
    mut chunks: impl Iterator<Item = Result<Chunk>> + Send,
    threads: usize,
    new_task: impl Fn() -> Result<T> + Sync,
    mut collect: impl FnMut(T::Batch, u64) -> Result<()>,
) -> Result<()> {
    let Some(first) = chunks.next().transpose()? else { return Ok(()) };
    let pool = pool(threads)?;
    let (block_sender, blocks) = bounded(2);
    let (sender, batches) = bounded(4 * threads);
    let (mut next, feed) = (first.offset, Feed::new(first, blocks));
    std::thread::scope(|scope| {
        let inherit = watch::inherited();
        let reader = scope.spawn(move || {
            inherit();
            for chunk in chunks {
                if block_sender.send(chunk?).is_err() {
                    break;
                }
            }
            Ok(())
        });
        let collected = pool.in_place_scope(|workers| {
            let (feed, new_task) = (&feed, &new_task);
            for sender in std::iter::repeat_n(sender, threads) {
                workers.spawn(move |_| work(feed, new_task(), &sender));
            }
            let _stop = feed.stop_on_drop();
            let mut early = BTreeMap::new();
            for done in batches {
                early.insert(done.start, (done.end, done.batch?));
                while let Some((end, (batch, bytes))) = early.remove(&next) {
                    watch::check()?;
                    collect(batch, end)?;
                    feed.release(bytes);
                    next = end;
                }
            }
            Ok(())
        });
        drop(feed);
        collected.and(reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

fn work<T: Task>(feed: &Feed, task: Result<T>, sender: &Sender<Done<T::Batch>>) {
    let _stop = feed.stop_on_drop();
    let mut task = match task {
        Ok(task) => task,
        Err(error) => return drop(sender.send(Done { start: 0, end: 0, batch: Err(error) })),
    };
    let mut bite = 0;
    while let Some(mut chunk) = feed.take(bite) {
        let (began, start) = (Instant::now(), chunk.offset);
        let (mut reader, mut added) = (chunk.reader(), Ok(()));
        while let Some(sentence) = reader.next() {
            added = task.add(sentence);
            if added.is_err() || began.elapsed() > SLICE {
                break;
            }
        }
        let length = reader.position();
        bite = ((length as f64 * BITE.div_duration_f64(began.elapsed()).min(8.0)) as usize).min(MAX_BITE_BYTES);
        let (end, batch) = (start + length as u64, added.and_then(|()| watch::check()).and_then(|()| task.take()));
        let rest = (end < chunk.end()).then(|| {
            chunk.take_exactly(length);
            chunk
        });
        feed.finish(rest, batch.as_ref().map_or(0, |batch| batch.1));
        if sender.send(Done { start, end, batch }).is_err() {
            return;
        }
    }
}
