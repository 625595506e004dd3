//! `sweep`, `compare` and `worst`, as calls that return values.

use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use rayon::ThreadPool;

use super::events::{Event, Observer, Progress};
use super::{Harness, given};
use crate::base::caller;
use crate::base::error::Result;
use crate::engine::Limits;
use crate::engine::audit::Audit;
use crate::model::graph::Node;
use crate::study::config;
use crate::study::machine::Machine;
use crate::study::point::Point;
use crate::study::race::{Finishes, Race, RaceObserver};
use crate::study::row::Row;
use crate::study::sweep::{self, SweepObserver, SweepProgress, Tally};
use crate::study::worst_search::{SearchObserver, SearchTally, WorstOptions, WorstSearch};
use crate::worst::search::{Goal, SimulatedGraph};

/// The least time between two reports on a search.
const PAUSE: Duration = Duration::from_millis(100);

/// The rows of a sweep or a comparison.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Results {
    /// A sweep's are in the order of its CSV, and a comparison's the fastest first.
    pub rows: Vec<Row>,
    /// A line for each run or audit that failed. With any, the command would exit with code 1.
    pub failures: Vec<String>,
}

/// The graph that [`Harness::worst`] has found.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct WorstCase {
    /// The run on it. Its time may be past its deadline, or its status not [`Status::Ok`](crate::Status::Ok).
    pub row: Row,
    /// Its arcs `(from, to)`, for a [`Simulation`](crate::Simulation).
    pub arcs: Vec<(Node, Node)>,
    /// How many graphs the search tried.
    pub graphs_tried: u64,
    /// What the search proves, and what it could not try.
    pub remarks: Vec<String>,
}

impl Harness {
    /// Runs the study in the file `config`, as `harness sweep` does. It does only the runs that `csv` lacks, and either
    /// can resume the other's study.
    ///
    /// # Errors
    /// If the config is bad, or `csv` cannot be written. A run that fails is one of the [`Results::failures`] instead.
    /// If it is cancelled, the runs that had finished are kept.
    pub fn sweep(&self, config: impl AsRef<Path>, csv: impl AsRef<Path>) -> Result<Results> {
        let config = config.as_ref();
        self.call(|machine| {
            let tally = self.sweep_text(config::read_text(config)?, config, csv.as_ref(), false, machine)?;
            Ok(Results { rows: tally.rows.into_iter().map(Row::with_times).collect(), failures: tally.failures })
        })
    }

    /// Sweeps the config `text`, whose graph files are looked for beside `path`.
    pub(super) fn sweep_text(
        &self,
        text: String,
        path: &Path,
        csv: &Path,
        is_fresh: bool,
        machine: &Machine,
    ) -> Result<Tally> {
        let study = config::study(&self.catalog, text, path, machine.memory)?;
        let tally = sweep::sweep(&study, csv, None, is_fresh, machine, &mut self.observer.clone())?;
        tally.comment_on_seeds();
        Ok(tally)
    }

    /// Runs several protocols on one network, as `harness compare` does. `protocol` may name some, joined by commas, and
    /// is by default all that can run there. Each has 30 seconds, unless `timeout` is given.
    ///
    /// # Errors
    /// If a key is bad, or no protocol can run.
    pub fn compare(&self, keys: &[(&str, &str)], seed: u64) -> Result<Results> {
        self.compare_over_seeds(keys, seed, 1)
    }

    /// [`Self::compare`] with so many `seeds`, from `first_seed` on. Each protocol's rows stand together.
    pub(super) fn compare_over_seeds(&self, keys: &[(&str, &str)], first_seed: u64, seeds: u64) -> Result<Results> {
        self.call(|machine| {
            let given = given(&self.catalog, keys.iter().copied())?;
            let mut race = Race::new(&self.catalog, given, first_seed, seeds, machine)?;
            race.labelling().into_iter().for_each(caller::note);
            let watcher = RaceWatcher {
                observer: &self.observer,
                pool: machine.pool()?,
                finishes: Arc::clone(&race.finishes),
                runs: race.points.len() as u64 * seeds,
            };
            race.run(machine, &watcher)?;

            let ranked = race.finishes.ranked();
            let mut failures = race.failures;
            for runs in &ranked {
                for (row, audit) in &runs.0 {
                    let status = row.has_failed().then(|| row.status.to_string());
                    let causes = status.into_iter().chain(audit.iter().flat_map(Audit::failures));
                    failures.extend(causes.map(|cause| format!("{}: {cause}", runs.name_for(row))));
                }
            }
            let rows = ranked.into_iter().flat_map(|runs| runs.0).map(|(row, _)| row.with_times());
            Ok(Results { rows: rows.collect(), failures })
        })
    }

