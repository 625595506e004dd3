//! The page of `harness reproduce`: the verdicts in sentences, and then each claim's evidence, folded away.

use super::criteria;
use super::verdict::{Claim, Question, Verdict};
use crate::analysis::report::{self, Cell, Document, Section, Table, in_a_row};
use crate::base::numbers::grouped;
use crate::study::row::Row;

/// The first figure of the first claim stands beside the findings.
pub(crate) fn report(claims: &[Claim], rows: &[Row]) -> Document {
    let mut sections: Vec<Section> = claims.iter().map(|claim| claim.section.clone().badges(badges(claim))).collect();
    let figure = sections.first_mut().and_then(Section::take_figure);
    sections.extend([criteria::section(), Section::new("All verdicts").table(verdicts(claims))]);
    Document {
        title: "The claims of Wu and Chrobak, tested".to_owned(),
        findings: findings(claims),
        small_print: format!(
            "The paper is “A Gossiping Protocol for Sparse Ad-Hoc Radio Networks”. Simulated evidence comes from {} \
             runs, with every collision resolved. Calculated evidence comes from the formulas of the deadlines, up to \
             n = 2^1000, and checks only their algebra. Each question gets the worst verdict of its checks. A charged \
             flush is an idealisation: it reaches every node, and costs n rounds. Open a claim for its evidence.",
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
    asked.map(|question| match (question, claim.verdict(question)) {
        (Question::Holds, _) | (_, Some(Verdict::Tight)) => answer(claim, question, ""),
        _ => answer(claim, question, &format!("{}: ", question.name()).replace("?:", "?")),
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

/// As in `Theorem 1, Õ(n), is supported`, for a claim whose title is a theorem and its bound.
fn theorem(claim: &Claim) -> Option<String> {
    let (name, bound) = claim.title.split_once(": ").filter(|(name, _)| name.starts_with("Theorem"))?;
    let tightness = match (claim.verdict(Question::Holds), claim.verdict(Question::Tight)) {
        (Some(Verdict::Supported), Some(Verdict::Tight)) => ", and tight: the hardest graphs found keep pace with it",
        (Some(Verdict::Supported), Some(Verdict::NotReached)) => ", but no graph was found that shows it tight",
        _ => "",
    };
    Some(format!("{name}, gossip in {bound} rounds, is {}{tightness}.", claim.answer(Question::Holds)))
}

/// The worst news comes first.
fn findings(claims: &[Claim]) -> Vec<String> {
    let asked = || claims.iter().filter(|claim| claim.verdict(Question::Holds).is_some());
    let supported = || asked().filter(|claim| claim.verdict(Question::Holds) == Some(Verdict::Supported));
    let tally = format!(
        "In all, {} of {} claims are supported, {} of them by the algebra of deadlines alone.",
        supported().count(),
        asked().count(),
        supported().filter(|claim| claim.is_algebra(Question::Holds)).count()
    );
    let holding = |opening, verdict| sentence(claims, opening, Question::Holds, verdict);
    let erratum = holding("False, though no theorem falls with it", Verdict::Erratum);
    let findings = [
        vec![holding("Contradicted", Verdict::Contradicted)],
        claims.iter().map(theorem).collect(),
        vec![sentence(
            claims,
            "At sizes that can be run, these lose their race in rounds",
            Question::RaceInRounds,
            Verdict::Lost,
        )],
        claims.iter().map(|claim| claim.remark.clone()).collect(),
        vec![Some(tally), erratum, holding("Undecided at these sizes", Verdict::Undecided)],
    ];
    findings.into_iter().filter_map(|sentences| sentences.into_iter().flatten().reduce(|a, b| a + " " + &b)).collect()
}
