//! Writes the file that `-o FILE` names.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::disk::{beginning, draft_in, parent, sync};
use super::receipt;
use crate::error::{Error, Result};
use crate::hash::hash_file;

/// Writes a draft and renames it, so that an earlier file lasts until the new one is whole. That earlier file must be
/// ours and unedited.
pub(crate) fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let fill = |file: &File| {
        let mut out = BufWriter::new(file);
        write(&mut out).and_then(|()| out.flush()).and_then(|()| sync(file)).map_err(Error::at(path))
    };
    let earlier = path.metadata().ok();
    if earlier.as_ref().is_some_and(|file| !file.is_file() || is_descriptor(path)) {
        return fill(&File::options().append(true).open(path).map_err(Error::at(path))?);
    }
    // A link stays a link.
    let target = path.canonicalize().or_else(|_| path.read_link().map(|to| parent(path).join(to)));
    let target = target.unwrap_or_else(|_| path.into());
    let draft = draft_in(parent(&target)).map_err(Error::at(path))?;
    fill(draft.as_file())?;
    let hash = hash_file(draft.path()).map_err(Error::at(path))?;
    if let Some(earlier) = earlier {
        // Renaming would get round a file's write protection.
        File::options().append(true).open(&target).map_err(Error::at(path))?;
        if earlier.len() > 0 {
            check_ours(path, &target, draft.path(), hash)?;
        }
        let _ = draft.as_file().set_permissions(earlier.permissions());
    }
    draft.persist(&target).map_err(|failure| Error::at(path)(failure.error))?;
    receipt::keep(&target, hash);
    Ok(())
}

/// Whether it names a file that the shell has opened for us.
pub(crate) fn is_descriptor(path: &Path) -> bool {
    ["/dev/stdin", "/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"].iter().any(|start| path.starts_with(start))
}

/// A copy has no receipt, and neither has a file of release 0.1.0. It is still ours if it has the draft's very bytes,
/// or if it is a table with the draft's columns.
fn check_ours(path: &Path, target: &Path, draft: &Path, draft_hash: u128) -> Result<()> {
    let hash = hash_file(target).map_err(Error::at(path))?;
    let why = match receipt::find(target) {
        written if hash == draft_hash || written == Some(hash) => return Ok(()),
        Some(_) => "has been changed since valency wrote it",
        None if is_same_table(target, draft) => return Ok(()),
        None => "is not known to be valency's own file",
    };
    Err(Error::Invalid(format!("{} {why}, and is not overwritten; remove it, or choose another -o", path.display())))
}

/// Whether two files begin with the header of one CSV table, to which a later release may have added columns.
fn is_same_table(old: &Path, new: &Path) -> bool {
    let [old, new] = [old, new].map(|path| beginning(path).unwrap_or_default());
    let [old, new] = [&old, &new].map(|text| text.lines().next().unwrap_or("").split(',').collect::<Vec<_>>());
    let is_name =
        |name: &&str| !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    old.len() > 3 && 2 * old.len() >= new.len() && old.iter().all(|name| is_name(name) && new.contains(name))
}

/// Writes files that come with the program, or none of them. One that is there with other bytes must be `replaceable`,
/// or else `why_not` is said of it.
pub(crate) fn write_bundled(
    files: &[(PathBuf, impl AsRef<[u8]>)],
    replaceable: impl Fn(&[u8]) -> bool,
    why_not: &str,
) -> Result<()> {
    for (path, bytes) in files {
        if path.exists() && !std::fs::read(path).is_ok_and(|old| old == bytes.as_ref() || replaceable(&old)) {
            return Err(Error::Invalid(format!("{} {why_not}", path.display())));
        }
    }
    files.iter().try_for_each(|(path, bytes)| {
        std::fs::create_dir_all(parent(path)).and_then(|()| std::fs::write(path, bytes)).map_err(Error::at(path))
    })
}
