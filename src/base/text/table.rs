//! Rows and cells, whatever stands between the cells.

use std::collections::HashSet;
use std::io::{Cursor, SeekFrom};

use csv::StringRecord;

use super::delimiter::Delimiter;
use super::number::is_number;
use super::{COMMENT_SIGNS, NO_BREAK_SPACES, is_comment, key, line_at};
use crate::base::error::{Error, Result, refuse};

/// The longest line of a table.
pub(crate) const MAX_LINE_BYTES: usize = 1 << 20;

/// A row starts with room for so many, since growing takes longer than reading it.
const USUAL_CELLS: usize = 4;

impl Delimiter {
    /// The likeliest delimiter of one line of data.
    fn guess(line: &str) -> Self {
        // In `1 2 0,5`, `(0, 0) (0, 1)` and `a b {'x': 1, 'y': 2}` the comma is no delimiter.
        let integers = line.split_whitespace().take(2).filter(|word| word.parse::<i128>().is_ok()).count();
        let before_attributes = line.split_once(" {").map_or(line, |(ends, _)| ends);
        let mut outside_tuples = before_attributes;
        while let Some((_, after)) = split_off_tuple(outside_tuples) {
            outside_tuples = after.trim_start_matches(' ');
        }
        Self::candidates(outside_tuples).next().filter(|_| integers < 2).unwrap_or(Self::Blanks)
    }
}

/// Part of a file, seen as rows of cells.
#[derive(Debug, Clone, Copy)]
pub(crate) struct CellTable<'a> {
    pub text: &'a str,
    /// The number in the file of the first line of `text`.
    pub first_line: usize,
    pub delimiter: Delimiter,
    /// Whether each row starts with a name of its own, as in R and pandas, which is left out.
    pub has_row_names: bool,
    /// Whether `#a` is a cell like any other, so that a comment needs a space after its sign.
    pub has_signed_cells: bool,
}

impl<'a> CellTable<'a> {
    pub fn new(text: &'a str, delimiter: Delimiter) -> Self {
        Self { text, first_line: 1, delimiter, has_row_names: false, has_signed_cells: false }
    }

    /// `text` from its first line that is no comment, with the delimiter that most of its first lines suggest.
    pub fn guess(text: &'a str) -> Self {
        Self::guess_with(text, false)
    }

    /// [`Self::guess`], given [`Self::has_signed_cells`].
    pub fn guess_with(text: &'a str, has_signed_cells: bool) -> Self {
        const SAMPLE_LINES: usize = 50;
        let whole = Self { has_signed_cells, ..Self::new(text, Delimiter::Blanks) };
        let is_filler = |line: &&str| whole.starts_comment(line.trim()) || line.trim().is_empty();
        let table = whole.starting_at(1 + text.split_inclusive('\n').take_while(is_filler).count());
        let data = table.text.lines().filter(|line| !is_filler(line));
        let votes: Vec<Delimiter> = data.take(SAMPLE_LINES).map(|line| Delimiter::guess(line.trim())).collect();
        let winner = votes.iter().max_by_key(|&candidate| votes.iter().filter(|&vote| vote == candidate).count());
        Self { delimiter: winner.copied().unwrap_or(Delimiter::Blanks), ..table }
    }

    pub fn starts_comment(self, text: &str) -> bool {
        is_comment(text) && !(self.has_signed_cells && is_signed(text))
    }

    /// Whether the rows below `header` start with names that it has no column for, as R's `write.table` leaves them.
    ///
    /// R puts both in quotation marks. Without those, the names must count the rows, and the next column must repeat.
    pub fn has_unheaded_row_names(self, header: &TableRow, is_header_quoted: bool) -> bool {
        const SAMPLE_ROWS: usize = 1000;
        let is_wider = |row: &TableRow| row.padded_width() == header.padded_width() + 1 && row.width() > header.width();
        if !self.sample(1).first().is_some_and(is_wider) {
            return false;
        }
        let rows = self.sample(SAMPLE_ROWS);
        let distinct = |column| rows.iter().map(|row| row.cell(column)).collect::<HashSet<_>>().len() == rows.len();
        let is_quoted = is_header_quoted && self.text.trim_start().starts_with('"');
        rows.iter().all(|row| row.padded_width() == header.padded_width() + 1)
            && (is_quoted && distinct(0) || counts_up(rows.iter().map(|row| row.cell(0))) && !distinct(1))
    }

    /// The same table without what stands above `line`.
    pub fn starting_at(self, line: usize) -> Self {
        let above: usize = self.text.split_inclusive('\n').take(line - self.first_line).map(str::len).sum();
        Self { text: &self.text[above..], first_line: line, ..self }
    }

