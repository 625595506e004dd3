//! The times that a run reports, read off its timeline without following every rumor.
//!
//! The gossip time is the diameter of the temporal graph. As in the bounding-diameters method of Takes and Kosters
//! (2011), a few searches bound most eccentricities, and only the rest are found exactly.
//!
//! | File | Finds |
//! |---|---|
//! | [`gossip`](mod@gossip), [`proof`] | A slow rumor, and that no other takes longer |
//! | [`quasi`] | The quasi-gossip time |
//! | [`burst`] | Both, for a short run, on a list of its deliveries |
//! | [`tasks`] | The times of broadcasting and gathering, in a few searches |
//! | [`every_rumor`] | All times, by following every rumor, where the logs grow too long to keep |
//! | [`energy`](mod@energy) | The transmissions until the task is done |

mod burst;
mod cover;
mod energy;
mod every_rumor;
mod gossip;
mod heuristics;
mod proof;
mod quasi;
mod tasks;
#[cfg(test)]
mod tests;

pub(crate) use burst::simulate_burst;
pub(super) use energy::energy;
pub(super) use every_rumor::follow_every_rumor;
pub(super) use gossip::gossip;
pub(crate) use proof::late_rumors;
pub(super) use quasi::{TimelineJourneys, quasi_rounds};
pub(super) use tasks::{broadcast, gather};
