//! A table as a page shows it, which may be on a phone.

use super::{Cell, Table};
use crate::analysis::report::selection::fair_selection;

/// A page shows no more of a table. An export has all.
const MAX_ROWS: usize = 1000;

/// A cell or a heading, with its classes in the style sheet.
type Styled<'a> = (&'a str, String);

impl Table {
    fn place_of(&self, heading: &str) -> Option<usize> {
        self.header.iter().position(|own| own == heading)
    }

    fn naming_place(&self) -> usize {
        let headings = self.naming_column.as_deref().into_iter().chain(["protocol", "graphs"]);
        headings.filter_map(|heading| self.place_of(heading)).next().unwrap_or(0)
    }

    /// The places of the columns, in the order of the page.
    fn page_order(&self) -> Vec<usize> {
        let mut places: Vec<usize> = (0..self.header.len()).collect();
        if let Some(main) = self.main_column.as_deref().and_then(|heading| self.place_of(heading)) {
            places.sort_by_key(|&place| (place != self.naming_place(), place != main));
        }
        places
    }

    fn styled<'a>(&self, cells: Vec<Styled<'a>>, order: &[usize]) -> Vec<Styled<'a>> {
        let naming = self.naming_place();
        let styled = |&place: &usize| {
            let (text, classes) = &cells[place];
            (*text, if place == naming { format!("{classes} name") } else { classes.clone() })
        };
        order.iter().map(styled).collect()
    }

    pub(in crate::analysis::report) fn page_header(&self) -> Vec<Styled<'_>> {
        let styled = |(heading, has_numbers)| (heading, if has_numbers { "number" } else { "text" }.to_owned());
        self.styled(self.headings().map(styled).collect(), &self.page_order())
    }

    /// If there are too many, each protocol keeps as many of its first rows as any other.
    pub(in crate::analysis::report) fn page_rows(&self) -> Vec<Vec<Styled<'_>>> {
        let protocol = self.place_of("protocol");
        let is_shown = fair_selection(self.rows.iter().map(|row| protocol.map(|place| &row[place].text)), MAX_ROWS);
        let order = self.page_order();
        let shown = self.rows.iter().zip(is_shown).filter(|(_, is_shown)| *is_shown);
        shown.map(|(row, _)| self.styled(row.iter().map(Cell::styled).collect(), &order)).collect()
    }
}

impl Cell {
    fn styled(&self) -> Styled<'_> {
        (&self.text, self.classes())
    }
}
