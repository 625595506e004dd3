//! Does the missing runs in parallel, in the order of the [`Agenda`], within the memory allowed.
//!
//! Each thread takes whole runs. One that finds none left, or has to wait, joins the [`RunPool`] of a run
//! that is still going.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::{Duration, Instant};

use super::agenda::{Agenda, Job};
use super::forecast::Forecast;
use super::threads::{RunPool, Vacancies};
use super::{SweepObserver, SweepProgress};
use crate::base::bits::Kernel;
use crate::base::caller::{self, Caller};
use crate::base::error::{Error, Result};
use crate::engine::Limits;
use crate::study::Study;
use crate::study::machine::Machine;
use crate::study::point::Point;
use crate::study::row::{Row, Status};
use crate::study::seeds::{Sample, Seeds};
use crate::study::store::{Record, Share, Store};

/// How long a waiting thread rests when there is nothing to help with.
const REST: Duration = Duration::from_millis(1);
/// The least time between two looks at the progress.
const TICK: Duration = Duration::from_millis(250);

struct Runner<'a> {
    study: &'a Study,
    shares: &'a [Share],
    machine: &'a Machine,
    made_by: Arc<str>,
    /// The shares of each point id; several series may have the same point.
    sharers: HashMap<&'a str, Vec<usize>>,
    state: Mutex<State<'a>>,
}

struct State<'a> {
    store: &'a mut Store,
    agenda: Agenda,
    /// Runs queued or under way.
    unfinished: HashSet<(&'a str, u64)>,
    /// For each share with adaptive seeds, how many it is known to use, and their times so far.
    known_seeds: Vec<(u64, Sample)>,
    /// For each point that ignores its seed and has a run on the agenda, the runs that wait for that one's row.
    repeats: HashMap<&'a str, Vec<Job>>,
    /// The runs under way, each with the room that its pool has for helpers.
    pools: Vec<(Job, Vacancies)>,
    /// Rows that are stored, and that the observer has not had yet.
    new_rows: Vec<Row>,
    error: Option<Error>,
}

/// Runs what `store` lacks of `shares`, saving each run as it finishes.
pub(super) fn run(
    study: &Study,
    shares: &[Share],
    store: &mut Store,
    machine: &Machine,
    made_by: &str,
    observer: &mut dyn SweepObserver,
) -> Result<()> {
    let mut sharers: HashMap<&str, Vec<usize>> = HashMap::new();
    shares.iter().enumerate().for_each(|(share, (_, entry))| sharers.entry(&entry.id).or_default().push(share));
    let state = State {
        known_seeds: shares
            .iter()
            .map(|(_, entry)| (store.records.seeds_for(entry).len() as u64, Sample::default()))
            .collect(),
        agenda: Agenda::new(Forecast::of(study, &store.records), study.points.len()),
        store,
        unfinished: HashSet::new(),
        repeats: HashMap::new(),
        pools: Vec::new(),
        new_rows: Vec::new(),
        error: None,
    };
    let runner = Runner { study, shares, machine, made_by: made_by.into(), sharers, state: Mutex::new(state) };
    let mut state = runner.lock();
    for (share, (_, entry)) in shares.iter().enumerate() {
        let seeds = state.store.records.seeds_for(entry);
        runner.enqueue(&mut state, share, seeds);
    }
    drop(state);

    let is_open_ended = shares.iter().any(|(_, entry)| matches!(entry.seeds, Seeds::Adaptive { .. }));
    let caller = Caller::current();
    std::thread::scope(|scope| {
        // Nothing is sent. The channel closes when the last thread ends.
        let (busy, all_ended) = mpsc::channel::<()>();
        for busy in std::iter::repeat_n(busy, machine.threads) {
            let work = || {
                let _busy = busy;
                caller.run_thread(|| runner.work());
            };
            if let Err(cause) = std::thread::Builder::new().spawn_scoped(scope, work) {
                let error = Error::Failed(format!("cannot start {} threads: {cause}", machine.threads));
                runner.lock().error.get_or_insert(error);
            }
        }
        let mut pause = TICK;
        let mut has_ended = false;
        while !has_ended {
            has_ended = all_ended.recv_timeout(pause) != Err(mpsc::RecvTimeoutError::Timeout);
            let mut state = runner.lock();
            let started = Instant::now();
            let (seconds_so_far, seconds_left) = state.agenda.seconds(machine.threads);
            // The forecast for a very large study must not keep the threads from their work.
            pause = TICK.max(50 * started.elapsed());
            let Agenda { done, total, .. } = state.agenda;
            let rows = std::mem::take(&mut state.new_rows);
            drop(state);
            rows.into_iter().for_each(|row| observer.row(row));
            observer.progress(SweepProgress { done, total, is_open_ended, seconds_so_far, seconds_left });
        }
    });
    runner.lock().error.take().map_or(Ok(()), Err)
}

