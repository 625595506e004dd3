//! Earliest arrivals and latest departures: Dijkstra's algorithm on the temporal graph, in either direction.
//!
//! An arc's length is the wait for its next clear round. The oracle looks only so far ahead, so a node whose arcs are
//! not clear by then is queued again, to check them later.

use fixedbitset::FixedBitSet;

use super::engine::{BorrowedScratch, Engine, Scratch};
use super::event_queue::{Event, EventKind, EventQueue};
use crate::engine::fast::clear_rounds::{Flush, Oracle, Timeline};
use crate::engine::fast::units::{ByNode, Link, Moment, members, set_of};
use crate::engine::{Halt, TimeCheck, Work};
use crate::model::graph::{Graph, Node};

/// With a mask, the arcs of so many nodes are followed together.
const NODES_AT_ONCE: usize = 256;

/// One search. Its own time only goes forward: a backward search sees the timeline in a mirror, in which moment 0 is
/// the timeline's `mirror` and all arcs are reversed.
struct Dijkstra<'a, const FORWARD: bool> {
    engine: &'a Engine<'a>,
    scratch: BorrowedScratch<'a>,
    mirror: Moment,
    tree: SearchTree<FORWARD>,
}

/// What a search has found so far.
struct SearchTree<const FORWARD: bool> {
    /// The earliest found so far.
    arrivals: ByNode<Moment>,
    /// The node from which each was reached. Empty unless it is wanted.
    predecessors: ByNode<Node>,
}

/// The arcs that a search follows from `node`, each with the node at its other end.
#[inline(always)]
fn links<const FORWARD: bool>(graph: &Graph, node: Node) -> impl Iterator<Item = (Node, Link)> {
    let (places, others) =
        if FORWARD { (graph.exits(node), graph.receivers(node)) } else { (graph.ids_in(node), graph.senders(node)) };
    places.zip(others).map(move |(place, &other)| match FORWARD {
        true => (other, Link { sender: node, receiver: other, id: graph.id(place) }),
        false => (other, Link { sender: other, receiver: node, id: place }),
    })
}

impl<const FORWARD: bool> SearchTree<FORWARD> {
    /// Whether `event` has not been overtaken by an earlier arrival.
    #[inline(always)]
    fn is_current(&self, event: &Event) -> bool {
        (event.kind == EventKind::Check) | (self.arrivals[event.node] == event.at)
    }

    #[inline(always)]
    fn relax(&mut self, queue: &mut EventQueue, predecessor: Node, node: Node, at: Moment) {
        self.arrivals[node] = at;
        queue.push(Event { at, node, kind: EventKind::Reception });
        if let Some(known) = self.predecessors.get_mut(node as usize) {
            *known = predecessor;
        }
    }

    /// Follows the arcs of `node`, from the moment `now` at which the oracle stands.
    #[inline(always)]
    fn follow(
        &mut self,
        graph: &Graph,
        oracle: &mut Oracle<FORWARD>,
        queue: &mut EventQueue,
        node: Node,
        now: Moment,
        time_check: &mut TimeCheck,
    ) -> Result<(), Halt> {
        let mut again = Moment::NEVER;
        for (other, link) in links::<FORWARD>(graph, node) {
            let useful = self.arrivals[other].0.saturating_sub(now.0 + 1);
            if useful == 0 {
                continue;
            }
            time_check.step(1)?;
            let wait = oracle.wait_without_mask(link, useful);
            if wait.is_clear {
                self.relax(queue, node, other, now + wait.rounds + 1);
            } else if wait.rounds < useful {
                again = again.min(now + wait.rounds);
            }
        }
        if again != Moment::NEVER {
            queue.push(Event { at: again, node, kind: EventKind::Check });
        }
        // Not before now: with a mask, a hub's other arcs would have to be checked again after 64 rounds, and again.
        oracle.consider_mask();
        Ok(())
    }

