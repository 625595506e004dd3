//! Least squares with bootstrap intervals.
//!
//! Each size counts once, with the mean of its log samples. Its distance from the fitted line holds both the noise
//! of its seeds and the real steps of the curve, so the bootstrap works on sizes and not on seeds:
//!
//! ```text
//! repeat REPLICATES times:
//!     give each size a normal error, with a variance midway between the typical one and that of its own residual
//!     refit, and note |change in the coefficient| / length of the new residuals
//! margin = 95th percentile of those × length of the real residuals
//! ```
//!
//! This is the studentised wild bootstrap, which keeps its coverage down to three sizes. The margin is then widened
//! if neighbouring residuals agree, and is never less than the seeds alone imply.
//! Where sizes are unevenly spaced, it is also no less than [`UnevenNoise`] gives.

use std::sync::OnceLock;

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::Estimate;
use super::span::{NEGLIGIBLE, Span, dot, norm};
use super::uneven_noise::{UnevenNoise, is_uneven};
use crate::base::numbers::{mean, student_t};

const REPLICATES: usize = 2000;
/// With more sizes than this, the bootstrap has reached its limit, which is calculated.
const MOST_SIZES: usize = 64;
const SEED: u64 = 1;
/// The 97.5th percentile of the standard normal distribution.
const NORMAL_QUANTILE: f64 = 1.96;

/// Regresses the mean of each list of `samples` on a constant and the `columns`, and gives each column's coefficient.
/// `None` if the columns depend on each other.
pub(super) fn regress<const N: usize>(columns: [&[f64]; N], samples: &[&[f64]]) -> Option<[Estimate; N]> {
    let means: Vec<f64> = samples.iter().map(|samples| mean(samples)).collect();
    let model = Span::of(means.len(), columns)?;
    let weights = weights(&columns)?;
    let residuals = model.residuals(&means);
    let has_spare_sizes = means.len() > model.basis.len();
    let margins = has_spare_sizes.then(|| bootstrap_margins(&model, &weights, &residuals));
    let noise = (has_spare_sizes && is_uneven(columns[0])).then(|| UnevenNoise::fit(&columns, &means));
    let widened = |margin: f64, weights: &[f64]| {
        let of_uneven_noise = noise.as_ref().map_or(0.0, |noise| noise.margin(weights));
        (margin * serial_widening(&residuals)).max(seed_margin(weights, samples)).max(of_uneven_noise)
    };
    Some(std::array::from_fn(|index| Estimate {
        value: dot(&weights[index], &means),
        margin: margins.as_ref().map(|margins| widened(margins[index], &weights[index])),
    }))
}

/// The slope of `ys` against `xs`, with no interval. `None` if the `xs` are all the same.
pub(super) fn slope(xs: &[f64], ys: &[f64]) -> Option<f64> {
    Span::of(xs.len(), [xs])?;
    Some(dot(&weights(&[xs])?[0], ys))
}

/// A coefficient is a weighted sum of the data, weighted by the part of its column that the others do not explain.
fn weights(columns: &[&[f64]]) -> Option<Vec<Vec<f64>>> {
    let of_column = |(index, column): (usize, &&[f64])| {
        let others = columns.iter().enumerate().filter(|(other, _)| *other != index).map(|(_, column)| *column);
        let own = Span::of(column.len(), others)?.residuals(column);
        let square = dot(&own, &own);
        Some(own.iter().map(|value| value / square).collect())
    };
    columns.iter().enumerate().map(of_column).collect()
}

fn bootstrap_margins(model: &Span, weights: &[Vec<f64>], residuals: &[f64]) -> Vec<f64> {
    let scatter = norm(residuals);
    if scatter < NEGLIGIBLE {
        return vec![0.0; weights.len()];
    }
    // One residual is a poor guess at its size's variance, and none at all where the fit must pass through the size.
    let typical = scatter * scatter / (residuals.len() - model.basis.len()) as f64;
    let scale = |(index, residual): (usize, &f64)| {
        typical.midpoint(residual * residual / (1.0 - model.leverage(index)).max(NEGLIGIBLE)).sqrt()
    };
    let scales: Vec<f64> = residuals.iter().enumerate().map(scale).collect();
    let quantiles = match draws(scales.len()) {
        Some(draws) => pivot_quantiles(model, weights, &scales, draws),
        None => limiting_quantiles(model, weights, &scales),
    };
    quantiles.into_iter().map(|quantile| quantile * scatter).collect()
}

