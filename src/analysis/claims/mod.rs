//! The claims of Wu and Chrobak's paper, each with its evidence and a verdict.
//!
//! The [`STUDIES`] say what to simulate, [`criteria`] what counts as support, and each claim has a
//! file that applies the one to the other. Nothing here simulates.

mod ablation;
mod balls;
mod broadcast;
mod criteria;
mod crossover;
mod law;
mod page;
mod prior;
mod radio_flush;
mod regular;
mod runs;
mod sparse;
mod studies;
#[cfg(test)]
mod tests;
mod triplesel;
mod verdict;
mod warm_up;
mod wide_labels;

pub(crate) use page::report;
pub(crate) use studies::{Effort, STUDIES};
pub(crate) use verdict::{Claim, Question, Verdict};

use crate::base::error::Result;
use crate::base::text::cells::csv_line;
use crate::study::point::Catalog;
use crate::study::row::Row;

/// What the claims are judged by.
pub(crate) struct Evidence<'a> {
    pub catalog: &'a Catalog,
    /// The rows of all [`STUDIES`].
    pub rows: &'a [Row],
    /// One line for each lemma that failed in an audited run.
    pub audit_failures: &'a [String],
}

/// Whether a line about a failed run is about one that was crippled in order to fail.
pub(crate) fn is_meant_to_fail(failure: &str) -> bool {
    failure.contains("silence_triplesel=")
}

pub(crate) fn judge(evidence: &Evidence) -> Result<Vec<Claim>> {
    let claims = [
        sparse::claim,
        crossover::claim,
        warm_up::simple_sparse,
        warm_up::round_robin,
        regular::claim,
        regular::tuned,
        balls::printed,
        balls::corrected,
        triplesel::claim,
        wide_labels::claim,
        ablation::charged_flushes,
        ablation::radio_flushes,
        ablation::triplesel,
        prior::grx,
        prior::gaps,
        broadcast::claim,
        radio_flush::of_regular,
        radio_flush::of_sparse,
    ];
    claims.iter().map(|claim| claim(evidence)).collect()
}

/// One line for each check.
pub(crate) fn csv(claims: &[Claim], effort: Effort) -> Vec<u8> {
    let mut text = csv_line(["claim"].into_iter().chain(verdict::COLUMNS).chain(["run"]));
    for claim in claims {
        for check in &claim.checks {
            text.extend(csv_line(
                [claim.title.to_owned()].into_iter().chain(check.cells()).chain([effort.name().to_owned()]),
            ));
        }
    }
    text
}
