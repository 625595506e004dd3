//! The lemmas about the packets of one Condense phase.

use fixedbitset::FixedBitSet;

use super::{Auditor, Lemma, first};
use crate::graph::{Adjacency, Node};
use crate::radio::Halt;
use crate::radio::fast::Holdings;
use crate::radio::plan::{CondenseLemmas, Phase};

impl Auditor<'_> {
    pub(super) fn condense(&mut self, phase: &Phase, lemmas: CondenseLemmas, span: (u64, u64)) -> Result<(), Halt> {
        let makers = self.nodes_where(phase, |layer| layer == lemmas.layer);
        let Some(discharge) = phase.discharge.as_ref().filter(|_| !makers.is_clear()) else { return Ok(()) };
        let listeners = self.nodes_where(phase, |layer| (lemmas.first_triplesel_layer..=lemmas.layer).contains(&layer));
        let (timeline, frame, crowd) =
            (self.timeline, discharge.frame.rounds.saturating_u64(), lemmas.crowd.saturating_u64());
        let flush_at = |moment| timeline.flushes.binary_search_by_key(&moment, |flush| flush.start).ok();

        let mut packets = Holdings::new(self.engine, span.0);
        let mut pending = makers.clone();
        for start in (span.0..span.1).step_by(frame as usize) {
            if let Some(flush) = flush_at(start) {
                packets.advance(timeline, start)?;
                pending.difference_with(&packets.held_by(timeline.flushes[flush].node));
            }
            // A flush pays for its own frame and the two before it. Within an unpaid frame the
            // pending packets only spread, so its end is the moment to look at.
            let is_unpaid = (0..3).all(|ahead| flush_at(start + ahead * frame).is_none());
            if is_unpaid && start + 3 * frame <= span.1 {
                let mut crowded = None;
                if pending.count_ones(..) as u64 >= crowd {
                    packets.advance(timeline, start + frame)?;
                    crowded = self.crowded_listener(&packets, &pending, &listeners, crowd);
                }
                self.check(Lemma::UnpaidFrames, start + frame, crowded);
            }
        }

        packets.advance(timeline, span.1)?;
        let mut strays = self.strays(&packets, &self.nodes_where(phase, |layer| layer > lemmas.layer), span)?;
        strays.intersect_with(&makers);
        self.check(Lemma::CondensePackets, span.1, first(&strays));
        Ok(())
    }

    /// One of `listeners` whose in-neighbours hold `crowd` or more of the `pending` packets between them.
    fn crowded_listener(
        &self,
        packets: &Holdings,
        pending: &FixedBitSet,
        listeners: &FixedBitSet,
        crowd: u64,
    ) -> Option<Node> {
        let graph = &self.engine.network.graph;
        let held = Adjacency::new(graph.n(), packets.copies(pending).iter().copied());
        let everywhere = packets.everywhere().intersection_count(pending);
        listeners.ones().map(|node| node as Node).find(|&listener| {
            let mut near: Vec<Node> =
                graph.senders(listener).iter().flat_map(|&sender| held.of(sender)).copied().collect();
            near.sort_unstable();
            near.dedup();
            (everywhere + near.len()) as u64 >= crowd
        })
    }
}
