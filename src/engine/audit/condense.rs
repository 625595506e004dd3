//! The lemmas about the packets of one Condense phase.

use super::{Auditor, Lemma};
use crate::engine::Halt;
use crate::engine::fast::units::members;
use crate::engine::fast::{Holdings, Moment};
use crate::model::plan::{CondenseLemmas, Phase};

impl Auditor<'_> {
    pub(super) fn condense(
        &mut self,
        phase: &Phase,
        lemmas: CondenseLemmas,
        span: (Moment, Moment),
    ) -> Result<(), Halt> {
        let makers = self.nodes_where(phase, |layer| layer == lemmas.layer);
        let Some(discharge) = phase.discharge.as_ref() else { return Ok(()) };
        if makers.is_clear() {
            return Ok(());
        }
        let listeners = self.nodes_where(phase, |layer| (lemmas.first_triplesel_layer..=lemmas.layer).contains(&layer));
        let listeners: Vec<_> = members(&listeners).collect();
        let timeline = self.timeline;
        let frame = discharge.frame.rounds.saturating_u64();
        let crowd = lemmas.crowd.saturating_u64();
        let flush_at = |moment| timeline.flushes.binary_search_by_key(&moment, |flush| flush.start).ok();

        let mut packets = Holdings::new(self.engine, span.0);
        let mut pending = makers.clone();
        for start in (span.0.0..span.1.0).step_by(frame as usize).map(Moment) {
            if let Some(flush) = flush_at(start) {
                packets.advance(timeline, start)?;
                pending.difference_with(&packets.held_by(timeline.flushes[flush].node));
            }
            // A flush pays for its own frame and the two before it. Within an unpaid frame the
            // pending packets only spread, so its end is the moment to look at.
            let is_unpaid = (0..3).all(|ahead| flush_at(start + frame.saturating_mul(ahead)).is_none());
            if is_unpaid && start + frame.saturating_mul(3) <= span.1 {
                let mut crowded = Vec::new();
                if pending.count_ones(..) as u64 >= crowd {
                    packets.advance(timeline, start + frame)?;
                    let loads = listeners.iter().zip(packets.loads_around(&listeners, &pending));
                    crowded.extend(loads.filter(|&(_, load)| load as u64 >= crowd).map(|(&listener, _)| listener));
                }
                self.check(Lemma::UnpaidFrames, start + frame, crowded);
            }
        }

        packets.advance(timeline, span.1)?;
        let mut strays = self.strays(&packets, &self.nodes_where(phase, |layer| layer > lemmas.layer), span)?;
        strays.intersect_with(&makers);
        self.check(Lemma::CondensePackets, span.1, members(&strays));
        Ok(())
    }
}
