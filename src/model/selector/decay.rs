//! The coins of Decay, for a broadcast or for one stage of the randomized protocol.

use super::{Schedule, WINDOW};
use crate::base::bits::Block;
use crate::base::count::Count;
use crate::base::random::{Coins, Rng, hash};
use crate::model::graph::Node;

/// Limited broadcasts, back to back. In each, a few random sources start informed and 2k Decay
/// phases follow. A node informed before a phase transmits in its first round, and after each
/// transmission falls silent for the rest of the phase with probability ½.
#[derive(Debug, Clone, Copy)]
pub(crate) struct DecayCoins {
    pub seed: u64,
    pub k: Count,
}

impl DecayCoins {
    /// The rounds in a Decay phase, 2·lg k.
    pub fn phase_length(&self) -> u64 {
        2 * u64::from(self.k.lg())
    }

    /// The rounds in one limited broadcast.
    pub fn length(&self) -> Count {
        self.k * 2 * self.phase_length()
    }

    /// The sources of broadcast number `repeat`: each of `n` nodes with probability 1/n.
    ///
    /// Drawing the gaps between sources gives the same distribution as n coins, at the cost of one.
    pub fn sources(&self, repeat: u64, n: usize) -> Vec<Node> {
        let mut rng = Rng::new(hash(self.seed, u64::MAX, repeat), "");
        let ln_miss = libm::log1p(-1.0 / n as f64);
        let mut gap = || (libm::log1p(-rng.unit()) / ln_miss) as usize;
        let first = gap();
        std::iter::successors(Some(first), |node| Some(node + 1 + gap()))
            .take_while(|&node| node < n)
            .map(|node| node as Node)
            .collect()
    }

    pub fn coins_of(&self, node: Node) -> Coins {
        Coins::new(self.seed, node.into())
    }

    /// From an informed node's coins, in how many rounds it transmits of the Decay phase that has `round`.
    #[inline(always)]
    pub fn stamina(&self, round: u64) -> impl Fn(Coins) -> u8 + use<> {
        let length = self.phase_length();
        let phase = round / length;
        move |coins| rounds_on_air(coins, phase, length) as u8
    }
}

/// In how many rounds an informed node transmits, from the start of a Decay phase of that `length`.
#[inline(always)]
fn rounds_on_air(coins: Coins, phase: u64, length: u64) -> u64 {
    u64::from(coins.toss(phase).trailing_zeros() + 1).min(length)
}

/// Whether a node transmits in a round, if it was informed before that Decay phase.
impl Schedule for DecayCoins {
    fn transmits(&self, label: u64, round: u64) -> bool {
        let heads = hash(self.seed, label, round / self.phase_length()).trailing_zeros();
        u64::from(heads) >= round % self.phase_length()
    }

    fn window(&self, label: u64, window: u64) -> [u64; 8] {
        let length = self.phase_length();
        let rounds = window * WINDOW..(window + 1) * WINDOW;
        let coins = Coins::new(self.seed, label);
        let own = (rounds.start / length..rounds.end.div_ceil(length))
            .flat_map(|phase| phase * length..phase * length + rounds_on_air(coins, phase, length));
        Block::of(own.filter(|round| rounds.contains(round)).map(|round| (round - rounds.start) as usize)).0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_node_is_a_source_about_once_in_n_repeats() {
        let decay = DecayCoins { seed: 5, k: 4.into() };
        let mut times = [0; 10];
        (0..20_000).flat_map(|repeat| decay.sources(repeat, 10)).for_each(|node| times[node as usize] += 1);
        assert!(times.iter().all(|times| (1850..2150).contains(times)), "{times:?}");
    }

    #[test]
    fn windows_match_rounds() {
        for k in [2, 5, 1000] {
            crate::model::selector::assert_windows_match_rounds(&DecayCoins { seed: 5, k: k.into() }, 0..20);
        }
    }

    #[test]
    fn half_of_the_transmitters_drop_out_each_round() {
        let decay = DecayCoins { seed: 5, k: 4.into() };
        let still_on = |round| (0..8000).filter(|&node| decay.transmits(node, round)).count();
        assert_eq!(still_on(4), 8000);
        assert!(still_on(5).abs_diff(4000) < 200 && still_on(7).abs_diff(1000) < 100);
    }
}
