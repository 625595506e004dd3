//! `harness compare`.

mod standings;

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use rayon::ThreadPool;

use super::flags::MachineArgs;
use super::output::OutputFormat;
use super::{run, signals, watch};
use crate::base::console;
use crate::base::error::{Error, Result, refuse};
use crate::base::keys::{Key, Values};
use crate::base::text::counted;
use crate::engine::Limits;
use crate::engine::audit::Audit;
use crate::model::graph::Topology;
use crate::model::task::{TASK, Task};
use crate::study::keys::{AGAINST, ALL, FAMILY, PROTOCOL, TIMEOUT, TOPOLOGY};
use crate::study::machine::Machine;
use crate::study::point::{Catalog, Entrant, GivenKeys, Point, Resolver};
use crate::study::row::Status;
use crate::study::sweep::first_few;
use standings::Standings;

/// For each protocol, unless `--timeout` is given.
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);
/// A protocol that needs longer than this waits until the others have had their turn.
const TRIAL: Duration = Duration::from_secs(1);

/// Run every protocol on one network, and list them, the fastest first.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    harness compare --graph mesh.graphml --largest-component\n  \
    harness compare --family geometric --n 2000 --m '8*n' --protocol sparse,grx --flush radio")]
pub(super) struct CompareArgs {
    /// The seed of the coins, and of the graph unless it has its own
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// A table, or a list of the objects of `run`
    #[arg(long, value_enum, default_value_t)]
    format: OutputFormat,
    #[command(flatten)]
    machine: MachineArgs,
}

pub(super) fn keys(catalog: &Catalog) -> Vec<Key> {
    let reworded = |key: Key| match key {
        PROTOCOL => Key { help: "The protocols, joined by commas (default: all that can run there)", ..key },
        TIMEOUT => Key { help: "Wall time for each protocol: seconds, or such as \"2h\" (default 30)", ..key },
        AGAINST => Key { help: "The protocol that the graph is built against (default sparse)", ..key },
        _ => key,
    };
    catalog.keys().into_iter().map(reworded).collect()
}

/// The protocols that are to run, and what has gone wrong with any.
struct Race {
    points: Vec<Point>,
    failures: Vec<String>,
    /// Sizes that the graph must have.
    expected: Values,
    /// The protocol that the graph is built against.
    against: Option<String>,
}

pub(super) fn main(catalog: &Catalog, args: &CompareArgs, given: GivenKeys) -> Result<()> {
    let machine = args.machine.machine();
    let Race { mut points, mut failures, expected, against } = Race::new(catalog, given, &machine)?;
    points.iter().for_each(|point| point.warn_of_seen_coins(|seed| seed == args.seed));
    let pool = machine.pool()?;
    let limits = Limits::new(points[0].timeout, machine.memory);
    run::build_graph(&mut points, &expected, args.seed, &machine, &pool, &limits)?;

    let standings = Arc::new(Standings::new(catalog, args.format, against, points.len()));
    signals::before_exit({
        let standings = Arc::clone(&standings);
        let protocols = points.iter().map(|it| it.protocol().to_owned()).collect();
        move || standings.print_on_interrupt(protocols)
    });
    run_all(&points, args.seed, &machine, &pool, &standings, &mut failures);
    // An interrupt from here on must not print them a second time.
    signals::before_exit(|| {});
    let finishes = standings.print()?;
    for (row, audit) in &finishes {
        let verdict = run::verdict(row.status, &audit.as_ref().map(Audit::failures).unwrap_or_default());
        failures.extend(verdict.err().map(|error| format!("{}: {error}", row.protocol)));
    }
    if failures.is_empty() {
        let audited = finishes.iter().filter(|(_, audit)| audit.is_some()).count();
        if audited > 0 {
            console::note(format_args!("{} passed", counted(audited, "audit")));
        }
        return Ok(());
    }
    Err(Error::Failed(format!("{} failed:{}", counted(failures.len(), "protocol"), first_few(&failures))))
}

