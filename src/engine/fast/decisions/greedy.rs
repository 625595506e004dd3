//! Decides all the flushes that are left in a Disperse at once, when each node holds only a few pending items.
//!
//! No item moves during Disperse, so flushing the heaviest node again and again is the greedy set cover. Loads only fall,
//! so a node is counted again only when it comes to the top of a heap: Minoux's lazy greedy algorithm.

use std::collections::BinaryHeap;

use super::Holdings;
use crate::engine::fast::journeys::Engine;
use crate::engine::fast::units::ByNode;
use crate::engine::{Halt, Rank};
use crate::model::graph::Node;

/// Each node's items are listed only if there are at most so many on average. Heavier nodes take few flushes.
const MOST_MEAN_LOAD: usize = 16;
/// A node's place in the lists, in the heap and among the flushers.
const BYTES_PER_NODE: usize = 20;

/// The nodes that flush from now on, in order, for as long as one holds `at_least` so many items. `pending`, in which
/// the nodes have these `loads`, forgets all that they flush. `None` if the loads are too heavy to be listed.
pub(super) fn remaining_flushers(
    engine: &Engine,
    pending: &mut Holdings,
    loads: &ByNode<u32>,
    at_least: u64,
) -> Result<Option<Vec<Node>>, Halt> {
    let network = engine.network;
    let is_heavy = |load: u32| u64::from(load) >= at_least.max(1);
    let copies: usize = loads.iter().map(|&load| load as usize).sum();
    let bytes = size_of::<Node>() * copies + BYTES_PER_NODE * loads.len();
    let is_listed = copies <= MOST_MEAN_LOAD * loads.len() && pending.everywhere().is_clear();
    if !is_listed || engine.limits.take(bytes).is_err() {
        return Ok(None);
    }

    // Each node's list is filled from its end, which leaves `starts` at its start.
    let ends = loads.iter().scan(0, |end, &load| {
        *end += load as usize;
        Some(*end)
    });
    let mut starts: ByNode<usize> = ends.collect();
    let mut items = vec![0; copies];
    pending.for_each_copy(pending.followed(), |holder, item| {
        starts[holder] -= 1;
        items[starts[holder]] = item;
    });

    let heavy_nodes = loads.entries().filter(|&(_, load)| is_heavy(load));
    let mut heap: BinaryHeap<(u32, u32)> = heavy_nodes.map(|(node, load)| (load, network.rank(node).0)).collect();
    let mut left = pending.followed().clone();
    let mut flushers = Vec::new();
    let mut time_check = engine.limits.time_check();
    while let Some((earlier_load, rank)) = heap.pop() {
        let node = network.node_of(Rank(rank));
        let held = &items[starts[node]..][..loads[node] as usize];
        time_check.step(held.len())?;
        let load = held.iter().filter(|&&item| left[item as usize]).count() as u32;
        if load == earlier_load {
            flushers.push(node);
            held.iter().for_each(|&item| left.remove(item as usize));
        } else if is_heavy(load) {
            heap.push((load, rank));
        }
    }
    engine.limits.give_back(bytes);
    pending.forget(&(pending.followed() ^ &left));
    Ok(Some(flushers))
}
