//! An input's bytes: mapped where it is a plain file, and otherwise streamed and decompressed.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read};
use std::ops::{Deref, Range};
use std::sync::Arc;

use memmap2::Mmap;

use super::files::Input;
use super::gzip::Gzip;

pub(super) type Stream = Box<dyn Read + Send>;

/// A part of a map or a buffer that several chunks share.
#[derive(Clone)]
pub(super) struct Shared {
    all: Arc<dyn AsRef<[u8]> + Send + Sync>,
    range: Range<usize>,
}

impl Shared {
    pub fn new(all: impl AsRef<[u8]> + Send + Sync + 'static) -> Self {
        Self { range: 0..all.as_ref().len(), all: Arc::new(all) }
    }

    /// Removes the first `length` bytes, and gives them.
    pub fn take_front(&mut self, length: usize) -> Self {
        let front = self.range.start..self.range.start + length;
        self.range.start = front.end;
        Self { all: Arc::clone(&self.all), range: front }
    }
}

impl Deref for Shared {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &(*self.all).as_ref()[self.range.clone()]
    }
}

impl AsRef<[u8]> for Shared {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

pub(super) enum Bytes {
    Mapped(Shared),
    Streamed(Stream),
}

/// Under a watcher nothing is mapped, since the process is another program's, and must outlive a change to the file.
pub(super) fn open(input: &Input) -> io::Result<Bytes> {
    match &input.path {
        None => decompressed(Box::new(io::stdin())).map(Bytes::Streamed),
        Some(path) if crate::watch::watcher().is_some() => {
            decompressed(Box::new(File::open(path)?)).map(Bytes::Streamed)
        }
        Some(path) => mapped(File::open(path)?),
    }
}

/// The length of a regular file, unless it is compressed.
pub(super) fn plain_length(input: &Input) -> Option<u64> {
    let (file, mut start) = (File::open(input.regular_file()?).ok()?, Vec::new());
    (&file).take(8).read_to_end(&mut start).ok()?;
    Compression::of(&start).ok()?.is_none().then_some(file.metadata().ok()?.len())
}

fn mapped(file: File) -> io::Result<Bytes> {
    // SAFETY: the map is only read. Rust cannot stop another process from changing the file meanwhile; that would
    // change the text that is read, and cutting it short would end this process with SIGBUS. Every tool that maps
    // its input takes this risk, and the manual says to leave a corpus alone during a run.
    match unsafe { Mmap::map(&file) } {
        Ok(map) if !map.is_empty() && Compression::of(&map)?.is_none() => Ok(Bytes::Mapped(Shared::new(map))),
        // Pipes and some file systems cannot be mapped.
        _ => decompressed(Box::new(file)).map(Bytes::Streamed),
    }
}

enum Compression {
    Gzip,
    Xz,
    Zstd,
}

impl Compression {
    fn of(start: &[u8]) -> io::Result<Option<Self>> {
        let refuse = |what: &str| Err(io::Error::other(format!("this is {what}; unpack it, or pipe its text to `-`")));
        match start {
            [0x1f, 0x8b, ..] => Ok(Some(Self::Gzip)),
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Ok(Some(Self::Xz)),
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Ok(Some(Self::Zstd)),
            [b'B', b'Z', b'h', _, b'1', b'A', b'Y', b'&', ..] => refuse("a bzip2 file"),
            [b'P', b'K', 3, 4, ..] => refuse("a zip archive or an office document"),
            _ => Ok(None),
        }
    }
}

/// `start` is the beginning of an input, once decompressed.
pub(super) fn refuse_tar(start: &[u8]) -> io::Result<()> {
    match start.get(257..263) {
        Some(b"ustar\0" | b"ustar ") if start[..257].contains(&0) => {
            Err(io::Error::other("this is a tar archive; unpack it, and name its folder"))
        }
        _ => Ok(()),
    }
}

fn decompressed(mut stream: Stream) -> io::Result<Stream> {
    let mut start = Vec::new();
    stream.by_ref().take(8).read_to_end(&mut start)?;
    let compression = Compression::of(&start)?;
    let whole = BufReader::with_capacity(1 << 16, Cursor::new(start).chain(stream));
    Ok(match compression {
        None => Box::new(whole),
        Some(Compression::Gzip) => Box::new(Archive(Gzip::new(whole))),
        Some(Compression::Xz) => Box::new(Archive(liblzma::bufread::XzDecoder::new_multi_decoder(whole))),
        Some(Compression::Zstd) => {
            let mut decoder = zstd::Decoder::with_buffer(whole)?;
            // The widest window that `zstd --long` writes. Only as much of it is touched as the text fills.
            decoder.window_log_max(if usize::BITS > 32 { 31 } else { 30 })?;
            Box::new(Archive(decoder))
        }
    })
}

/// A decompressor whose errors say what they mean for the user.
struct Archive<R>(R);

impl<R: Read> Read for Archive<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|error| match error.raw_os_error() {
            Some(_) => error,
            None => io::Error::other(format!("the archive is cut off or damaged ({error})")),
        })
    }
}
