//! Random access: every node tosses a coin of its own in every round.

use std::array::from_fn;

use super::Schedule;
use crate::base::bits::{Block, Kernel, transposed};
use crate::base::error::{Result, refuse};
use crate::base::random::Coins;

/// The binary digits of a probability that count.
const DIGITS: usize = 64;
/// So many are compared before it looks whether that has settled all rounds, since that is hard to predict.
const DIGITS_AT_ONCE: usize = 4;

/// A [`Schedule`] of independent coins, whose probabilities go round a cycle. It tosses 512 of them at once, which is many
/// times as fast as a call of [`coin`](crate::coin) for each.
///
/// A node transmits if a uniform number lies below the round's probability. The two are compared digit by digit, so
/// that one random word has a digit for each of 64 rounds, and each word settles half of those that are left.
#[derive(Clone)]
pub struct RandomAccess {
    seed: u64,
    /// The rounds in the cycle.
    length: usize,
    /// For each digit from the highest: that digit of the probabilities, in words of 64 rounds. These repeat after
    /// `length` words, and go on for a window more.
    digits: [Vec<u64>; DIGITS],
}

impl RandomAccess {
    /// In round t, each node transmits with the probability at place t of `cycle`, going round.
    ///
    /// # Errors
    /// If `cycle` is empty, or has a number outside 0 to 1.
    pub fn new(seed: u64, cycle: impl IntoIterator<Item = f64>) -> Result<Self> {
        let cycle = Vec::from_iter(cycle);
        if let Some(other) = cycle.iter().find(|probability| !(0.0..=1.0).contains(*probability)) {
            refuse!("random access needs probabilities from 0 to 1, not {other}");
        } else if cycle.is_empty() {
            refuse!("random access needs at least one probability");
        }
        let fraction = |round: usize| (cycle[round % cycle.len()] * u64::MAX as f64) as u64;
        let digits_in = |word: usize| transposed(&from_fn::<_, 64, _>(|bit| fraction(64 * word + bit).reverse_bits()));
        let words: Vec<[u64; DIGITS]> = (0..cycle.len() + Block::LANES).map(digits_in).collect();
        Ok(Self { seed, length: cycle.len(), digits: from_fn(|digit| words.iter().map(|word| word[digit]).collect()) })
    }

    /// Those of `rounds` in which `label` transmits. They are bits for so many words of 64 rounds, from word `first` on.
    #[inline(always)]
    fn among<const WORDS: usize>(&self, label: u64, first: u64, mut rounds: [u64; WORDS]) -> [u64; WORDS] {
        let coins = Coins::new(self.seed, label);
        let place = (first % self.length as u64) as usize;
        let mut is_below = [0; WORDS];
        for highest in (0..DIGITS).step_by(DIGITS_AT_ONCE) {
            for digit in highest..highest + DIGITS_AT_ONCE {
                let of_probability = &self.digits[digit][place..place + WORDS];
                for word in 0..WORDS {
                    let random = coins.toss((first + word as u64).wrapping_mul(DIGITS as u64) + digit as u64);
                    is_below[word] |= rounds[word] & of_probability[word] & !random;
                    rounds[word] &= !(of_probability[word] ^ random);
                }
            }
            if rounds.iter().fold(0, |any, word| any | word) == 0 {
                break;
            }
        }
        is_below
    }
}

impl Schedule for RandomAccess {
    fn transmits(&self, label: u64, round: u64) -> bool {
        self.among(label, round / 64, [1 << (round % 64)]) != [0]
    }

    fn window(&self, label: u64, window: u64) -> [u64; 8] {
        Kernel::widest().run(
            #[inline(always)]
            |_| self.among(label, window * Block::LANES as u64, [u64::MAX; Block::LANES]),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::selector::{assert_windows_match_rounds, count_transmissions};

    #[test]
    fn each_round_has_its_probability_independently_of_the_next() {
        let cycle = [0.5, 1.0 / 3.0, 0.0, 0.07, 1.0];
        let schedule = RandomAccess::new(3, cycle).unwrap();
        assert_windows_match_rounds(&schedule, 0..5);
        for round in (0..10).chain(60..70).chain(510..515) {
            let share = |rounds: u64| {
                let always = |&label: &u64| count_transmissions(&schedule, label, round..round + rounds) == rounds;
                (0..20_000).filter(always).count() as f64 / 20_000.0
            };
            let [now, next] = [0, 1].map(|later| cycle[(round as usize + later) % 5]);
            assert!((share(1) - now).abs() < 0.012 && (share(2) - now * next).abs() < 0.012, "round {round}");
        }
    }

    #[test]
    fn what_is_no_cycle_of_probabilities_is_refused() {
        for cycle in [&[][..], &[0.5, 1.5], &[-0.1], &[f64::NAN]] {
            assert!(RandomAccess::new(1, cycle.iter().copied()).is_err(), "{cycle:?}");
        }
    }
}
