//! Follows one rumor or a tile over a [`DeliveryList`], forward or backward. Each pass plays every delivery in turn,
//! with no queue and no search.

use std::hint::select_unpredictable;

use fixedbitset::FixedBitSet;

use crate::base::bits::Block;
use crate::engine::fast::journeys::{DeliveryList, DenseTile, Engine};
use crate::engine::fast::measures::quasi::{Finishes, Journeys};
use crate::engine::fast::units::{ByNode, Moment, members, set_of};
use crate::engine::{Halt, Work};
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
    /// The arrivals of a message that only `sources` have at the start.
    pub(super) fn unspread(&self, sources: &[Node]) -> ByNode<Tick> {
        let mut arrivals = ByNode::filled(&self.engine.network.graph, Tick::NEVER);
        sources.iter().for_each(|&source| arrivals[source] = Tick(0));
        arrivals
    }

    /// Takes `arrivals`, final up to moment `since`, to the list's end.
    pub(super) fn spread(&self, arrivals: &mut [Tick], since: Moment) {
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
    pub(super) fn finishes(&self, messages: &[(Node, Moment)], end: Moment) -> Result<Vec<Moment>, Halt> {
        Ok(self.follow(messages, end)?.0)
    }

    /// [`Self::finishes`], and who has which message at `end`.
    fn follow(&self, messages: &[(Node, Moment)], end: Moment) -> Result<(Vec<Moment>, DenseTile), Halt> {
        let mut tile = DenseTile::new(self.engine.network.graph.n(), Block::range(0, messages.len()));
        let mut latest_news = vec![Moment::NEVER; messages.len()];
        for moment in moments(Moment::START, end) {
            for (column, &(node, _)) in messages.iter().enumerate().filter(|(_, start)| start.1 == moment) {
                tile.tell(node, Block::of([column]));
            }
            let news = tile.play(self.engine.kernel, self.round_after(moment));
            news.ones().for_each(|column| latest_news[column] = moment + 1);
            self.engine.limits.check_time()?;
        }
        tile.unfinished().ones().for_each(|column| latest_news[column] = Moment::NEVER);
        self.engine.limits.stopwatch.count(Work::Tile);
        Ok((latest_news, tile))
    }

    /// The rumors that any of up to 512 `listeners` lacks at `end`.
    fn lacking_at(&self, listeners: &[Node], end: Moment) -> Result<FixedBitSet, Halt> {
        let graph = &self.engine.network.graph;
        let columns = Block::range(0, listeners.len());
        let mut tile = DenseTile::new(graph.n(), columns);
        listeners.iter().enumerate().for_each(|(column, &listener)| _ = tile.tell(listener, Block::of([column])));
        for moment in moments(Moment::START, end).rev() {
            tile.play_reversed(self.engine.kernel, self.round_after(moment));
            self.engine.limits.check_time()?;
        }
        self.engine.limits.stopwatch.count(Work::Tile);
        Ok(set_of(graph, graph.nodes().filter(|&rumor| tile.rows()[rumor as usize] != columns)))
    }

    /// For each rumor, the least of the `finishes` of the `pivots` that it reaches in time.
    pub(super) fn best_pivots(&self, pivots: &[(Node, Moment)], finishes: &[Moment]) -> ByNode<Tick> {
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
    const PATIENCE: u32 = 2;

    fn engine(&self) -> &Engine<'_> {
        self.engine
    }

    fn arrivals(&self, rumor: Node) -> Result<ByNode<Moment>, Halt> {
        let mut arrivals = self.unspread(&[rumor]);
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

    fn targets_reached(&self, rumors: &FixedBitSet, targets: &[Node], moment: Moment) -> Result<FixedBitSet, Halt> {
        let graph = &self.engine.network.graph;
        // Taking the lowest makes rumors agree on their targets.
        let mut lowest = ByNode::filled(graph, Node::MAX);
        targets.iter().for_each(|&target| lowest[target] = target);
        for moment in moments(Moment::START, moment).rev() {
            for &(sender, receiver) in self.round_after(moment).iter().flatten() {
                lowest[sender] = lowest[sender].min(lowest[receiver]);
            }
        }
        Ok(set_of(graph, members(rumors).map(|rumor| lowest[rumor]).filter(|&target| target != Node::MAX)))
    }

    fn finish_times(&self, rumors: &[Node], end: Moment) -> Result<Finishes, Halt> {
        let mut times = Vec::with_capacity(rumors.len());
        for makers in rumors.chunks(Block::BITS) {
            let messages: Vec<_> = makers.iter().map(|&maker| (maker, Moment::START)).collect();
            times.extend(makers.iter().copied().zip(self.finishes(&messages, end)?));
        }
        Ok(times)
    }

    /// The nodes that lack most of these rumors tend to lack most others too, and one tile goes back from them all.
    fn finish_times_and_late_rumors(&self, rumors: &[Node], end: Moment) -> Result<(Finishes, FixedBitSet), Halt> {
        let (sample, others) = rumors.split_at(rumors.len().min(Block::BITS));
        let messages: Vec<_> = sample.iter().map(|&maker| (maker, Moment::START)).collect();
        let (times, tile) = self.follow(&messages, end)?;
        let mut listeners: Vec<(u32, Node)> = tile.rows().iter().map(|row| row.count()).zip(0..).collect();
        drop(tile);
        listeners.retain(|&(held, _)| (held as usize) < sample.len());
        listeners.sort_unstable();
        let listeners: Vec<Node> = listeners.into_iter().take(Block::BITS).map(|(_, listener)| listener).collect();

        let mut finishes = self.finish_times(others, end)?;
        finishes.extend(sample.iter().copied().zip(times));
        Ok((finishes, self.lacking_at(&listeners, end)?))
    }

    /// A burst is over before its first flush is.
    fn flushed_rumors(&self, _: Moment, _: Moment) -> Result<FixedBitSet, Halt> {
        Ok(FixedBitSet::new())
    }

    /// A tile costs as much as a few single rumors.
    fn batch_size(&self, probes: u32) -> usize {
        Block::BITS << (probes / 4).min(20)
    }
}
