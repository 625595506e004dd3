//! Which seeds a point uses.

use serde::{Deserialize, Serialize};

use crate::analysis::student_t;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum Seeds {
    /// 1, 2, … up to this.
    Count(u64),
    /// Ascending.
    List(std::sync::Arc<[u64]>),
    /// 1, 2, … until the 95% interval of the mean `gossip_rounds` is within ± `precision` of it.
    Adaptive { min: u64, max: u64, precision: f64 },
}

impl Seeds {
    /// The seeds that are used in any case.
    pub fn certain(&self) -> Vec<u64> {
        match self {
            Self::Count(count) | Self::Adaptive { min: count, .. } => (1..=*count).collect(),
            Self::List(seeds) => seeds.to_vec(),
        }
    }

    /// Whether `seed` can be used.
    pub fn contains(&self, seed: u64) -> bool {
        match self {
            Self::List(seeds) => seeds.binary_search(&seed).is_ok(),
            _ => (1..=self.most()).contains(&seed),
        }
    }

    /// The most seeds that can be used.
    pub fn most(&self) -> u64 {
        match self {
            Self::Count(count) | Self::Adaptive { max: count, .. } => *count,
            Self::List(seeds) => seeds.len() as u64,
        }
    }

    /// The seeds that are known to be used. `time` gives `None` for a seed that has not run, and
    /// `Some(None)` for one that ended without a time, after which no seed is added.
    ///
    /// Whether seed k+1 is used depends on seeds 1..k alone, so not on the order in which runs finish.
    pub fn wanted(&self, time: impl Fn(u64) -> Option<Option<u64>>) -> Vec<u64> {
        let Self::Adaptive { min, max, precision } = *self else { return self.certain() };
        let (mut mean, mut squares) = (0.0, 0.0);
        let is_last = |&seed: &u64| {
            let Some(Some(rounds)) = time(seed) else { return true };
            // Welford's update.
            let (count, deviation) = (seed as f64, rounds as f64 - mean);
            mean += deviation / count;
            squares += deviation * (rounds as f64 - mean);
            // Student's quantile is above the normal one, and dearer to compute.
            let error = (squares / (count - 1.0) / count).sqrt();
            seed >= min && 1.95 * error <= precision * mean && student_t(count as usize - 1) * error <= precision * mean
        };
        (1..=(1..max).find(is_last).unwrap_or(max).max(min)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ADAPTIVE: Seeds = Seeds::Adaptive { min: 3, max: 50, precision: 0.05 };

    #[test]
    fn stops_at_the_first_count_whose_interval_is_narrow_enough() {
        // With 90, 110, 90, … the half-width is 5.12% of the mean at 18 seeds and 4.97% at 19.
        assert_eq!(ADAPTIVE.wanted(|seed| Some(Some(110 - 20 * (seed % 2)))).len(), 19);
        assert_eq!(ADAPTIVE.wanted(|_| Some(Some(7))), [1, 2, 3]);
        assert_eq!(ADAPTIVE.wanted(|seed| Some(Some(1 << seed))).len(), 50);
    }

    #[test]
    fn asks_for_no_seed_beyond_one_that_is_missing_or_failed() {
        assert_eq!(ADAPTIVE.wanted(|_| None), [1, 2, 3]);
        assert_eq!(ADAPTIVE.wanted(|seed| (seed != 5).then_some(Some(1 << seed))).len(), 5);
        assert_eq!(ADAPTIVE.wanted(|seed| Some((seed != 4).then_some(1 << seed))).len(), 4);
    }
}
