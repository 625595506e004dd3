//! Exponents fitted to `(x, samples)` data. All work is in log₂, so sizes of 2^1000 are as good as any.

mod regression;
mod span;
#[cfg(test)]
mod tests;
mod uneven_noise;

use std::fmt;

use crate::base::numbers::{Spread, mean};
use regression::regress;
use span::Span;

/// A logarithm that shifts an exponent by no more than this does not matter.
pub(crate) const HARMLESS_LOG_SHIFT: f64 = 0.05;
/// A fitted power of the logarithm is known if its margin is at most this…
pub(crate) const KNOWN_LOG_MARGIN: f64 = 0.5;
/// …and it rests on at least this many sizes.
pub(crate) const KNOWN_LOG_SIZES: usize = 6;
/// An estimate with a wider margin than this, or with none, says nothing.
pub(crate) const TELLING_MARGIN: f64 = 0.5;
/// Two variables are told apart if each strays from its best power of the other over this many doublings.
const INDEPENDENT_DOUBLINGS: f64 = 0.5;

/// What was measured at one size. Fits ignore an observation with no finite size or sample.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Observation {
    log2_x: f64,
    log2_samples: Vec<f64>,
}

impl Observation {
    /// From plain values. Samples that are not positive have no logarithm and are left out.
    pub fn new(x: f64, samples: impl IntoIterator<Item = f64>) -> Self {
        Self::from_log2(libm::log2(x), samples.into_iter().map(libm::log2))
    }

    /// From values that are already log₂.
    pub fn from_log2(log2_x: f64, log2_samples: impl IntoIterator<Item = f64>) -> Self {
        Self { log2_x, log2_samples: log2_samples.into_iter().filter(|sample| sample.is_finite()).collect() }
    }

    fn is_usable(&self) -> bool {
        self.log2_x.is_finite() && !self.log2_samples.is_empty()
    }
}

/// A fitted number.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Estimate {
    pub value: f64,
    /// Half the width of the 95% interval; `None` if there are only as many sizes as parameters.
    pub margin: Option<f64>,
}

impl Estimate {
    /// Itself, unless it says nothing.
    pub fn telling(self) -> Option<Self> {
        self.margin.is_some_and(|margin| margin <= TELLING_MARGIN).then_some(self)
    }

    /// A value with two decimals, as it stands before its margin.
    pub fn rounded(value: f64) -> String {
        format!("{:.2}", (value * 100.0).round() / 100.0 + 0.0).replace('-', "−")
    }

    /// The ends of the 95% interval.
    pub fn interval(self) -> Option<(f64, f64)> {
        self.margin.map(|margin| (self.value - margin, self.value + margin))
    }
}

/// As in `0.71 ± 0.05`, with two decimals unless a precision is given. The margin is rounded up.
impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let places = f.precision().unwrap_or(2);
        let unit = libm::exp10(-(places as f64));
        let value = (self.value / unit).round() * unit + 0.0;
        f.write_str(&format!("{value:.places$}").replace('-', "−"))?;
        match self.margin {
            Some(margin) => write!(f, " ± {:.places$}", (margin / unit).ceil() * unit),
            None => f.write_str(" (no interval)"),
        }
    }
}

/// Why there is no fit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub(crate) enum NoFit {
    #[error("too few sizes to fit: needs {needed}, has {found}")]
    TooFewSizes { needed: usize, found: usize },
    #[error("the two sizes move together, so their exponents cannot be told apart")]
    Collinear,
}

/// y ≈ a·x^`exponent`, over all the sizes given.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct PowerFit {
    pub exponent: Estimate,
    /// The same data with a fitted log factor, if there are at least four sizes.
    pub with_log: Option<LogFit>,
    /// How much one factor of log x adds to `exponent` over these sizes.
    pub log_shift: f64,
    /// log₂ of the least and the greatest x.
    pub log2_range: (f64, f64),
    /// The number of distinct x.
    pub sizes: usize,
}

/// y ≈ a·x^`exponent`·(log x)^`log_power`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct LogFit {
    pub exponent: Estimate,
    pub log_power: Estimate,
}

impl PowerFit {
    /// Whether the range is too short to tell an exponent from a logarithm: a factor of log x would shift the
    /// exponent noticeably, and the data do not settle how many such factors there are.
    pub fn is_too_short(&self) -> bool {
        let log_margin = self.with_log.and_then(|fit| fit.log_power.margin);
        let log_is_known = self.sizes >= KNOWN_LOG_SIZES && log_margin.is_some_and(|margin| margin <= KNOWN_LOG_MARGIN);
        self.log_shift > HARMLESS_LOG_SHIFT && !log_is_known
    }
}

