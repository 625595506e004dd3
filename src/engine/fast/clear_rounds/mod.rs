//! In which rounds is an arc clear, so that its receiver hears its sender? This folder knows schedules and collisions,
//! and nothing of rumors.
//!
//! The answers make the run a *temporal graph*. It is never written out, since it may have 10⁹ rounds. A [`Timeline`]
//! says which channels are active when, and the [`Oracle`] finds the next clear round of one arc on demand:
//!
//! | Channel | Method |
//! |---|---|
//! | RoundRobin | Arithmetic, since it never collides |
//! | Other strong selectors | A [`ClearTable`], with a bit for each arc and block of the period |
//! | Any other oblivious schedule | A [`ScannedSchedule`] is read 64 rounds at a time |
//! | Nodes that react to what they hear | A [`ReactiveChannel`] is played forward, and writes a [`ReceptionLog`] |
//!
//! Where many arcs are asked about in the same 64 rounds, one [`ClearMask`] resolves them all with the collision kernel.
//!
//! Where receptions can be lost, an arc is clear only if it is not. Each channel has losses of its own, so each is then
//! asked by itself, and RoundRobin counts as a scanned schedule.

mod code;
mod decay;
mod log;
mod mask;
mod mask_cache;
mod oracle;
mod scan;
mod table;
#[cfg(test)]
mod tests;
mod timeline;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

pub(super) use code::SelectorCode;
pub(super) use decay::DecayChannel;
pub(super) use log::{LogWriter, ReactiveChannel, ReceptionLog};
pub(super) use mask::ClearMask;
pub(super) use mask_cache::ClearMaskCache;
pub(super) use oracle::Oracle;
pub(super) use scan::ScannedSchedule;
pub(super) use scan::WindowCache;
pub(super) use table::ClearTable;
pub(crate) use timeline::Timeline;
pub(super) use timeline::{Flush, PhaseStart, RadioBroadcast};

use crate::base::bits::Kernel;
use crate::engine::{Limits, Network};
use crate::model::graph::Node;

/// The network, the limits and the instruction set, which every part of the fast engine needs.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub network: &'a Network,
    pub limits: &'a Limits,
    pub kernel: Kernel,
}

/// The channels that carry rumors during one segment of the timeline, sorted by how their clear rounds are found.
#[derive(Default)]
pub(super) struct ActiveChannels {
    id: CacheId,
    pub round_robin: bool,
    pub table: Option<Arc<ClearTable>>,
    pub schedules: Vec<ScannedSchedule>,
    pub logs: Vec<Arc<ReceptionLog>>,
}

impl ActiveChannels {
    pub fn new(
        round_robin: bool,
        table: Option<Arc<ClearTable>>,
        schedules: Vec<ScannedSchedule>,
        logs: Vec<Arc<ReceptionLog>>,
    ) -> Self {
        Self { id: CacheId::default(), round_robin, table, schedules, logs }
    }

    fn codes(&self) -> &[SelectorCode] {
        self.table.as_ref().map_or(&[], |table| table.codes())
    }

    /// Whether every channel is a strong selector, which RoundRobin is too.
    fn is_strong(&self) -> bool {
        self.schedules.is_empty() && self.logs.is_empty()
    }

    /// Whether `node` has no channel to transmit on.
    #[inline(always)]
    fn is_mute(&self, node: Node) -> bool {
        let is_open_to_all = self.round_robin || self.table.is_some() || !self.logs.is_empty();
        !is_open_to_all && !self.schedules.iter().any(|scanned| scanned.speaks(node))
    }
}

/// The answer to "when is this arc next clear?": not for so many `rounds`. If `is_clear`, it is clear in the round after
/// those. Otherwise that round has not been looked at, and the question must be asked again then.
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

/// Identifies some [`ActiveChannels`] or a [`ScannedSchedule`] in a cache. Each default value is a new one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct CacheId(u64);

impl Default for CacheId {
    fn default() -> Self {
        static MADE: AtomicU64 = AtomicU64::new(0);
        Self(MADE.fetch_add(1, Ordering::Relaxed))
    }
}
