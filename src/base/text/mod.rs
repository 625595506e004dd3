//! The one place where users' bytes become text.

pub(crate) mod cells;
mod decode;
pub(crate) mod delimiter;
pub(crate) mod header;
pub(crate) mod layout;
pub(crate) mod names;
pub(crate) mod number;
pub(crate) mod table;
#[cfg(test)]
pub(crate) mod testing;
mod unpack;

use std::borrow::Cow;
use std::path::Path;

use unicode_normalization::UnicodeNormalization;

pub(crate) use decode::refuse_binary;

use super::error::{Error, Result};

const NO_BREAK_SPACES: [char; 3] = ['\u{a0}', '\u{202f}', '\u{2007}'];

/// The signs that start a comment in a table.
pub(crate) const COMMENT_SIGNS: [char; 2] = ['#', '%'];

/// The text of a file, gzipped or not, in any usual encoding, with every line end as `\n`,
/// and a warning if the encoding had to be guessed.
///
/// `max_bytes` limits the file both as stored and as unpacked.
pub(crate) fn read(path: &Path, max_bytes: u64) -> Result<(String, Option<String>)> {
    let stored = unpack::stored(path, max_bytes);
    stored.and_then(|bytes| from_bytes(bytes, max_bytes)).map_err(|cause| Error::reading(path, cause))
}

/// [`read`], which leaves it to the caller to [`refuse_binary`].
pub(crate) fn read_with_control_codes(path: &Path, max_bytes: u64) -> Result<(String, Option<String>)> {
    let unpacked = unpack::stored(path, max_bytes).and_then(|bytes| unpack::unpacked(bytes, max_bytes));
    unpacked.and_then(decode::decode).map_err(|cause| Error::reading(path, cause))
}

/// What [`read`] makes of a file's bytes.
pub(crate) fn from_bytes(stored: Vec<u8>, max_bytes: u64) -> Result<(String, Option<String>)> {
    let (text, warning) = decode::decode(unpack::unpacked(stored, max_bytes)?)?;
    refuse_binary(&text).map(|()| (text, warning))
}

/// The number, from 1, of the line that holds the byte at `offset`.
pub(crate) fn line_at(text: impl AsRef<[u8]>, offset: usize) -> usize {
    1 + text.as_ref().iter().take(offset).filter(|&&byte| byte == b'\n').count()
}

/// Each line with its number, from 1, and without the spaces around it.
pub(crate) fn numbered_lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..).zip(text.lines().map(str::trim))
}

/// Whether a line begins with one of the [`COMMENT_SIGNS`].
pub(crate) fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with(COMMENT_SIGNS)
}

/// One spelling for names that look the same: accents composed (NFC), no-break spaces plain, invisible ones gone.
pub(crate) fn canonical(name: &str) -> Cow<'_, str> {
    const INVISIBLE: [char; 2] = ['\u{200b}', '\u{2060}'];
    if name.is_ascii() {
        return name.into();
    }
    let visible = name.trim_matches(NO_BREAK_SPACES).chars().filter(|c| !INVISIBLE.contains(c));
    visible.map(|c| if NO_BREAK_SPACES.contains(&c) { ' ' } else { c }).nfc().collect()
}

/// For `map_err`: puts a line's number in front of an error.
pub(crate) fn on_line(line: usize) -> impl Fn(Error) -> Error {
    move |error| error.at(format_args!("line {line}"))
}

/// A piece of a user's file for a message: in backticks, short, and safe to print on a terminal.
pub(crate) fn quote(piece: &str) -> String {
    const SHOWN: usize = 60;
    if piece.is_empty() {
        return "an empty place".to_owned();
    }
    let shown: String = piece.chars().take(SHOWN).map(|c| if c.is_control() { ' ' } else { c }).collect();
    let cut = if piece.chars().nth(SHOWN).is_some() { "…" } else { "" };
    format!("`{shown}{cut}`")
}

