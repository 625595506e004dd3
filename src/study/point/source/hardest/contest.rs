//! Simulates candidates, and keeps the slowest. Which these are does not depend on the order in which they finish.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use super::Hardest;
use super::candidates::{Candidate, HubShape};
use crate::base::bits::Kernel;
use crate::base::error::Error;
use crate::base::fault;
use crate::engine::{Halt, Limits, fast};
use crate::model::plan::Program;
use crate::study::point::{BuildError, GraphSource};
use crate::worst::search::SimulatedGraph;
use crate::worst::{UnlabelledGraph, selectors_suffice, upper_bound};

/// A graph of hubs that takes one part in so many of the longest time may win with another number of hubs.
/// Their number is doubled, so a half would do but for noise. Adaptive nodes take too long to allow for that.
const PROMISING_PART: u64 = 3;
const PROMISING_PART_IF_ADAPTIVE: u64 = 2;
/// A rehearsal has held if the real run takes at least this share of the time that it promised.
const HELD_SHARE: f64 = 0.9;

/// A candidate's place in the contest, and that of its variant. The first wins a tie.
type EntryNumber = (usize, usize);

/// Is told of every graph, and shown those whose time is found.
pub(super) type Watcher<'a> = &'a (dyn Fn(Option<&SimulatedGraph>) + Sync);

/// A candidate graph whose exact time is known.
pub(super) struct TimedCandidate {
    number: EntryNumber,
    pub tried: SimulatedGraph,
    pub source: GraphSource,
}

/// The slowest candidates so far, and what the search has learnt on the way.
#[derive(Default)]
pub(super) struct SlowestSoFar {
    /// From the slowest on.
    pub slowest: Vec<TimedCandidate>,
    /// The graphs of hubs whose time is known, with that time.
    hubs: Vec<(u64, EntryNumber, HubShape)>,
    /// Of the rehearsals, the longest time that one promised, and the most of a promise that a real run kept.
    promised: u64,
    kept: u64,
    /// The candidates so far.
    entered: usize,
}

impl SlowestSoFar {
    /// Keeps so many `places`. The finisher may be a graph of `hubs`, or have been `rehearsed` to take so many rounds.
    fn add(&mut self, candidate: TimedCandidate, places: usize, hubs: Option<HubShape>, rehearsed: Option<u64>) {
        let time = candidate.tried.slowness();
        if let Some(rounds) = rehearsed {
            self.promised = self.promised.max(rounds);
            self.kept = self.kept.max(rounds.min(time));
        }
        self.hubs.extend(hubs.map(|shape| (time, candidate.number, shape)));
        self.slowest.push(candidate);
        self.slowest.sort_by_key(|it| (Reverse(it.tried.slowness()), it.number));
        self.slowest.truncate(places);
    }

    pub fn longest_time(&self) -> u64 {
        self.slowest.first().map_or(0, |first| first.tried.slowness())
    }

    /// Whether some graph was about as slow as the most promising rehearsal.
    pub fn has_rehearsal_held(&self) -> bool {
        self.promised > 0 && self.kept as f64 >= HELD_SHARE * self.promised as f64
    }

    /// The slowest graph of hubs, if it takes more than one `part` in so many of the longest time.
    fn promising_hubs(&self, part: u64) -> Option<HubShape> {
        let best = self.hubs.iter().max_by_key(|(time, number, _)| (time, Reverse(number)));
        let longest = self.longest_time();
        best.filter(|(time, ..)| *time > longest / part && longest < u64::MAX).map(|&(.., shape)| shape)
    }
}

/// One search through the candidates of `hardest`, for one seed.
pub(super) struct Contest<'a> {
    pub hardest: &'a Hardest,
    /// How many of the slowest are kept.
    pub places: usize,
    /// No graph takes longer: a proved deadline, RoundRobin's longest time, or else the time that stands for a failure.
    pub ceiling: u64,
    /// Of the graphs and their labels.
    pub seed: u64,
    /// The seed of the runs on them.
    pub coins: u64,
    pub kernel: Kernel,
    pub limits: &'a Limits,
    pub watch: Watcher<'a>,
    pub standings: Mutex<SlowestSoFar>,
}

