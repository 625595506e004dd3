//! Summaries of samples, and numbers written for people.

/// The least, median and greatest of some values.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Spread {
    pub low: f64,
    pub median: f64,
    pub high: f64,
}

impl Spread {
    /// The spread of the finite `values`, if there are any.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let mut values: Vec<f64> = values.into_iter().filter(|value| value.is_finite()).collect();
        values.sort_by(f64::total_cmp);
        let &low = values.first()?;
        let &high = values.last()?;
        Some(Self { low, median: values[(values.len() - 1) / 2].midpoint(values[values.len() / 2]), high })
    }
}

pub(crate) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The 97.5% quantile of Student's t distribution, which gives a two-sided 95% interval.
pub(crate) fn student_t(degrees_of_freedom: usize) -> f64 {
    const FIRST: [f64; 9] =
        [12.706_205, 4.302_653, 3.182_446, 2.776_445, 2.570_582, 2.446_912, 2.364_624, 2.306_004, 2.262_157];
    // Beyond the table, the Cornish–Fisher expansion in 1/ν is good to five digits.
    const EXPANSION: [f64; 5] = [1.589_534, 2.555_850, 2.822_499, 2.372_271, 1.959_964];
    let expanded = || EXPANSION.iter().fold(0.0, |sum, term| sum / degrees_of_freedom as f64 + term);
    FIRST.get(degrees_of_freedom.max(1) - 1).copied().unwrap_or_else(expanded)
}

/// `value` rounded to a whole number, as in `16,384`.
pub(crate) fn thousands(value: f64) -> String {
    let sign = if value.round() < 0.0 { "−" } else { "" };
    format!("{sign}{}", grouped(format!("{:.0}", value.round().abs())))
}

/// A size as [`thousands`] has it, but a long power of two as in `2^60`.
pub(crate) fn size_of_graph(size: f64) -> String {
    let power = libm::log2(size).round();
    if power >= 30.0 && size == libm::exp2(power) { format!("2^{power}") } else { thousands(size) }
}

/// A whole number of any size, with commas between its thousands.
pub(crate) fn grouped(number: impl ToString) -> String {
    let mut digits = number.to_string();
    for place in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(place, ',');
    }
    digits
}

/// As in `1,024 hops`.
pub(crate) fn amount(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// `value` with at most `places` decimals and no trailing zeros.
pub(crate) fn decimal(value: f64, places: usize) -> String {
    let text = format!("{value:.places$}");
    let text = if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
    if text == "-0" { "0".to_owned() } else { text.replace('-', "−") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn student_quantiles_match_the_published_ones() {
        for (freedom, quantile) in [(4, 2.7764), (10, 2.2281), (30, 2.0423), (1000, 1.9623)] {
            assert!((student_t(freedom) - quantile).abs() < 1e-4, "{freedom}");
        }
    }

    #[test]
    fn the_median_of_an_even_count_lies_between_the_middle_two() {
        assert_eq!(Spread::of([9.0, 1.0, f64::NAN, 2.0, 4.0]), Some(Spread { low: 1.0, median: 3.0, high: 9.0 }));
        assert_eq!(Spread::of([]), None);
    }

    #[test]
    fn thousands_are_grouped() {
        assert_eq!([0, 999, 1000, 123_456, 1_234_567].map(grouped), ["0", "999", "1,000", "123,456", "1,234,567"]);
    }

    #[test]
    fn numbers_are_written_without_clutter() {
        assert_eq!([thousands(999.0), thousands(1_234_567.0)], ["999", "1,234,567"]);
        assert_eq!([decimal(1.2, 2), decimal(100.0, 0), decimal(-0.001, 2)], ["1.2", "100", "0"]);
    }
}
