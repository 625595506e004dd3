//! `harness report`.

use std::path::PathBuf;

use super::console;
use crate::analysis::namesakes::{self, ResultFile};
use crate::analysis::report::{self, Destination};
use crate::base::error::Result;
use crate::base::text::counted;
use crate::study::point::Catalog;
use crate::study::row;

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
}

pub(super) fn main(catalog: &Catalog, args: &ReportArgs) -> Result<()> {
    let out = args.out.clone().unwrap_or_else(|| args.results[0].with_extension("html"));
    let destination = Destination::checked(&out, args.export.as_deref(), &args.results)?;
    let mut files = Vec::new();
    for path in &args.results {
        let (rows, notes) = row::read(path)?;
        notes.iter().for_each(|note| console::note(format_args!("{}: {note}", path.display())));
        files.push(ResultFile { name: path.display().to_string(), rows });
    }
    let (rows, warnings) = namesakes::joined(files);
    warnings.iter().for_each(|warning| console::note(format_args!("warning: {warning}")));
    let document = report::study(catalog, &rows, args.x.as_deref())?;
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
