//! Rows and cells, whatever stands between the cells.

use csv::StringRecord;

use super::number::is_number;
use super::{is_comment, line_at};
use crate::error::{Error, Result, refuse};

/// The longest line of a table.
pub(crate) const MAX_LINE_BYTES: usize = 1 << 20;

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

    /// The likeliest delimiter of one line of data.
    fn guess(line: &str) -> Self {
        // In `1 2 0,5` and `a b {'x': 1, 'y': 2}` the comma is no delimiter.
        let integers = line.split_whitespace().take(2).filter(|word| word.parse::<i128>().is_ok()).count();
        let before_attributes = line.split_once(" {").map_or(line, |(ends, _)| ends);
        Self::candidates(before_attributes).next().filter(|_| integers < 2).unwrap_or(Self::Blanks)
    }
}

/// Part of a file, seen as rows of cells.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Table<'a> {
    pub text: &'a str,
    /// The number in the file of the first line of `text`.
    pub first_line: usize,
    pub delimiter: Delimiter,
}

impl<'a> Table<'a> {
    /// `text` from its first line that is no comment, with the delimiter that most of its first lines suggest.
    pub fn guess(text: &'a str) -> Self {
        const SAMPLE_LINES: usize = 50;
        let comments = text.split_inclusive('\n').take_while(|line| is_comment(line) || line.trim().is_empty());
        let table = Self { text, first_line: 1, delimiter: Delimiter::Blanks }.starting_at(1 + comments.count());
        let data = table.text.lines().filter(|line| !is_comment(line) && !line.trim().is_empty());
        let votes: Vec<Delimiter> = data.take(SAMPLE_LINES).map(|line| Delimiter::guess(line.trim())).collect();
        let winner = votes.iter().max_by_key(|&candidate| votes.iter().filter(|&vote| vote == candidate).count());
        Self { delimiter: winner.copied().unwrap_or(Delimiter::Blanks), ..table }
    }

    /// The same table without what stands above `line`.
    pub fn starting_at(self, line: usize) -> Self {
        let above: usize = self.text.split_inclusive('\n').take(line - self.first_line).map(str::len).sum();
        Self { text: &self.text[above..], first_line: line, ..self }
    }

    /// The rows that are neither blank nor comments.
    pub fn rows(self) -> impl Iterator<Item = Result<Record>> + 'a {
        let records: Box<dyn Iterator<Item = Result<Record>>> = match self.delimiter {
            Delimiter::Byte(delimiter) => Box::new(self.delimited(delimiter)),
            Delimiter::Blanks => Box::new((self.first_line..).zip(self.text.lines()).map(split_at_blanks)),
        };
        records.filter(|record| !record.as_ref().is_ok_and(Record::is_filler))
    }

    /// The first rows, up to `count` or the first error.
    pub fn sample(self, count: usize) -> Vec<Record> {
        self.rows().map_while(Result::ok).take(count).collect()
    }

    fn delimited(self, delimiter: u8) -> impl Iterator<Item = Result<Record>> + 'a {
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(delimiter)
            .has_headers(false)
            .flexible(true)
            .from_reader(self.text.as_bytes());
        let mut next = move || {
            // The reader would skip empty lines without counting them as the record's start.
            let rest = self.text.get(reader.position().byte() as usize..).unwrap_or_default();
            let start = rest.trim_start_matches('\n');
            let line = self.first_line + reader.position().line() as usize - 1 + rest.len() - start.len();
            check_length(line, start.lines().next().unwrap_or_default())?;
            let mut cells = StringRecord::new();
            if !reader.read_record(&mut cells).map_err(Error::input)? {
                return Ok(None);
            }
            let raw = &start.as_bytes()[..start.len() - (self.text.len() - reader.position().byte() as usize)];
            let spans_lines = line_at(raw.trim_ascii_end(), usize::MAX) > 1;
            if spans_lines && raw.iter().filter(|&&byte| byte == b'"').count() % 2 == 1 {
                refuse!("line {line}: a quotation mark is never closed");
            }
            Ok(Some(Record { line, cells }))
        };
        std::iter::from_fn(move || next().transpose())
    }
}

