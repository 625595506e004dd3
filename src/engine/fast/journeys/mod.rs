//! Where does a message get to, and when? This folder reads a finished timeline, and takes no decision.
//!
//! - A [`Spreading`] follows one message forward, and [`departures`] finds all that reaches some nodes.
//! - A [`Sweep`] moves a [`Tile`] of 512 items at once, maybe on a [`Thinning`] of the arcs.
//! - [`finish_times`] picks the cheapest way to follow many rumors to their end: in tiles, or by [`turns`].

mod board;
mod calendar;
mod engine;
mod finishes;
mod search;
mod sweep;
#[cfg(test)]
mod tests;
mod tile;
mod turns;

pub(super) use calendar::{Calendar, Event, What};
pub(super) use engine::Scratch;
pub(crate) use engine::{Engine, base_memory};
pub(crate) use finishes::{finish_times, learning_curve};
pub(super) use search::departures;
pub(crate) use search::{Spreading, sources};
pub(super) use sweep::Sweep;
pub(super) use sweep::thinning::Thinning;
pub(super) use tile::Tile;
