//! Writing files so that a kill at any moment loses nothing, and a power cut only the last seconds.

mod contents;
mod log;

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Component, Path, PathBuf};
use std::sync::{PoisonError, RwLock, RwLockReadGuard};

pub(crate) use contents::Contents;
pub(crate) use log::AppendLog;

use super::error::{Error, Result};
use crate::base::caller;

/// Ends the name under which a file is written until it is whole.
const DRAFT: &str = ".harness-draft";

/// Shared while a write is under way. An interrupt takes it before it ends the process.
static WRITING: RwLock<()> = RwLock::new(());

/// Holds off an interrupt, so that it leaves no half-written line.
fn uninterrupted() -> RwLockReadGuard<'static, ()> {
    WRITING.read().unwrap_or_else(PoisonError::into_inner)
}

/// Waits for the writes under way, lets no other begin, and brings what was written to the disk.
pub(crate) fn stop_writing() {
    std::mem::forget(WRITING.write());
    log::sync_all_open();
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
fn check_writable(path: &Path) -> Result<()> {
    let Ok(found) = fs::metadata(path) else { return Ok(()) };
    let is_denied =
        || OpenOptions::new().write(true).open(path).is_err_and(|it| it.kind() == ErrorKind::PermissionDenied);
    if !found.is_file() {
        Err(Error::writing(path, "it is not a regular file"))
    } else if found.permissions().readonly() || is_denied() {
        Err(Error::writing(path, "it is read-only"))
    } else {
        Ok(())
    }
}

/// Refuses, as bad input, a path that could not be written once the work is done. It leaves nothing behind.
pub(crate) fn check_output(path: &Path) -> Result<()> {
    if path.to_string_lossy().ends_with(std::path::is_separator) || path.file_name().is_none() {
        return Err(Error::writing(path, "the output must name a file, not a folder").before_any_run());
    }
    let real = real_path(path);
    check_writable(&real).map_err(Error::before_any_run)?;
    try_writing(&real).map_err(|cause| Error::writing(path, cause).before_any_run())
}

/// Tries the names that `path` needs, and writes to its folder. The file has no name, so not even a kill leaves it there.
fn try_writing(path: &Path) -> io::Result<()> {
    let draft = beside(path, DRAFT);
    let to_be_made: Vec<&Path> = [&*draft].into_iter().chain(missing_folders(path)).collect();
    let folder = folder_of(to_be_made[to_be_made.len() - 1]);
    for name in to_be_made.iter().filter_map(|path| path.file_name()) {
        match folder.join(name).symlink_metadata() {
            Err(cause) if cause.kind() != ErrorKind::NotFound => return Err(cause),
            _ => {}
        }
    }
    let _writing = uninterrupted();
    // Its error would name a file that the user has never seen.
    let mut probe = tempfile::tempfile_in(folder).map_err(|cause| io::Error::from(cause.kind()))?;
    probe.write_all(b"harness")
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// One spelling for each place, whether or not anything is there yet.
pub(crate) fn place(path: &Path) -> PathBuf {
    let path = real_path(path);
    let mut place = PathBuf::new();
    for step in std::path::absolute(&path).unwrap_or(path).components() {
        match step {
            Component::ParentDir => _ = place.pop(),
            _ => place.push(step),
        }
        place = place.canonicalize().unwrap_or(place);
    }
    place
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

/// The folders above `path` that do not exist, the innermost first.
fn missing_folders(path: &Path) -> impl Iterator<Item = &Path> {
    path.ancestors().skip(1).take_while(|folder| !folder.as_os_str().is_empty() && !folder.exists())
}

pub(crate) fn create_folder_of(path: &Path) -> Result<()> {
    let missing: Vec<&Path> = missing_folders(path).collect();
    let created = missing.first().map_or(Ok(()), fs::create_dir_all);
    created.and_then(|()| missing.into_iter().try_for_each(sync_folder_of)).map_err(|cause| Error::writing(path, cause))
}

/// Brings a file's content to the disk. Some network file systems cannot, above all under macOS, which asks for more.
fn sync(file: &File) -> io::Result<()> {
    /// macOS's `ENOTSUP`, for which the standard library has no kind.
    const NOT_SUPPORTED: Option<i32> = if cfg!(target_os = "macos") { Some(45) } else { None };
    file.sync_all().or_else(|cause| match cause.kind() {
        ErrorKind::Unsupported | ErrorKind::InvalidInput => Ok(()),
        _ if NOT_SUPPORTED.is_some() && cause.raw_os_error() == NOT_SUPPORTED => Ok(()),
        _ => Err(cause),
    })
}

/// Brings the name `path` to the disk. Windows opens no folder as a file, nor does Unix without the right to list it.
fn sync_folder_of(path: &Path) -> io::Result<()> {
    File::open(folder_of(path)).map_or(Ok(()), |folder| sync(&folder))
}

/// Replaces the file in one step: a reader finds the old bytes or the new, never a mixture.
/// It keeps its permissions, and a link to it stays a link.
pub(crate) fn replace(path: &Path, contents: &(impl Contents + ?Sized)) -> Result<()> {
    replace_together(&[(path, contents)])
}

/// [`replace`], unless the file holds `contents` already.
pub(crate) fn update(path: &Path, contents: &(impl Contents + ?Sized)) -> Result<()> {
    if contents.is_in(path) { Ok(()) } else { replace(path, contents) }
}

pub(crate) fn copy(from: &Path, to: &Path) -> Result<()> {
    // Otherwise the error would blame `to`.
    File::open(from).map_err(|cause| Error::reading(from, cause))?;
    update(to, from)
}

/// [`replace`] for files that belong together: none is replaced until all are written.
pub(crate) fn replace_together<C: Contents + ?Sized>(files: &[(&Path, &C)]) -> Result<()> {
    let paths: Vec<PathBuf> = files.iter().map(|(path, _)| real_path(path)).collect();
    paths.iter().try_for_each(|path| check_writable(path).and_then(|()| create_folder_of(path)))?;
    let for_each = |step: &dyn Fn(&Path, &C) -> io::Result<()>| {
        let mut all = paths.iter().zip(files);
        all.try_for_each(|(path, (_, contents))| step(path, contents).map_err(|cause| Error::writing(path, cause)))
    };
    let _writing = uninterrupted();
    for_each(&write_draft)
        .and_then(|()| for_each(&|path, _| fs::rename(beside(path, DRAFT), path)))
        .inspect_err(|_| paths.iter().for_each(|path| _ = fs::remove_file(beside(path, DRAFT))))?;
    let mut by_folder = paths.chunk_by(|a, b| a.parent() == b.parent()).map(|same| &same[0]);
    by_folder.try_for_each(|path| sync_folder_of(path).map_err(|cause| Error::writing(path, cause)))
}

fn write_draft(path: &Path, contents: &(impl Contents + ?Sized)) -> io::Result<()> {
    let file = File::create(beside(path, DRAFT))?;
    if let Ok(old) = fs::metadata(path) {
        // Some file systems have no permissions to set.
        let _ = file.set_permissions(old.permissions());
    }
    let mut out = BufWriter::new(&file);
    contents.write_to(&mut out).and_then(|()| out.flush()).and_then(|()| sync(&file))
}

#[cfg_attr(not(unix), allow(unused_variables))]
pub(crate) fn make_executable(path: &Path) -> Result<()> {
    #[cfg(unix)]
    fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(0o755))
        .map_err(|cause| Error::writing(path, cause))?;
    Ok(())
}

/// Saves `bytes` as the first free `PATH.N.bak`, and returns its name.
pub(crate) fn back_up(path: &Path, bytes: &(impl Contents + ?Sized)) -> Result<PathBuf> {
    Ok(beside(path, &back_up_together(&[(path, bytes)])?))
}

/// Saves each file's bytes under the first suffix `.N.bak` that is free for all, and returns that suffix.
pub(crate) fn back_up_together<C: Contents + ?Sized>(files: &[(&Path, &C)]) -> Result<String> {
    let is_free = |suffix: &String| files.iter().all(|(path, _)| beside(path, suffix).symlink_metadata().is_err());
    let suffix = (1..u64::MAX).map(|number| format!(".{number}.bak")).find(is_free).unwrap_or_default();
    let names: Vec<PathBuf> = files.iter().map(|(path, _)| beside(path, &suffix)).collect();
    replace_together(&names.iter().zip(files).map(|(name, (_, bytes))| (&**name, *bytes)).collect::<Vec<_>>())?;
    Ok(suffix)
}

/// Writes the file, after backing up whatever else it held.
pub(crate) fn save(path: &Path, contents: &(impl Contents + ?Sized)) -> Result<()> {
    check_writable(path)?;
    if fs::metadata(path).is_ok_and(|old| old.len() > 0) && !contents.is_in(path) {
        caller::note(format_args!("the earlier {} is kept as {}", path.display(), back_up(path, path)?.display()));
    }
    replace(path, contents)
}
