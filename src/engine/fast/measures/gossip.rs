//! `gossip_rounds`: the diameter of the temporal graph.
//!
//! ```text
//! repeat:
//!     follow one late rumor to its last node, recording the run that far; that time is a lower bound T
//!     if that node lacks a rumor at T, it is late
//!     else prove that all rumors are everywhere by T, or find one that is late
//! ```

use super::heuristics::FinishEstimates;
use super::proof::DiameterProof;
use super::tasks::broadcast;
use crate::engine::Halt;
use crate::engine::fast::decisions::Recorder;
use crate::engine::fast::units::Moment;
use crate::model::graph::Node;

/// The moment from which a rumor is everywhere, for those that were followed to the end. One is the latest of all.
pub(in crate::engine::fast) struct KnownFinishes {
    pub finishes: Vec<(Node, Moment)>,
    pub estimates: FinishEstimates,
}

impl KnownFinishes {
    /// A rumor that is the last to be everywhere, and when.
    pub fn slowest(&self) -> (Node, Moment) {
        self.finishes.iter().copied().max_by_key(|&(_, finish)| finish).unwrap_or_default()
    }
}

/// Extends the recorder's timeline until gossip is done. `None` if the run ends first.
///
/// The slowest rumor is exact if it finishes after `floor`. Otherwise it is only proven that none does, which is far cheaper.
pub(in crate::engine::fast) fn gossip(recorder: &mut Recorder, floor: Moment) -> Result<Option<KnownFinishes>, Halt> {
    let engine = recorder.engine;
    let mut proof = DiameterProof::new(engine);
    let mut late = engine.network.graph.nodes().next_back();
    while let Some(rumor) = late {
        let Some(spread) = broadcast(recorder, rumor, |_| {})? else { return Ok(None) };
        let timeline = recorder.timeline();
        let (last, finish) = spread.last();
        proof.record(&[(rumor, finish)]);
        let moment = finish.max(floor.min(timeline.end()));
        late = proof.look_back(timeline, &[last], moment)?;
        if late.is_none() {
            late = proof.search(timeline, moment, Some(spread))?;
        }
        if late.is_none() {
            let unfinished = proof.follow_the_rest(timeline, timeline.end())?;
            late = proof.picker.pick(&engine.network.graph, &unfinished);
        }
    }
    Ok(Some(KnownFinishes { finishes: proof.finishes, estimates: proof.estimates }))
}
