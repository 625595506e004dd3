//! `harness worst`.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::explain::Explanation;
use super::flags::MachineArgs;
use super::output::OutputFormat;
use super::{console, run, signals};
use crate::base::error::{Error, Result};
use crate::base::files;
use crate::base::keys::Key;
use crate::base::numbers::grouped;
use crate::engine::Limits;
use crate::formats;
use crate::study::caveats;
use crate::study::keys::{DELTA, GRAPH_SEED, LABELS, M, N, OF_FILES, OF_TASKS, OF_THE_MODEL, TOPOLOGY};
use crate::study::machine::Machine;
use crate::study::point::worst_case::WorstCaseQuery;
use crate::study::point::{Catalog, GivenKeys, distinct};
use crate::study::row::Row;
use crate::study::worst_search::{Find, SearchObserver, SearchTally, WorstOptions, WorstSearch};
use crate::worst::search::{Goal, SimulatedGraph};

/// The time between two lines of progress.
const PAUSE_ON_TERMINAL: Duration = Duration::from_millis(100);
const PAUSE_IN_LOG: Duration = Duration::from_secs(5);

/// Search for the graph on which a protocol is slowest.
///
/// It has m arcs, is Δ-regular, or else is any on n nodes.
/// The search starts from the family `hardest`, or from --graph, and changes arcs and labels along the slowest rumor's journey.
/// Ctrl-C saves the best graph so far. The exit code is 1 if the protocol fails or is late on it.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    harness worst --protocol grx --n 64 --m '4*n' --out hard.txt\n  \
    harness worst --protocol round-robin --task gather --topology acyclic --n 4 --exhaustive\n  \
    harness worst --protocol selector --diameter 4 --n 64 --smallest --explain")]
pub(super) struct WorstArgs {
    /// Try every graph, for n up to 5
    #[arg(long, conflicts_with = "tries")]
    exhaustive: bool,
    /// The smallest graph, up to n and m, on which it is late or fails
    #[arg(id = "SMALLEST", long = "smallest")]
    smallest: bool,
    /// Say why the run on the graph found takes so long
    #[arg(id = "EXPLAIN", long = "explain")]
    explain: bool,
    /// Changes to try [default: 8000, and fewer past 500 arcs]
    #[arg(long, value_name = "K")]
    tries: Option<u64>,
    /// The seed of the search and of the coins
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Where the graph goes [default: results/worst-<protocol>-<n>.txt]
    ///
    /// A .txt, .csv, .graphml or .dot file.
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    #[arg(long, value_enum, default_value_t)]
    format: OutputFormat,
    #[command(flatten)]
    machine: MachineArgs,
}

pub(super) fn keys(catalog: &Catalog) -> Vec<Key> {
    let of_graphs = [N, M, DELTA, LABELS, TOPOLOGY, GRAPH_SEED];
    let of_runs = [&OF_THE_MODEL[..], &catalog.radio_keys(), &catalog.protocol_keys()].concat();
    distinct(&[&of_runs[..], &of_graphs, &OF_FILES, &OF_TASKS].concat())
}

pub(super) fn main(catalog: &Catalog, args: &WorstArgs, given: &GivenKeys) -> Result<()> {
    let machine = args.machine.machine();
    let (goal, kind) = if args.smallest { (Goal::Counterexample, "smallest") } else { (Goal::Slowest, "worst") };
    let options = WorstOptions { seed: args.seed, tries: args.tries, is_exhaustive: args.exhaustive, goal };
    let search = WorstSearch::new(catalog, given, options, &machine)?;
    let n = search.query.n;
    let protocol = search.query.target.protocol.name();
    let out = args.out.clone().unwrap_or_else(|| format!("results/{kind}-{protocol}-{n}.txt").into());
    formats::check_export(&out, n as u64)?;
    files::check_output(&out)?;

    let best = Arc::new(Best::new(search.query.clone(), out, goal, args, machine));
    signals::before_exit({
        let best = Arc::clone(&best);
        move || best.report(None).unwrap_or_else(|error| console::note(format_args!("error: {error}")))
    });
    let found = machine.pool()?.install(|| search.run(&*best));
    let reported = best.report(found.as_ref().ok());
    found.and(reported)
}

/// The best graph so far. It is shown as the search goes, and saved once: at the end, or on an interrupt.
struct Best {
    query: WorstCaseQuery,
    out: PathBuf,
    goal: Goal,
    seed: u64,
    format: OutputFormat,
    explains: bool,
    machine: Machine,
    state: Mutex<Standing>,
}

