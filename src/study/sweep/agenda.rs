//! The runs that a sweep has still to do: in which order, and how long they will take.
//!
//! One run of each cheap point goes first, the cheapest first, so that the [`Forecast`] is soon
//! right. Then comes one run of every other point, and then the rest. Among these the longest go
//! first, so that no thread is left with a long one at the end.

use std::collections::BTreeMap;
use std::time::Instant;

use super::forecast::Forecast;

/// One run to do.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Job {
    /// Its point's place in the study.
    pub place: usize,
    pub seed: u64,
    /// The memory that it is to get.
    pub memory: u64,
    /// How many series have a row for it. It counts as so many runs, as it does in the CSV.
    pub rows: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Turn {
    Scout,
    First,
    Repeat,
}

pub(super) struct Agenda {
    forecast: Forecast,
    queue: BTreeMap<(Turn, i64, usize, u64), Job>,
    /// The turn for which the queue was last sorted.
    turn: Turn,
    /// By place: the jobs in the queue, and whether it has had any.
    waiting: Vec<(u64, bool)>,
    running: Vec<(Job, Instant)>,
    started: Instant,
    /// The seconds that the finished runs took.
    worked: f64,
    /// Rows: finished, and in all.
    pub done: u64,
    pub total: u64,
}

impl Agenda {
    /// For a study of so many `points`.
    pub fn new(forecast: Forecast, points: usize) -> Self {
        let queue = BTreeMap::new();
        let waiting = vec![(0, false); points];
        let running = Vec::new();
        Self {
            forecast,
            queue,
            turn: Turn::Scout,
            waiting,
            running,
            started: Instant::now(),
            worked: 0.0,
            done: 0,
            total: 0,
        }
    }

    pub fn queued(&self) -> usize {
        self.queue.len()
    }

    pub fn is_idle(&self) -> bool {
        self.running.is_empty()
    }

    pub fn running(&self) -> impl Iterator<Item = &Job> {
        self.running.iter().map(|(job, _)| job)
    }

    pub fn memory_in_use(&self) -> u64 {
        self.running.iter().map(|(job, _)| job.memory).sum()
    }

    pub fn add(&mut self, job: Job) {
        let (waiting, has_had_any) = &mut self.waiting[job.place];
        let turn = match std::mem::replace(has_had_any, true) || self.forecast.is_timed(job.place) {
            true => Turn::Repeat,
            false if self.forecast.is_scout(job.place) => Turn::Scout,
            false => Turn::First,
        };
        *waiting += 1;
        self.total += job.rows;
        self.insert(turn, job);
    }

    fn insert(&mut self, turn: Turn, job: Job) {
        let micros = (self.forecast.seconds(job.place) * 1e6) as i64;
        self.queue.insert((turn, if turn == Turn::Scout { micros } else { -micros }, job.place, job.seed), job);
    }

    /// Starts the next job, if it needs at most `memory`.
    pub fn start(&mut self, memory: u64) -> Option<Job> {
        let &(turn, ..) = self.queue.keys().next()?;
        if std::mem::replace(&mut self.turn, turn) < turn {
            std::mem::take(&mut self.queue).into_iter().for_each(|((turn, ..), job)| self.insert(turn, job));
        }
        let job = self.queue.first_entry().filter(|next| next.get().memory <= memory)?.remove();
        self.waiting[job.place].0 -= 1;
        self.running.push((job, Instant::now()));
        Some(job)
    }

    /// Takes a started `job` off the agenda. It took so many `seconds`, if it came to an end that counts.
    pub fn finish(&mut self, job: Job, seconds: Option<f64>) {
        self.running.retain(|(other, _)| *other != job);
        match seconds {
            Some(seconds) => {
                self.forecast.add(job.place, seconds);
                self.done += job.rows;
                self.worked += seconds;
            }
            None => self.total -= job.rows,
        }
    }

    /// The seconds so far, and those that so many `threads` are expected to need from now on.
    pub fn seconds(&self, threads: usize) -> (f64, f64) {
        let mut worked = self.worked;
        let mut left = 0.0;
        let mut longest = 0f64;
        let mut overruns = BTreeMap::new();
        for (job, started) in &self.running {
            let so_far = started.elapsed().as_secs_f64();
            // A run that is overdue tends to be so by a factor, and so will the other runs of its point.
            let whole = self.forecast.seconds(job.place).max(so_far * 1.4);
            let of_point = overruns.entry(job.place).or_insert(0f64);
            *of_point = of_point.max(if self.forecast.is_timed(job.place) { 0.0 } else { whole });
            worked += so_far;
            left = left + whole - so_far;
            longest = longest.max(whole - so_far);
        }
        for (place, &(waiting, _)) in self.waiting.iter().enumerate().filter(|(_, (waiting, _))| *waiting > 0) {
            let each = self.forecast.seconds(place).max(overruns.get(&place).copied().unwrap_or(0.0));
            left += each * waiting as f64;
            longest = longest.max(each);
        }
        // Threads also save rows and wait for memory, and idle ones are of some help to the last runs.
        let elapsed = self.started.elapsed().as_secs_f64();
        let threads = threads as f64;
        let busy_threads = if worked > 0.0 { (worked / elapsed).min(threads) } else { threads };
        (elapsed, (left / busy_threads).max(longest / threads.sqrt().min(2.0)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::study::sweep::forecast::Outline;

    #[test]
    fn scouts_go_first_and_what_they_find_orders_the_rest() {
        // Places 0, 1 and 2 are one curve, and 3, 4 and 5 another, which turns out to be dearer.
        let outline = |place: i32| {
            let n = 4f64.powi(place % 3);
            Outline { curve: (place / 3).to_string(), size: [n.ln(), 0.0], estimate: n, timeout: f64::INFINITY }
        };
        let mut agenda = Agenda::new(Forecast::new((0..6).map(outline)), 6);
        (0..6).for_each(|place| (1..=2).for_each(|seed| agenda.add(Job { place, seed, memory: 1, rows: 2 })));
        assert_eq!((agenda.start(0), agenda.total), (None, 24));
        let mut order = Vec::new();
        while let Some(job) = agenda.start(1) {
            agenda.finish(job, Some(4f64.powi(job.place as i32 % 3) * if job.place < 3 { 1.0 } else { 5.0 }));
            order.push(job.place);
        }
        assert_eq!(order, [0, 3, 1, 4, 5, 2, 5, 4, 2, 3, 1, 0]);
        assert_eq!((agenda.done, agenda.seconds(1).1), (24, 0.0));
    }
}
