//! Exact arithmetic for counts.
