//! DeltaRegularQGossip (Theorem 2), and a variant tuned for large Δ.
//!
//! After p passes of the strong selector a rumor fills its ball of radius p, which in a regular
//! graph has about pΔ/3 nodes. Flushing the heaviest node is then a greedy set cover.

use super::{PASS_SCALE, Protocol, Setting};
use crate::base::count::Count;
use crate::base::error::Result;
use crate::base::keys::Key;
use crate::model::plan::Plan;

/// `regular`: gossip in Õ(Δ^(1/2)·n) on regular graphs.
pub struct Regular;

impl Protocol for Regular {
    fn name(&self) -> &str {
        "regular"
    }

    fn summary(&self) -> &str {
        "Wu and Chrobak's DeltaRegularQGossip: Δ^(1/2)·n on regular graphs"
    }

    fn keys(&self) -> &[Key] {
        &[PASS_SCALE]
    }

    fn plan(&self, setting: &Setting) -> Result<Plan> {
        plan(setting, Count::ONE)
    }

    fn log2_bound(&self, setting: &Setting) -> Result<f64> {
        Ok(setting.n.log2() + 0.5 * setting.delta()?.log2())
    }

    fn bound_formula(&self) -> &str {
        "Δ^(1/2)·n"
    }

    fn uses_seed(&self) -> bool {
        false
    }
}

/// `regular-tuned`, which is not in the paper. Past Δ = √n a pass is RoundRobin and costs n, not Δ², so more passes pay.
pub struct RegularTuned;

impl Protocol for RegularTuned {
    fn name(&self) -> &str {
        "regular-tuned"
    }

    fn summary(&self) -> &str {
        "`regular` with more passes past Δ = √n (not in the paper): min(Δ^(1/2)·n, n^(3/2)/Δ^(1/2))"
    }

    fn keys(&self) -> &[Key] {
        &[PASS_SCALE]
    }

    fn plan(&self, setting: &Setting) -> Result<Plan> {
        plan(setting, setting.n.div_ceil(setting.delta()?).root_up(2))
    }

    fn log2_bound(&self, setting: &Setting) -> Result<f64> {
        Ok(Regular.log2_bound(setting)?.min(1.5 * setting.n.log2() - 0.5 * setting.delta()?.log2()))
    }

    fn uses_seed(&self) -> bool {
        false
    }
}

/// With the paper's number of passes, or with `least_passes` if that is more.
fn plan(setting: &Setting, least_passes: Count) -> Result<Plan> {
    let n = setting.n;
    let delta = setting.delta()?;
    let passes = (n * n).div_ceil(delta * delta * delta).root_up(2).max(least_passes);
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
