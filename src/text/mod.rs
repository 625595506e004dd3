//! The one place where users' bytes become text.

mod decode;
pub(crate) mod header;
pub(crate) mod number;
pub(crate) mod table;
#[cfg(test)]
pub(crate) mod testing;
mod unpack;

use std::path::Path;

use crate::error::{Error, Result};

/// The text of a file, gzipped or not, in any usual encoding, with every line end as `\n`.
///
/// `max_bytes` limits the file both as stored and as unpacked.
pub(crate) fn read(path: &Path, max_bytes: u64) -> Result<String> {
    unpack::read(path, max_bytes).and_then(decode::decode).map_err(|cause| Error::reading(path, cause))
}

/// The number, from 1, of the line that holds the byte at `offset`.
pub(crate) fn line_at(text: impl AsRef<[u8]>, offset: usize) -> usize {
    1 + text.as_ref().iter().take(offset).filter(|&&byte| byte == b'\n').count()
}

/// Each line with its number, from 1, and without the spaces around it.
pub(crate) fn numbered_lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..).zip(text.lines().map(str::trim))
}

/// Whether a line begins with `#` or `%`, the comment signs of tables.
pub(crate) fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with(['#', '%'])
}

/// For `map_err`: puts a line's number in front of an error.
pub(crate) fn on_line(line: usize) -> impl Fn(Error) -> Error {
    move |error| error.at(format_args!("line {line}"))
}

/// A piece of a user's file for a message: in backticks, short, and safe to print on a terminal.
pub(crate) fn quote(piece: &str) -> String {
    const SHOWN: usize = 60;
    let shown: String = piece.chars().take(SHOWN).map(|c| if c.is_control() { ' ' } else { c }).collect();
    let cut = if piece.chars().nth(SHOWN).is_some() { "…" } else { "" };
    format!("`{shown}{cut}`")
}

/// `1 loop`, `2 loops`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
