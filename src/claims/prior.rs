//! The earlier work that the paper competes with, and the broadcast that it builds on.

use super::Evidence;
use super::criteria::{deadlines, grows_slower, limit, race};
use super::law::{Logs, overtakes};
use super::runs::{DEADLINE, N, ROUNDS, Runs, medians};
use super::verdict::Claim;
use crate::analysis::thousands;
use crate::error::Result;
use crate::report::{Axis, Cell, Figure, Series, Table};

pub(super) fn grx(evidence: &Evidence) -> Result<Claim> {
    const PROTOCOLS: [&str; 2] = ["sparse", "grx"];
    let pairs =
        ["random", "jammed-path"].map(|family| PROTOCOLS.map(|protocol| evidence.runs("m = 4n", protocol, family)));
    let [typical, hard] = &pairs;
    let law = |protocol| evidence.law(protocol, &[("m", "4*n")]);
    let (own, rival) = (law("sparse")?, law("grx")?);
    let checks = vec![
        race(&hard[0], &hard[1], N),
        deadlines(&Runs::union("grx, all these runs", [&typical[1], &hard[1]])),
        limit(&rival)?,
        grows_slower(&own, &rival)?,
    ];

    let curves = [
        ("sparse on random", &typical[0]),
        ("grx on random", &typical[1]),
        ("sparse on jammed-path", &hard[0]),
        ("grx on jammed-path", &hard[1]),
    ];
    let (x, y) = (Axis::doublings("n"), Axis::log("rounds"));
    let simulated = Figure::new("grx simulated", "m = 4n (simulated; flush: charged)", x, y)
        .with(curves.map(|(label, runs)| runs.series(label, N, ROUNDS)))
        .caption("The path is jammed against sparse. No family here is built against grx.");
    let (own, rival) = (own.curve()?, rival.curve()?);
    let line = |label, time: fn(&Logs) -> f64| {
        let ratios = own.iter().zip(&rival).map(|(own, rival)| (own.n, time(own) - time(rival)));
        Series::line(label, ratios.take_while(|at| at.0 <= 200.0)).colour(0)
    };
    let (x, y) = (Axis::from_log2("n"), Axis::from_log2("deadline of sparse / deadline of grx"));
    let calculated = Figure::new("grx calculated", "m = 4n (calculated; flush: charged)", x, y).with([
        line("in rounds", |at| at.rounds),
        line("in single-channel steps", |at| at.steps).dashed(),
        Series::horizontal("equal", 0.0).dotted(),
    ]);
    let summary = format!(
        "The deadline of sparse stays below that of grx from n = {} in rounds, and from n = {} in single-channel steps.",
        overtakes(&own, &rival, |at| at.rounds),
        overtakes(&own, &rival, |at| at.steps)
    );
    let statement = "At m = 4n, SparseQGossip is faster than the Õ(n^(4/3)) protocol of Gąsieniec, Radzik and Xin. \
                     grx is a reconstruction of that protocol, so its constants are not theirs.";
    Ok(Claim::new("sparse beats grx on sparse graphs", statement, checks).showing(|section| {
        section.paragraph(summary).figures([simulated, calculated]).table(medians("Median rounds", N, &curves))
    }))
}

pub(super) fn radio_flush(evidence: &Evidence) -> Result<Claim> {
    let cases = [
        ("sparse", "jammed-path", "m = 4n", ("m", "4*n")),
        ("regular", "jammed-necklace", "Δ = n^(1/3)", ("delta", "n^(1/3)")),
    ];
    let (mut checks, mut figures, mut tables) = (Vec::new(), Vec::new(), Vec::new());
    for (protocol, family, series, key) in cases {
        let [charged, radio] = [series, "radio flush"].map(|series| evidence.runs(series, protocol, family));
        let law = evidence.law(protocol, &[key, ("flush", "radio")])?;
        checks.extend([deadlines(&radio), limit(&law)?]);

        let name = format!("radio flush {protocol}");
        figures.push(Figure::new(name, &charged.name, Axis::doublings("n"), Axis::log("rounds")).with([
            charged.series("flush: charged", N, ROUNDS),
            radio.series("flush: radio", N, ROUNDS),
            charged.line("deadline, charged", N, DEADLINE).colour(0).dashed(),
            radio.line("deadline, radio", N, DEADLINE).colour(1).dashed(),
        ]));
        let header = ["n", "charged: rounds", "radio: rounds", "radio: flushes ended", "radio frame / n (calculated)"];
        let mut table = Table::new(format!("Medians of {}", charged.name), header);
        let flushes = radio.medians(N, |row| Some(row.flushes? as f64));
        for ((n, radio, charged), (_, flushes)) in radio.beside(&charged, N, ROUNDS).into_iter().zip(flushes) {
            let parameters = law.calculation(&n.to_string())?.plan.parameters;
            let frame =
                parameters.iter().find(|(name, _)| name == "frame_rounds").map_or(0, |it| it.1.saturating_u64());
            table.push([n, charged.median, radio.median, flushes, frame as f64 / n].map(thousands).map(Cell::number));
        }
        tables.push(table);
    }
    let statement = "The paper takes a flush as an Õ(n) black box, and the charged model prices it at n. With the search \
                     for the flusher and its broadcast really run through the collision rule, the exponents are the same.";
    Ok(Claim::new("The bounds hold with a radio flush", statement, checks)
        .showing(|section| tables.into_iter().fold(section.figures(figures), |section, table| section.table(table))))
}
