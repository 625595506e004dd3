//! Graphs built against a protocol. The bounds are for the worst case, so these matter most.
//!
//! A [`Construction`] reads the plan that will really run. The jammed families know only the strong selectors of
//! the plain model: labels `0..n`, full duplex.

mod ceiling;
mod code;
mod cover;
mod deep_necklace;
mod deep_path;
mod jam;
pub(crate) mod jammed_layers;
mod jammed_necklace;
mod jammed_path;
mod model;
pub(crate) mod search;
mod signal;
mod target;

use std::sync::Arc;

pub(crate) use ceiling::ceiling;
pub(crate) use model::Depth;
pub(crate) use target::Target;

use crate::base::error::Result;
use crate::base::keys::Values;
use crate::base::random::Rng;
use crate::engine::{Halt, Limits};
use crate::model::graph::Node;
use crate::model::graph::families::Family;
use crate::model::protocol::{Setting, THRESHOLD_SCALE};

pub(crate) fn built_in() -> Vec<Arc<dyn Family>> {
    vec![
        Arc::new(jammed_necklace::JammedNecklace),
        Arc::new(jammed_path::HubPath { is_jammed: true }),
        Arc::new(jammed_path::HubPath { is_jammed: false }),
        Arc::new(jammed_layers::JammedLayers),
    ]
}

/// A graph on exactly n nodes, made for one plan.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Construction {
    /// With any number of arcs.
    Path,
    /// Regular, of any degree.
    Necklace,
}

impl Construction {
    /// The graph with `n` nodes and `m` arcs, unless `target` has no plan for it.
    pub fn arcs(
        self,
        target: &Target,
        [n, m]: [u64; 2],
        seed: u64,
        rng: &mut Rng,
        limits: &Limits,
    ) -> Result<Result<Vec<(Node, Node)>, Halt>> {
        Ok(match self {
            Self::Path => deep_path::arcs(&deep_path::aim(target, n, m, seed)?, m as usize, rng, limits),
            Self::Necklace => deep_necklace::arcs(&target.aim(n, m, Some(m / n), seed)?, (m / n) as usize, rng, limits),
        })
    }
}

/// If the jammed family `name`, with its `keys`, was not built for this run: why not, and which family is.
pub(crate) fn mismatch(name: &str, keys: &Values, protocol: &str, setting: &Setting) -> Option<String> {
    let (built_for, fitting) = match name {
        "jammed-path" => (vec![keys.choice(&jammed_path::AGAINST)], "deep-path"),
        "jammed-necklace" => (vec!["regular", "regular-tuned", "selector", "bounded-degree"], "deep-necklace"),
        _ => return None,
    };
    let why = if !built_for.contains(&protocol) {
        format!("against `{}`, not `{protocol}`", built_for[0])
    } else if setting.label_range > setting.n {
        "for the labels 0..n, not a wider `label_range`".to_owned()
    } else if setting.is_half_duplex() {
        "for full duplex, not half".to_owned()
    } else if setting.keys.has(&THRESHOLD_SCALE) {
        "for the paper's thresholds, not a `threshold_scale`".to_owned()
    } else {
        return None;
    };
    Some(format!("`{name}` is built {why}, so it may be far from hard; `{fitting}` and `hardest` fit any run"))
}