/// Fits a power of x. Observations at the same x are pooled.
pub(crate) fn power(observations: &[Observation]) -> Result<PowerFit, NoFit> {
    let data = pooled(observations);
    let too_few = NoFit::TooFewSizes { needed: 2, found: data.len() };
    let [first, .., last] = data.as_slice() else { return Err(too_few) };
    let xs: Vec<f64> = data.iter().map(|at| at.log2_x).collect();
    let logs: Vec<f64> = xs.iter().map(|x| libm::log2(x.max(1.0))).collect();
    let samples: Vec<&[f64]> = data.iter().map(|at| at.log2_samples.as_slice()).collect();

    let [exponent] = regress([&xs], &samples).ok_or(too_few)?;
    let log_shift = regression::slope(&xs, &logs).ok_or(too_few)?;
    let with_log = if data.len() >= 4 { regress([&xs, &logs], &samples) } else { None };
    Ok(PowerFit {
        exponent,
        with_log: with_log.map(|[exponent, log_power]| LogFit { exponent, log_power }),
        log_shift,
        log2_range: (first.log2_x, last.log2_x),
        sizes: data.len(),
    })
}

/// The exponent of [`power`], if it is [`Estimate::telling`].
pub(crate) fn exponent(observations: &[Observation]) -> Option<Estimate> {
    power(observations).ok()?.exponent.telling()
}

/// The exponent of [`power`] for calculated values, which need no interval.
pub(crate) fn slope(observations: &[Observation]) -> Option<f64> {
    let (xs, means): (Vec<_>, Vec<_>) =
        pooled(observations).iter().map(|at| (at.log2_x, mean(&at.log2_samples))).unzip();
    regression::slope(&xs, &means)
}

/// y ≈ a·n^`n`·x^`x`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct JointFit {
    pub n: Estimate,
    pub x: Estimate,
}

/// Fits the exponents of n and of a second size x apart. Each item is log₂ n, and the observation at x.
pub(crate) fn joint(observations: &[(f64, Observation)]) -> Result<JointFit, NoFit> {
    let mut data: Vec<_> = observations.iter().filter(|(n, at)| n.is_finite() && at.is_usable()).collect();
    data.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.log2_x.total_cmp(&b.1.log2_x)));
    let mut ns = Vec::new();
    let mut xs = Vec::new();
    let mut samples = Vec::new();
    for same in data.chunk_by(|a, b| (a.0, a.1.log2_x) == (b.0, b.1.log2_x)) {
        ns.push(same[0].0);
        xs.push(same[0].1.log2_x);
        samples.push(same.iter().flat_map(|(_, at)| &at.log2_samples).copied().collect::<Vec<f64>>());
    }
    if ns.len() < 4 {
        return Err(NoFit::TooFewSizes { needed: 4, found: ns.len() });
    }
    if !strays_from(&ns, &xs) || !strays_from(&xs, &ns) {
        return Err(NoFit::Collinear);
    }
    let [n, x] = regress([&ns, &xs], &samples.iter().map(Vec::as_slice).collect::<Vec<_>>()).ok_or(NoFit::Collinear)?;
    Ok(JointFit { n, x })
}

fn strays_from(one: &[f64], other: &[f64]) -> bool {
    Span::of(other.len(), [other])
        .and_then(|span| Spread::of(span.residuals(one)))
        .is_some_and(|own| own.high - own.low >= INDEPENDENT_DOUBLINGS)
}

/// The log-log slope between two neighbouring sizes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct LocalSlope {
    /// Midway between the two sizes.
    pub log2_x: f64,
    pub slope: f64,
}

/// The slope between each size and the next.
pub(crate) fn local_slopes(observations: &[Observation]) -> Vec<LocalSlope> {
    let between = |from: &Observation, to: &Observation| LocalSlope {
        log2_x: from.log2_x.midpoint(to.log2_x),
        slope: (mean(&to.log2_samples) - mean(&from.log2_samples)) / (to.log2_x - from.log2_x),
    };
    pooled(observations).windows(2).map(|pair| between(&pair[0], &pair[1])).collect()
}

/// One observation for each usable x, in rising order.
fn pooled(observations: &[Observation]) -> Vec<Observation> {
    let mut usable: Vec<&Observation> = observations.iter().filter(|at| at.is_usable()).collect();
    usable.sort_by(|a, b| a.log2_x.total_cmp(&b.log2_x));
    usable
        .chunk_by(|a, b| b.log2_x - a.log2_x < 1e-9)
        .map(|same| Observation::from_log2(same[0].log2_x, same.iter().flat_map(|at| &at.log2_samples).copied()))
        .collect()
}
