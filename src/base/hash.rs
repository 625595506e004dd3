//! Names for contents.

use sha2::{Digest, Sha256};

pub(crate) fn short_hash(bytes: impl AsRef<[u8]>) -> String {
    format!("{:.24x}", Sha256::digest(bytes))
}
