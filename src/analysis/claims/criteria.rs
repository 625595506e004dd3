//! What counts as an answer to each question.
//!
//! A slope over sizes that can be run cannot tell a logarithm from a power, so no verdict rests on one. The deadline
//! has the same logarithms as the protocol, so times are judged against it instead.

use super::law::{FAR, Law, Logs, slope};
use super::runs::{Abscissa, Column, DEADLINE, N, ROUNDS, Runs, STEPS};
use super::verdict::{Basis, Check, Question, Verdict};
use super::{Evidence, is_meant_to_fail};
use crate::analysis::fit::{self, Observation};
use crate::analysis::report::Section;
use crate::base::error::Result;
use crate::base::numbers::{decimal, thousands};
use crate::study::row::{Row, Status};

/// How far a calculated exponent may be off. It allows five factors of log n.
pub(super) const CALCULATED_TOLERANCE: f64 = 0.01;
/// A gap grows if deadline / hardest time has a slope above this.
const GAP_SLOPE: f64 = 0.05;
/// That slope is taken over so many doublings, up to the largest size.
const TOP_DOUBLINGS: i32 = 5;
/// One side of a race is ahead if it is faster by this factor.
const CLEAR_GAIN: f64 = 1.1;

const SPECIAL_CRITERIA: &str = "The deadline's exponents of n and m are solved from two laws m = n^c, since its \
    logarithms shrink as m/n grows, which tilts any plain cut. On the multi-set channel only a run past Γ contradicts: \
    the lemma's logarithms are of n, which is fixed there. Under wide labels, one size at which TripleSel halves the time \
    is enough, and the audited thresholds are ones at which a silenced TripleSel shows. These criteria were chosen with \
    the data in view, and all others without.";

pub(super) fn section() -> Section {
    Section::new("Criteria")
        .paragraph(format!(
            "Does the bound hold? Yes if every run, on the hardest graphs found too, ends by its deadline and passes \
             its audit, and the deadline's slope from n = 2^{} to 2^{} is within {CALCULATED_TOLERANCE} of the claimed \
             exponent. No if any of these fails. The slope is calculated: it checks the algebra of the deadline, not \
             the protocol. Only the runs tie the two together, and only at their sizes.",
            FAR[0], FAR[1]
        ))
        .paragraph(format!(
            "Does the gap to the deadline grow? The gap is the deadline over the time of the slowest seed on the hardest \
             graph found. Its slope is fitted over the top {TOP_DOUBLINGS} doublings of n, and of m or Δ at a fixed n. It \
             grows if the whole 95% interval is above {GAP_SLOPE}, and does not if the whole is below. Else it is not \
             settled. The paper claims nothing here, and a gap that does not grow is no lower bound: it may be wide."
        ))
        .paragraph(format!(
            "Races. Each side runs on its own hardest graph, at the largest size that both have, and gets the best \
             of the same constants, but for any that its study shows to be far slower. Both times are lower bounds on a worst case. So a race is proved only if, under \
             every constant, one side's time is past a deadline of the other. Else a side that is {CLEAR_GAIN} times as \
             fast is only ahead on the hardest graphs found. The graphs are the hardest in rounds, also for the race in \
             single-channel steps. The paper's comparisons are asymptotic, so a lost race contradicts none."
        ))
        .paragraph(SPECIAL_CRITERIA)
}

pub(super) fn simulated(runs: &Runs, criterion: String, found: String, verdict: Verdict) -> Check {
    let question = Question::Holds;
    let subject = runs.name.clone();
    Check { question, subject, basis: Basis::Simulated, flush: runs.flush(), criterion, found, verdict }
}

pub(super) fn calculated(law: &Law, criterion: String, found: String, holds: bool) -> Check {
    let subject = format!("algebra of the deadline of {}", law.name);
    let verdict = Verdict::of(holds);
    Check {
        question: Question::Holds,
        subject,
        basis: Basis::Calculated,
        flush: law.flush(),
        criterion,
        found,
        verdict,
    }
}

/// Whether the deadline draws away from the time on these graphs, as `size` grows.
pub(super) fn gap(runs: &Runs, size: Abscissa) -> Check {
    let gaps = runs.spreads(size, |row| Some(row.deadline_rounds? as f64 / row.time()? as f64));
    // Sizes are rounded, so a doubling may be a little off.
    let lowest = gaps.last().map_or(0.0, |(top, _)| 1.1 * top / 2f64.powi(TOP_DOUBLINGS));
    let top = &gaps[gaps.iter().rposition(|(size, _)| *size <= lowest).unwrap_or(gaps.len())..];
    let fit = fit::power(&top.iter().map(|(size, gap)| Observation::new(*size, [gap.low])).collect::<Vec<_>>());
    let (found, verdict) = match (top, fit) {
        _ if runs.rows.iter().any(|row| row.status != Status::Ok) => {
            ("a run did not end".to_owned(), Verdict::Undecided)
        }
        ([(from, first), .., (to, last)], Ok(fit)) => {
            let [from, to] = [*from, *to].map(thousands);
            let gaps = format!("the gap goes from {:.1} to {:.1}", first.low, last.low);
            let verdict = match fit.exponent.interval() {
                Some((_, high)) if high <= GAP_SLOPE => Verdict::GapSteady,
                Some((low, _)) if low > GAP_SLOPE => Verdict::GapGrows,
                _ => Verdict::GapUnsettled,
            };
            (format!("{} over {} = {from}..{to}; {gaps}", fit.exponent, size.symbol), verdict)
        }
        _ => (format!("the runs span fewer than {TOP_DOUBLINGS} doublings"), Verdict::Undecided),
    };
    let criterion =
        format!("the slope of deadline / time in {} has its interval on one side of {GAP_SLOPE}", size.symbol);
    Check { question: Question::Gap, ..simulated(runs, criterion, found, verdict) }
}

