//! SimpleSparseQGossip, the paper's warm-up.
//!
//! Each layer of in-degree up to √n has a strong selector, and RoundRobin serves the rest. A rumor
//! that is still on its way after A rounds has passed αⱼ nodes of some layer j. Their rumors
//! travel with it and make its holder eligible, so one of them gets flushed.

use super::layered::Layering;
use super::{Protocol, Setting, THRESHOLD_SCALE};
use crate::base::error::Result;
use crate::base::keys::Key;
use crate::model::plan::{Lemmas, Plan};

/// `simple-sparse`: gossip in Õ(n^(3/4)·m^(1/2)).
pub struct SimpleSparse;

impl Protocol for SimpleSparse {
    fn name(&self) -> &str {
        "simple-sparse"
    }

    fn summary(&self) -> &str {
        "Wu and Chrobak's warm-up, SimpleSparseQGossip: n^(3/4)·m^(1/2)"
    }

    fn keys(&self) -> &[Key] {
        &[THRESHOLD_SCALE]
    }

    fn plan(&self, setting: &Setting) -> Result<Plan> {
        let layering = Layering::new(setting)?;
        let top = layering.low.max(layering.height.div_ceil(2));
        let mut budget = layering.selector_layers(top);
        budget.add_layer(layering.selector_threshold(top), setting.label_range);

        let travel = budget.travel;
        let flushes = budget.flushes;
        let lemmas = Lemmas { flushes, lifted_to: None, condense: None };
        let phase = budget.phase("opening".to_owned(), top, &setting.label_frame()?, flushes, lemmas);
        let opening_rounds = phase.rounds;
        Ok(Plan::new([phase])
            .then_replay()
            .guaranteed()
            .showing("opening_rounds", opening_rounds)
            .showing("lowest_layer", u64::from(layering.low))
            .showing("top_layer", u64::from(top))
            .showing("travel_rounds", travel))
    }

    fn log2_bound(&self, setting: &Setting) -> Result<f64> {
        Ok(0.75 * setting.n.log2() + 0.5 * setting.m()?.log2())
    }

    fn bound_formula(&self) -> &str {
        "n^(3/4)·m^(1/2)"
    }

    fn uses_seed(&self) -> bool {
        false
    }
}
