//! The standard report on any result rows.

mod fits;
mod overview;
mod panel;
mod plots;
mod ranking;
#[cfg(test)]
mod tests;

use std::collections::HashSet;

use super::Document;
use crate::analysis::{Curve, Group, groups};
use crate::error::{Result, refuse};
use crate::row::Row;
use fits::Fits;

/// Builds the standard sections. A row that is given twice counts once.
pub(crate) fn study(rows: &[Row]) -> Result<Document> {
    if rows.is_empty() {
        refuse!("there are no rows to report on; `harness sweep CONFIG` writes some");
    }
    let mut seen = HashSet::new();
    let rows: Vec<&Row> = rows.iter().filter(|row| seen.insert(row.cells())).collect();
    let groups = groups(rows.iter().copied());
    let curves: Vec<Curve> = groups.iter().flat_map(Group::curves).collect();
    let fits = Fits::new(&groups, &curves);

    let mut sections = vec![overview::overview(&rows)];
    sections.extend(plots::scaling(&curves));
    sections.push(fits.section());
    sections.extend(ranking::ranking(&groups));
    sections.extend(plots::published_bounds(&curves));
    sections.push(overview::failures(&rows));
    Ok(Document { title: "Gossip times in radio networks".to_owned(), sections, fits_csv: fits.csv() })
}

/// The parts that are not empty, joined by commas.
fn listed<'a>(parts: impl IntoIterator<Item = &'a str>) -> String {
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ")
}

/// As in `flush: charged`.
fn flush_label(flush: &str) -> String {
    if flush.is_empty() { String::new() } else { format!("flush: {flush}") }
}
