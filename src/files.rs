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

/// The file's bytes, or none if it does not exist.
pub(crate) fn read_if_present(path: &Path) -> Result<Vec<u8>> {
    match fs::metadata(path) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(Vec::new()),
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
pub(crate) fn replace(path: &Path, bytes: &[u8]) -> Result<()> {
    create_folder_of(path)?;
    let (draft, _writing) = (beside(path, ".harness-draft"), uninterrupted());
    let write = || {
        let mut file = File::create(&draft)?;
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
    let mut names = (1..u32::MAX).map(|number| beside(path, &format!(".{number}.bak")));
    let backup = names.find(|name| !name.exists()).unwrap_or_default();
    replace(&backup, bytes)?;
    Ok(backup)
}

/// Writes the file, after backing up whatever else it held.
pub(crate) fn save(path: &Path, bytes: &[u8]) -> Result<()> {
    let old = read_if_present(path)?;
    if !old.is_empty() && old != bytes {
        console::note(format_args!("the earlier {} is kept as {}", path.display(), back_up(path, &old)?.display()));
    }
    replace(path, bytes)
}
