//! A reconstruction after Chrobak, Gąsieniec and Rytter, "Fast broadcasting and gossiping in radio networks".
//!
//! After p passes of RoundRobin each rumor has p+1 holders. Then flushes cover the rumors greedily.

use super::{PASS_SCALE, Protocol, Setting};
use crate::base::error::Result;
use crate::base::keys::Key;
use crate::model::plan::Plan;

/// `cgr`: gossip in Õ(n^(3/2)).
pub struct Cgr;

impl Protocol for Cgr {
    fn name(&self) -> &str {
        "cgr"
    }

    fn summary(&self) -> &str {
        "Reconstruction after Chrobak, Gąsieniec and Rytter (2002): n^(3/2)"
    }

    fn keys(&self) -> &[Key] {
        &[PASS_SCALE]
    }

    fn plan(&self, setting: &Setting) -> Result<Plan> {
        let balanced = setting.load_frame()?.rounds.scaled(setting.n.ln()).root_up(2);
        let passes = balanced.scaled(setting.keys.real(&PASS_SCALE)).min(setting.n.pred());
        Ok(Plan::new([setting.round_robin(passes), setting.disperse_all(passes + 1)?])
            .guaranteed()
            .showing("passes", passes))
    }

    fn log2_bound(&self, setting: &Setting) -> Result<f64> {
        Ok(1.5 * setting.n.log2())
    }

    fn uses_seed(&self) -> bool {
        false
    }
}
