//! Scaling studies of gossiping in ad-hoc radio networks.
//!
//! The crate simulates the protocols of Wu and Chrobak, "A Gossiping Protocol for Sparse Ad-Hoc
//! Radio Networks", and their predecessors, exactly and at large n. Most users need only the
//! `harness` binary. The library is for two things.
//!
//! **Running from Rust.** [`Harness::run`] takes the keys of a config and gives the CSV's [`Row`].
//!
//! ```
//! let keys = [("protocol", "round-robin"), ("family", "cycle"), ("n", "10"), ("labels", "reversed")];
//! let row = harness::Harness::new().run(&keys, 1)?;
//! assert_eq!((row.gossip_rounds, row.deadline_rounds), (Some(82), Some(90)));
//! # Ok::<(), harness::Error>(())
//! ```
//!
//! [`Simulation`] runs any protocol on a list of arcs. [`Harness::sweep`], [`Harness::compare`] and [`Harness::worst`] are
//! the commands of those names. They print nothing: an [observer](Harness::observer) gets their [`Event`]s, and a
//! [`Cancel`] stops them.
//!
//! **Trying your own protocol or graph family.** Implement [`Protocol`] or [`Family`] and register
//! it, and your binary has every command of `harness`. A protocol makes a [`Plan`] of [`Phase`]s. On each
//! [`Channel`] of a phase is a [`Schedule`] or an [`Automaton`] of your own, a [`Selector`] or [`TripleSel`], and a
//! [`Discharge`] adds flushes. `docs/extending.md` is the guide, and `examples/` has whole programs.

/// The programs in the guide are compiled with the tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/extending.md")]
struct Guide;

mod analysis;
mod base;
mod cli;
mod engine;
mod formats;
mod model;
mod registry;
mod study;
mod worst;

#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzzing;
#[cfg(all(test, not(fuzzing)))]
mod fuzzing;
#[cfg(test)]
mod properties;

pub use base::caller::Cancel;
pub use base::count::Count;
pub use base::error::{CallbackError, Error, Result};
pub use base::keys::{Key, Values};
pub use base::random::{Rng, coin};
pub use model::automaton::{Automaton, Radio, Sleep, Station};
pub use model::graph::families::{Density, Family, Request};
pub use model::graph::{Node, Topology};
pub use model::plan::{Channel, Discharge, Layers, Phase, Plan};
pub use model::protocol::{Protocol, Selector, Setting, protocols};
pub use model::selector::{RandomAccess, Schedule, TripleSel};
pub use model::task::Task;
#[doc(hidden)]
pub use registry::embedding;
pub use registry::{Event, Harness, Progress, Results, Simulation, WorstCase};
pub use study::row::{Row, Status};
pub use study::worst_search::WorstOptions;
