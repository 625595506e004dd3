//! A report as one HTML page, with its figures inside it.

use askama::Template;

use super::document::Content;
use super::figure::Scene;
use super::text::html;
use super::{Document, Figure};
use crate::base::error::{Error, Result};

/// A page shows no more of a table. Its exported files hold all.
const MAX_ROWS: usize = 300;

/// A figure, laid out, under a file stem that is safe and that no other figure of its document has.
pub(super) struct Drawing<'a> {
    pub figure: &'a Figure,
    pub stem: String,
    pub scene: Scene,
    pub svg: String,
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
}

impl Document {
    /// The page, with links to the figures' files in `figure_folder`; and those figures.
    pub(super) fn render(&self, figure_folder: &str) -> Result<(String, Vec<Drawing<'_>>)> {
        let drawings = self.figures().into_iter().map(|(stem, figure)| {
            let scene = figure.scene();
            Drawing { figure, stem, svg: scene.svg(), scene }
        });
        let drawings: Vec<Drawing> = drawings.collect();
        let page = Page { document: self, drawings: &drawings, figure_folder }.render();
        Ok((page.map_err(|cause| Error::Failed(format!("cannot lay out the report: {cause}")))?, drawings))
    }
}
