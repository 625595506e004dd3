//! Graphs built against a protocol. The bounds are for the worst case, so these matter most.
//!
//! A rumor is held up at an arc if another sender of that receiver transmits whenever the rumor's holder does. Such a
//! sender is a *jammer*. Most graphs here are a path of *hubs*, each with jammers called its *feeders*, which come from a
//! *pool* of further nodes.
//!
//! A [`Construction`] reads the plan that will really run. The jammed families know only the strong selectors of the
//! plain model: labels `0..n`, full duplex. [`search`] changes any graph step by step.

mod code;
mod cover;
mod deep_necklace;
mod deep_path;
pub(crate) mod hub_graph;
mod jam;
mod jammed_layers;
mod jammed_necklace;
mod jammed_path;
mod long_path;
mod oblivious;
pub(crate) mod padding;
mod path_duration;
mod probe;
mod rehearsal;
pub(crate) mod search;
mod target;
mod unjammed;
mod upper_bound;

use std::sync::Arc;

pub(crate) use path_duration::PathDuration;
pub(crate) use probe::fresh_coins;
pub(crate) use target::Target;
pub(crate) use unjammed::JammingEvidence;
pub(crate) use upper_bound::{selectors_suffice, upper_bound};

use crate::base::error::Result;
use crate::base::keys::{Key, Values};
use crate::base::random::Rng;
use crate::engine::{Halt, Limits};
use crate::model::graph::families::Family;
use crate::model::graph::{Node, Topology};
use crate::model::plan::{Plan, Program};
use crate::model::protocol::protocols::Regular;
use crate::model::protocol::{Protocol, Setting, THRESHOLD_SCALE};

pub(crate) fn built_in() -> Vec<Arc<dyn Family>> {
    vec![
        Arc::new(jammed_necklace::JammedNecklace),
        Arc::new(jammed_path::HubPath { is_jammed: true }),
        Arc::new(jammed_path::HubPath { is_jammed: false }),
        Arc::new(jammed_layers::JammedLayers),
        Arc::new(hub_graph::HubGraph { is_acyclic: false }),
        Arc::new(hub_graph::HubGraph { is_acyclic: true }),
    ]
}

pub(crate) const REHEARSE: Key = Key::switch(
    "rehearse",
    false,
    "Also jam channels by in-degree and adaptive ones, as they behave in a node that hears nothing",
);

/// A graph on exactly n nodes, made for one plan.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Construction {
    /// With any number of arcs.
    Path { rehearses: bool },
    /// Regular, of any degree.
    Necklace { delta: u64, rehearses: bool },
    /// With any number of arcs that its topology allows.
    LongPath(Topology),
}

/// The arcs of a graph, before it is labelled and checked.
#[derive(Clone)]
pub(crate) struct UnlabelledGraph {
    pub arcs: Vec<(Node, Node)>,
    /// If its builder played nodes that act on what they hear: until when that rehearsal held the slowest rumor.
    pub rehearsed_rounds: Option<u64>,
}

impl From<Vec<(Node, Node)>> for UnlabelledGraph {
    fn from(arcs: Vec<(Node, Node)>) -> Self {
        Self { arcs, rehearsed_rounds: None }
    }
}

impl Construction {
    /// The long path on `n` nodes and `m` arcs, within a `topology` that has such graphs.
    pub fn long_path(topology: Topology, n: u64, m: u64) -> Self {
        Self::LongPath(match topology {
            Topology::Any if m >= n => Topology::Strong,
            Topology::Any => Topology::Acyclic,
            narrower => narrower,
        })
    }

    /// The graph for a run with `n` nodes and `m` arcs, unless `target` has no plan for it.
    pub fn build(
        self,
        target: &Target,
        n: u64,
        m: u64,
        seed: u64,
        rng: &mut Rng,
        limits: &Limits,
    ) -> Result<Result<UnlabelledGraph, Halt>> {
        Ok(match self {
            Self::Path { rehearses } => {
                deep_path::arcs(&target.aim_at_any(n, m, seed)?, m as usize, rehearses, rng, limits)
                    .map(UnlabelledGraph::from)
            }
            Self::Necklace { delta, rehearses } => {
                let aim = target.aim(n, m, Some(delta), seed)?;
                deep_necklace::arcs(&aim, delta as usize, rehearses, rng, limits).map(UnlabelledGraph::from)
            }
            Self::LongPath(topology) => {
                long_path::build(&target.aim_at_any(n, m, seed)?, m as usize, topology, rng, limits)
            }
        })
    }
}

/// If the jammed family `name`, with its `keys`, was not built for this run: why not, and which family is.
pub(crate) fn mismatch(name: &str, keys: &Values, protocol: &str, setting: &Setting, plan: &Plan) -> Option<String> {
    let is_selector = |program: &Program| matches!(program, Program::Strong(strong) if !strong.is_round_robin());
    let opens_with_one_selector =
        plan.phases.first().is_some_and(|phase| matches!(&phase.channels[..], [only] if is_selector(&only.0)));
    let (built_for, fits_protocol, fitting) = match name {
        "jammed-path" => (keys.choice(&jammed_path::AGAINST), false, "deep-path"),
        "jammed-necklace" => {
            (Regular.name(), opens_with_one_selector && plan.programs().all(is_selector), "deep-necklace")
        }
        _ => return None,
    };
    let why = if built_for != protocol && !fits_protocol {
        format!("against `{built_for}`, not `{protocol}`")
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
