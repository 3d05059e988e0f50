//! The one way to write a file. No command removes or overwrites its own input, or a file that we did not write.
//!
//! A command with `-o FILE` calls [`Inputs::keep`] and then [`replace`]. One with `-o DIR` makes the [`Folder`] ready,
//! and then writes each file in it with [`create`] or [`write`].

mod disk;
mod file;
mod folder;
mod inputs;
mod receipt;
mod unlisted;

pub(crate) use disk::sync;
pub(crate) use file::{is_descriptor, replace, write_bundled};
pub(crate) use folder::{Folder, LIST, clear_for, create, open, own_files, write};
pub(crate) use inputs::Inputs;
