//! Cuts one input into blocks of about a megabyte that end where sentences do. Only line ends are looked at, and a
//! few lines at each cut.

use std::io::{self, Cursor, Read};

use encoding_rs::{Encoding, UTF_8};

use super::bytes::{self, Bytes, Shared, Stream};
use super::encoding::{self, Knows};
use super::files::Input;
use super::format::Syntax;
use super::sentence::MAX_SENTENCE_BYTES;
use super::transcode::Transcoder;

const BLOCK: usize = 1 << 20;
/// How far past a block's end a cut is looked for at first.
const MARGIN: usize = 1 << 15;

pub(super) struct Blocks<'a> {
    /// What is read but not yet given out. For a mapped file, all the rest.
    held: Shared,
    /// `None` once there is no more to read.
    stream: Option<Stream>,
    /// The error that ended the stream. It is given after the sentences before it.
    error: Option<io::Error>,
    /// `None` while all was ASCII.
    encoding: Option<&'static Encoding>,
    knows: Option<Knows<'a>>,
    /// The code page, if nothing but the text spoke for it.
    pub guessed: Option<&'static Encoding>,
    /// Whether the start of the next line belongs to one that was too long.
    is_inside_line: bool,
}

impl<'a> Blocks<'a> {
    pub fn open(input: &Input, named: Option<&'static Encoding>, knows: Option<Knows<'a>>) -> io::Result<Self> {
        Self::new(bytes::open(input)?, named, knows)
    }

    pub fn new(bytes: Bytes, named: Option<&'static Encoding>, knows: Option<Knows<'a>>) -> io::Result<Self> {
        let (held, stream) = match bytes {
            Bytes::Mapped(map) => (map, None),
            Bytes::Streamed(stream) => (Shared::new([]), Some(stream)),
        };
        let mut blocks =
            Self { held, stream, error: None, encoding: None, knows, guessed: None, is_inside_line: false };
        blocks.fill(MARGIN);
        bytes::refuse_tar(&blocks.held)?;
        blocks.encoding = encoding::at_start(&blocks.held, named)?;
        if let Some(other) = blocks.encoding.filter(|&encoding| encoding != UTF_8) {
            blocks.transcode(Some(other));
        }
        Ok(blocks)
    }

    /// Reads until `length` bytes are held, or there are no more.
    fn fill(&mut self, length: usize) {
        let Some(stream) = self.stream.as_mut().filter(|_| self.held.len() < length) else { return };
        let mut buffer = Vec::with_capacity(length.min(4 * BLOCK));
        buffer.extend_from_slice(&self.held);
        self.error = stream.take((length - buffer.len()) as u64).read_to_end(&mut buffer).err();
        if self.error.is_some() || buffer.len() < length {
            self.stream = None;
        }
        self.held = Shared::new(buffer);
    }

    /// Passes all that is not yet given out through a [`Transcoder`].
    fn transcode(&mut self, encoding: Option<&'static Encoding>) {
        let held = Cursor::new(std::mem::replace(&mut self.held, Shared::new([])));
        let rest = self.stream.take().unwrap_or_else(|| Box::new(End(self.error.take())));
        self.stream = Some(Box::new(Transcoder::new(Box::new(held.chain(rest)), encoding)));
    }

    /// The next `length` bytes, or all that are left, as UTF-8 with `\n` line ends.
    pub fn window(&mut self, length: usize) -> &[u8] {
        loop {
            self.fill(length);
            let window = &self.held[..self.held.len().min(length)];
            if self.encoding.is_none() && !window.is_ascii() {
                self.fill(length + MARGIN);
                let sample = &self.held[..self.held.len().min(length + MARGIN)];
                let is_whole = sample.len() < length + MARGIN && self.error.is_none();
                let encoding = encoding::guess(sample, is_whole, self.knows);
                self.encoding = Some(encoding);
                if encoding != UTF_8 {
                    self.guessed = Some(encoding);
                    self.transcode(Some(encoding));
                }
            } else if memchr::memchr(b'\r', window).is_some() {
                self.transcode(None);
            } else {
                return &self.held[..window.len()];
            }
        }
    }

    /// The first lines, to tell the format by.
    pub fn sample(&mut self) -> &[u8] {
        let window = self.window(BLOCK + MARGIN);
        let sample = &window[..window.len().min(4 * MARGIN)];
        let last_line_end = memchr::memrchr(b'\n', sample).filter(|_| sample.len() < window.len());
        &sample[..last_line_end.unwrap_or(sample.len())]
    }

    /// Fails if the input could not be read to its end.
    pub fn end(&mut self) -> io::Result<()> {
        self.error.take().map_or(Ok(()), Err)
    }

    pub fn next(&mut self, syntax: &Syntax) -> io::Result<Option<Shared>> {
        while self.is_inside_line {
            let window = self.window(BLOCK);
            let end = memchr::memchr(b'\n', window);
            let (length, is_inside) = (end.unwrap_or(window.len()), end.is_none() && !window.is_empty());
            self.is_inside_line = is_inside;
            self.held.take_front(length);
        }
        let mut length = BLOCK + MARGIN;
        let end = loop {
            let held = self.window(length).len();
            let window = &self.held[..held];
            if let Some(end) = syntax.cut(window, BLOCK) {
                break end;
            } else if held < length && self.error.is_some() {
                // The last sentence may have lost its end.
                let cuts = std::iter::successors(Some(0), |&from| syntax.cut(window, from));
                break cuts.last().unwrap_or(0);
            } else if held < length {
                break held;
            } else if length > BLOCK + 2 * MAX_SENTENCE_BYTES {
                // The reader will refuse this sentence for its length, so the rest of its line need not be held.
                let last_line = memchr::memrchr(b'\n', window).map_or(0, |at| at + 1);
                self.is_inside_line = held - last_line > MAX_SENTENCE_BYTES;
                break if self.is_inside_line { held } else { last_line };
            }
            length += length - BLOCK;
        };
        if end == 0 { self.end().map(|()| None) } else { Ok(Some(self.held.take_front(end))) }
    }
}

/// The end of a stream, with the error that ended it.
struct End(Option<io::Error>);

impl Read for End {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.0.take().map_or(Ok(0), Err)
    }
}
