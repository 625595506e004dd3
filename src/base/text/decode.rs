//! Bytes to text: encodings and line ends.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::line_at;
use crate::base::allowance::{self, Use};
use crate::base::error::{Result, refuse};

/// How much of a file's start is looked at to tell what it is.
const HEAD_BYTES: usize = 1024;

/// Changing the encoding takes up to so many times a file's size.
const RECODED: u64 = 4;

/// What people hand over in place of text: its first bytes, its name and the fix.
const NOT_TEXT: [(&[u8], &str, &str); 5] = [
    (b"PK\x03\x04", "a zip archive or a workbook", "unpack it, or save the sheet as CSV"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook", "save the sheet as CSV"),
    (b"BZh91AY", "packed with bzip2", "unpack it, or pack it with gzip"),
    (b"\xfd7zXZ", "packed with xz", "unpack it, or pack it with gzip"),
    (b"\x28\xb5\x2f\xfd", "packed with zstd", "unpack it, or pack it with gzip"),
];

/// The text, and a warning if its encoding is a guess. Clean UTF-8 is taken over without a copy.
pub(super) fn decode(bytes: Vec<u8>) -> Result<(String, Option<String>)> {
    if let Some((_, kind, fix)) = NOT_TEXT.iter().find(|(magic, ..)| bytes.starts_with(magic)) {
        refuse!("it is {kind}, not text; {fix}");
    }
    let (mut text, note) = to_unicode(bytes)?;
    // Files that were joined have a byte-order mark inside, and DOS ends a file with Ctrl-Z.
    if !text.is_ascii() && text.contains('\u{feff}') {
        allowance::claim(Use::Text, 2 * text.len() as u64)?;
        text = text.replace('\u{feff}', "");
    }
    text.truncate(text.trim_end_matches('\x1a').len());
    if text.as_bytes().contains(&b'\r') {
        // CR CR LF is what CRLF becomes when Windows writes it in text mode.
        allowance::claim(Use::Text, 2 * text.len() as u64)?;
        for end in ["\r\r\n", "\r\n", "\r"] {
            text = text.replace(end, "\n");
        }
    }
    Ok((text, note))
}

/// Refuses a text that has a zero byte, or several control codes near its start.
pub(crate) fn refuse_binary(text: &str) -> Result<()> {
    if text.as_bytes().contains(&0) || text.bytes().take(HEAD_BYTES).filter(|&byte| byte < b'\t').count() > 4 {
        refuse!("it is binary data, not text; save it as UTF-8 text");
    }
    Ok(())
}

fn to_unicode(bytes: Vec<u8>) -> Result<(String, Option<String>)> {
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        refuse!("it is in UTF-32; save it as UTF-8");
    }
    let head = &bytes[..bytes.len().min(HEAD_BYTES)];
    let marked = Encoding::for_bom(head).map(|(encoding, _)| encoding).or_else(|| unmarked_utf16(head));
    if let Some(utf16) = marked.filter(|&encoding| encoding != UTF_8) {
        allowance::claim(Use::Text, RECODED * bytes.len() as u64)?;
        let text = utf16.decode_without_bom_handling_and_without_replacement(&bytes);
        let Some(text) = text else { refuse!("it is binary data or damaged UTF-16; save it as UTF-8") };
        return Ok((text.into_owned(), None));
    }
    let invalid = match String::from_utf8(bytes) {
        Ok(text) => return Ok((text, None)),
        Err(invalid) => invalid,
    };
    let bytes = invalid.as_bytes();
    let line = line_at(bytes, invalid.utf8_error().valid_up_to());
    if marked.is_some() {
        refuse!("line {line} is not UTF-8, though the file is marked so; save it as UTF-8 again");
    }
    allowance::claim(Use::Text, RECODED * bytes.len() as u64)?;
    // Windows-1252 gives each byte its own letter, so under a wrong guess different names still differ.
    let declared = declared_in_xml(bytes);
    let text = declared.unwrap_or(WINDOWS_1252).decode_without_bom_handling(bytes).0.into_owned();
    let note = format!("line {line} is not UTF-8, so it is read as Windows-1252; if names look wrong, save as UTF-8");
    Ok((text, declared.is_none().then_some(note)))
}

/// Digits and punctuation in UTF-16 put a zero in every second byte.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    const PLAIN_OPENING: usize = 64;
    if head.iter().take(PLAIN_OPENING).all(u8::is_ascii_graphic) {
        return None;
    }
    let zeros_from = |first| head.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let even = zeros_from(0);
    let odd = zeros_from(1);
    let lopsided = even.max(odd) > head.len() / 8 && even.max(odd) > 4 * even.min(odd);
    lopsided.then_some(if odd > even { UTF_16LE } else { UTF_16BE })
}

/// The legacy code page in `<?xml … encoding="…"?>`.
fn declared_in_xml(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let (_, value) = str::from_utf8(declaration).ok()?.split_once("encoding")?;
    let encoding = Encoding::for_label(value.split(['"', '\'']).nth(1)?.as_bytes())?;
    (encoding.output_encoding() != UTF_8).then_some(encoding)
}
