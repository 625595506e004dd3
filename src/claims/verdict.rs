//! A claim, its checks, and how their verdicts combine.

use std::fmt;

use crate::report::{Cell, Section, Table, Tone};

/// From the best to the worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Verdict {
    Supported,
    Undecided,
    /// Contradicted, as is known, and no theorem rests on it.
    Erratum,
    Contradicted,
}

impl Verdict {
    /// For a check that leaves no doubt either way.
    pub(super) fn of(holds: bool) -> Self {
        if holds { Self::Supported } else { Self::Contradicted }
    }

    pub(super) fn cell(self) -> Cell {
        Cell::from(self.to_string()).tone(match self {
            Self::Supported => Tone::Good,
            Self::Undecided => Tone::Unsure,
            Self::Erratum | Self::Contradicted => Tone::Bad,
        })
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Supported => "supported",
            Self::Undecided => "undecided at these sizes",
            Self::Erratum => "contradicted (known erratum)",
            Self::Contradicted => "contradicted",
        })
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Basis {
    Simulated,
    Calculated,
}

/// One criterion applied to one piece of evidence.
#[derive(Debug, Clone)]
pub(super) struct Check {
    pub subject: String,
    pub basis: Basis,
    /// The flush model, or empty if nothing flushes.
    pub flush: String,
    pub criterion: String,
    pub found: String,
    pub verdict: Verdict,
}

pub(super) const COLUMNS: [&str; 6] = ["evidence", "basis", "flush", "criterion", "found", "verdict"];

impl Check {
    /// In the order of [`COLUMNS`].
    pub fn cells(&self) -> [String; 6] {
        let basis = if self.basis == Basis::Simulated { "simulated" } else { "calculated" };
        [&self.subject, basis, &self.flush, &self.criterion, &self.found, &self.verdict.to_string()].map(String::from)
    }
}

pub(crate) struct Claim {
    pub title: &'static str,
    pub(super) checks: Vec<Check>,
    pub(super) section: Section,
}

impl Claim {
    /// Its section opens with the `statement` and a table of the checks.
    pub(super) fn new(title: &'static str, statement: &str, checks: Vec<Check>) -> Self {
        let mut table = Table::new("", COLUMNS);
        for check in &checks {
            let [text @ .., _] = check.cells();
            table.push(text.into_iter().map(Cell::from).chain([check.verdict.cell()]));
        }
        Self { title, checks, section: Section::new(title).paragraph(statement).table(table) }
    }

    /// Goes on with its section.
    pub(super) fn showing(self, more: impl FnOnce(Section) -> Section) -> Self {
        Self { section: more(self.section), ..self }
    }

    /// The worst verdict of any check.
    pub fn verdict(&self) -> Verdict {
        self.checks.iter().map(|check| check.verdict).max().unwrap_or(Verdict::Undecided)
    }

    pub fn verdict_by(&self, basis: Basis) -> Option<Verdict> {
        self.checks.iter().filter(|check| check.basis == basis).map(|check| check.verdict).max()
    }
}
