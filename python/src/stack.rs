//! Grammars and trees are walked by recursion, and a Python thread may have a small stack.

/// As much as the library gives its own workers.
pub const BYTES: usize = 16 << 20;

/// Does `work` on a new stack, unless most of a usual one is left.
pub fn deep<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(6 << 20, BYTES, work)
}
