//! FB-systems (van der Hoeven 1993, Definition 4) and their recognizer, which `fb`, `cast` and `cfg` share.

mod paper;
mod system;

pub(super) use self::paper::Recognizer;
pub(super) use self::system::{System, Tuple, bound};
