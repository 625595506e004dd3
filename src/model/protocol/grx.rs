//! A reconstruction after Gąsieniec, Radzik and Xin, "Faster deterministic gossiping in directed ad
//! hoc radio networks", with the permutation selectors of Kuschner, Shashwat, Yadav and Chrobak.
//!
//! A node is active while its own rumor is pending. Take a path of active nodes with fewer than k
//! active in-neighbours in all. The selector brings all their rumors to its end, and Disperse
//! leaves fewer than k/2 of them active. So paths twice as long have fewer than k.

use super::{Protocol, Setting, THRESHOLD_SCALE};
use crate::base::count::Count;
use crate::base::error::Result;
use crate::base::keys::Key;
use crate::model::plan::{Channel, Phase, Plan, Program};
use crate::model::selector::permutation_selector;

/// `grx`: gossip in Õ(n^(4/3)).
pub struct Grx;

impl Protocol for Grx {
    fn name(&self) -> &str {
        "grx"
    }

    fn summary(&self) -> &str {
        "Reconstruction after Gąsieniec, Radzik and Xin (2004): n^(4/3)"
    }

    fn keys(&self) -> &[Key] {
        &[THRESHOLD_SCALE]
    }

    fn plan(&self, setting: &Setting) -> Result<Plan> {
        let n = setting.n;
        let frame = setting.load_frame()?.rounds;
        let balanced = (n * frame).scaled(1.0 / (n.ln() * f64::from(n.lg()))).root_up(3);
        let k = balanced.scaled(setting.keys.real(&THRESHOLD_SCALE)).clamp(2.into(), n);
        let doublings = u64::from(k.lg());
        let (selector, length) = permutation_selector(setting.label_range, setting.contenders(k));

        let doubling = [
            Phase::new("permutation selector", length, [Channel(Program::WhilePending(selector))]),
            setting.disperse(k.div_ceil(2.into()))?,
        ];
        let mut phases = vec![setting.round_robin(Count::ONE), setting.disperse(k)?];
        phases.extend((0..doublings).flat_map(|_| doubling.clone()));

        // All phases together have at most 2n/k flushes, and each Disperse one empty frame.
        let frames = n * 2 / k + doublings + 1;
        let deadline = (setting.label_range + length * doublings + frames * frame) * 2;
        Ok(Plan::new(phases)
            .then_replay()
            .with_deadline(deadline)
            .showing("threshold", k)
            .showing("selector_length", length))
    }

    fn log2_bound(&self, setting: &Setting) -> Result<f64> {
        Ok(setting.n.log2() * 4.0 / 3.0)
    }

    fn uses_seed(&self) -> bool {
        false
    }
}
