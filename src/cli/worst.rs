//! `harness worst`.

use std::cmp::Reverse;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::explain::Explanation;
use super::flags::MachineArgs;
use super::output::OutputFormat;
use super::{run, signals};
use crate::base::error::{Error, Result, refuse};
use crate::base::keys::Key;
use crate::base::numbers::grouped;
use crate::base::text::counted;
use crate::base::{console, files};
use crate::engine::Limits;
use crate::formats;
use crate::model::graph::Graph;
use crate::study::caveats;
use crate::study::keys::{DELTA, GRAPH_SEED, LABELS, M, N, OF_FILES, OF_TASKS, OF_THE_MODEL, TOPOLOGY};
use crate::study::machine::Machine;
use crate::study::point::warnings::seen_coins;
use crate::study::point::worst_case::{WorstCaseQuery, usual_tries};
use crate::study::point::{Catalog, GivenKeys, Smallest, distinct};
use crate::study::row::Row;
use crate::worst::search::{self, CLIMBERS, Goal, Search, SimulatedGraph};

/// A counterexample is written out if it has at most so many arcs.
const LISTED_ARCS: usize = 60;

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
    distinct(&[&OF_THE_MODEL[..], &catalog.protocol_keys(), &of_graphs, &OF_FILES, &OF_TASKS].concat())
}

pub(super) fn main(catalog: &Catalog, args: &WorstArgs, given: &GivenKeys) -> Result<()> {
    let machine = args.machine.machine();
    let goal = if args.smallest { Goal::Counterexample } else { Goal::Slowest };
    let query = WorstCaseQuery::new(catalog, given, goal, machine.memory)?;
    let n = query.n;
    if args.exhaustive && query.has_own_start() {
        refuse!("--exhaustive tries every graph, so it has no use for one to start from; give --n instead");
    } else if args.exhaustive && n > search::MOST_NODES {
        refuse!(
            "--exhaustive goes up to n = {}, since 6 nodes already have 734,774,776 strongly connected graphs; leave it out to search at n = {n}",
            search::MOST_NODES
        );
    }
    let memory = machine.memory / machine.threads.min(if args.exhaustive { usize::MAX } else { CLIMBERS }) as u64;
    query.densest().estimate.check_fits(memory)?;
    let kind = if args.smallest { "smallest" } else { "worst" };
    let protocol = query.target.protocol.name();
    let out = args.out.clone().unwrap_or_else(|| format!("results/{kind}-{protocol}-{n}.txt").into());
    formats::check_export(&out, n as u64)?;
    files::check_output(&out)?;
    let coins = query.coins(args.seed);
    if coins == Some(false) {
        console::note(format_args!("warning: {}", seen_coins(protocol, query.has_graph_seed())));
    }

    let best = Arc::new(Best::new(query.clone(), out, goal, args, machine));
    signals::before_exit({
        let best = Arc::clone(&best);
        move || best.report(None).unwrap_or_else(|error| console::note(format_args!("error: {error}")))
    });
    let watch = |tried: Option<&SimulatedGraph>| best.note(tried);
    let search = query.search(goal, args.seed, machine.kernel, memory, &watch);
    let found = machine.pool()?.install(|| find(&query, &search, args, coins == Some(true), &best));
    let reported = best.report(found.as_ref().ok());
    found.and(reported)
}

/// The graph that a search ends with, and what there is to say of it.
struct Find {
    tried: SimulatedGraph,
    remarks: Vec<String>,
}

fn find(
    query: &WorstCaseQuery,
    search: &Search,
    args: &WorstArgs,
    are_coins_hidden: bool,
    best: &Best,
) -> Result<Find> {
    let protocol = query.target.protocol.name();
    if args.smallest {
        let smallest = query.smallest(search, args.tries)?;
        let mut remarks = about_smallest(&smallest, query.n);
        remarks.extend(
            caveats::unjammed_of([(protocol, &*smallest.unjammed)]).filter(|_| !smallest.tried.is_counterexample()),
        );
        return Ok(Find { tried: smallest.tried, remarks });
    } else if args.exhaustive {
        best.expect(search.count_of_graphs(query.n));
        let tried = search
            .exhaust(query.n)?
            .ok_or_else(|| Error::input(format!("no {} graph has these sizes", query.topology)))?;
        return Ok(Find { tried, remarks: Vec::new() });
    }
    let mut starts = query.starts(search)?;
    let tries = args.tries.unwrap_or(usual_tries(&starts.graphs[0]));
    best.expect(tries);
    let mut tried = search.climb(&starts.graphs, tries)?;
    if are_coins_hidden {
        starts.graphs.push(tried);
        tried = search.slowest_on_fresh_coins(&starts.graphs)?.clone();
    }
    Ok(Find { tried, remarks: caveats::unjammed_of([(protocol, &*starts.unjammed)]).into_iter().collect() })
}

fn about_smallest(smallest: &Smallest, most_nodes: usize) -> Vec<String> {
    let Smallest { tried, exhausted, passed_over, .. } = smallest;
    let size = format!("{} and {}", counted(tried.graph.n(), "node"), counted(tried.graph.m(), "arc"));
    let mut remarks = vec![match (tried.is_counterexample(), *exhausted) {
        (true, nodes) if nodes == tried.graph.n() => {
            format!("This counterexample has {size}. All smaller graphs were tried, and none is one.")
        }
        (true, nodes) => format!(
            "This counterexample has {size}. It is the smallest found, and no graph on up to {nodes} nodes is one."
        ),
        (false, nodes) if nodes == most_nodes => {
            format!("No graph on up to {nodes} nodes is a counterexample. This one comes nearest.")
        }
        (false, nodes) => format!(
            "No counterexample was found: every graph on up to {nodes} nodes was tried, and some on up to {most_nodes}. This one comes nearest."
        ),
    }];
    if tried.is_counterexample() && tried.graph.m() <= LISTED_ARCS {
        remarks.push(arcs_by_sender(&tried.graph));
    }
    if let Some((_, cause)) = passed_over.first() {
        let sizes: Vec<String> = passed_over.iter().map(|(n, _)| n.to_string()).collect();
        remarks.push(format!("That leaves out n = {}, where it could not run: {cause}.", sizes.join(", ")));
    }
    remarks
}

