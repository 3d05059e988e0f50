//! A progress bar, shown only on a terminal. Under a watcher, that is told instead.

use std::ops::Range;
use std::sync::Arc;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use crate::watch::{self, Watcher};

pub(crate) struct Progress {
    bar: ProgressBar,
    watcher: Option<Arc<dyn Watcher>>,
    start: u64,
}

impl Progress {
    /// `range` is that of the positions that will be shown, if it is known.
    pub fn new(range: Option<Range<u64>>, is_wanted: bool) -> Self {
        let watcher = watch::watcher();
        let is_wanted = is_wanted && watcher.is_none();
        let target = if is_wanted { ProgressDrawTarget::stderr_with_hz(8) } else { ProgressDrawTarget::hidden() };
        let template = match range {
            Some(_) => "{bar:20} {percent:>3}%  {msg}  {elapsed} so far, about {eta} left",
            None => "{spinner} {msg}  {elapsed} so far",
        };
        let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar =
            ProgressBar::with_draw_target(range.as_ref().map(|range| range.end.saturating_sub(range.start)), target);
        if is_wanted {
            super::interrupt::clear_on_interrupt(&bar);
        }
        Self {
            bar: bar.with_style(style).with_finish(ProgressFinish::AndClear),
            watcher,
            start: range.map_or(0, |range| range.start),
        }
    }

    pub fn show(&self, position: u64, sentences: u64) {
        self.describe(position, || format!("{} sentences", indicatif::HumanCount(sentences)));
    }

    /// `message` says what is under way.
    pub fn describe(&self, position: u64, message: impl FnOnce() -> String) {
        let done = position.saturating_sub(self.start);
        if let Some(watcher) = &self.watcher {
            let share = self.bar.length().map(|all| (done as f64 / all.max(1) as f64).min(1.0));
            watcher.progress(share, &message());
        } else if !self.bar.is_hidden() {
            self.bar.set_position(done);
            self.bar.set_message(message());
        }
    }
}
