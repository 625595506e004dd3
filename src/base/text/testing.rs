//! Helpers for the tests of everything that reads text.

use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use crate::base::error::{Error, Result};

/// Pieces that mean something to at least one parser.
const SPLINTERS: [&str; 24] = [
    "\"",
    "\n",
    ",",
    ";",
    "\t",
    " ",
    "{",
    "}",
    "[",
    "]",
    "<",
    ">",
    "\\",
    "é",
    "\u{a0}",
    "0",
    "-",
    ".",
    "#",
    "%",
    "*",
    "4294967295",
    "99999999999999999999",
    "1.2E+999",
];

/// Asserts that `result` is bad input, with each of `parts` in its message.
#[track_caller]
pub(crate) fn assert_refused<T: std::fmt::Debug>(result: Result<T>, parts: &[&str]) {
    match result {
        Err(Error::Input(message)) => {
            assert!(parts.iter().all(|part| message.contains(part)), "{parts:?} in: {message}")
        }
        other => panic!("expected a refusal with {parts:?}, and got {other:?}"),
    }
}

/// Numbers below a bound, the same ones on every run.
pub(crate) fn dice(seed: u64) -> impl FnMut(usize) -> usize {
    let mut generator = SplitMix64::seed_from_u64(seed);
    move |bound| (generator.next_u64() % bound as u64) as usize
}

/// Copies of `sample`, each damaged in up to three places.
pub(crate) fn mutants(sample: &str) -> impl Iterator<Item = String> {
    (0..1000).map(move |seed| {
        let mut roll = dice(seed);
        let mut text: Vec<char> = sample.chars().collect();
        for _ in 0..=roll(3) {
            let start = roll(text.len() + 1);
            let span = start..text.len().min(start + roll(8));
            let replacement: Vec<char> = match roll(3) {
                0 => Vec::new(),
                1 => text[span.clone()].repeat(2),
                _ => SPLINTERS[roll(SPLINTERS.len())].chars().collect(),
            };
            text.splice(span, replacement);
        }
        text.into_iter().collect()
    })
}
