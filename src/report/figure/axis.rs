//! Axes: where a value lies, and which values get a tick.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

use crate::analysis::{Spread, decimal, thousands};

const MAX_TICKS: f64 = 8.0;
/// No position is farther out than this, so that every difference of two is finite.
const MAX_POSITION: f64 = 1e100;

/// A labelled axis.
#[derive(Debug, Clone)]
pub(crate) struct Axis {
    pub(super) label: String,
    scale: Scale,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Scale {
    Linear,
    Decades,
    Doublings,
    Log2Given,
}

impl Axis {
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), scale: Scale::Linear }
    }

    /// Logarithmic, for plain values, with ticks at powers of ten.
    pub fn log(label: impl Into<String>) -> Self {
        Self { label: label.into(), scale: Scale::Decades }
    }

    /// Logarithmic, for plain values, with ticks at powers of two.
    pub fn doublings(label: impl Into<String>) -> Self {
        Self { label: label.into(), scale: Scale::Doublings }
    }

    /// Logarithmic, for values that are already log₂, with ticks at powers of two.
    pub fn from_log2(label: impl Into<String>) -> Self {
        Self { label: label.into(), scale: Scale::Log2Given }
    }

    /// Where `value` lies along the axis, if anywhere.
    pub(super) fn position(&self, value: f64) -> Option<f64> {
        let position = match self.scale {
            Scale::Linear | Scale::Log2Given => value,
            Scale::Decades => libm::log10(value),
            Scale::Doublings => libm::log2(value),
        };
        (position.abs() < MAX_POSITION).then_some(position)
    }

    /// The stretch of this axis that holds all `positions`, with a margin.
    pub(super) fn ruler(&self, positions: impl IntoIterator<Item = f64>) -> Ruler {
        let (low, high) = Spread::of(positions).map_or((0.0, 1.0), |spread| (spread.low, spread.high));
        // A flat curve should look flat, and not like its own rounding errors.
        let least_span = match self.scale {
            Scale::Linear if low == 0.0 && high == 0.0 => 1.0,
            Scale::Linear => 0.1 * low.abs().max(high.abs()).max(1e-9),
            Scale::Decades => 0.3,
            Scale::Doublings | Scale::Log2Given => (1e-9 * high.abs()).max(1.0),
        };
        let reach = 0.55 * (high - low).max(least_span);
        let range = low.midpoint(high) - reach..low.midpoint(high) + reach;
        let ticks = match self.scale {
            Scale::Linear => linear_ticks(&range),
            Scale::Decades => decade_ticks(&range),
            Scale::Doublings | Scale::Log2Given => doubling_ticks(&range),
        };
        Ruler { range, ticks }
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
    multiples(range, round_step(range)).map(|value| (value, plain(value))).collect()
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
    values.into_iter().map(|value| (libm::log10(value), plain(value))).filter(|(at, _)| range.contains(at)).collect()
}

fn doubling_ticks(range: &Range<f64>) -> Ticks {
    let is_plain = range.start > -1.0 && range.end < 18.0;
    if is_plain && range.end - range.start < 2.0 {
        let values = libm::exp2(range.start)..libm::exp2(range.end);
        return linear_ticks(&values).into_iter().map(|(value, label)| (libm::log2(value), label)).collect();
    }
    let label = |power| if is_plain { plain(libm::exp2(power)) } else { raised("2", power) };
    multiples(range, round_step(range).max(1.0)).map(|power| (power, label(power))).collect()
}

fn plain(value: f64) -> String {
    match value.abs() {
        0.0 => "0".to_owned(),
        1e-4..1e3 => decimal(value, 6),
        1e3..1e6 => thousands(value),
        magnitude => {
            let power = (libm::log10(magnitude) + 1e-9).floor();
            format!("{}·{}", decimal(value / libm::exp10(power), 2), raised("10", power))
        }
    }
}

/// As in `2¹⁰`.
fn raised(base: &str, power: f64) -> String {
    const DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |symbol: char| symbol.to_digit(10).map_or('⁻', |digit| DIGITS[digit as usize]);
    base.chars().chain(decimal(power, 0).chars().map(raise)).collect()
}

/// A range of positions with labelled ticks, as a coordinate of plotters.
#[derive(Debug, Clone)]
pub(super) struct Ruler {
    pub range: Range<f64>,
    pub ticks: Ticks,
}

impl Ranged for Ruler {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, position: &f64, (from, to): (i32, i32)) -> i32 {
        let share = (position - self.range.start) / (self.range.end - self.range.start);
        from + (share.clamp(0.0, 1.0) * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        self.ticks.iter().map(|(position, _)| *position).filter(|_| !hint.weight().allow_light_points()).collect()
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Ruler {
    fn format_ext(&self, position: &f64) -> String {
        self.ticks.iter().find(|(at, _)| at == position).map(|(_, label)| label.clone()).unwrap_or_default()
    }
}
