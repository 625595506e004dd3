//! Proves that every rumor is everywhere by some moment T, or finds one that is not.
//!
//! A *pivot* is a node at a moment. Each rumor that has reached it by then is, by T, wherever the
//! pivot's knowledge is. So two searches prove a whole rectangle of rumors and listeners.
//!
//! ```text
//! while pivots prove enough:
//!     follow the most unproven rumor, and put a pivot halfway along its slowest unproven journey
//! look back from unproven listeners, where that is cheaper than following their rumors
//! follow the rumors that are left
//! ```
//!
//! These choices change only how long it takes, never the answer.

use fixedbitset::FixedBitSet;

use super::cover::RectangleCover;
use super::heuristics::{FinishEstimates, LateRumorPicker};
use crate::engine::Halt;
use crate::engine::fast::clear_rounds::Timeline;
use crate::engine::fast::journeys::{EarliestArrivals, Engine, finish_times, latest_departures, remotest, sources};
use crate::engine::fast::units::{Moment, everyone, set_of};
use crate::model::graph::Node;

/// A pivot takes so many searches: one to choose it, and one in each direction.
const PIVOT_SEARCHES: usize = 3;
/// A pivot has missed if it proves less than one part in so many of the open pairs.
const USEFUL_PART: u64 = 5;
const MOST_MISSES: usize = 8;

/// What is proven so far of "every rumor is everywhere by T". It also holds for any later T.
pub(super) struct DiameterProof<'a> {
    engine: &'a Engine<'a>,
    pub cover: RectangleCover,
    /// The moment from which a rumor is everywhere, for those that were followed to the end.
    pub finishes: Vec<(Node, Moment)>,
    pub picker: LateRumorPicker,
    pub estimates: FinishEstimates,
    flushes_used: usize,
    /// How many pivots have proven little.
    misses: usize,
}

/// About how many searches it takes to follow so many `rumors`.
fn propagation_cost(rumors: usize) -> usize {
    /// A tile costs as much as so many searches, and one more for each so many of its rumors.
    const LEAST_SEARCHES: usize = 6;
    const RUMORS_PER_SEARCH: usize = 12;
    rumors.min(LEAST_SEARCHES + rumors / RUMORS_PER_SEARCH)
}

impl<'a> DiameterProof<'a> {
    pub fn new(engine: &'a Engine<'a>) -> Self {
        Self {
            engine,
            cover: RectangleCover::new(&engine.network.graph),
            finishes: Vec::new(),
            picker: LateRumorPicker::new(),
            estimates: FinishEstimates::new(&engine.network.graph),
            flushes_used: 0,
            misses: 0,
        }
    }

    /// Enters the `finishes` of some rumors. T must be at least each of them from now on.
    pub fn record(&mut self, finishes: &[(Node, Moment)]) {
        let rumors = set_of(&self.engine.network.graph, finishes.iter().map(|&(rumor, _)| rumor));
        self.cover.prove_rumors(|rumor| rumors[rumor as usize]);
        self.finishes.extend(finishes);
    }

    /// Proves that `listeners` have every rumor at `moment`, or returns one that is late.
    pub fn look_back(&mut self, timeline: &Timeline, listeners: &[Node], moment: Moment) -> Result<Option<Node>, Halt> {
        let engine = self.engine;
        let graph = &self.engine.network.graph;
        for listeners in listeners.chunks(engine.workers()) {
            let leads = |&listener: &Node| latest_departures(engine, timeline, Moment::START, &[(listener, moment)]);
            for leads in engine.in_parallel(listeners.iter(), leads)? {
                self.estimates.add(&leads, moment);
                if leads.contains(&u64::MAX) {
                    return Ok(self.picker.pick(graph, &leads.nodes_with(|lead| lead == u64::MAX)));
                }
            }
            self.cover.prove_listeners(|listener| listeners.contains(&listener));
        }
        Ok(None)
    }