    /// [`Self::follow`] for a whole `batch`, on a clear mask. It goes in steps that do not branch on what
    /// they read, so that the cache misses of many arcs overlap. Returns the number of arcs.
    #[inline(always)]
    fn follow_with_mask(
        &mut self,
        graph: &Graph,
        oracle: &Oracle<FORWARD>,
        queue: &mut EventQueue,
        batch: &[Event],
        now: Moment,
        hops: &mut Vec<Crossing>,
    ) -> usize {
        let view = oracle.view().expect("the caller has seen a mask");
        let degree = |event: &Event| if FORWARD { graph.exits(event.node) } else { graph.ids_in(event.node) }.len();
        let arcs = batch.iter().map(degree).sum();
        hops.resize(hops.len().max(arcs), Crossing::default());
        let hops = &mut hops[..];
        let arrivals = &*self.arrivals;
        let mut count = 0;
        for &Event { node, .. } in batch {
            for (to, link) in links::<FORWARD>(graph, node) {
                hops[count] = Crossing { from: node, to, arc: link.id as u32, wait: 0 };
                count += usize::from(arrivals[to as usize].0 > now.0 + 1);
            }
        }
        let hops = retain(&mut hops[..count], |hop| {
            hop.wait = view.wait(hop.arc as usize).min(view.visible_rounds) as u32;
            arrivals[hop.to as usize].0 > now.0 + u64::from(hop.wait) + 1
        });
        let mut check: Option<Event> = None;
        for &Crossing { from, to, wait, .. } in &*hops {
            let at = Moment(now.0 + u64::from(wait) + 1);
            if at >= self.arrivals[to] {
                continue;
            } else if u64::from(wait) < view.visible_rounds {
                self.relax(queue, from, to, at);
                continue;
            }
            let again = now + oracle.muted_for(if FORWARD { from } else { to }).unwrap_or(view.visible_rounds);
            match &mut check {
                Some(check) if check.node == from => check.at = check.at.min(again),
                _ => check
                    .replace(Event { at: again, node: from, kind: EventKind::Check })
                    .into_iter()
                    .for_each(|check| queue.push(check)),
            }
        }
        check.into_iter().for_each(|check| queue.push(check));
        arcs
    }
}

/// An arc as a search follows it, and the rounds until it is clear.
#[derive(Clone, Copy, Default)]
struct Crossing {
    from: Node,
    to: Node,
    arc: u32,
    wait: u32,
}

/// Moves the `items` that it is to `keep` to the front, without a branch, and returns them.
#[inline(always)]
fn retain<T: Copy>(items: &mut [T], mut keep: impl FnMut(&mut T) -> bool) -> &mut [T] {
    let mut kept = 0;
    for place in 0..items.len() {
        let mut item = items[place];
        let is_kept = keep(&mut item);
        items[kept] = item;
        kept += usize::from(is_kept);
    }
    &mut items[..kept]
}

impl<'a, const FORWARD: bool> Dijkstra<'a, FORWARD> {
    fn new(engine: &'a Engine<'a>, mirror: Moment, keeps_predecessors: bool) -> Self {
        let graph = &engine.network.graph;
        engine.limits.stopwatch.count(Work::Search);
        let predecessors = if keeps_predecessors { ByNode::filled(graph, 0) } else { ByNode::default() };
        let tree = SearchTree { arrivals: ByNode::filled(graph, Moment::NEVER), predecessors };
        Self { engine, scratch: engine.borrow_scratch(), mirror, tree }
    }

    fn reach(&mut self, predecessor: Node, node: Node, at: Moment) {
        if at < self.tree.arrivals[node] {
            self.tree.relax(&mut self.scratch.queue, predecessor, node, at);
        }
    }

