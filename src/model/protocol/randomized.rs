//! A reconstruction after Liu and Prabhakaran, "On randomized broadcasting and gossiping in radio networks".
//!
//! Stage i doubles the number of nodes that know each rumor, from 2ⁱ to 2ⁱ⁺¹: it repeats limited
//! broadcasts from random sources until, with probability 1 − ε, some holder was the only source.

use std::f64::consts::E;

use super::{PASS_SCALE, Protocol, Setting};
use crate::base::count::Count;
use crate::base::error::Result;
use crate::base::keys::Key;
use crate::base::random::hash;
use crate::model::plan::{Channel, Phase, Plan, Program};
use crate::model::selector::{DecayCoins, LN_INVERSE_EPSILON};

/// `randomized`: gossip in Õ(n), with high probability.
pub struct Randomized;

impl Protocol for Randomized {
    fn name(&self) -> &str {
        "randomized"
    }

    fn summary(&self) -> &str {
        "Reconstruction after Liu and Prabhakaran (2002): n; its deadline holds with probability 1 − 2⁻²⁰"
    }

    fn keys(&self) -> &[Key] {
        &[PASS_SCALE]
    }

    fn plan(&self, setting: &Setting) -> Result<Plan> {
        let n = setting.n;
        let scale = setting.keys.real(&PASS_SCALE);
        let first_repeats = n.scaled(2.0 * E * (n.ln() + libm::log(n.lg().into()) + LN_INVERSE_EPSILON));
        let plan = Plan::new((0..n.lg()).map(|i| {
            let decay = DecayCoins { seed: hash(setting.seed, i.into(), 0), k: n.min(Count::pow2(i + 1)) };
            let repeats = first_repeats.div_ceil(Count::pow2(i)).scaled(scale);
            Phase::new(format!("stage({i})"), repeats * decay.length(), [Channel(Program::Decay(decay))])
        }));
        Ok(if scale >= 1.0 { plan.guaranteed() } else { plan })
    }

    fn log2_bound(&self, setting: &Setting) -> Result<f64> {
        Ok(setting.n.log2())
    }
}
