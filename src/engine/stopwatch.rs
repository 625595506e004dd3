//! Where a run's time goes, and how far it has come. Another thread may read it while the run goes on.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// What a run is busy with.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stage {
    /// Everything outside the engines.
    Graph,
    Reference,
    Decisions,
    Gossip,
    Quasi,
    Audit,
}

impl Stage {
    pub const ALL: [Self; 6] = [Self::Graph, Self::Reference, Self::Decisions, Self::Gossip, Self::Quasi, Self::Audit];

    pub fn describe(self) -> &'static str {
        match self {
            Self::Graph => "building the graph and the plan",
            Self::Reference => "playing round by round",
            Self::Decisions => "taking the protocol's decisions",
            Self::Gossip => "finding gossip_rounds",
            Self::Quasi => "finding quasi_rounds",
            Self::Audit => "auditing",
        }
    }
}

/// The fast engine's two kinds of work: following one message, and a tile of many.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Work {
    Search,
    Tile,
}

/// What one stage has taken, not counting the stages that it called.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct StageCost {
    pub time: Duration,
    pub searches: u64,
    pub tiles: u64,
}

/// What a run is busy with, and what each stage has taken so far.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Timings {
    pub stage: Stage,
    /// How many rounds the run is known to last.
    pub rounds: u64,
    spent: [StageCost; Stage::ALL.len()],
    at: Instant,
}

impl Timings {
    pub fn spent(&self, stage: Stage) -> StageCost {
        self.spent[stage as usize]
    }

    fn switch(&mut self, stage: Stage) -> Stage {
        let now = Instant::now();
        self.spent[self.stage as usize].time += now - std::mem::replace(&mut self.at, now);
        std::mem::replace(&mut self.stage, stage)
    }
}

/// Keeps a run's [`Timings`]. It starts when it is made.
#[derive(Debug)]
pub(crate) struct Stopwatch(Mutex<Timings>);

impl Default for Stopwatch {
    fn default() -> Self {
        Self(Mutex::new(Timings { stage: Stage::Graph, rounds: 0, spent: Default::default(), at: Instant::now() }))
    }
}

impl Stopwatch {
    fn lock(&self) -> MutexGuard<'_, Timings> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The run is in `stage` until the result is dropped.
    #[must_use]
    pub fn enter(&self, stage: Stage) -> Entered<'_> {
        Entered { stopwatch: self, before: self.lock().switch(stage) }
    }

    pub fn count(&self, work: Work) {
        let reading = &mut *self.lock();
        let spent = &mut reading.spent[reading.stage as usize];
        *(if let Work::Search = work { &mut spent.searches } else { &mut spent.tiles }) += 1;
    }

    pub fn reach(&self, rounds: u64) {
        self.lock().rounds = rounds;
    }

    pub fn read(&self) -> Timings {
        let mut reading = *self.lock();
        reading.switch(reading.stage);
        reading
    }
}

/// Ends a stage when it is dropped.
pub(crate) struct Entered<'a> {
    stopwatch: &'a Stopwatch,
    before: Stage,
}

impl Drop for Entered<'_> {
    fn drop(&mut self) {
        self.stopwatch.lock().switch(self.before);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_counts_for_the_innermost_stage_alone() {
        let stopwatch = Stopwatch::default();
        let gossip = stopwatch.enter(Stage::Gossip);
        let decisions = stopwatch.enter(Stage::Decisions);
        stopwatch.count(Work::Tile);
        drop(decisions);
        stopwatch.count(Work::Search);
        drop(gossip);
        let reading = stopwatch.read();
        let work = |stage| (reading.spent(stage).searches, reading.spent(stage).tiles);
        assert_eq!([Stage::Graph, Stage::Gossip, Stage::Decisions].map(work), [(0, 0), (1, 0), (0, 1)]);
        assert_eq!((reading.stage, reading.spent(Stage::Audit).time), (Stage::Graph, Duration::ZERO));
    }
}
