//! RoundRobin: label t mod n transmits in round t. Nothing collides, and each pass crosses every arc.

use super::{Protocol, Setting};
use crate::base::error::Result;
use crate::model::plan::Plan;

/// `round-robin`: gossip in n².
pub struct RoundRobin;

impl Protocol for RoundRobin {
    fn name(&self) -> &str {
        "round-robin"
    }

    fn summary(&self) -> &str {
        "One node at a time: n²"
    }

    fn plan(&self, setting: &Setting) -> Result<Plan> {
        Ok(Plan::new([setting.round_robin(setting.n.pred())]).guaranteed())
    }

    fn log2_bound(&self, setting: &Setting) -> Result<f64> {
        Ok(2.0 * setting.n.log2())
    }

    fn bound_formula(&self) -> &str {
        "n²"
    }

    fn uses_seed(&self) -> bool {
        false
    }
}
