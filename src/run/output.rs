//! The files that grow during a run.

use std::fs::{File, TryLockError};
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::folder::{self, SENTENCES, TREES};
use super::manifest::{Checkpoint, Manifest};
use crate::error::{Error, Result};
use crate::report::Row;

/// A file that is only added to.
pub(super) struct Log {
    path: PathBuf,
    file: BufWriter<File>,
    length: u64,
}

impl Log {
    /// Opens a file for this process alone, and changes nothing in it.
    fn open(path: PathBuf) -> Result<Self> {
        let file = File::options().write(true).create(true).truncate(false).open(&path).map_err(Error::at(&path))?;
        // Some network file systems have no locks, and a run must still work there.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(Error::Invalid(format!("{}: another run is writing it", path.display())));
        }
        Ok(Self { path, file: BufWriter::with_capacity(1 << 16, file), length: 0 })
    }

    /// Drops all that comes after the first `length` bytes.
    fn keep(&mut self, length: u64) -> Result<()> {
        let file = self.file.get_mut();
        let found = file.metadata().map_err(Error::at(&self.path))?.len();
        if found < length {
            let path = self.path.display();
            return Err(Error::Invalid(format!("{path} is shorter than run.json says; begin again with --force")));
        } else if found > length {
            file.set_len(length).map_err(Error::at(&self.path))?;
        }
        self.length = length;
        file.seek(SeekFrom::Start(length)).map(drop).map_err(Error::at(&self.path))
    }

    pub fn add(&mut self, bytes: &[u8]) -> Result<()> {
        self.length += bytes.len() as u64;
        self.file.write_all(bytes).map_err(|error| Error::at(&self.path)(error))
    }

    pub fn add_all(&mut self, mut source: impl io::Read) -> Result<()> {
        self.length += io::copy(&mut source, &mut self.file).map_err(Error::at(&self.path))?;
        Ok(())
    }

    fn flush(&mut self, to_disk: bool) -> Result<u64> {
        self.file.flush().map_err(Error::at(&self.path))?;
        if to_disk {
            self.file.get_ref().sync_data().map_err(Error::at(&self.path))?;
        }
        Ok(self.length)
    }
}

pub(super) struct Output<'a> {
    pub folder: &'a Path,
    pub sentences: Log,
    pub trees: Option<Log>,
}

/// The name of the file that holds the trees of a run, if it has any.
pub(super) fn trees_file(manifest: &Manifest) -> Option<&'static str> {
    (manifest.settings.options.trees > 0).then(|| TREES[usize::from(matches!(&*manifest.formalism, "cfg" | "fb"))])
}

impl<'a> Output<'a> {
    /// Opens the files at the manifest's checkpoint, or begins them if it has none.
    pub fn open(folder: &'a Path, manifest: &Manifest) -> Result<Self> {
        let Checkpoint { sentences_bytes, trees_bytes, .. } = manifest.checkpoint;
        let mut sentences = Log::open(folder.join(SENTENCES))?;
        if sentences_bytes == 0 {
            folder::clear(folder)?;
        }
        manifest.write(folder)?;
        sentences.keep(sentences_bytes)?;
        if sentences_bytes == 0 {
            sentences.add(Row::HEADER.as_bytes())?;
        }
        let mut trees = trees_file(manifest).map(|name| Log::open(folder.join(name))).transpose()?;
        trees.iter_mut().try_for_each(|trees| trees.keep(trees_bytes))?;
        Ok(Self { folder, sentences, trees })
    }

    /// Writes out what is buffered, and only then notes it in `checkpoint`. `to_disk` also outlasts a power cut.
    pub fn flush(&mut self, checkpoint: &mut Checkpoint, offset: u64, to_disk: bool) -> Result<()> {
        let sentences_bytes = self.sentences.flush(to_disk)?;
        let trees_bytes = self.trees.as_mut().map_or(Ok(0), |trees| trees.flush(to_disk))?;
        *checkpoint = Checkpoint { offset, sentences_bytes, trees_bytes, ..*checkpoint };
        Ok(())
    }
}