impl Race {
    fn new(catalog: &Catalog, mut given: GivenKeys, machine: &Machine) -> Result<Self> {
        let named = given.text(&PROTOCOL).map(str::to_owned);
        let named: Vec<&str> =
            named.iter().flat_map(|names| names.split(',')).map(str::trim).filter(|name| !name.is_empty()).collect();
        let wants_all = named.is_empty() || named.iter().any(|name| catalog.means_all(name));
        let every = catalog.every_protocol();
        let is_named = |name: &str| named.iter().any(|named| named.eq_ignore_ascii_case(name));
        for name in named.iter().filter(|name| !catalog.means_all(name)) {
            if !every.iter().any(|known| known.eq_ignore_ascii_case(name)) {
                catalog.protocol(name).map_err(|error| error.at(PROTOCOL.name))?;
            }
        }
        // Otherwise each protocol would get a graph of its own.
        if !given.has(&AGAINST) && given.text(&FAMILY).is_some_and(|family| catalog.is_tailored(family)) {
            given.set(&AGAINST, "sparse");
        }
        // And it must do for them all, also for those that flush.
        let is_one_way = given.text(&TASK).is_some_and(|task| !task.trim().eq_ignore_ascii_case(Task::Gossip.name()));
        let against = given.text(&AGAINST).and_then(|name| catalog.protocol(name).ok());
        let may_be_acyclic = is_one_way && against.is_some_and(|it| it.topology() == Topology::Any);
        let takes_topology = given.text(&FAMILY).is_some_and(|family| catalog.takes_topology(family));
        if may_be_acyclic && takes_topology && !given.has(&TOPOLOGY) {
            given.set(&TOPOLOGY, Topology::Strong.name());
        }

        let mut resolver = Resolver::new(catalog, Path::new("")).within(machine.memory);
        let mut points = Vec::new();
        let mut unfit = Vec::new();
        for name in every.into_iter().filter(|name| wants_all || is_named(name)) {
            let mut own = given.with_nothing_read();
            own.set(&PROTOCOL, name);
            match resolver.entrant(&mut own)? {
                Entrant::Runs(point) => match point.estimate.check_fits(machine.memory) {
                    Ok(()) => points.push(*point),
                    Err(error) => unfit.push((name, error, true)),
                },
                Entrant::Unfit(error) => unfit.push((name, error, is_named(name))),
                Entrant::Unrelated if is_named(name) => {
                    unfit.extend(resolver.point(&mut own).err().map(|error| (name, error, true)));
                }
                Entrant::Unrelated => {}
            }
            given.mark_read_as_in(&own);
        }
        if points.is_empty() {
            let Some((_, error, _)) = unfit.into_iter().next() else { refuse!("none of `{ALL}` can run there") };
            return Err(error);
        }
        let expected = given.take_expected_sizes()?;
        catalog.check_all_read(&given)?;
        let mut failures = Vec::new();
        for (name, error, is_failure) in unfit {
            match is_failure {
                true => failures.push(format!("{name}: {error}")),
                false => console::note(format_args!("warning: {name} is left out: {error}")),
            }
        }
        let against = given.text(&AGAINST).map(|name| name.trim().to_lowercase());
        Ok(Self { points, failures, expected, against })
    }
}

/// Runs one protocol at a time, with all threads and all memory: first each for a trial, and then the slow ones in full.
fn run_all(
    points: &[Point],
    seed: u64,
    machine: &Machine,
    pool: &ThreadPool,
    standings: &Standings,
    failures: &mut Vec<String>,
) {
    let timeout = points[0].timeout.unwrap_or(DEFAULT_TIMEOUT);
    let mut needs_more_time = |place: usize, time: Duration| {
        let point = &points[place];
        let limits = Limits::new(Some(time), machine.memory);
        match watch::with_progress(pool, &limits, || point.run(seed, machine.kernel, &limits)) {
            Ok((row, _)) if row.status == Status::Timeout && time < timeout => return true,
            Ok(finish) => standings.record(place, finish),
            Err(error) => failures.push(format!("{}: {error}", point.protocol())),
        }
        false
    };
    let mut slow: Vec<usize> = (0..points.len()).filter(|&place| needs_more_time(place, TRIAL.min(timeout))).collect();
    slow.sort_by_key(|&place| points[place].estimate.nanos);
    for place in slow {
        let name = points[place].protocol();
        let time = humantime::format_duration(timeout);
        console::note(format_args!("{}; {name} gets up to {time}", standings.progress()));
        needs_more_time(place, timeout);
    }
}