/// Every audited run kept the lemmas of its protocol's proof. `failures` has a line for each that did not.
pub(super) fn audits(runs: &Runs, failures: &[String]) -> Check {
    let finished = runs.rows.iter().filter(|row| row.time().is_some()).count();
    let is_of = |line: &str, row: &Row| line.starts_with(&format!("{} on ", row.protocol));
    let is_own = |line: &&String| !is_meant_to_fail(line) && runs.rows.iter().any(|row| is_of(line, row));
    let (found, verdict) = match failures.iter().filter(is_own).collect::<Vec<_>>()[..] {
        [] if finished < runs.rows.len().max(1) => (format!("only {finished} runs finished"), Verdict::Undecided),
        [] => (format!("they hold in all {finished} runs"), Verdict::Supported),
        ref all @ [first, ..] => (format!("{} failures, the first: {first}", all.len()), Verdict::Contradicted),
    };
    simulated(runs, "the lemmas of the proof hold".to_owned(), found, verdict)
}

/// Every run that has a deadline meets it.
pub(super) fn deadlines(runs: &Runs) -> Check {
    let promised: Vec<&Row> = runs.rows.iter().copied().filter(|row| row.deadline_rounds.is_some()).collect();
    let is_late = |row: &Row| {
        matches!(row.status, Status::Incomplete | Status::FlushFailed)
            || row.time().map(u128::from) > row.deadline_rounds
    };
    let late = promised.iter().filter(|row| is_late(row)).count();
    let met = promised.iter().filter(|row| row.status == Status::Ok && !is_late(row)).count();
    let verdict = if late == 0 && met < promised.len().max(1) { Verdict::Undecided } else { Verdict::of(late == 0) };
    let found = format!("{met} of {} did, and {late} did not", promised.len());
    simulated(runs, "every run ends by its deadline".to_owned(), found, verdict)
}

/// The deadline's limiting exponent is that of its bound: of mn if the bound is a power of that, and else of n.
pub(super) fn limit(law: &Law) -> Result<Check> {
    let (symbol, size): (_, fn(&Logs) -> f64) =
        if law.is_bound_in_mn { ("mn", |at| at.m + at.n) } else { ("n", |at| at.n) };
    let far = law.far()?;
    let found = slope(far, size, |at| at.rounds);
    let claimed = slope(far, size, |at| at.bound);
    Ok(near(law, &format!("exponent of {symbol}"), claimed, found))
}

/// A calculated exponent is the `claimed` one.
pub(super) fn near(law: &Law, what: &str, claimed: f64, found: f64) -> Check {
    let criterion = format!("{what} within {CALCULATED_TOLERANCE} of {}", decimal(claimed, 3));
    calculated(law, criterion, format!("{found:.3}"), (found - claimed).abs() <= CALCULATED_TOLERANCE)
}

/// The deadline of `law` has a smaller limiting exponent than that of `rival`.
pub(super) fn grows_slower(law: &Law, rival: &Law) -> Result<Check> {
    let own = law.exponent()?;
    let other = rival.exponent()?;
    let criterion = format!("exponent of n at least {CALCULATED_TOLERANCE} below that of {}", rival.name);
    Ok(calculated(law, criterion, format!("{own:.3} against {other:.3}"), own + CALCULATED_TOLERANCE <= other))
}

/// `runs` against those of `rival`, in rounds and in steps, at the largest n.
pub(super) fn races(evidence: &Evidence, runs: &Runs, rival: &Runs) -> [Check; 2] {
    let in_steps = race(runs, rival, N, STEPS, &|row| evidence.deadline_steps(row));
    [race(runs, rival, N, ROUNDS, &DEADLINE), Check { question: Question::RaceInSteps, ..in_steps }]
}

/// `deadline` is in the unit of `time`.
pub(super) fn race(
    runs: &Runs,
    rival: &Runs,
    size: Abscissa,
    time: Column,
    deadline: &dyn Fn(&Row) -> Option<f64>,
) -> Check {
    let entries = runs
        .beside(rival, size, time)
        .last()
        .and_then(|&(at, ..)| Some((at, runs.best_shot(size, at, &time)?, rival.best_shot(size, at, &time)?)));
    let (found, verdict) = match entries {
        Some((at, (own, own_keys), (other, other_keys))) => {
            let shown = |time, keys: &str| format!("{} ({keys})", thousands(time)).replace(" ()", "");
            let times = format!("{} against {}", shown(own, &own_keys), shown(other, &other_keys));
            let faster = if own <= other { runs } else { rival };
            let earliest = faster.best_shot(size, at, deadline);
            let is_proved = earliest.as_ref().is_some_and(|(deadline, _)| *deadline < own.max(other));
            let verdict = match (own <= other, is_proved, own.min(other) * CLEAR_GAIN <= own.max(other)) {
                (true, true, _) => Verdict::Won,
                (false, true, _) => Verdict::Lost,
                (true, _, true) => Verdict::Ahead,
                (false, _, true) => Verdict::Behind,
                _ => Verdict::Close,
            };
            let promise = earliest.map_or_else(
                || "the faster has no deadline".to_owned(),
                |(deadline, keys)| format!("the faster one's earliest deadline is {}", shown(deadline, &keys)),
            );
            (format!("{times} at {} = {}; {promise}", size.symbol, thousands(at)), verdict)
        }
        None => ("no size at which both finished".to_owned(), Verdict::Undecided),
    };
    let criterion = format!("a deadline before the time of {}, or else {CLEAR_GAIN} times as fast", rival.name);
    let check = simulated(runs, criterion, found, verdict);
    Check { question: Question::RaceInRounds, flush: Runs::union("", [runs, rival]).flush(), ..check }
}
