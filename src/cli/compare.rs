//! `harness compare`.

use std::path::Path;
use std::time::Duration;

use rayon::ThreadPool;

use super::flags::MachineArgs;
use super::output::{Fields, OutputFormat};
use super::{run, watch};
use crate::base::console;
use crate::base::error::{Error, Result, refuse};
use crate::base::keys::{Key, Values};
use crate::base::numbers::grouped;
use crate::base::text::counted;
use crate::engine::Limits;
use crate::engine::audit::Audit;
use crate::model::graph::Topology;
use crate::model::task::{TASK, Task};
use crate::study::caveats;
use crate::study::keys::{AGAINST, ALL, FAMILY, MMAC, PROTOCOL, TIMEOUT, TOPOLOGY};
use crate::study::machine::Machine;
use crate::study::point::{Catalog, Entrant, Given, Point, Resolver};
use crate::study::row::{Row, Status};
use crate::study::sweep::first_few;
use crate::study::varied::may_be_idealised;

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

type Finish = (Row, Option<Audit>);

pub(super) fn main(catalog: &Catalog, args: &CompareArgs, given: Given) -> Result<()> {
    let machine = args.machine.machine();
    let Race { mut points, mut failures, expected, against } = Race::new(catalog, given, &machine)?;
    points.iter().for_each(|point| point.warn_of_seen_coins(|seed| seed == args.seed));
    let pool = machine.pool()?;
    let limits = Limits::new(points[0].timeout, machine.memory);
    run::build_graph(&mut points, &expected, args.seed, &machine, &pool, &limits)?;

    let mut finishes = run_all(&points, args.seed, &machine, &pool, &mut failures);
    finishes.sort_by_key(|(row, _)| (row.status, row.time(), row.time_in_steps()));
    for (row, audit) in &finishes {
        let verdict = run::verdict(row.status, &audit.as_ref().map(Audit::failures).unwrap_or_default());
        failures.extend(verdict.err().map(|error| format!("{}: {error}", row.protocol)));
    }
    let rows = || finishes.iter().map(|(row, _)| row);
    args.format.headline(caveats::missed_deadlines(rows()))?;
    console::print(match args.format {
        OutputFormat::Text => ranking(catalog, &rows().collect::<Vec<_>>(), against.as_deref()),
        OutputFormat::Json => {
            let objects: Vec<_> =
                finishes.iter().map(|(row, audit)| run::audited_fields(row, audit.as_ref())).collect();
            Fields::json_list(&objects) + "\n"
        }
    })?;
    args.format.remark(caveats::unjammed(rows()))?;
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
    fn new(catalog: &Catalog, mut given: Given, machine: &Machine) -> Result<Self> {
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
        let (mut points, mut unfit) = (Vec::new(), Vec::new());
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
    failures: &mut Vec<String>,
) -> Vec<Finish> {
    let timeout = points[0].timeout.unwrap_or(DEFAULT_TIMEOUT);
    let mut attempt = |point: &Point, time| {
        let limits = Limits::new(Some(time), machine.memory);
        let result = watch::with_progress(pool, &limits, || point.run(seed, machine.kernel, &limits));
        result.map_err(|error| failures.push(format!("{}: {error}", point.protocol()))).ok()
    };
    let mut finishes: Vec<_> = points.iter().map(|point| attempt(point, TRIAL.min(timeout))).collect();
    let is_late = |finish: &Option<Finish>| finish.as_ref().is_some_and(|(row, _)| row.status == Status::Timeout);
    let mut slow: Vec<usize> =
        (0..points.len()).filter(|&place| timeout > TRIAL && is_late(&finishes[place])).collect();
    slow.sort_by_key(|&place| points[place].estimate.nanos);
    for place in slow {
        let done = finishes.iter().flatten().filter(|(row, _)| row.status == Status::Ok).count();
        let best = finishes.iter().flatten().filter_map(|(row, _)| Some((row.time()?, &row.protocol))).min();
        let best = best.map(|(rounds, name)| format!(", and {name} leads with {} rounds", grouped(rounds)));
        let (name, time) = (points[place].protocol(), humantime::format_duration(timeout));
        console::note(format_args!(
            "{done} of {} done{}; {name} gets up to {time}",
            points.len(),
            best.unwrap_or_default()
        ));
        finishes[place] = attempt(&points[place], timeout);
    }
    finishes.into_iter().flatten().collect()
}

/// The table of `rows`, which are sorted, and what it says.
fn ranking(catalog: &Catalog, rows: &[&Row], against: Option<&str>) -> String {
    let Some(first) = rows.first() else { return String::new() };
    let measures: [(&str, TimeOfRow); 2] = [("rounds", Row::time), ("steps", Row::time_in_steps)];
    let least = |measure: TimeOfRow| rows.iter().filter_map(|row| measure(row)).min();
    let line = |row: &&Row| {
        let times = measures.iter().flat_map(|&(_, measure)| match measure(row).zip(least(measure)) {
            Some((time, least)) => [grouped(time), format!("{:.2}", time as f64 / least as f64)],
            None => Default::default(),
        });
        let status = if row.status == Status::Ok { String::new() } else { row.status.to_string() };
        let flushes = row.flushes.map(grouped).unwrap_or_default();
        [row.protocol.clone()].into_iter().chain(times).chain([flushes, status]).collect()
    };
    let header = ["protocol", "rounds", "× best", "steps", "× best", "flushes"].map(String::from).to_vec();
    let table = console::table(&[header].into_iter().chain(rows.iter().map(line)).collect::<Vec<_>>(), 1);

    let sizes = [("n", Some(first.n)), ("m", first.m), (if first.family == MMAC { "k" } else { "delta" }, first.delta)];
    let sizes = sizes.iter().filter_map(|(name, size)| Some(format!(" {name}={}", (*size)?))).collect::<String>();
    let mut text = format!("{} on {}:{sizes} seed={}\n\n{table}\n", first.task(), first.series, first.seed);
    for (name, measure) in measures.into_iter().filter(|&(_, measure)| least(measure).is_some()) {
        let best = rows.iter().filter(|row| measure(row) == least(measure)).map(|row| row.protocol.as_str());
        text += &format!("Fewest {name}: {}.\n", best.collect::<Vec<_>>().join(", "));
    }
    if let Some(protocol) = against {
        text += &format!(
            "The graph is built against {protocol}, so this is no ranking of worst cases; a sweep gives each its own.\n"
        );
    }
    text += "A round uses all of a protocol's channels at once; steps are the same time on a single channel.\n";
    if rows.iter().any(|row| may_be_idealised(catalog, std::slice::from_ref(row))) {
        text += "Flushes are idealised, at a stated price; --flush radio simulates them.\n";
    }
    text
}

type TimeOfRow = fn(&Row) -> Option<u64>;
