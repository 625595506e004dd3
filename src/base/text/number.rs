//! Numbers as spreadsheets spell them: `1234.5`, `1.234,5`, `1 234,5`, `1.2345E+03`.

use super::delimiter::Delimiter;
use super::quote;
use crate::base::error::{Error, Result, refuse};

/// What separates thousands and is never a decimal mark.
const GROUP_MARKS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// A whole number from a cell.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Quantity {
    Exact(u128),
    /// Its last digits are not in the cell, as in `1.23E+07`.
    Rounded(u128),
}

/// How one file writes numbers. It matters only for cells like `1,234`, which can be read in two ways.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Notation {
    decimal_mark: char,
    /// Whether some cell shows the mark, or it is merely usual with the file's delimiter.
    proven: bool,
}

impl Notation {
    /// With a decimal point.
    pub const PLAIN: Self = Self { decimal_mark: '.', proven: true };

    /// The notation of the first of `cells` that can be read in one way only.
    pub fn infer<'a>(cells: impl IntoIterator<Item = &'a str>, delimiter: Delimiter) -> Self {
        let shown = cells.into_iter().find_map(|cell| match (Digits::split(cell, '.'), Digits::split(cell, ',')) {
            (Some(_), None) => Some('.'),
            (None, Some(_)) => Some(','),
            _ => None,
        });
        let usual = if delimiter == Delimiter::Byte(b';') { ',' } else { '.' };
        Self { decimal_mark: shown.unwrap_or(usual), proven: shown.is_some() }
    }

    /// The finite number in `cell`.
    pub fn real(self, cell: &str) -> Result<f64> {
        let value = self.digits(cell)?.value();
        if !self.proven && Digits::split(cell, self.other_mark()).is_some_and(|other| other.value().abs() < value.abs())
        {
            let mark = self.other_mark();
            refuse!(
                "in {}, `{mark}` may mark decimals or thousands; save it without thousands separators",
                quote(cell)
            );
        }
        Some(value)
            .filter(|value| value.is_finite())
            .ok_or_else(|| Error::Input(format!("{} is too large", quote(cell))))
    }

    /// The whole number, not below zero, in `cell`.
    pub fn count(self, cell: &str) -> Result<Quantity> {
        let Digits { negative, digits, exponent } = self.digits(cell)?;
        let (whole, fraction) = digits.split_at(digits.len().saturating_sub(exponent.min(0).unsigned_abs() as usize));
        if negative || fraction.bytes().any(|digit| digit != b'0') {
            refuse!("{} is not a count: it must be a whole number, not below 0", quote(cell));
        }
        let value = format!("0{whole}").parse::<u128>().ok();
        match value.zip(10u128.checked_pow(exponent.max(0) as u32)).and_then(|(value, scale)| value.checked_mul(scale))
        {
            Some(value) if exponent > 0 => Ok(Quantity::Rounded(value)),
            Some(value) => Ok(Quantity::Exact(value)),
            None => refuse!("{} is too large", quote(cell)),
        }
    }

    fn digits(self, cell: &str) -> Result<Digits> {
        let digits = Digits::split(cell, self.decimal_mark).or_else(|| Digits::split(cell, self.other_mark()));
        digits.ok_or_else(|| Error::Input(format!("expected a number, and found {}", quote(cell))))
    }

    fn other_mark(self) -> char {
        if self.decimal_mark == '.' { ',' } else { '.' }
    }
}

/// Whether `cell` is what R, pandas or a spreadsheet puts in place of an empty number.
pub(crate) fn is_missing(cell: &str) -> bool {
    ["", "NA", "N/A", "#N/A", "<NA>", "NaN", "null"].iter().any(|missing| missing.eq_ignore_ascii_case(cell))
}

/// Whether `cell` is what a calculation leaves when it fails: `#DIV/0!` in any language, `Err:502`, `inf`.
pub(crate) fn is_error_value(cell: &str) -> bool {
    cell.strip_prefix('#').is_some_and(|name| name.starts_with(|c: char| c.is_alphabetic() || "¡¿".contains(c)))
        || cell.starts_with("Err:")
        || !cell.contains(|c: char| c.is_ascii_digit()) && cell.parse::<f64>().is_ok()
}

