//! Which seeds a point uses.

use serde::{Deserialize, Serialize};

use crate::base::caller;

use crate::base::numbers::{decimal, student_t};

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

    /// Says how far adaptive seeds fell short, if they reached `max` before their precision.
    pub fn missed_precision(&self, time: impl Fn(u64) -> Option<u64>) -> Option<String> {
        let Self::Adaptive { max, precision, .. } = *self else { return None };
        let mut sample = Sample::default();
        self.count_wanted(&mut sample, time);
        if !sample.is_enough || sample.is_within(precision) {
            return None;
        }
        let reached = student_t(sample.count as usize - 1) * sample.standard_error() / sample.mean;
        let [reached, asked] = [(reached * 1e4).ceil() / 100.0, 100.0 * precision].map(|percent| decimal(percent, 4));
        Some(format!("±{reached}% after max = {max} seeds, where ±{asked}% was asked"))
    }
}

/// By `min`: how often the interval of adaptive seeds holds the true mean, in percent, at the worst precision. It is below
/// 95, since a sample that happens to be narrow is the likeliest to end a point. The times are whole rounds with a
/// standard deviation of one, so that ties are common.
const COVERAGE: [(u64, u64); 5] = [(2, 67), (3, 86), (4, 90), (5, 91), (10, 93)];

/// Says what a user of adaptive seeds with this `min` must know. It is a warning for a `min` below 5.
pub(crate) fn comment_on_coverage(min: u64) {
    let coverage = COVERAGE.iter().rfind(|&&(least, _)| least <= min).map_or(0, |&(_, coverage)| coverage);
    let note = format!(
        "adaptive seeds stop when their 95% interval first looks narrow, so with min = {min} it may hold the true mean \
         only {coverage}% of the time"
    );
    if min < 5 { caller::warn(format_args!("{note}; use min = 5 or more")) } else { caller::note(note) }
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

    fn standard_error(&self) -> f64 {
        let count = self.count as f64;
        (self.squares / (count - 1.0) / count).sqrt()
    }

    fn is_within(&self, precision: f64) -> bool {
        let error = self.standard_error();
        let allowed = precision * self.mean;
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
    fn reaching_max_without_the_precision_is_said() {
        let seeds = |max| Seeds::Adaptive { min: 3, max, precision: 0.05 };
        let time = |seed| Some(110 - 20 * (seed % 2));
        assert_eq!(seeds(18).missed_precision(time).unwrap(), "±5.12% after max = 18 seeds, where ±5% was asked");
        assert_eq!([seeds(19).missed_precision(time), seeds(18).missed_precision(|_| None)], [None, None]);
    }

    #[test]
    fn the_stated_coverage_is_that_at_the_worst_precision() {
        const TRIALS: u64 = 10_000;
        const MEAN: f64 = 100.5;
        let rng = std::cell::RefCell::new(crate::Rng::new(1, "coverage"));
        let normal = || (0..12).map(|_| rng.borrow_mut().unit()).sum::<f64>() - 6.0;
        for (min, stated) in COVERAGE {
            let coverage = |precision: f64| {
                let holds_the_mean = |_: &u64| {
                    let seeds = Seeds::Adaptive { min, max: 10_000, precision };
                    let mut sample = Sample::default();
                    seeds.count_wanted(&mut sample, |_| Some((MEAN + normal()).round() as u64));
                    (sample.mean - MEAN).abs() <= student_t(sample.count as usize - 1) * sample.standard_error()
                };
                100.0 * (0..TRIALS).filter(holds_the_mean).count() as f64 / TRIALS as f64
            };
            let worst = [0.003, 0.005, 0.007, 0.01, 0.02].map(coverage).into_iter().fold(100.0, f64::min);
            assert!((worst - stated as f64).abs() < 1.5, "min = {min}: {worst}");
        }
    }

    #[test]
    fn asks_for_no_seed_beyond_one_that_is_missing_or_failed() {
        assert_eq!(ADAPTIVE.wanted(|_| None), [1, 2, 3]);
        assert_eq!(ADAPTIVE.wanted(|seed| (seed != 5).then_some(1 << seed)).len(), 5);
        assert_eq!(ADAPTIVE.wanted(|seed| (seed != 4).then_some(1 << seed)).len(), 4);
    }

    #[test]
    fn a_sample_that_is_kept_reads_each_time_once() {
        let mut sample = Sample::default();
        let reads = std::cell::Cell::new(0);
        for finished in 0..50 {
            let time = |seed| (seed <= finished).then(|| 1u64 << seed).inspect(|_| reads.set(reads.get() + 1));
            assert_eq!(ADAPTIVE.count_wanted(&mut sample, time), 3.max(finished + 1));
        }
        assert_eq!(reads.get(), 49);
    }
}
