//! Finding a table's header, and its columns by name.

use super::delimiter::Delimiter;
use super::table::{CellTable, TableRow};
use super::{is_comment, key, numbered_lines, quote};
use crate::base::error::{Result, refuse};

/// The header must be among this many lines, not counting blank ones.
pub(crate) const MAX_TITLE_LINES: usize = 100;

/// A header row, with the table below it.
#[derive(Debug, Clone)]
pub(crate) struct Header<'a> {
    pub row: TableRow,
    /// Each column's name as a [`key`].
    pub keys: Vec<String>,
    pub body: CellTable<'a>,
    /// Whether it is written as a comment, as SNAP and NumPy do.
    pub commented: bool,
}

impl<'a> Header<'a> {
    /// The first line that some delimiter splits into names that `understand` can use, and what it made of them.
    ///
    /// A title may hold such names too, so a line that is as wide as the next row is preferred.
    pub fn find<T>(text: &'a str, understand: impl Fn(&Self) -> Option<T>) -> Option<(Self, T)> {
        let mut fallback = None;
        for (number, line) in (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty()).take(MAX_TITLE_LINES)
        {
            for header in Delimiter::candidates(line).filter_map(|delimiter| Self::split(text, number, line, delimiter))
            {
                if header.row.starts_with_numbers() && !header.commented {
                    return fallback;
                }
                let Some(meaning) = understand(&header) else { continue };
                let has_row_names = header.body.has_unheaded_row_names(&header.row, line.starts_with('"'));
                let header = Self { body: CellTable { has_row_names, ..header.body }, ..header };
                let next_width = header.body.sample(1).first().map(TableRow::padded_width);
                let width = header.row.padded_width();
                if next_width == Some(width) {
                    return Some((header, meaning));
                } else if !header.commented && (header.body.delimiter != Delimiter::Blanks || next_width > Some(width))
                {
                    fallback.get_or_insert((header, meaning));
                }
            }
        }
        fallback
    }

    fn split(text: &'a str, number: usize, line: &str, delimiter: Delimiter) -> Option<Self> {
        let commented = is_comment(line);
        let names = if commented { line.trim_start().trim_start_matches(['#', '%']) } else { line };
        let row = CellTable { first_line: number, ..CellTable::new(names, delimiter) }.sample(1).pop()?;
        let body = CellTable::new(text, delimiter).starting_at(number + 1);
        Some(Self { keys: row.cells().map(key).collect(), row, body, commented })
    }

    /// The place of the column called `name`, however its letters are cased and spaced.
    pub fn column(&self, name: &str) -> Option<usize> {
        let wanted = key(name);
        self.keys.iter().position(|key| *key == wanted)
    }

    /// Refuses if another column has the same name as `column`.
    pub fn check_unique(&self, column: usize) -> Result<()> {
        if self.keys.iter().filter(|&key| *key == self.keys[column]).count() > 1 {
            refuse!("line {}: two columns are called {}; rename one", self.row.line, quote(self.row.cell(column)));
        }
        Ok(())
    }

    /// The rows below, without the repeats of the header that joining files leaves.
    pub fn rows(&self) -> impl Iterator<Item = Result<TableRow>> {
        let data = self.body.rows().filter(|row| !row.as_ref().is_ok_and(|row| row.cells().eq(self.row.cells())));
        data.map(|row| row.and_then(|row| self.check_width(row)))
    }

    fn check_width(&self, row: TableRow) -> Result<TableRow> {
        let line = row.line;
        let cells = row.width();
        let columns = self.row.padded_width();
        // Between blanks an empty cell leaves no trace, so a short row may have shifted as well.
        if cells > columns || cells < columns && self.body.delimiter == Delimiter::Blanks {
            refuse!(
                "line {line}: the header has {columns} columns and this row has {cells}; \
                 name every column, and put quotation marks around a cell that holds the delimiter"
            );
        }
        Ok(row)
    }

    /// Whether it only seems a header, as `u v` does in `text` where other rows have a node `u` in those `columns`,
    /// or where each names a row, in the first column or in one without a name.
    pub fn is_data(&self, text: &str, columns: &[usize]) -> bool {
        let is_name = |cell: &str| columns.iter().any(|&column| self.row.cell(column) == cell);
        // Most headers are settled without splitting the file into cells.
        let occurs_again = |&column: &usize| text.matches(self.row.cell(column)).nth(1).is_some();
        let rows = || CellTable::new(text, self.body.delimiter).rows().map_while(Result::ok);
        let mut others = rows().filter(|row| row.width() == self.row.width() && !row.cells().eq(self.row.cells()));
        let margin = (0..self.row.padded_width()).find(|&column| self.row.cell(column).is_empty()).unwrap_or(0);
        let names_a_row = |&column: &usize| rows().any(|row| row.cell(margin) == self.row.cell(column));
        !self.commented
            && columns.iter().any(occurs_again)
            && (others.any(|row| columns.iter().any(|&column| is_name(row.cell(column))))
                || columns.iter().all(names_a_row))
    }

    /// A warning if something other than comments stands above the header in `text`.
    pub fn title_note(&self, text: &str) -> Option<String> {
        let mut above = numbered_lines(text).take(self.row.line - 1);
        let titled = above.any(|(_, line)| line.contains(char::is_alphanumeric) && !is_comment(line));
        titled.then(|| format!("skipped what stands above the header on line {}", self.row.line))
    }
}
