//! Ctrl-C: the progress bar is cleared, the user is told how to go on, and the process ends as it would have. Nothing
//! need be saved, since a run's last checkpoint already outlasts any kill.

use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use indicatif::{ProgressBar, WeakProgressBar};

struct Farewell {
    bar: Option<WeakProgressBar>,
    advice: Option<String>,
}

static FAREWELL: Mutex<Farewell> = Mutex::new(Farewell { bar: None, advice: None });

fn farewell() -> MutexGuard<'static, Farewell> {
    FAREWELL.lock().unwrap_or_else(PoisonError::into_inner)
}

/// From now on, Ctrl-C prints `advice`. Under a watcher, the signal is left to the program that owns the process.
pub(crate) fn on_interrupt(advice: String) {
    if crate::watch::watcher().is_none() {
        farewell().advice = Some(advice);
        listen();
    }
}

pub(super) fn clear_on_interrupt(bar: &ProgressBar) {
    farewell().bar = Some(bar.downgrade());
    listen();
}

fn listen() {
    static LISTENING: Once = Once::new();
    #[cfg(unix)]
    LISTENING.call_once(|| {
        use std::io::Write;

        use signal_hook::consts::SIGINT;

        let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT]) else { return };
        std::thread::spawn(move || {
            signals.forever().next();
            let farewell = farewell();
            if let Some(bar) = farewell.bar.as_ref().and_then(WeakProgressBar::upgrade) {
                bar.finish_and_clear();
            }
            if let Some(advice) = &farewell.advice {
                let _ = writeln!(std::io::stderr(), "interrupted; {}", crate::text::printable(advice));
            }
            // To die of the signal tells a shell's loop to stop too.
            let _ = signal_hook::low_level::emulate_default_handler(SIGINT);
        });
    });
}
