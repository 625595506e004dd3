//! The radio model and its two engines. Nothing here knows a protocol by name: both run a [`Plan`].

pub(crate) mod collision;
pub(crate) mod fast;
mod limits;
mod network;
pub(crate) mod plan;
pub(crate) mod reference;

pub(crate) use limits::{Halt, Limits};
pub(crate) use network::Network;
#[cfg(doc)]
use plan::Plan;

use crate::row::Status;

/// What an engine measured.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outcome {
    Gossiped(Times),
    /// The plan ran to its end, and some node still lacks a rumor.
    Incomplete,
    /// A radio broadcast missed a node before gossip was done.
    FlushFailed,
}

/// The times of a run that finished; see [`crate::Row`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Times {
    pub gossip_rounds: u64,
    pub gossip_steps: u64,
    pub quasi_rounds: u64,
    pub flushes: u64,
}

impl Outcome {
    pub fn status(self) -> Status {
        match self {
            Self::Gossiped(_) => Status::Ok,
            Self::Incomplete => Status::Incomplete,
            Self::FlushFailed => Status::FlushFailed,
        }
    }

    pub fn times(self) -> Option<Times> {
        match self {
            Self::Gossiped(times) => Some(times),
            _ => None,
        }
    }
}
