//! Squares of 64 × 64 bits.

/// Bit j of word i in the result is bit i of `words[j]`. Words past the end of `words` count as zero.
///
/// It swaps the two off-diagonal quarters, then those within each quarter, and so on.
#[inline(always)]
pub(crate) fn transposed(words: &[u64]) -> [u64; 64] {
    let mut square = [0; 64];
    square[..words.len()].copy_from_slice(words);
    for side in [32, 16, 8, 4, 2, 1] {
        let low_halves = u64::MAX / ((1 << side) + 1);
        for pair in square.chunks_exact_mut(2 * side) {
            let (upper, lower) = pair.split_at_mut(side);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                let differences = (*upper >> side ^ *lower) & low_halves;
                *upper ^= differences << side;
                *lower ^= differences;
            }
        }
    }
    square
}

#[cfg(test)]
mod tests {
    use super::transposed;

    #[test]
    fn rows_become_columns() {
        let words: Vec<u64> = (40..101).map(|power| 3u64.wrapping_pow(power)).collect();
        for (i, word) in transposed(&words).into_iter().enumerate() {
            for j in 0..64 {
                assert_eq!(word >> j & 1, words.get(j).map_or(0, |row| row >> i & 1));
            }
        }
    }
}
