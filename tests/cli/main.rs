//! The binary, as its users run it.

#[path = "../common/mod.rs"]
mod common;

mod browser;
mod corpora;
mod docs;
mod grammars;
mod known;
mod ladder;
mod named;
mod readers;
mod runs;
mod slurm;
mod studies;
mod tools;
