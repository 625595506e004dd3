//! One result file, as a report reads it.

use std::path::Path;

use crate::base::caller;
use crate::base::error::Result;
use crate::study::row::{self, ReadRows, Row};

pub(crate) struct ResultFile {
    pub name: String,
    pub rows: Vec<Row>,
    pub headings: Vec<String>,
}

impl ResultFile {
    /// Its rows keep their cells in the column `x`.
    pub fn read(path: &Path, x: Option<&str>) -> Result<Self> {
        Ok(Self::noting(path.display().to_string(), row::read(path, x.map(column_name))?))
    }

    /// A CSV that is no file.
    pub fn parse(name: &str, text: &str, x: Option<&str>) -> Result<Self> {
        Ok(Self::noting(name.to_owned(), row::parse(text, x.map(column_name)).map_err(|error| error.at(name))?))
    }

    fn noting(name: String, ReadRows { rows, headings, warnings }: ReadRows) -> Self {
        warnings.iter().for_each(|warning| caller::note_on_input(&name, warning));
        Self { name, rows, headings }
    }
}

/// The column that a user means by `typed`.
pub(super) fn column_name(typed: &str) -> &str {
    if typed.trim() == "Δ" { "delta" } else { typed.trim() }
}
