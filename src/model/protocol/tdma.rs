//! TDMA: a central planner colours the graph so that no two nodes of one colour ever collide, and the colours take turns.
//!
//! It knows the graph, so it is no protocol of the model. It is a yardstick for what ignorance costs.
//!
//! Each arc is clear once in every period, which has a round for each colour. At most m + m(Δ−1)/2 pairs of nodes must
//! differ, and a greedy colouring has such a pair between any two of its colours. So it has at most 1 + √(m(Δ+1)).

use super::{Protocol, Setting};
use crate::base::count::Count;
use crate::base::error::Result;
use crate::model::plan::{Channel, Phase, Plan, Program};

/// `tdma`: gossip with full knowledge of the graph.
pub(crate) struct Tdma;

fn most_colours(setting: &Setting) -> Result<Count> {
    Ok(setting.n.min((setting.m()? * (setting.delta()? + 1)).root_up(2) + 1))
}

impl Protocol for Tdma {
    fn name(&self) -> &str {
        "tdma"
    }

    fn summary(&self) -> &str {
        "Knows the graph, and gives each colour of a collision-free colouring its turn: n·min(n, √(mΔ))"
    }

    fn plan(&self, setting: &Setting) -> Result<Plan> {
        let colours = most_colours(setting)?;
        let phase = Phase::new("tdma", setting.n.pred() * colours, [Channel(Program::Tdma)]);
        Ok(Plan::new([phase]).guaranteed().showing("most_colours", colours))
    }

    fn log2_bound(&self, setting: &Setting) -> Result<f64> {
        let n = setting.n.log2();
        Ok(n + n.min((setting.m()?.log2() + setting.delta()?.log2()) / 2.0))
    }

    fn uses_seed(&self) -> bool {
        false
    }
}
