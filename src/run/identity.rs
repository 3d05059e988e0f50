//! What a run is made from, in a word short enough for a job script.

use std::fmt;
use std::str::FromStr;

/// Hashes of the grammar, the corpus and the settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Identity(pub(super) [u64; 3]);

impl Identity {
    /// What `other` has instead, as in "another grammar".
    pub(super) fn difference(self, other: Self) -> Option<&'static str> {
        let first = self.0.iter().zip(other.0).position(|(own, other)| *own != other)?;
        Some(["another grammar", "another corpus", "other settings"][first])
    }
}

impl fmt::Display for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.map(|hash| format!("{hash:016x}")).join("-"))
    }
}

impl FromStr for Identity {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let hashes: Option<Vec<u64>> = text.split('-').map(|hash| u64::from_str_radix(hash, 16).ok()).collect();
        hashes
            .and_then(|hashes| hashes.try_into().ok())
            .map(Self)
            .ok_or("expected three hashes, as --slurm writes them")
    }
}