    /// The rows that are neither blank nor comments.
    pub fn rows(self) -> impl Iterator<Item = Result<TableRow>> + 'a {
        let records: Box<dyn Iterator<Item = Result<TableRow>>> = match self.delimiter {
            Delimiter::Byte(delimiter) => Box::new(self.delimited(delimiter)),
            Delimiter::Blanks => {
                Box::new((self.first_line..).zip(self.text.lines()).map(move |line| self.split_at_blanks(line)))
            }
        };
        let is_filler = move |row: &TableRow| row.width() == 0 || row.width() == 1 && self.starts_comment(row.cell(0));
        let margin = usize::from(self.has_row_names);
        let rows = records.filter(move |record| !record.as_ref().is_ok_and(is_filler));
        rows.map(move |record| record.map(|record| TableRow { margin, ..record }))
    }

    /// The first rows, up to `count` or the first error.
    pub fn sample(self, count: usize) -> Vec<TableRow> {
        self.rows().map_while(Result::ok).take(count).collect()
    }

    fn delimited(self, delimiter: u8) -> impl Iterator<Item = Result<TableRow>> + 'a {
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(delimiter)
            .has_headers(false)
            .flexible(true)
            .from_reader(Cursor::new(self.text.as_bytes()));
        let mut next = move || {
            skip_empty_rows(&mut reader, delimiter).map_err(Error::input)?;
            // The reader would skip empty lines without counting them as the record's start.
            let rest = self.text.get(reader.position().byte() as usize..).unwrap_or_default();
            let start = rest.trim_start_matches('\n');
            let line = self.first_line + reader.position().line() as usize - 1 + rest.len() - start.len();
            let text = start.lines().next().unwrap_or_default();
            check_length(line, text)?;
            let mut cells = StringRecord::with_capacity(text.len() + 1, USUAL_CELLS);
            if !reader.read_record(&mut cells).map_err(Error::input)? {
                return Ok(None);
            }
            let raw = &start.as_bytes()[..start.len() - (self.text.len() - reader.position().byte() as usize)];
            let spans_lines = line_at(raw.trim_ascii_end(), usize::MAX) > 1;
            if spans_lines && raw.iter().filter(|&&byte| byte == b'"').count() % 2 == 1 {
                refuse!("line {line}: a quotation mark is never closed");
            }
            Ok(Some(TableRow { line, cells, margin: 0 }))
        };
        std::iter::from_fn(move || next().transpose())
    }

    fn split_at_blanks(self, (line, text): (usize, &str)) -> Result<TableRow> {
        check_length(line, text)?;
        let mut cells = StringRecord::with_capacity(text.len(), USUAL_CELLS);
        let mut rest = if self.starts_comment(text.trim()) { "" } else { text.trim() };
        let has_plain_blanks = rest.contains([' ', '\t']);
        // Searching for the end of a tuple that has none would be repeated for each cell.
        let mut may_have_tuples = true;
        while !rest.is_empty() {
            if rest.starts_with('#') && (!is_signed(rest) || cells.len() >= 2 && !self.has_signed_cells) {
                break;
            }
            let quoted = rest.strip_prefix('"').and_then(|inside| inside.split_once('"'));
            let tuple = may_have_tuples.then(|| split_off_tuple(rest)).flatten();
            may_have_tuples &= tuple.is_some() || !rest.starts_with('(');
            let (cell, after) = quoted.or(tuple).unwrap_or_else(|| split_off_word(rest, has_plain_blanks));
            cells.push_field(cell);
            rest = after.trim_start();
        }
        Ok(TableRow { line, cells, margin: 0 })
    }
}

/// Moves past lines such as `,,,` without splitting them. A spreadsheet may write millions.
fn skip_empty_rows(reader: &mut csv::Reader<Cursor<&[u8]>>, delimiter: u8) -> csv::Result<()> {
    let mut position = reader.position().clone();
    let rest = reader.get_ref().get_ref().get(position.byte() as usize..).unwrap_or_default();
    let empty = &rest[..rest.iter().position(|&byte| byte != delimiter && byte != b'\n').unwrap_or(rest.len())];
    let Some(end) = empty.iter().rposition(|&byte| byte == b'\n').filter(|_| empty.contains(&delimiter)) else {
        return Ok(());
    };
    let byte = position.byte() + end as u64 + 1;
    let line = position.line() + line_at(empty, end) as u64;
    position.set_byte(byte).set_line(line);
    reader.seek_raw(SeekFrom::Start(byte), position)
}

/// All `rows`, if `ulimit` leaves room for them and for what is made of them.
pub(crate) fn collect(rows: impl Iterator<Item = Result<TableRow>>) -> Result<Vec<TableRow>> {
    const ROW_BYTES: u64 = 3000;
    (1..).zip(rows).map(|(count, row)| crate::base::ulimit::check(count * ROW_BYTES).and(row)).collect()
}

pub(crate) fn is_separator(byte: u8) -> bool {
    matches!(byte, b',' | b';' | b'|' | b'\t' | b' ' | b'\n')
}

