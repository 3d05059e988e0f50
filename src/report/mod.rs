//! The CSV and CoNLL-U reports of a run.
