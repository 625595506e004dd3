//! `harness compare`.

mod standings;

use std::sync::Arc;
use std::time::Duration;

use rayon::ThreadPool;

use super::flags::MachineArgs;
use super::output::OutputFormat;
use super::{console, run, signals, watch};
use crate::base::error::{Error, Result};
use crate::base::keys::Key;
use crate::base::text::counted;
use crate::engine::Limits;
use crate::engine::audit::Audit;
use crate::study::keys::{AGAINST, PROTOCOL, TIMEOUT};
use crate::study::point::{Catalog, GivenKeys};
use crate::study::race::{Race, RaceObserver};
use crate::study::sweep::first_few;
use standings::Standings;

/// Run every protocol on one network, and list them, the fastest first.
///
/// On a real radio, which is with --loss or --energy, they are ranked by single-channel steps. --loss turns on --energy.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    harness compare --graph networks/mesh.graphml --labels random --seeds 20\n  \
    harness compare --family geometric --n 2000 --m '8*n' --protocol sparse,grx --flush radio")]
pub(super) struct CompareArgs {
    /// The seed of the coins, and of the graph unless it has its own
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Run so many seeds, from --seed on, and rank by the medians. On a file, add --labels random to vary the labels
    #[arg(long, value_name = "K", default_value_t = 1)]
    seeds: u64,
    /// A table, or a list of the objects of `run`
    #[arg(long, value_enum, default_value_t)]
    format: OutputFormat,
    #[command(flatten)]
    machine: MachineArgs,
}

pub(super) fn keys(catalog: &Catalog) -> Vec<Key> {
    let reworded = |key: Key| match key {
        PROTOCOL => Key { help: "The protocols, joined by commas (default: all that can run there)", ..key },
        TIMEOUT => Key { help: "Wall time for each run: seconds, or such as \"2h\" (default 30)", ..key },
        AGAINST => Key { help: "The protocol that the graph is built against (default sparse)", ..key },
        _ => key,
    };
    catalog.keys().into_iter().map(reworded).collect()
}

pub(super) fn main(catalog: &Catalog, args: &CompareArgs, given: GivenKeys) -> Result<()> {
    let machine = args.machine.machine();
    let mut race = Race::new(catalog, given, args.seed, args.seeds, &machine)?;
    let standings = Arc::new(Standings::new(catalog, args.format, &race));
    signals::before_exit({
        let standings = Arc::clone(&standings);
        move || standings.print_on_interrupt()
    });
    let ended = race.run(&machine, &Display { pool: machine.pool()?, standings: &standings });
    // An interrupt from here on must not print them a second time.
    signals::before_exit(|| {});
    // A graph that cannot be built for a later seed loses none of the earlier runs.
    if ended.is_err() && race.finishes.runs() == 0 {
        return ended;
    }
    let ranked = standings.print()?;
    ended?;

    let mut failures = race.failures;
    for runs in &ranked {
        failures.extend(runs.0.iter().find_map(|(row, audit)| {
            let error = run::verdict(row, &audit.as_ref().map(Audit::failures).unwrap_or_default()).err()?;
            Some(format!("{}: {error}", runs.name_for(row)))
        }));
    }
    if failures.is_empty() {
        let audited = ranked.iter().flat_map(|runs| &runs.0).filter(|(_, audit)| audit.is_some()).count();
        if audited > 0 {
            console::note(format_args!("{} passed", counted(audited, "audit")));
        }
        return Ok(());
    }
    Err(Error::Failed(format!("{} failed:{}", counted(failures.len(), "protocol"), first_few(&failures))))
}

/// Shows the progress of each run.
struct Display<'a> {
    pool: ThreadPool,
    standings: &'a Standings,
}

impl RaceObserver for Display<'_> {
    fn watch<T: Send>(&self, limits: &Limits, work: impl FnOnce() -> T + Send) -> T {
        watch::with_progress(&self.pool, limits, work)
    }

    fn tries_again(&self, protocol: &str, timeout: Duration) {
        let time = humantime::format_duration(timeout);
        console::note(format_args!("{}; {protocol} gets up to {time}", self.standings.progress()));
    }
}
