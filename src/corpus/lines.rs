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

    #[inline(always)]
    fn text(&mut self, start: usize, end: usize) -> Option<&'a str> {
        if end > self.checked.0 + self.checked.1.len() {
            let ahead = &self.bytes[start..self.bytes.len().min(end + STRIDE)];
            let valid = simdutf8::basic::from_utf8(ahead).ok();
            self.checked = (start, valid.or_else(|| Some(ahead.utf8_chunks().next()?.valid())).unwrap_or(""));
        }
        self.checked.1.get(start - self.checked.0..end - self.checked.0)
    }

    #[inline(always)]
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

/// Visits the place of each tab in a line.
#[inline(always)]
pub(super) fn find_tabs(line: &str, mut visit: impl FnMut(usize)) {
    // Fields are too short for a call to `memchr` to pay. The tabs of 64 bytes are gathered as bits before any is
    // visited, since their number, unlike their places, is much the same in every line and so is well predicted.
    let Some(last) = line.as_bytes().last_chunk::<8>() else {
        return line.bytes().enumerate().filter(|&(_, byte)| byte == b'\t').for_each(|(at, _)| visit(at));
    };
    for (block, bytes) in line.as_bytes().chunks(64).enumerate() {
        let (words, rest) = bytes.as_chunks::<8>();
        let mut tabs = words.iter().rev().fold(0, |tabs, word| tabs << 8 | tab_bits(word));
        if !rest.is_empty() {
            tabs |= tab_bits(last) >> (8 - rest.len()) << (8 * words.len());
        }
        while tabs != 0 {
            visit(64 * block + tabs.trailing_zeros() as usize);
            tabs &= tabs - 1;
        }
    }
}

/// A bit for each of eight bytes, set if it is a tab.
#[inline(always)]
fn tab_bits(bytes: &[u8; 8]) -> u64 {
    const LOW: u64 = u64::from_le_bytes([0x7f; 8]);
    let others = u64::from_le_bytes(*bytes) ^ u64::from_le_bytes([b'\t'; 8]);
    // A byte gets its top bit if it is zero. The product then moves those bits into the top byte.
    let top_bits = !(((others & LOW) + LOW) | others | LOW);
    (top_bits >> 7).wrapping_mul(0x0102_0408_1020_4080) >> 56
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_byte_is_no_tab_whichever_of_its_bits_differ() {
        for (others, bits) in (0..=u8::MAX).flat_map(|others| [1, 0x7f, 0x80, 0xff].map(|bits| (others, bits))) {
            let bytes = std::array::from_fn(|at| b'\t' ^ (bits * (others >> at & 1)));
            assert_eq!(super::tab_bits(&bytes), u64::from(!others));
        }
    }

    #[test]
    fn every_tab_is_found_in_a_line_of_any_length() {
        let mut random = fastrand::Rng::with_seed(1);
        for length in 0..200 {
            let line: String = (0..length).map(|_| ['\t', 'a', '\u{8}', 'É'][random.usize(..4)]).collect();
            let mut found = Vec::new();
            super::find_tabs(&line, |at| found.push(at));
            assert!(found.into_iter().eq(line.match_indices('\t').map(|tab| tab.0)), "{line:?}");
        }
    }
}