impl<'a> Runner<'a> {
    fn lock(&self) -> MutexGuard<'_, State<'a>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Queues those of the share's `seeds` that are neither done nor under way.
    fn enqueue(&self, state: &mut State<'a>, share: usize, seeds: impl IntoIterator<Item = u64>) {
        let id = self.shares[share].1.id.as_str();
        for seed in seeds {
            // Of the series that share a run, the most patient one sets its timeout.
            let askers = self.sharers[id].iter().map(|&share| &self.shares[share]);
            let places = askers.filter(|(_, entry)| entry.seeds.contains(seed)).map(|&(place, _)| place);
            let patience = |&place: &usize| self.study.points[place].timeout.unwrap_or(Duration::MAX);
            let rows = places.clone().count().max(1) as u64;
            let place = places.max_by_key(patience).unwrap_or(self.shares[share].0);
            let point = &self.study.points[place];
            let earlier = state.store.records.get(id, seed);
            if earlier.is_none_or(|run| run.is_worth_retrying(point, self.machine.memory))
                && state.unfinished.insert((id, seed))
            {
                self.schedule(state, Job { place, seed, memory: self.allowance(point, earlier), rows });
            }
        }
    }

    fn schedule(&self, state: &mut State<'a>, job: Job) {
        let id = self.study.entries[job.place].id.as_str();
        if let Some(waiting) = state.repeats.get_mut(id) {
            return waiting.push(job);
        } else if self.study.entries[job.place].ignores_seed {
            state.repeats.insert(id, Vec::new());
        }
        state.agenda.add(job);
    }

    /// The record of `job`, if the run of another seed gives it.
    fn repeated(&self, state: &State<'a>, job: Job) -> Option<Record> {
        let entry = Some(&self.study.entries[job.place]).filter(|entry| entry.ignores_seed)?;
        let point = &self.study.points[job.place];
        let mut earlier = state.store.records.of(entry);
        earlier.find(|run| !run.is_worth_retrying(point, self.machine.memory)).map(|run| run.for_seed(job.seed))
    }

    /// A thread's part of the memory, or more: room for tiles, and twice what an `earlier` try outgrew.
    fn allowance(&self, point: &Point, earlier: Option<&Record>) -> u64 {
        let outgrown = earlier.filter(|run| run.row.status == Status::TooLarge).map_or(0, |run| run.memory_limit);
        let needed = (point.estimate.memory / 2).saturating_mul(3).max(outgrown.saturating_mul(2));
        needed.max(self.machine.memory / self.machine.threads as u64).min(self.machine.memory)
    }

    fn work(&self) {
        let mut state = self.lock();
        while state.error.is_none() {
            let memory = self.machine.memory - state.agenda.memory_in_use();
            if let Some(job) = state.agenda.start(memory) {
                let repeated = self.repeated(&state, job);
                drop(state);
                let record = repeated.map_or_else(|| self.execute(job), Ok);
                state = self.lock();
                // A run that was cancelled looks like one whose time was up, and must not be stored as that.
                if let Err(error) =
                    caller::check_cancelled().and(record).and_then(|record| self.finish(&mut state, job, record))
                {
                    state.error.get_or_insert(error);
                }
            } else if state.agenda.queued() == 0 && state.agenda.is_idle() {
                return;
            } else {
                let to_help = self.run_to_help(&state);
                drop(state);
                match to_help {
                    Some(vacancies) => vacancies.help(),
                    None => std::thread::sleep(REST),
                }
                state = self.lock();
            }
        }
    }

