//! Several protocols on one network.

use std::path::Path;
use std::time::Duration;

use super::keys::{AGAINST, ALL, FAMILY, PROTOCOL, TOPOLOGY};
use super::machine::Machine;
use super::point::{Catalog, Entrant, GivenKeys, Point, Resolver};
use super::row::{Row, Status};
use crate::base::caller;
use crate::base::error::{Result, refuse};
use crate::base::keys::Values;
use crate::engine::Limits;
use crate::engine::audit::Audit;
use crate::model::graph::Topology;
use crate::model::radio::{ENERGY, LOSS};
use crate::model::task::{TASK, Task};

/// For each protocol, unless `timeout` is given.
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);
/// A protocol that needs longer than this waits until the others have had their turn.
const TRIAL: Duration = Duration::from_secs(1);

/// A protocol's row, and its audit if one was asked for.
pub(crate) type Finish = (Row, Option<Audit>);

/// The protocols that are to run, and what has gone wrong with any.
pub(crate) struct Race {
    pub points: Vec<Point>,
    /// One line for each protocol that was asked for and has no row.
    pub failures: Vec<String>,
    /// Sizes that the graph must have.
    expected: Values,
    /// The protocol that the graph is built against.
    pub against: Option<String>,
}

/// Is told how a race goes, on the thread that called it.
pub(crate) trait RaceObserver {
    /// Does `work` in the race's thread pool. `limits` tell how far it has come.
    fn watch<T: Send>(&self, limits: &Limits, work: impl FnOnce() -> T + Send) -> T;

    /// `protocol` has not finished in its trial, and now gets the whole `timeout`.
    fn tries_again(&self, _protocol: &str, _timeout: Duration) {}

    /// The run of the point at `place` has ended.
    fn finished(&self, place: usize, finish: Finish);
}

/// Whether a run is on a real radio. That has a single channel, so it is judged by its steps.
pub(crate) fn goes_by_steps(row: &Row) -> bool {
    row.is_lossy || row.counts_energy
}

/// Puts the fastest first, and the yardstick last. Those that tie keep their order.
pub(crate) fn rank(finishes: &mut [Finish]) {
    finishes.sort_by_key(|(row, _)| {
        let times = [row.time(), row.time_in_steps()];
        (row.knows_graph, row.status, times[usize::from(goes_by_steps(row))], times)
    });
}

impl Race {
    pub fn new(catalog: &Catalog, mut given: GivenKeys, machine: &Machine) -> Result<Self> {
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
        let has_loss = given.text(&LOSS).is_some_and(|loss| LOSS.parse(loss).ok() != LOSS.default_value());
        if has_loss && !given.has(&ENERGY) && catalog.is_stock(&LOSS) && catalog.is_stock(&ENERGY) {
            given.set(&ENERGY, "true");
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
                false => caller::warn(format_args!("{name} is left out: {error}")),
            }
        }
        let against = given.text(&AGAINST).map(|name| name.trim().to_lowercase());
        Ok(Self { points, failures, expected, against })
    }

    /// Builds the one graph for all.
    pub fn build_graph(&mut self, seed: u64, machine: &Machine, observer: &impl RaceObserver) -> Result<()> {
        self.points.iter().for_each(|point| point.warn_of_seen_coins(|other| other == seed));
        let limits = Limits::new(self.points[0].timeout, machine.memory);
        observer.watch(&limits, || Point::share_graph(&mut self.points, &self.expected, seed, machine.kernel, &limits))
    }

    /// Runs one protocol at a time, with all threads and all memory: first each for a trial, then the slow ones in full.
    pub fn run(&mut self, seed: u64, machine: &Machine, observer: &impl RaceObserver) -> Result<()> {
        let timeout = self.points[0].timeout.unwrap_or(DEFAULT_TIMEOUT);
        let mut slow: Vec<usize> = Vec::new();
        let mut attempt = |place: usize, time: Duration| -> Result<bool> {
            let point = &self.points[place];
            let limits = Limits::new(Some(time), machine.memory);
            let result = observer.watch(&limits, || point.run(seed, machine.kernel, &limits));
            caller::check_cancelled()?;
            match result {
                Ok((row, _)) if row.status == Status::Timeout && time < timeout => return Ok(false),
                Ok(finish) => observer.finished(place, finish),
                Err(error) => self.failures.push(format!("{}: {error}", point.protocol())),
            }
            Ok(true)
        };
        for place in 0..self.points.len() {
            let has_ended = attempt(place, TRIAL.min(timeout))?;
            if !has_ended {
                slow.push(place);
            }
        }
        slow.sort_by_key(|&place| self.points[place].estimate.nanos);
        for place in slow {
            observer.tries_again(self.points[place].protocol(), timeout);
            attempt(place, timeout)?;
        }
        Ok(())
    }
}
