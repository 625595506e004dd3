//! The runs of a race that have ended, and the order of their protocols.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::base::numbers::Spread;
use crate::engine::audit::Audit;
use crate::study::row::{Row, Status};

/// A run's row, and its audit if one was asked for.
type Finish = (Row, Option<Audit>);

/// For each protocol of a race, its runs so far in the order of their seeds.
pub(crate) struct Finishes(Mutex<Vec<Vec<Finish>>>);

/// The runs of one protocol. There is at least one.
pub(crate) struct ProtocolRuns(pub Vec<Finish>);

/// Whether a run is on a real radio. That has a single channel, so it is judged by its steps.
pub(crate) fn goes_by_steps(row: &Row) -> bool {
    row.is_lossy || row.counts_energy
}

impl Finishes {
    pub(super) fn new(protocols: usize) -> Self {
        Self(Mutex::new(vec![Vec::new(); protocols]))
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Vec<Finish>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn record(&self, place: usize, row: Row, audit: Option<Audit>) {
        self.lock()[place].push((row, audit));
    }

    pub(super) fn last(&self, place: usize) -> Option<Finish> {
        self.lock()[place].last().cloned()
    }

    pub fn runs(&self) -> usize {
        self.lock().iter().map(Vec::len).sum()
    }

    /// The protocols that have a run, by their median time. One with a run that did not finish comes after all that
    /// have none, and the yardstick comes last. Those that tie keep their order.
    pub fn ranked(&self) -> Vec<ProtocolRuns> {
        let mut ranked: Vec<_> =
            self.lock().iter().filter(|runs| !runs.is_empty()).cloned().map(ProtocolRuns).collect();
        ranked.sort_by_cached_key(|runs| {
            // The bits of floats that are not negative sort as the floats do.
            let times = [Row::time, Row::time_in_steps].map(|time| runs.spread(time).map(|it| it.median.to_bits()));
            let first = runs.first();
            (first.knows_graph, runs.status(), runs.unfinished(), times[usize::from(goes_by_steps(first))], times)
        });
        ranked
    }
}

impl ProtocolRuns {
    pub fn rows(&self) -> impl Iterator<Item = &Row> + Clone {
        self.0.iter().map(|(row, _)| row)
    }

    pub fn first(&self) -> &Row {
        &self.0[0].0
    }

    /// Of the runs that have a value in `column`.
    pub fn spread(&self, column: fn(&Row) -> Option<u64>) -> Option<Spread> {
        Spread::of(self.rows().filter_map(column).map(|value| value as f64))
    }

    /// `Ok` only if every run finished.
    pub fn status(&self) -> Status {
        self.rows().map(|row| row.status).max().unwrap_or(Status::Ok)
    }

    pub fn unfinished(&self) -> usize {
        self.rows().filter(|row| row.status != Status::Ok).count()
    }

    /// The protocol's name for a message about `row`, with its seed if there are several.
    pub fn name_for(&self, row: &Row) -> String {
        if self.0.len() == 1 { row.protocol.clone() } else { format!("{} with seed {}", row.protocol, row.seed) }
    }
}
