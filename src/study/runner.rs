//! Does the missing runs in parallel, the longest first, within the memory allowed.
//!
//! Each thread takes whole runs. One that finds none left goes back to the pool, where it helps
//! with the searches and tiles of the runs still going.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::machine::Machine;
use super::progress::Progress;
use super::seeds::Seeds;
use super::shard::Share;
use super::store::{Record, Store};
use super::{Point, Study};
use crate::error::{Error, Result};
use crate::radio::Limits;
use crate::row::Status;

/// A run to do: its estimated cost, its point's place in the study, and its seed. The dearest sorts first.
type Job = (Reverse<u64>, usize, u64);

struct Runner<'a> {
    study: &'a Study,
    shares: &'a [Share],
    machine: &'a Machine,
    made_by: Arc<str>,
    /// The shares of each point id; several series may have the same point.
    sharers: HashMap<&'a str, Vec<usize>>,
    state: Mutex<State<'a>>,
    changed: Condvar,
}

struct State<'a> {
    store: &'a mut Store,
    /// Each job with the memory that it is to get.
    queue: BTreeMap<Job, u64>,
    /// Runs queued or under way.
    unfinished: HashSet<(&'a str, u64)>,
    /// For each share with adaptive seeds, how many it is known to use.
    known_seeds: Vec<usize>,
    running: usize,
    memory_in_use: u64,
    progress: Progress,
    error: Option<Error>,
}

/// Runs what `store` lacks of `shares`, saving each run as it finishes.
pub(super) fn run(study: &Study, shares: &[Share], store: &mut Store, machine: &Machine, made_by: &str) -> Result<()> {
    let mut sharers: HashMap<&str, Vec<usize>> = HashMap::new();
    shares.iter().enumerate().for_each(|(share, (_, entry))| sharers.entry(&entry.id).or_default().push(share));
    let state = State {
        known_seeds: shares.iter().map(|(_, entry)| store.records.seeds_for(entry).len()).collect(),
        store,
        queue: BTreeMap::new(),
        unfinished: HashSet::new(),
        running: 0,
        memory_in_use: 0,
        progress: Progress::new(),
        error: None,
    };
    let runner = Runner {
        study,
        shares,
        machine,
        made_by: made_by.into(),
        sharers,
        state: Mutex::new(state),
        changed: Condvar::new(),
    };
    let mut state = runner.lock();
    for (share, (_, entry)) in shares.iter().enumerate() {
        let seeds = state.store.records.seeds_for(entry);
        runner.enqueue(&mut state, share, seeds);
    }
    state.progress.start(machine.threads);
    drop(state);

    machine.pool()?.broadcast(|_| runner.work());
    runner.lock().error.take().map_or(Ok(()), Err)
}

impl<'a> Runner<'a> {
    fn lock(&self) -> MutexGuard<'_, State<'a>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Queues those of the share's `seeds` that are neither done nor under way.
    fn enqueue(&self, state: &mut State<'a>, share: usize, seeds: impl IntoIterator<Item = u64>) {
        let (place, entry) = &self.shares[share];
        let point = &self.study.points[*place];
        // Half again as much as it needs to start leaves room for tiles.
        let memory = (point.estimate.memory / 2 * 3)
            .max(self.machine.memory / self.machine.threads as u64)
            .min(self.machine.memory);
        for seed in seeds {
            let is_done = state
                .store
                .records
                .get(&entry.id, seed)
                .is_some_and(|run| !run.is_worth_retrying(point, self.machine.memory));
            if !is_done && state.unfinished.insert((&entry.id, seed)) {
                state.queue.insert((Reverse(point.estimate.nanos), *place, seed), memory);
                state.progress.expect(point.estimate.nanos);
            }
        }
    }

    fn work(&self) {
        let mut state = self.lock();
        while state.error.is_none() {
            match state.queue.first_key_value().map(|(&job, &memory)| (job, memory)) {
                Some((job @ (_, place, seed), memory)) if state.memory_in_use + memory <= self.machine.memory => {
                    state.queue.remove(&job);
                    (state.running, state.memory_in_use) = (state.running + 1, state.memory_in_use + memory);
                    drop(state);
                    let record = self.execute(place, seed, memory);
                    state = self.lock();
                    (state.running, state.memory_in_use) = (state.running - 1, state.memory_in_use - memory);
                    if let Err(error) = record.and_then(|record| self.finish(&mut state, job, record)) {
                        state.error.get_or_insert(error);
                    }
                    self.changed.notify_all();
                }
                None if state.running == 0 || !self.has_adaptive_seeds() => return,
                _ => state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner),
            }
        }
    }

    fn has_adaptive_seeds(&self) -> bool {
        self.shares.iter().any(|(_, entry)| matches!(entry.seeds, Seeds::Adaptive { .. }))
    }

    fn execute(&self, place: usize, seed: u64, memory: u64) -> Result<Record> {
        let point: &Point = &self.study.points[place];
        let (started, limits) = (Instant::now(), Limits::new(point.timeout, memory));
        // Users' own code may panic. The other threads must then not wait for this run for ever.
        let result = catch_unwind(AssertUnwindSafe(|| point.run(seed, self.machine.kernel, &limits)));
        let result = result.unwrap_or_else(|_| Err(Error::Failed("the run panicked".to_owned())));
        let (row, audit) =
            result.map_err(|error| Error::Failed(format!("{} seed={seed}: {error}", point.describe())))?;
        Ok(Record {
            point: self.study.entries[place].id.clone(),
            row,
            seconds: started.elapsed().as_micros() as f64 / 1e6,
            memory_bytes: limits.peak(),
            timeout_seconds: point.timeout.map(|timeout| timeout.as_secs_f64()),
            memory_limit: memory,
            audit_failures: audit.map(|audit| audit.failures()).unwrap_or_default(),
            made_by: Arc::clone(&self.made_by),
        })
    }

    fn finish(&self, state: &mut State<'a>, job: Job, record: Record) -> Result<()> {
        let (Reverse(cost), place, seed) = job;
        if record.row.status == Status::TooLarge && record.memory_limit < self.machine.memory {
            // It outgrew its share, so it gets another try, alone.
            state.queue.insert(job, self.machine.memory);
            return Ok(());
        }
        let id = self.study.entries[place].id.as_str();
        state.store.save(record)?;
        state.unfinished.remove(&(id, seed));
        state.progress.finish_one(cost);

        for &share in &self.sharers[id] {
            let entry = &self.shares[share].1;
            let mut to_show = vec![seed];
            if let Seeds::Adaptive { max, .. } = entry.seeds {
                let wanted = state.store.records.seeds_for(entry);
                let known = std::mem::replace(&mut state.known_seeds[share], wanted.len());
                to_show.retain(|&seed| seed <= known as u64);
                to_show.extend(wanted.iter().skip(known).filter(|&&seed| !state.unfinished.contains(&(id, seed))));
                // While the point is open, spare threads try the seeds that may come next.
                let last = wanted.len() as u64;
                let is_open = state.store.records.get(id, last).is_none() && last > known as u64;
                let ahead =
                    if is_open { (self.machine.threads - 1).saturating_sub(state.queue.len()) as u64 } else { 0 };
                self.enqueue(state, share, known as u64 + 1..=max.min(last + ahead));
            } else if !entry.seeds.contains(seed) {
                continue;
            }
            let rows: Vec<_> =
                to_show.iter().filter_map(|&seed| Some(entry.row(state.store.records.get(id, seed)?))).collect();
            rows.iter().try_for_each(|row| state.store.show(row))?;
        }
        Ok(())
    }
}
