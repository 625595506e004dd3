//! Takes the decisions that depend on the run so far, and writes them into the timeline. It knows nothing of what is
//! measured on that.
//!
//! Who flushes depends on who holds which *pending* items: the rumors or packets that no flush has carried yet. So the
//! [`Recorder`] goes through the plan's phases, and simulates those items' [`Holdings`] from one decision to the next.
//!
//! | File | Decides |
//! |---|---|
//! | [`discharge`] | Which node each frame flushes. With a radio flush, [`radio_flush`] plays the search for it. |
//! | [`heaviest`], [`greedy`] | Disperse's flushes, where one node holds nearly all pending items, and where each holds few. |
//! | [`channels`] | Which channels are active. TripleSel's second one depends on who holds packets. |
//! | [`automata`], [`informed`] | What nodes that react do: a user's automata, played in [`lockstep`] as they wake ([`wake_ups`]), and a broadcast. |

mod automata;
mod channels;
mod discharge;
mod greedy;
mod heaviest;
mod holdings;
mod informed;
mod lockstep;
mod radio_flush;
mod recorder;
#[cfg(test)]
mod tests;
mod wake_ups;

pub(super) use channels::settled_schedule;
pub(crate) use channels::table_memory;
pub(crate) use holdings::Holdings;
pub(super) use informed::spread;
pub(crate) use lockstep::{Lockstep, ones};
#[cfg(test)]
pub(crate) use radio_flush::broadcast;
pub(crate) use recorder::Recorder;
