//! The binary, as its users run it.

#[path = "../common/mod.rs"]
mod common;

mod best;
mod browser;
mod corpora;
mod docs;
mod estimates;
mod grammars;
mod known;
mod ladder;
mod layouts;
mod long_arcs;
mod named;
mod nltk;
mod papers;
mod readers;
mod runs;
mod safety;
mod slurm;
mod studies;
mod tools;
mod trees;
mod why;
mod writer;
