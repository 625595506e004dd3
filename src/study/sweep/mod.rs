//! A study against an output: what is there, what is missing, and doing that.

mod agenda;
pub(crate) mod footprint;
mod forecast;
mod runner;
mod threads;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

pub(crate) use forecast::Forecast;

use super::Study;
use super::machine::{self, Machine};
use super::row::{Row, Status};
use super::seeds::{Seeds, comment_on_coverage};
use super::shard::{self, Shard};
use super::store::{Meta, Record, Records, Share, Store, journal};
use crate::base::caller;
use crate::base::error::{Error, Result};
use crate::base::text::counted;

/// Is told how a sweep goes, on the thread that called it.
pub(crate) trait SweepObserver {
    /// A few times a second.
    fn progress(&mut self, progress: SweepProgress);

    /// Each row that the sweep adds, once it is stored.
    fn row(&mut self, _row: Row) {}
}

/// How far a sweep has come.
pub(crate) struct SweepProgress {
    pub done: u64,
    pub total: u64,
    /// Whether runs that finish can call for more than the `total`.
    pub is_open_ended: bool,
    pub seconds_so_far: f64,
    /// A forecast.
    pub seconds_left: f64,
}

/// Where some of a study's runs stand.
#[derive(Default)]
pub(crate) struct Tally {
    /// In the order of the CSV.
    pub rows: Vec<Row>,
    /// For each of the `rows`, its point's place in the study.
    pub places: Vec<usize>,
    /// Rows that hit a limit which has since been raised.
    pub to_be_retried: Vec<Row>,
    /// Each run still to do: its point's place in the study, and its seed.
    pub missing: Vec<(usize, u64)>,
    /// What went wrong in the finished runs, one line for each.
    pub failures: Vec<String>,
    /// How many of the `rows` were audited to their end.
    pub audited: usize,
    /// Those of the `failures` that an audit found.
    pub audit_failures: Vec<String>,
    /// The points whose adaptive seeds reached `max` before their precision, one line for each.
    imprecise: Vec<String>,
    /// The least `min` of any adaptive seeds.
    least_min: Option<u64>,
}

impl Tally {
    /// `retry` says whether a finished run of the point at some place should be done again.
    pub fn new(shares: &[Share], records: &Records, retry: impl Fn(usize, &Record) -> bool) -> Self {
        let mut tally = Self::default();
        for (place, entry) in shares {
            if let Seeds::Adaptive { min, .. } = entry.seeds {
                tally.least_min = Some(tally.least_min.unwrap_or(min).min(min));
                let missed = entry.seeds.missed_precision(|seed| records.time(&entry.id, seed));
                tally.imprecise.extend(missed.map(|missed| format!("{}: {missed}", entry.point)));
            }
            for seed in records.seeds_for(entry) {
                let record = records.get(&entry.id, seed);
                let Some(record) = record.filter(|record| !retry(*place, record)) else {
                    tally.to_be_retried.extend(record.map(|record| entry.row(record)));
                    tally.missing.push((*place, seed));
                    continue;
                };
                let status = record.row.has_failed().then(|| record.row.status.to_string());
                let status = record.error.clone().or(status);
                let line = |cause: &String| format!("{} seed={seed}: {cause}", entry.point);
                tally.failures.extend(status.iter().chain(&record.audit_failures).map(line));
                tally.audit_failures.extend(record.audit_failures.iter().map(line));
                tally.audited += usize::from(entry.is_audited && record.row.status == Status::Ok);
                tally.rows.push(entry.row(record));
                tally.places.push(*place);
            }
        }
        tally
    }

    /// With a retry for each run whose limit of time or `memory` is now higher.
    pub fn of_study(study: &Study, shares: &[Share], records: &Records, memory: u64) -> Self {
        Self::new(shares, records, |place, record| record.is_worth_retrying(&study.points[place], memory))
    }

    /// The rows of each point that has any.
    pub fn points(&self) -> impl Iterator<Item = &[Row]> {
        let mut rest = &self.rows[..];
        self.places.chunk_by(|a, b| a == b).filter_map(move |same| rest.split_off(..same.len()))
    }

    /// How many of the missing runs another seed's run will give.
    fn repeats(&self, study: &Study) -> usize {
        let mut simulated: HashSet<usize> = self.places.iter().copied().collect();
        self.missing.iter().filter(|&&(place, _)| study.entries[place].ignores_seed && !simulated.insert(place)).count()
    }

    /// Tells the caller what must be said of its adaptive seeds.
    pub fn comment_on_seeds(&self) {
        self.least_min.into_iter().for_each(comment_on_coverage);
        if !self.imprecise.is_empty() {
            let points = counted(self.imprecise.len(), "point");
            caller::warn(format_args!("{points} missed the precision; raise max:{}", first_few(&self.imprecise)));
        }
    }

    /// An error if any run or audit failed.
    pub fn verdict(&self) -> Result<()> {
        if self.failures.is_empty() {
            return Ok(());
        }
        Err(Error::Failed(format!(
            "{}; all rows are saved:{}",
            counted(self.failures.len(), "failure"),
            first_few(&self.failures)
        )))
    }
}

