//! Statistics that assume no distribution: quantiles, an interval for a share, and the rank correlation.

use crate::base::numbers::mean;

/// The chance that each end of a 95% interval may leave out.
const TAIL: f64 = 0.025;

/// The runs of one point, from the best on. Those that did not finish come last, and have no value.
pub(crate) struct Distribution {
    /// Rising.
    pub values: Vec<f64>,
    pub runs: usize,
}

impl Distribution {
    pub fn new(mut values: Vec<f64>, runs: usize) -> Self {
        values.sort_by(f64::total_cmp);
        Self { values, runs }
    }

    /// The least value that so many `percent` of all runs stay within. There is none if too few finished.
    pub fn quantile(&self, percent: usize) -> Option<f64> {
        self.values.get((percent * self.runs).div_ceil(100).saturating_sub(1)).copied()
    }
}

/// Clopper and Pearson's 95% interval for the chance of success. It holds that chance at least 95% of the time.
pub(crate) fn share_interval(successes: usize, trials: usize) -> (f64, f64) {
    (least_chance(successes, trials), 1.0 - least_chance(trials - successes, trials))
}

/// The chance of success at which so many `successes`, or more, have the probability [`TAIL`].
fn least_chance(successes: usize, trials: usize) -> f64 {
    if successes == 0 {
        return 0.0;
    }
    let mut low = 0.0;
    let mut high = successes as f64 / trials as f64;
    for _ in 0..50 {
        let chance = high.midpoint(low);
        if upper_tail(successes, trials, chance) < TAIL { low = chance } else { high = chance }
    }
    low
}

/// The probability of at least so many `successes`, for a `chance` below their share. The terms then fall.
fn upper_tail(successes: usize, trials: usize, chance: f64) -> f64 {
    let log_factorial = |count: usize| libm::lgamma(count as f64 + 1.0);
    let failures = trials - successes;
    let log_ways = log_factorial(trials) - log_factorial(successes) - log_factorial(failures);
    let mut term = libm::exp(log_ways + successes as f64 * libm::log(chance) + failures as f64 * libm::log1p(-chance));
    let mut sum = 0.0;
    for count in successes..=trials {
        sum += term;
        term *= (trials - count) as f64 / (count + 1) as f64 * chance / (1.0 - chance);
        if term <= 1e-15 * sum {
            break;
        }
    }
    sum
}

/// Spearman's coefficient, from −1 to 1. There is none if either coordinate is constant.
pub(crate) fn rank_correlation(points: &[(f64, f64)]) -> Option<f64> {
    let (xs, ys): (Vec<f64>, Vec<f64>) = points.iter().copied().unzip();
    let [xs, ys] = [xs, ys].map(|values| centred_ranks(&values));
    let product = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    Some(product(&xs, &ys) / (product(&xs, &xs) * product(&ys, &ys)).sqrt()).filter(|it| it.is_finite())
}

/// Each value's rank less the mean rank. Equal values share the mean of their ranks.
fn centred_ranks(values: &[f64]) -> Vec<f64> {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let rank = |value: &f64| sorted.partition_point(|it| it < value) + sorted.partition_point(|it| it <= value);
    let ranks: Vec<f64> = values.iter().map(|value| rank(value) as f64 / 2.0).collect();
    let centre = mean(&ranks);
    ranks.into_iter().map(|rank| rank - centre).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quantile_is_the_value_of_a_run_and_counts_those_that_did_not_finish_as_the_slowest() {
        let quantiles = |runs| {
            let distribution = Distribution::new((1..=10).rev().map(f64::from).collect(), runs);
            [0, 50, 90, 100].map(|percent| distribution.quantile(percent))
        };
        assert_eq!(quantiles(10), [1.0, 5.0, 9.0, 10.0].map(Some));
        assert_eq!(quantiles(12), [Some(1.0), Some(6.0), None, None]);
    }

    #[test]
    fn intervals_of_shares_match_those_from_the_beta_distribution() {
        for (successes, trials, low, high) in [
            (0, 10, 0.0, 0.308_497),
            (20, 20, 0.831_567, 1.0),
            (7, 20, 0.153_909, 0.592_189),
            (1, 1, 0.025, 1.0),
            (1_000_000, 2_000_000, 0.499_307, 0.500_693),
        ] {
            let found = share_interval(successes, trials);
            assert!((found.0 - low).abs() < 1e-6 && (found.1 - high).abs() < 1e-6, "{successes}/{trials}: {found:?}");
        }
    }

    #[test]
    fn the_rank_correlation_sees_order_alone_and_shares_ranks_in_a_tie() {
        assert_eq!(rank_correlation(&[(1.0, 900.0), (2.0, 5.0), (30.0, 4.0)]), Some(-1.0));
        let tied = rank_correlation(&[(1.0, 1.0), (2.0, 1.0), (3.0, 2.0), (4.0, 3.0)]).unwrap();
        assert!((tied - 0.948_683).abs() < 1e-6, "{tied}");
        assert_eq!(rank_correlation(&[(1.0, 7.0), (2.0, 7.0)]), None);
    }
}
