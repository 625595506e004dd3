//! `--export`: each figure as SVG and PDF, and each table as CSV and LaTeX.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::Document;
use super::page::{self, Drawing};
use crate::base::caller;
use crate::base::error::Result;

/// A file that is to be written.
pub(super) type Output = (PathBuf, Vec<u8>);

/// The files of the figures that are drawn `on_page`, of those that it leaves out, and of every table.
pub(super) fn outputs(document: &Document, on_page: &[Drawing], folder: &Path) -> Result<Vec<Output>> {
    let left_out = page::drawings(document.left_out_figures());
    let drawings = || on_page.iter().chain(&left_out);
    let mut outputs = Vec::new();
    let mut add = |stem: &str, extension, bytes| outputs.push((folder.join(stem).with_extension(extension), bytes));
    for Drawing { stem, scene, svg, .. } in drawings() {
        add(stem, "svg", svg.clone().into_bytes());
        add(stem, "pdf", scene.pdf()?);
    }
    for (stem, table) in document.tables() {
        add(&stem, "csv", table.csv());
        add(&stem, "tex", table.latex().into_bytes());
    }
    let missing: BTreeSet<char> = drawings().flat_map(|drawing| drawing.scene.missing_glyphs()).collect();
    if !missing.is_empty() {
        let some: String = missing.iter().take(20).collect();
        caller::warn(format_args!("the font of the PDFs lacks `{some}`, so they show empty boxes there"));
    }
    Ok(outputs)
}
