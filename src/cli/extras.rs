//! The files that come with the binary: `valency examples`, `completions` and `man`.

use std::path::{Path, PathBuf};

use include_dir::{Dir, include_dir};

use super::common::write_out;
use super::{Context, Finish};
use crate::error::{Error, Result};

static EXAMPLES: [(&str, Dir); 2] = [
    ("grammars", include_dir!("$CARGO_MANIFEST_DIR/grammars")),
    ("corpora", include_dir!("$CARGO_MANIFEST_DIR/corpora")),
];

/// Write the example grammars and corpora into a folder
#[derive(clap::Args)]
#[command(after_help = "Example:\n  valency examples demo")]
pub(super) struct Examples {
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Overwrite files that differ from the examples
    #[arg(long)]
    force: bool,
}

impl Examples {
    pub(super) fn run(self, context: &Context) -> Result<Finish> {
        let files = EXAMPLES.iter().flat_map(|(name, folder)| {
            folder.files().map(move |file| (Path::new(name).join(file.path()), file.contents()))
        });
        let files: Vec<(PathBuf, &[u8])> = files.map(|(path, bytes)| (self.folder.join(path), bytes)).collect();
        if let Some((path, _)) =
            files.iter().find(|(path, bytes)| !self.force && std::fs::read(path).is_ok_and(|old| old != *bytes))
        {
            return Err(Error::Invalid(format!("{} has been changed; --force overwrites it", path.display())));
        }
        for (path, bytes) in &files {
            path.parent()
                .map_or(Ok(()), std::fs::create_dir_all)
                .and_then(|()| std::fs::write(path, bytes))
                .map_err(Error::at(path))?;
        }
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
            Some(folder) => std::fs::create_dir_all(&folder)
                .and_then(|()| clap_mangen::generate_to(command, &folder))
                .map_err(Error::at(&folder))?,
            None => write_out(None, |out| clap_mangen::Man::new(command).render(out))?,
        }
        Ok(Finish::Passed)
    }
}