    /// Follows the arcs of every node that is reached before `limit`.
    fn run(&mut self, timeline: &Timeline, limit: Moment) -> Result<(), Halt> {
        let engine = self.engine;
        let graph = &*self.engine.network.graph;
        let tree = &mut self.tree;
        let Scratch { queue, batch, windows, .. } = &mut *self.scratch;
        let Some(mut oracle) = Oracle::<FORWARD>::new(**engine, timeline, &engine.masks, windows) else {
            return Ok(());
        };
        let mut time_check = engine.limits.time_check();
        let mut hops = Vec::new();
        engine.kernel.run(
            #[inline(always)]
            |_| {
                while let Some(now) = queue.pop(limit, batch) {
                    time_check.step(batch.len())?;
                    let batch = retain(batch, |event| tree.is_current(event));
                    if !batch.is_empty() {
                        oracle.seek(if FORWARD { now } else { self.mirror - now.0 });
                    }
                    for place in 0..batch.len() {
                        if oracle.view().is_some() {
                            for batch in batch[place..].chunks(NODES_AT_ONCE) {
                                let arcs = tree.follow_with_mask(graph, &oracle, queue, batch, now, &mut hops);
                                time_check.step(arcs)?;
                            }
                            break;
                        }
                        tree.follow(graph, &mut oracle, queue, batch[place].node, now, &mut time_check)?;
                    }
                }
                Ok(())
            },
        )
    }
}

/// When one message first reaches each node. The search can go on when the timeline has grown.
pub(crate) struct EarliestArrivals<'a> {
    search: Dijkstra<'a, true>,
    source: Node,
    /// Arrivals up to this moment are final.
    horizon: Moment,
    /// The flushes before this one have been looked at.
    next_flush: usize,
    /// When a flush has brought the message to everyone.
    flushed_by: Moment,
    /// The nodes before this one have the message.
    first_missing: usize,
}

impl<'a> EarliestArrivals<'a> {
    /// A message that `source` has from `moment` on.
    pub fn new(engine: &'a Engine<'a>, source: Node, moment: Moment) -> Self {
        let mut search = Dijkstra::new(engine, Moment::START, true);
        search.reach(source, source, moment);
        Self { search, source, horizon: moment, next_flush: 0, flushed_by: Moment::NEVER, first_missing: 0 }
    }

    /// The same message, followed until `moment`.
    pub fn until(mut self, timeline: &Timeline, moment: Moment) -> Result<Self, Halt> {
        while let Some(flush) =
            timeline.flushes.get(self.next_flush).filter(|flush| flush.start < moment.min(self.flushed_by))
        {
            self.next_flush += 1;
            self.search.run(timeline, flush.start)?;
            if self.search.tree.arrivals[flush.node] <= flush.start {
                self.hear(flush);
            }
        }
        self.search.run(timeline, moment.min(self.flushed_by))?;
        self.horizon = self.horizon.max(moment);
        let rest = self.search.tree.arrivals.iter().skip(self.first_missing);
        self.first_missing += rest.take_while(|&&arrival| arrival <= self.horizon).count();
        Ok(self)
    }

    fn hear(&mut self, flush: &Flush) {
        self.flushed_by = flush.last_arrival();
        for node in self.search.engine.network.graph.nodes() {
            let arrival = flush.arrival(node);
            if arrival < self.flushed_by {
                self.search.reach(flush.node, node, arrival);
            } else if arrival < self.search.tree.arrivals[node] {
                // Everyone has it by then, so there is nobody left to tell.
                self.search.tree.arrivals[node] = arrival;
                self.search.tree.predecessors[node] = flush.node;
            }
        }
    }

    pub fn is_everywhere(&self) -> bool {
        self.first_missing == self.search.tree.arrivals.len()
    }

    /// The moment from which `node` has the message, or never if it has not come so far.
    pub fn arrival(&self, node: Node) -> Moment {
        Some(self.search.tree.arrivals[node]).filter(|&arrival| arrival <= self.horizon).unwrap_or(Moment::NEVER)
    }

    /// [`Self::arrival`] for every node.
    pub fn into_arrivals(self) -> ByNode<Moment> {
        let mut arrivals = self.search.tree.arrivals;
        arrivals.iter_mut().filter(|arrival| **arrival > self.horizon).for_each(|arrival| *arrival = Moment::NEVER);
        arrivals
    }

