//! A progress bar, shown only on a terminal.

use std::ops::Range;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

pub(crate) struct Progress {
    bar: ProgressBar,
    start: u64,
}

impl Progress {
    /// `range` is that of the positions that will be shown, if it is known.
    pub fn new(range: Option<Range<u64>>, is_wanted: bool) -> Self {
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
            start: range.map_or(0, |range| range.start),
        }
    }

    pub fn show(&self, position: u64, sentences: u64) {
        self.describe(position, || format!("{} sentences", indicatif::HumanCount(sentences)));
    }

    /// `message` says what is under way.
    pub fn describe(&self, position: u64, message: impl FnOnce() -> String) {
        if !self.bar.is_hidden() {
            self.bar.set_position(position.saturating_sub(self.start));
            self.bar.set_message(message());
        }
    }
}
