//! Tools for the grammar writer.