    /// The nodes that the message has reached so far.
    pub fn reached(&self) -> FixedBitSet {
        self.search.tree.arrivals.nodes_with(|arrival| arrival <= self.horizon)
    }

    /// A node that is reached last, and when.
    pub fn last(&self) -> (Node, Moment) {
        let last = self.search.tree.arrivals.entries().max_by_key(|&(_, arrival)| arrival);
        last.map_or((self.source, Moment::NEVER), |(node, _)| (node, self.arrival(node)))
    }

    /// The nodes through which the message first came to `target`, each with its moment of arrival.
    pub fn journey(&self, target: Node) -> Vec<(Node, Moment)> {
        let predecessor = |&node: &Node| (node != self.source).then(|| self.search.tree.predecessors[node]);
        let mut journey: Vec<_> =
            std::iter::successors(Some(target), predecessor).map(|node| (node, self.arrival(node))).collect();
        journey.reverse();
        journey
    }
}

/// For each node, how many rounds before the last of the `targets`' moments it must have a message,
/// for that to reach some target by its own moment. `u64::MAX` where moment `since` is too late.
pub(in crate::engine::fast) fn latest_departures(
    engine: &Engine,
    timeline: &Timeline,
    since: Moment,
    targets: &[(Node, Moment)],
) -> Result<ByNode<u64>, Halt> {
    Ok(search_backward(engine, timeline, since, targets, false)?.arrivals.into_iter().map(|lead| lead.0).collect())
}

/// A backward search, whose arrivals are the leads of [`latest_departures`].
fn search_backward(
    engine: &Engine,
    timeline: &Timeline,
    since: Moment,
    targets: &[(Node, Moment)],
    keeps_predecessors: bool,
) -> Result<SearchTree<false>, Halt> {
    let mirror = targets.iter().map(|&(_, moment)| moment).fold(since, Moment::max);
    let mirrored = |moment: Moment| Moment(mirror - moment);
    let mut search = Dijkstra::<false>::new(engine, mirror, keeps_predecessors);
    targets.iter().for_each(|&(node, moment)| search.reach(node, node, mirrored(moment)));

    for flush in timeline.flushes.iter().rev().filter(|flush| (since..mirror).contains(&flush.start)) {
        search.run(timeline, mirrored(flush.start))?;
        let is_in_time = |(node, lead): (Node, Moment)| flush.arrival(node) + lead.0 <= mirror;
        if flush.last_arrival() <= mirror || search.tree.arrivals.entries().any(is_in_time) {
            search.reach(flush.node, flush.node, mirrored(flush.start));
        }
    }
    search.run(timeline, mirrored(since))?;
    search.tree.arrivals.iter_mut().filter(|lead| **lead > mirrored(since)).for_each(|lead| *lead = Moment::NEVER);
    Ok(search.tree)
}

/// Where the journeys of `rumors` to the `targets` end. For each rumor that reaches a target in time, the set has one
/// such target, or the node whose flush takes the rumor there.
pub(in crate::engine::fast) fn targets_reached(
    engine: &Engine,
    timeline: &Timeline,
    rumors: &FixedBitSet,
    targets: &[(Node, Moment)],
) -> Result<FixedBitSet, Halt> {
    let tree = search_backward(engine, timeline, Moment::START, targets, true)?;
    let mut on_the_way = FixedBitSet::with_capacity(rumors.len());
    for mut node in members(rumors).filter(|&rumor| tree.arrivals[rumor] != Moment::NEVER) {
        while !on_the_way.put(node as usize) {
            node = tree.predecessors[node];
        }
    }
    Ok(set_of(&engine.network.graph, members(&on_the_way).filter(|&node| tree.predecessors[node] == node)))
}

/// The nodes whose knowledge at moment `since` reaches one of the `targets` by that target's moment.
pub(crate) fn sources(
    engine: &Engine,
    timeline: &Timeline,
    since: Moment,
    targets: &[(Node, Moment)],
) -> Result<FixedBitSet, Halt> {
    Ok(latest_departures(engine, timeline, since, targets)?.nodes_with(|lead| lead != u64::MAX))
}
