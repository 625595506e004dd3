//! Tables of text, for the page, for a spreadsheet and for LaTeX.

mod latex;
mod page;
#[cfg(test)]
mod tests;

pub(super) use latex::{SIGNATURE as LATEX_SIGNATURE, seal};

use crate::base::text::cells::{as_text, csv_line};

/// What stands in a cell that has no number.
pub(crate) const NO_NUMBER: &str = "–";
const PLUS_MINUS: &str = " ± ";

/// A table with a header row.
#[derive(Debug, Clone)]
pub(crate) struct Table {
    /// The name of its files. By default that is made from its section's title and its caption.
    pub(super) name: Option<String>,
    pub(super) caption: String,
    header: Vec<String>,
    pub(super) rows: Vec<Vec<Cell>>,
    /// The heading over the names of its rows, which a page keeps in view while the table scrolls.
    naming_column: Option<String>,
    /// The heading over its main numbers, which a page puts first, beside those names.
    main_column: Option<String>,
}

impl Table {
    /// A table with no rows. The caption may be empty.
    pub fn new(caption: impl Into<String>, header: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let header = header.into_iter().map(Into::into).collect();
        Self { name: None, caption: caption.into(), header, rows: Vec::new(), naming_column: None, main_column: None }
    }

    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// By default rows go by their protocol, or else by their graphs.
    pub fn with_naming_column(self, heading: &str) -> Self {
        Self { naming_column: Some(heading.to_owned()), ..self }
    }

    pub fn with_main_column(self, heading: &str) -> Self {
        Self { main_column: Some(heading.to_owned()), ..self }
    }

    /// Adds a row, with a cell for each heading.
    pub fn push(&mut self, cells: impl IntoIterator<Item = impl Into<Cell>>) {
        let mut row: Vec<Cell> = cells.into_iter().map(Into::into).collect();
        row.resize(self.header.len(), Cell::from(""));
        self.rows.push(row);
    }

    /// Leaves out the columns that are empty. Those of the `first` so many that hold one text go into the caption.
    pub fn narrowed(mut self, first: usize) -> Self {
        let mut shared = Vec::new();
        for column in (0..self.header.len()).rev() {
            let Some(text) = self.rows.first().map(|row| row[column].text.clone()) else { break };
            if (column < first || text.is_empty()) && self.column(column).all(|cell| cell.text == text) {
                let heading = self.header.remove(column);
                self.rows.iter_mut().for_each(|row| drop(row.remove(column)));
                shared.extend((!text.is_empty()).then(|| format!("{heading}: {text}")));
            }
        }
        if !shared.is_empty() {
            shared.reverse();
            self.caption = format!("{} ({})", self.caption, shared.join("; "));
        }
        self
    }

    fn column(&self, column: usize) -> impl Iterator<Item = &Cell> {
        self.rows.iter().map(move |row| &row[column])
    }

    /// Each heading, with whether it stands over numbers.
    pub(super) fn headings(&self) -> impl Iterator<Item = (&str, bool)> {
        let has_numbers = |column| self.column(column).any(|cell| cell.is_number);
        self.header.iter().enumerate().map(move |(column, heading)| (heading.as_str(), has_numbers(column)))
    }

    /// Numbers are plain, a missing one is empty, and the margin of an estimate has a column of its own.
    pub(super) fn csv(&self) -> Vec<u8> {
        let has_margin = |column| self.column(column).any(|cell| cell.is_number && cell.text.contains(PLUS_MINUS));
        let margins: Vec<bool> = (0..self.header.len()).map(has_margin).collect();
        let headings = self.header.iter().zip(&margins).flat_map(|(heading, has_margin)| {
            [as_text(heading)].into_iter().chain(has_margin.then(|| as_text(&format!("{heading} margin"))))
        });
        let mut csv = csv_line(headings);
        for row in &self.rows {
            csv.extend(csv_line(row.iter().zip(&margins).flat_map(|(cell, has_margin)| {
                let split = cell.text.split_once(PLUS_MINUS).filter(|_| cell.is_number);
                let (value, margin) = split.unwrap_or((&cell.text, ""));
                let value = match cell {
                    Cell { has_no_value: true, .. } => String::new(),
                    Cell { is_number: true, .. } => plain_number(value),
                    _ => as_text(value),
                };
                [value].into_iter().chain(has_margin.then(|| plain_number(margin)))
            })));
        }
        csv
    }
}

fn plain_number(text: &str) -> String {
    let plain = text.replace(',', "").replace('−', "-");
    match plain.parse::<f64>() {
        Ok(_) => plain,
        Err(_) if text == NO_NUMBER => String::new(),
        Err(_) => as_text(text),
    }
}

/// One cell. Plain text converts into one.
#[derive(Debug, Clone)]
pub(crate) struct Cell {
    pub(super) text: String,
    is_number: bool,
    /// Its text says why there is no number, and a CSV leaves it empty.
    has_no_value: bool,
    tone: Option<Tone>,
}

/// The colouring of a verdict. The row's text must say the same.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tone {
    Good,
    Bad,
    Unsure,
}

impl Cell {
    /// A cell that is aligned to the right and never wraps.
    pub fn number(text: impl ToString) -> Self {
        Self { is_number: true, ..Self::from(text.to_string()) }
    }

    /// [`Self::number`], or a dash.
    pub fn maybe(text: Option<impl ToString>) -> Self {
        text.map_or_else(|| Self::number(NO_NUMBER), Self::number)
    }

    /// In a column of numbers: `why` this one is missing.
    pub fn missing(why: impl ToString) -> Self {
        Self { has_no_value: true, ..Self::number(why) }
    }

    pub fn tone(self, tone: impl Into<Option<Tone>>) -> Self {
        Self { tone: tone.into(), ..self }
    }

    pub(super) fn classes(&self) -> String {
        let tone = match self.tone {
            None => "",
            Some(Tone::Good) => " good",
            Some(Tone::Bad) => " bad",
            Some(Tone::Unsure) => " unsure",
        };
        format!("{}{tone}", if self.is_number { "number" } else { "text" })
    }
}

impl<T: Into<String>> From<T> for Cell {
    fn from(text: T) -> Self {
        Self { text: text.into(), is_number: false, has_no_value: false, tone: None }
    }
}
