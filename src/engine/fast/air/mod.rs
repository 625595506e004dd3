//! When is an arc clear? This folder knows schedules and collisions, and nothing of rumors.
//!
//! A [`Timeline`] says which [`Air`] is on when, and the [`Oracle`] answers for one arc at a time:
//!
//! | Channel | Answered by |
//! |---|---|
//! | RoundRobin | arithmetic, since it never collides |
//! | Other strong selectors | a [`ClearTable`], with a bit for each arc and block of the period |
//! | Any other oblivious schedule | scanning its [`Stream`] |
//! | One that reacts to what is heard | the [`Log`] that its [`Player`] writes |
//!
//! Where many arcs are asked about in the same 64 rounds, a [`Sheet`] answers for all of them.

mod code;
mod decay;
mod log;
mod oracle;
mod sheet;
mod sheets;
mod stream;
mod table;
#[cfg(test)]
mod tests;
mod timeline;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

pub(super) use code::Code;
pub(super) use decay::DecayPlayer;
pub(super) use log::{Log, OpenLog, Player};
pub(super) use oracle::{Oracle, View};
pub(super) use sheet::Sheet;
pub(super) use sheets::Sheets;
pub(super) use stream::Stream;
pub(super) use stream::WindowCache;
pub(super) use table::ClearTable;
pub(crate) use timeline::Timeline;
pub(super) use timeline::{Flush, PhaseStart};

use crate::base::bits::Kernel;
use crate::engine::{Limits, Network};
use crate::model::graph::Node;

/// What every part of the fast engine works with.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub network: &'a Network,
    pub limits: &'a Limits,
    pub kernel: Kernel,
}

/// Spreading channels that follow a fixed schedule, each in the form that gives clear rounds most quickly.
#[derive(Default)]
pub(super) struct Air {
    id: Id,
    pub round_robin: bool,
    pub table: Option<Arc<ClearTable>>,
    pub streams: Vec<Stream>,
    pub logs: Vec<Arc<Log>>,
}

impl Air {
    pub fn new(round_robin: bool, table: Option<Arc<ClearTable>>, streams: Vec<Stream>, logs: Vec<Arc<Log>>) -> Self {
        Self { id: Id::default(), round_robin, table, streams, logs }
    }

    fn codes(&self) -> &[Code] {
        self.table.as_ref().map_or(&[], |table| table.codes())
    }

    /// Whether strong selectors are all that is on the air, RoundRobin included.
    fn is_strong(&self) -> bool {
        self.streams.is_empty() && self.logs.is_empty()
    }

    /// Whether `node` has no channel to transmit on.
    #[inline(always)]
    fn is_mute(&self, node: Node) -> bool {
        let is_open_to_all = self.round_robin || self.table.is_some() || !self.logs.is_empty();
        !is_open_to_all && !self.streams.iter().any(|stream| stream.speaks(node))
    }
}

/// What an arc does next: it is not clear for so many `rounds`. The one after those `is_clear`, or is not looked at yet.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Wait {
    pub rounds: u64,
    pub is_clear: bool,
}

impl Wait {
    #[inline(always)]
    fn at_least(rounds: u64) -> Self {
        Self { rounds, is_clear: false }
    }

    /// With one more channel, on which the arc is first clear after `rounds`.
    #[inline(always)]
    fn or_clear_after(self, rounds: u64) -> Self {
        if rounds < self.rounds { Self { rounds, is_clear: true } } else { self }
    }
}

/// Tells an [`Air`] or a [`Stream`] from all others in a cache. The default is a new one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Id(u64);

impl Default for Id {
    fn default() -> Self {
        static MADE: AtomicU64 = AtomicU64::new(0);
        Self(MADE.fetch_add(1, Ordering::Relaxed))
    }
}
