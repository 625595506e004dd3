//! `harness sweep`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use bytesize::ByteSize;

use super::console;
use super::flags::MachineArgs;
use super::progress::ProgressDisplay;
use crate::base::error::Result;
use crate::base::text::counted;
use crate::base::text::layout;
use crate::base::text::layout::duration;
use crate::base::text::layout::shell_word;
use crate::study::machine::Machine;
use crate::study::point::Catalog;
use crate::study::shard::Shard;
use crate::study::sweep::{self, Forecast, Tally};
use crate::study::{Study, caveats, config, row, store, summary, varied};

/// Run a study, and write a CSV of measured times beside the bounds.
///
/// Running it again does only the runs that are missing, also after a kill or a change of the config.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    harness sweep configs/sparse.toml\n  \
    harness sweep configs/large.toml --dry-run --memory 8GiB")]
pub(super) struct SweepArgs {
    /// The study, in TOML
    config: PathBuf,
    /// The CSV to write or resume [default: results/<config stem>.csv]
    #[arg(long, value_name = "FILE.csv")]
    out: Option<PathBuf>,
    /// List the points, what is done, and the time and memory needed; run nothing
    #[arg(long)]
    dry_run: bool,
    /// Start again, and keep the old results as a backup
    #[arg(long)]
    fresh: bool,
    /// Do only part I of N, counting from 0; `harness merge` joins the parts
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    #[command(flatten)]
    machine: MachineArgs,
}

pub(crate) fn default_output(config: &Path, shard: Option<Shard>) -> PathBuf {
    let stem = config.file_stem().unwrap_or_default().to_string_lossy();
    Path::new("results").join(shard.map_or_else(|| stem.to_string(), |shard| shard.stem(&stem)) + ".csv")
}

pub(super) fn main(catalog: &Catalog, args: &SweepArgs) -> Result<()> {
    let machine = args.machine.machine();
    let study = config::study(catalog, config::read_text(&args.config)?, &args.config, machine.memory)?;
    let out = args.out.clone().unwrap_or_else(|| default_output(&args.config, args.shard));
    if args.dry_run {
        return dry_run(&study, &out, args, &machine);
    }
    say_on_interrupt_how_to_resume();
    let tally = sweep::sweep(&study, &out, args.shard, args.fresh, &machine, &mut ProgressDisplay::default())?;
    conclude(catalog, &tally, &out)
}

pub(super) fn say_on_interrupt_how_to_resume() {
    let message = "\ninterrupted; a sweep keeps its finished runs, and goes on from them next time";
    super::signals::before_exit(move || console::note(message));
}

/// Prints any missed deadline, the table of medians, where the CSV is and how to plot it, and how any audits went.
pub(super) fn conclude(catalog: &Catalog, tally: &Tally, out: &Path) -> Result<()> {
    let table = summary::table(tally.points().collect());
    let rows = counted(tally.rows.len(), "row");
    let file = shell_word(out);
    let harness = super::program_name(catalog);
    let flushes_are_charged = tally.points().any(|rows| varied::may_be_idealised(catalog, rows));
    let caveat = if flushes_are_charged { " A `charged` flush is an idealisation with a stated price." } else { "" };
    let audits = match (tally.audited, tally.audit_failures.len()) {
        (1.., 0) => format!("\nThe audits passed, in {}.\n", counted(tally.audited, "run")),
        _ => String::new(),
    };
    let headline = caveats::missed_deadlines(&tally.rows).map(|it| it + "\n\n").unwrap_or_default();
    let remarks = caveats::remarks(catalog, &tally.rows).map(|it| it + "\n").unwrap_or_default();
    console::print(format!(
        "{headline}{table}Rounds are simulated; bounds leave out constants and logarithms.{caveat}\n{remarks}\n{rows} in {}\n\
        To plot them:  {harness} report {file}\n\
        For a paper:   {harness} report {file} --export paper\n{audits}",
        out.display()
    ))?;
    tally.comment_on_seeds();
    if out.metadata().is_ok_and(|csv| csv.len() > row::MAX_BYTES) {
        let limit = ByteSize(row::MAX_BYTES);
        console::note(format_args!(
            "warning: `report` reads at most {limit} a file; shorten the names, or split the CSV"
        ));
    }
    tally.verdict()
}

fn dry_run(study: &Study, out: &Path, args: &SweepArgs, machine: &Machine) -> Result<()> {
    let shares = sweep::shares(study, args.shard);
    store::check_own(out)?;
    let left = sweep::memory_for_runs(study, &shares, out, args.shard, machine.memory);
    let beside_runs = left.as_ref().map_or(0, |left| machine.memory - left);
    let machine = &Machine { memory: machine.memory - beside_runs, ..*machine };
    let records = sweep::earlier_runs(out, args.shard, args.fresh)?;

    let mut table = vec![["series", "point", "done", "time to go", "memory a run"].map(String::from).to_vec()];
    let forecast = Forecast::of(study, &records);
    let mut expected = HashSet::new();
    let mut done = 0;
    let mut seconds = 0.0;
    let mut sizes = Vec::new();
    for share @ (place, entry) in &shares {
        let estimate = study.points[*place].estimate;
        let tally = Tally::of_study(study, std::slice::from_ref(share), &records, machine.memory);
        let runs = tally.rows.len() + tally.missing.len();
        if runs == 0 {
            continue;
        }
        let finished = records.of(entry).filter(|record| !record.hit_a_limit());
        // A run that several series or seeds share is done once.
        let own = |seed| Some(seed).filter(|_| !entry.ignores_seed);
        let new_runs = tally.missing.iter().filter(|&&(_, seed)| expected.insert((&entry.id, own(seed)))).count();
        let to_go = new_runs as f64 * forecast.seconds(*place);
        let memory = finished.map(|record| record.memory_bytes).fold(estimate.memory, u64::max);
        let or_more = if (runs as u64) < entry.seeds.most() && !tally.missing.is_empty() { "+" } else { "" };
        let progress = format!("{}/{runs}{or_more}", tally.rows.len());
        table.push(vec![
            entry.series.clone(),
            entry.point.clone(),
            progress,
            duration(to_go),
            ByteSize(memory).to_string(),
        ]);
        done += tally.rows.len();
        seconds += to_go;
        sizes.extend(tally.missing.iter().map(|_| memory));
    }
    sizes.sort_unstable();
    let together = sizes.iter().rev().take(machine.threads).fold(0, |sum, &size| size.saturating_add(sum));
    let peak = beside_runs + together.min(machine.memory).max(sizes.last().copied().unwrap_or(0));
    console::print(format!(
        "{}\n{}: {} done, {} to run.\nEstimate: {} on {}, and a peak of {} of memory. Nothing was run.\n",
        layout::columns(&table, 2),
        counted(table.len() - 1, "point"),
        counted(done, "run"),
        sizes.len(),
        duration(seconds / machine.threads as f64),
        counted(machine.threads, "thread"),
        ByteSize(peak),
    ))?;
    // Last, so that a study meant for a larger machine is still listed.
    sweep::check_memory(study, &shares, &records, left?)
}
