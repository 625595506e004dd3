//! The times of a *burst*: a run that is over within a few hundred rounds, as on random graphs, or on a dense
//! graph within some thousands.
//!
//! Such a run ends before its first flush does, with a few deliveries on each arc. Listing them all
//! on a [`DeliveryList`] and playing them in order is then far cheaper than any search.
//!
//! ```text
//! follow 512 pivots, random nodes at random moments, until each is everywhere
//! in one pass back, bound each rumor's finish by the best pivot that it reaches
//! follow the rumors with the latest bounds, 512 at a time, until no bound exceeds a real finish
//! ```

mod channels;
mod passes;

use std::cmp::Reverse;

use super::gossip::KnownFinishes;
use super::heuristics::FinishEstimates;
use super::quasi::{Journeys, quasi_rounds};
use crate::base::bits::Block;
use crate::base::random::Rng;
use crate::engine::fast::clear_rounds::ClearMask;
use crate::engine::fast::journeys::{DeliveryList, Engine};
use crate::engine::fast::units::{ByNode, Moment};
use crate::engine::{Halt, Stage, Times};
use crate::model::graph::Node;
use crate::model::plan::{Phase, Plan};
use crate::model::task::Task;
use channels::BurstChannels;
use passes::Tick;

/// The message that shows whether a run is a burst starts at so many nodes, since any one may be slow to start.
const SOURCES: usize = 8;
/// In a burst, each 64 rounds multiply the odds that a node has a rumor by at least so much.
const LEAST_GROWTH: f64 = 3.0;
/// Once at most one node in so many lacks it, the stragglers are waited for, during so many slower stretches.
const STRAGGLER_PART: usize = 16;
const MOST_SLOW_STRETCHES: u32 = 4;

/// The times of a run that ends in a burst, within its first phase. `None` for any other run.
pub(crate) fn simulate_burst(engine: &Engine, plan: &Plan) -> Result<Option<Times>, Halt> {
    let network = engine.network;
    let has_plain_radio = !network.is_lossy() && !network.radio.counts_energy;
    let may_be_one = network.task == Task::Gossip && has_plain_radio && network.is_shallow();
    let (true, Some(phase)) = (may_be_one, plan.phases.first()) else { return Ok(None) };
    let Some(channels) = BurstChannels::of(network, phase) else { return Ok(None) };
    let horizon = horizon(phase).min(Moment(channels.most_rounds()));
    let mut burst = Burst { list: DeliveryList::new(engine, Moment::START), channels, horizon };
    let gossip = match burst.gossip() {
        Ok(Some(gossip)) => gossip,
        Ok(None) | Err(Halt::TooLarge) => return Ok(None),
        Err(halt) => return Err(halt),
    };
    let Moment(rounds) = gossip.slowest().1;
    let _stage = engine.limits.stopwatch.enter(Stage::Quasi);
    Ok(Some(Times {
        rounds,
        steps: rounds * phase.width(),
        quasi_rounds: Some(quasi_rounds(&burst.list, gossip)?.0),
        flushes: 0,
        energy: None,
    }))
}

/// A moment up to which nothing but the phase's spreading channels can matter.
fn horizon(phase: &Phase) -> Moment {
    let first_flush = phase.discharge.as_ref().map_or(u64::MAX, |discharge| {
        // A radio frame can fail as soon as its first broadcast ends.
        discharge.frame.radio.as_ref().map_or(discharge.frame.rounds, |radio| radio.broadcast_rounds).saturating_u64()
    });
    Moment(phase.rounds.saturating_u64().min(first_flush.saturating_sub(1)))
}

/// The start of a run under oblivious channels, as far as it has been listed.
struct Burst<'a> {
    list: DeliveryList<'a>,
    channels: BurstChannels<'a>,
    horizon: Moment,
}

