//! SparseQGossip, the paper's main protocol (Theorem 1).
//!
//! The opening phase leaves each rumor quasi-disseminated or with a node of layer at least f.
//! Condense(s) then lifts what lies in layer s to a higher one, until no layer is left. Its
//! TripleSel channels cross arcs into nodes of high in-degree, where a strong selector is too slow.

use super::layered::{Budget, Layering};
use super::{Protocol, Setting, THRESHOLD_SCALE};
use crate::base::error::Result;
use crate::base::keys::Key;
use crate::model::plan::{CondenseLemmas, Lemmas, Plan};
use crate::model::selector::TripleSel;

const TRIPLESEL: Key =
    Key::switch("triplesel", true, "Whether Condense has its TripleSel channels; false is an ablation");
const SILENCE: Key = Key::choice(
    "silence_triplesel",
    &["none", "first", "second", "both"],
    "Which of TripleSel's channels stay silent; an ablation that lengthens no phase, and has no deadline",
);

/// `sparse`: gossip in Õ((mn)^(3/5)).
pub struct Sparse;

impl Protocol for Sparse {
    fn name(&self) -> &str {
        "sparse"
    }

    fn summary(&self) -> &str {
        "Wu and Chrobak's SparseQGossip: (mn)^(3/5)"
    }

    fn keys(&self) -> &[Key] {
        &[TRIPLESEL, SILENCE, THRESHOLD_SCALE]
    }

    fn plan(&self, setting: &Setting) -> Result<Plan> {
        let layering = Layering::new(setting)?;
        let h = layering.height;
        let l = layering.low;
        let first_triplesel_layer = ((2 * h + l + 2) / 5).max(l + 1);
        // The analysis needs a whole pass of RoundRobin in every frame.
        let mut frame = setting.label_frame()?;
        frame.rounds = frame.rounds.max(setting.label_range);
        // A flush pays for its own frame and the two before it.
        let phase = |name, budget: Budget, lifted_to, condense| {
            let flushes = budget.flushes;
            let spare_frames = (budget.flushes + 1) * 3;
            budget.phase(name, h, &frame, spare_frames, Lemmas { flushes, lifted_to: Some(lifted_to), condense })
        };

        let opening = layering.selector_layers(first_triplesel_layer);
        let mut phases = vec![phase("opening".to_owned(), opening.clone(), first_triplesel_layer, None)];
        for s in first_triplesel_layer..=h {
            let lemmas = CondenseLemmas { layer: s, first_triplesel_layer, crowd: layering.triplesel_threshold(s) };
            phases.push(phase(
                format!("condense({s})"),
                condense(setting, layering, opening.clone(), lemmas),
                s + 1,
                Some(lemmas),
            ));
        }

        let opening_rounds = phases[0].rounds;
        let plan = Plan::new(phases).then_replay();
        let plan = if setting.keys.choice(&SILENCE) == "none" { plan.guaranteed() } else { plan };
        Ok(plan
            .showing("opening_rounds", opening_rounds)
            .showing("lowest_layer", u64::from(l))
            .showing("first_triplesel_layer", u64::from(first_triplesel_layer))
            .showing("top_layer", u64::from(h))
            .showing("travel_rounds", opening.travel))
    }

    fn log2_bound(&self, setting: &Setting) -> Result<f64> {
        Ok(0.6 * (setting.m()?.log2() + setting.n.log2()))
    }

    fn bound_formula(&self) -> &str {
        "(mn)^(3/5)"
    }

    fn is_bound_in_mn(&self) -> bool {
        true
    }

    fn uses_seed(&self) -> bool {
        false
    }
}

/// Condense(s): the opening's budget, and TripleSel(n, 2ʲ, β_s) for each layer j = f..s.
fn condense<'a>(setting: &Setting, layering: Layering, mut budget: Budget<'a>, sizes: CondenseLemmas) -> Budget<'a> {
    let CondenseLemmas { layer: s, first_triplesel_layer: f, crowd } = sizes;
    let crowd_selector = setting.strong(crowd);
    for j in f..=s {
        // RoundRobin crosses any arc in one pass. TripleSel may have to wait for an execution
        // that lies within unpaid frames.
        let mut latency = setting.label_range;
        if setting.keys.switch(&TRIPLESEL) {
            // k is a power of two, so the one more contender of half duplex doubles it.
            let lg_k = j + u32::from(setting.is_half_duplex());
            let strong = |r| if r == crowd { crowd_selector } else { setting.strong(r) };
            let triplesel = TripleSel::sized(setting.label_range, lg_k, crowd, strong);
            latency = latency.min(triplesel.length() * 4);
            let is_silent = |which: &str| [which, "both"].contains(&setting.keys.choice(&SILENCE));
            let channels = triplesel.channels(s).into_iter().zip(["first", "second"]);
            budget.channels.extend(channels.filter(|(_, which)| !is_silent(which)).map(|(channel, _)| channel));
        }
        budget.add_layer(layering.triplesel_threshold(j), latency);
    }
    budget
}
