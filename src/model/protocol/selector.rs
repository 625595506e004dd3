//! A reconstruction after Clementi, Monti and Silvestri, "Selective families, superimposed codes,
//! and broadcasting on unknown radio networks".
//!
//! Each pass of the strong (n,Δ)-selector crosses every arc, so D passes are enough.

use super::{DIAMETER, PASS_SCALE, Protocol, Setting};
use crate::base::count::Count;
use crate::base::error::Result;
use crate::base::keys::Key;
use crate::model::plan::Plan;

/// `selector`: gossip in Õ(D·Δ²).
pub struct SelectorPasses;

fn diameter(setting: &Setting) -> Result<Count> {
    Ok(setting.keys.whole(&DIAMETER)?.unwrap_or(setting.n.pred()))
}

impl Protocol for SelectorPasses {
    fn name(&self) -> &str {
        "selector"
    }

    fn summary(&self) -> &str {
        "Reconstruction after Clementi, Monti and Silvestri (2001): D·Δ²"
    }

    fn keys(&self) -> &[Key] {
        &[DIAMETER, PASS_SCALE]
    }

    fn plan(&self, setting: &Setting) -> Result<Plan> {
        let diameter = diameter(setting)?;
        let delta = setting.delta()?;
        let passes = diameter.scaled(setting.keys.real(&PASS_SCALE));
        let length = setting.strong(delta).length();
        let plan = Plan::new([setting.strong_selector(delta, passes)])
            .showing("passes", passes)
            .showing("selector_length", length);
        Ok(if passes >= diameter { plan.with_deadline(diameter * length) } else { plan })
    }

    fn log2_bound(&self, setting: &Setting) -> Result<f64> {
        Ok(diameter(setting)?.log2() + 2.0 * setting.delta()?.log2())
    }

    fn uses_seed(&self) -> bool {
        false
    }
}