/// `1 loop`, `2 loops`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A name reduced to its letters and digits in lower case, without a unit: `X Pos (m)` is `xpos`.
pub(crate) fn key(name: &str) -> String {
    let name = name.split(['(', '[']).next().unwrap_or_default();
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::testing::assert_refused;
    use super::*;

    fn read_bytes(bytes: &[u8], max_bytes: u64) -> Result<String> {
        let mut file = tempfile::NamedTempFile::new().unwrap();
        file.write_all(bytes).unwrap();
        read(file.path(), max_bytes).map(|(text, _)| text)
    }

    fn gzip(bytes: &[u8]) -> Vec<u8> {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    }

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let text = "Zürich 1\n2 3\n";
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
        let marked = format!("\u{feff}{text}");
        for bytes in [
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(text, u16::to_le_bytes),
            utf16(text, u16::to_be_bytes),
            b"Z\xfcrich 1\r2 3\r".to_vec(),
            b"Z\xfcrich 1\r\n2 3\r\r\n\x1a".to_vec(),
            gzip(&utf16(text, u16::to_le_bytes)),
            [gzip("Zürich 1\n".as_bytes()), gzip(b"2 3\n")].concat(),
        ] {
            assert_eq!(read_bytes(&bytes, 100).unwrap(), text, "from {bytes:?}");
        }
    }

    #[test]
    fn xml_may_declare_its_code_page() {
        assert!(read_bytes(b"<?xml version='1.0' encoding='KOI8-R'?>\xf1", 100).unwrap().ends_with('Я'));
    }

    #[test]
    fn what_is_not_text_is_named() {
        let folder = tempfile::tempdir().unwrap();
        assert_refused(read(folder.path(), 100), &["directory"]);
        assert_refused(read(&folder.path().join("mesh.txt"), 100), &["mesh.txt", "no such file"]);
        assert_refused(read_bytes(b"PK\x03\x04", 100), &["workbook", "CSV"]);
        assert_refused(read_bytes(&[0; 64], 100), &["binary"]);
        assert_refused(read_bytes(b"\xef\xbb\xbfa\n\xfc", 100), &["line 2", "UTF-8"]);
        assert_refused(read_bytes(&gzip(b"1 2\n2 1\n")[..15], 100), &["cut short"]);
    }

    #[test]
    fn the_limit_holds_to_the_byte() {
        for pack in [<[u8]>::to_vec, gzip] {
            assert_eq!(read_bytes(&pack(&[b'a'; 1000]), 1000).unwrap().len(), 1000);
            assert_refused(read_bytes(&pack(&[b'a'; 1001]), 1000), &["limit of 1000 bytes"]);
        }
    }

    #[test]
    fn a_large_gzip_is_read_whole_and_an_endless_one_is_refused() {
        let mebibyte = gzip(&[b'a'; 1 << 20]);
        assert_eq!(read_bytes(&mebibyte.repeat(17), 20 << 20).unwrap().len(), 17 << 20);
        assert_refused(read_bytes(&mebibyte.repeat(2000), 20 << 20), &["unpacks to more than the limit of 20 MiB"]);
    }

    #[test]
    fn quoted_pieces_are_short_and_hold_no_control_characters() {
        assert_eq!(quote("a\x1b[2J"), "`a [2J`");
        assert_eq!(quote(&"é".repeat(61)), format!("`{}…`", "é".repeat(60)));
    }

    #[test]
    fn a_guessed_code_page_comes_with_a_warning() {
        let (text, note) = decode::decode(b"a\n\xfc".to_vec()).unwrap();
        assert_eq!(text, "a\nü");
        assert!(note.unwrap().contains("line 2 is not UTF-8"));
    }

    #[test]
    fn a_small_gzip_cannot_fill_a_large_limit() {
        let bomb = gzip(&[b'a'; 1 << 20]).repeat(70);
        assert_refused(read_bytes(&bomb, 1 << 30), &["times its own size"]);
    }
}
