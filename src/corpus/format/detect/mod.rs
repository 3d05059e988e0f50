//! Tells a file's format from its first lines. Its name decides only where they leave a doubt.

mod content;
mod decide;
mod declared;
mod known;
mod penn;
mod table;

pub(in crate::corpus) use decide::detect;
pub(in crate::corpus) use declared::declared_columns;
