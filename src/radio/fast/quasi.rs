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

use super::gossip::{Gossip, lacked, pick};
use super::search::{Spread, sources};
use super::sweep::finish_times;
use super::{Engine, Timeline};
use crate::graph::Node;
use crate::radio::Halt;
use crate::random::Rng;

/// After so many single probes, probes come in sweeps of growing size. That bounds the work by
/// one sweep of every rumor.
const SINGLE_PROBES: u32 = 32;

/// What is known of the moment from which each rumor is everywhere.
struct Finishes<'a> {
    engine: &'a Engine<'a>,
    timeline: &'a Timeline,
    gossip_rounds: u64,
    earliest: Vec<u64>,
    latest: Vec<u64>,
    probes: u32,
    rng: Rng,
}

pub(super) fn quasi_rounds(engine: &Engine, timeline: &Timeline, gossip: Gossip) -> Result<u64, Halt> {
    let graph = &engine.network.graph;
    let mut finishes = Finishes {
        engine,
        timeline,
        gossip_rounds: gossip.rounds,
        earliest: vec![0; graph.n()],
        latest: vec![gossip.rounds; graph.n()],
        probes: 0,
        rng: Rng::new(0, "probes"),
    };
    gossip.finishes.into_iter().for_each(|(rumor, finish)| finishes.record(rumor, finish));

    let (mut quasi, mut flushes_counted) = (0, 0);
    let mut witness = Some(gossip.slowest);
    while let Some(rumor) = witness {
        quasi = finishes.quasi_disseminated(rumor, quasi)?;
        let flushed = timeline.flushed_by(quasi);
        if flushed.len() > std::mem::replace(&mut flushes_counted, flushed.len()) {
            sources(engine, timeline, 0, &flushed)?
                .ones()
                .for_each(|rumor| finishes.latest[rumor] = finishes.latest[rumor].min(quasi));
        }
        let carriers: Vec<_> =
            graph.nodes().filter(|&node| finishes.latest[node as usize] <= quasi).map(|node| (node, quasi)).collect();
        let mut missing = sources(engine, timeline, 0, &carriers)?;
        missing.toggle_range(..);
        witness = pick(&missing, &mut finishes.rng);
    }
    Ok(quasi)
}

impl Finishes<'_> {
    fn record(&mut self, rumor: Node, finish: u64) {
        (self.earliest[rumor as usize], self.latest[rumor as usize]) = (finish, finish);
    }

    fn spread(&self, rumor: Node) -> Result<Spread<'_>, Halt> {
        Spread::new(self.engine, rumor, 0).until(self.timeline, self.gossip_rounds)
    }

    /// q(`rumor`), or `floor` if that is later.
    ///
    /// Probing a random node that might beat the best so far halves their number on average. And
    /// the node that a probed rumor reaches last tends to lack many other rumors too.
    fn quasi_disseminated(&mut self, rumor: Node, floor: u64) -> Result<u64, Halt> {
        let nodes = self.engine.network.graph.nodes();
        let spread = self.spread(rumor)?;
        let arrivals: Vec<u64> = nodes.map(|node| spread.arrival(node)).collect();
        drop(spread);
        let best_of =
            |latest: &[u64]| arrivals.iter().zip(latest).map(|(&a, &b)| a.max(b)).min().unwrap_or(floor).max(floor);

        let mut best = best_of(&self.latest);
        while best > floor {
            let mut hopeful: Vec<Node> = (0..)
                .zip(arrivals.iter().zip(&self.earliest))
                .filter(|&(_, (&a, &b))| a.max(b) < best)
                .map(|(node, _)| node)
                .collect();
            if hopeful.is_empty() {
                break;
            }
            let probe = self.rng.pick(&hopeful);
            let (last, finish) = self.spread(probe)?.last();
            self.record(probe, finish);
            self.probes += 1;
            if let Some(excess) = self.probes.checked_sub(SINGLE_PROBES) {
                self.rng.shuffle(&mut hopeful);
                let mut batch = FixedBitSet::with_capacity(arrivals.len());
                batch.extend(hopeful.iter().take(2 << (excess / 2).min(28)).map(|&node| node as usize));
                for (rumor, finish) in finish_times(self.engine, self.timeline, &batch, self.gossip_rounds)? {
                    self.record(rumor, finish);
                }
            }
            best = best_of(&self.latest);
            if best > floor && finish >= best {
                for rumor in lacked(self.engine, self.timeline, last, best - 1)?.ones() {
                    self.earliest[rumor] = self.earliest[rumor].max(best);
                }
            }
        }
        Ok(best)
    }
}
