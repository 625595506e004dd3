//! The commonest edge list, two integers a line, read in one pass over its bytes.

use super::limits::{ARC_BYTES, MAX_LINKS};
use crate::base::allowance;

/// The pairs, or `None` if `text` holds anything else or too many, which is left to the general reader.
pub(super) fn parse(text: &str) -> Option<Vec<(u32, u32)>> {
    let mut rest = text.as_bytes().trim_ascii_start();
    // Room that is never written to costs nothing, and growing would copy.
    let mut pairs = Vec::with_capacity((rest.len() / 8).min(1 << 20));
    let most = (allowance::left() / ARC_BYTES).min(MAX_LINKS as u64) as usize;
    while !rest.is_empty() {
        let (from, after) = integer(rest)?;
        let (to, after) = integer(skip_blanks(after))?;
        rest = match skip_blanks(after) {
            [] => &[],
            [b'\n', next @ ..] => next.trim_ascii_start(),
            _ => return None,
        };
        if pairs.len() == most {
            return None;
        }
        pairs.push((from, to));
    }
    Some(pairs)
}

/// A leading integer of up to 8 digits, and what follows it. `007` is not one: it would lose its spelling.
///
/// The digits are handled as the bytes of one word, because a loop over them mispredicts at every number's end.
#[inline(always)]
fn integer(bytes: &[u8]) -> Option<(u32, &[u8])> {
    const EACH_BYTE: u64 = 0x0101_0101_0101_0101;
    let window = bytes.first_chunk().copied().unwrap_or_else(|| padded(bytes));
    // Digits become their values. Any other byte is above 9, so it or its sum with 0x76 has the top bit.
    let values = u64::from_le_bytes(window) ^ (EACH_BYTE * u64::from(b'0'));
    let others = (values | values.wrapping_add(EACH_BYTE * 0x76)) & (EACH_BYTE * 0x80);
    let digits = others.trailing_zeros() as usize / 8;
    let rest = &bytes[digits..];
    if digits == 0 || digits > 1 && window[0] == b'0' || rest.first().is_some_and(u8::is_ascii_digit) {
        return None;
    }
    // Fill up with leading zeros, then join neighbours: digits into pairs, pairs into fours, fours into one.
    let ones = values << (64 - 8 * digits);
    let twos = (ones * 10 + (ones >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (twos * 100 + (twos >> 16)) & 0x0000_ffff_0000_ffff;
    Some((fours as u32 * 10_000 + (fours >> 32) as u32, rest))
}

#[cold]
fn padded(end_of_file: &[u8]) -> [u8; 8] {
    std::array::from_fn(|place| end_of_file.get(place).copied().unwrap_or(b'\n'))
}

#[inline]
fn skip_blanks(mut bytes: &[u8]) -> &[u8] {
    while let [b' ' | b'\t', rest @ ..] = bytes {
        bytes = rest;
    }
    bytes
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::text::testing::mutants;

    #[test]
    fn whatever_it_accepts_it_reads_as_plain_splitting_does() {
        let sample = "0 1\n\n  10\t99999999 \n7 0";
        assert_eq!(parse(sample), Some(vec![(0, 1), (10, 99_999_999), (7, 0)]));
        for mutant in mutants(sample) {
            let Some(pairs) = parse(&mutant) else { continue };
            let spelled = pairs.iter().map(|(from, to)| format!("{from} {to}"));
            let lines = mutant.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "));
            assert!(spelled.eq(lines.filter(|line| !line.is_empty())), "in {mutant:?}");
        }
    }
}
