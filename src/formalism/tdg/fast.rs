//! The fast engine for `tdg`: not built yet.

use super::rules::Rules;
use crate::grammar::{Outcome, Parser, Piece, Request, Status, WordId};
use crate::notation::Diagnostic;

pub(super) const DEFAULT_WORK: u64 = 0;

pub(super) struct Compiled;

impl Compiled {
    pub fn new(_rules: &Rules) -> Result<Self, Diagnostic> {
        Ok(Self)
    }

    pub fn parser(&self) -> Box<dyn Parser + '_> {
        Box::new(Self)
    }

    pub fn pieces(&self, _words: &[WordId], _max_work: u64) -> Vec<Piece> {
        Vec::new()
    }
}

impl Parser for Compiled {
    fn parse(&mut self, _words: &[WordId], _gold: Option<&[u32]>, _request: &Request) -> Outcome {
        Outcome::new(Status::Limit)
    }
}
