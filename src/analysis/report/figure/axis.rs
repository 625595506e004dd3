//! Axes: where a value lies, and which values get a tick.

use std::ops::Range;

use crate::base::numbers::{Spread, decimal, thousands};

const MAX_TICKS: f64 = 7.0;
/// No position is farther out than this, so that every difference of two is finite.
const MAX_POSITION: f64 = 1e100;

/// A labelled axis.
#[derive(Debug, Clone, serde::Serialize)]
pub(crate) struct Axis {
    pub(super) label: String,
    #[serde(flatten)]
    scale: Scale,
    is_whole: bool,
}

#[derive(Debug, Clone, serde::Serialize)]
#[serde(tag = "scale", content = "words", rename_all = "snake_case")]
enum Scale {
    Linear,
    Share,
    Decades,
    Doublings,
    Log2Given,
    Words(Vec<String>),
}

impl Axis {
    fn new(label: impl Into<String>, scale: Scale) -> Self {
        Self { label: label.into(), scale, is_whole: false }
    }

    pub fn linear(label: impl Into<String>) -> Self {
        Self::new(label, Scale::Linear)
    }

    /// From 0 to 1, with ticks in percent.
    pub fn share(label: impl Into<String>) -> Self {
        Self::new(label, Scale::Share)
    }

    /// Logarithmic, for plain values, with ticks at powers of ten.
    pub fn log(label: impl Into<String>) -> Self {
        Self::new(label, Scale::Decades)
    }

    /// Logarithmic, for plain values, with ticks at powers of two.
    pub fn doublings(label: impl Into<String>) -> Self {
        Self::new(label, Scale::Doublings)
    }

    /// Logarithmic, for values that are already log₂, with ticks at powers of two.
    pub fn from_log2(label: impl Into<String>) -> Self {
        Self::new(label, Scale::Log2Given)
    }

    /// The value 0 stands for the first word, 1 for the next, and so on. The first is drawn at the top.
    pub fn words(label: impl Into<String>, words: &[&str]) -> Self {
        Self::new(label, Scale::Words(words.iter().map(|&word| word.to_owned()).collect()))
    }

    /// With no ticks at fractions.
    pub fn whole(self) -> Self {
        Self { is_whole: true, ..self }
    }

    pub(super) fn has_words(&self) -> bool {
        matches!(self.scale, Scale::Words(_))
    }

    /// Where `value` lies along the axis, if anywhere.
    pub(super) fn position(&self, value: f64) -> Option<f64> {
        let position = match self.scale {
            Scale::Linear | Scale::Share | Scale::Log2Given => value,
            Scale::Decades => libm::log10(value),
            Scale::Doublings => libm::log2(value),
            Scale::Words(_) => -value,
        };
        (position.abs() < MAX_POSITION).then_some(position)
    }

    /// The stretch of this axis that holds all `positions`, with a margin.
    pub(super) fn ruler(&self, positions: impl IntoIterator<Item = f64>) -> Ruler {
        let (low, high) = Spread::of(positions).map_or((0.0, 1.0), |spread| (spread.low, spread.high));
        // A flat curve should look flat, and not like its own rounding errors.
        let (least_span, ticks): (_, fn(&Range<f64>) -> Ticks) = match &self.scale {
            Scale::Linear if low == 0.0 && high == 0.0 => (1.0, linear_ticks),
            Scale::Linear => (0.1 * low.abs().max(high.abs()).max(1e-9), linear_ticks),
            Scale::Decades => (0.3, decade_ticks),
            Scale::Doublings | Scale::Log2Given => ((1e-9 * high.abs()).max(1.0), doubling_ticks),
            Scale::Share => {
                let ticks = [0, 25, 50, 75, 100].map(|percent| (f64::from(percent) / 100.0, format!("{percent}%")));
                return Ruler { range: 0.0..1.04, ticks: ticks.to_vec() };
            }
            Scale::Words(words) => {
                let ticks = words.iter().enumerate().map(|(place, word)| (-(place as f64), word.clone()));
                return Ruler { range: 0.4 - words.len() as f64..0.6, ticks: ticks.collect() };
            }
        };
        let reach = 0.55 * (high - low).max(least_span);
        let range = low.midpoint(high) - reach..low.midpoint(high) + reach;
        let mut ticks = ticks(&range);
        ticks.retain(|(_, label)| !self.is_whole || !label.contains('.') || label.contains('^'));
        Ruler { ticks, range }
    }
}

