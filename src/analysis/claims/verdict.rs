//! A claim, its checks, and how their verdicts combine.

use std::fmt;

use crate::analysis::report::{Cell, Section, Table, Tone};

/// What a check answers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Question {
    Holds,
    /// Whether the deadline draws away from the hardest times found. The paper claims nothing here.
    Gap,
    RaceInRounds,
    RaceInSteps,
}

impl Question {
    pub const ALL: [Self; 4] = [Self::Holds, Self::Gap, Self::RaceInRounds, Self::RaceInSteps];

    pub fn name(self) -> &'static str {
        match self {
            Self::Holds => "holds?",
            Self::Gap => "gap to the deadline",
            Self::RaceInRounds => "race in rounds",
            Self::RaceInSteps => "race in steps",
        }
    }
}

/// The answers to each question, from the best to the worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Verdict {
    Supported,
    GapSteady,
    /// The rival's hardest time is past this side's deadline.
    Won,
    /// Both times are lower bounds, so it proves nothing.
    Ahead,
    GapUnsettled,
    /// Runs are missing, or none can be made that would test the claim.
    Undecided,
    /// Contradicted, as is known, and no theorem rests on it.
    Erratum,
    Contradicted,
    GapGrows,
    Close,
    Behind,
    Lost,
}

impl Verdict {
    /// For a check that leaves no doubt whether a claim holds.
    pub(super) fn of(holds: bool) -> Self {
        if holds { Self::Supported } else { Self::Contradicted }
    }

    pub(super) fn tone(self) -> Tone {
        match self {
            Self::Supported | Self::GapSteady | Self::Won => Tone::Good,
            Self::Ahead | Self::Undecided | Self::GapUnsettled | Self::GapGrows | Self::Close | Self::Behind => {
                Tone::Unsure
            }
            Self::Erratum | Self::Contradicted | Self::Lost => Tone::Bad,
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Supported => "supported",
            Self::GapSteady => "does not grow",
            Self::Won => "won (proved)",
            Self::Ahead => "ahead on the hardest graphs found",
            Self::GapUnsettled => "not settled",
            Self::Undecided => "undecided at these sizes",
            Self::Erratum => "contradicted (known erratum)",
            Self::Contradicted => "contradicted",
            Self::GapGrows => "grows",
            Self::Close => "too close to call",
            Self::Behind => "behind on the hardest graphs found",
            Self::Lost => "lost (proved)",
        })
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Basis {
    Simulated,
    /// From the formula of a deadline. That checks the algebra, and not that the protocol keeps to it.
    Calculated,
    /// From a search of graphs, with no protocol.
    Counted,
}

/// One criterion applied to one piece of evidence.
#[derive(Debug, Clone)]
pub(super) struct Check {
    pub question: Question,
    pub subject: String,
    pub basis: Basis,
    /// The flush model, or empty if nothing flushes.
    pub flush: String,
    pub criterion: String,
    pub found: String,
    pub verdict: Verdict,
}

/// A formula that has the claimed exponent is no evidence that a protocol keeps to it, so it is never called support.
const ALGEBRA_ONLY: &str = "the algebra agrees";

pub(super) const COLUMNS: [&str; 7] = ["evidence", "basis", "flush", "criterion", "found", "verdict", "question"];

impl Check {
    /// In the order of [`COLUMNS`].
    pub fn cells(&self) -> [String; 7] {
        let basis = if self.basis == Basis::Simulated { "simulated" } else { "calculated" };
        let is_algebra = (self.basis, self.verdict) == (Basis::Calculated, Verdict::Supported);
        let verdict = if is_algebra { ALGEBRA_ONLY.to_owned() } else { self.verdict.to_string() };
        let question = self.question.name();
        [&self.subject, basis, &self.flush, &self.criterion, &self.found, &verdict, question].map(String::from)
    }
}

pub(crate) struct Claim {
    pub title: &'static str,
    /// What was measured, where a verdict does not say it.
    pub remark: Option<String>,
    /// What its runs cannot show, where that must be said with the verdict.
    pub limit: Option<String>,
    pub(super) checks: Vec<Check>,
    pub(super) section: Section,
}

impl Claim {
    /// Its section opens with the `statement` and a table of the checks.
    pub(super) fn new(title: &'static str, statement: &str, checks: Vec<Check>) -> Self {
        let mut table = Table::new("Checks", COLUMNS[6..].iter().chain(&COLUMNS[..6]).copied());
        for check in &checks {
            let [text @ .., verdict, question] = check.cells();
            let verdict = Cell::from(verdict).tone(check.verdict.tone());
            table.push([question].into_iter().chain(text).map(Cell::from).chain([verdict]));
        }
        Self {
            title,
            remark: None,
            limit: None,
            checks,
            section: Section::new(title).paragraph(statement).table(table),
        }
    }

    /// Goes on with its section.
    pub(super) fn showing(self, more: impl FnOnce(Section) -> Section) -> Self {
        Self { section: more(self.section), ..self }
    }

    fn checks_of(&self, question: Question) -> impl Iterator<Item = &Check> {
        self.checks.iter().filter(move |check| check.question == question)
    }

    /// The worst verdict of any check, if the question is asked of this claim.
    pub fn verdict(&self, question: Question) -> Option<Verdict> {
        self.checks_of(question).map(|check| check.verdict).max()
    }

    pub(super) fn is_algebra(&self, question: Question) -> bool {
        self.checks_of(question).all(|check| check.basis == Basis::Calculated)
    }

    /// The verdict in words, which say so if no run stands behind it.
    pub fn answer(&self, question: Question) -> String {
        match self.verdict(question) {
            Some(Verdict::Supported) if self.is_algebra(question) => ALGEBRA_ONLY.to_owned(),
            Some(verdict) if self.is_algebra(question) => format!("{verdict} (by the deadline's algebra)"),
            Some(verdict) => verdict.to_string(),
            None => "–".to_owned(),
        }
    }

    /// For each check that left a question open or found the claim false: what it was and what came out.
    pub fn obstacles(&self) -> impl Iterator<Item = String> {
        let is_obstacle = |check: &&Check| matches!(check.verdict, Verdict::Undecided | Verdict::Contradicted);
        self.checks
            .iter()
            .filter(is_obstacle)
            .map(|it| format!("{}. Wanted: {}. Found: {}.", it.subject, it.criterion, it.found))
    }
}
