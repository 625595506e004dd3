//! `harness worst`.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::flags::MachineArgs;
use super::output::OutputFormat;
use super::{run, signals};
use crate::base::error::{Error, Result, refuse};
use crate::base::keys::Key;
use crate::base::numbers::grouped;
use crate::base::{console, files};
use crate::model::graph::formats;
use crate::study::keys::{DELTA, M, N, OF_TASKS, OF_THE_MODEL};
use crate::study::point::worst::Hunt;
use crate::study::point::{Catalog, Given, distinct};
use crate::study::row::Row;
use crate::worst::search::{self, CLIMBERS, Search, Tried};

/// Search for the graph on which a protocol is slowest.
///
/// It has m arcs, is Δ-regular, or else is any on n nodes.
/// The search starts from the family `hardest`, and changes arcs and labels along the slowest rumor's journey.
/// Ctrl-C saves the best graph so far. The exit code is 1 if the protocol fails or is late on it.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    harness worst --protocol grx --n 64 --m '4*n' --out hard.txt\n  \
    harness worst --protocol sparse --n 4 --exhaustive")]
pub(super) struct WorstArgs {
    /// Try every graph, for n up to 5
    #[arg(long, conflicts_with = "tries")]
    exhaustive: bool,
    /// Changes to try [default: 8000, and fewer past 500 arcs]
    #[arg(long, value_name = "K")]
    tries: Option<u64>,
    /// The seed of the search, and of the protocol's coins
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Where the graph goes: .txt, .csv, .graphml or .dot [default: results/worst-<protocol>-<n>.txt]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    #[arg(long, value_enum, default_value_t)]
    format: OutputFormat,
    #[command(flatten)]
    machine: MachineArgs,
}

pub(super) fn keys(catalog: &Catalog) -> Vec<Key> {
    distinct(&[&OF_THE_MODEL[..], &[N, M, DELTA], &catalog.protocol_keys(), &OF_TASKS].concat())
}

pub(super) fn main(catalog: &Catalog, args: &WorstArgs, given: &Given) -> Result<()> {
    let question = Hunt::new(catalog, given)?;
    let Hunt { ref target, n, fit, .. } = question;
    if args.exhaustive && n > search::MOST_NODES {
        refuse!(
            "--exhaustive goes up to n = {}, since 6 nodes already have 734,774,776 graphs; leave it out to search at n = {n}",
            search::MOST_NODES
        );
    }
    let machine = args.machine.machine();
    let memory = machine.memory / machine.threads.min(if args.exhaustive { usize::MAX } else { CLIMBERS }) as u64;
    question.densest().estimate.check_fits(memory)?;
    let out = args.out.clone().unwrap_or_else(|| format!("results/worst-{}-{n}.txt", target.protocol.name()).into());
    formats::check_export(&out, n as u64)?;
    files::check_output(&out)?;

    let best = Arc::new(Best::new(question.clone(), out, args));
    signals::before_exit({
        let best = Arc::clone(&best);
        move || best.report(None).unwrap_or_else(|error| console::note(format_args!("error: {error}")))
    });
    let search =
        Search { target, fit, seed: args.seed, kernel: machine.kernel, memory, watch: &|tried| best.note(tried) };
    let found = machine.pool()?.install(|| {
        if args.exhaustive {
            best.expect(search::count_of_graphs(n, fit));
            return search.exhaust(n);
        }
        let starts = question.starts(&search)?;
        let tries = args.tries.unwrap_or((4_000_000 / starts[0].graph.m() as u64).clamp(32, 8000));
        best.expect(tries);
        search.climb(&starts, tries)
    });
    let reported = best.report(found.as_ref().ok());
    found.and(reported)
}

/// The slowest graph so far. It is shown as the search goes, and saved once: at the end, or on an interrupt.
struct Best {
    question: Hunt,
    out: PathBuf,
    seed: u64,
    format: OutputFormat,
    state: Mutex<Standing>,
}

struct Standing {
    slowest: Option<Tried>,
    tried: u64,
    expected: Option<u64>,
    /// `None` in a log, which gets a line now and then.
    bar: Option<console::Bar>,
    shown: Instant,
    is_reported: bool,
}

impl Standing {
    fn show(&mut self) {
        let Some(slowest) = self.slowest.as_ref().filter(|_| !self.is_reported) else { return };
        let of = self.expected.map(|all| format!(" of {}", grouped(all))).unwrap_or_default();
        let time = slowest.outcome.times().map(|times| format!("{} rounds", grouped(times.rounds)));
        let time = time.unwrap_or_else(|| slowest.outcome.status().to_string());
        let line = format!("{}{of} graphs tried; the slowest so far: {time}", grouped(self.tried));
        match &self.bar {
            Some(bar) => bar.show(0.0, line),
            None => console::note(line),
        }
        self.shown = Instant::now();
    }
}

impl Best {
    fn new(question: Hunt, out: PathBuf, args: &WorstArgs) -> Self {
        let bar = console::Bar::new("{wide_msg}");
        let state =
            Standing { slowest: None, tried: 0, expected: None, bar, shown: Instant::now(), is_reported: false };
        Self { question, out, seed: args.seed, format: args.format, state: Mutex::new(state) }
    }

    fn state(&self) -> MutexGuard<'_, Standing> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// So many graphs are still to come.
    fn expect(&self, more: u64) {
        let mut state = self.state();
        state.expected = Some(state.tried.saturating_add(more));
        state.show();
    }

    fn note(&self, tried: &Tried) {
        let mut state = self.state();
        state.tried += 1;
        if state.slowest.as_ref().is_none_or(|slowest| tried.slowness() > slowest.slowness()) {
            state.slowest = Some(tried.clone());
        }
        if state.shown.elapsed() >= Duration::from_millis(if state.bar.is_some() { 100 } else { 5000 }) {
            state.show();
        }
    }

    /// Saves and prints what was `found`, or else the slowest so far. Which of equals that is depends on the threads.
    fn report(&self, found: Option<&Tried>) -> Result<()> {
        let mut state = self.state();
        state.bar = None;
        let is_first = !std::mem::replace(&mut state.is_reported, true);
        let Some(found) = found.or(state.slowest.as_ref()).filter(|_| is_first) else { return Err(Error::Interrupted) };
        files::save(&self.out, &formats::GraphExport::new(&found.graph, None, &self.out)?)?;
        console::note(format_args!("wrote {}", self.out.display()));

        let row = self.question.row(found, &self.out, self.seed)?;
        let mut fields = run::fields(&row);
        fields.plain("graphs_tried", Some(state.tried));
        fields.print(self.format, &beside_deadline(&row))?;
        match row.time().zip(row.deadline_rounds) {
            Some((rounds, deadline)) if u128::from(rounds) > deadline => {
                Err(Error::Failed(format!("the protocol is late: {rounds} rounds, for a deadline of {deadline}")))
            }
            _ => run::verdict(row.status, &[]),
        }
    }
}

fn beside_deadline(row: &Row) -> String {
    let Some((rounds, deadline)) = row.time().zip(row.deadline_rounds) else { return String::new() };
    let gap = deadline as f64 / rounds as f64;
    format!("\nSimulated: {} rounds. The deadline is {}, or {gap:.2} times that.\n", grouped(rounds), grouped(deadline))
}