impl Burst<'_> {
    /// Lengthens the list towards `end`. Returns `false` if it may not grow at all.
    fn extend(&mut self, end: Moment) -> Result<bool, Halt> {
        let before = self.list.end();
        let budget = self.channels.most_deliveries_per_arc() * self.list.engine.network.graph.m();
        while self.list.end() < end.min(self.horizon) && self.list.deliveries() < budget {
            self.channels.lengthen(&mut self.list, end, self.horizon)?;
        }
        Ok(self.list.end() > before)
    }

    /// How long a message of `sources` takes to be everywhere, if it spreads as in a burst.
    fn typical_finish(&mut self, sources: &[Node]) -> Result<Option<u64>, Halt> {
        let n = self.list.engine.network.graph.n();
        let mut arrivals = self.list.unspread(sources);
        let mut odds = sources.len() as f64 / n as f64;
        let mut slow_stretches = 0;
        loop {
            let since = self.list.end();
            if !self.extend(since + ClearMask::ROUNDS)? {
                return Ok(None);
            }
            self.list.spread(&mut arrivals, since);
            let missed = arrivals.iter().filter(|&&arrival| arrival == Tick::NEVER).count();
            if missed == 0 {
                return Ok(arrivals.into_iter().max().map(|last| last.moment().0));
            }
            let odds_before = std::mem::replace(&mut odds, (n - missed) as f64 / missed as f64);
            let is_slow = odds < LEAST_GROWTH * odds_before;
            slow_stretches += u32::from(is_slow);
            let has_stalled = is_slow && missed > n / STRAGGLER_PART || slow_stretches > MOST_SLOW_STRETCHES;
            if has_stalled && self.channels.must_spread_steadily() {
                return Ok(None);
            }
        }
    }

    fn gossip(&mut self) -> Result<Option<KnownFinishes>, Halt> {
        let engine = self.list.engine;
        let mut rng = Rng::new(0, "burst");
        let graph = &engine.network.graph;
        let sources: Vec<Node> = (0..SOURCES).map(|_| rng.below(graph.n() as u64) as Node).collect();
        let Some(typical) = self.typical_finish(&sources)? else { return Ok(None) };
        self.extend(Moment(2 * typical))?;

        let mut finishes = Vec::new();
        let mut latest = Moment::START;
        let mut open: Vec<Node> = graph.nodes().collect();
        let mut bounds = ByNode::filled(graph, Tick::NEVER);
        loop {
            if open.len() > Block::BITS {
                self.tighten(&mut bounds, typical, &mut rng)?;
                open.sort_by_key(|&rumor| Reverse(bounds[rumor]));
            }
            let mut late = Vec::new();
            let mut rest = &open[..];
            while late.is_empty() && !rest.is_empty() {
                let batch = rest.split_off(..rest.len().min(Block::BITS)).unwrap_or_default();
                let end = self.list.end().min(bounds[batch[0]].moment());
                for (rumor, finish) in self.list.finish_times(batch, end)? {
                    if finish == Moment::NEVER {
                        late.push(rumor);
                    } else {
                        finishes.push((rumor, finish));
                        latest = latest.max(finish);
                    }
                }
                rest = &rest[..rest.partition_point(|&rumor| bounds[rumor].moment() > latest)];
            }
            if late.is_empty() {
                return Ok(Some(KnownFinishes { finishes, estimates: FinishEstimates::new(graph) }));
            }
            // The answer lies past the list's end, so every rumor with a bound is settled.
            late.extend(rest.iter().filter(|&&rumor| bounds[rumor] == Tick::NEVER));
            open = late;
            if !self.extend(self.list.end() + self.list.end().0.div_ceil(4))? {
                return Ok(None);
            }
        }
    }

    /// Lowers the `bounds` on the rumors' finishes with a tile of pivots.
    fn tighten(&self, bounds: &mut [Tick], typical: u64, rng: &mut Rng) -> Result<(), Halt> {
        let moments = self.list.end().0 - typical * 3 / 4;
        let pivots: Vec<_> =
            (0..Block::BITS).map(|_| (rng.below(bounds.len() as u64) as Node, Moment(rng.below(moments)))).collect();
        let finishes = self.list.finishes(&pivots, self.list.end())?;
        bounds.iter_mut().zip(self.list.best_pivots(&pivots, &finishes)).for_each(|(old, new)| *old = new.min(*old));
        Ok(())
    }
}
