//! Normal forms of context-free rules, through which `cfg` and `dsg` are converted.

mod greibach;
mod proper;

pub(super) use self::greibach::Greibach;
pub(super) use self::proper::{Proper, components, useful};
