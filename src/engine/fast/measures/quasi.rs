//! `quasi_rounds`, found without knowing when most rumors are everywhere.
//!
//! A rumor r is quasi-disseminated from moment q(r) = min over nodes u of max(r reaches u, u's
//! rumor is everywhere), and `quasi_rounds` is the largest q(r).
//!
//! ```text
//! repeat:
//!     raise Q to q(r) for one rumor r
//!     look back, at Q, from all nodes whose rumor is known to be everywhere by Q
//!     if that finds every rumor, Q is the answer; else take a missing one as r
//!     if Q has stopped rising, follow one node that each missing rumor has reached, all together
//! ```

use fixedbitset::FixedBitSet;

use super::gossip::KnownFinishes;
use super::heuristics::{FinishEstimates, LateRumorPicker};
use crate::base::bits::Block;
use crate::base::random::Rng;
use crate::engine::Halt;
use crate::engine::fast::clear_rounds::Timeline;
use crate::engine::fast::journeys::{
    EarliestArrivals, Engine, finish_times, latest_departures, sources, targets_reached,
};
use crate::engine::fast::units::{ByNode, Moment, members, set_of};
use crate::model::graph::{Graph, Node};

/// On a timeline, a tile costs as much as dozens of searches.
const PROBES_BEFORE_TILES: u32 = 24;

/// Rumors, each with the moment from which it is everywhere.
pub(super) type Finishes = Vec<(Node, Moment)>;

/// What can be asked of a run in which gossip is done.
pub(in crate::engine::fast) trait Journeys: Sync {
    /// After so many rumors that did not raise Q, it pays to deal with the missing ones together.
    const PATIENCE: u32;

    fn engine(&self) -> &Engine<'_>;

    /// The moment from which each node has `rumor`.
    fn arrivals(&self, rumor: Node) -> Result<ByNode<Moment>, Halt>;

    /// How many rounds before `moment` each node must have a message, for it to reach some of
    /// `targets` by then. `u64::MAX` if even its rumor does not.
    fn leads(&self, targets: &[Node], moment: Moment) -> Result<ByNode<u64>, Halt>;

    /// Some of the `targets`: as a rule, one that each of `rumors` reaches by `moment`. It is only a suggestion.
    fn targets_reached(&self, rumors: &FixedBitSet, targets: &[Node], moment: Moment) -> Result<FixedBitSet, Halt>;

    /// For each of `rumors`, the moment from which every node has it, or never if not by `end`.
    fn finish_times(&self, rumors: &[Node], end: Moment) -> Result<Finishes, Halt>;

    /// [`Self::finish_times`], and any other rumors that it can cheaply show not to be everywhere by `end`.
    fn finish_times_and_late_rumors(&self, rumors: &[Node], end: Moment) -> Result<(Finishes, FixedBitSet), Halt> {
        Ok((self.finish_times(rumors, end)?, FixedBitSet::new()))
    }

    /// Rumors that flushes have brought to everyone by `moment`. It may leave out those of `before`.
    fn flushed_rumors(&self, before: Moment, moment: Moment) -> Result<FixedBitSet, Halt>;

    /// How many rumors to follow together after so many single `probes`. It must grow without
    /// end, which bounds the work by one propagation of every rumor.
    fn batch_size(&self, probes: u32) -> usize;
}

/// A timeline, up to the moment at which gossip is done.
pub(in crate::engine::fast) struct TimelineJourneys<'a> {
    pub engine: &'a Engine<'a>,
    pub timeline: &'a Timeline,
    pub end: Moment,
}

