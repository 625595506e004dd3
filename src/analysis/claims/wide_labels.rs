//! TripleSel in a network. A wide range of labels slows RoundRobin and hardly slows TripleSel, so there it decides.

use super::criteria::{audits, simulated};
use super::runs::{N, ROUNDS, Runs, medians};
use super::verdict::{Check, Claim, Verdict};
use super::{Evidence, is_meant_to_fail};
use crate::base::error::Result;
use crate::base::numbers::{decimal, thousands};

/// TripleSel decides a time if that is so many times as long without it.
const DECISIVE_FACTOR: f64 = 2.0;

pub(super) fn claim(evidence: &Evidence) -> Result<Claim> {
    let runs = |series: &str, ablation: &str| {
        let is_ablation = |pair: &&str| pair.starts_with("silence_triplesel=") || *pair == "triplesel=false";
        let of_series = evidence.rows.iter().filter(|row| row.series == series);
        let rows = of_series.filter(|row| row.params.split(';').find(is_ablation).unwrap_or_default() == ablation);
        Runs { name: format!("sparse, {series}, {ablation}").trim_end_matches(", ").to_owned(), rows: rows.collect() }
    };
    let ablations = ["", "silence_triplesel=second", "silence_triplesel=first", "triplesel=false"];
    let [whole, first_alone, second_alone, without] = ablations.map(|ablation| runs("wide labels", ablation));
    let [audited, silenced] = ["", "silence_triplesel=both"].map(|ablation| runs("wide labels, audited", ablation));
    let checks = vec![
        decides(&whole, &without),
        audits(&audited, evidence.audit_failures),
        audit_notices(&silenced, evidence.audit_failures),
    ];

    let statement = "With labels below n², a pass of RoundRobin is far longer than an execution of TripleSel, as the \
                     paper's asymptotics have it. Each size has one graph for all variants: a path that is built against \
                     smaller thresholds, and so is too long for the opening phase. It is no worst case. The audited runs have larger \
                     thresholds, which the proof allows: with the paper's, the frames that pay for flushes leave \
                     RoundRobin time enough at these sizes.";
    let curves = [
        ("both channels", &whole),
        ("first alone", &first_alone),
        ("second alone", &second_alone),
        ("no TripleSel", &without),
    ];
    let claim = Claim::new("TripleSel carries Condense under wide labels", statement, checks)
        .showing(|section| section.table(medians("Rounds of sparse with label_range = n^2", N, &curves)));
    Ok(Claim { remark: second_channel(&whole, &first_alone, &second_alone), ..claim })
}

fn decides(whole: &Runs, without: &Runs) -> Check {
    let criterion = format!("at some size, the time without TripleSel is at least {DECISIVE_FACTOR} times as long");
    let times = whole.beside(without, N, ROUNDS);
    let (found, verdict) =
        match times.iter().max_by(|a, b| (a.2.median / a.1.median).total_cmp(&(b.2.median / b.1.median))) {
            Some((n, with, without)) => {
                let factor = without.median / with.median;
                let times = format!("{} against {}", thousands(without.median), thousands(with.median));
                let verdict = if factor >= DECISIVE_FACTOR { Verdict::Supported } else { Verdict::Undecided };
                (format!("at most {} times: {times} at n = {}", decimal(factor, 1), thousands(*n)), verdict)
            }
            None => ("no size at which both finished".to_owned(), Verdict::Undecided),
        };
    simulated(whole, criterion, found, verdict)
}

/// An audit that passes says something of TripleSel only if it fails without it.
fn audit_notices(silenced: &Runs, failures: &[String]) -> Check {
    let has_failed = |row: &&&crate::Row| {
        let is_of_row = |line: &&String| line.contains(&format!(" n={} ", row.n)) && line.contains("the lemma");
        failures.iter().filter(|line| is_meant_to_fail(line)).any(|line| is_of_row(&line))
    };
    let failed = silenced.rows.iter().filter(has_failed).count();
    let verdict = if failed > 0 { Verdict::Supported } else { Verdict::Undecided };
    let criterion = "the audit fails when TripleSel is silenced and no phase is lengthened".to_owned();
    simulated(silenced, criterion, format!("it fails in {failed} of {} runs", silenced.rows.len()), verdict)
}

fn second_channel(whole: &Runs, first_alone: &Runs, second_alone: &Runs) -> Option<String> {
    let most_loss = |alone: &Runs| {
        let losses = whole.beside(alone, N, ROUNDS).into_iter().map(|(_, both, one)| one.median / both.median - 1.0);
        losses.reduce(f64::max).map(|loss| decimal(100.0 * loss, if loss < 0.01 { 3 } else { 0 }))
    };
    Some(format!(
        "Under wide labels, a time grows by at most {}% without TripleSel's second channel, and by at most {}% with that \
         channel alone.",
        most_loss(first_alone)?,
        most_loss(second_alone)?
    ))
}
