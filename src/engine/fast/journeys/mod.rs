//! Where does a message get to, and when? This folder reads a finished timeline, and takes no decision.
//!
//! A *journey* is a path whose arcs are clear in rising rounds (Bui-Xuan, Ferreira and Jarry, 2003).
//!
//! | For | Method | Type |
//! |---|---|---|
//! | One message | Dijkstra's algorithm for earliest arrivals | [`EarliestArrivals`] |
//! | All that reaches some nodes in time | The same backward, for latest departures | [`latest_departures`] |
//! | A [`Tile`] of 512 messages | Event-driven simulation with one bit for each message, as in multi-source BFS | [`Propagation`] |
//! | A tile on which that costs too much | Every delivery of every round, in order: the [`Floor`] | [`DeliveryList`] |
//! | Many messages that never travel together | Bellman–Ford on vectors of times | [`relaxation`] |
//!
//! [`finish_times`] chooses among these for many rumors.

mod delivery_list;
mod engine;
mod event_queue;
mod finishes;
mod propagation;
mod relaxation;
mod remotest;
mod search;
#[cfg(test)]
mod tests;
mod tile;
mod tile_state;

pub(super) use delivery_list::{DeliveryList, DenseTile};
pub(super) use engine::Scratch;
pub(crate) use engine::{Engine, base_memory};
pub(super) use event_queue::{Event, EventKind, EventQueue};
pub(crate) use finishes::{finish_times, learning_curve};
pub(super) use propagation::Propagation;
pub(super) use propagation::floor::Floor;
pub(super) use propagation::useful_arcs::UsefulArcs;
pub(super) use remotest::remotest;
pub(crate) use search::{EarliestArrivals, sources};
pub(super) use search::{latest_departures, targets_reached};
pub(super) use tile::Tile;
