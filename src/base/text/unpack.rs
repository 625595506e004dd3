//! A file's bytes, unpacked if they are gzip, within a limit.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;

use crate::base::allowance::{self, Use};
use crate::base::error::{Error, Result, refuse};

const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

/// A gzip that unpacks to more than this is measured before any more memory is spent on it.
const UNPACKED_ON_TRUST: u64 = 16 << 20;

/// A gzip may unpack to this many times its size, or to [`UNPACKED_AT_ANY_RATIO`] if that is more.
const MAX_RATIO: u64 = 100;
const UNPACKED_AT_ANY_RATIO: u64 = 64 << 20;

pub(super) fn stored(path: &Path, max_bytes: u64) -> Result<Vec<u8>> {
    stored_bytes(path, max_bytes).map_err(|cause| match cause.kind() {
        ErrorKind::NotFound => Error::input("there is no such file"),
        ErrorKind::IsADirectory => Error::input("it is a directory; name a file inside it"),
        ErrorKind::FileTooLarge => Error::Input(format!("it is larger than the limit of {}", size(max_bytes))),
        _ => Error::input(cause),
    })
}

pub(super) fn unpacked(stored: Vec<u8>, max_bytes: u64) -> Result<Vec<u8>> {
    if stored.starts_with(&GZIP_MAGIC) { gunzip(&stored, max_bytes) } else { Ok(stored) }
}

fn stored_bytes(path: &Path, max_bytes: u64) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let metadata = file.metadata()?;
    if metadata.is_dir() {
        return Err(ErrorKind::IsADirectory.into());
    }
    if metadata.len() > max_bytes {
        return Err(ErrorKind::FileTooLarge.into());
    }
    allowance::claim(Use::Text, metadata.len()).map_err(io::Error::other)?;
    // A pipe has no length, so the limits are applied to the reading as well.
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    let mut file = file.take(max_bytes.min(allowance::left().saturating_add(metadata.len() + 1)));
    file.by_ref().take(4).read_to_end(&mut bytes)?;
    if bytes == [0; 4] {
        // No text starts like this, and a device may go on without end.
        return Ok(bytes);
    }
    file.read_to_end(&mut bytes)?;
    allowance::claim(Use::Text, bytes.len() as u64).map_err(io::Error::other)?;
    if file.limit() == 0 && file.into_inner().read(&mut [0])? > 0 {
        return Err(ErrorKind::FileTooLarge.into());
    }
    Ok(bytes)
}

fn gunzip(packed: &[u8], max_bytes: u64) -> Result<Vec<u8>> {
    let damaged = |cause| Error::Input(format!("the gzip data is damaged or cut short ({cause}); fetch it again"));
    let plausible = (MAX_RATIO * packed.len() as u64).max(UNPACKED_AT_ANY_RATIO);
    let mut decoder = MultiGzDecoder::new(packed).take(max_bytes.min(plausible) + 1);
    let mut bytes = Vec::new();
    let on_trust = UNPACKED_ON_TRUST.min(allowance::left());
    decoder.by_ref().take(on_trust).read_to_end(&mut bytes).map_err(damaged)?;
    let rest = io::copy(&mut decoder, &mut io::sink()).map_err(damaged)?;
    let total = bytes.len() as u64 + rest;
    if total > max_bytes {
        refuse!("it unpacks to more than the limit of {}", size(max_bytes));
    } else if total > plausible {
        refuse!(
            "it unpacks to more than the limit of {MAX_RATIO} times its own size; if you trust it, unpack it first"
        );
    }
    allowance::claim(Use::Text, packed.len() as u64 + total)?;
    if rest > 0 {
        bytes = Vec::with_capacity(total as usize);
        MultiGzDecoder::new(packed).read_to_end(&mut bytes).map_err(damaged)?;
    }
    Ok(bytes)
}

fn size(bytes: u64) -> String {
    if bytes.is_multiple_of(1 << 20) { format!("{} MiB", bytes >> 20) } else { format!("{bytes} bytes") }
}
