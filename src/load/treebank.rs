//! Reads treebanks into training trees.
