//! The times of broadcasting and gathering. Both record the run only as far as they must.

use crate::base::random::Rng;
use crate::engine::Halt;
use crate::engine::fast::decisions::Recorder;
use crate::engine::fast::journeys::{EarliestArrivals, sources};
use crate::engine::fast::units::{Moment, complement, members};
use crate::model::graph::Node;

/// The rumor of `source`, followed until it is everywhere. `None` if the run ends first.
pub(in crate::engine::fast) fn broadcast<'a>(
    recorder: &mut Recorder<'a>,
    source: Node,
    mut before_more: impl FnMut(&mut Recorder),
) -> Result<Option<EarliestArrivals<'a>>, Halt> {
    let mut spread = EarliestArrivals::new(recorder.engine, source, Moment::START);
    loop {
        spread = spread.until(recorder.timeline(), recorder.timeline().end())?;
        if spread.is_everywhere() {
            return Ok(Some(spread));
        }
        before_more(recorder);
        if !recorder.extend()? {
            return Ok(None);
        }
    }
}

/// A rumor that is the last to reach `sink`, and when. `None` if the run ends first.
///
/// It follows one rumor there, looks back for those that are later still, and goes on with a random one of them.
/// That halves their number, on average.
pub(in crate::engine::fast) fn gather(recorder: &mut Recorder, sink: Node) -> Result<Option<(Node, Moment)>, Halt> {
    let mut slowest = (sink, Moment::START);
    let mut rng = Rng::new(0, "late rumors");
    loop {
        let arrived = sources(recorder.engine, recorder.timeline(), Moment::START, &[(sink, slowest.1)])?;
        let late: Vec<Node> = members(&complement(arrived)).collect();
        if late.is_empty() {
            return Ok(Some(slowest));
        }
        let rumor = rng.pick(&late);
        let Some(arrival) = arrival(recorder, rumor, sink, slowest.1)? else { return Ok(None) };
        slowest = (rumor, arrival);
    }
}

/// When `rumor` reaches `sink`, which is after `horizon`. It may never reach some other node, so it is not waited for.
fn arrival(recorder: &mut Recorder, rumor: Node, sink: Node, mut horizon: Moment) -> Result<Option<Moment>, Halt> {
    let mut spread = EarliestArrivals::new(recorder.engine, rumor, Moment::START);
    while spread.arrival(sink) == Moment::NEVER {
        if horizon == recorder.timeline().end() && !recorder.extend()? {
            return Ok(None);
        }
        horizon = (horizon + (horizon.0 / 8 + 1)).min(recorder.timeline().end());
        spread = spread.until(recorder.timeline(), horizon)?;
    }
    Ok(Some(spread.arrival(sink)))
}