/// Whether `cell` is digits alone.
pub(crate) fn is_natural(cell: &str) -> bool {
    !cell.is_empty() && cell.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether `cell` is a number in some notation.
pub(crate) fn is_number(cell: &str) -> bool {
    is_natural(cell) || Digits::split(cell, '.').or_else(|| Digits::split(cell, ',')).is_some()
}

/// Whether `cell` is a number equal to 0.
pub(crate) fn is_zero(cell: &str) -> bool {
    cell == "0"
        || cell.contains('0') && !cell.starts_with(|c| matches!(c, '1'..='9')) && Notation::PLAIN.real(cell) == Ok(0.0)
}

/// The number ±`digits`·10^`exponent`.
struct Digits {
    negative: bool,
    digits: String,
    exponent: i32,
}

impl Digits {
    /// `None` unless `cell` is a number with this decimal mark.
    fn split(cell: &str, decimal_mark: char) -> Option<Self> {
        let (cell, percent) = cell.strip_suffix('%').map_or((cell, 0), |number| (number.trim_end(), 2));
        let negative = cell.starts_with(['-', '−']);
        let unsigned = cell.strip_prefix(['-', '−', '+']).unwrap_or(cell);
        let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let (whole, fraction) = mantissa.split_once(decimal_mark).unwrap_or((mantissa, ""));

        let groups: Vec<&str> = whole.split(|c| matches!(c, '.' | ',') || GROUP_MARKS.contains(&c)).collect();
        let in_thousands = mantissa == unsigned
            && (1..=3).contains(&groups[0].len())
            && !whole.starts_with('0')
            && groups[1..].iter().all(|group| group.len() == 3);
        let digits = groups.concat() + fraction;
        if groups.len() > 1 && !in_thousands || digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let exponent = i32::from(exponent.parse::<i16>().ok()?) - i32::from(i16::try_from(fraction.len()).ok()?);
        Some(Self { negative, digits, exponent: exponent - percent })
    }

    fn value(&self) -> f64 {
        let size = format!("{}e{}", self.digits, self.exponent).parse().unwrap_or(f64::INFINITY);
        if self.negative { -size } else { size }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::text::testing::{assert_refused, dice};

    fn between_semicolons(cells: &[&str]) -> Notation {
        Notation::infer(cells.iter().copied(), Delimiter::Byte(b';'))
    }

    #[test]
    fn every_spelling_gives_the_same_number() {
        for cell in [
            "1234.5",
            "1234,5",
            "1,234.5",
            "1.234,5",
            "1 234,5",
            "1\u{202f}234,5",
            "1'234.5",
            "+1.2345E+03",
            "1,2345e3",
        ] {
            assert_eq!(Notation::PLAIN.real(cell), Ok(1234.5), "from {cell}");
        }
    }

    #[test]
    fn words_and_dates_are_no_numbers() {
        for cell in ["", "-", ".", "e5", "inf", "NaN", "1.2.3", "12.01.2024", "1,23,4", "3-Jan"] {
            assert!(!is_number(cell), "{cell}");
        }
    }

    #[test]
    fn other_cells_settle_a_doubtful_mark() {
        assert_eq!(between_semicolons(&["1.234", "0,5"]).real("1.234"), Ok(1234.0));
        assert_eq!(between_semicolons(&["1.234", "0.5"]).real("1.234"), Ok(1.234));
        assert_eq!(between_semicolons(&["1,234"]).real("1,234"), Ok(1.234));
        assert_refused(between_semicolons(&["1.234"]).real("1.234"), &["`1.234`", "decimals or thousands"]);
    }

    #[test]
    fn a_count_knows_whether_it_was_rounded() {
        let count = |cell| Notation::PLAIN.count(cell);
        assert_eq!(count("1.23E+07"), Ok(Quantity::Rounded(12_300_000)));
        assert_eq!(count("1.2345678E+07"), Ok(Quantity::Exact(12_345_678)));
        assert_eq!(count("12,345.00"), Ok(Quantity::Exact(12_345)));
        assert_refused(count("2.5"), &["whole number"]);
        assert_refused(count("-2"), &["whole number"]);
        assert_refused(count("1e99"), &["too large"]);
    }

    #[test]
    fn printed_numbers_read_back_exactly() {
        let mut roll = dice(1);
        for _ in 0..1000 {
            let count = (roll(usize::MAX) as u128) << roll(64);
            assert_eq!(Notation::PLAIN.count(&count.to_string()), Ok(Quantity::Exact(count)));
            let real = count as f64 / (1 + roll(usize::MAX)) as f64;
            assert_eq!(Notation::PLAIN.real(&real.to_string()), Ok(real));
        }
    }
}
