//! `harness run`.

use std::path::{Path, PathBuf};

use super::console;
use super::explain::Explanation;
use super::flags::MachineArgs;
use super::graph::ids_by_label;
use super::output::{Fields, OutputFormat};
use super::watch;
use crate::analysis::trace::Trace;
use crate::base::error::{Error, Result, refuse};
use crate::base::keys::{Key, Values};
use crate::base::text::cells::from_text;
use crate::base::text::layout;
use crate::engine::Limits;
use crate::engine::audit::Audit;
use crate::study::caveats;
use crate::study::machine::Machine;
use crate::study::point::{Catalog, GivenKeys, Point, Resolver};
use crate::study::row::{Layout, Row, Status};

/// Simulate one run. Any CSV row can be run again from its own columns.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    harness run --protocol sparse --family deep-path --n 1024 --m '4*n'\n  \
    harness run --protocol regular --graph networks/mesh.graphml --largest-component --trace run.html")]
pub(super) struct RunArgs {
    /// The seed of the coins, and of the graph unless it has its own
    #[arg(long, default_value_t = 1)]
    seed: u64,
    #[arg(long, value_enum, default_value_t)]
    format: OutputFormat,
    /// Say why it is slow: the last rumor's hops, and who jammed them
    #[arg(id = "EXPLAIN", long = "explain")]
    explain: bool,
    /// Record the run: FILE.jsonl for programs, FILE.html to watch it
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Print the time spent in each stage, on standard error
    #[arg(long)]
    timings: bool,
    #[command(flatten)]
    machine: MachineArgs,
}

pub(super) fn keys(catalog: &Catalog) -> Vec<Key> {
    catalog.keys()
}

pub(super) fn main(catalog: &Catalog, args: &RunArgs, given: GivenKeys) -> Result<()> {
    let machine = args.machine.machine();
    let (mut point, expected) = checked_point(catalog, given, args.seed, args.explain, &machine)?;
    let trace = args.trace.as_deref().map(|path| Trace::new(path, &point, machine)).transpose()?;

    let pool = machine.pool()?;
    let limits = Limits::new(point.timeout, machine.memory);
    if trace.is_some() || args.explain || !expected.given.is_empty() {
        let point = std::slice::from_mut(&mut point);
        watch::with_progress(&pool, &limits, || {
            Point::share_graph(point, &expected, args.seed, machine.kernel, &limits)
        })?;
    }
    let (row, audit) = watch::with_progress(&pool, &limits, || point.run(args.seed, machine.kernel, &limits))?;
    if args.timings {
        console::note(watch::timings(&limits.stopwatch.read()).trim_end());
    }
    let failures = audit.as_ref().map(Audit::failures).unwrap_or_default();
    let has_ended = !matches!(row.status, Status::Timeout | Status::TooLarge);
    let explained = point.on_graph().filter(|_| args.explain && has_ended).map(|gossip| {
        let limits = Limits::new(point.timeout, machine.memory);
        watch::with_progress(&pool, &limits, || Explanation::of(gossip, args.seed, machine.kernel, &limits))
    });
    let mut fields = audited_fields(&row, audit.as_ref());
    let mut more = audit.as_ref().map(audit_table).unwrap_or_default();
    if let Some(Ok(explanation)) = &explained {
        explanation.add_to(&mut fields);
        more += &explanation.text();
    }
    args.format.headline(caveats::missed_deadlines([&row]))?;
    fields.print(args.format, &more)?;
    args.format.remark(caveats::remarks(catalog, [&row]))?;

    let traced = trace.zip(point.on_graph()).map_or(Ok(()), |(trace, gossip)| {
        let names = ids_by_label(&gossip.source, args.seed);
        pool.install(|| trace.write(gossip, &row, names.as_deref()))
    });
    let verdict = match limits.was_too_long() {
        true => Err(Error::Failed(format!("the run ended as {}: {TOO_LONG}", row.status))),
        false => verdict(&row, &failures),
    };
    let mut errors = [verdict.err(), traced.err(), explained.and_then(Result::err)].into_iter().flatten();
    let first = errors.next();
    errors.for_each(|error| console::note(format_args!("error: {error}")));
    first.map_or(Ok(()), Err)
}

/// The point of one run, and the sizes that its graph must have.
pub(crate) fn checked_point(
    catalog: &Catalog,
    mut given: GivenKeys,
    seed: u64,
    is_explained: bool,
    machine: &Machine,
) -> Result<(Point, Values)> {
    let point = Resolver::new(catalog, Path::new("")).within(machine.memory).single_point(&mut given)?;
    let expected = given.take_expected_sizes()?;
    catalog.check_all_read(&given)?;
    point.estimate.check_fits(machine.memory).map_err(|error| error.at(point.describe()))?;
    if is_explained && point.on_graph().is_none() {
        refuse!("--explain follows a rumor through a graph, and a multi-set channel has none");
    }
    point.warn_of_seen_coins(|other| other == seed);
    Ok((point, expected))
}

pub(crate) fn verdict(row: &Row, failures: &[String]) -> Result<()> {
    match row.status {
        _ if row.is_stopped_by_loss() => Ok(()),
        Status::Ok if failures.is_empty() => Ok(()),
        Status::Ok => Err(Error::Failed(format!("the audit failed: {}", failures.join("; ")))),
        status => Err(Error::Failed(format!("the run ended as {status}: {}", explain(status)))),
    }
}

const TOO_LONG: &str =
    "it goes on past 2^62 rounds or 2^64 steps, the most that can be counted; shorten its frames or phases";

fn explain(status: Status) -> &'static str {
    match status {
        Status::Ok => "the task is done",
        Status::Incomplete => "the protocol was over before its task was done",
        Status::FlushFailed => "a broadcast missed a node; raise broadcast_rounds",
        Status::Timeout => "raise --timeout",
        Status::TooLarge => "what the nodes hold outgrew the memory allowed; raise --memory",
        Status::Error => "the protocol or the family is at fault",
    }
}

pub(crate) fn fields(row: &Row) -> Fields {
    fields_in(&Layout::of(row), row)
}

/// The cells of `row` in the columns of `layout`. That of a varied key may hold a number, a switch or a word.
pub(crate) fn fields_in(layout: &Layout, row: &Row) -> Fields {
    let is_plain = |cell: &str| cell.parse::<bool>().is_ok() || cell.parse::<serde_json::Number>().is_ok();
    let mut fields = Fields::default();
    for (name, cell) in layout.names().zip(layout.cells(row)) {
        let name = name.as_str();
        match name {
            "series" | "protocol" | "family" | "flush" | "params" | "status" | "construction" | "task" | "unjammed" => {
                fields.text(name, from_text(&cell))
            }
            _ if cell.is_empty() || is_plain(&cell) => fields.plain(name, Some(cell).filter(|cell| !cell.is_empty())),
            _ => fields.text(name, from_text(&cell)),
        }
    }
    fields
}

pub(crate) fn audited_fields(row: &Row, audit: Option<&Audit>) -> Fields {
    let mut fields = fields(row);
    if let Some(audit) = audit {
        fields.text("audit", if audit.failures().is_empty() { "passed" } else { "failed" });
    }
    fields
}

fn audit_table(audit: &Audit) -> String {
    let line = |(lemma, (checks, violation)): (&_, &(u64, Option<_>))| {
        let verdict = if violation.is_some() { "FAILS" } else { "holds" };
        vec![verdict.to_owned(), format!("{checks}×"), format!("{lemma}")]
    };
    format!("\n{}", layout::columns(&audit.0.iter().map(line).collect::<Vec<_>>(), 3))
}