/// Up to ten of `lines`, each on an indented line of its own.
pub(crate) fn first_few(lines: &[String]) -> String {
    let more = lines.len().checked_sub(10).filter(|&more| more > 0).map(|more| format!("and {more} more"));
    lines.iter().take(10).chain(&more).map(|line| format!("\n  {line}")).collect()
}

/// The runs of `shard`, or of the whole study.
pub(crate) fn shares(study: &Study, shard: Option<Shard>) -> Vec<Share> {
    shard.map_or_else(|| shard::whole(study), |shard| shard::split(study, shard.count).swap_remove(shard.index))
}

/// Refuses the largest run still to do if it can never fit. One that a larger machine has done is no obstacle.
pub(crate) fn check_memory(study: &Study, shares: &[Share], records: &Records, memory: u64) -> Result<()> {
    let too_large = shares.iter().filter(|share| {
        study.points[share.0].estimate.memory > memory
            && !Tally::of_study(study, std::slice::from_ref(share), records, memory).missing.is_empty()
    });
    match too_large.max_by_key(|(place, _)| study.points[*place].estimate.memory) {
        Some((place, entry)) => {
            study.points[*place].estimate.check_fits(memory).map_err(|error| error.at(&entry.point))
        }
        None => Ok(()),
    }
}

/// The outputs whose runs a sweep to `csv` starts from.
fn earlier_outputs(csv: &Path, shard: Option<Shard>) -> Vec<PathBuf> {
    [vec![csv.to_owned()], shard.map(|shard| shard.relatives(csv)).unwrap_or_default()].concat()
}

/// The runs that a sweep to `csv` would start from. It writes nothing.
pub(crate) fn earlier_runs(csv: &Path, shard: Option<Shard>, fresh: bool) -> Result<Records> {
    if fresh { Ok(Records::default()) } else { journal::read_all(&earlier_outputs(csv, shard)) }
}

/// What a sweep of `shares` to `csv` leaves of `memory` for its runs.
pub(crate) fn memory_for_runs(
    study: &Study,
    shares: &[Share],
    csv: &Path,
    shard: Option<Shard>,
    memory: u64,
) -> Result<u64> {
    footprint::left_for_runs(study, shares, &earlier_outputs(csv, shard), memory)
}

/// [`shares`] and [`memory_for_runs`], once [`check_memory`] allows a sweep to `csv`.
/// It reads earlier runs only if it must, and writes nothing.
pub(crate) fn checked_shares(
    study: &Study,
    csv: &Path,
    shard: Option<Shard>,
    fresh: bool,
    memory: u64,
) -> Result<(Vec<Share>, u64)> {
    let shares = shares(study, shard);
    let memory = memory_for_runs(study, &shares, csv, shard, memory)?;
    check_memory(study, &shares, &Records::default(), memory)
        .or_else(|_| check_memory(study, &shares, &earlier_runs(csv, shard, fresh)?, memory))?;
    Ok((shares, memory))
}

/// Brings the output `csv` up to date with `study`, and returns what it then holds.
pub(crate) fn sweep(
    study: &Study,
    csv: &Path,
    shard: Option<Shard>,
    fresh: bool,
    machine: &Machine,
    observer: &mut dyn SweepObserver,
) -> Result<Tally> {
    // Opening the store writes to it, so a refusal must come first.
    let (shares, memory) = checked_shares(study, csv, shard, fresh, machine.memory)?;
    let mut meta = Meta::new(&study.text, &study.entries, machine);
    let machine = &Machine { memory, ..*machine };
    meta.shard = shard.map(|shard| shard.to_string());
    let mut store = Store::open(csv, fresh)?;
    if let Some(shard) = shard
        && !fresh
    {
        store.adopt(&journal::read_all(&shard.relatives(csv))?, &shares).map_err(Error::before_any_run)?;
    }

    let before = Tally::of_study(study, &shares, &store.records, machine.memory);
    store.rewrite(&before.rows, &before.to_be_retried, &meta).map_err(Error::before_any_run)?;
    let done = before.rows.len();
    let missing = before.missing.len();
    if missing == 0 {
        caller::note(format_args!("{}: {} done, 0 to run", csv.display(), counted(done, "run")));
        return Ok(before);
    }
    let repeats = before.repeats(study);
    drop(before);
    let threads = counted(machine.threads, "thread");
    caller::note(format_args!("{}: {} done, {missing} to run on {threads}", csv.display(), counted(done, "run")));
    if repeats > 0 {
        caller::note(format_args!("{repeats} of them will be copied, since no seed changes their run"));
    }

    runner::run(study, &shares, &mut store, machine, &meta.made_by(), observer).map_err(can_be_resumed)?;
    let after = Tally::new(&shares, &store.records, |_, _| false);
    meta.peak_resident_bytes = machine::peak_resident_bytes();
    store.rewrite(&after.rows, &[], &meta).map_err(can_be_resumed)?;
    Ok(after)
}

fn can_be_resumed(error: Error) -> Error {
    if error == Error::Interrupted {
        return error;
    }
    Error::Failed(format!("{error}\nThe runs saved so far are kept, and the same command goes on from them."))
}
