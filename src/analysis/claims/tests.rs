use std::path::Path;
use std::sync::Arc;

use super::runs::{DEADLINE, N, ROUNDS, Runs};
use super::*;
use crate::analysis::synthetic::{row, too_large};
use crate::base::bits::Kernel;
use crate::engine::Limits;
use crate::study::row::Status;
use crate::{Count, Plan, Protocol, Setting};

/// Made-up runs at m = 4n, with a deadline of n³.
fn hard_rows(rounds: impl Fn(f64) -> f64) -> Vec<Row> {
    let at = |n: u64| Row {
        gossip_rounds: Some(rounds(n as f64) as u64),
        deadline_rounds: Some(n.pow(3).into()),
        ..row("hardest", n, 4 * n, 9)
    };
    (8..=14).map(|log2_n| at(1 << log2_n)).collect()
}

/// Real runs of one series, with one seed.
fn simulate(catalog: &Catalog, series: &str) -> Vec<Row> {
    let study = crate::study::config::study(catalog, format!("[[series]]\n{series}"), Path::new(""), u64::MAX).unwrap();
    study.points.iter().map(|point| point.run(1, Kernel::widest(), &Limits::none()).unwrap().0).collect()
}

fn runs(rows: &[Row]) -> Runs<'_> {
    Runs { name: String::new(), rows: rows.iter().collect() }
}

/// Passes for `sparse`, but does what `cgr` does, which takes n^(3/2).
struct Planted {
    /// Otherwise it promises a multiple of (mn)^(3/5) that is enough on small graphs.
    owns_up: bool,
}

impl Protocol for Planted {
    fn name(&self) -> &str {
        "sparse"
    }

    fn summary(&self) -> &str {
        ""
    }

    fn keys(&self) -> &[crate::Key] {
        crate::protocols::Sparse.keys()
    }

    fn plan(&self, setting: &Setting) -> Result<Plan> {
        let plan = Catalog::default().protocol("cgr")?.plan(setting)?;
        Ok(if self.owns_up { plan } else { plan.with_deadline(Count::from_log2(self.log2_bound(setting)?) * 7) })
    }

    fn log2_bound(&self, setting: &Setting) -> Result<f64> {
        Ok(0.6 * (setting.n.log2() + setting.m()?.log2()))
    }

    fn is_bound_in_mn(&self) -> bool {
        true
    }
}

#[test]
fn a_planted_protocol_that_grows_as_n_to_the_one_and_a_half_contradicts_theorem_1() {
    for (owns_up, caught_by) in [(true, "exponent of mn"), (false, "every run ends by its deadline")] {
        let mut catalog = Catalog::default();
        catalog.protocols.insert(0, Arc::new(Planted { owns_up }));
        let rows = simulate(&catalog, "protocol = 'sparse'\nfamily = 'hardest'\nn = [32, 64, 512]\nm = '4*n'");
        assert!(rows[0].gossip_rounds.map(u128::from) <= rows[0].deadline_rounds);
        let claim = sparse::claim(&Evidence { catalog: &catalog, rows: &rows, audit_failures: &[] }).unwrap();
        assert_eq!(claim.verdict(Question::Holds), Some(Verdict::Contradicted));
        let first = claim.checks.iter().find(|check| check.verdict == Verdict::Contradicted).unwrap();
        assert!(first.criterion.starts_with(caught_by), "{first:?}");
        let findings = report(&[claim], &rows, Effort::Full).findings;
        assert_eq!(findings[0], "Contradicted: “Theorem 1: Õ((mn)^(3/5))”.");
        assert!(findings[1].contains("is contradicted.") && findings[2].contains("0 of 1 claims"), "{findings:?}");
    }
}

#[test]
fn the_gap_grows_on_random_graphs_and_not_on_falling_cycles() {
    let verdict = |protocol: &str, family: &str| {
        let sizes = "n = { from = 32, to = 1024, times = 2 }\nm = '4*n'";
        let rows = simulate(&Catalog::default(), &format!("protocol = '{protocol}'\nfamily = '{family}'\n{sizes}"));
        criteria::gap(&runs(&rows), N).verdict
    };
    assert_eq!(verdict("sparse", "random"), Verdict::GapGrows);
    assert_eq!(verdict("round-robin", "random"), Verdict::GapGrows);
    assert_eq!(verdict("round-robin", "deep-path"), Verdict::GapSteady);
}

#[test]
fn a_gap_is_settled_only_by_its_whole_interval_over_the_top_five_doublings() {
    let verdict = |rounds: fn(f64) -> f64| criteria::gap(&runs(&hard_rows(rounds)), N).verdict;
    assert_eq!(verdict(|n| if n < 512.0 { n.powi(3) } else { n.powi(3) / 100.0 }), Verdict::GapSteady);
    assert_eq!(verdict(|n| n.powi(3) / n.ln()), Verdict::GapGrows);
    // Their slopes are 0 and 0.14, and the noise leaves both open.
    fn noise(n: f64) -> f64 {
        if [1024.0, 8192.0].contains(&n) { 4.0 } else { 1.0 }
    }
    assert_eq!(verdict(|n| n.powi(3) / noise(n)), Verdict::GapUnsettled);
    assert_eq!(verdict(|n| n.powf(2.86) / noise(n)), Verdict::GapUnsettled);
}

