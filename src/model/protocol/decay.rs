//! Decay, after Bar-Yehuda, Goldreich and Itai, "On the time-complexity of broadcast in multi-hop radio networks".
//!
//! In each Decay phase, a node with an informed in-neighbour is informed with probability at least ½. So by
//! Hoeffding's bound, max(4D, 8·ln(n/ε)) phases take the message along a path of D arcs but with probability ε/n.
//! The original's rule for stopping is left out: an informed node takes part until the end.

use std::sync::Arc;

use super::{Protocol, Setting};
use crate::base::count::Count;
use crate::base::error::Result;
use crate::model::plan::{Channel, Phase, Plan, Program};
use crate::model::selector::{DecayCoins, LN_INVERSE_EPSILON};
use crate::model::task::Task;

/// `decay`: a randomized broadcast.
pub struct Decay;

impl Protocol for Decay {
    fn name(&self) -> &str {
        "decay"
    }

    fn summary(&self) -> &str {
        "Broadcast after Bar-Yehuda, Goldreich and Itai (1992): n; its deadline holds with probability 1 − 2⁻²⁰"
    }

    fn solves(&self, task: Task) -> bool {
        matches!(task, Task::Broadcast { .. })
    }

    fn plan(&self, setting: &Setting) -> Result<Plan> {
        let coins = DecayCoins { seed: setting.seed, k: setting.delta()?.max(2.into()) };
        let period = coins.phase_length();
        let phases = (setting.n.pred() * 4).max(Count::ONE.scaled(8.0 * (setting.n.ln() + LN_INVERSE_EPSILON)));
        let channel = Channel(Program::OnceInformed { schedule: Arc::new(coins), period });
        Ok(Plan::new([Phase::new("decay", phases * period, [channel])]).guaranteed().showing("phase_rounds", period))
    }

    fn log2_bound(&self, setting: &Setting) -> Result<f64> {
        Ok(setting.n.log2())
    }
}
