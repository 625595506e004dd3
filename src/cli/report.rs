//! `harness report`.

use std::path::PathBuf;

use super::console;
use crate::analysis::namesakes::{self, ResultFile};
use crate::analysis::report::{self, Destination};
use crate::base::caller;
use crate::base::error::{Error, Result};
use crate::base::text::counted;
use crate::study::point::Catalog;
use crate::study::row::Row;

/// Turn result CSVs into a page of findings, figures and tables, and into files for a paper.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    harness report results/sparse.csv results/regular.csv --out results/both.html\n  \
    harness report results/threshold.csv --x threshold_scale --export paper")]
pub(super) struct ReportArgs {
    #[arg(required = true, value_name = "FILE.csv")]
    results: Vec<PathBuf>,
    /// [default: the first CSV's name, with .html]
    #[arg(long, value_name = "FILE.html")]
    out: Option<PathBuf>,
    /// Lead with the time against this: n, m, delta or any key that varies [default: what the study varies]
    #[arg(long, value_name = "KEY")]
    x: Option<String>,
    /// Also write each figure as SVG and PDF, and each table as CSV and LaTeX, into this folder
    #[arg(long, value_name = "DIR")]
    export: Option<PathBuf>,
    /// Write nothing, and print the curves of the main figures as JSON, which scripts/plot.py draws
    #[arg(long, conflicts_with_all = ["out", "export"])]
    figure_data: bool,
}

pub(super) fn main(catalog: &Catalog, args: &ReportArgs) -> Result<()> {
    let read_rows = || args.results.iter().map(|path| ResultFile::read(path)).collect::<Result<_>>().map(rows_of);
    if args.figure_data {
        let figures = report::figure_data(catalog, read_rows()?, args.x.as_deref())?;
        return console::print(serde_json::to_string(&figures).map_err(Error::input)? + "\n");
    }
    let out = args.out.clone().unwrap_or_else(|| args.results[0].with_extension("html"));
    let destination = Destination::checked(&out, args.export.as_deref(), &args.results)?;
    let document = report::study(catalog, &read_rows()?, args.x.as_deref())?;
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

/// The rows of all `files`. It warns of each name that stands for two things in them.
pub(crate) fn rows_of(files: Vec<ResultFile>) -> Vec<Row> {
    let (rows, warnings) = namesakes::joined(files);
    warnings.iter().for_each(caller::warn);
    rows
}
