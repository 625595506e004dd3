//! The commonest edge list, two integers a line, read in one pass over its bytes.

use super::limits::MAX_LINKS;

/// The pairs, or `None` if `text` holds anything else, which is left to the general reader.
pub(super) fn parse(text: &str) -> Option<Vec<(u32, u32)>> {
    let mut rest = text.as_bytes().trim_ascii_start();
    // Room that is never written to costs nothing, and growing would copy.
    let mut pairs = Vec::with_capacity((rest.len() / 8).min(1 << 20));
    while !rest.is_empty() {
        let (from, after) = integer(rest)?;
        let (to, after) = integer(skip_blanks(after))?;
        rest = match skip_blanks(after) {
            [] => &[],
            [b'\n', next @ ..] => next.trim_ascii_start(),
            _ => return None,
        };
        if pairs.len() == MAX_LINKS {
            return None;
        }
        pairs.push((from, to));
    }
    Some(pairs)
}

/// A leading integer of up to 9 digits, and what follows it. `007` is not one: it would lose its spelling.
#[inline]
fn integer(bytes: &[u8]) -> Option<(u32, &[u8])> {
    let (mut value, mut rest) = (0u32, bytes);
    while let [digit @ b'0'..=b'9', next @ ..] = rest {
        value = value.wrapping_mul(10).wrapping_add(u32::from(digit - b'0'));
        rest = next;
    }
    let digits = bytes.len() - rest.len();
    (digits == 1 || (2..=9).contains(&digits) && bytes[0] != b'0').then_some((value, rest))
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
    use crate::text::testing::mutants;

    #[test]
    fn whatever_it_accepts_it_reads_as_plain_splitting_does() {
        let sample = "0 1\n\n  10\t999999999 \n7 0";
        assert_eq!(parse(sample), Some(vec![(0, 1), (10, 999_999_999), (7, 0)]));
        for mutant in mutants(sample) {
            let Some(pairs) = parse(&mutant) else { continue };
            let spelled = pairs.iter().map(|(from, to)| format!("{from} {to}"));
            let lines = mutant.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "));
            assert!(spelled.eq(lines.filter(|line| !line.is_empty())), "in {mutant:?}");
        }
    }
}
