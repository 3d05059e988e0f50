//! The files that grow during a run.

use std::fs::{File, TryLockError};
use std::io::{self, BufRead, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::Xxh3;

use super::folder::{SENTENCES, tree_files};
use super::manifest::{Checkpoint, Digest, Manifest, hex};
use crate::error::{Error, Result};
use crate::guard::{self, Folder};

/// A file that is only added to.
pub(super) struct Log {
    name: &'static str,
    path: PathBuf,
    file: BufWriter<File>,
    length: u64,
    hasher: Xxh3,
}

impl Log {
    /// Opens a file for this process alone, and changes nothing in it.
    fn open(folder: &Path, name: &'static str) -> Result<Self> {
        let path = folder.join(name);
        let file = guard::open(&path)?;
        // Some network file systems have no locks, and a run must still work there.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(Error::Invalid(format!("{}: another run is writing it", path.display())));
        }
        Ok(Self { name, path, file: BufWriter::with_capacity(1 << 16, file), length: 0, hasher: Xxh3::new() })
    }

    /// Checks the first `length` bytes against the manifest, and drops all that comes after them.
    fn keep(&mut self, length: u64, manifest: &Manifest) -> Result<()> {
        let mut start = self.file.get_ref().take(length);
        self.length = io::copy(&mut start, &mut self.hasher).map_err(Error::at(&self.path))?;
        let why = match manifest.files.get(self.name) {
            _ if self.length < length => "is shorter than",
            Some(digest) if *digest != self.digest() => "differs from what",
            _ => return self.file.get_ref().set_len(length).map_err(Error::at(&self.path)),
        };
        Err(Error::Invalid(format!("{} {why} run.json says; begin again with --force", self.path.display())))
    }

    fn digest(&self) -> Digest {
        Digest { bytes: self.length, hash: hex(self.hasher.digest128()) }
    }

    pub fn add(&mut self, bytes: &[u8]) -> Result<()> {
        self.length += bytes.len() as u64;
        self.hasher.update(bytes);
        self.file.write_all(bytes).map_err(|error| Error::at(&self.path)(error))
    }

    /// Adds the file at `path`, after its first `lines`.
    pub fn add_file(&mut self, path: &Path, lines: usize) -> Result<()> {
        let mut source = io::BufReader::with_capacity(1 << 18, File::open(path).map_err(Error::at(path))?);
        (0..lines).try_for_each(|_| source.skip_until(b'\n').map(drop)).map_err(Error::at(path))?;
        while let bytes @ [_, ..] = source.fill_buf().map_err(Error::at(path))? {
            let length = bytes.len();
            self.add(bytes)?;
            source.consume(length);
        }
        Ok(())
    }

    fn sync(&mut self) -> Result<()> {
        self.file.flush().and_then(|()| guard::sync(self.file.get_ref())).map_err(Error::at(&self.path))
    }
}

pub(super) struct Output<'a> {
    pub folder: &'a Path,
    pub sentences: Log,
    /// For the listed analyses, and for the best trees.
    pub trees: [Option<Log>; 2],
}

impl<'a> Output<'a> {
    /// Opens the files at the manifest's checkpoint, or clears the folder and begins them if it has none.
    pub fn open(folder: &'a Folder, manifest: &Manifest) -> Result<Self> {
        let (sentences_bytes, path) = (manifest.checkpoint.sentences_bytes, folder.path());
        let mut sentences = Log::open(path, SENTENCES)?;
        if sentences_bytes == 0 {
            folder.clear(&[SENTENCES])?;
        }
        manifest.write(path)?;
        sentences.keep(sentences_bytes, manifest)?;
        if sentences_bytes == 0 {
            sentences.add(manifest.extra.header().as_bytes())?;
        }
        let mut trees = [None, None];
        for (log, file) in trees.iter_mut().zip(tree_files(manifest)) {
            if let Some((name, length)) = file {
                log.insert(Log::open(path, name)?).keep(length, manifest)?;
            }
        }
        Ok(Self { folder: path, sentences, trees })
    }

    /// Writes what is buffered through to the disk, and only then notes it in `manifest`.
    pub fn flush(&mut self, manifest: &mut Manifest, offset: u64) -> Result<()> {
        self.trees.iter_mut().flatten().chain([&mut self.sentences]).try_for_each(Log::sync)?;
        let [trees_bytes, best_bytes] = self.trees.each_ref().map(|log| log.as_ref().map_or(0, |log| log.length));
        let sentences_bytes = self.sentences.length;
        manifest.checkpoint = Checkpoint { offset, sentences_bytes, trees_bytes, best_bytes, ..manifest.checkpoint };
        let logs = self.trees.iter().flatten().chain([&self.sentences]);
        manifest.files = logs.map(|log| (log.name.into(), log.digest())).collect();
        Ok(())
    }
}
