//! A whole corpus as one series of chunks, and a whole file as text.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use encoding_rs::Encoding;

use super::blocks::Blocks;
use super::{Chunk, Format, Input, Knows, Sentence, files};
use crate::column::Column;
use crate::error::{Error, Result};

/// The most bytes in a grammar file.
const MAX_TEXT_BYTES: usize = 256 << 20;

/// What the user has said of how to read a corpus.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Reading {
    pub format: Option<Format>,
    pub encoding: Option<&'static Encoding>,
}

pub(crate) struct Corpus<'a> {
    pub inputs: Vec<Input>,
    reading: Reading,
    knows: Option<Knows<'a>>,
    /// The columns that will be read.
    columns: Vec<Column>,
    /// What the user should know of how it was read.
    notes: Mutex<Vec<String>>,
    spooled: Vec<tempfile::TempPath>,
}

impl<'a> Corpus<'a> {
    /// Lists the files. `output` is a folder that the command writes to, and so is no part of the corpus.
    pub fn new(paths: &[PathBuf], reading: Reading, output: Option<&Path>) -> Result<Self> {
        let (inputs, passed_over) = files::list(paths, output)?;
        let notes = passed_over.iter().map(|path| format!("{} was passed over; name it to read it", path.display()));
        let notes = Mutex::new(notes.collect());
        Ok(Self { inputs, reading, knows: None, columns: Vec::new(), notes, spooled: Vec::new() })
    }

    /// Says which columns will be read, and which words are known in them.
    pub fn for_words(self, columns: Vec<Column>, knows: Knows<'a>) -> Self {
        Self { columns, knows: Some(knows), ..self }
    }

    /// Copies each pipe to a temporary file, so that the corpus can be read more than once.
    pub fn spool(&mut self) -> Result<()> {
        for input in self.inputs.iter_mut().filter(|input| input.regular_file().is_none()) {
            let mut copy = tempfile::NamedTempFile::new().map_err(Error::at(std::env::temp_dir()))?;
            let mut pipe: Box<dyn Read> = match &input.path {
                Some(path) => Box::new(std::fs::File::open(path).map_err(Error::at(path))?),
                None => Box::new(std::io::stdin()),
            };
            std::io::copy(&mut pipe, &mut copy).and_then(|_| copy.flush()).map_err(Error::at(copy.path()))?;
            input.path = Some(copy.path().into());
            self.spooled.push(copy.into_temp_path());
        }
        Ok(())
    }

    /// For a title.
    pub fn name(&self) -> String {
        if let [only] = &self.inputs[..] { only.name.clone() } else { format!("{} files", self.inputs.len()) }
    }

    pub fn notes(&self) -> Vec<String> {
        self.notes.lock().map(|notes| notes.clone()).unwrap_or_default()
    }

    /// About how many bytes of text it has, if that is known without reading it.
    pub fn rough_length(&self) -> Option<u64> {
        let length =
            |input: &Input| Blocks::open(input.regular_file().and(Some(input))?, None, None).ok()?.mapped_length();
        self.inputs.iter().map(|input| length(input).map(|length| length as u64)).sum()
    }

    /// Its text, in blocks that depend on nothing but that text. Nothing follows an error.
    pub fn chunks(&self) -> impl Iterator<Item = Result<Chunk>> + Send + '_ {
        let mut chunks = Chunks { corpus: self, inputs: self.inputs.iter(), open: None, offset: 0 };
        std::iter::from_fn(move || {
            let next = chunks.next();
            if next.is_err() {
                (chunks.inputs, chunks.open) = Default::default();
            }
            next.transpose()
        })
    }

    /// Visits each sentence in order, on this thread.
    pub fn for_each(&self, mut visit: impl FnMut(&Sentence)) -> Result<()> {
        for chunk in self.chunks() {
            let chunk = chunk?;
            let mut reader = chunk.reader();
            while let Some(sentence) = reader.next() {
                visit(sentence);
            }
        }
        Ok(())
    }

    fn open(&self, input: &Input) -> Result<Open<'a>> {
        let mut blocks = Blocks::open(input, self.reading.encoding, self.knows).map_err(Error::at(&input.name))?;
        let format = self.reading.format.unwrap_or_else(|| Format::detect(&input.name, blocks.sample(), self.knows));
        if let Some(column) = self.columns.iter().find(|&&column| !format.has(column)) {
            let name = &input.name;
            return Err(Error::Invalid(format!(
                "{name}: {format} files have no {column}; choose a column with --token"
            )));
        }
        Ok(Open { blocks, file: input.name.as_str().into(), format, line: 1 })
    }
}

