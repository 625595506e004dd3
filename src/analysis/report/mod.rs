//! Figures and tables, the HTML page that holds them, their files for a paper, and the standard report on a study.

mod document;
mod export;
mod figure;
mod page;
mod save;
mod selection;
mod study;
mod table;
mod text;

pub(crate) use document::{Document, Section};
pub(crate) use figure::{Axis, Figure, Series};
pub(crate) use save::Destination;
pub(crate) use study::{Axes, figure_data, fits_csv, in_a_row, study};
pub(crate) use table::{Cell, Table, Tone};
