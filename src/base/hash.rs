//! Names for contents.

use std::fs::File;
use std::io;
use std::path::Path;

use sha2::{Digest, Sha256};

pub(crate) fn short_hash(bytes: impl AsRef<[u8]>) -> String {
    format!("{:.24x}", Sha256::digest(bytes))
}

/// [`short_hash`] of a file, which need not fit in memory.
pub(crate) fn short_hash_of_file(path: &Path) -> io::Result<String> {
    let mut hasher = Sha256::new();
    io::copy(&mut File::open(path)?, &mut hasher)?;
    Ok(format!("{:.24x}", hasher.finalize()))
}
