//! Passes over the list. Each plays every delivery in turn, with no queue and no search.

use std::hint::select_unpredictable;

use fixedbitset::FixedBitSet;

use super::delivery_list::DeliveryList;
use super::tile::DenseTile;
use crate::base::bits::Block;
use crate::engine::Halt;
use crate::engine::fast::journeys::Engine;
use crate::engine::fast::measures::quasi::Journeys;
use crate::engine::fast::units::{ByNode, Moment};
use crate::model::graph::Node;

/// A moment on a list. Small, so that one for each node stays in the cache.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Tick(u16);

impl Tick {
    pub const NEVER: Self = Self(u16::MAX);

    pub fn of(moment: Moment) -> Self {
        moment.0.try_into().map_or(Self::NEVER, Self)
    }

    pub fn moment(self) -> Moment {
        if self == Self::NEVER { Moment::NEVER } else { Moment(self.0.into()) }
    }
}

fn moments(start: Moment, end: Moment) -> impl DoubleEndedIterator<Item = Moment> {
    (start.0..end.0).map(Moment)
}

impl DeliveryList<'_> {
    /// The arrivals of `rumor` at the start.
    pub fn unspread(&self, rumor: Node) -> ByNode<Tick> {
        let mut arrivals = ByNode::filled(&self.engine.network.graph, Tick::NEVER);
        arrivals[rumor] = Tick(0);
        arrivals
    }

    /// Takes `arrivals`, final up to moment `since`, to the list's end.
    pub fn spread(&self, arrivals: &mut [Tick], since: Moment) {
        let mut first_missing = 0;
        for moment in moments(since, self.end()) {
            first_missing += arrivals[first_missing..].iter().take_while(|&&arrival| arrival != Tick::NEVER).count();
            if first_missing == arrivals.len() {
                break;
            }
            let now = Tick::of(moment).0;
            for part in self.round_after(moment) {
                for &(sender, receiver) in part {
                    let heard = select_unpredictable(arrivals[sender as usize].0 <= now, now + 1, u16::MAX);
                    arrivals[receiver as usize].0 = arrivals[receiver as usize].0.min(heard);
                }
            }
        }
    }

    /// For each of up to 512 messages, which a node has from a moment on, the moment from which
    /// every node has it, or never if not by `end`.
    pub fn finishes(&self, messages: &[(Node, Moment)], end: Moment) -> Result<Vec<Moment>, Halt> {
        let mut tile = DenseTile::new(self.engine.network.graph.n(), messages.len());
        let mut latest_news = vec![Moment::NEVER; messages.len()];
        for moment in moments(Moment::START, end) {
            for (column, &(node, _)) in messages.iter().enumerate().filter(|(_, start)| start.1 == moment) {
                tile.start(node, column);
            }
            let news = tile.play(self.engine.kernel, self.round_after(moment));
            news.ones().for_each(|column| latest_news[column] = moment + 1);
            self.engine.limits.check_time()?;
        }
        tile.unfinished().ones().for_each(|column| latest_news[column] = Moment::NEVER);
        self.engine.limits.stopwatch.count(crate::engine::Work::Tile);
        Ok(latest_news)
    }

    /// For each rumor, the least of the `finishes` of the `pivots` that it reaches in time.
    pub fn best_pivots(&self, pivots: &[(Node, Moment)], finishes: &[Moment]) -> ByNode<Tick> {
        let mut best = ByNode::filled(&self.engine.network.graph, Tick::NEVER);
        let mut later = best.clone();
        let latest = pivots.iter().map(|pivot| pivot.1).max().unwrap_or_default();
        for moment in moments(Moment::START, latest + 1).rev() {
            later.copy_from_slice(&best);
            for part in if moment < latest { self.round_after(moment) } else { &[] } {
                for &(sender, receiver) in part {
                    best[sender].0 = best[sender].0.min(later[receiver].0);
                }
            }
            for (&(node, _), &finish) in pivots.iter().zip(finishes).filter(|(pivot, _)| pivot.1 == moment) {
                best[node] = best[node].min(Tick::of(finish));
            }
        }
        best
    }
}

impl Journeys for DeliveryList<'_> {
    fn engine(&self) -> &Engine<'_> {
        self.engine
    }

    fn arrivals(&self, rumor: Node) -> Result<ByNode<Moment>, Halt> {
        let mut arrivals = self.unspread(rumor);
        self.spread(&mut arrivals, Moment::START);
        self.engine.limits.check_time()?;
        Ok(arrivals.into_iter().map(Tick::moment).collect())
    }

    fn leads(&self, targets: &[Node], moment: Moment) -> Result<ByNode<u64>, Halt> {
        let mut leads = ByNode::filled(&self.engine.network.graph, u16::MAX);
        targets.iter().for_each(|&target| leads[target] = 0);
        let slice = &mut *leads;
        for (lead, moment) in (0..).zip(moments(Moment::START, moment).rev()) {
            for part in self.round_after(moment) {
                for &(sender, receiver) in part {
                    let in_time = select_unpredictable(slice[receiver as usize] <= lead, lead + 1, u16::MAX);
                    slice[sender as usize] = slice[sender as usize].min(in_time);
                }
            }
        }
        Ok(leads.into_iter().map(|lead| if lead == u16::MAX { u64::MAX } else { lead.into() }).collect())
    }

    fn finish_times(&self, rumors: &[Node], end: Moment) -> Result<Vec<(Node, Moment)>, Halt> {
        let mut times = Vec::with_capacity(rumors.len());
        for makers in rumors.chunks(Block::BITS) {
            let messages: Vec<_> = makers.iter().map(|&maker| (maker, Moment::START)).collect();
            times.extend(makers.iter().copied().zip(self.finishes(&messages, end)?));
        }
        Ok(times)
    }

    /// A burst is over before its first flush is.
    fn flushed_rumors(&self, _: Moment, _: Moment) -> Result<FixedBitSet, Halt> {
        Ok(FixedBitSet::new())
    }

    /// A tile costs little more than one rumor does.
    fn batch_size(&self, probes: u32) -> usize {
        Block::BITS << (probes / 4).min(20)
    }
}
