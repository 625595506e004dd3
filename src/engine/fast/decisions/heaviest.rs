//! Finds the node with the most pending items by a few searches, where some node holds nearly all of them.
//!
//! Those items are the dearest to simulate, since they have gone far, and the flush is about to carry them off.
//! The method is branch and bound:
//!
//! ```text
//! look back from a few nodes, for one that holds most of the items: the common ones
//! simulate the others, and bound each node's load by taking it to hold all common items
//! repeat:
//!     look back from the node with the highest bound; if that is its load, it is the heaviest
//!     else follow a common item that it lacks, and look back from all nodes that lack it too:
//!         none of them holds more common items than they do together
//! ```

use fixedbitset::FixedBitSet;

use super::Holdings;
use crate::base::bits::Block;
use crate::engine::fast::clear_rounds::Timeline;
use crate::engine::fast::journeys::{EarliestArrivals, Engine, latest_departures, remotest, sources};
use crate::engine::fast::units::{ByNode, Moment, members};
use crate::engine::{Halt, Network, Rank};
use crate::model::graph::Node;

/// Fewer items are quicker to simulate.
const LEAST_ITEMS: usize = 2 * Block::BITS;
/// So many nodes are asked whether they hold most of the items.
const MOST_WITNESSES: usize = 3;
/// The items that are not common may be one part in so many of all.
const UNCOMMON_PART: usize = 3;
/// Each step takes three searches, which is a part of what a tile costs. There may be one for every two tiles.
const ITEMS_PER_STEP: usize = 2 * Block::BITS;

/// The node with the highest of the `loads`, and that load. Of equals it is the one with the highest label.
pub(super) fn heaviest(network: &Network, loads: &ByNode<u32>) -> (Node, u32) {
    let key = |(node, load): (Node, u32)| u64::from(load) << u32::BITS | u64::from(network.rank(node).0);
    let highest = loads.entries().map(key).max().unwrap_or(0);
    (network.node_of(Rank(highest as u32)), (highest >> u32::BITS) as u32)
}

/// The [`heaviest`] node at the timeline's end and its `pending` items, if searches find it sooner than tiles would.
pub(super) fn heaviest_by_searches(
    engine: &Engine,
    timeline: &Timeline,
    pending: &Holdings,
) -> Result<Option<(Node, FixedBitSet)>, Halt> {
    let items = pending.followed().difference_count(pending.everywhere());
    if pending.now() == timeline.end() || items < LEAST_ITEMS {
        return Ok(None);
    }
    Searches { engine, timeline, pending, end: timeline.end() }.heaviest(1 + items / ITEMS_PER_STEP)
}

/// Searches about the `pending` items, from when they were made until the `end`.
pub(super) struct Searches<'a> {
    pub engine: &'a Engine<'a>,
    pub timeline: &'a Timeline,
    pub pending: &'a Holdings<'a>,
    pub end: Moment,
}

/// A node that holds most of the items.
struct Witness {
    node: Node,
    held: FixedBitSet,
    /// How long each node's item needs to get there.
    leads: ByNode<u64>,
}

impl Searches<'_> {
    /// The items that any of `nodes` holds.
    fn held_by(&self, nodes: &[Node]) -> Result<FixedBitSet, Halt> {
        let targets: Vec<_> = nodes.iter().map(|&node| (node, self.end)).collect();
        Ok(&sources(self.engine, self.timeline, self.pending.born(), &targets)? & self.pending.followed())
    }

    /// When each node gets `item`.
    fn arrivals(&self, item: Node) -> Result<ByNode<Moment>, Halt> {
        let spread = EarliestArrivals::new(self.engine, item, self.pending.born());
        Ok(spread.until(self.timeline, self.end)?.into_arrivals())
    }

    /// A node that holds most of the items. After a miss it asks the last node to get a missing one.
    fn witness(&self) -> Result<Option<Witness>, Halt> {
        let network = self.engine.network;
        let followed = self.pending.followed();
        let mut node = network.node_of(Rank(network.graph.nodes().end - 1));
        for tries_left in (0..MOST_WITNESSES).rev() {
            let leads = latest_departures(self.engine, self.timeline, self.pending.born(), &[(node, self.end)])?;
            let held = &leads.nodes_with(|lead| lead != u64::MAX) & followed;
            let missing = followed ^ &held;
            if missing.count_ones(..) <= followed.count_ones(..) / UNCOMMON_PART {
                return Ok(Some(Witness { node, held, leads }));
            } else if tries_left > 0 {
                let arrivals = self.arrivals(remotest(&network.graph, &missing).expect("some item is missing"))?;
                let holders = arrivals.entries().filter(|&(_, arrival)| arrival <= self.end);
                node = holders.max_by_key(|&(_, arrival)| arrival).map_or(node, |(last, _)| last);
            }
        }
        Ok(None)
    }

    /// The heaviest node and its items, unless it takes more than so many `steps` to find.
    pub fn heaviest(&self, steps: usize) -> Result<Option<(Node, FixedBitSet)>, Halt> {
        let Some(Witness { node: witness, held: common, leads }) = self.witness()? else {
            return Ok(None);
        };
        let Ok(mut others) = self.pending.try_clone() else { return Ok(None) };
        others.forget(&common);
        others.advance(self.timeline, self.end)?;
        let other_loads = others.loads(others.followed());
        drop(others);
        let mut bounds: ByNode<u32> = other_loads.iter().map(|load| load + common.count_ones(..) as u32).collect();

        for step in 0..steps {
            let (node, bound) = heaviest(self.engine.network, &bounds);
            let held = if node == witness { common.clone() } else { self.held_by(&[node])? };
            let load = held.count_ones(..) as u32;
            if load == bound {
                return Ok(Some((node, held)));
            }
            bounds[node] = load;
            // Few nodes may hold an item because it was made close to the witness, or because it had far to go.
            let missing = &common ^ &(&common & &held);
            let item = match step % 2 {
                0 => members(&missing).min_by_key(|&item| leads[item]),
                _ => members(&missing).max_by_key(|&item| leads[item]),
            };
            let arrivals = self.arrivals(item.expect("a node below its bound lacks a common item"))?;
            let lacking: Vec<Node> = members(&arrivals.nodes_with(|arrival| arrival > self.end)).collect();
            let shared = self.held_by(&lacking)?.intersection_count(&common) as u32;
            lacking.into_iter().for_each(|other| bounds[other] = bounds[other].min(other_loads[other] + shared));
        }
        Ok(None)
    }
}