/// One number for each replicate.
type Replicates = [f64; REPLICATES];

/// For each of so many `sizes`, its standard normal error in each replicate. All fits share them.
fn draws(sizes: usize) -> Option<&'static [Replicates]> {
    static DRAWS: [OnceLock<Vec<Replicates>>; MOST_SIZES + 1] = [const { OnceLock::new() }; MOST_SIZES + 1];
    Some(DRAWS.get(sizes)?.get_or_init(|| {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(SEED);
        let mut draws = vec![[0.0; REPLICATES]; sizes];
        for replicate in 0..REPLICATES {
            draws.iter_mut().for_each(|of_size| of_size[replicate] = normal(&mut rng));
        }
        draws
    }))
}

/// For each coefficient, the 95th percentile of |its change| / the length of the new residuals. The replicates go side
/// by side, since a large report has tens of thousands of fits.
fn pivot_quantiles(model: &Span, weights: &[Vec<f64>], scales: &[f64], draws: &[Replicates]) -> Vec<f64> {
    let along = |direction: &[f64]| {
        let mut sums = [0.0; REPLICATES];
        for ((share, scale), draws) in direction.iter().zip(scales).zip(draws) {
            sums.iter_mut().zip(draws).for_each(|(sum, draw)| *sum += share * scale * draw);
        }
        sums
    };
    // By Pythagoras, the residuals are what the fit's directions leave of the errors' squared length.
    let mut squares = [0.0; REPLICATES];
    for (scale, draws) in scales.iter().zip(draws) {
        squares.iter_mut().zip(draws).for_each(|(square, draw)| *square += (scale * draw) * (scale * draw));
    }
    for direction in &model.basis {
        squares.iter_mut().zip(&along(direction)).for_each(|(square, part)| *square -= part * part);
    }
    let quantile = |weights: &Vec<f64>| {
        let mut pivots = along(weights);
        pivots.iter_mut().zip(&squares).for_each(|(pivot, square)| *pivot = *pivot * *pivot / square.abs());
        pivots.select_nth_unstable_by(REPLICATES * 95 / 100, f64::total_cmp).1.sqrt()
    };
    weights.iter().map(quantile).collect()
}

/// What [`pivot_quantiles`] tends to as the sizes grow many.
fn limiting_quantiles(model: &Span, weights: &[Vec<f64>], scales: &[f64]) -> Vec<f64> {
    let square: f64 = scales.iter().enumerate().map(|(at, scale)| scale * scale * (1.0 - model.leverage(at))).sum();
    let variance = |weights: &[f64]| weights.iter().zip(scales).map(|(w, scale)| w * w * scale * scale).sum::<f64>();
    let quantile = student_t(scales.len() - model.basis.len());
    weights.iter().map(|weights| quantile * (variance(weights) / square).sqrt()).collect()
}

/// Sizes on one stair of a staircase are not independent evidence. With a correlation ρ between neighbouring
/// residuals, (1+ρ)/(1−ρ) of them are worth one.
fn serial_widening(residuals: &[f64]) -> f64 {
    let lagged: f64 = residuals.windows(2).map(|pair| pair[0] * pair[1]).sum();
    let correlation = (lagged / dot(residuals, residuals)).max(0.0);
    ((1.0 + correlation) / (1.0 - correlation)).min(residuals.len() as f64).sqrt()
}

/// The margin that the variance between seeds implies, even if the means happen to line up.
fn seed_margin(weights: &[f64], samples: &[&[f64]]) -> f64 {
    let variance_of_mean = |samples: &[f64]| {
        let centre = mean(samples);
        let count = samples.len() as f64;
        samples.iter().map(|sample| (sample - centre) * (sample - centre)).sum::<f64>() / (count - 1.0).max(1.0) / count
    };
    let terms = weights.iter().zip(samples).map(|(weight, samples)| weight * weight * variance_of_mean(samples));
    NORMAL_QUANTILE * terms.sum::<f64>().sqrt()
}

/// A standard normal draw, by Box and Muller.
pub(super) fn normal(rng: &mut impl Rng) -> f64 {
    let mut uniform = || ((rng.next_u64() >> 11) + 1) as f64 / (1u64 << 53) as f64;
    (-2.0 * libm::log(uniform())).sqrt() * libm::cos(std::f64::consts::TAU * uniform())
}