struct Standing {
    tally: SearchTally,
    /// `None` in a log, which gets a line now and then.
    bar: Option<console::Bar>,
    shown: Instant,
    is_reported: bool,
}

impl Standing {
    fn show(&mut self, goal: Goal) {
        let (Some(leader), false) = (&self.tally.leader, self.is_reported) else { return };
        let of = self.tally.expected.map(|all| format!(" of {}", grouped(all))).unwrap_or_default();
        let so_far = match (goal, leader.outcome.times()) {
            (Goal::Slowest, Some(times)) => format!("the slowest so far: {} rounds", grouped(times.rounds)),
            (Goal::Slowest, None) => format!("the slowest so far: {}", leader.outcome.status()),
            _ if leader.is_counterexample() => {
                format!("the smallest counterexample so far: {} nodes", grouped(leader.graph.n()))
            }
            _ => "no counterexample so far".to_owned(),
        };
        let line = format!("{}{of} graphs tried; {so_far}", grouped(self.tally.tried));
        match &self.bar {
            Some(bar) => bar.show(0.0, line),
            None => console::note(line),
        }
        self.shown = Instant::now();
    }
}

impl Best {
    fn new(query: WorstCaseQuery, out: PathBuf, goal: Goal, args: &WorstArgs, machine: Machine) -> Self {
        let state = Mutex::new(Standing {
            tally: SearchTally::default(),
            bar: console::Bar::new("{wide_msg}"),
            shown: Instant::now(),
            is_reported: false,
        });
        Self { query, out, goal, seed: args.seed, format: args.format, explains: args.explain, machine, state }
    }

    fn state(&self) -> MutexGuard<'_, Standing> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Saves and prints what was `found`, or else the best so far. Which of equals that is depends on the threads.
    fn report(&self, found: Option<&Find>) -> Result<()> {
        let mut state = self.state();
        state.bar = None;
        let is_first = !std::mem::replace(&mut state.is_reported, true);
        let best = found.map(|found| &found.tried).or(state.tally.leader.as_ref());
        let (Some(best), true) = (best, is_first) else { return Err(Error::Interrupted) };
        files::save(&self.out, &formats::GraphExport::new(&best.graph, None, &self.out)?)?;
        console::note(format_args!("wrote {}", self.out.display()));

        let Machine { kernel, memory, .. } = self.machine;
        let run = self.query.saved_run(best, &self.out, self.seed)?;
        let row = self.query.row(&run, best, self.seed, kernel, memory)?;
        let mut fields = run::fields(&row);
        let mut more = beside_deadline(&row);
        fields.plain("graphs_tried", Some(state.tally.tried));
        if let Some(gossip) = run.on_graph()
            && self.explains
            && found.is_some()
        {
            let explanation = Explanation::of(gossip, self.seed, kernel, &Limits::new(None, memory))?;
            explanation.add_to(&mut fields);
            more += &explanation.text();
        }
        let mut remarks = found.map(|found| found.remarks.clone()).unwrap_or_default();
        remarks.extend(state.tally.remarks(self.goal, best, &row));
        remarks.extend(caveats::of_radios(&self.query.catalog, [&row].into_iter()));
        self.format.headline(caveats::missed_deadlines([&row]))?;
        fields.print(self.format, &more)?;
        self.format.remark((!remarks.is_empty()).then(|| remarks.join("\n")))?;
        match row.lateness() {
            Some((rounds, deadline)) => {
                Err(Error::Failed(format!("the protocol is late: {rounds} rounds, for a deadline of {deadline}")))
            }
            None => run::verdict(&row, &[]),
        }
    }
}

impl SearchObserver for Best {
    fn expect(&self, more: u64) {
        let mut state = self.state();
        state.tally.expect(more);
        state.show(self.goal);
    }

    fn tried(&self, graph: Option<&SimulatedGraph>) {
        let mut state = self.state();
        state.tally.add(graph, self.goal);
        if state.shown.elapsed() >= if state.bar.is_some() { PAUSE_ON_TERMINAL } else { PAUSE_IN_LOG } {
            state.show(self.goal);
        }
    }
}

fn beside_deadline(row: &Row) -> String {
    let Some((rounds, deadline)) = row.time().zip(row.deadline_rounds).filter(|_| row.lateness().is_none()) else {
        return String::new();
    };
    let gap = deadline as f64 / rounds as f64;
    format!("\nSimulated: {} rounds. The deadline is {}, or {gap:.2} times that.\n", grouped(rounds), grouped(deadline))
}
