//! DeltaRegularQGossip (Theorem 2), and a variant tuned for large Δ.
//!
//! After p passes of the strong selector a rumor fills its ball of radius p, which in a regular
//! graph has about pΔ/3 nodes. Flushing the heaviest node is then a greedy set cover.

use super::{PASS_SCALE, Protocol, Setting};
use crate::count::Count;
use crate::error::Result;
use crate::keys::Key;
use crate::radio::plan::Plan;

pub(crate) struct Regular {
    /// Not in the paper. Past Δ = √n a pass is RoundRobin and costs n, not Δ², so more passes pay.
    pub is_tuned: bool,
}

impl Protocol for Regular {
    fn name(&self) -> &str {
        if self.is_tuned { "regular-tuned" } else { "regular" }
    }

    fn summary(&self) -> &str {
        match self.is_tuned {
            false => "Wu and Chrobak's DeltaRegularQGossip: Δ^(1/2)·n on regular graphs",
            true => "`regular` with more passes past Δ = √n (not in the paper): min(Δ^(1/2)·n, n^(3/2)/Δ^(1/2))",
        }
    }

    fn keys(&self) -> &[Key] {
        &[PASS_SCALE]
    }

    fn plan(&self, setting: &Setting) -> Result<Plan> {
        let (n, delta) = (setting.n, setting.delta()?);
        let mut passes = (n * n).div_ceil(delta * delta * delta).root_up(2);
        if self.is_tuned {
            passes = passes.max(n.div_ceil(delta).root_up(2));
        }
        let passes = passes.scaled(setting.keys.real(&PASS_SCALE));
        // Any three consecutive layers of a search in a regular graph hold Δ+1 nodes.
        let ball = if setting.is_regular { passes.div_ceil(3.into()) * (delta + 1) } else { Count::ONE };
        let holders = ball.max(passes + 1).min(n);

        Ok(Plan::new([setting.strong_selector(delta, passes), setting.disperse_all(holders)?])
            .guaranteed()
            .showing("passes", passes)
            .showing("selector_length", setting.strong(delta).length())
            .showing("least_holders", holders))
    }

    fn log2_bound(&self, setting: &Setting) -> Result<f64> {
        let (n, delta) = (setting.n.log2(), setting.delta()?.log2());
        let bound = n + 0.5 * delta;
        Ok(if self.is_tuned { bound.min(1.5 * n - 0.5 * delta) } else { bound })
    }
}