impl Journeys for TimelineJourneys<'_> {
    const PATIENCE: u32 = 4;

    fn engine(&self) -> &Engine<'_> {
        self.engine
    }

    fn arrivals(&self, rumor: Node) -> Result<ByNode<Moment>, Halt> {
        Ok(EarliestArrivals::new(self.engine, rumor, Moment::START).until(self.timeline, self.end)?.into_arrivals())
    }

    fn leads(&self, targets: &[Node], moment: Moment) -> Result<ByNode<u64>, Halt> {
        let targets: Vec<_> = targets.iter().map(|&node| (node, moment)).collect();
        latest_departures(self.engine, self.timeline, Moment::START, &targets)
    }

    fn targets_reached(&self, rumors: &FixedBitSet, targets: &[Node], moment: Moment) -> Result<FixedBitSet, Halt> {
        let targets: Vec<_> = targets.iter().map(|&node| (node, moment)).collect();
        targets_reached(self.engine, self.timeline, rumors, &targets)
    }

    fn finish_times(&self, rumors: &[Node], end: Moment) -> Result<Finishes, Halt> {
        finish_times(self.engine, self.timeline, &set_of(&self.engine.network.graph, rumors.iter().copied()), end)
    }

    fn flushed_rumors(&self, before: Moment, moment: Moment) -> Result<FixedBitSet, Halt> {
        let flushed = self.timeline.flushed_by(moment);
        if flushed.len() == self.timeline.flushed_by(before).len() {
            return Ok(FixedBitSet::new());
        }
        sources(self.engine, self.timeline, Moment::START, &flushed)
    }

    fn batch_size(&self, probes: u32) -> usize {
        probes.checked_sub(PROBES_BEFORE_TILES).map_or(0, |excess| Block::BITS << (excess / 2).min(20))
    }
}

/// What is known of the moment from which each rumor is everywhere.
struct FinishBounds<'a, J> {
    run: &'a J,
    graph: &'a Graph,
    earliest: ByNode<Moment>,
    latest: ByNode<Moment>,
    estimates: FinishEstimates,
    probes: u32,
    rng: Rng,
}

pub(in crate::engine::fast) fn quasi_rounds<J: Journeys>(run: &J, gossip: KnownFinishes) -> Result<Moment, Halt> {
    let graph = &run.engine().network.graph;
    let (slowest, end) = gossip.slowest();
    let mut finishes = FinishBounds {
        run,
        graph,
        earliest: ByNode::filled(graph, Moment::START),
        latest: ByNode::filled(graph, end),
        estimates: gossip.estimates,
        probes: 0,
        rng: Rng::new(0, "probes"),
    };
    gossip.finishes.into_iter().for_each(|(rumor, finish)| finishes.record(rumor, finish));

    let mut quasi = Moment::START;
    let mut witness = Some(slowest);
    let mut picker = LateRumorPicker::new();
    let mut stalls = 0;
    while let Some(rumor) = witness {
        let before = quasi;
        quasi = finishes.quasi_disseminated(rumor, before)?;
        if quasi == end {
            break;
        }
        for rumor in members(&run.flushed_rumors(before, quasi)?) {
            finishes.latest[rumor] = finishes.latest[rumor].min(quasi);
        }
        let mut missing = finishes.missing_rumors(quasi)?;
        stalls += u32::from(quasi == before);
        if stalls >= J::PATIENCE && missing.count_ones(..) > 1 {
            finishes.follow_holders_of(&missing, quasi, Block::BITS << (stalls - J::PATIENCE).min(20))?;
            missing = finishes.missing_rumors(quasi)?;
        }
        witness = picker.pick(graph, &missing);
    }
    Ok(quasi)
}

