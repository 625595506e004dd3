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
//! ```

use fixedbitset::FixedBitSet;

use super::gossip::{Gossip, pick};
use super::search::{Spread, sources};
use super::sweep::finish_times;
use super::{Engine, NEVER, Timeline};
use crate::graph::Node;
use crate::radio::Halt;
use crate::random::Rng;

/// What can be asked of a run in which gossip is done.
pub(super) trait Journeys {
    /// The moment from which each node has `rumor`.
    fn arrivals(&self, rumor: Node) -> Result<Vec<u64>, Halt>;

    /// The rumors that some of `targets` have at `moment`.
    fn sources(&self, targets: &[Node], moment: u64) -> Result<FixedBitSet, Halt>;

    /// For each of `rumors`, the moment from which every node has it, or [`NEVER`] if not by `end`.
    fn finish_times(&self, rumors: &[Node], end: u64) -> Result<Vec<(Node, u64)>, Halt>;

    /// Rumors that flushes have brought to everyone by `moment`. It may leave out those of `before`.
    fn flushed_rumors(&self, before: u64, moment: u64) -> Result<FixedBitSet, Halt>;

    /// How many rumors to follow together after so many single `probes`. It must grow without
    /// end, which bounds the work by one sweep of every rumor.
    fn batch_size(&self, probes: u32) -> usize;
}

/// A timeline, up to the moment at which gossip is done.
pub(super) struct Searches<'a> {
    pub engine: &'a Engine<'a>,
    pub timeline: &'a Timeline,
    pub end: u64,
}

impl Journeys for Searches<'_> {
    fn arrivals(&self, rumor: Node) -> Result<Vec<u64>, Halt> {
        let spread = Spread::new(self.engine, rumor, 0).until(self.timeline, self.end)?;
        Ok(self.engine.network.graph.nodes().map(|node| spread.arrival(node)).collect())
    }

    fn sources(&self, targets: &[Node], moment: u64) -> Result<FixedBitSet, Halt> {
        sources(self.engine, self.timeline, 0, &targets.iter().map(|&node| (node, moment)).collect::<Vec<_>>())
    }

    fn finish_times(&self, rumors: &[Node], end: u64) -> Result<Vec<(Node, u64)>, Halt> {
        let mut set = FixedBitSet::with_capacity(self.engine.network.graph.n());
        set.extend(rumors.iter().map(|&rumor| rumor as usize));
        finish_times(self.engine, self.timeline, &set, end)
    }

    fn flushed_rumors(&self, before: u64, moment: u64) -> Result<FixedBitSet, Halt> {
        let flushed = self.timeline.flushed_by(moment);
        if flushed.len() == self.timeline.flushed_by(before).len() {
            return Ok(FixedBitSet::new());
        }
        sources(self.engine, self.timeline, 0, &flushed)
    }

    /// A sweep costs as much as dozens of searches.
    fn batch_size(&self, probes: u32) -> usize {
        probes.checked_sub(32).map_or(0, |excess| 2 << (excess / 2).min(28))
    }
}

/// What is known of the moment from which each rumor is everywhere.
struct Finishes<'a, J> {
    run: &'a J,
    earliest: Vec<u64>,
    latest: Vec<u64>,
    probes: u32,
    rng: Rng,
}

pub(super) fn quasi_rounds(run: &impl Journeys, n: usize, gossip: Gossip) -> Result<u64, Halt> {
    let mut finishes =
        Finishes { run, earliest: vec![0; n], latest: vec![gossip.rounds; n], probes: 0, rng: Rng::new(0, "probes") };
    gossip.finishes.into_iter().for_each(|(rumor, finish)| finishes.record(rumor, finish));

    let mut quasi = 0;
    let mut witness = Some(gossip.slowest);
    while let Some(rumor) = witness {
        let before = quasi;
        quasi = finishes.quasi_disseminated(rumor, before)?;
        for rumor in run.flushed_rumors(before, quasi)?.ones() {
            finishes.latest[rumor] = finishes.latest[rumor].min(quasi);
        }
        let carriers: Vec<_> = (0..n as Node).filter(|&node| finishes.latest[node as usize] <= quasi).collect();
        let mut missing = run.sources(&carriers, quasi)?;
        missing.toggle_range(..);
        witness = pick(&missing, &mut finishes.rng);
    }
    Ok(quasi)
}

impl<J: Journeys> Finishes<'_, J> {
    fn record(&mut self, rumor: Node, finish: u64) {
        (self.earliest[rumor as usize], self.latest[rumor as usize]) = (finish, finish);
    }

    /// q(`rumor`), or `floor` if that is later.
    ///
    /// Probing a random node that might beat the best so far halves their number on average. And
    /// the node that a probed rumor reaches last tends to lack many other rumors too.
    fn quasi_disseminated(&mut self, rumor: Node, floor: u64) -> Result<u64, Halt> {
        let arrivals = self.run.arrivals(rumor)?;
        let best_of =
            |latest: &[u64]| arrivals.iter().zip(latest).map(|(&a, &b)| a.max(b)).min().unwrap_or(floor).max(floor);
        let hopeful = |earliest: &[u64], best: u64| -> Vec<Node> {
            let nodes = (0..).zip(arrivals.iter().zip(earliest));
            nodes.filter(|&(_, (&a, &b))| best > floor && a.max(b) < best).map(|(node, _)| node).collect()
        };

        loop {
            let candidates = hopeful(&self.earliest, best_of(&self.latest));
            if candidates.is_empty() {
                return Ok(best_of(&self.latest));
            }
            let probe = self.rng.pick(&candidates);
            let (finish, last) = self.run.arrivals(probe)?.into_iter().zip(0..).max().unwrap_or_default();
            self.record(probe, finish);
            self.probes += 1;

            let best = best_of(&self.latest);
            if best > floor && finish >= best {
                for rumor in self.run.sources(&[last], best - 1)?.zeroes() {
                    self.earliest[rumor] = self.earliest[rumor].max(best);
                }
            }
            let size = self.run.batch_size(self.probes);
            if size > 0 {
                let mut batch = hopeful(&self.earliest, best);
                self.rng.shuffle(&mut batch);
                batch.truncate(size);
                self.follow(&batch, best)?;
            }
        }
    }

    /// Finds the finishes of `rumors`, as far as they are not past `end`.
    fn follow(&mut self, rumors: &[Node], end: u64) -> Result<(), Halt> {
        for (rumor, finish) in self.run.finish_times(rumors, end)? {
            match finish {
                NEVER => self.earliest[rumor as usize] = end + 1,
                _ => self.record(rumor, finish),
            }
        }
        Ok(())
    }
}
