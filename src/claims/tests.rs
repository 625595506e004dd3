use super::runs::{MN, N, Runs};
use super::*;
use crate::analysis::synthetic::{row, too_large};
use crate::row::Status;

/// Runs of `sparse` on the hard path at m = 4n, with a deadline that is far off.
fn hard_rows(rounds: impl Fn(f64) -> f64) -> Vec<Row> {
    let at = |n: u64| Row {
        series: "m = 4n".to_owned(),
        gossip_rounds: Some(rounds(n as f64) as u64),
        deadline_rounds: Some(u128::MAX),
        ..row("jammed-path", n, 4 * n, 9)
    };
    (8..=14).map(|log2_n| at(1 << log2_n)).collect()
}

fn runs(rows: &[Row]) -> Runs<'_> {
    Runs { name: String::new(), rows: rows.iter().collect() }
}

fn theorem_1(rows: &[Row], audit_failures: &[String]) -> Claim {
    sparse::claim(&Evidence { catalog: &Catalog::default(), rows, audit_failures }).unwrap()
}

#[test]
fn times_that_grow_as_n_squared_contradict_theorem_1() {
    let claim = theorem_1(&hard_rows(|n| n * n), &[]);
    assert_eq!(claim.verdict(), Verdict::Contradicted);
    assert_eq!(claim.verdict_by(Basis::Calculated), Some(Verdict::Supported));
}

#[test]
fn a_failed_audit_contradicts_theorem_1() {
    let rows = hard_rows(|n| n.powf(1.2));
    assert_eq!(theorem_1(&rows, &[]).verdict(), Verdict::Undecided);
    assert_eq!(theorem_1(&rows, &["a lemma".to_owned()]).verdict(), Verdict::Contradicted);
}

#[test]
fn the_bound_is_supported_and_a_logarithm_above_it_is_undecided() {
    let verdict = |rounds: fn(f64) -> f64| criteria::growth(&runs(&hard_rows(rounds)), MN).verdict;
    assert_eq!(verdict(|n| 20.0 * n.powf(1.2)), Verdict::Supported);
    assert_eq!(verdict(|n| n.powf(1.2) * n.ln().powi(2)), Verdict::Undecided);
    assert_eq!(verdict(|n| n.powf(1.7)), Verdict::Contradicted);
}

#[test]
fn failed_or_too_few_runs_support_nothing() {
    let mut rows = hard_rows(|n| n);
    assert_eq!(criteria::growth(&runs(&rows[..2]), MN).verdict, Verdict::Undecided);
    rows[6] = too_large(rows[6].clone());
    assert_eq!(criteria::growth(&runs(&rows), MN).verdict, Verdict::Undecided);
    assert_eq!(criteria::deadlines(&runs(&[])).verdict, Verdict::Undecided);
}

#[test]
fn one_late_or_incomplete_run_contradicts_a_deadline() {
    let rows = hard_rows(|n| n);
    let verdict = |first: Row| criteria::deadlines(&runs(&[first, rows[1].clone()])).verdict;
    let unfinished = |status| Row { status, gossip_rounds: None, ..rows[0].clone() };
    assert_eq!(verdict(Row { deadline_rounds: Some(256), ..rows[0].clone() }), Verdict::Supported);
    assert_eq!(verdict(Row { deadline_rounds: Some(255), ..rows[0].clone() }), Verdict::Contradicted);
    assert_eq!(verdict(unfinished(Status::Incomplete)), Verdict::Contradicted);
    assert_eq!(verdict(unfinished(Status::Timeout)), Verdict::Undecided);
}

#[test]
fn a_race_needs_a_clear_gain_at_the_largest_size() {
    let rival = hard_rows(|n| 100.0 * n);
    let verdict = |rounds: fn(f64) -> f64| criteria::race(&runs(&hard_rows(rounds)), &runs(&rival), N).verdict;
    assert_eq!(verdict(|n| 90.0 * n), Verdict::Supported);
    assert_eq!(verdict(|n| 95.0 * n), Verdict::Undecided);
    assert_eq!(verdict(|n| n * n), Verdict::Undecided);
}

#[test]
fn a_deadline_with_a_larger_exponent_contradicts_its_bound() {
    let evidence = Evidence { catalog: &Catalog::default(), rows: &[], audit_failures: &[] };
    let law = evidence.law("sparse", &[("m", "4*n"), ("triplesel", "false")]).unwrap();
    assert_eq!(criteria::limit(&law).unwrap().verdict, Verdict::Contradicted);
}

#[test]
fn the_search_finds_a_ball_of_15_nodes_where_the_printed_lemma_promises_16() {
    let evidence = Evidence { catalog: &Catalog::default(), rows: &[], audit_failures: &[] };
    let balls = balls::search(&evidence, &["stretched-necklace"]).unwrap();
    assert_eq!(balls.iter().find(|ball| (ball.delta, ball.radius) == (12, 3)).unwrap().nodes, 15);
    assert_eq!(balls::printed(&evidence).unwrap().verdict(), Verdict::Erratum);
    assert_eq!(balls::corrected(&evidence).unwrap().verdict(), Verdict::Supported);
}

#[test]
fn every_study_is_a_valid_config_at_both_efforts() {
    for study in &STUDIES {
        let points = [Effort::Quick, Effort::Full].map(|effort| {
            crate::study::config::study(&Catalog::default(), study.config(effort), study.name.as_ref())
                .unwrap()
                .points
                .len()
        });
        assert!(0 < points[0] && points[0] < points[1], "{}", study.name);
    }
}
