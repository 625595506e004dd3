//! A reconstruction of the bounded-degree protocol of Gąsieniec, Radzik and Xin, "Faster
//! deterministic gossiping in directed ad hoc radio networks".
//!
//! After r passes, a rumor that is not everywhere has travelled a path of r+1 nodes, whose last
//! holds the rumors of them all. So Disperse(r+1) flushes one of those, and the replay does the rest.

use super::{PASS_SCALE, Protocol, Setting};
use crate::base::error::Result;
use crate::base::keys::Key;
use crate::model::plan::Plan;

/// `bounded-degree`: gossip in Õ(Δ·n).
pub struct BoundedDegree;

impl Protocol for BoundedDegree {
    fn name(&self) -> &str {
        "bounded-degree"
    }

    fn summary(&self) -> &str {
        "Reconstruction after Gąsieniec, Radzik and Xin (2004): Δ·n"
    }

    fn keys(&self) -> &[Key] {
        &[PASS_SCALE]
    }

    fn plan(&self, setting: &Setting) -> Result<Plan> {
        let delta = setting.delta()?;
        let length = setting.strong(delta).length();
        let balanced = (setting.n * setting.load_frame()?.rounds).div_ceil(length).root_up(2);
        let passes = balanced.scaled(setting.keys.real(&PASS_SCALE)).min(setting.n.pred());
        Ok(Plan::new([setting.strong_selector(delta, passes), setting.disperse(passes + 1)?])
            .then_replay()
            .guaranteed()
            .showing("passes", passes)
            .showing("selector_length", length))
    }

    fn log2_bound(&self, setting: &Setting) -> Result<f64> {
        Ok(setting.delta()?.log2() + setting.n.log2())
    }

    fn uses_seed(&self) -> bool {
        false
    }
}
