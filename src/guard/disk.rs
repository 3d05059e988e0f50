//! Waits until what was written is on the disk. This also brings out the errors that a network file system or a quota
//! reports only at close, where Rust would drop them.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;

pub(crate) fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        // Devices and a few file systems cannot be synced.
        Err(error) if matches!(error.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => Ok(()),
        synced => synced,
    }
}

/// Makes the names in a folder last, where the system lets a folder be opened.
pub(super) fn sync_folder(folder: &Path) -> io::Result<()> {
    File::open(folder).map_or(Ok(()), |folder| sync(&folder))
}

/// A hidden file with the usual permissions, which is removed unless it is given a name.
pub(super) fn draft_in(folder: &Path) -> io::Result<tempfile::NamedTempFile> {
    tempfile::Builder::new().prefix(".valency-").make_in(folder, |name| File::create_new(name))
}

/// The folder that holds `path`.
pub(super) fn parent(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Enough of a regular file to tell what it is.
pub(super) fn beginning(path: &Path) -> Option<String> {
    let mut bytes = Vec::new();
    File::open(Some(path).filter(|path| path.is_file())?).ok()?.take(1 << 16).read_to_end(&mut bytes).ok()?;
    Some(String::from_utf8_lossy(&bytes).into())
}