fn split_at_blanks((line, text): (usize, &str)) -> Result<Record> {
    check_length(line, text)?;
    let mut cells = StringRecord::new();
    let mut rest = if is_comment(text) { "" } else { text.trim() };
    while !(rest.is_empty() || cells.len() >= 2 && rest.starts_with('#')) {
        let quoted = rest.strip_prefix('"').and_then(|inside| inside.split_once('"'));
        let (cell, after) = quoted.or_else(|| rest.split_once(char::is_whitespace)).unwrap_or((rest, ""));
        cells.push_field(cell);
        rest = after.trim_start();
    }
    Ok(Record { line, cells })
}

fn check_length(line: usize, text: &str) -> Result<()> {
    if text.len() > MAX_LINE_BYTES {
        refuse!("line {line} is longer than the limit of {MAX_LINE_BYTES} bytes for a row of a table");
    }
    Ok(())
}

/// One row of a table.
#[derive(Debug, Clone)]
pub(crate) struct Record {
    /// The line on which it starts.
    pub line: usize,
    cells: StringRecord,
}

impl Record {
    /// A cell without the spaces around it; empty beyond the row's end.
    pub fn cell(&self, column: usize) -> &str {
        let raw = self.cells.get(column).unwrap_or_default();
        // After `, ` a quotation mark is not special in CSV, but people mean it to be.
        let unquoted = raw.strip_prefix(' ').and_then(|cell| cell.trim().strip_prefix('"')?.strip_suffix('"'));
        unquoted.unwrap_or(raw).trim()
    }

    /// The cells up to the last one that is filled.
    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.width()).map(|column| self.cell(column))
    }

    /// The number of cells, without the empty ones that spreadsheets add at the end.
    pub fn width(&self) -> usize {
        (0..self.cells.len()).rfind(|&column| !self.cell(column).is_empty()).map_or(0, |last| last + 1)
    }

    /// The number of cells, empty ones included.
    pub fn padded_width(&self) -> usize {
        self.cells.len()
    }

    /// Whether the first two cells are numbers, as those of no title or header are.
    pub fn starts_with_numbers(&self) -> bool {
        is_number(self.cell(0)) && is_number(self.cell(1))
    }

    fn is_filler(&self) -> bool {
        self.width() == 0 || self.width() == 1 && is_comment(self.cell(0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::testing::assert_refused;

    fn rows(text: &str) -> Result<Vec<String>> {
        let spell = |row: Record| format!("{}:{}", row.line, row.cells().collect::<Vec<_>>().join("/"));
        Table::guess(text).rows().map(|row| row.map(spell)).collect()
    }

    #[test]
    fn the_delimiter_is_found() {
        for text in ["a b,c", "a b;c;;", "a b\tc", "a b | c", "\"a b\"  c # note", " a b , \"c\" "] {
            assert_eq!(rows(text).unwrap(), ["1:a b/c"], "in {text:?}");
        }
    }

    #[test]
    fn a_decimal_comma_is_no_delimiter() {
        for text in ["1;2;0,5", "1\t2\t0,5", "1 2 0,5"] {
            assert_eq!(rows(text).unwrap(), ["1:1/2/0,5"]);
        }
    }

    #[test]
    fn rows_know_their_lines() {
        assert_eq!(rows("# note\n\na,b\n\n,\n\"c\nd\",e\nf,g").unwrap(), ["3:a/b", "6:c\nd/e", "8:f/g"]);
    }

    #[test]
    fn an_open_quotation_does_not_swallow_the_file() {
        assert_refused(rows("a,b\nc,\"d\ne,f\n"), &["line 2", "never closed"]);
    }

    #[test]
    fn an_endless_line_is_refused() {
        for cell in ["a,", "a "] {
            assert_refused(rows(&cell.repeat(MAX_LINE_BYTES)), &["line 1", "limit"]);
        }
    }
}
