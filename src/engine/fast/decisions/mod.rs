//! Who flushes when, and what else depends on the run so far. This folder writes the timeline, and
//! knows nothing of what is measured on it.
//!
//! The [`Recorder`] goes through a plan's phases. In each, [`channels`] keeps the air up to date and
//! [`discharge`] picks the flushes. Both look at the pending items' [`Holdings`].
//! [`automata`] and [`informed`] play the channels whose nodes react to what they hear, the first in [`lockstep`].

mod automata;
mod channels;
mod discharge;
mod holdings;
mod informed;
mod lockstep;
mod radio_flush;
mod recorder;
#[cfg(test)]
mod tests;

pub(crate) use channels::table_memory;
pub(crate) use holdings::Holdings;
pub(crate) use lockstep::{Lockstep, ones};
#[cfg(test)]
pub(crate) use radio_flush::broadcast;
pub(crate) use recorder::Recorder;
