//! A report as one HTML page, with its figures inside it.

use std::collections::BTreeMap;

use askama::Template;
use rayon::prelude::*;

use super::document::Content;
use super::figure::Scene;
use super::text::html;
use super::{Document, Figure, Table};
use crate::base::error::{Error, Result};
use crate::base::numbers::grouped;
use crate::base::text::counted;

/// A figure, laid out, under a file stem that is safe and that no other figure of its document has.
pub(super) struct Drawing<'a> {
    pub figure: &'a Figure,
    pub stem: String,
    pub scene: Scene,
    pub svg: String,
}

/// Lays out figures that have their stems.
pub(super) fn drawings(figures: Vec<(String, &Figure)>) -> Vec<Drawing<'_>> {
    let drawings = figures.into_par_iter().map(|(stem, figure)| {
        let scene = figure.scene();
        Drawing { figure, stem, svg: scene.svg(), scene }
    });
    drawings.collect()
}

#[derive(Template)]
#[template(path = "report.html")]
struct Page<'a> {
    document: &'a Document,
    drawings: &'a [Drawing<'a>],
    figure_folder: &'a str,
}

impl Page<'_> {
    fn drawing(&self, figure: &Figure) -> Option<&Drawing<'_>> {
        self.drawings.iter().find(|drawing| std::ptr::eq(drawing.figure, figure))
    }

    /// The stem of the table's exported files.
    fn stem(&self, table: &Table) -> String {
        let found = self.document.tables().into_iter().find(|(_, other)| std::ptr::eq(*other, table));
        found.map(|(stem, _)| stem).unwrap_or_default()
    }
}

/// As in `5 more figures (3 of grx, 2 of sparse)`.
fn count_by_protocol(figures: &[Figure]) -> String {
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    figures.iter().filter_map(Figure::protocol).for_each(|protocol| *counts.entry(protocol).or_default() += 1);
    let counts: Vec<String> =
        counts.iter().map(|(protocol, count)| format!("{} of {protocol}", grouped(count))).collect();
    let are_of_one_each = figures.iter().all(Figure::has_one_protocol);
    let all = counted(figures.len(), "more figure");
    if are_of_one_each { format!("{all} ({})", counts.join(", ")) } else { all }
}

impl Document {
    /// The page, with links to the figures' files in `figure_folder`; and those figures.
    pub(super) fn render(&self, figure_folder: &str) -> Result<(String, Vec<Drawing<'_>>)> {
        let drawings = drawings(self.figures());
        let page = Page { document: self, drawings: &drawings, figure_folder }.render();
        Ok((page.map_err(|cause| Error::Failed(format!("cannot lay out the report: {cause}")))?, drawings))
    }
}