impl<J: Journeys> FinishBounds<'_, J> {
    fn record(&mut self, rumor: Node, finish: Moment) {
        self.earliest[rumor] = finish;
        self.latest[rumor] = finish;
    }

    /// The rumors that by `moment` have reached no node whose own is known to be everywhere by then.
    fn missing_rumors(&self, moment: Moment) -> Result<FixedBitSet, Halt> {
        let carriers: Vec<_> = self.graph.nodes().filter(|&node| self.latest[node] <= moment).collect();
        Ok(self.run.leads(&carriers, moment)?.nodes_with(|lead| lead == u64::MAX))
    }

    /// Finds out whether the rumors of some nodes are everywhere by `moment`: of at `most` one holder of each of the
    /// `missing` rumors. Those were slow to start, so their own nodes are passed over.
    fn follow_holders_of(&mut self, missing: &FixedBitSet, moment: Moment, most: usize) -> Result<(), Halt> {
        let is_open = |&node: &Node| self.earliest[node] <= moment && moment < self.latest[node];
        let open: Vec<_> = self.graph.nodes().filter(|&node| !missing[node as usize]).filter(is_open).collect();
        let holders: Vec<_> =
            members(&self.run.targets_reached(missing, &open, moment)?).filter(is_open).take(most).collect();
        self.record_all(self.run.finish_times(&holders, moment)?, moment);
        Ok(())
    }

    /// q(`rumor`), or `floor` if that is later.
    ///
    /// It probes nodes that might beat the best so far. The node that a probed rumor reaches last
    /// tends to lack many other rumors too, which rules those out.
    fn quasi_disseminated(&mut self, rumor: Node, floor: Moment) -> Result<Moment, Halt> {
        let run = self.run;
        let engine = self.run.engine();
        let arrivals = run.arrivals(rumor)?;
        let best_of = |latest: &ByNode<Moment>, nodes: &[Node]| {
            nodes.iter().map(|&node| arrivals[node].max(latest[node])).min().unwrap_or(Moment::NEVER).max(floor)
        };
        let mut candidates: Vec<Node> = self.graph.nodes().collect();
        let mut best = best_of(&self.latest, &candidates);
        let mut trusts_estimates = false;
        let mut before = 0;
        loop {
            candidates.retain(|&node| best > floor && arrivals[node].max(self.earliest[node]) < best);
            // A guess is tried again after a random probe, or after one that ruled out a third of the nodes.
            trusts_estimates = !trusts_estimates || 3 * candidates.len() <= 2 * before;
            before = candidates.len();
            let probes = self.next_probes(&candidates, &arrivals, engine.workers(), trusts_estimates);
            if probes.is_empty() {
                return Ok(best);
            }
            let last_of = |&probe: &Node| Ok(run.arrivals(probe)?.entries().max_by_key(|&(_, arrival)| arrival));
            let mut lasts: Vec<_> = engine.in_parallel(probes.iter(), last_of)?.into_iter().flatten().collect();
            probes.iter().zip(&lasts).for_each(|(&probe, &(_, finish))| self.record(probe, finish));
            best = best.min(best_of(&self.latest, &probes));

            candidates.retain(|&node| best > floor && arrivals[node].max(self.earliest[node]) < best);
            lasts.retain(|&(_, finish)| finish >= best && candidates.len() > 2);
            lasts.dedup_by_key(|&mut (last, _)| last);
            for leads in engine.in_parallel(lasts.iter(), |&(last, _)| run.leads(&[last], best - 1))? {
                self.estimates.add(&leads, best - 1);
                for (node, lead) in leads.entries() {
                    self.earliest[node] = self.earliest[node].max(if lead == u64::MAX { best } else { Moment::START });
                }
            }
            self.probes += probes.len() as u32;
            let size = run.batch_size(self.probes);
            candidates.retain(|&node| self.earliest[node] < best);
            if size > 0 && !candidates.is_empty() {
                // As a rule, nodes are numbered so that neighbours are close, and their rumors travel together.
                let size = size.min(candidates.len());
                let first = self.rng.below((candidates.len() - size + 1) as u64) as usize;
                let batch = &candidates[first..first + size];
                if candidates.len() > 2 * size {
                    let (finishes, late) = run.finish_times_and_late_rumors(batch, best - 1)?;
                    self.record_all(finishes, best - 1);
                    members(&late).for_each(|rumor| self.earliest[rumor] = self.earliest[rumor].max(best));
                } else {
                    self.record_all(run.finish_times(batch, best)?, best);
                }
                best = best.min(best_of(&self.latest, batch));
            }
        }
    }

    /// Up to `count` of the `candidates` nodes: the most promising one if `trusts_estimates`, and else random
    /// ones, which halve their number on average however bad the estimates are.
    fn next_probes(
        &mut self,
        candidates: &[Node],
        arrivals: &ByNode<Moment>,
        count: usize,
        trusts_estimates: bool,
    ) -> Vec<Node> {
        let promise = |&node: &Node| self.estimates.0[node].max(arrivals[node].0);
        let mut probes = Vec::new();
        if trusts_estimates {
            probes.extend(candidates.iter().copied().min_by_key(promise));
        }
        probes.resize_with(count.min(candidates.len()), || self.rng.pick(candidates));
        probes.dedup();
        probes
    }

    /// Enters `finishes` that were followed until `end`.
    fn record_all(&mut self, finishes: Finishes, end: Moment) {
        for (rumor, finish) in finishes {
            match finish {
                Moment::NEVER => self.earliest[rumor] = end + 1,
                _ => self.record(rumor, finish),
            }
        }
    }
}
