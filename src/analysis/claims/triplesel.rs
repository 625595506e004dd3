//! TripleSel's lemma, on the multi-set channel.

use super::Evidence;
use super::criteria::{CALCULATED_TOLERANCE, deadlines, gap, race};
use super::law::FAR;
use super::runs::{BOUND, DEADLINE, K, KR, ROUNDS, Runs, exponents};
use super::verdict::{Basis, Check, Claim, Question, Verdict};
use crate::analysis::report::{Axis, Figure, Series};
use crate::base::count::Count;
use crate::base::error::Result;
use crate::model::selector::{Strong, TripleSel};
use crate::study::row::Row;

pub(super) fn claim(evidence: &Evidence) -> Result<Claim> {
    const SERIES: [&str; 3] = ["r = 2, jammed", "r = √k, jammed", "r = 2, random"];
    let pairs = SERIES.map(|series| ["triplesel", "strong"].map(|method| evidence.runs(series, method, "mmac")));
    let [[few, strong], [many, _], _] = &pairs;
    let copies = evidence.runs("over copies", "triplesel", "mmac");
    let all = Runs::union("triplesel, all these runs", pairs.iter().map(|[own, _]| own).chain([&copies]));
    let checks = vec![deadlines(&all), limit(), gap(few, KR), gap(many, KR), race(few, strong, K, ROUNDS, &DEADLINE)];

    let figure = |(series, [own, strong]): (&&str, &[Runs; 2])| {
        let title = format!("The multi-set channel, {series} (labels below 2^60)");
        Figure::new(format!("mmac {}", series.replace('√', "root ")), title, Axis::doublings("k"), Axis::log("rounds"))
            .with([
                own.times("TripleSel", K),
                strong.times("strong selector alone", K),
                own.line("Γ (calculated)", K, DEADLINE),
                own.line("k·r", K, BOUND).dotted(),
            ])
    };
    let figures: Vec<_> = SERIES.iter().zip(&pairs).map(figure).chain([over_copies(&copies)]).collect();
    let statement = "k processors on one channel, holding copies of r packets, get every packet through in Õ(kr) \
                     rounds. With labels below n, networks that can be simulated are too small to test this: there Γ > n, so RoundRobin \
                     alone meets its guarantee. With r = 2, each jammer buys about k rounds on channel 1, so the \
                     time grows as k² until channel 2 takes over.";
    Ok(Claim::new("TripleSel: Õ(kr)", statement, checks)
        .showing(|section| section.figures(figures).table(exponents(pairs.iter().flatten().map(|runs| (runs, K))))))
}

/// The limiting exponent of kr in Γ, where k = n^(1/2) and r = n^(1/4).
fn limit() -> Check {
    let length = |log2_n: u32| {
        let labels = Count::pow2(log2_n);
        TripleSel::sized(labels, log2_n / 2, Count::pow2(log2_n / 4), |r| Strong::new(labels, r)).length().log2()
    };
    let found = (length(FAR[1]) - length(FAR[0])) / (0.75 * f64::from(FAR[1] - FAR[0]));
    Check {
        question: Question::Holds,
        subject: "algebra of Γ, k = n^(1/2), r = n^(1/4)".to_owned(),
        basis: Basis::Calculated,
        flush: String::new(),
        criterion: format!("exponent of kr within {CALCULATED_TOLERANCE} of 1"),
        found: format!("{found:.3}"),
        verdict: Verdict::of((found - 1.0).abs() <= CALCULATED_TOLERANCE),
    }
}

fn over_copies(runs: &Runs) -> Figure {
    let copies = |row: &Row| {
        let given = row.params.split(';').find_map(|pair| pair.strip_prefix("copies=")?.parse::<f64>().ok());
        given.unwrap_or(1.0)
    };
    let mut rows = runs.rows.clone();
    rows.sort_by(|a, b| copies(a).total_cmp(&copies(b)));
    let on = |channel: u8| {
        let through = |row: &&&Row| row.on_channel.is_some_and(|run| run.channel == Some(channel));
        let points = rows.chunk_by(|a, b| copies(a) == copies(b));
        let samples =
            points.map(|same| (copies(same[0]), same.iter().filter(through).filter_map(|row| ROUNDS(row)).collect()));
        Series::samples(format!("last packet through on channel {channel}"), samples).of("triplesel")
    };
    let k = rows.first().and_then(|row| row.on_channel).map_or(0, |run| run.k);
    let x = Axis::doublings("copies of each packet");
    let y = Axis::log("rounds");
    Figure::new("mmac over copies", format!("TripleSel, k = {k}, r = 2, jammed"), x, y)
        .with([on(1), on(2)])
        .with(rows.first().and_then(|row| DEADLINE(row)).map(|length| Series::horizontal("Γ (calculated)", length)))
}
