//! Intervals for sizes that are unevenly spaced.
//!
//! A line passes almost through a size that stands apart. That size's residual then hides its noise, though it may be
//! the largest of all and decide the slope. So the noise is taken to go as some power of the size, and each such law
//! counts as far as the residuals bear it out.

use super::span::{NEGLIGIBLE, Span, norm};
use crate::base::numbers::{Spread, mean, student_t};

/// Whether some gap between two neighbouring sizes is about twice another, or more. The sizes are in rising order.
pub(super) fn is_uneven(log2_sizes: &[f64]) -> bool {
    let gaps = log2_sizes.windows(2).map(|pair| pair[1] - pair[0]).filter(|&gap| gap > NEGLIGIBLE);
    Spread::of(gaps).is_some_and(|gaps| gaps.high > 1.9 * gaps.low)
}

/// Each law that the noise may follow.
pub(super) struct UnevenNoise(Vec<NoiseLaw>);

impl UnevenNoise {
    const POWERS: [f64; 7] = [-1.0, -0.75, -0.5, -0.25, 0.0, 0.25, 0.5];

    /// The first of the `columns` holds the logarithms of the sizes.
    pub fn fit(columns: &[&[f64]], means: &[f64]) -> Self {
        Self(Self::POWERS.iter().filter_map(|&power| NoiseLaw::fit(power, columns, means)).collect())
    }

    /// The margin of the coefficient that weighs the data with `weights`: that of each law, weighted by its likelihood.
    pub fn margin(&self, weights: &[f64]) -> f64 {
        let best = self.0.iter().map(|law| law.log_likelihood).fold(f64::MIN, f64::max);
        let likelihood = |law: &NoiseLaw| libm::exp(law.log_likelihood - best);
        let total: f64 = self.0.iter().map(likelihood).sum();
        self.0.iter().map(|law| likelihood(law) / total * law.margin(weights)).sum()
    }
}

/// The supposition that the noise is proportional to some power of the size, fitted by weighted least squares.
struct NoiseLaw {
    /// The standard deviation at each size.
    deviations: Vec<f64>,
    degrees_of_freedom: usize,
    /// The logarithm of its restricted likelihood (REML), up to a term that all laws share.
    log_likelihood: f64,
}

impl NoiseLaw {
    /// The noise at a size is taken to be within so many doublings of that in the middle.
    const REACH: f64 = 10.0;

    /// `None` if the fit is exact.
    fn fit(power: f64, columns: &[&[f64]], means: &[f64]) -> Option<Self> {
        let middle = mean(columns[0]);
        let log2_scales = columns[0].iter().map(|size| (power * (size - middle)).clamp(-Self::REACH, Self::REACH));
        let log2_scales: Vec<f64> = log2_scales.collect();
        // With a geometric mean of 1, the scales drop out of the likelihood.
        let mean_scale = mean(&log2_scales);
        let scales: Vec<f64> = log2_scales.iter().map(|scale| libm::exp2(scale - mean_scale)).collect();
        let scaled =
            |values: &[f64]| values.iter().zip(&scales).map(|(value, scale)| value / scale).collect::<Vec<_>>();

        let mut model = Span::default();
        let mut volume = model.extend(&scaled(&vec![1.0; means.len()]))?;
        for column in columns {
            volume *= model.extend(&scaled(column))?;
        }
        let scatter = Some(norm(&model.residuals(&scaled(means)))).filter(|&scatter| scatter > NEGLIGIBLE)?;
        let degrees_of_freedom = means.len() - 1 - columns.len();
        let deviation = scatter / (degrees_of_freedom as f64).sqrt();
        Some(Self {
            deviations: scales.iter().map(|scale| scale * deviation).collect(),
            degrees_of_freedom,
            log_likelihood: -(degrees_of_freedom as f64) * libm::log(scatter) - libm::log(volume),
        })
    }

    fn margin(&self, weights: &[f64]) -> f64 {
        let terms: Vec<f64> = weights.iter().zip(&self.deviations).map(|(weight, noise)| weight * noise).collect();
        student_t(self.degrees_of_freedom) * norm(&terms)
    }
}
