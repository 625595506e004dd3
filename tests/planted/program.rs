//! The `harness` command with every planted protocol.

// The known graphs are for the tests alone, and nothing here is an API.
#![allow(dead_code, missing_docs)]

pub mod samples;
pub mod weaknesses;

use harness::Harness;
use samples::{Ladder, Polite, Twin};

pub fn harness() -> Harness {
    let twins = [false, true].map(|is_adaptive| Twin { is_adaptive });
    let samples = twins.into_iter().fold(Harness::new().protocol(Ladder).protocol(Polite), Harness::protocol);
    weaknesses::ALL.into_iter().fold(samples, Harness::protocol).protocol(weaknesses::Hasty)
}

fn main() -> std::process::ExitCode {
    harness().main()
}