/// Refuses a table whose first row is too long, before each reader tries to split it.
pub(crate) fn check_first_row(text: &str) -> Result<()> {
    let first = super::numbered_lines(text).find(|(_, line)| !line.is_empty() && !is_comment(line));
    first.map_or(Ok(()), |(number, line)| check_length(number, line))
}

/// Whether `text` starts with a comment sign that is part of a word, as in `#3`.
pub(crate) fn is_signed(text: &str) -> bool {
    text.strip_prefix(COMMENT_SIGNS).is_some_and(|word| word.starts_with(char::is_alphanumeric))
}

/// Whether `cells` are 0, 1, 2, … or 1, 2, 3, ….
pub(crate) fn counts_up<'a>(cells: impl IntoIterator<Item = &'a str>) -> bool {
    let mut cells = cells.into_iter().peekable();
    let first = usize::from(cells.peek() != Some(&"0"));
    cells.zip(first..).all(|(cell, count)| cell.parse() == Ok(count))
}

/// A leading `(0, 1)`, which is how NetworkX names the nodes of a grid, and what follows it.
fn split_off_tuple(text: &str) -> Option<(&str, &str)> {
    let mut depth = 1;
    let closes = |c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth == 0
    };
    let (tuple, after) = text.split_at(text.strip_prefix('(')?.find(closes)? + 2);
    (after.is_empty() || after.starts_with(char::is_whitespace)).then_some((tuple, after))
}

/// Where plain blanks part the cells, a no-break space holds a name together.
fn split_off_word(text: &str, has_plain_blanks: bool) -> (&str, &str) {
    let (word, after) = text.split_at(text.find(char::is_whitespace).unwrap_or(text.len()));
    if has_plain_blanks && after.starts_with(NO_BREAK_SPACES) && !is_number(word) {
        return text.split_once([' ', '\t']).unwrap_or((text, ""));
    }
    (word, after)
}

fn check_length(line: usize, text: &str) -> Result<()> {
    if text.len() > MAX_LINE_BYTES {
        refuse!("line {line} is longer than the limit of {MAX_LINE_BYTES} bytes for a row of a table");
    }
    Ok(())
}

/// One row of a table.
#[derive(Debug, Clone)]
pub(crate) struct TableRow {
    /// The line on which it starts.
    pub line: usize,
    cells: StringRecord,
    /// How many of the first `cells` are left out.
    margin: usize,
}

impl TableRow {
    /// A cell without the spaces around it; empty beyond the row's end.
    pub fn cell(&self, column: usize) -> &str {
        let raw = self.cells.get(self.margin + column).unwrap_or_default();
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
        (0..self.padded_width()).rfind(|&column| !self.cell(column).is_empty()).map_or(0, |last| last + 1)
    }

    /// The number of cells, empty ones included.
    pub fn padded_width(&self) -> usize {
        self.cells.len().saturating_sub(self.margin)
    }

    /// Whether the first two cells are numbers, as those of no title or header are.
    pub fn starts_with_numbers(&self) -> bool {
        is_number(self.cell(0)) && is_number(self.cell(1))
    }

    /// The column of its first filled cell, if that is a label such as `Total`.
    pub fn totals_label(&self) -> Option<usize> {
        const LABELS: [&str; 12] = [
            "total",
            "totals",
            "subtotal",
            "grandtotal",
            "sum",
            "summe",
            "gesamt",
            "all",
            "average",
            "mean",
            "median",
            "count",
        ];
        let (column, label) = self.cells().enumerate().find(|(_, cell)| !cell.is_empty())?;
        LABELS.contains(&key(label).as_str()).then_some(column)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::text::testing::assert_refused;

    fn rows(text: &str) -> Result<Vec<String>> {
        let spell = |row: TableRow| format!("{}:{}", row.line, row.cells().collect::<Vec<_>>().join("/"));
        CellTable::guess(text).rows().map(|row| row.map(spell)).collect()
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
    fn a_tuple_or_a_no_break_space_holds_a_cell_together() {
        assert_eq!(rows("(0, 0) ((1, 2), 0) {}").unwrap(), ["1:(0, 0)/((1, 2), 0)/{}"]);
        assert_eq!(rows("a\u{a0}b c\n1\u{a0}2 3\nd\u{a0}e").unwrap(), ["1:a\u{a0}b/c", "2:1/2/3", "3:d/e"]);
    }

    #[test]
    fn rows_know_their_lines() {
        assert_eq!(rows("# note\n\na,b\n\n,\n\"c\nd\",e\nf,g").unwrap(), ["3:a/b", "6:c\nd/e", "8:f/g"]);
        assert_eq!(rows(",,\n,,\n,a,b\n,,\n\n,,\nc,d\n,,").unwrap(), ["3:/a/b", "7:c/d"]);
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
