//! Which character encoding a file is in.

use std::io;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result};

/// Whether the grammar has a word. It settles what the bytes of a corpus leave open.
pub(super) type Knows<'a> = &'a (dyn Fn(&str) -> bool + Sync);

/// The code pages that a grammar's words may vouch for, beside the one that the text suggests.
const CANDIDATES: [&str; 14] = [
    "1252",
    "1250",
    "latin2",
    "1251",
    "koi8-r",
    "1253",
    "1254",
    "1257",
    "l9",
    "macintosh",
    "gbk",
    "big5",
    "sjis",
    "euc-kr",
];

/// With fewer lines than this outside ASCII, they may be damage rather than a code page.
const FEW_LINES: usize = 4;

/// The encoding that `--encoding` names.
pub(crate) fn find(label: &str) -> Result<&'static Encoding> {
    let joined = label.replace(['-', '_'], "");
    let spellings = [label.into(), label.replace('_', "-"), format!("windows-{label}"), joined];
    let alias = match spellings[3].to_lowercase().as_str() {
        "utf16" | "utf16le" => Some(UTF_16LE),
        "utf16be" => Some(UTF_16BE),
        "utf8sig" => Some(UTF_8),
        "macroman" => Some(encoding_rs::MACINTOSH),
        "cp932" | "ms932" | "windows932" | "932" => Some(encoding_rs::SHIFT_JIS),
        "cp936" | "ms936" | "windows936" | "936" => Some(encoding_rs::GBK),
        "cp949" | "ms949" | "uhc" | "949" => Some(encoding_rs::EUC_KR),
        "cp950" | "ms950" | "windows950" | "950" => Some(encoding_rs::BIG5),
        "cp874" => Some(encoding_rs::WINDOWS_874),
        "cp65001" => Some(UTF_8),
        "eucjp" => Some(encoding_rs::EUC_JP),
        "euckr" => Some(encoding_rs::EUC_KR),
        "latin7" => Some(encoding_rs::ISO_8859_13),
        "latin8" => Some(encoding_rs::ISO_8859_14),
        "latin9" => Some(encoding_rs::ISO_8859_15),
        "latin10" => Some(encoding_rs::ISO_8859_16),
        _ => None,
    };
    alias.or_else(|| spellings.iter().find_map(|name| Encoding::for_label_no_replacement(name.as_bytes()))).ok_or_else(
        || {
            Error::Invalid(format!(
                "--encoding: `{label}` is unknown; try utf-8, utf-16, latin1, windows-1250 or koi8-r"
            ))
        },
    )
}

/// The encoding that the first bytes of a file settle, if they do. `named` is the user's choice.
pub(super) fn at_start(start: &[u8], named: Option<&'static Encoding>) -> io::Result<Option<&'static Encoding>> {
    if start.starts_with(&[0xff, 0xfe, 0, 0]) || start.starts_with(&[0, 0, 0xfe, 0xff]) {
        return Err(io::Error::other("this is UTF-32, which is not read; save it as UTF-8"));
    } else if let Some((marked, _)) = Encoding::for_bom(start) {
        return Ok(Some(marked));
    } else if named.is_some() {
        return Ok(named);
    }
    let start = &start[..start.len().min(4096)];
    let count = |test: fn(&[u8; 2]) -> bool| start.as_chunks().0.iter().filter(|unit| test(unit)).count();
    let (little, big) = (count(|unit| matches!(unit, [1..=255, 0])), count(|unit| matches!(unit, [0, 1..=255])));
    let is_odd = |byte: &&u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    let odd = start.iter().filter(is_odd).count();
    if odd <= start.len() / 16 && is_utf8(start) {
        // A stray NUL, as fixed-width exports leave, makes no UTF-16.
        Ok(None)
    } else if little.max(big) > 8 * little.min(big) + start.len() / 64 && count(|unit| *unit == [0, 0]) == 0 {
        Ok(Some(if little > big { UTF_16LE } else { UTF_16BE }))
    } else if odd > 8 + start.len() / 16 {
        Err(io::Error::other("this is no text; if it is UTF-16, say so with --encoding"))
    } else {
        Ok(None)
    }
}

/// The encoding of a sample that is not all ASCII. UTF-8 with some damaged lines is still UTF-8.
/// `is_whole` says that the file ends with the sample, so that its last byte is no first half of a character.
pub(super) fn guess(sample: &[u8], is_whole: bool, knows: Option<Knows>) -> &'static Encoding {
    if str::from_utf8(sample).is_ok() || !is_whole && is_utf8(sample) {
        return UTF_8;
    }
    let lines = sample.split(|&byte| byte == b'\n' || byte == b'\r').filter(|line| !line.is_ascii());
    let (sound, foreign): (Vec<&[u8]>, Vec<&[u8]>) = lines.take(5000).partition(|line| str::from_utf8(line).is_ok());
    // Hardly a line in a code page is UTF-8 by chance.
    if 3 * sound.len() >= foreign.len() {
        return UTF_8;
    }
    let text = foreign.join(&b'\n');
    let is_few = foreign.len() < FEW_LINES;
    let likely = if is_few && is_western(&text) { WINDOWS_1252 } else { suggested(&text) };
    let vouched = knows.and_then(|knows| {
        let known = |encoding: &'static Encoding| {
            let text = encoding.decode_without_bom_handling(&text).0;
            let words =
                text.split_whitespace().flat_map(|word| [word, word.rsplit_once(['/', '_']).map_or("", |w| w.0)]);
            words.filter(|word| !word.is_ascii() && knows(word)).count()
        };
        let candidates = CANDIDATES.iter().rev().filter_map(|label| find(label).ok()).chain([likely]);
        candidates.map(|encoding| (known(encoding), encoding)).max_by_key(|found| found.0).filter(|found| found.0 > 0)
    });
    match vouched {
        Some((_, encoding)) => encoding,
        None if is_few && knows.is_some() && !is_western(&text) => UTF_8,
        None => likely,
    }
}

/// A sample may end within a character.
fn is_utf8(sample: &[u8]) -> bool {
    str::from_utf8(sample).err().is_none_or(|error| error.error_len().is_none())
}

fn suggested(text: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(text, true);
    detector.guess(None, Utf8Detection::Deny)
}

/// Whether windows-1252 makes ordinary words and signs of it.
fn is_western(text: &[u8]) -> bool {
    let characters: Vec<char> = WINDOWS_1252.decode_without_bom_handling(text).0.chars().chain([' ']).collect();
    let is_ordinary = |pair: &[char]| match pair[0] {
        'à'..='ü' | 'ß' | 'œ' => pair[1].is_ascii() || ('ß'..='ü').contains(&pair[1]),
        'À'..='Ü' => pair[1].is_ascii_alphabetic(),
        sign => sign.is_ascii() || "‘’“”–—…«»£°©¿¡\u{a0}".contains(sign),
    };
    let runs_are_short = text.split(u8::is_ascii).all(|run| run.len() < 3);
    runs_are_short && characters.windows(2).all(is_ordinary)
}
