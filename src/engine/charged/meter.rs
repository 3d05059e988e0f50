//! A sentence's budget. It counts work, never time, so that a limit falls the same way on every machine.

/// A chart may hold this many bytes, and one more for each step of its budget.
const FREE_BYTES: u64 = 1 << 24;

const BYTES_PER_ENTRY: u64 = 16;

/// The budget ran out.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Exhausted;

pub(crate) type Metered<T> = Result<T, Exhausted>;

#[derive(Debug)]
pub(crate) struct Meter {
    pub items: u64,
    pub steps: u64,
    limit: u64,
    /// The bytes that a chart may still hold.
    bytes: u64,
}

impl Meter {
    pub fn new(budget: u64) -> Self {
        Self { items: 0, steps: 0, limit: budget, bytes: budget.saturating_add(FREE_BYTES) }
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) -> Metered<()> {
        self.steps += steps as u64;
        if self.steps > self.limit { Err(Exhausted) } else { Ok(()) }
    }

    pub fn afford(&self, steps: u64) -> Metered<()> {
        if self.steps.saturating_add(steps) > self.limit { Err(Exhausted) } else { Ok(()) }
    }

    /// Pays for this many moves or members of the automaton, which stay until the sentence ends.
    pub fn keep(&mut self, entries: usize) -> Metered<()> {
        self.bytes = self.bytes.checked_sub(BYTES_PER_ENTRY * entries as u64).ok_or(Exhausted)?;
        self.spend(1 + entries / 8)
    }

    /// Checks that a chart of this size is within the budget, and within reach of 32-bit offsets.
    #[inline]
    pub fn hold(&self, bytes: usize) -> Metered<()> {
        if bytes as u64 > self.bytes.min(1 << 33) { Err(Exhausted) } else { Ok(()) }
    }

    /// Does `work` with at most `allowance` of the steps that are left.
    pub fn within<T>(&mut self, allowance: u64, work: impl FnOnce(&mut Self) -> Metered<T>) -> Metered<T> {
        let limit = self.limit;
        self.limit = limit.min(self.steps.saturating_add(allowance));
        let result = work(self);
        self.limit = limit;
        result
    }
}
