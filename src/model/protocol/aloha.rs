//! Slotted ALOHA: in every round, each node transmits with probability p = 1/(Δ+1).
//!
//! An arc has at most Δ other contenders, so each round clears it with probability at least q = 1/(e(Δ+1)). By Chernoff's
//! bound, (k + 2λ + √(2kλ))/q rounds take a rumor along k arcs but with probability e^(−λ). The deadline has k = n − 1 and
//! λ = ln(n²/ε), which covers every pair of nodes but with probability ε = 2⁻²⁰.

use std::f64::consts::{E, LN_2};

use crate::{Channel, Count, Phase, Plan, Protocol, RandomAccess, Result, Setting};

/// `aloha`: gossip in Õ(Δ·n), with high probability.
pub struct Aloha;

impl Protocol for Aloha {
    fn name(&self) -> &str {
        "aloha"
    }

    fn summary(&self) -> &str {
        "Slotted ALOHA with probability 1/(Δ+1): Δ·n; its deadline holds with probability 1 − 2⁻²⁰"
    }

    fn plan(&self, setting: &Setting) -> Result<Plan> {
        let contenders = setting.delta()? + 1;
        let hops = setting.n.pred();
        let lambda = Count::from(1).scaled(2.0 * setting.n.ln() + 20.0 * LN_2);
        let successes = hops + lambda * 2 + (hops * lambda * 2).root_up(2);
        let rounds = (successes * contenders).scaled(E);
        let schedule = RandomAccess::new(setting.seed, [1.0 / contenders.saturating_u64() as f64])?;
        Ok(Plan::new([Phase::new("aloha", rounds, [Channel::new(schedule)])]).with_deadline(rounds))
    }

    fn log2_bound(&self, setting: &Setting) -> Result<f64> {
        Ok(setting.delta()?.log2() + setting.n.log2())
    }

    fn bound_formula(&self) -> &str {
        "Δ·n"
    }

    fn hides_coins(&self) -> bool {
        true
    }
}
