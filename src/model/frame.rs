//! The price of one flush under a flush model, and how it goes through the radio if it does.

use std::sync::Arc;

use super::selector::Broadcast;
use crate::base::count::Count;

/// How a frame finds and flushes its node.
#[derive(Debug, Clone)]
pub(crate) struct Frame {
    /// L.
    pub rounds: Count,
    /// `None` in the charged model, where everyone simply has the message when the frame ends.
    pub radio: Option<RadioFlush>,
}

/// A search for the highest key, one broadcast a bit, and then the winner's broadcast.
#[derive(Debug, Clone)]
pub(crate) struct RadioFlush {
    pub broadcast: Arc<Broadcast>,
    /// B, the rounds given to each broadcast.
    pub broadcast_rounds: Count,
    /// W, the bits in a key. A broadcast that an automaton asks for needs no search, and has none.
    pub key_bits: u32,
}
