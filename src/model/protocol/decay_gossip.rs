//! Gossip by Decay: in round t, each node transmits with probability 2⁻ʲ, where j = 1 + t mod lg(Δ+1).
//!
//! Each cycle of j clears an arc into in-degree d with probability at least 1/(2√e·(d+1)), in its round j = lg(d+1). So a
//! rumor's waits along a path are geometric, with means that add up to at most μ = 2√e·(m + n). By Janson's bound on
//! such sums (2018), 2·ln 2·μ + 4√e·(Δ+1)·λ cycles are enough but with probability e^(−λ). The deadline has λ = ln(n²/ε),
//! which covers every pair of nodes but with probability ε = 2⁻²⁰.

use std::f64::consts::{E, LN_2};

use crate::{Channel, Phase, Plan, Protocol, RandomAccess, Result, Setting};

/// `decay-gossip`: gossip in Õ(m), with high probability.
pub struct DecayGossip;

impl Protocol for DecayGossip {
    fn name(&self) -> &str {
        "decay-gossip"
    }

    fn summary(&self) -> &str {
        "All nodes go round the probabilities 1/2, 1/4, …, 1/(Δ+1): m; its deadline holds with probability 1 − 2⁻²⁰"
    }

    fn plan(&self, setting: &Setting) -> Result<Plan> {
        let contenders = setting.delta()? + 1;
        let lambda = 2.0 * setting.n.ln() + 20.0 * LN_2;
        let cycles = ((setting.m()? + setting.n).scaled(LN_2) + contenders.scaled(lambda)).scaled(4.0 * E.sqrt());
        let rounds = cycles * u64::from(contenders.lg());
        let halves = std::iter::successors(Some(0.5), |probability| Some(probability / 2.0));
        let channel = Channel::new(RandomAccess::new(setting.seed, halves.take(contenders.lg() as usize))?);
        Ok(Plan::new([Phase::new("decay", rounds, [channel])]).with_deadline(rounds))
    }

    fn log2_bound(&self, setting: &Setting) -> Result<f64> {
        Ok(setting.m()?.log2())
    }

    fn bound_formula(&self) -> &str {
        "m"
    }

    fn hides_coins(&self) -> bool {
        true
    }
}
