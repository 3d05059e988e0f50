//! The ID column.

use crate::corpus::lines::number;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::corpus) enum Id {
    Word(u32),
    Range(u32, u32),
    /// An empty node after this word.
    Empty(u32),
    Unreadable,
}

impl Id {
    /// The ID that `line` begins with.
    #[inline(always)]
    pub fn of(line: &[u8]) -> Self {
        let split = |bytes: &[u8]| {
            let length = bytes.iter().position(|byte| !byte.is_ascii_digit()).unwrap_or(bytes.len());
            (number(&bytes[..length]).filter(|_| length == 1 || bytes[0] != b'0'), length)
        };
        let (Some(first), length) = split(line) else { return Self::Unreadable };
        let second = || match split(&line[length + 1..]) {
            (second, more) if line.get(length + 1 + more).is_none_or(u8::is_ascii_whitespace) => second,
            _ => None,
        };
        match line.get(length) {
            None | Some(b'\t' | b' ') => Self::Word(first),
            Some(b'-') => second().map_or(Self::Unreadable, |last| Self::Range(first, last)),
            Some(b'.') => second().map_or(Self::Unreadable, |_| Self::Empty(first)),
            _ => Self::Unreadable,
        }
    }

    /// The same ID in a file that counts from 1 and not from 0.
    pub(super) fn shifted(self) -> Self {
        match self {
            Self::Word(word) => Self::Word(word + 1),
            Self::Range(first, last) => Self::Range(first + 1, last + 1),
            Self::Empty(word) => Self::Empty(word + 1),
            Self::Unreadable => self,
        }
    }

    /// How many words stand before its line, and how many up to its end.
    #[inline]
    pub fn words(self) -> Option<(u32, u32)> {
        match self {
            Self::Word(word) => Some((word.checked_sub(1)?, word)),
            Self::Range(first, _) => first.checked_sub(1).map(|before| (before, before)),
            Self::Empty(word) => Some((word, word)),
            Self::Unreadable => None,
        }
    }
}
