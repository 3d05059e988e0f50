//! The limits on one sentence's time and memory.

use crate::grammar::{DEFAULT_WORK, Outcome, Status};

/// A larger budget than the default also buys memory, at this many steps a byte.
const STEPS_PER_BYTE: u64 = 8;
/// Beyond this, sets and counts could no longer be numbered in 32 bits.
const MOST_BYTES: u64 = 16 << 30;

/// An arena that a sentence grew past this is given back.
const BYTES_KEPT: u64 = 32 << 20;

/// After so many steps, a parser asks whether its work is cancelled.
const STEPS_PER_CHECK: u64 = 1 << 20;

/// What ran out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spent {
    Steps,
    Memory,
}

pub(crate) struct Budget {
    pub steps: u64,
    /// What the sentence needs, which is not what earlier ones left allocated.
    pub bytes: u64,
    /// The part of `bytes` that outlasts a pass, and the most that a finished pass held.
    kept: u64,
    peak: u64,
    max_steps: u64,
    max_bytes: u64,
    /// The steps that the work under way may reach, which is no more than `max_steps`.
    limit: u64,
    /// The steps at which to look at `limit` or the watcher next. With it, counting a step takes one comparison.
    alarm: u64,
    is_cancelled: bool,
}

impl Budget {
    pub fn new(max_steps: u64) -> Self {
        let alarm = max_steps.min(STEPS_PER_CHECK);
        let max_bytes = (max_steps.max(DEFAULT_WORK) / STEPS_PER_BYTE).min(MOST_BYTES);
        Self {
            steps: 0,
            bytes: 0,
            kept: 0,
            peak: 0,
            max_steps,
            max_bytes,
            limit: max_steps,
            alarm,
            is_cancelled: false,
        }
    }

    pub fn max_bytes(&self) -> u64 {
        self.max_bytes
    }

    /// Whether the sentence needed more memory than is worth keeping for the next.
    pub fn was_large(&self) -> bool {
        self.bytes.max(self.peak) > BYTES_KEPT
    }

    /// Notes in `outcome` what was spent, and what ran out.
    pub fn report(&self, outcome: &mut Outcome, items: u64, finished: Result<(), Spent>) {
        (outcome.items, outcome.steps, outcome.over_budget) = (items, self.steps, finished.is_err());
        if finished == Err(Spent::Memory) {
            let (megabytes, work) = (self.max_bytes() / 1_000_000, self.max_steps);
            outcome.detail = Some(format!("more memory than the {megabytes} MB that --max-work {work} allows"));
        }
    }

    /// The outcome of a recogniser.
    pub fn verdict(&self, accepted: Result<bool, Spent>, items: u64) -> Outcome {
        let mut outcome = Outcome::new(match accepted {
            Ok(true) => Status::Accepted,
            Ok(false) => Status::Rejected,
            Err(_) => Status::Limit,
        });
        self.report(&mut outcome, items, accepted.map(drop));
        outcome
    }

    /// Counts steps that were done.
    #[inline(always)]
    pub fn work(&mut self, steps: usize) -> Result<(), Spent> {
        self.steps += steps as u64;
        if self.steps > self.alarm { self.check() } else { Ok(()) }
    }

    /// Cancelled work has no budget left, so an engine ends it as it would any other.
    #[cold]
    #[inline(never)]
    fn check(&mut self) -> Result<(), Spent> {
        if crate::watch::check().is_err() {
            (self.is_cancelled, self.limit) = (true, 0);
        }
        self.alarm = self.limit.min(self.steps.saturating_add(STEPS_PER_CHECK));
        self.afford(0)
    }

    /// Checks that there is room for steps yet to be done.
    #[inline(always)]
    pub fn afford(&self, steps: u64) -> Result<(), Spent> {
        if self.steps.saturating_add(steps) > self.limit { Err(Spent::Steps) } else { Ok(()) }
    }

    /// Counts the memory of `count` values.
    #[inline(always)]
    pub fn hold<T>(&mut self, count: usize) -> Result<(), Spent> {
        self.bytes = self.bytes.saturating_add((count as u64).saturating_mul(size_of::<T>() as u64));
        if self.bytes > self.max_bytes { Err(Spent::Memory) } else { Ok(()) }
    }

    /// The same for values that stay until the sentence ends.
    pub fn keep<T>(&mut self, count: usize) -> Result<(), Spent> {
        self.kept += (count * size_of::<T>()) as u64;
        self.hold::<T>(count)
    }

    /// Does a pass whose memory is given back when it ends.
    pub fn releasing<T>(&mut self, pass: impl FnOnce(&mut Self) -> T) -> T {
        let held = self.bytes - self.kept;
        let result = pass(self);
        (self.peak, self.bytes) = (self.peak.max(self.bytes), held + self.kept);
        result
    }

    /// Does `work` within the budget, and gives the steps that it took in place of counting them.
    pub fn trial<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T, Spent>) -> Result<(T, u64), Spent> {
        let before = self.steps;
        let result = work(self)?;
        Ok((result, std::mem::replace(&mut self.steps, before) - before))
    }

    /// Allows only so many more steps, and gives the limit to [restore](Self::restore) afterwards.
    pub fn limit(&mut self, allowance: u64) -> u64 {
        let limit = self.limit.min(self.steps.saturating_add(allowance));
        self.alarm = self.alarm.min(limit);
        std::mem::replace(&mut self.limit, limit)
    }

    /// Work that ran out counts as having just passed its limit, wherever it noticed that.
    pub fn restore(&mut self, limit: u64) {
        // After a cancellation the count stands, since callers take differences of it.
        if !self.is_cancelled {
            self.steps = self.steps.min(self.limit.saturating_add(1));
            self.limit = limit;
        }
    }
}
