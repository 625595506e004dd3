//! Leaves out the arcs from a hub to its leaves until the last moment, where only the end of a propagation counts.
//!
//! An arc is a *dead end* if its receiver has nobody to tell but its sender. What crosses it can go no further, and its
//! last clear round brings all that the earlier ones did. Otherwise each item that a hub learns is followed to every leaf.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::useful_arcs::UsefulArcs;
use crate::engine::Halt;
use crate::engine::fast::clear_rounds::{Oracle, Timeline};
use crate::engine::fast::journeys::Engine;
use crate::engine::fast::units::{ByNode, Link, Moment, members, set_of};
use crate::model::graph::Node;

/// A node with fewer dead ends keeps them.
const LEAST_DEAD_ENDS: usize = 32;
/// Finding the other arcs costs about as much as a tile.
const LEAST_TILES: usize = 2;

impl UsefulArcs {
    /// For so many `tiles` whose rows are wanted only at the end of `span`, if some hub has dead ends to leave out.
    pub fn without_dead_ends(
        engine: &Engine,
        timeline: &Timeline,
        tiles: usize,
        span: Range<Moment>,
    ) -> Result<Option<Self>, Halt> {
        if tiles < LEAST_TILES {
            return Ok(None);
        }
        let graph = &engine.network.graph;
        let flushers = set_of(graph, timeline.flushes_in(span.clone()).map(|flush| flush.node));
        let is_dead_end = |sender: Node, receiver: Node| {
            graph.receivers(receiver).iter().all(|&other| other == sender) && !flushers[receiver as usize]
        };
        let mut dead_ends = ByNode::filled(graph, 0);
        for leaf in graph.nodes().filter(|&node| graph.receivers(node).len() <= 1) {
            graph.senders(leaf).iter().for_each(|&sender| dead_ends[sender] += usize::from(is_dead_end(sender, leaf)));
        }
        let hubs = dead_ends.nodes_with(|count| count >= LEAST_DEAD_ENDS);
        if hubs.is_clear() {
            return Ok(None);
        }

        let mut scratch = engine.borrow_scratch();
        let Some(mut oracle) = Oracle::<false>::new(**engine, timeline, &engine.masks, &mut scratch.windows) else {
            return Ok(None);
        };
        let mut time_check = engine.limits.time_check();
        let mut exits = FixedBitSet::with_capacity(graph.m());
        exits.insert_range(..);
        // From this moment on, each arc that is left out is clear once more.
        let mut until = span.end;
        oracle.seek(span.end);
        for sender in members(&hubs) {
            let arcs = graph.exits(sender).zip(graph.receivers(sender).iter().copied());
            for (exit, receiver) in arcs.filter(|&(_, receiver)| is_dead_end(sender, receiver)) {
                time_check.step(1)?;
                // An arc that is not clear in the second half is kept, so as not to bring back all the others early.
                let link = Link { sender, receiver, id: graph.id(exit) };
                let wait = oracle.wait_without_mask(link, (span.end - span.start).div_ceil(2));
                if wait.is_clear {
                    exits.remove(exit);
                    until = until.min(span.end - wait.rounds - 1);
                }
            }
        }
        Ok((span.start < until && until < span.end).then(|| Self::of_exits(graph, &exits, span.start..until)))
    }
}
