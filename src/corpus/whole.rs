//! A whole corpus as one series of chunks.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use encoding_rs::Encoding;

use super::blocks::Blocks;
use super::bytes;
use super::chunk::{Chunk, Origin};
use super::encoding::Knows;
use super::files::{self, Input};
use super::format::{Format, Syntax, declared_columns, detect};
use super::given::{self, Given};
use super::layout::Columns;
use super::notes::{Notes, guessed_encoding};
use super::sentence::Sentence;
use crate::column::Column;
use crate::error::{Error, Result};

/// What the user has said of how to read a corpus.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Reading {
    pub format: Option<Format>,
    pub columns: Option<Columns>,
    pub encoding: Option<&'static Encoding>,
}

type Ready = Box<dyn Iterator<Item = Chunk> + Send>;

pub(crate) struct Corpus<'a> {
    pub inputs: Vec<Input>,
    has_folder: bool,
    reading: Reading,
    knows: Option<Knows<'a>>,
    /// The columns that will be read.
    columns: Vec<Column>,
    notes: Notes,
    spooled: Vec<tempfile::TempPath>,
    /// Sentences from a program, which stand for `inputs` and can be read only once.
    given: Option<Mutex<Ready>>,
}

impl<'a> Corpus<'a> {
    /// Lists the files. `output` is a folder that the command writes to, and so is no part of the corpus.
    pub fn new(paths: &[PathBuf], reading: Reading, output: Option<&Path>) -> Result<Self> {
        let (inputs, passed_over) = files::list(paths, output)?;
        let (notes, has_folder) = (Notes::default(), paths.iter().any(|path| path.is_dir()));
        for path in passed_over {
            notes.add(format!("{} was passed over; name it to read it", path.display()));
        }
        Ok(Self {
            inputs,
            has_folder,
            reading,
            knows: None,
            columns: Vec::new(),
            notes,
            spooled: Vec::new(),
            given: None,
        })
    }

    pub fn given(sentences: impl Iterator<Item = Given> + Send + 'static) -> Result<Self> {
        let (inputs, chunks) =
            (vec![Input { name: given::NAME.into(), path: None }], Box::new(given::chunks(sentences)));
        Ok(Self { inputs, given: Some(Mutex::new(chunks)), ..Self::new(&[], Reading::default(), None)? })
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

    /// What the user should know of how it has been read so far.
    pub fn notes(&self) -> Vec<String> {
        self.notes.all()
    }

    /// About how many bytes of text it has, if that is known without reading it.
    pub fn rough_length(&self) -> Option<u64> {
        self.inputs.iter().map(bytes::plain_length).sum()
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
            crate::watch::check()?;
            let chunk = chunk?;
            let mut reader = chunk.reader();
            while let Some(sentence) = reader.next() {
                visit(sentence);
            }
        }
        Ok(())
    }

    fn open(&self, input: &Input) -> Result<Open<'a>> {
        let (name, Reading { format, columns, encoding }) = (&input.name, self.reading);
        let refuse = |why: String| Error::Invalid(format!("{name}: {why}"));
        let mut blocks = Blocks::open(input, encoding, self.knows).map_err(Error::at(name))?;
        let found = detect(name, blocks.sample(), format, columns, self.knows);
        // The first bytes of a damaged archive may look like anything.
        let found = found.map_err(|why| blocks.end().map_or_else(Error::at(name), |()| refuse(why)))?;
        let syntax = found.syntax;
        if let Some(column) = self.columns.iter().find(|&&column| !syntax.has(column)) {
            return Err(refuse(format!("it is read as {syntax}, and has no {column}; choose a column with --token")));
        }
        if let Some(guess) = found.guess {
            self.notes.guessed(name, guess, self.inputs.len() > 1);
        }
        if self.has_folder && !blocks.sample().is_empty() {
            self.notes.met(name, &syntax);
        }
        let origin = Arc::new(Origin { syntax, has_joined_roots: self.notes.joined_roots() });
        Ok(Open { blocks, file: name.as_str().into(), origin, line: 1 })
    }

    /// Refuses joined files of CoNLL-U Plus whose columns differ, since one layout is used for all of a file.
    fn check_declarations(&self, chunk: &Chunk) -> Result<()> {
        let (Syntax::Columns(layout), None) = (chunk.syntax(), self.reading.columns) else { return Ok(()) };
        let text = chunk.bytes();
        for at in memchr::memmem::find_iter(text, b"global.columns") {
            let start = memchr::memrchr(b'\n', &text[..at]).map_or(0, |end| end + 1);
            let line = text[start..].split(|&byte| byte == b'\n').next().unwrap_or_default();
            if declared_columns(&String::from_utf8_lossy(line)).is_some_and(|columns| columns != layout.columns) {
                let number = chunk.line + memchr::memchr_iter(b'\n', &text[..at]).count() as u64;
                let why = "`# global.columns` changes the columns here; split the file at this line";
                return Err(Error::Invalid(format!("{}:{number}: {why}", chunk.file)));
            }
        }
        Ok(())
    }
}

struct Open<'a> {
    blocks: Blocks<'a>,
    file: Arc<str>,
    origin: Arc<Origin>,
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
        if let Some(given) = &self.corpus.given {
            return Ok(given.lock().unwrap_or_else(PoisonError::into_inner).next());
        }
        loop {
            let Some(Open { blocks, file, origin, line }) = &mut self.open else {
                let Some(input) = self.inputs.next() else { return Ok(None) };
                self.open = Some(self.corpus.open(input)?);
                continue;
            };
            let text =
                blocks.next(&origin.syntax).map_err(|error| Error::at(format!("{file}: at line {line}"))(error))?;
            if let Some(encoding) = blocks.guessed.take() {
                self.corpus.notes.add(guessed_encoding(file, encoding));
            }
            if let Some(text) = text {
                let mut rest = Chunk {
                    file: Arc::clone(file),
                    origin: Arc::clone(origin),
                    offset: self.offset,
                    line: *line,
                    text,
                };
                let chunk = rest.take_exactly(rest.text.len());
                (self.offset, *line) = (rest.offset, rest.line);
                return self.corpus.check_declarations(&chunk).map(|()| Some(chunk));
            }
            self.open = None;
        }
    }
}
