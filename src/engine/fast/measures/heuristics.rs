//! Which rumor to follow next. Nothing here proves anything, or can change a result.

use fixedbitset::FixedBitSet;

use crate::base::random::Rng;
use crate::engine::fast::journeys::remotest;
use crate::engine::fast::units::{ByNode, Moment, members};
use crate::model::graph::{Graph, Node};

/// For each rumor, the longest that a message from its node has been seen to need: a guess at its finish.
pub(in crate::engine::fast) struct FinishEstimates(pub ByNode<u64>);

impl FinishEstimates {
    pub fn new(graph: &Graph) -> Self {
        Self(ByNode::filled(graph, 0))
    }

    /// With the `leads` that a backward search from `moment` found.
    pub fn add(&mut self, leads: &[u64], moment: Moment) {
        self.0.iter_mut().zip(leads).for_each(|(guess, &lead)| *guess = lead.min(moment.0 + 1).max(*guess));
    }
}

/// Picks one of some late rumors, in the hope that it is the latest.
///
/// It takes the [`remotest`] at first, and then mostly a random one, which halves the later ones on average.
pub(super) struct LateRumorPicker {
    picks: u32,
    rng: Rng,
}

impl LateRumorPicker {
    pub fn new() -> Self {
        Self { picks: 0, rng: Rng::new(0, "suspects") }
    }

    pub fn pick(&mut self, graph: &Graph, late: &FixedBitSet) -> Option<Node> {
        self.picks += 1;
        if self.picks <= 2 || self.picks.is_multiple_of(4) {
            return remotest(graph, late);
        }
        members(late).nth(self.rng.below(late.count_ones(..) as u64) as usize)
    }
}
