//! `harness report`.

use std::path::PathBuf;

use super::console;
use crate::analysis::report::{self, Axes, Destination};
use crate::analysis::{ResultFile, ResultSet};
use crate::base::error::{Error, Result};
use crate::base::text::counted;
use crate::study::point::Catalog;

/// Turn result CSVs into a page of findings, figures and tables, and into files for a paper.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    harness report results/sparse.csv results/regular.csv --out results/both.html\n  \
    harness report results/threshold.csv --x threshold_scale --export paper\n  \
    harness report results/networks.csv --x graph_diameter --y steps")]
pub(super) struct ReportArgs {
    #[arg(required = true, value_name = "FILE.csv")]
    results: Vec<PathBuf>,
    /// [default: the first CSV's name, with .html]
    #[arg(long, value_name = "FILE.html")]
    out: Option<PathBuf>,
    /// Lead with this on the x axis: a size, a key that varies, or any column of numbers [default: what the study varies]
    #[arg(long, value_name = "COLUMN")]
    x: Option<String>,
    /// What is ranked, drawn and fitted: rounds, steps, energy or max_transmissions [default: rounds]
    #[arg(long, value_name = "COLUMN")]
    y: Option<String>,
    /// Also write each figure as SVG and PDF, and each table as CSV and LaTeX, into this folder
    #[arg(long, value_name = "DIR")]
    export: Option<PathBuf>,
    /// Write nothing, and print the curves of the main figures as JSON, which scripts/plot.py draws
    #[arg(long, conflicts_with_all = ["out", "export"])]
    figure_data: bool,
}

pub(super) fn main(catalog: &Catalog, args: &ReportArgs) -> Result<()> {
    let axes = Axes { x: args.x.as_deref(), y: args.y.as_deref() };
    let read =
        || args.results.iter().map(|path| ResultFile::read(path, axes.x)).collect::<Result<_>>().map(ResultSet::joined);
    if args.figure_data {
        let figures = report::figure_data(catalog, read()?, axes)?;
        return console::print(serde_json::to_string(&figures).map_err(Error::input)? + "\n");
    }
    let out = args.out.clone().unwrap_or_else(|| args.results[0].with_extension("html"));
    let destination = Destination::checked(&out, args.export.as_deref(), &args.results)?;
    let document = report::study(catalog, &read()?, axes)?;
    let written = destination.save(&document)?;
    let count = |extension| written.iter().filter(|file| file.extension().is_some_and(|it| it == extension)).count();
    let exported = args.export.as_ref().map(|folder| {
        let figures = counted(count("pdf"), "figure");
        let tables = counted(count("tex"), "table");
        format!("Exported {figures} as SVG and PDF, and {tables} as CSV and LaTeX, to {}\n", folder.display())
    });
    let findings = document.findings.join("\n");
    console::print(format!("{findings}\n\nWrote {}\n{}", out.display(), exported.unwrap_or_default()))
}
