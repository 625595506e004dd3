//! Passes over the reel. Each plays every delivery in turn, with no queue and no search.

use std::hint::select_unpredictable;

use fixedbitset::FixedBitSet;

use super::reel::Reel;
use super::tile::DenseTile;
use crate::bits::Block;
use crate::graph::Node;
use crate::radio::Halt;
use crate::radio::fast::NEVER;
use crate::radio::fast::quasi::Journeys;

/// A moment on a reel. Small, so that one for each node stays in the cache.
pub(super) type Moment = u16;
pub(super) const UNREACHED: Moment = Moment::MAX;

impl Reel<'_> {
    fn n(&self) -> usize {
        self.engine.network.graph.n()
    }

    /// Takes `arrivals`, final up to moment `since`, to the reel's end.
    pub fn spread(&self, arrivals: &mut [Moment], since: u64) {
        let mut first_missing = 0;
        for round in since..self.end() {
            first_missing += arrivals[first_missing..].iter().take_while(|&&arrival| arrival != UNREACHED).count();
            if first_missing == arrivals.len() {
                break;
            }
            let now = round as Moment;
            for part in self.round(round) {
                for &(sender, receiver) in part {
                    let heard = select_unpredictable(arrivals[sender as usize] <= now, now + 1, UNREACHED);
                    arrivals[receiver as usize] = arrivals[receiver as usize].min(heard);
                }
            }
        }
    }

    /// For each of up to 512 messages, which a node has from a moment on, the moment from which
    /// every node has it, or [`NEVER`] if not by `end`.
    pub fn finishes(&self, messages: &[(Node, u64)], end: u64) -> Result<Vec<u64>, Halt> {
        let mut tile = DenseTile::new(self.n(), messages.len());
        let mut latest_news = vec![NEVER; messages.len()];
        for round in 0..end {
            for (column, &(node, _)) in messages.iter().enumerate().filter(|(_, start)| start.1 == round) {
                tile.start(node, column);
            }
            tile.play(self.engine.kernel, self.round(round)).ones().for_each(|column| latest_news[column] = round + 1);
            self.engine.limits.check_time()?;
        }
        tile.unfinished().ones().for_each(|column| latest_news[column] = NEVER);
        Ok(latest_news)
    }

    /// For each rumor, the least of the `finishes` of the `pivots` that it reaches in time.
    pub fn best_pivots(&self, pivots: &[(Node, u64)], finishes: &[u64]) -> Vec<Moment> {
        let (mut best, mut before) = (vec![UNREACHED; self.n()], Vec::new());
        for moment in (0..=pivots.iter().map(|pivot| pivot.1).max().unwrap_or(0)).rev() {
            for (&(node, _), &finish) in pivots.iter().zip(finishes).filter(|(pivot, _)| pivot.1 == moment) {
                best[node as usize] = best[node as usize].min(finish.try_into().unwrap_or(UNREACHED));
            }
            let Some(round) = moment.checked_sub(1) else { break };
            before.clone_from(&best);
            for part in self.round(round) {
                for &(sender, receiver) in part {
                    best[sender as usize] = best[sender as usize].min(before[receiver as usize]);
                }
            }
        }
        best
    }
}

impl Journeys for Reel<'_> {
    fn arrivals(&self, rumor: Node) -> Result<Vec<u64>, Halt> {
        let mut arrivals = vec![UNREACHED; self.n()];
        arrivals[rumor as usize] = 0;
        self.spread(&mut arrivals, 0);
        self.engine.limits.check_time()?;
        Ok(arrivals.into_iter().map(|moment| if moment == UNREACHED { NEVER } else { moment.into() }).collect())
    }

    fn sources(&self, targets: &[Node], moment: u64) -> Result<FixedBitSet, Halt> {
        // One more than the last moment at which a node may get the message, or 0.
        let mut latest: Vec<Moment> = vec![0; self.n()];
        targets.iter().for_each(|&target| latest[target as usize] = moment as Moment + 1);
        for round in (0..moment).rev() {
            let after = round as Moment + 1;
            for part in self.round(round) {
                for &(sender, receiver) in part {
                    let in_time = select_unpredictable(latest[receiver as usize] > after, after, 0);
                    latest[sender as usize] = latest[sender as usize].max(in_time);
                }
            }
        }
        let mut sources = FixedBitSet::with_capacity(self.n());
        sources.extend((0..self.n()).filter(|&node| latest[node] > 0));
        Ok(sources)
    }

    fn finish_times(&self, rumors: &[Node], end: u64) -> Result<Vec<(Node, u64)>, Halt> {
        let mut times = Vec::with_capacity(rumors.len());
        for makers in rumors.chunks(Block::BITS) {
            let messages: Vec<_> = makers.iter().map(|&maker| (maker, 0)).collect();
            times.extend(makers.iter().copied().zip(self.finishes(&messages, end)?));
        }
        Ok(times)
    }

    /// A burst is over before its first flush is.
    fn flushed_rumors(&self, _: u64, _: u64) -> Result<FixedBitSet, Halt> {
        Ok(FixedBitSet::new())
    }

    /// A tile costs little more than one rumor does.
    fn batch_size(&self, probes: u32) -> usize {
        Block::BITS << (probes / 4).min(20)
    }
}
