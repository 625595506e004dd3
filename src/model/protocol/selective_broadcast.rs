//! The broadcast inside a radio flush, by itself.

use std::sync::Arc;

use super::{Protocol, Setting};
use crate::base::error::Result;
use crate::model::plan::{Channel, Phase, Plan, Program};
use crate::model::selector::Broadcast;
use crate::model::task::Task;

/// `selective-broadcast`: a deterministic broadcast.
pub struct SelectiveBroadcast;

impl Protocol for SelectiveBroadcast {
    fn name(&self) -> &str {
        "selective-broadcast"
    }

    fn summary(&self) -> &str {
        "The broadcast of the radio flush, a reconstruction after Chrobak, Gąsieniec and Rytter (2002): n"
    }

    fn solves(&self, task: Task) -> bool {
        matches!(task, Task::Broadcast { .. })
    }

    fn plan(&self, setting: &Setting) -> Result<Plan> {
        let broadcast = Broadcast::new(setting.n, setting.label_range);
        let rounds = broadcast.guarantee;
        let selectors = broadcast.selectors();
        let channel = Channel(Program::OnceInformed { schedule: Arc::new(broadcast), period: 1 });
        Ok(Plan::new([Phase::new("broadcast", rounds, [channel])]).guaranteed().showing("selectors", selectors))
    }

    fn log2_bound(&self, setting: &Setting) -> Result<f64> {
        Ok(setting.n.log2())
    }

    fn uses_seed(&self) -> bool {
        false
    }
}