    /// The run with the fewest helpers. A helper stays to the end, so runs that may then call for more seeds come first.
    fn run_to_help(&self, state: &State<'a>) -> Option<Vacancies> {
        let is_adaptive = |job: &Job| matches!(self.study.entries[job.place].seeds, Seeds::Adaptive { .. });
        let any_is_adaptive = state.agenda.running().any(is_adaptive);
        let wanted = state.pools.iter().filter(|(job, _)| is_adaptive(job) == any_is_adaptive).map(|(_, pool)| pool);
        wanted.filter(|pool| pool.count() > 0).max_by_key(|pool| pool.count()).cloned()
    }

    fn execute(&self, job: Job) -> Result<Record> {
        let point = self.study.points[job.place].clone();
        let kernel = self.machine.kernel;
        let id = self.study.entries[job.place].id.clone();
        let made_by = Arc::clone(&self.made_by);
        let pool = RunPool::new(self.machine.threads, move || record_of(&point, job, kernel, id, made_by))?;
        self.lock().pools.push((job, pool.vacancies()));
        let record = pool.run();
        self.lock().pools.retain(|(other, _)| *other != job);
        record
    }

    fn finish(&self, state: &mut State<'a>, job: Job, record: Record) -> Result<()> {
        if record.row.status == Status::TooLarge && record.memory_limit < self.machine.memory {
            // It outgrew its share, so it gets another try, alone.
            state.agenda.finish(job, None);
            state.agenda.add(Job { memory: self.machine.memory, ..job });
            return Ok(());
        }
        state.agenda.finish(job, record.same_as_seed.is_none().then_some(record.seconds));
        self.keep(state, job, record)?;

        let id = self.study.entries[job.place].id.as_str();
        let mut more_patient = Vec::new();
        while let Some(job) = state.repeats.get_mut(id).and_then(Vec::pop) {
            match self.repeated(state, job) {
                Some(record) => self.keep(state, job, record)?,
                None => more_patient.push(job),
            }
        }
        state.repeats.remove(id);
        more_patient.into_iter().for_each(|job| self.schedule(state, job));
        Ok(())
    }

    /// Saves a run, shows its rows, and queues the seeds that it calls for.
    fn keep(&self, state: &mut State<'a>, Job { place, seed, .. }: Job, record: Record) -> Result<()> {
        let id = self.study.entries[place].id.as_str();
        state.store.save(record)?;
        state.unfinished.remove(&(id, seed));

        for &share in &self.sharers[id] {
            let entry = &self.shares[share].1;
            let mut to_show = vec![seed];
            if let Seeds::Adaptive { max, .. } = entry.seeds {
                let (known, sample) = &mut state.known_seeds[share];
                let last = entry.seeds.count_wanted(sample, |seed| state.store.records.time(id, seed));
                let known = std::mem::replace(known, last);
                // While the point is open, spare threads try the seeds that may come next.
                let is_open = state.store.records.get(id, last).is_none() && last > known;
                let ahead =
                    if is_open { (self.machine.threads - 1).saturating_sub(state.agenda.queued()) as u64 } else { 0 };
                self.enqueue(state, share, known + 1..=max.min(last + ahead));
                to_show.retain(|&seed| seed <= known);
                to_show.extend((known + 1..=last).filter(|&seed| !state.unfinished.contains(&(id, seed))));
            } else if !entry.seeds.contains(seed) {
                continue;
            }
            let rows: Vec<_> =
                to_show.iter().filter_map(|&seed| Some(entry.row(state.store.records.get(id, seed)?))).collect();
            rows.iter().try_for_each(|row| state.store.show(row))?;
            state.new_rows.extend(rows);
        }
        Ok(())
    }
}

/// Does the run. `id` is that of its point.
fn record_of(point: &Point, job: Job, kernel: Kernel, id: String, made_by: Arc<str>) -> Record {
    let Job { seed, memory, .. } = job;
    let started = Instant::now();
    let limits = Limits::new(point.timeout, memory);
    let ((row, audit), error) = match point.run(seed, kernel, &limits) {
        Ok(result) => (result, None),
        Err(error) => ((Row { seed, status: Status::Error, ..point.blank_row() }, None), Some(error.to_string())),
    };
    Record {
        point: id,
        row,
        seconds: started.elapsed().as_micros() as f64 / 1e6,
        memory_bytes: limits.peak(),
        timeout_seconds: point.timeout.map(|timeout| timeout.as_secs_f64()),
        memory_limit: memory,
        audit_failures: audit.map(|audit| audit.failures()).unwrap_or_default(),
        error,
        made_by,
        same_as_seed: None,
    }
}
