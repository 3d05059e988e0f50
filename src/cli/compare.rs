//! `valency compare`.

use super::{Context, Finish};
use crate::error::{Error, Result};

/// Not built yet
#[derive(clap::Args)]
pub(super) struct Args {}

impl Args {
    pub(super) fn run(self, _context: &Context) -> Result<Finish> {
        Err(Error::Invalid("`compare` is not built yet".into()))
    }
}
