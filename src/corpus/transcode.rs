//! A stream in any encoding and with any line ends, as UTF-8 with `\n`.

use std::io::{self, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding};

use super::bytes::Stream;

const PIECE: usize = 1 << 16;

/// It stands for what cannot be decoded, so that its line is not UTF-8 and its sentence is malformed.
const DAMAGE: u8 = 0xff;

pub(super) struct Transcoder {
    inner: Stream,
    /// `None` leaves all but line ends alone.
    decoder: Option<Decoder>,
    ready: io::Cursor<Vec<u8>>,
    after_return: bool,
    is_done: bool,
}

impl Transcoder {
    pub fn new(inner: Stream, encoding: Option<&'static Encoding>) -> Self {
        let decoder = encoding.map(Encoding::new_decoder_with_bom_removal);
        Self { inner, decoder, ready: io::Cursor::default(), after_return: false, is_done: false }
    }

    fn refill(&mut self) -> io::Result<()> {
        let mut piece = vec![0; PIECE];
        let length = self.inner.read(&mut piece)?;
        piece.truncate(length);
        self.is_done = length == 0;
        if let Some(decoder) = &mut self.decoder {
            piece = decode(decoder, &piece, self.is_done);
        }
        piece.retain_mut(|byte| {
            let follows_return = std::mem::replace(&mut self.after_return, *byte == b'\r');
            let is_kept = !(follows_return && *byte == b'\n');
            if *byte == b'\r' {
                *byte = b'\n';
            }
            is_kept
        });
        self.ready = io::Cursor::new(piece);
        Ok(())
    }
}

fn decode(decoder: &mut Decoder, mut bytes: &[u8], is_last: bool) -> Vec<u8> {
    let (mut text, mut room) = (Vec::new(), vec![0; 3 * PIECE + 16]);
    loop {
        let (result, read, written) = decoder.decode_to_utf8_without_replacement(bytes, &mut room, is_last);
        text.extend_from_slice(&room[..written]);
        bytes = &bytes[read..];
        match result {
            DecoderResult::InputEmpty => return text,
            DecoderResult::OutputFull => {}
            DecoderResult::Malformed(..) => text.push(DAMAGE),
        }
    }
}

impl Read for Transcoder {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let length = self.ready.read(buffer)?;
            if length > 0 || self.is_done || buffer.is_empty() {
                return Ok(length);
            }
            self.refill()?;
        }
    }
}
