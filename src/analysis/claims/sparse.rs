//! Theorem 1.

use std::collections::BTreeSet;

use super::Evidence;
use super::criteria::{audits, deadlines, gap, limit, near};
use super::law::{Law, slope};
use super::runs::{M, MN, N, RATIO, Runs, exponents, three_curves};
use super::verdict::{Check, Claim};
use crate::analysis::fit::{self, Observation};
use crate::analysis::report::{Axis, Cell, Figure, Series, Table};
use crate::base::count::Count;
use crate::base::error::Result;

/// The series along n, each with its formula for m and the name of its figure.
const LAWS: [(&str, &str, &str); 3] = [
    ("m = 4n", "4*n", "theorem 1"),
    ("m = n^1.2", "n^1.2", "theorem 1 n1.2"),
    ("m = n^1.4", "n^1.4", "theorem 1 n1.4"),
];
const BOUND: &str = "(mn)^(3/5)";

pub(super) fn claim(evidence: &Evidence) -> Result<Claim> {
    let pair = |series| ["random", "hardest"].map(|family| evidence.runs(series, "sparse", family));
    let along_n = LAWS.map(|(series, ..)| pair(series));
    let cut = pair("n fixed");
    let laws = LAWS.iter().map(|(_, m, _)| evidence.law("sparse", &[("m", m)])).collect::<Result<Vec<_>>>()?;
    let all = || along_n.iter().chain([&cut]);

    let mut checks =
        vec![deadlines(&evidence.all_runs("sparse")), audits(&evidence.audited("sparse"), evidence.audit_failures)];
    for law in &laws {
        checks.push(limit(law)?);
    }
    checks.extend(calculated_apart(evidence)?);
    checks.extend(along_n.iter().map(|[_, hard]| gap(hard, N)).chain([gap(&cut[1], M)]));

    let mut figures: Vec<_> = (LAWS.iter().zip(&along_n))
        .map(|((series, _, name), pair)| three_curves(name, &format!("sparse, {series}"), pair.each_ref(), MN, BOUND))
        .collect();
    let cut_title = format!("sparse, n = {}", cut[1].rows.first().map_or(0, |row| row.n));
    figures.push(three_curves("theorem 1 over m", &cut_title, cut.each_ref(), M, BOUND));
    let ratios = LAWS.iter().zip(&along_n).map(|((series, ..), [_, hard])| hard.series(series, MN, RATIO));
    let x = Axis::doublings("mn");
    let y = Axis::log(format!("rounds / {BOUND}"));
    figures.push(
        Figure::new("theorem 1 ratio", "sparse on hardest (flush: charged)", x, y).with(ratios).caption(
            "Level would be the bound with no logarithm. The steps come from rounding layers to powers of two.",
        ),
    );
    figures.push(approach(&laws)?);

    let curves = along_n.iter().flatten().map(|runs| (runs, MN)).chain(cut.iter().map(|runs| (runs, M)));
    let families = [0, 1].map(|family| Runs::union(["random", "hardest"][family], all().map(|pair| &pair[family])));
    let statement = "SparseQGossip gossips on any graph with n nodes and m ≤ n^(3/2) arcs in Õ((mn)^(3/5)) rounds.";
    let limit = without_triplesel(evidence, &families[1])?;
    let claim = Claim::new("Theorem 1: Õ((mn)^(3/5))", statement, checks).showing(|section| {
        let section = limit.iter().fold(section, |section, limit| section.paragraph(limit));
        section.figures(figures).table(exponents(curves)).table(fitted_apart(&families))
    });
    Ok(Claim { limit, ..claim })
}

/// Says at how many sizes of these `runs` the protocol without its main idea has the very same deadline.
fn without_triplesel(evidence: &Evidence, runs: &Runs) -> Result<Option<String>> {
    let sizes: BTreeSet<_> = runs.rows.iter().filter_map(|row| Some((row.n, row.m?, row.deadline_rounds?))).collect();
    let mut same = 0;
    for &(n, m, deadline) in &sizes {
        let law = evidence.law("sparse", &[("m", &m.to_string()), ("triplesel", "false")])?;
        same += usize::from(law.calculation(&n.to_string())?.plan.deadline.and_then(Count::exact) == Some(deadline));
    }
    let exponent = |triplesel| evidence.law("sparse", &[("m", "4*n"), ("triplesel", triplesel)])?.exponent();
    let with = exponent("true")?;
    let without = exponent("false")?;
    let place = if same == sizes.len() {
        "every size that was run".to_owned()
    } else {
        format!("{same} of the {} sizes that were run", sizes.len())
    };
    Ok((same > 0).then(|| {
        format!(
            "But at {place}, sparse has the same deadline without TripleSel, though its exponent of n at m = 4n is then \
             {without:.2} and not {with:.2}. Those runs cannot tell the two apart."
        )
    }))
}

/// The deadline's exponents of n and m. Along m = n^c, n^a·m^b has the exponent a + bc, so two
/// values of c give both.
///
/// A cut at a fixed n would not do. The deadline has a layer for each doubling of the in-degree from
/// m/n up, so its logarithms shrink as m grows, and that tilts the slope however large n is.
fn calculated_apart(evidence: &Evidence) -> Result<[Check; 2]> {
    let along = |m| evidence.law("sparse", &[("m", m)])?.exponent();
    let linear = along("4*n")?;
    let denser = along("n^1.4")?;
    let of_m = (denser - linear) / 0.4;
    let law = evidence.law("sparse", &[])?;
    Ok([near(&law, "exponent of m alone", 0.6, of_m), near(&law, "exponent of n alone", 0.6, linear - of_m)])
}

fn fitted_apart(families: &[Runs]) -> Table {
    let mut table = Table::new(
        "Exponents apart: n^a·m^b fitted to all points of a family; the bound has 0.6 twice",
        ["family", "a", "b"],
    );
    for runs in families {
        let observe = |row: &&crate::Row| {
            Some((libm::log2(row.n as f64), Observation::new(row.m? as f64, [row.gossip_rounds? as f64])))
        };
        let cells = match fit::joint(&runs.rows.iter().filter_map(observe).collect::<Vec<_>>()) {
            Ok(fit) => [fit.n, fit.x].map(|estimate| Cell::maybe(estimate.telling())),
            Err(why) => [why.to_string(), String::new()].map(Cell::from),
        };
        table.push([Cell::from(&runs.name)].into_iter().chain(cells));
    }
    table
}

/// The deadline's local exponent on its way to 3/5.
fn approach(laws: &[Law]) -> Result<Figure> {
    let x = Axis::log("log₂ n");
    let y = Axis::linear("local exponent of mn");
    let mut figure = Figure::new("theorem 1 limit", "The deadline of sparse (calculated; flush: charged)", x, y)
        .caption("Each point is the slope from √n to n.");
    for (law, (label, ..)) in laws.iter().zip(LAWS) {
        let local = |log2_n: u32| {
            Ok((log2_n.into(), slope([law.at(log2_n / 2)?, law.at(log2_n)?], |at| at.m + at.n, |at| at.rounds)))
        };
        let slopes = [20, 30, 40, 60, 100, 150, 250, 400, 600, 1000].map(local);
        figure = figure.with([Series::points(label, slopes.into_iter().collect::<Result<Vec<_>>>()?).of("sparse")]);
    }
    Ok(figure.with([Series::horizontal("3/5", 0.6).dashed()]))
}