fn arcs_by_sender(graph: &Graph) -> String {
    let senders = graph.nodes().filter(|&node| !graph.receivers(node).is_empty());
    let line = |node| {
        format!("  {node} → {}", graph.receivers(node).iter().map(u32::to_string).collect::<Vec<_>>().join(", "))
    };
    senders.map(line).collect::<Vec<_>>().join("\n")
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
    leader: Option<SimulatedGraph>,
    tried: u64,
    expected: Option<u64>,
    has_seen_counterexample: bool,
    /// `None` in a log, which gets a line now and then.
    bar: Option<console::Bar>,
    shown: Instant,
    is_reported: bool,
}

impl Standing {
    fn show(&mut self, goal: Goal) {
        let Some(leader) = self.leader.as_ref().filter(|_| !self.is_reported) else { return };
        let of = self.expected.map(|all| format!(" of {}", grouped(all))).unwrap_or_default();
        let so_far = match (goal, leader.outcome.times()) {
            (Goal::Slowest, Some(times)) => format!("the slowest so far: {} rounds", grouped(times.rounds)),
            (Goal::Slowest, None) => format!("the slowest so far: {}", leader.outcome.status()),
            _ if leader.is_counterexample() => {
                format!("the smallest counterexample so far: {} nodes", grouped(leader.graph.n()))
            }
            _ => "no counterexample so far".to_owned(),
        };
        let line = format!("{}{of} graphs tried; {so_far}", grouped(self.tried));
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
            leader: None,
            tried: 0,
            expected: None,
            has_seen_counterexample: false,
            bar: console::Bar::new("{wide_msg}"),
            shown: Instant::now(),
            is_reported: false,
        });
        Self { query, out, goal, seed: args.seed, format: args.format, explains: args.explain, machine, state }
    }

    fn state(&self) -> MutexGuard<'_, Standing> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// So many graphs are still to come.
    fn expect(&self, more: u64) {
        let mut state = self.state();
        state.expected = Some(state.tried.saturating_add(more));
        state.show(self.goal);
    }

    fn note(&self, tried: Option<&SimulatedGraph>) {
        let mut state = self.state();
        state.tried += 1;
        if let Some(tried) = tried {
            let rank = |tried: &SimulatedGraph| (tried.merit(self.goal), Reverse((tried.graph.n(), tried.graph.m())));
            if state.leader.as_ref().is_none_or(|leader| rank(tried) > rank(leader)) {
                state.leader = Some(tried.clone());
            }
            state.has_seen_counterexample |= tried.is_counterexample();
        }
        if state.shown.elapsed() >= Duration::from_millis(if state.bar.is_some() { 100 } else { 5000 }) {
            state.show(self.goal);
        }
    }

    /// Saves and prints what was `found`, or else the best so far. Which of equals that is depends on the threads.
    fn report(&self, found: Option<&Find>) -> Result<()> {
        let mut state = self.state();
        state.bar = None;
        let is_first = !std::mem::replace(&mut state.is_reported, true);
        let best = found.map(|found| &found.tried).or(state.leader.as_ref());
        let Some(best) = best.filter(|_| is_first) else { return Err(Error::Interrupted) };
        files::save(&self.out, &formats::GraphExport::new(&best.graph, None, &self.out)?)?;
        console::note(format_args!("wrote {}", self.out.display()));

        let Machine { kernel, memory, .. } = self.machine;
        let run = self.query.saved_run(best, &self.out, self.seed)?;
        let row = self.query.row(&run, best, self.seed, kernel, memory)?;
        let mut fields = run::fields(&row);
        let mut more = beside_deadline(&row);
        fields.plain("graphs_tried", Some(state.tried));
        if let Some(gossip) = run.on_graph()
            && self.explains
            && found.is_some()
        {
            let explanation = Explanation::of(gossip, self.seed, kernel, &Limits::new(None, memory))?;
            explanation.add_to(&mut fields);
            more += &explanation.text();
        }
        let mut remarks = found.map(|found| found.remarks.clone()).unwrap_or_default();
        if self.goal == Goal::Slowest && state.has_seen_counterexample && !best.is_counterexample() {
            remarks.push(
                "On a faster graph, with an earlier deadline, the protocol was late; --smallest looks for one."
                    .to_owned(),
            );
        }
        if best.is_counterexample() && row.time().is_some() && row.lateness().is_none() {
            remarks.push(
                "The protocol was late or failed on it only under the coins of the search, and not of this run."
                    .to_owned(),
            );
        }
        self.format.headline(caveats::missed_deadlines([&row]))?;
        fields.print(self.format, &more)?;
        self.format.remark((!remarks.is_empty()).then(|| remarks.join("\n")))?;
        match row.lateness() {
            Some((rounds, deadline)) => {
                Err(Error::Failed(format!("the protocol is late: {rounds} rounds, for a deadline of {deadline}")))
            }
            None => run::verdict(row.status, &[]),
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
