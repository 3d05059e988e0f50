//! What the user should know of how a corpus was read. A folder may hold thousands of files, so each kind of note
//! names only the first file that it is about.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use encoding_rs::Encoding;

use super::format::Syntax;

#[derive(Default)]
pub(super) struct Notes(Mutex<State>);

#[derive(Default)]
struct State {
    lines: Vec<String>,
    guesses: Vec<String>,
    /// Each format that was met, with its first file.
    formats: Vec<(String, String)>,
    has_joined_roots: Arc<AtomicBool>,
}

impl State {
    fn add(&mut self, line: String) {
        if !self.lines.contains(&line) {
            self.lines.push(line);
        }
    }
}

impl Notes {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn add(&self, line: String) {
        self.lock().add(line);
    }

    pub fn guessed(&self, file: &str, guess: String, has_more_files: bool) {
        let mut state = self.lock();
        if !state.guesses.contains(&guess) {
            let subject = if has_more_files { ", and any file like it," } else { "" };
            state.add(format!("{file}{subject} was read as {guess}"));
            state.guesses.push(guess);
        }
    }

    /// Notes a file in a folder, whose format the user may not have expected.
    pub fn met(&self, file: &str, syntax: &Syntax) {
        let (mut state, format) = (self.lock(), syntax.to_string());
        if state.formats.iter().all(|known| known.0 != format) {
            if let Some((first_format, first)) = state.formats.first().cloned() {
                state.add(format!(
                    "the corpus mixes formats, and all are read: {first} as {first_format}, {file} as {format}"
                ));
            }
            state.formats.push((format, file.into()));
        }
    }

    /// For the readers to set.
    pub fn joined_roots(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.lock().has_joined_roots)
    }

    pub fn all(&self) -> Vec<String> {
        let state = self.lock();
        let joined = "some trees have several words under 0, as CoNLL-X allows; those were joined to one root";
        let joined = state.has_joined_roots.load(Ordering::Relaxed).then(|| joined.to_owned());
        state.lines.iter().cloned().chain(joined).collect()
    }
}

pub(super) fn guessed_encoding(file: &str, encoding: &'static Encoding) -> String {
    format!("{file} is not UTF-8 and was read as {}; if that is wrong, use --encoding", encoding.name())
}
