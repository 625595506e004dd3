//! How long a deep path can hold a protocol that lifts rumors from layer to layer, as `sparse` does.

use crate::base::count::Count;
use crate::model::plan::{Phase, Plan, Rule};
use crate::model::protocol::Setting;

/// TripleSel must be jammed for a whole pass of RoundRobin. With more labels than this for each node, that takes too
/// many feeders, and the path is built for the opening phase alone.
const MOST_LABELS_FOR_TRIPLESEL: u64 = 4;

/// A hub with more than 2^s senders makes no packet that counts before Condense(s+1), and buys a pass of RoundRobin.
/// The pool keeps 1.25n arcs. So with E(s) the round at which Condense(s) ends, a path lasts
///
/// P(n, m) = max over s of min(E(s), n·(m − 1.25n)/(2^s + 1)).
#[derive(Debug, Clone, Copy)]
pub(crate) struct PathDuration {
    /// P.
    pub rounds: Count,
    /// s.
    pub layer: u32,
    /// The phases up to Condense(s).
    pub phases: usize,
}

impl PathDuration {
    /// `None` if the plan lifts nothing: its first phase has no flushes by layer, or counts the packets of all layers.
    pub fn best(plan: &Plan, setting: &Setting) -> Option<Self> {
        let (n, m) = (setting.n, setting.m().ok()?);
        highest_counted(plan.phases.first()?).filter(|(layer, top)| layer < top)?;
        let phases = if setting.label_range > n * MOST_LABELS_FOR_TRIPLESEL { 1 } else { plan.phases.len() };
        let spare_quarters = match n.exact().zip(m.exact().and_then(|m| m.checked_mul(4))) {
            Some((n, quarters)) => Count::wide(quarters.saturating_sub(n.saturating_mul(5))),
            None => m.scaled((4.0 - 5.0 * n.ratio(m)).max(0.0)),
        };
        let mut end = Count::from(0);
        let depths = plan.phases.iter().zip(1..=phases).map_while(|(phase, phases)| {
            let layer = highest_counted(phase)?.0.min(n.lg());
            end = end + phase.rounds;
            let path = setting.label_range * spare_quarters / ((Count::pow2(layer) + 1) * 4);
            Some(Self { rounds: end.min(path), layer, phases })
        });
        depths.reduce(|best, depth| if depth.rounds > best.rounds { depth } else { best })
    }
}

/// The highest layer whose packets count towards a flush in `phase`, and the highest that there is.
fn highest_counted(phase: &Phase) -> Option<(u32, u32)> {
    let Rule::Eligible { layers, thresholds } = &phase.discharge.as_ref()?.rule else { return None };
    Some((layers.low.saturating_add(thresholds.len().checked_sub(1)? as u32).min(layers.top), layers.top))
}