type Ticks = Vec<(f64, String)>;

/// The least of 1, 2 or 5 times a power of ten that crosses `range` in few enough steps.
fn round_step(range: &Range<f64>) -> f64 {
    let least = (range.end - range.start) / MAX_TICKS;
    let unit = libm::exp10(libm::log10(least).floor());
    [1.0, 2.0, 5.0].into_iter().map(|factor| factor * unit).find(|&step| step >= least).unwrap_or(10.0 * unit)
}

fn multiples(range: &Range<f64>, step: f64) -> impl Iterator<Item = f64> {
    let first = (range.start / step).ceil();
    let candidates = (0..=MAX_TICKS as u8).map(move |index| (first + f64::from(index)) * step);
    candidates.filter(|value| range.contains(value))
}

fn linear_ticks(range: &Range<f64>) -> Ticks {
    labelled(&multiples(range, round_step(range)).collect::<Vec<_>>()).collect()
}

fn decade_ticks(range: &Range<f64>) -> Ticks {
    let span = range.end - range.start;
    if span > 2.5 {
        let is_plain = range.start > -4.0 && range.end < 5.0;
        let label = |power| if is_plain { plain(libm::exp10(power)) } else { raised("10", power) };
        return multiples(range, round_step(range).max(1.0)).map(|power| (power, label(power))).collect();
    }
    let values: Vec<f64> = if span > 0.9 {
        let decades = (0..4).map(|index| libm::exp10(range.start.floor() + f64::from(index)));
        decades.flat_map(|decade| [decade, 2.0 * decade, 5.0 * decade]).collect()
    } else {
        let values = libm::exp10(range.start)..libm::exp10(range.end);
        multiples(&values, round_step(&values)).collect()
    };
    let values: Vec<f64> = values.into_iter().filter(|&value| range.contains(&libm::log10(value))).collect();
    labelled(&values).map(|(value, label)| (libm::log10(value), label)).collect()
}

fn doubling_ticks(range: &Range<f64>) -> Ticks {
    let is_plain = range.start > -5.0 && range.end < 15.0;
    if is_plain && range.end - range.start < 2.0 {
        let values = libm::exp2(range.start)..libm::exp2(range.end);
        return linear_ticks(&values).into_iter().map(|(value, label)| (libm::log2(value), label)).collect();
    }
    let label = |power| if is_plain { plain(libm::exp2(power)) } else { raised("2", power) };
    multiples(range, round_step(range).max(1.0)).map(|power| (power, label(power))).collect()
}

/// All in one notation.
fn labelled(values: &[f64]) -> impl Iterator<Item = (f64, String)> {
    let are_plain = values.iter().all(|value| *value == 0.0 || (1e-4..1e7).contains(&value.abs()));
    values.iter().map(move |&value| (value, if are_plain || value == 0.0 { plain(value) } else { scientific(value) }))
}

fn plain(value: f64) -> String {
    if value.abs() < 1e3 { decimal(value, 6) } else { thousands(value) }
}

fn scientific(value: f64) -> String {
    let power = (libm::log10(value.abs()) + 1e-9).floor();
    format!("{}·{}", decimal(value / libm::exp10(power), 2), raised("10", power))
}

fn raised(base: &str, power: f64) -> String {
    if power == 0.0 { "1".to_owned() } else { format!("{base}^{}", decimal(power, 0)) }
}

/// A range of positions with labelled ticks.
#[derive(Debug, Clone)]
pub(super) struct Ruler {
    range: Range<f64>,
    pub ticks: Ticks,
}

impl Ruler {
    /// How far along it `position` lies, from 0 to 1.
    pub fn share(&self, position: f64) -> f64 {
        ((position - self.range.start) / (self.range.end - self.range.start)).clamp(0.0, 1.0)
    }
}
