//! Several protocols on one network.

mod finishes;

use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

pub(crate) use finishes::{Finishes, ProtocolRuns, goes_by_steps};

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

/// For each run, unless `timeout` is given.
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);
/// A protocol that needs longer than this waits until the others have had their turn.
const TRIAL: Duration = Duration::from_secs(1);

/// With more seeds than this, a study belongs in a sweep, which can be resumed.
const MAX_SEEDS: u64 = 10_000;

/// The protocols that are to run, and what has gone wrong with any.
pub(crate) struct Race {
    pub points: Vec<Point>,
    pub seeds: RangeInclusive<u64>,
    /// The runs that have ended. Another thread may read them, to print them on an interrupt.
    pub finishes: Arc<Finishes>,
    /// One line for each protocol that was asked for and lacks a row.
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

    /// A run has ended.
    fn finished(&self, _row: Row) {}
}

impl Race {
    /// With so many `seeds`, from `first_seed` on.
    pub fn new(
        catalog: &Catalog,
        mut given: GivenKeys,
        first_seed: u64,
        seeds: u64,
        machine: &Machine,
    ) -> Result<Self> {
        if !(1..=MAX_SEEDS).contains(&seeds) {
            refuse!("seeds: give a number from 1 to {MAX_SEEDS}; a sweep takes more");
        }
        let Some(last_seed) = first_seed.checked_add(seeds - 1) else {
            refuse!("seeds: {seeds} of them from seed = {first_seed} on would pass 2^64 − 1; start lower");
        };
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
        let finishes = Arc::new(Finishes::new(points.len()));
        Ok(Self { points, seeds: first_seed..=last_seed, finishes, failures, expected, against })
    }

    /// Says which labels the nodes have, since that can decide who wins. A multi-set channel has no nodes.
    pub fn labelling(&self) -> Option<String> {
        let source = &self.points[0].on_graph()?.source;
        let is_one_draw = self.seeds.start() == self.seeds.end() || source.graph_seed.is_some();
        let labels = match source.labels() {
            _ if source.hardest().is_some() => "those that slowed the hardest graph most",
            "random" if is_one_draw => "one random draw",
            "random" => "drawn at random for each seed",
            "reversed" if source.file().is_some() => "those of the file, reversed",
            "reversed" => "those of the family, reversed",
            _ if source.file().is_some() => "those of the file",
            _ => "those of the family",
        };
        let advice = match source.labels() {
            _ if source.is_adversarial() || source.graph_seed.is_some() => "",
            "random" if is_one_draw => " Another may change the ranking: --seeds 20 tries twenty.",
            "random" => "",
            _ => " Others may change the ranking: --labels random --seeds 20 tries twenty.",
        };
        Some(format!("Labels are {labels}.{advice}"))
    }

    /// Runs one protocol at a time, with all threads and all memory, seed by seed.
    /// A protocol that has met a limit or given an error gets no further seed.
    pub fn run(&mut self, machine: &Machine, observer: &impl RaceObserver) -> Result<()> {
        self.points.iter().for_each(|point| point.warn_of_seen_coins(|seed| self.seeds.contains(&seed)));
        let timeout = self.points[0].timeout.unwrap_or(DEFAULT_TIMEOUT);
        let first_seed = *self.seeds.start();
        self.build_graph(first_seed, machine, observer)?;
        // The quick protocols go first, so that an interrupt leaves most of the ranking.
        let mut slow = Vec::new();
        for place in 0..self.points.len() {
            if !self.attempt(place, first_seed, TRIAL.min(timeout), machine, observer)? {
                slow.push(place);
            }
        }
        slow.sort_by_key(|&place| self.points[place].estimate.nanos);
        for place in slow {
            observer.tries_again(self.points[place].protocol(), timeout);
            self.attempt(place, first_seed, timeout, machine, observer)?;
        }

        for seed in self.seeds.clone().skip(1) {
            let mut has_graph = false;
            for place in 0..self.points.len() {
                let Some((last, audit)) = self.finishes.last(place) else { continue };
                if last.seed + 1 != seed || matches!(last.status, Status::Timeout | Status::TooLarge) {
                    continue;
                }
                if self.points[place].on_graph().is_some_and(|experiment| experiment.ignores_seed) {
                    self.record(place, Row { seed, ..last }, audit, observer);
                    continue;
                }
                if !has_graph {
                    self.build_graph(seed, machine, observer)?;
                    has_graph = true;
                }
                self.attempt(place, seed, timeout, machine, observer)?;
            }
        }
        Ok(())
    }

    /// Builds the graph of `seed` once for all protocols.
    fn build_graph(&mut self, seed: u64, machine: &Machine, observer: &impl RaceObserver) -> Result<()> {
        let limits = Limits::new(self.points[0].timeout, machine.memory);
        observer.watch(&limits, || Point::share_graph(&mut self.points, &self.expected, seed, machine.kernel, &limits))
    }

    /// Gives the protocol at `place` so much `time`. It is false if that ran out, and the protocol may have more.
    fn attempt(
        &mut self,
        place: usize,
        seed: u64,
        time: Duration,
        machine: &Machine,
        observer: &impl RaceObserver,
    ) -> Result<bool> {
        let point = &self.points[place];
        let limits = Limits::new(Some(time), machine.memory);
        let result = observer.watch(&limits, || point.run(seed, machine.kernel, &limits));
        caller::check_cancelled()?;
        let is_trial = time < point.timeout.unwrap_or(DEFAULT_TIMEOUT);
        match result {
            Ok((row, _)) if row.status == Status::Timeout && is_trial => return Ok(false),
            Ok((row, audit)) => self.record(place, row, audit, observer),
            Err(error) => self.failures.push(format!("{}: {error}", point.protocol())),
        }
        Ok(true)
    }

    fn record(&self, place: usize, row: Row, audit: Option<Audit>, observer: &impl RaceObserver) {
        self.finishes.record(place, row.clone(), audit);
        observer.finished(row);
    }
}
