//! Studies over runs and treebanks.
