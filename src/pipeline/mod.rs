//! Runs a parser over a corpus on many threads.
