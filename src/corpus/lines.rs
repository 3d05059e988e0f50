//! The lines of a chunk, and the fields of a line.

/// A line, without byte-order marks before it and white space after it.
#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub number: u64,
    pub bytes: &'a [u8],
    /// `None` if it is not UTF-8.
    pub text: Option<&'a str>,
}

impl<'a> Line<'a> {
    #[inline]
    pub fn is_blank(&self) -> bool {
        // DOS ended files with the byte 0x1a.
        let is_space = |c: char| c.is_whitespace() || c == '\x1a';
        !self.bytes.first().is_some_and(u8::is_ascii_graphic)
            && self.text.is_some_and(|text| text.chars().all(is_space))
    }

    /// A spreadsheet puts a line in quotes if it holds a comma or a quote.
    pub fn is_comment(&self) -> bool {
        matches!(self.bytes.trim_ascii_start(), [b'#', ..] | [b'"', b'#', ..])
    }

    /// The id in `# sent_id = ID`, in the older `# sent_id ID`, or in `<s id="ID">`.
    pub fn sentence_id(&self) -> Option<&'a str> {
        if let Some(attributes) = self.text?.strip_prefix("<s ") {
            let (before, value) = attributes.split_once("id=")?;
            let id = value.trim_start_matches(['"', '\'']).split(['"', '\'', '>']).next();
            return id.filter(|_| before.is_empty() || before.ends_with([' ', ':']));
        }
        let rest = self.text?.strip_prefix('#')?.trim_start().strip_prefix("sent_id")?;
        match rest.split_once('=') {
            Some((key, id)) => key.trim().is_empty().then(|| id.trim()),
            None => rest.starts_with([' ', '\t']).then(|| rest.trim()),
        }
    }
}

#[derive(Clone)]
pub(super) struct Lines<'a> {
    bytes: &'a [u8],
    /// The bytes from `checked.0` on, as far as they are known to be UTF-8.
    checked: (usize, &'a str),
    at: usize,
    number: u64,
}

/// How many bytes are checked for UTF-8 at a time.
const STRIDE: usize = 2048;

impl<'a> Lines<'a> {
    pub fn new(bytes: &'a [u8], number: u64) -> Self {
        Self { bytes, checked: (0, ""), at: 0, number }
    }

    pub fn position(&self) -> usize {
        self.at
    }

    /// The bytes that have been read from the position `start` on.
    pub fn since(&self, start: usize) -> &'a [u8] {
        &self.bytes[start..self.at]
    }

    /// Makes the last `length` bytes of `line`, which has just been read, the next line.
    pub fn give_back(&mut self, line: &Line<'a>, length: usize) {
        let start = line.bytes.as_ptr().addr() - self.bytes.as_ptr().addr();
        (self.at, self.number) = (start + line.bytes.len() - length, line.number);
    }

    #[inline]
    fn text(&mut self, start: usize, end: usize) -> Option<&'a str> {
        if end > self.checked.0 + self.checked.1.len() {
            let ahead = &self.bytes[start..self.bytes.len().min(end + STRIDE)];
            let valid = simdutf8::basic::from_utf8(ahead).ok();
            self.checked = (start, valid.or_else(|| Some(ahead.utf8_chunks().next()?.valid())).unwrap_or(""));
        }
        self.checked.1.get(start - self.checked.0..end - self.checked.0)
    }

    #[inline]
    pub(super) fn next(&mut self) -> Option<Line<'a>> {
        let mut rest = self.bytes.get(self.at..).filter(|rest| !rest.is_empty())?;
        while let [0xef, 0xbb, 0xbf, unmarked @ ..] = rest {
            rest = unmarked;
        }
        let (start, length) = (self.bytes.len() - rest.len(), memchr::memchr(b'\n', rest).unwrap_or(rest.len()));
        let bytes = rest[..length].trim_ascii_end();
        self.at = self.bytes.len().min(start + length + 1);
        self.number += 1;
        Some(Line { number: self.number - 1, bytes, text: self.text(start, start + bytes.len()) })
    }
}

/// The value of one to nine digits.
#[inline]
pub(super) fn number(digits: &[u8]) -> Option<u32> {
    let add = |value: u32, digit: &u8| digit.is_ascii_digit().then(|| 10 * value + u32::from(digit - b'0'));
    (1..10).contains(&digits.len()).then(|| digits.iter().try_fold(0, add))?
}

/// Visits what stands between the tabs of a line.
#[inline]
pub(super) fn split_at_tabs<'a>(line: &'a str, mut visit: impl FnMut(&'a str)) {
    let mut start = 0;
    let mut end_at = |end: usize| {
        visit(&line[start..end]);
        start = end + 1;
    };
    // Fields are too short for a call to `memchr` to pay, so tabs are found eight bytes at a time.
    const LOW: u64 = u64::from_le_bytes([0x7f; 8]);
    let (words, rest) = line.as_bytes().as_chunks::<8>();
    for (place, word) in words.iter().enumerate() {
        let other = u64::from_le_bytes(*word) ^ u64::from_le_bytes([b'\t'; 8]);
        let mut tabs = !(((other & LOW) + LOW) | other | LOW);
        while tabs != 0 {
            end_at(8 * place + tabs.trailing_zeros() as usize / 8);
            tabs &= tabs - 1;
        }
    }
    (8 * words.len()..).zip(rest).filter(|(_, byte)| **byte == b'\t').for_each(|(at, _)| end_at(at));
    end_at(line.len());
}
