//! The formalisms: a folder each, and the table that names them.

mod cast;
mod cdg;
mod cfg;
mod colours;
mod dg;
mod dotted;
mod dsg;
mod dsg_text;
mod fb;
mod gdg;
mod normal_forms;
mod tdg;
mod valencies;

use crate::error::{Error, Result};
use crate::grammar::Grammar;
use crate::induce::{Induced, Settings, TrainingTree};
use crate::notation::{Diagnostic, Source};
use crate::repair::Repairer;

pub(crate) struct Formalism {
    /// Also the extension of its files.
    pub name: &'static str,
    pub load: fn(&Source) -> Result<Box<dyn Grammar>, Diagnostic>,
    pub induce: fn(&[TrainingTree], &Settings) -> Induced,
    /// For `why` and `explain`. A formalism of phrase trees has none.
    pub repairer: Option<ReadRepairer>,
}

type ReadRepairer = fn(&Source) -> Result<Box<dyn Repairer>, Diagnostic>;

impl Formalism {
    /// The text of a grammar for the file `path`, with a `%formalism` line unless its name says the kind. A `cfg`
    /// comes out as NLTK can load it.
    pub fn declared(&self, mut text: String, path: Option<&std::path::Path>) -> String {
        if path.and_then(of_path).is_none_or(|named| named.name != self.name) {
            text = format!("%formalism {}\n{text}", self.name);
        }
        if self.name == "cfg" { crate::notation::nltk::loadable(&text) } else { text }
    }
}

macro_rules! formalism {
    ($name:ident, $repairer:expr) => {
        Formalism { name: stringify!($name), load: $name::load, induce: $name::induce, repairer: $repairer }
    };
}

pub(crate) const FORMALISMS: &[Formalism] = &[
    formalism!(dg, Some(dg::repairer)),
    formalism!(tdg, Some(tdg::repairer)),
    formalism!(gdg, Some(gdg::repairer)),
    formalism!(cast, Some(cast::repairer)),
    formalism!(fb, None),
    formalism!(cfg, None),
    formalism!(cdg, Some(cdg::repairer)),
    formalism!(dsg, Some(dsg::repairer)),
];

/// The formalisms' names, for a message.
pub(crate) fn names() -> String {
    let names: Vec<&str> = FORMALISMS.iter().map(|formalism| formalism.name).collect();
    names.join(", ")
}

/// The formalism of this name, in any case.
pub(crate) fn find(name: &str) -> Result<&'static Formalism> {
    // NLTK names its probabilistic grammars apart.
    let own = if name.eq_ignore_ascii_case("pcfg") { "cfg" } else { name };
    let found = FORMALISMS.iter().find(|f| f.name.eq_ignore_ascii_case(own));
    found.ok_or_else(|| Error::Invalid(format!("`{name}` is no formalism; they are {}", names())))
}

/// The formalism that a file's extension names.
pub(crate) fn of_path(path: &std::path::Path) -> Option<&'static Formalism> {
    let name = path.file_name()?.to_string_lossy().to_lowercase();
    // An archive, or an editor that adds `.txt`, leaves the extension one step in.
    find(name.split('.').skip(1).filter(|part| !matches!(*part, "gz" | "xz" | "zst" | "txt")).last()?).ok()
}
