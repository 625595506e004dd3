//! The broadcast inside a radio flush: a reconstruction after Chrobak, Gąsieniec and Rytter.

use std::f64::consts::TAU;

use super::random::OneIn;
use super::{LN_INVERSE_EPSILON, Schedule, Slots, Strong, WINDOW, count_repeating};
use crate::base::count::Count;

/// The schedule that informed nodes follow. It serves one source, or many with the same message.
///
/// Selectors S₀..S_J take turns. Within mⱼ turns of Sⱼ, either 2ʲ nodes are newly informed or
/// every informed node that had an uninformed out-neighbour has none left. Each node is informed
/// once and retires once, which bounds the time.
#[derive(Debug, Clone)]
pub(crate) struct Broadcast {
    /// B, the rounds that are enough on any graph.
    pub guarantee: Count,
    /// S₀..S_J, or RoundRobin alone where n−1 passes of it are shorter.
    levels: Vec<Level>,
}

#[derive(Debug, Clone, Copy)]
enum Level {
    Strong(Slots),
    Random { sets: OneIn, length: u64 },
}

impl Broadcast {
    /// By selectors, or by n−1 passes of RoundRobin where that is shorter.
    pub fn new(n: Count, labels: Count) -> Self {
        let levels = vec![Level::Strong(Strong::round_robin(labels).slots())];
        let round_robin = Self { guarantee: n.pred() * labels, levels };
        std::cmp::min_by_key(Self::by_selectors(n, labels), round_robin, |broadcast| broadcast.guarantee)
    }

    pub fn by_selectors(n: Count, labels: Count) -> Self {
        let round_robin = Level::Strong(Strong::round_robin(labels).slots());
        let mut levels = vec![Level::Strong(Strong::new(labels, Count::ONE).slots())];
        let mut turns_per_node: f64 = 1.0;
        for j in 1..=n.lg() {
            let k = n.min(Count::pow2(j + 1));
            let length = selector_length(labels, k, Count::pow2(j - 1) + 1);
            turns_per_node = turns_per_node.max(length.min(labels).ratio(Count::pow2(j)));
            levels.push(if labels < length {
                round_robin
            } else {
                Level::Random { sets: OneIn::new(k, j.into()), length: length.saturating_u64() }
            });
        }
        let guarantee = n.pred().scaled(3.0 * turns_per_node) * levels.len() as u64;
        Self { guarantee, levels }
    }

    /// How many selectors take turns: 1 if it is RoundRobin.
    pub fn selectors(&self) -> u64 {
        self.levels.len() as u64
    }

    /// How often `label` would transmit before `round`, were it informed from the start.
    pub fn transmissions_before(&self, label: u64, round: u64) -> u64 {
        let on_level = |(first, level): (u64, &Level)| {
            let turns = round.saturating_sub(first).div_ceil(self.selectors());
            match *level {
                Level::Strong(slots) => slots.transmissions_before(label, turns),
                Level::Random { sets, length } => count_repeating(&sets, label, length, length, turns),
            }
        };
        (0..).zip(&self.levels).map(on_level).sum()
    }

    /// Whether a label transmits in `round`.
    #[inline]
    pub fn in_round(&self, round: u64) -> impl Fn(u64) -> bool + use<> {
        let level = self.levels[(round % self.selectors()) as usize];
        let turn = round / self.selectors();
        let turn = match level {
            Level::Strong(slots) => turn % slots.width,
            Level::Random { length, .. } => turn % length,
        };
        move |label| match level {
            // It is the one set of all labels, or RoundRobin.
            Level::Strong(slots) => slots.width == 1 || slots.slot(label, 0) == turn,
            Level::Random { sets, .. } => sets.transmits(label, turn),
        }
    }
}

impl Schedule for Broadcast {
    fn transmits(&self, label: u64, round: u64) -> bool {
        self.in_round(round)(label)
    }

    fn window(&self, label: u64, window: u64) -> [u64; 8] {
        if let [Level::Strong(slots)] = self.levels[..] {
            return slots.window(label, window);
        }
        // Level by level, which takes no division and one hash for each round.
        let mut bits = [0; 8];
        let count = self.selectors();
        for first in window * WINDOW..window * WINDOW + count {
            let places = (first % WINDOW..WINDOW).step_by(count as usize);
            let mut fill = |length: u64, transmits: &dyn Fn(u64) -> bool| {
                let mut turn = first / count % length;
                for place in places.clone() {
                    bits[place as usize / 64] |= u64::from(transmits(turn)) << (place % 64);
                    turn = if turn + 1 == length { 0 } else { turn + 1 };
                }
            };
            match self.levels[(first % count) as usize] {
                // It is RoundRobin, or the one set of all labels.
                Level::Strong(slots) => {
                    let own = label % slots.width;
                    fill(slots.width, &|turn| turn == own);
                }
                Level::Random { sets, length } => fill(length, &sets.sets_of(label)),
            }
        }
        bits
    }
}

/// The length of a random (n, k, k−z+1)-selector: ⌈(ln C(n,k) + ln C(k,z) + ln 1/ε) / ((z/k)(1−1/k)^(k−1))⌉.
fn selector_length(labels: Count, k: Count, z: Count) -> Count {
    let inverse_k = Count::ONE.ratio(k);
    let lone = libm::exp(libm::log1p(-inverse_k) * (1.0 / inverse_k - 1.0));
    let per_contender =
        ln_binomial_over_k(labels, k) + ln_binomial_over_k(k, z) * z.ratio(k) + LN_INVERSE_EPSILON * inverse_k;
    k.scaled(per_contender / (z.ratio(k) * lone))
}

/// ln C(n,k) / k. Differences of ln Γ lose their digits on large n, where Stirling's formula takes over.
fn ln_binomial_over_k(n: Count, k: Count) -> f64 {
    let share = k.ratio(n);
    let real_k = k.ratio(Count::ONE);
    if n <= Count::pow2(32) {
        let real_n = n.ratio(Count::ONE);
        return (libm::lgamma(real_n + 1.0) - libm::lgamma(real_k + 1.0) - libm::lgamma(real_n - real_k + 1.0))
            / real_k;
    }
    if share >= 1.0 {
        return 0.0;
    }
    let others = if share < 1e-300 { 1.0 } else { (1.0 - 1.0 / share) * libm::log1p(-share) };
    n.ln() - k.ln() + others - libm::log(TAU * real_k * (1.0 - share)) / (2.0 * real_k)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn round_robin_is_shorter_below_about_six_thousand_nodes() {
        let levels = |n: u64| Broadcast::new(n.into(), n.into()).levels.len();
        assert_eq!([2, 5000, 7000].map(levels), [1, 1, 14]);
        assert_eq!(Broadcast::new(100.into(), 100.into()).guarantee, 9900.into());
    }

    #[test]
    fn the_guarantee_is_smooth_where_stirling_takes_over() {
        let per_node = |n: u64| Broadcast::new(n.into(), n.into()).guarantee.ratio(n.into());
        let per_level = (per_node((1 << 32) + 1) / 34.0) / (per_node(1 << 32) / 33.0);
        assert!((per_level - 1.0).abs() < 0.01, "{per_level}");
    }
}
