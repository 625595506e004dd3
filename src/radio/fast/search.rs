//! Earliest and latest journeys: Dijkstra's algorithm on the timeline, in either direction.

use fixedbitset::FixedBitSet;

use super::oracle::Oracle;
use super::scratch::{Lease, Scratch};
use super::timeline::{Flush, Timeline};
use super::{Engine, NEVER};
use crate::graph::Node;
use crate::radio::Halt;

/// Keys grow as the search goes on. Forward, a node's key is the first moment at which it has
/// the message. Backward, it is how long before `origin` the node must have it at the latest.
struct Search<'a, const FORWARD: bool> {
    engine: &'a Engine<'a>,
    scratch: Lease<'a>,
    origin: u64,
    keys: Vec<u64>,
    /// Forward only: who told each node first.
    tellers: Vec<Node>,
}

/// An event's last word: the node has just been reached, or some of its arcs were out of sight.
const REACHED: u32 = 0;
const LOOK_AGAIN: u32 = 1;

impl<'a, const FORWARD: bool> Search<'a, FORWARD> {
    fn new(engine: &'a Engine<'a>, origin: u64) -> Self {
        let n = engine.network.graph.n();
        Self {
            engine,
            scratch: engine.lease(),
            origin,
            keys: vec![NEVER; n],
            tellers: vec![0; if FORWARD { n } else { 0 }],
        }
    }

    fn reach(&mut self, node: Node, key: u64) {
        if key < self.keys[node as usize] {
            self.keys[node as usize] = key;
            self.scratch.calendar.push((key, node, REACHED));
        }
    }

    /// Follows the arcs of every node with a key below `limit`.
    fn run(&mut self, timeline: &Timeline, limit: u64) -> Result<(), Halt> {
        let (engine, graph, keys) = (self.engine, &self.engine.network.graph, &mut self.keys[..]);
        let Scratch { calendar, batch, windows, .. } = &mut *self.scratch;
        let Some(mut oracle) = Oracle::<FORWARD>::new(engine, timeline, windows) else { return Ok(()) };
        let mut pace = engine.limits.pace();
        engine.kernel.run(
            #[inline(always)]
            |_| {
                while let Some(key) = calendar.pop(limit, batch) {
                    pace.step(batch.len())?;
                    batch.retain(|&(_, node, kind)| kind == LOOK_AGAIN || keys[node as usize] == key);
                    if batch.is_empty() {
                        continue;
                    }
                    oracle.seek(if FORWARD { key } else { self.origin - key - 1 });
                    for &(_, node, _) in batch.iter() {
                        let mut look_again = false;
                        let (places, others) = match FORWARD {
                            true => (graph.exits(node), graph.receivers(node)),
                            false => (graph.ids_in(node), graph.senders(node)),
                        };
                        for (place, &other) in places.zip(others) {
                            let known = keys[other as usize];
                            if known <= key + 1 {
                                continue;
                            }
                            let useful = known - key - 1;
                            let limit = useful.min(oracle.sight);
                            let wait = match FORWARD {
                                true => oracle.wait(node, other, graph.id(place), limit),
                                false => oracle.wait(other, node, place, limit),
                            };
                            if wait < limit {
                                keys[other as usize] = key + wait + 1;
                                calendar.push((key + wait + 1, other, REACHED));
                                if FORWARD {
                                    self.tellers[other as usize] = node;
                                }
                            } else {
                                look_again |= limit < useful;
                            }
                        }
                        if look_again {
                            calendar.push((key + oracle.sight, node, LOOK_AGAIN));
                        }
                    }
                }
                Ok(())
            },
        )
    }
}

/// One message spreading from one node. It can go on when the timeline has grown.
pub(crate) struct Spread<'a> {
    search: Search<'a, true>,
    source: Node,
    /// Arrivals up to this moment are final.
    horizon: u64,
    /// The flushes before this one have been looked at.
    next_flush: usize,
    /// When a flush has brought the message to everyone.
    flushed_by: u64,
    /// The nodes before this one have the message.
    first_missing: usize,
}