    /// Searches for the graph on which a protocol is slowest, as `harness worst` does. It writes no file.
    ///
    /// # Errors
    /// If a key is bad, a run does not fit in memory, or the protocol gives an error.
    pub fn worst(&self, keys: &[(&str, &str)], options: WorstOptions) -> Result<WorstCase> {
        self.call(|machine| self.search(keys, options, machine).map(|(found, _)| found))
    }

    /// [`Self::worst`], and the run on the graph found.
    pub(super) fn search(
        &self,
        keys: &[(&str, &str)],
        options: WorstOptions,
        machine: &Machine,
    ) -> Result<(WorstCase, Point)> {
        let given = given(&self.catalog, keys.iter().copied())?;
        let search = WorstSearch::new(&self.catalog, &given, options, machine)?;
        let state = Mutex::new(SearchState { tally: SearchTally::default(), reported: Instant::now() });
        let watcher = SearchWatcher { observer: &self.observer, goal: options.goal, state };
        machine.pool()?.install(|| {
            let mut found = search.run(&watcher)?;
            let run = search.query.unsaved_run(&found.tried)?;
            let row = search.query.row(&run, &found.tried, options.seed, machine.kernel, machine.memory)?;
            let tally = &lock(&watcher.state).tally;
            found.remarks.extend(tally.remarks(options.goal, &found.tried, &row));
            let arcs = found.tried.graph.arcs().collect();
            Ok((WorstCase { row: row.with_times(), arcs, graphs_tried: tally.tried, remarks: found.remarks }, run))
        })
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl SweepObserver for Observer {
    fn progress(&mut self, progress: SweepProgress) {
        let time_left = Duration::try_from_secs_f64(progress.seconds_left).ok();
        self.tell(Event::Progress(Progress { done: progress.done, total: Some(progress.total), time_left }));
    }

    fn row(&mut self, row: Row) {
        self.tell_row(row);
    }
}

/// Passes on the results of a comparison.
struct RaceWatcher<'a> {
    observer: &'a Observer,
    pool: ThreadPool,
    finishes: Arc<Finishes>,
    /// How many there are in all.
    runs: u64,
}

impl RaceObserver for RaceWatcher<'_> {
    fn watch<T: Send>(&self, _: &Limits, work: impl FnOnce() -> T + Send) -> T {
        self.pool.install(work)
    }

    fn finished(&self, row: Row) {
        self.observer.tell_row(row);
        let done = self.finishes.runs() as u64;
        self.observer.tell(Event::Progress(Progress { done, total: Some(self.runs), time_left: None }));
    }
}

/// Counts the graphs of a search, and reports on it now and then.
struct SearchWatcher<'a> {
    observer: &'a Observer,
    goal: Goal,
    state: Mutex<SearchState>,
}

struct SearchState {
    tally: SearchTally,
    reported: Instant,
}

impl SearchWatcher<'_> {
    fn report(&self, SearchState { tally, reported }: &mut SearchState) {
        *reported = Instant::now();
        self.observer.tell(Event::Progress(Progress { done: tally.tried, total: tally.expected, time_left: None }));
    }
}

impl SearchObserver for SearchWatcher<'_> {
    fn expect(&self, more: u64) {
        let mut state = lock(&self.state);
        state.tally.expect(more);
        self.report(&mut state);
    }

    fn tried(&self, graph: Option<&SimulatedGraph>) {
        let mut state = lock(&self.state);
        state.tally.add(graph, self.goal);
        if state.reported.elapsed() >= PAUSE {
            self.report(&mut state);
        }
    }
}