#[test]
fn a_failed_audit_contradicts_its_own_protocol_only() {
    let rows = hard_rows(|n| n);
    let verdict = |failure: &str| criteria::audits(&runs(&rows), &[failure.to_owned()]).verdict;
    assert_eq!(verdict("sparse on hardest n=256 m=1024 seed=1: a lemma"), Verdict::Contradicted);
    assert_eq!(verdict("simple-sparse on hardest n=256 m=1024 seed=1: a lemma"), Verdict::Supported);
}

#[test]
fn failed_or_too_few_runs_decide_nothing() {
    let mut rows = hard_rows(|n| n.powi(3));
    assert_eq!(criteria::gap(&runs(&rows[..5]), N).verdict, Verdict::Undecided);
    rows[6] = too_large(rows[6].clone());
    assert_eq!(criteria::gap(&runs(&rows), N).verdict, Verdict::Undecided);
    assert_eq!(criteria::audits(&runs(&rows), &[]).verdict, Verdict::Undecided);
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

fn race(own: &[Row], rival: &[Row]) -> Verdict {
    criteria::race(&runs(own), &runs(rival), N, ROUNDS, &DEADLINE).verdict
}

#[test]
fn a_race_is_judged_at_the_largest_size_and_the_rival_gets_its_best_constants() {
    let verdict = |rounds: fn(f64) -> f64, rival: &[Row]| race(&hard_rows(rounds), rival);
    let mut rival = hard_rows(|n| 100.0 * n);
    assert_eq!(verdict(|n| 90.0 * n, &rival), Verdict::Ahead);
    assert_eq!(verdict(|n| 95.0 * n, &rival), Verdict::Close);
    assert_eq!(verdict(|n| n * n / 10.0, &rival), Verdict::Behind);

    let tuned = |row| Row { params: "threshold_scale=0.5".to_owned(), ..row };
    rival.extend(hard_rows(|n| 50.0 * n).into_iter().map(tuned));
    assert_eq!(verdict(|n| 90.0 * n, &rival), Verdict::Behind);
    // On its slowest seed, that constant is no gain.
    rival.extend(hard_rows(|n| 200.0 * n).into_iter().map(tuned));
    assert_eq!(verdict(|n| 90.0 * n, &rival), Verdict::Ahead);
}

#[test]
fn a_race_is_proved_only_by_a_time_past_the_other_sides_deadline() {
    let run = |rounds, deadline| {
        [Row { gossip_rounds: Some(rounds), deadline_rounds: deadline, ..row("hardest", 64, 256, 9) }]
    };
    let slow = run(114, Some(2306));
    assert_eq!(race(&slow, &run(96, Some(201))), Verdict::Behind);
    assert_eq!(race(&slow, &run(57, Some(114))), Verdict::Behind);
    assert_eq!(race(&slow, &run(57, None)), Verdict::Behind);
    assert_eq!(race(&slow, &run(57, Some(113))), Verdict::Lost);
    assert_eq!(race(&run(112, Some(113)), &slow), Verdict::Won);
}

#[test]
fn triplesel_decides_under_wide_labels_and_the_audit_fails_without_it() {
    let (catalog, mut rows, mut failures) = (Catalog::default(), Vec::new(), Vec::new());
    let config = STUDIES.iter().find(|study| study.name == "triplesel").unwrap().config(Effort::Quick);
    for point in crate::study::config::study(&catalog, config, Path::new(""), u64::MAX).unwrap().points {
        let (row, audit) = point.run(1, Kernel::widest(), &Limits::none()).unwrap();
        failures
            .extend(audit.iter().flat_map(|it| it.failures()).map(|it| format!("{} seed=1: {it}", point.describe())));
        rows.push(row);
    }
    let times: Vec<_> = rows.iter().filter(|row| row.n == 1024).filter_map(|row| row.gossip_rounds).collect();
    assert_eq!((times[0], times[3]), (55_351_481, 182_452_224));
    assert!(!failures.is_empty() && failures.iter().all(|failure| is_meant_to_fail(failure)), "{failures:?}");

    let verdict = |audit_failures| {
        wide_labels::claim(&Evidence { catalog: &catalog, rows: &rows, audit_failures })
            .unwrap()
            .verdict(Question::Holds)
    };
    assert_eq!([verdict(&failures), verdict(&[])], [Some(Verdict::Supported), Some(Verdict::Undecided)]);
}

#[test]
fn the_page_says_what_the_runs_cannot_tell_which_run_it_is_and_what_is_only_algebra() {
    let catalog = Catalog::default();
    let rows = simulate(&catalog, "name = 'm = 4n'\nprotocol = 'sparse'\nfamily = 'hardest'\nn = [64, 128]\nm = '4*n'");
    let evidence = Evidence { catalog: &catalog, rows: &rows, audit_failures: &[] };
    let claims = [sparse::claim(&evidence).unwrap(), crossover::claim(&evidence).unwrap()];
    let [quick, full] = [Effort::Quick, Effort::Full].map(|effort| report(&claims, &rows, effort));
    assert!(quick.findings[0].starts_with("This is the quick run") && quick.findings[1..] == full.findings);
    let said = full.findings.join(" ");
    assert!(said.contains("at every size that was run, sparse has the same deadline without TripleSel"), "{said}");
    assert!(said.contains("then 1.40 and not 1.20") && said.contains("support 0 of 2 claims. For 1 more"), "{said}");
    assert!(full.small_print.contains("arXiv:2606.29152") && full.small_print.contains(env!("CARGO_PKG_VERSION")));
}

#[test]
fn only_a_flush_that_ends_by_selectors_tests_the_radio_flush() {
    let evidence = Evidence { catalog: &Catalog::default(), rows: &[], audit_failures: &[] };
    let law = evidence.law("sparse", &[("m", "4*n"), ("flush", "radio")]).unwrap();
    let verdict = |n, flushes| {
        let rows = [Row { flushes: Some(flushes), ..row("hardest", n, 4 * n, 9) }];
        radio_flush::is_put_to_the_test(&runs(&rows), &law).unwrap().verdict
    };
    assert_eq!([verdict(8192, 1), verdict(8192, 0)], [Verdict::Supported, Verdict::Undecided]);
    assert_eq!(verdict(4096, 1), Verdict::Undecided);
}

#[test]
fn a_flush_is_priced_by_the_measured_broadcasts_and_a_late_one_contradicts() {
    let judge = |hardest: u64| {
        let broadcast = |family, rounds| Row {
            series: "broadcast".to_owned(),
            protocol: "selective-broadcast".to_owned(),
            gossip_rounds: None,
            rounds: Some(rounds),
            deadline_rounds: Some(100 * 8192),
            ..row(family, 8192, 16384, 2)
        };
        let rows = [broadcast("random", 1024), broadcast("jammed-layers", hardest)];
        broadcast::claim(&Evidence { catalog: &Catalog::default(), rows: &rows, audit_failures: &[] }).unwrap()
    };
    // Keys run from 0 to n, so the search has 14 bits.
    let (on_time, late) = (judge(100 * 8192), judge(100 * 8192 + 1));
    let remark = on_time.remark.as_deref().unwrap();
    assert!(remark.contains("its 15 broadcasts take 1.88·n on a random graph and 1,500·n on the hardest"), "{remark}");
    assert_eq!(on_time.verdict(Question::Holds), Some(Verdict::Supported));
    assert_eq!(late.verdict(Question::Holds), Some(Verdict::Contradicted));
}

#[test]
fn a_verdict_with_no_run_behind_it_says_so() {
    let evidence = Evidence { catalog: &Catalog::default(), rows: &[], audit_failures: &[] };
    assert_eq!(crossover::claim(&evidence).unwrap().answer(Question::Holds), "the algebra agrees");
}

#[test]
fn a_deadline_with_a_larger_exponent_contradicts_its_bound() {
    let evidence = Evidence { catalog: &Catalog::default(), rows: &[], audit_failures: &[] };
    let law = evidence.law("sparse", &[("m", "4*n"), ("triplesel", "false")]).unwrap();
    assert_eq!(criteria::limit(&law).unwrap().verdict, Verdict::Contradicted);
    let warm_up = evidence.law("simple-sparse", &[("m", "4*n")]).unwrap();
    assert_eq!(criteria::grows_slower(&law, &warm_up).unwrap().verdict, Verdict::Contradicted);
}

#[test]
fn the_search_finds_a_ball_of_15_nodes_where_the_printed_lemma_promises_16() {
    let evidence = Evidence { catalog: &Catalog::default(), rows: &[], audit_failures: &[] };
    let balls = balls::search(&evidence, &["stretched-necklace"]).unwrap();
    assert_eq!(balls.iter().find(|ball| (ball.delta, ball.radius) == (12, 3)).unwrap().nodes, 15);
    assert_eq!(balls::printed(&evidence).unwrap().verdict(Question::Holds), Some(Verdict::Erratum));
    assert_eq!(balls::corrected(&evidence).unwrap().verdict(Question::Holds), Some(Verdict::Supported));
}

#[test]
fn every_study_is_a_valid_config_and_smaller_when_quick() {
    for study in &STUDIES {
        let bytes = [Effort::Quick, Effort::Full].map(|effort| {
            let study =
                crate::study::config::study(&Catalog::default(), study.config(effort), study.name.as_ref(), u64::MAX);
            study.unwrap().points.iter().map(|point| point.estimate.memory).sum::<u64>()
        });
        assert!(0 < bytes[0] && bytes[0] < bytes[1], "{}", study.name);
    }
}
