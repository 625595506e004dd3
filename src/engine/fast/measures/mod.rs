//! The times that a run reports, read off its timeline without following every rumor.
//!
//! [`gossip`] finds the diameter in time, and [`proof`] shows that no rumor takes longer. [`quasi`]
//! finds the quasi-gossip time. A run that is over in a [`burst`] takes a short cut to both.
//! The other [`tasks`] need only a few searches. Only where the logs grow too long to keep is [`every_rumor`] followed.

mod burst;
mod cover;
mod every_rumor;
mod gossip;
mod heuristics;
mod proof;
mod quasi;
mod tasks;
#[cfg(test)]
mod tests;

pub(crate) use burst::simulate_burst;
pub(super) use every_rumor::follow_every_rumor;
pub(super) use gossip::gossip;
pub(crate) use proof::late_rumors;
pub(super) use quasi::{TimelineJourneys, quasi_rounds};
pub(super) use tasks::{broadcast, gather};
