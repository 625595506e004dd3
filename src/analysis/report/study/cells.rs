//! Cells that the tables of a report share.

use super::words::graphs;
use crate::analysis::report::{Cell, Tone};
use crate::analysis::{Datum, Setup, Size};
use crate::base::numbers::{Spread, grouped, thousands};
use crate::study::row::Row;

/// The headings of [`names`].
pub(super) const NAMES: [&str; 5] = ["series", "task", "protocol", "graphs", "flush"];

pub(super) fn names(setup: Setup, law: &str) -> [Cell; NAMES.len()] {
    [setup.series_label(), task(setup), setup.protocol, &graphs(setup, law), setup.flush].map(Cell::from)
}

/// A multi-set channel has none.
pub(super) fn task(setup: Setup<'_>) -> &str {
    if setup.family == "mmac" { "" } else { setup.task }
}

/// n, and of m and Δ the one that the family was given.
pub(super) fn sizes(point: &Datum) -> [Cell; 3] {
    let given = |size| point.second.filter(|second| second.0 == size).map(|second| second.1);
    [Some(point.n), given(Size::Arcs), given(Size::Degree)]
        .map(|size| Cell::number(size.map(grouped).unwrap_or_default()))
}

/// The headings of [`energy`].
pub(super) const ENERGY: [&str; 2] = ["transmissions", "busiest node"];

/// The medians, which are empty where energy was not counted.
pub(super) fn energy(point: &Datum) -> [Cell; ENERGY.len()] {
    let columns: [fn(&Row) -> Option<f64>; 2] =
        [|row| Some(row.transmissions? as f64), |row| Some(row.max_transmissions? as f64)];
    let median = |column| Spread::of(point.samples(column)).map(|it| thousands(it.median));
    columns.map(|column| Cell::number(median(column).unwrap_or_default()))
}

/// Empty if there are none.
pub(super) fn failures(count: usize) -> Cell {
    if count == 0 { Cell::number("") } else { Cell::number(count).tone(Tone::Bad) }
}
