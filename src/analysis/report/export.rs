//! `--export`: each figure as SVG and PDF, and each table as CSV and LaTeX.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::Document;
use super::page::{self, Drawing};
use crate::base::caller;
use crate::base::error::Result;

/// A file that is to be written.
pub(super) type Output = (PathBuf, Vec<u8>);

/// An export may have thousands of figures, and their layouts are larger than their files.
const FIGURES_AT_ONCE: usize = 64;

/// The files of the figures that are drawn `on_page`, of those that it leaves out, and of every table.
pub(super) fn outputs(document: &Document, on_page: &[Drawing], folder: &Path) -> Result<Vec<Output>> {
    let mut outputs = Vec::new();
    let mut add = |stem: &str, extension, bytes| outputs.push((folder.join(stem).with_extension(extension), bytes));
    let mut missing = BTreeSet::new();
    let mut add_figures = |drawings: &[Drawing]| -> Result<()> {
        for Drawing { stem, scene, svg, .. } in drawings {
            add(stem, "svg", svg.clone().into_bytes());
            add(stem, "pdf", scene.pdf()?);
            missing.extend(scene.missing_glyphs());
        }
        Ok(())
    };
    add_figures(on_page)?;
    for figures in document.left_out_figures().chunks(FIGURES_AT_ONCE) {
        add_figures(&page::drawings(figures.to_vec()))?;
    }
    for (stem, table) in document.tables() {
        add(&stem, "csv", table.csv());
        add(&stem, "tex", table.latex().into_bytes());
    }
    if !missing.is_empty() {
        let some: String = missing.iter().take(20).collect();
        caller::warn(format_args!("the font of the PDFs lacks `{some}`, so they show empty boxes there"));
    }
    Ok(outputs)
}
