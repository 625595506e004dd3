//! The signs that part a line into cells.

/// What stands between cells.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Delimiter {
    Byte(u8),
    /// Any run of spaces and tabs.
    Blanks,
}

impl Delimiter {
    /// Those that `line` holds, least likely to be part of a cell first.
    pub fn candidates(line: &str) -> impl Iterator<Item = Self> {
        b"\t;,|"
            .iter()
            .filter(|byte| line.as_bytes().contains(byte))
            .map(|&byte| Self::Byte(byte))
            .chain([Self::Blanks])
    }
}
