//! A file that grows by whole lines, and reaches the disk every few seconds.

use std::fs::{File, OpenOptions, TryLockError};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, Once, PoisonError};
use std::time::Duration;

use super::{beside, sync, sync_folder_of, uninterrupted};
use crate::base::error::{Error, Result};

/// Only a power cut can lose the lines since.
const SYNC_EVERY: Duration = Duration::from_secs(5);

/// Every log that is open. One thread syncs them, so that no line waits for the next.
static OPEN: Mutex<Vec<Arc<Shared>>> = Mutex::new(Vec::new());

pub(crate) struct AppendLog {
    path: PathBuf,
    shared: Arc<Shared>,
    /// See [`Self::try_lock`].
    lock_file: Option<File>,
}

struct Shared {
    file: File,
    is_behind: AtomicBool,
    /// The system reports a failed sync only once, so it is kept for the writer.
    failure: Mutex<Option<io::Error>>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn sync_all_open() {
    locked(&OPEN).iter().for_each(|log| log.sync());
}

impl Shared {
    fn sync(&self) {
        if self.is_behind.swap(false, Ordering::AcqRel)
            && let Err(cause) = sync(&self.file)
        {
            *locked(&self.failure) = Some(cause);
        }
    }
}

/// Not for appending: under Windows such a file cannot be shortened.
fn open_or_create(path: &Path) -> io::Result<File> {
    OpenOptions::new().read(true).write(true).create(true).truncate(false).open(path)
}

impl AppendLog {
    pub fn open(path: &Path) -> io::Result<Self> {
        static SYNCER: Once = Once::new();
        let mut started = Ok(());
        SYNCER.call_once(|| {
            let keep_syncing = || loop {
                std::thread::sleep(SYNC_EVERY);
                sync_all_open();
            };
            started = std::thread::Builder::new().stack_size(64 << 10).spawn(keep_syncing).map(drop);
        });
        started?;
        let is_new = !path.exists();
        let file = open_or_create(path)?;
        if is_new {
            sync_folder_of(path)?;
        }
        let shared = Arc::new(Shared { file, is_behind: false.into(), failure: None.into() });
        locked(&OPEN).push(Arc::clone(&shared));
        Ok(Self { path: path.to_owned(), shared, lock_file: None })
    }

    /// Keeps other writers off until it is closed. A lock of Windows would stop readers too, so there it is on a
    /// file of its own.
    pub fn try_lock(&mut self) -> Result<(), TryLockError> {
        if cfg!(windows) {
            self.lock_file = Some(open_or_create(&beside(&self.path, ".lock")).map_err(TryLockError::Error)?);
        }
        self.lock_file.as_ref().unwrap_or(&self.shared.file).try_lock()
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn contents(&mut self) -> Result<Vec<u8>> {
        let mut file = &self.shared.file;
        let mut bytes = Vec::new();
        file.rewind().and_then(|()| file.read_to_end(&mut bytes)).map_err(|cause| Error::reading(&self.path, cause))?;
        Ok(bytes)
    }

    pub fn cut_to(&mut self, length: u64) -> Result<()> {
        self.change(|file| file.set_len(length))
    }

    /// Adds all of `bytes`, or on a full disk none.
    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.change(|mut file| {
            let end = file.seek(SeekFrom::End(0))?;
            file.write_all(bytes).inspect_err(|_| _ = file.set_len(end))
        })
    }

    fn change(&self, change: impl FnOnce(&File) -> io::Result<()>) -> Result<()> {
        let _writing = uninterrupted();
        let changed = change(&self.shared.file);
        self.shared.is_behind.store(true, Ordering::Release);
        changed.map_err(|cause| Error::writing(&self.path, cause)).and_then(|()| self.check())
    }

    /// Returns when all that was written is on the disk.
    pub fn sync(&mut self) -> Result<()> {
        // The thread may be in the middle of it.
        let _open = locked(&OPEN);
        self.shared.sync();
        self.check()
    }

    fn check(&self) -> Result<()> {
        locked(&self.shared.failure).take().map_or(Ok(()), |cause| Err(Error::writing(&self.path, cause)))
    }
}

impl Drop for AppendLog {
    fn drop(&mut self) {
        locked(&OPEN).retain(|other| !Arc::ptr_eq(other, &self.shared));
        self.shared.sync();
    }
}
