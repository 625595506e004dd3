//! The protocols, one to a file. Each turns what nodes know into a [`Plan`].

mod aloha;
mod blocks;
mod bounded_degree;
mod cgr;
mod decay;
mod decay_gossip;
mod gather_dag;
mod grx;
mod layered;
mod leader_tree;
mod randomized;
mod regular;
mod round_robin;
mod selective_broadcast;
mod selector;
mod setting;
mod simple_sparse;
mod sparse;
mod tdma;

use std::sync::Arc;

pub use blocks::Selector;
pub(crate) use leader_tree::DIAMETER;
pub use setting::Setting;
pub(crate) use setting::{BROADCAST_ROUNDS, DUPLEX, FLUSH, FLUSH_COST, LABEL_RANGE};
pub(crate) use tdma::Tdma;

use super::graph::Topology;
use super::plan::Plan;
use super::task::Task;
use crate::base::error::Result;
use crate::base::keys::Key;

/// A protocol. Register one with [`Harness::protocol`](crate::Harness::protocol).
pub trait Protocol: Send + Sync {
    /// What users type to choose it.
    fn name(&self) -> &str;

    /// One line for `harness list`.
    fn summary(&self) -> &str;

    /// The keys that it takes besides the common ones.
    fn keys(&self) -> &[Key] {
        &[]
    }

    /// Whether it is meant for `task`. A gossiping protocol does them all.
    fn solves(&self, _task: Task) -> bool {
        true
    }

    /// The graphs that it is meant for. A run on any other is refused, and `hardest` and `harness worst` keep to these.
    ///
    /// A plan that flushes needs strong connectivity without saying so here.
    fn topology(&self) -> Topology {
        Topology::Any
    }

    /// What the nodes do. It must depend on `setting` alone, which is all that nodes know.
    ///
    /// # Errors
    /// If a key has a value that it cannot work with.
    fn plan(&self, setting: &Setting) -> Result<Plan>;

    /// log₂ of its running time without constants and logarithms: the CSV's `bound`. With NaN, that stays empty.
    ///
    /// # Errors
    /// If it needs a size that `setting` lacks.
    fn log2_bound(&self, setting: &Setting) -> Result<f64>;

    /// That bound as figures name it, such as `(mn)^(3/5)`. By default they just say "bound".
    fn bound_formula(&self) -> &str {
        ""
    }

    /// Whether that bound is a power of m·n. Its exponent is then given against m·n, and otherwise against n.
    fn is_bound_in_mn(&self) -> bool {
        false
    }

    /// Whether its plan may depend on [`Setting::seed`]. If not, a sweep simulates a fixed graph once for all seeds.
    fn uses_seed(&self) -> bool {
        true
    }

    /// Whether graphs that are built against it must not see its coins. The key `graph_seed` is then 0 unless it is set.
    fn hides_coins(&self) -> bool {
        false
    }

    /// Any text that changes whenever its plans could. Stored runs are resumed only under the same fingerprint.
    ///
    /// With none, they belong to the very executable that made them.
    fn fingerprint(&self) -> Option<String> {
        None
    }
}

/// The built-in protocols, for a [`Simulation`](crate::Simulation) or to build on.
pub mod protocols {
    pub use super::aloha::Aloha;
    pub use super::bounded_degree::BoundedDegree;
    pub use super::cgr::Cgr;
    pub use super::decay::Decay;
    pub use super::decay_gossip::DecayGossip;
    pub use super::gather_dag::GatherDag;
    pub use super::grx::Grx;
    pub use super::leader_tree::LeaderTree;
    pub use super::randomized::Randomized;
    pub use super::regular::{Regular, RegularTuned};
    pub use super::round_robin::RoundRobin;
    pub use super::selective_broadcast::SelectiveBroadcast;
    pub use super::selector::SelectorPasses;
    pub use super::simple_sparse::SimpleSparse;
    pub use super::sparse::Sparse;
}

pub(crate) fn built_in() -> Vec<Arc<dyn Protocol>> {
    vec![
        Arc::new(protocols::RoundRobin),
        Arc::new(protocols::SimpleSparse),
        Arc::new(protocols::Sparse),
        Arc::new(protocols::Regular),
        Arc::new(protocols::RegularTuned),
        Arc::new(protocols::Cgr),
        Arc::new(protocols::SelectorPasses),
        Arc::new(protocols::BoundedDegree),
        Arc::new(protocols::Grx),
        Arc::new(protocols::Randomized),
        Arc::new(protocols::SelectiveBroadcast),
        Arc::new(protocols::Decay),
        Arc::new(protocols::LeaderTree),
        Arc::new(protocols::GatherDag),
        Arc::new(protocols::Aloha),
        Arc::new(protocols::DecayGossip),
        Arc::new(Tdma),
    ]
}

pub(crate) const THRESHOLD_SCALE: Key =
    Key::real("threshold_scale", 1.0, "Multiplies the flush thresholds; lengths and deadline follow");
const PASS_SCALE: Key =
    Key::real("pass_scale", 1.0, "Multiplies the number of passes; the deadline follows, or is dropped");
