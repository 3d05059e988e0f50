//! The chart over context-free rules.
