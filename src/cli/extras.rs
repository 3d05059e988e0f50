//! The files that come with the binary: `valency examples`, `completions` and `man`.

use std::path::{Path, PathBuf};

use include_dir::{Dir, include_dir};

use super::common::write_out;
use super::{Context, Finish};
use crate::error::{Error, Result};
use crate::guard;

static EXAMPLES: [(&str, Dir); 2] = [
    ("grammars", include_dir!("$CARGO_MANIFEST_DIR/grammars")),
    ("corpora", include_dir!("$CARGO_MANIFEST_DIR/corpora")),
];

/// Write the example grammars and corpora into a folder
#[derive(clap::Args)]
#[command(after_help = "Example:\n  valency examples demo")]
pub(super) struct Examples {
    /// The folder to write them into
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Overwrite files that differ from the examples
    #[arg(long)]
    force: bool,
}

impl Examples {
    pub(super) fn run(self, context: &Context) -> Result<Finish> {
        let files = EXAMPLES.iter().flat_map(|(name, folder)| {
            let nested = folder.dirs().flat_map(Dir::files);
            folder.files().chain(nested).map(move |file| (Path::new(name).join(file.path()), file.contents()))
        });
        let files: Vec<(PathBuf, &[u8])> = files.map(|(path, bytes)| (self.folder.join(path), bytes)).collect();
        guard::write_bundled(&files, |_| self.force, "has been changed; --force overwrites it")?;
        let folder = self.folder.display();
        context.say(format_args!(
            "wrote {} files; try\n  valency parse {folder}/grammars/english.dg {folder}/corpora/english.conllu -o run",
            files.len()
        ));
        Ok(Finish::Passed)
    }
}

/// Print the completions for a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  valency completions bash > valency.bash")]
pub(super) struct Completions {
    shell: clap_complete::Shell,
}

impl Completions {
    pub(super) fn run(self, mut command: clap::Command) -> Result<Finish> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, "valency", &mut script);
        write_out(None, |out| out.write_all(&script)).map(|()| Finish::Passed)
    }
}

/// Write a manual page for each command
#[derive(clap::Args)]
#[command(after_help = "Example:\n  valency man man1")]
pub(super) struct Man {
    /// The folder for the pages [default: the main page goes to standard output]
    #[arg(value_name = "DIR")]
    folder: Option<PathBuf>,
}

impl Man {
    pub(super) fn run(self, command: clap::Command) -> Result<Finish> {
        match self.folder {
            Some(folder) => write_pages(command, &folder)?,
            None => write_out(None, |out| clap_mangen::Man::new(command).render(out))?,
        }
        Ok(Finish::Passed)
    }
}

/// Replaces only our own pages, which their title line tells.
fn write_pages(command: clap::Command, folder: &Path) -> Result<()> {
    let drafts = tempfile::tempdir().map_err(Error::at(std::env::temp_dir()))?;
    let pages = clap_mangen::generate_to(command, drafts.path()).and_then(|()| {
        let read = |page: std::fs::DirEntry| Ok((folder.join(page.file_name()), std::fs::read(page.path())?));
        drafts.path().read_dir()?.map(|page| read(page?)).collect::<std::io::Result<Vec<_>>>()
    });
    let is_page = |old: &[u8]| String::from_utf8_lossy(old).contains("\n.TH valency");
    guard::write_bundled(&pages.map_err(Error::at(drafts.path()))?, is_page, "is no manual page of valency; move it")
}
