//! The page of `harness reproduce`: the verdicts in sentences, and then each claim's evidence, folded away.

use super::criteria;
use super::studies::Effort;
use super::verdict::{Claim, Question, Verdict};
use crate::analysis::report::{self, Cell, Document, Section, Table, in_a_row};
use crate::base::numbers::grouped;
use crate::study::row::Row;

/// The first figure of the first claim stands beside the findings.
pub(crate) fn report(claims: &[Claim], rows: &[Row], effort: Effort) -> Document {
    let mut sections: Vec<Section> = claims.iter().map(|claim| claim.section.clone().badges(badges(claim))).collect();
    let figure = sections.first_mut().and_then(Section::take_figure);
    sections.extend([criteria::section(), Section::new("All verdicts").table(verdicts(claims))]);
    Document {
        title: format!(
            "The claims of Wu and Chrobak, tested{}",
            if effort == Effort::Quick { " (quick run)" } else { "" }
        ),
        findings: effort.caveat().map(String::from).into_iter().chain(findings(claims)).collect(),
        small_print: format!(
            "The paper is “A Gossiping Protocol for Sparse Ad-Hoc Radio Networks”, arXiv:2606.29152. This page was made \
             by harness {} ({:.12}). Simulated evidence comes from {} \
             runs, with every collision resolved. Calculated evidence comes from the formulas of the deadlines, up to \
             n = 2^1000, and checks only their algebra. Each question gets the worst verdict of its checks. A charged \
             flush is an idealisation: it reaches every node, and costs n rounds. Open a claim for its evidence.",
            env!("CARGO_PKG_VERSION"),
            env!("HARNESS_COMMIT"),
            grouped(rows.len())
        ),
        figure,
        sections,
        fits_csv: report::fits_csv(rows),
    }
}

fn answer(claim: &Claim, question: Question, prefix: &str) -> Cell {
    Cell::from(format!("{prefix}{}", claim.answer(question))).tone(claim.verdict(question).map(Verdict::tone))
}

fn badges(claim: &Claim) -> impl Iterator<Item = Cell> {
    let asked = Question::ALL.into_iter().filter(|&question| claim.verdict(question).is_some());
    asked.map(|question| match question {
        Question::Holds => answer(claim, question, ""),
        _ => answer(claim, question, &format!("{}: ", question.name())),
    })
}

fn verdicts(claims: &[Claim]) -> Table {
    let header = ["claim"].into_iter().chain(Question::ALL.map(Question::name));
    let mut table = Table::new("The verdict on each claim", header).named("verdicts");
    for claim in claims {
        table.push([claim.title.into()].into_iter().chain(Question::ALL.map(|question| answer(claim, question, ""))));
    }
    table
}

/// `opening` and then the claims with that verdict on `question`, if there are any.
fn sentence(claims: &[Claim], opening: &str, question: Question, verdict: Verdict) -> Option<String> {
    let found = claims.iter().filter(|claim| claim.verdict(question) == Some(verdict));
    let titles: Vec<String> = found.map(|claim| format!("“{}”", claim.title)).collect();
    (!titles.is_empty()).then(|| format!("{opening}: {}.", in_a_row(titles)))
}

/// As in `Theorem 1, gossip in Õ(n) rounds, is supported`, for a claim whose title is a theorem and its bound.
fn theorem(claim: &Claim) -> Option<String> {
    let (name, bound) = claim.title.split_once(": ").filter(|(name, _)| name.starts_with("Theorem"))?;
    let verdict = claim.verdict(Question::Holds)?;
    let meaning = if verdict == Verdict::Supported { ": no run misses its deadline or fails its audit" } else { "" };
    let limit = claim.limit.as_ref().map(|limit| format!(" {limit}")).unwrap_or_default();
    Some(format!("{name}, gossip in {bound} rounds, is {verdict}{meaning}.{limit}"))
}

/// Claims that runs support are counted apart from those that only a formula stands behind.
fn tally(claims: &[Claim]) -> String {
    let asked = || claims.iter().filter(|claim| claim.verdict(Question::Holds).is_some());
    let standing = || asked().filter(|claim| claim.verdict(Question::Holds) == Some(Verdict::Supported));
    let by_algebra = standing().filter(|claim| claim.is_algebra(Question::Holds)).count();
    let algebra = match by_algebra {
        0 => String::new(),
        count => {
            format!(" For {count} more the algebra of the deadlines agrees, which is no evidence about a protocol.")
        }
    };
    format!("Runs or searches support {} of {} claims.{algebra}", standing().count() - by_algebra, asked().count())
}

/// The worst news comes first.
fn findings(claims: &[Claim]) -> Vec<String> {
    let holding = |opening, verdict| sentence(claims, opening, Question::Holds, verdict);
    let racing = |opening, verdict| sentence(claims, opening, Question::RaceInRounds, verdict);
    let erratum = holding("False, though no theorem falls with it", Verdict::Erratum);
    let findings = [
        vec![holding("Contradicted", Verdict::Contradicted)],
        claims.iter().map(theorem).collect(),
        vec![
            racing("At the sizes that were run, these are proved to lose their race in rounds", Verdict::Lost),
            racing("These are behind on the hardest graphs found, which proves nothing", Verdict::Behind),
        ],
        claims.iter().map(|claim| claim.remark.clone()).collect(),
        vec![Some(tally(claims)), erratum, holding("Undecided at these sizes", Verdict::Undecided)],
    ];
    findings.into_iter().filter_map(|sentences| sentences.into_iter().flatten().reduce(|a, b| a + " " + &b)).collect()
}