impl<'a> Spread<'a> {
    /// A message that `source` has from `moment` on.
    pub fn new(engine: &'a Engine<'a>, source: Node, moment: u64) -> Self {
        let mut search = Search::new(engine, 0);
        search.reach(source, moment);
        Self { search, source, horizon: moment, next_flush: 0, flushed_by: NEVER, first_missing: 0 }
    }

    /// The same message, followed until `moment`.
    pub fn until(mut self, timeline: &Timeline, moment: u64) -> Result<Self, Halt> {
        while let Some(flush) =
            timeline.flushes.get(self.next_flush).filter(|flush| flush.start < moment.min(self.flushed_by))
        {
            self.next_flush += 1;
            self.search.run(timeline, flush.start)?;
            if self.search.keys[flush.node as usize] <= flush.start {
                self.hear(flush);
            }
        }
        self.search.run(timeline, moment.min(self.flushed_by))?;
        self.horizon = self.horizon.max(moment);
        self.first_missing +=
            self.search.keys[self.first_missing..].iter().take_while(|&&key| key <= self.horizon).count();
        Ok(self)
    }

    fn hear(&mut self, flush: &Flush) {
        self.flushed_by = flush.last_arrival();
        for node in self.search.engine.network.graph.nodes() {
            let arrival = flush.arrival(node);
            if arrival < self.search.keys[node as usize] {
                self.search.tellers[node as usize] = flush.node;
                if arrival < self.flushed_by {
                    self.search.reach(node, arrival);
                }
                self.search.keys[node as usize] = arrival;
            }
        }
    }

    pub fn is_everywhere(&self) -> bool {
        self.first_missing == self.search.keys.len()
    }

    /// The moment from which `node` has the message, or [`NEVER`] if it has not come so far.
    pub fn arrival(&self, node: Node) -> u64 {
        Some(self.search.keys[node as usize]).filter(|&key| key <= self.horizon).unwrap_or(NEVER)
    }

    /// The nodes that the message has not reached so far.
    pub fn missed(&self) -> impl Iterator<Item = Node> {
        self.search.engine.network.graph.nodes().filter(|&node| self.arrival(node) == NEVER)
    }

    /// A node that is reached last, and when.
    pub fn last(&self) -> (Node, u64) {
        let node = self.search.engine.network.graph.nodes().max_by_key(|&node| self.search.keys[node as usize]);
        node.map_or((self.source, NEVER), |node| (node, self.arrival(node)))
    }

    /// The nodes through which the message first came to `target`, each with its moment of arrival.
    pub fn journey(&self, target: Node) -> Vec<(Node, u64)> {
        let back = std::iter::successors(Some(target), |&node| {
            (node != self.source).then(|| self.search.tellers[node as usize])
        });
        let mut journey: Vec<_> = back.map(|node| (node, self.arrival(node))).collect();
        journey.reverse();
        journey
    }
}

/// The nodes whose knowledge at moment `since` reaches one of the `targets` by that target's moment.
pub(crate) fn sources(
    engine: &Engine,
    timeline: &Timeline,
    since: u64,
    targets: &[(Node, u64)],
) -> Result<FixedBitSet, Halt> {
    let graph = &engine.network.graph;
    let origin = targets.iter().map(|&(_, moment)| moment).fold(since, u64::max);
    let mut search = Search::<false>::new(engine, origin);
    targets.iter().for_each(|&(node, moment)| search.reach(node, origin - moment));

    for flush in timeline.flushes.iter().rev().filter(|flush| (since..origin).contains(&flush.start)) {
        let key = origin - flush.start;
        search.run(timeline, key)?;
        let is_in_time =
            |node: Node| origin.checked_sub(search.keys[node as usize]).is_some_and(|by| flush.arrival(node) <= by);
        if flush.last_arrival() <= origin || graph.nodes().any(is_in_time) {
            search.reach(flush.node, key);
        }
    }
    search.run(timeline, origin - since)?;
    let words = search.keys.chunks(usize::BITS as usize).map(|keys| {
        keys.iter().enumerate().fold(0, |word, (bit, &key)| word | usize::from(key <= origin - since) << bit)
    });
    Ok(FixedBitSet::with_capacity_and_blocks(graph.n(), words))
}
