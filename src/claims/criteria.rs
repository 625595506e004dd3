//! What counts as support and what as contradiction. None of it depends on the data.

use super::law::{FAR, Law, Logs, slope};
use super::runs::{BOUND, N, ROUNDS, Runs, Size};
use super::verdict::{Basis, Check, Verdict};
use crate::analysis::{decimal, thousands};
use crate::error::Result;
use crate::report::Section;
use crate::row::{Row, Status};

/// How far a simulated exponent's interval may reach above the bound's exponent, and support it.
const SIMULATED_TOLERANCE: f64 = 0.05;
/// To contradict a bound, the interval must lie above it with this many factors of log n.
const HIDDEN_LOGS: f64 = 3.0;
/// How far a calculated exponent may be off. It allows five factors of log n.
pub(super) const CALCULATED_TOLERANCE: f64 = 0.01;
/// One protocol is faster than another if it gains this factor, on every seed.
const CLEAR_GAIN: f64 = 1.1;

pub(super) fn section() -> Section {
    Section::new("Criteria")
        .paragraph(format!(
            "Simulated growth. One power is fitted to all sizes, with no log factor. It supports a bound if its 95% \
             interval ends at most {SIMULATED_TOLERANCE} above the bound's exponent, and contradicts it if the \
             interval lies above what the bound times log^{HIDDEN_LOGS} would give over the same sizes. Between the \
             two, a logarithm cannot be told from a larger exponent. A curve with a failed run supports nothing. \
             Only hard graphs are judged: the bounds are for the worst case, which typical graphs are far from."
        ))
        .paragraph(format!(
            "Calculated growth. The deadline's slope from n = 2^{} to 2^{} must be within {CALCULATED_TOLERANCE} of \
             the claimed exponent. A factor of log n adds 0.002 there.",
            FAR[0], FAR[1]
        ))
        .paragraph(format!(
            "Races. At the largest simulated n, the slowest seed of one must be {CLEAR_GAIN} times as fast as the \
             fastest seed of the other. A lost race leaves an asymptotic claim undecided."
        ))
        .paragraph("Deadlines. One run that ends after its deadline, or that never ends, contradicts the claim.")
}

pub(super) fn simulated(runs: &Runs, criterion: String, found: String, verdict: Verdict) -> Check {
    Check { subject: runs.name.clone(), basis: Basis::Simulated, flush: runs.flush(), criterion, found, verdict }
}

pub(super) fn calculated(law: &Law, criterion: String, found: String, holds: bool) -> Check {
    let (subject, verdict) = (format!("deadline of {}", law.name), Verdict::of(holds));
    Check { subject, basis: Basis::Calculated, flush: law.flush(), criterion, found, verdict }
}

/// The time grows with `size` no faster than the rows' own bound, up to logarithms.
pub(super) fn growth(runs: &Runs, size: Size) -> Check {
    let (fit, bound) = match (runs.fit(size, ROUNDS), runs.fit(size, BOUND)) {
        (Ok(fit), Ok(bound)) => (fit, bound.exponent.value),
        (Err(why), _) | (_, Err(why)) => {
            return simulated(runs, "grows no faster than the bound".to_owned(), why.to_string(), Verdict::Undecided);
        }
    };
    let (supports, contradicts) = (bound + SIMULATED_TOLERANCE, bound + HIDDEN_LOGS * fit.log_shift);
    let failures = runs.rows.iter().filter(|row| row.status != Status::Ok).count();
    let verdict = match fit.exponent.interval() {
        Some((_, high)) if high <= supports && failures == 0 => Verdict::Supported,
        Some((low, _)) if low > contradicts.max(supports) => Verdict::Contradicted,
        _ => Verdict::Undecided,
    };
    let criterion = format!(
        "exponent of {} at most {supports:.2} (bound: {bound:.2}); above {contradicts:.2} contradicts",
        size.symbol
    );
    let range = runs.range(if runs.rows[0].on_channel.is_some() { size } else { N });
    let failed = if failures > 0 { format!("; {failures} failed") } else { String::new() };
    simulated(runs, criterion, format!("{} over {range}{failed}", fit.exponent), verdict)
}

/// Every run that has a deadline meets it.
pub(super) fn deadlines(runs: &Runs) -> Check {
    let promised: Vec<&Row> = runs.rows.iter().copied().filter(|row| row.deadline_rounds.is_some()).collect();
    let is_late = |row: &Row| {
        matches!(row.status, Status::Incomplete | Status::FlushFailed)
            || row.gossip_rounds.map(u128::from) > row.deadline_rounds
    };
    let late = promised.iter().filter(|row| is_late(row)).count();
    let met = promised.iter().filter(|row| row.status == Status::Ok && !is_late(row)).count();
    let verdict = if late == 0 && met < promised.len().max(1) { Verdict::Undecided } else { Verdict::of(late == 0) };
    let found = format!("{met} of {} did, and {late} did not", promised.len());
    simulated(runs, "every run ends by its deadline".to_owned(), found, verdict)
}

/// The deadline's limiting exponent is that of its bound: of mn for `sparse`, and else of n.
pub(super) fn limit(law: &Law) -> Result<Check> {
    let (symbol, size): (_, fn(&Logs) -> f64) =
        if law.name.starts_with("sparse") { ("mn", |at| at.m + at.n) } else { ("n", |at| at.n) };
    let far = law.far()?;
    let (found, claimed) = (slope(far, size, |at| at.rounds), slope(far, size, |at| at.bound));
    Ok(near(law, &format!("exponent of {symbol}"), claimed, found))
}

/// A calculated exponent is the `claimed` one.
pub(super) fn near(law: &Law, what: &str, claimed: f64, found: f64) -> Check {
    let criterion = format!("{what} within {CALCULATED_TOLERANCE} of {}", decimal(claimed, 3));
    calculated(law, criterion, format!("{found:.3}"), (found - claimed).abs() <= CALCULATED_TOLERANCE)
}

/// The deadline of `law` has a smaller limiting exponent than that of `rival`.
pub(super) fn grows_slower(law: &Law, rival: &Law) -> Result<Check> {
    let (own, other) = (law.exponent()?, rival.exponent()?);
    let criterion = format!("exponent of n at least {CALCULATED_TOLERANCE} below that of {}", rival.name);
    Ok(calculated(law, criterion, format!("{own:.3} against {other:.3}"), own + CALCULATED_TOLERANCE <= other))
}

/// `runs` are clearly faster than those of `rival` at the largest size.
pub(super) fn race(runs: &Runs, rival: &Runs, size: Size) -> Check {
    let criterion = format!("{CLEAR_GAIN} times as fast as {}", rival.name);
    let (found, is_won) = match runs.beside(rival, size, ROUNDS).last() {
        Some(&(at, own, other)) => {
            let [own_rounds, other_rounds, at] = [own.median, other.median, at].map(thousands);
            (
                format!("{own_rounds} rounds against {other_rounds} at {} = {at}", size.symbol),
                own.high * CLEAR_GAIN <= other.low,
            )
        }
        None => ("no size at which both finished".to_owned(), false),
    };
    let check = simulated(runs, criterion, found, if is_won { Verdict::Supported } else { Verdict::Undecided });
    Check { flush: Runs::union("", [runs, rival]).flush(), ..check }
}
