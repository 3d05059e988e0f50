//! `valency parse`.

use super::{Context, Finish};
use crate::error::{Error, Result};

/// Not built yet
#[derive(clap::Args)]
pub(super) struct Args {}

impl Args {
    pub(super) fn run(self, _context: &Context) -> Result<Finish> {
        Err(Error::Invalid("`parse` is not built yet".into()))
    }
}
