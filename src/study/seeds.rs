//! Which seeds a point uses.

use serde::{Deserialize, Serialize};

use crate::base::numbers::student_t;

/// The most runs in a study.
pub(super) const MAX_RUNS: u64 = 2_000_000;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum Seeds {
    /// 1, 2, … up to this.
    Count(u64),
    /// Ascending.
    List(std::sync::Arc<[u64]>),
    /// 1, 2, … until the 95% interval of the mean time is within ± `precision` of it.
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

    pub fn is_valid(&self) -> bool {
        match *self {
            Self::Adaptive { min, max, precision } => (2..=max).contains(&min) && precision > 0.0 && precision < 1.0,
            _ => self.most() > 0,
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

    /// The seeds that are known to be used. `time` gives `None` for a seed that has not run, or
    /// that ended without a time; no seed is added after such a one.
    pub fn wanted(&self, time: impl Fn(u64) -> Option<u64>) -> Vec<u64> {
        match self {
            Self::Adaptive { .. } => (1..=self.count_wanted(&mut Sample::default(), time)).collect(),
            _ => self.certain(),
        }
    }

    /// How many are [wanted](Self::wanted). It goes on from `sample`, so that no time is read twice.
    ///
    /// Whether seed k+1 is used depends on seeds 1..k alone, so not on the order in which runs finish.
    pub fn count_wanted(&self, sample: &mut Sample, time: impl Fn(u64) -> Option<u64>) -> u64 {
        let Self::Adaptive { min, max, precision } = *self else { return self.most() };
        while !sample.is_enough {
            let Some(rounds) = time(sample.count + 1) else { return min.max(sample.count + 1) };
            sample.add(rounds as f64);
            sample.is_enough = sample.count == max || sample.count >= min && sample.is_within(precision);
        }
        sample.count
    }
}

/// The times of seeds 1 to `count`.
#[derive(Default, Clone)]
pub(crate) struct Sample {
    count: u64,
    mean: f64,
    squares: f64,
    is_enough: bool,
}

impl Sample {
    /// Welford's update.
    fn add(&mut self, time: f64) {
        let deviation = time - self.mean;
        self.count += 1;
        self.mean += deviation / self.count as f64;
        self.squares += deviation * (time - self.mean);
    }

    fn is_within(&self, precision: f64) -> bool {
        let (count, allowed) = (self.count as f64, precision * self.mean);
        let error = (self.squares / (count - 1.0) / count).sqrt();
        // Student's quantile is above the normal one, and dearer to compute.
        1.95 * error <= allowed && student_t(self.count as usize - 1) * error <= allowed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ADAPTIVE: Seeds = Seeds::Adaptive { min: 3, max: 50, precision: 0.05 };

    #[test]
    fn stops_at_the_first_count_whose_interval_is_narrow_enough() {
        // With 90, 110, 90, … the half-width is 5.12% of the mean at 18 seeds and 4.97% at 19.
        assert_eq!(ADAPTIVE.wanted(|seed| Some(110 - 20 * (seed % 2))).len(), 19);
        assert_eq!(ADAPTIVE.wanted(|_| Some(7)), [1, 2, 3]);
        assert_eq!(ADAPTIVE.wanted(|seed| Some(1 << seed)).len(), 50);
    }

    #[test]
    fn asks_for_no_seed_beyond_one_that_is_missing_or_failed() {
        assert_eq!(ADAPTIVE.wanted(|_| None), [1, 2, 3]);
        assert_eq!(ADAPTIVE.wanted(|seed| (seed != 5).then_some(1 << seed)).len(), 5);
        assert_eq!(ADAPTIVE.wanted(|seed| (seed != 4).then_some(1 << seed)).len(), 4);
    }

    #[test]
    fn a_sample_that_is_kept_reads_each_time_once() {
        let (mut sample, reads) = (Sample::default(), std::cell::Cell::new(0));
        for finished in 0..50 {
            let time = |seed| (seed <= finished).then(|| 1u64 << seed).inspect(|_| reads.set(reads.get() + 1));
            assert_eq!(ADAPTIVE.count_wanted(&mut sample, time), 3.max(finished + 1));
        }
        assert_eq!(reads.get(), 49);
    }
}
