//! A folder of reports. A list in it names the files that we wrote there, and only those are ever removed or replaced.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::disk::{beginning, draft_in, parent, sync, sync_folder};
use super::inputs::Inputs;
use super::unlisted;
use crate::error::{Error, Result};

/// The list is not hidden, so that `rm *` takes it along with the files that it names.
pub(crate) const LIST: &str = "valency-files.txt";
const HEADER: &str = "# valency wrote these files, and may replace them. It leaves all others in this folder alone.\n";

/// A folder that a command is about to write to.
pub(crate) struct Folder {
    path: PathBuf,
    inputs: Inputs,
}

impl Folder {
    /// Checks that files of these names may be written, and changes nothing. A file that is not named here is as safe,
    /// but is refused only when its turn comes.
    pub fn check(path: &Path, names: impl IntoIterator<Item = impl AsRef<str>>, inputs: &Inputs) -> Result<Self> {
        let own = own_files(path)?;
        for name in names {
            let file = path.join(name.as_ref());
            inputs.keep(&file)?;
            check_free(&file, &own)?;
        }
        Ok(Self { path: path.into(), inputs: inputs.clone() })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The files that clearing takes away. One that is now an input stays, as the user's own.
    fn removable(&self) -> Result<Vec<String>> {
        let mut own = own_files(&self.path)?;
        own.retain(|name| !self.inputs.contains(&self.path.join(name)));
        // The list is written first, since a folder with none is known by the very files that are about to go.
        write_list(&self.path, &own)?;
        // Without `run.json` no command takes what is left for a run.
        own.sort_by_key(|name| name != "run.json");
        Ok(own)
    }

    /// Removes our files, but for `kept`.
    pub fn clear(&self, kept: &[&str]) -> Result<()> {
        let mut own = self.removable()?;
        for path in own.extract_if(.., |name| !kept.contains(&name.as_str())).map(|name| self.path.join(name)) {
            std::fs::remove_file(&path).map_err(Error::at(path))?;
        }
        write_list(&self.path, &own)
    }
}

/// Runs `attempt` with the folders cleared, and puts their files back if it fails.
pub(crate) fn clear_for<T>(folders: &[Folder], attempt: impl FnOnce() -> Result<T>) -> Result<T> {
    let (mut shelves, mut moved) = (Vec::new(), Vec::new());
    let set_aside = folders.iter().filter(|folder| folder.path.is_dir()).try_for_each(|folder| {
        let shelf = tempfile::Builder::new().prefix(".valency-").tempdir_in(&folder.path);
        let shelf = shelf.map_err(Error::at(&folder.path))?;
        let paths: Vec<_> = folder.removable()?.iter().map(|n| (folder.path.join(n), shelf.path().join(n))).collect();
        shelves.push(shelf);
        paths.into_iter().try_for_each(|(from, to)| {
            std::fs::rename(&from, &to).map_err(Error::at(&from)).map(|()| moved.push((from, to)))
        })
    });
    let result = set_aside.and_then(|()| attempt());
    if result.is_err() {
        moved.iter().rev().try_for_each(|(from, to)| std::fs::rename(to, from).map_err(Error::at(from)))?;
    }
    result
}

/// The names of our files in a folder.
pub(crate) fn own_files(folder: &Path) -> Result<Vec<String>> {
    let list = folder.join(LIST);
    let text = beginning(&list).unwrap_or_default();
    let mut names: Vec<String> = match text.strip_prefix(HEADER) {
        Some(names) => names.lines().map(String::from).collect(),
        None if text.is_empty() => unlisted::own_files(folder),
        None => return Err(foreign(&list)),
    };
    names.sort();
    names.dedup();
    let is_plain = |name: &str| Path::new(name).file_name().is_some_and(|last| last == name);
    names.retain(|name| is_plain(name) && unlisted::may_be_ours(&folder.join(name)));
    Ok(names)
}

fn list_text(names: &[String]) -> String {
    [HEADER].into_iter().chain(names.iter().flat_map(|name| [name, "\n"])).collect()
}

fn write_list(folder: &Path, names: &[String]) -> Result<()> {
    std::fs::create_dir_all(folder).map_err(Error::at(folder))?;
    write_whole(&folder.join(LIST), list_text(names).as_bytes())
}

fn foreign(path: &Path) -> Error {
    let path = path.display();
    Error::Invalid(format!(
        "{path} was not written by valency, and is never overwritten; move it, or choose another -o"
    ))
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

fn check_free(path: &Path, own: &[String]) -> Result<()> {
    if path.symlink_metadata().is_ok() && !own.contains(&name_of(path)) { Err(foreign(path)) } else { Ok(()) }
}

/// Adds a file to its folder's list, before it is written. It must be new, or ours.
fn enter(path: &Path) -> Result<()> {
    let own = own_files(parent(path))?;
    check_free(path, &own)?;
    let (folder, list) = (parent(path), parent(path).join(LIST));
    let is_begun = list.metadata().is_ok_and(|list| list.len() > 0);
    if is_begun && own.contains(&name_of(path)) {
        return Ok(());
    }
    // Lines are only added, so that several processes can write different files in one folder.
    let text = if is_begun { String::new() } else { list_text(&own) } + &name_of(path) + "\n";
    std::fs::create_dir_all(folder).map_err(Error::at(folder))?;
    let file = File::options().append(true).create(true).open(&list);
    file.and_then(|mut file| file.write_all(text.as_bytes())).map_err(Error::at(list))
}

/// Opens a file in a folder of reports, and changes nothing in it.
pub(crate) fn open(path: &Path) -> Result<File> {
    enter(path)?;
    File::options().read(true).write(true).create(true).truncate(false).open(path).map_err(Error::at(path))
}

/// As [`open`], but the file is emptied.
pub(crate) fn create(path: &Path) -> Result<File> {
    open(path).and_then(|file| file.set_len(0).map(|()| file).map_err(Error::at(path)))
}

/// Writes a file in a folder of reports in one step, so that a kill or a power cut leaves the old one or the new.
pub(crate) fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    enter(path).and_then(|()| write_whole(path, bytes.as_ref()))
}

fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    let replace = || -> io::Result<()> {
        let mut draft = draft_in(parent(path))?;
        draft.as_file_mut().write_all(bytes)?;
        sync(draft.as_file())?;
        draft.persist(path)?;
        sync_folder(parent(path))
    };
    replace().map_err(Error::at(path))
}