impl Contest<'_> {
    fn standings(&self) -> MutexGuard<'_, SlowestSoFar> {
        self.standings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The slowest graph of hubs, if it is near enough to the slowest of all.
    pub fn promising_hubs(&self) -> Option<HubShape> {
        let Hardest { target, n, m, .. } = self.hardest;
        let is_adaptive = target.has_program(*n, *m, |program| matches!(program, Program::Adaptive(_)));
        self.standings().promising_hubs(if is_adaptive { PROMISING_PART_IF_ADAPTIVE } else { PROMISING_PART })
    }

    /// Most runs are too short or too sequential to share out, so candidates run side by side, each with a share of the
    /// memory. One that outgrows its share gets another try, alone. Only flushes among oblivious channels take turns,
    /// since they are dear enough to be ruled out by the longest time so far.
    pub fn enter(&self, candidates: &[Candidate]) -> Result<(), BuildError> {
        let Hardest { target, n, m, .. } = self.hardest;
        let first = self.standings().entered;
        self.standings().entered += candidates.len();
        let run = |place: usize, limits: &Limits| {
            fault::contain(|| self.run(first + place, &candidates[place], limits))
                .unwrap_or_else(|error| Err(error.into()))
        };
        let is_in_turn = target.flushes(*n, *m) && !target.has_program(*n, *m, Program::is_played);
        let workers = if is_in_turn { 1 } else { rayon::current_num_threads() };
        let next = AtomicUsize::new(0);
        let mut left_over: Vec<(usize, BuildError)> = self.limits.lend_in_shares(workers, |shares| {
            let work = |share| {
                let places = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
                let mut failures = Vec::new();
                for place in places.take_while(|&place| place < candidates.len()) {
                    let Err(cause) = run(place, share) else { continue };
                    if workers == 1 || !matches!(cause, BuildError::Halted(Halt::TooLarge)) {
                        next.fetch_max(candidates.len(), Ordering::Relaxed);
                    }
                    failures.push((place, cause));
                }
                failures
            };
            shares.par_iter().flat_map_iter(work).collect()
        });
        left_over.sort_by_key(|&(place, _)| place);
        left_over.into_iter().try_for_each(|(place, cause)| match cause {
            // On one thread it would have been passed over, after a graph that cannot be beaten.
            _ if self.time_to_beat((first + place, 0), false) >= self.ceiling => Ok(()),
            BuildError::Halted(Halt::TooLarge) if workers > 1 => run(place, self.limits),
            cause => Err(cause),
        })
    }

    /// A graph that takes no longer than this is of no interest.
    fn time_to_beat(&self, number: EntryNumber, is_hub_graph: bool) -> u64 {
        let standings = self.standings();
        let last = standings.slowest.get(self.places - 1);
        let time = last.map_or(0, |last| last.tried.slowness() - u64::from(number < last.number));
        if is_hub_graph && time < u64::MAX { time.min(standings.longest_time() / PROMISING_PART) } else { time }
    }

    fn run(&self, place: usize, candidate: &Candidate, limits: &Limits) -> Result<(), BuildError> {
        let mut unlabelled = None;
        let mut times = Vec::new();
        for (variant, source) in candidate.variants.iter().enumerate() {
            let number = (place, variant);
            let to_beat = self.time_to_beat(number, candidate.hubs.is_some());
            if self.time_to_beat(number, false) >= self.ceiling {
                times.push(None);
                continue;
            }
            let unlabelled = match &mut unlabelled {
                Some(unlabelled) => unlabelled,
                none => none.insert(limits.lend(|limits| source.unlabelled(self.seed, limits))?),
            };
            // To tell whether a rehearsal has held takes the exact time.
            let rehearsed = if source.labels() == "given" { unlabelled.rehearsed_rounds } else { None };
            let to_beat = if rehearsed.is_some() { 0 } else { to_beat };
            let tried = self.simulate(source, unlabelled, to_beat, candidate.hubs.is_some(), limits)?;
            if let Some(tried) = tried.clone() {
                let timed = TimedCandidate { number, tried, source: source.clone() };
                self.standings().add(timed, self.places, candidate.hubs, rehearsed);
            }
            times.push(tried);
        }
        times.iter().for_each(|tried| (self.watch)(tried.as_ref()));
        Ok(())
    }

    /// `None` if the graph takes no more than `rounds`, or does not fit.
    fn simulate(
        &self,
        source: &GraphSource,
        unlabelled: &UnlabelledGraph,
        rounds: u64,
        is_hub_graph: bool,
        limits: &Limits,
    ) -> Result<Option<SimulatedGraph>, BuildError> {
        let graph = match source.graph(unlabelled.arcs.clone(), self.seed, limits) {
            // It has too many arcs to be padded.
            Err(BuildError::Failed(Error::Input(_))) => return Ok(None),
            graph => graph?,
        };
        if self.hardest.is_regular && !graph.is_regular() {
            return Ok(None);
        }
        let (_, plan, network) = self.hardest.target.on_with_coins(Arc::clone(&graph), self.seed, self.coins)?;
        // Flushes among many large hubs are very slow to simulate, so there only a graph that may win is. Candidates
        // that run side by side cannot go by the longest time, which depends on their order.
        let is_dear = plan.flushes() && !plan.programs().any(Program::is_played);
        let enough = if is_dear && is_hub_graph { self.standings().longest_time() } else { rounds };
        let is_ruled_out = upper_bound(&plan, &network).is_some_and(|most| most <= enough)
            || selectors_suffice(&plan, &network, enough, self.kernel, limits)?;
        if is_ruled_out {
            return Ok(None);
        }
        let outcome = fast::outcome_past(&network, &plan, rounds, self.kernel, limits)?;
        Ok(outcome.map(|outcome| SimulatedGraph::new(graph, &plan, outcome)))
    }
}
