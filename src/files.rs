//! Writing files so that a kill at any moment loses nothing.

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{PoisonError, RwLock, RwLockReadGuard};

use crate::console;
use crate::error::{Error, Result};

/// Shared while a write is under way. An interrupt takes it before it ends the process.
static WRITING: RwLock<()> = RwLock::new(());

/// Holds off an interrupt, so that it leaves no half-written line.
pub(crate) fn uninterrupted() -> RwLockReadGuard<'static, ()> {
    WRITING.read().unwrap_or_else(PoisonError::into_inner)
}

/// Waits for the writes under way, and lets no other begin.
pub(crate) fn stop_writing() {
    std::mem::forget(WRITING.write());
}

/// `path` with `suffix` after its whole name.
pub(crate) fn beside(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// Where a link leads, even if nothing is there yet.
pub(crate) fn real_path(path: &Path) -> PathBuf {
    const MOST_LINKS: usize = 40;
    let follow = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(MOST_LINKS).last().unwrap_or_default()
}

/// Renaming over a file needs no permission on it, so this asks.
pub(crate) fn check_writable(path: &Path) -> Result<()> {
    let is_read_only = fs::metadata(path).is_ok_and(|found| found.permissions().readonly());
    if is_read_only { Err(Error::writing(path, "it is read-only")) } else { Ok(()) }
}

/// The file's bytes, or none if it does not exist.
pub(crate) fn read_if_present(path: &Path) -> Result<Vec<u8>> {
    match fs::metadata(path) {
        Err(cause) if matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => Ok(Vec::new()),
        Ok(found) if !found.is_file() => {
            Err(Error::input(format!("cannot write {}: it is not a regular file", path.display())))
        }
        _ => fs::read(path).map_err(|cause| Error::reading(path, cause)),
    }
}

pub(crate) fn create_folder_of(path: &Path) -> Result<()> {
    fs::create_dir_all(path.parent().unwrap_or(Path::new(""))).map_err(|cause| Error::writing(path, cause))
}

/// Replaces the file in one step: a reader finds the old bytes or the new, never a mixture.
/// It keeps its permissions, and a link to it stays a link.
pub(crate) fn replace(path: &Path, bytes: &[u8]) -> Result<()> {
    let path = &real_path(path);
    check_writable(path)?;
    create_folder_of(path)?;
    let (draft, _writing) = (beside(path, ".harness-draft"), uninterrupted());
    let write = || {
        let mut file = File::create(&draft)?;
        if let Ok(old) = fs::metadata(path) {
            // Some file systems have no permissions to set.
            let _ = file.set_permissions(old.permissions());
        }
        file.write_all(bytes)?;
        file.sync_data()?;
        fs::rename(&draft, path)
    };
    write().map_err(|cause| {
        let _ = fs::remove_file(&draft);
        Error::writing(path, cause)
    })
}

pub(crate) fn make_executable(path: &Path) -> Result<()> {
    #[cfg(unix)]
    fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(0o755))
        .map_err(|cause| Error::writing(path, cause))?;
    Ok(())
}

/// Saves `bytes` as the first free `PATH.N.bak`, and returns its name.
pub(crate) fn back_up(path: &Path, bytes: &[u8]) -> Result<PathBuf> {
    Ok(beside(path, &back_up_together(&[(path, bytes)])?))
}

/// Saves each file's bytes under the first suffix `.N.bak` that is free for all, and returns that suffix.
pub(crate) fn back_up_together(files: &[(&Path, &[u8])]) -> Result<String> {
    let is_free = |suffix: &String| files.iter().all(|(path, _)| beside(path, suffix).symlink_metadata().is_err());
    let suffix = (1..u64::MAX).map(|number| format!(".{number}.bak")).find(is_free).unwrap_or_default();
    files.iter().try_for_each(|(path, bytes)| replace(&beside(path, &suffix), bytes))?;
    Ok(suffix)
}

/// Writes the file, after backing up whatever else it held.
pub(crate) fn save(path: &Path, bytes: &[u8]) -> Result<()> {
    let old = read_if_present(path)?;
    check_writable(path)?;
    if !old.is_empty() && old != bytes {
        console::note(format_args!("the earlier {} is kept as {}", path.display(), back_up(path, &old)?.display()));
    }
    replace(path, bytes)
}
