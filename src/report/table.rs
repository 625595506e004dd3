//! Tables of text.

/// A table with a header row.
#[derive(Debug, Clone)]
pub(crate) struct Table {
    pub(super) caption: String,
    header: Vec<String>,
    pub(super) rows: Vec<Vec<Cell>>,
}

impl Table {
    /// A table with no rows. The caption may be empty.
    pub fn new(caption: impl Into<String>, header: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { caption: caption.into(), header: header.into_iter().map(Into::into).collect(), rows: Vec::new() }
    }

    /// Adds a row.
    pub fn push(&mut self, cells: impl IntoIterator<Item = impl Into<Cell>>) {
        self.rows.push(cells.into_iter().map(Into::into).collect());
    }

    /// Each heading with its CSS class, which aligns it as its cells are.
    pub(super) fn headings(&self) -> impl Iterator<Item = (&str, &str)> {
        self.header.iter().enumerate().map(|(column, heading)| {
            let has_numbers = self.rows.iter().any(|row| row.get(column).is_some_and(|cell| cell.is_number));
            (heading.as_str(), if has_numbers { "number" } else { "text" })
        })
    }
}

/// One cell. Plain text converts into one.
#[derive(Debug, Clone)]
pub(crate) struct Cell {
    pub(super) text: String,
    is_number: bool,
    tone: Option<Tone>,
}

/// The colouring of a verdict. The cell's text must say the same.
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

    pub fn tone(self, tone: Tone) -> Self {
        Self { tone: Some(tone), ..self }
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
        Self { text: text.into(), is_number: false, tone: None }
    }
}
