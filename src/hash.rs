//! The hash by which a file is known again: XXH3, of 128 bits.

use std::fs::File;
use std::io::{self, BufReader};
use std::path::Path;

use xxhash_rust::xxh3::Xxh3;

/// A hash of a file's bytes as they are stored.
pub(crate) fn hash_file(path: &Path) -> io::Result<u128> {
    let mut hasher = Xxh3::new();
    io::copy(&mut BufReader::with_capacity(1 << 18, File::open(path)?), &mut hasher)?;
    Ok(hasher.digest128())
}