    /// Proves what searches can for T = `moment`, or returns a rumor that is late. `slowest` has been followed that far.
    pub fn search(
        &mut self,
        timeline: &Timeline,
        moment: Moment,
        slowest: Option<EarliestArrivals>,
    ) -> Result<Option<Node>, Halt> {
        let engine = self.engine;
        let graph = &self.engine.network.graph;
        let flushed = timeline.flushed_by(moment);
        if flushed.len() > std::mem::replace(&mut self.flushes_used, flushed.len()) {
            let rumors = sources(engine, timeline, Moment::START, &flushed)?;
            self.cover.prove_rumors(|rumor| rumors[rumor as usize]);
        }
        if let Some(slowest) = slowest
            && self.wants_pivot()
        {
            let journey = slowest.journey(slowest.last().0);
            self.pivot(timeline, &journey, moment)?;
        }
        while let Some((rumors, listeners)) = self.cover.rumors.most_open().zip(self.cover.listeners.most_open()) {
            let cost = propagation_cost(self.cover.rumors.len());
            let cover = &self.cover;
            let cost_after = propagation_cost(cover.rumors.len_without(&cover.listeners, listeners));
            let is_cheap = |most: usize| listeners.nodes.len() <= most && listeners.nodes.len() + cost_after < cost;
            let beats_tiles = is_cheap(cost) || cover.listeners.len() < cost;
            if is_cheap(PIVOT_SEARCHES) || beats_tiles && !self.wants_pivot() {
                if let Some(late) = self.look_back(timeline, &listeners.nodes.clone(), moment)? {
                    return Ok(Some(late));
                }
            } else if self.wants_pivot() {
                let rumor = remotest(graph, &set_of(graph, rumors.nodes.iter().copied())).unwrap_or_default();
                let spread = EarliestArrivals::new(engine, rumor, Moment::START).until(timeline, moment)?;
                if !spread.is_everywhere() {
                    return Ok(Some(rumor));
                }
                let last = cover.listeners.partners(rumors).max_by_key(|&listener| spread.arrival(listener));
                let journey = spread.journey(last.unwrap_or(rumor));
                let finish = spread.last().1;
                drop(spread);
                self.record(&[(rumor, finish)]);
                self.pivot(timeline, &journey, moment)?;
            } else {
                break;
            }
        }
        Ok(None)
    }

    fn wants_pivot(&self) -> bool {
        let cost = propagation_cost(self.cover.rumors.len()).min(self.cover.listeners.len());
        let is_worth_it = cost > PIVOT_SEARCHES + 1;
        // Pivots that prove little may use up half of that cost.
        let may_miss_again = self.misses < (cost / (2 * PIVOT_SEARCHES)).min(MOST_MISSES);
        is_worth_it && may_miss_again && self.cover.room() > 0
    }

    /// Adds the rectangle of a pivot halfway along `journey`, which shares out the time that it has to spare.
    fn pivot(&mut self, timeline: &Timeline, journey: &[(Node, Moment)], moment: Moment) -> Result<(), Halt> {
        let engine = self.engine;
        let before = self.cover.open_pairs();
        let Some(&(_, end)) = journey.last() else { return Ok(()) };
        if before == 0 {
            return Ok(());
        }
        let place = journey.partition_point(|&(_, arrival)| arrival.0 <= end.0 / 2) - 1;
        let (node, arrival) = journey[place];
        let leaves = journey.get(place + 1).map_or(arrival, |&(_, next)| next - 1);
        let at = if self.misses.is_multiple_of(2) { leaves } else { arrival } + (moment - end) / 2;
        let (rumors, listeners) = engine.both(
            || sources(engine, timeline, Moment::START, &[(node, at)]),
            || Ok(EarliestArrivals::new(engine, node, at).until(timeline, moment)?.reached()),
        )?;
        self.cover.prove(&rumors, &listeners);
        self.misses += usize::from(self.cover.open_pairs() > before - before / USEFUL_PART);
        Ok(())
    }

    /// Follows each rumor that is not proven, and returns those that are not everywhere by `end`.
    pub fn follow_the_rest(&mut self, timeline: &Timeline, end: Moment) -> Result<FixedBitSet, Halt> {
        let graph = &self.engine.network.graph;
        // Where pivots prove so little, many rumors tie, and quasi-gossip needs to know the finishes of all.
        let is_hopeless = self.cover.rumors.len() > graph.n() / 4 * 3 && self.finishes.len() < graph.n() / 16;
        let rumors = if is_hopeless { everyone(graph) } else { self.cover.rumors.set(graph) };
        let mut finishes = finish_times(self.engine, timeline, &rumors, end)?;
        finishes.retain(|&(_, finish)| finish != Moment::NEVER);
        self.record(&finishes);
        Ok(self.cover.rumors.set(graph))
    }
}

/// The rumors that are not everywhere by `moment`.
pub(crate) fn late_rumors(engine: &Engine, timeline: &Timeline, moment: Moment) -> Result<FixedBitSet, Halt> {
    let mut proof = DiameterProof::new(engine);
    proof.search(timeline, moment, None)?;
    proof.follow_the_rest(timeline, moment)
}