struct Open<'a> {
    blocks: Blocks<'a>,
    file: Arc<str>,
    format: Format,
    line: u64,
}

struct Chunks<'c, 'a> {
    corpus: &'c Corpus<'a>,
    inputs: std::slice::Iter<'c, Input>,
    open: Option<Open<'a>>,
    offset: u64,
}

impl Chunks<'_, '_> {
    fn next(&mut self) -> Result<Option<Chunk>> {
        loop {
            let Some(Open { blocks, file, format, line }) = &mut self.open else {
                let Some(input) = self.inputs.next() else { return Ok(None) };
                self.open = Some(self.corpus.open(input)?);
                continue;
            };
            let text = blocks.next(*format).map_err(|error| Error::at(format!("{file}: at line {line}"))(error))?;
            if let Some(note) = blocks.guessed.take().map(|encoding| guess_note(file, encoding))
                && let Ok(mut notes) = self.corpus.notes.lock()
                && !notes.contains(&note)
            {
                notes.push(note);
            }
            if let Some(text) = text {
                let mut rest =
                    Chunk { file: Arc::clone(file), format: *format, offset: self.offset, line: *line, text };
                let chunk = rest.take_exactly(rest.text.len());
                (self.offset, *line) = (rest.offset, rest.line);
                return Ok(Some(chunk));
            }
            self.open = None;
        }
    }
}

fn guess_note(file: &str, encoding: &'static Encoding) -> String {
    format!("{file} is not UTF-8 and was read as {}; if that is wrong, use --encoding", encoding.name())
}

/// A whole file as text, with a note if its encoding was a guess. `fallback` is for a file that is not UTF-8.
pub(crate) fn read_text(path: &Path, fallback: Option<&'static Encoding>) -> Result<(String, Option<String>)> {
    let input = Input { name: path.display().to_string(), path: Some(path.into()) };
    let read = |named| -> std::io::Result<_> {
        let mut blocks = Blocks::open(&input, named, None)?;
        let bytes = blocks.window(MAX_TEXT_BYTES + 1).to_vec();
        blocks.end().map(|()| (bytes, blocks.guessed))
    };
    let (mut bytes, mut guessed) = read(None).map_err(Error::at(path))?;
    if guessed.is_some() && fallback.is_some_and(|named| named.is_ascii_compatible() && named != encoding_rs::UTF_8) {
        (bytes, guessed) = read(fallback).map_err(Error::at(path))?;
    }
    if bytes.len() > MAX_TEXT_BYTES {
        return Err(Error::Invalid(format!("{}: a grammar may have at most {} MiB", input.name, MAX_TEXT_BYTES >> 20)));
    }
    let text = String::from_utf8(bytes).map_err(|error| {
        let line = 1 + memchr::memchr_iter(b'\n', &error.as_bytes()[..error.utf8_error().valid_up_to()]).count();
        Error::Invalid(format!(
            "{}:{line}: this line is not in the encoding of the others; save it as UTF-8",
            input.name
        ))
    })?;
    // A guess does not matter where it touches only comments.
    let matters = text.lines().any(|line| !line.is_ascii() && !line.trim_start().starts_with('#'));
    let note = guessed.filter(|_| matters).map(|encoding| guess_note(&input.name, encoding));
    Ok((text, note))
}
