//! Earliest and latest journeys: Dijkstra's algorithm on the timeline, in either direction.

use fixedbitset::FixedBitSet;

use super::calendar::{Calendar, Event, What};
use super::engine::{Engine, Lease, Scratch};
use crate::engine::fast::air::{Flush, Oracle, Timeline, View};
use crate::engine::fast::units::{ByNode, Link, Moment};
use crate::engine::{Halt, Pace, Work};
use crate::model::graph::{Graph, Node};

/// A search's own time only goes forward. One that goes back sees the timeline in a mirror: its
/// moment 0 is the timeline's `mirror`, and its arcs are reversed.
struct Wave<'a, const FORWARD: bool> {
    engine: &'a Engine<'a>,
    scratch: Lease<'a>,
    mirror: Moment,
    front: Front<FORWARD>,
}

struct Front<const FORWARD: bool> {
    /// The earliest found so far.
    arrivals: ByNode<Moment>,
    /// Forward only: who told each node first.
    tellers: ByNode<Node>,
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

impl<const FORWARD: bool> Front<FORWARD> {
    /// Whether `event` has not been overtaken by an earlier arrival.
    #[inline(always)]
    fn is_current(&self, event: &Event) -> bool {
        (event.what == What::Looks) | (self.arrivals[event.node] == event.at)
    }

    #[inline(always)]
    fn tell(&mut self, calendar: &mut Calendar, teller: Node, node: Node, at: Moment) {
        self.arrivals[node] = at;
        calendar.push(Event { at, node, what: What::Hears });
        if FORWARD {
            self.tellers[node] = teller;
        }
    }

    /// Follows the arcs of `node`, from the moment `now` at which the oracle stands.
    #[inline(always)]
    fn follow(
        &mut self,
        graph: &Graph,
        oracle: &mut Oracle<FORWARD>,
        calendar: &mut Calendar,
        (node, now): (Node, Moment),
        pace: &mut Pace,
    ) -> Result<(), Halt> {
        let mut again = Moment::NEVER;
        for (other, link) in links::<FORWARD>(graph, node) {
            let useful = self.arrivals[other].0.saturating_sub(now.0 + 1);
            if useful == 0 {
                continue;
            }
            pace.step(1)?;
            let wait = oracle.wait(link, useful);
            if wait.is_clear {
                self.tell(calendar, node, other, now + wait.rounds + 1);
            } else if wait.rounds < useful {
                again = again.min(now + wait.rounds);
            }
        }
        if again != Moment::NEVER {
            calendar.push(Event { at: again, node, what: What::Looks });
        }
        Ok(())
    }

    /// [`Self::follow`] for a whole `batch`, on a sheet. It goes in steps that do not branch on what
    /// they read, so that the cache misses of many arcs overlap. Returns the number of arcs.
    #[inline(always)]
    fn follow_on_sheet(
        &mut self,
        graph: &Graph,
        (oracle, view): (&Oracle<FORWARD>, View<FORWARD>),
        calendar: &mut Calendar,
        (batch, now): (&[Event], Moment),
        hops: &mut Vec<Crossing>,
    ) -> usize {
        let degree = |event: &Event| if FORWARD { graph.exits(event.node) } else { graph.ids_in(event.node) }.len();
        let arcs = batch.iter().map(degree).sum();
        hops.resize(hops.len().max(arcs), Crossing::default());
        let (hops, arrivals, mut count) = (&mut hops[..], &*self.arrivals, 0);
        for &Event { node, .. } in batch {
            for (to, link) in links::<FORWARD>(graph, node) {
                hops[count] = Crossing { from: node, to, arc: link.id as u32, wait: 0 };
                count += usize::from(arrivals[to as usize].0 > now.0 + 1);
            }
        }
        let hops = retain(&mut hops[..count], |hop| {
            hop.wait = view.wait(hop.arc as usize).min(view.sight) as u32;
            arrivals[hop.to as usize].0 > now.0 + u64::from(hop.wait) + 1
        });
        let mut look: Option<Event> = None;
        for &Crossing { from, to, wait, .. } in &*hops {
            let at = Moment(now.0 + u64::from(wait) + 1);
            if at >= self.arrivals[to] {
                continue;
            } else if u64::from(wait) < view.sight {
                self.tell(calendar, from, to, at);
                continue;
            }
            let again = now + oracle.muted_for(if FORWARD { from } else { to }).unwrap_or(view.sight);
            match &mut look {
                Some(look) if look.node == from => look.at = look.at.min(again),
                _ => look
                    .replace(Event { at: again, node: from, what: What::Looks })
                    .into_iter()
                    .for_each(|look| calendar.push(look)),
            }
        }
        look.into_iter().for_each(|look| calendar.push(look));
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

impl<'a, const FORWARD: bool> Wave<'a, FORWARD> {
    fn new(engine: &'a Engine<'a>, mirror: Moment) -> Self {
        let graph = &engine.network.graph;
        engine.limits.stopwatch.count(Work::Search);
        let tellers = if FORWARD { ByNode::filled(graph, 0) } else { ByNode::default() };
        let front = Front { arrivals: ByNode::filled(graph, Moment::NEVER), tellers };
        Self { engine, scratch: engine.lease(), mirror, front }
    }

    fn reach(&mut self, teller: Node, node: Node, at: Moment) {
        if at < self.front.arrivals[node] {
            self.front.tell(&mut self.scratch.calendar, teller, node, at);
        }
    }

    /// Follows the arcs of every node that is reached before `limit`.
    fn run(&mut self, timeline: &Timeline, limit: Moment) -> Result<(), Halt> {
        let (engine, graph, front) = (self.engine, &*self.engine.network.graph, &mut self.front);
        let Scratch { calendar, batch, windows, .. } = &mut *self.scratch;
        let Some(mut oracle) = Oracle::<FORWARD>::new(**engine, timeline, &engine.sheets, windows) else {
            return Ok(());
        };
        let (mut pace, mut hops) = (engine.limits.pace(), Vec::new());
        engine.kernel.run(
            #[inline(always)]
            |_| {
                while let Some(now) = calendar.pop(limit, batch) {
                    pace.step(batch.len())?;
                    let batch = retain(batch, |event| front.is_current(event));
                    if !batch.is_empty() {
                        oracle.seek(if FORWARD { now } else { self.mirror - now.0 });
                    }
                    for place in 0..batch.len() {
                        if let Some(view) = oracle.view() {
                            for batch in batch[place..].chunks(256) {
                                let arcs =
                                    front.follow_on_sheet(graph, (&oracle, view), calendar, (batch, now), &mut hops);
                                pace.step(arcs)?;
                            }
                            break;
                        }
                        front.follow(graph, &mut oracle, calendar, (batch[place].node, now), &mut pace)?;
                    }
                }
                Ok(())
            },
        )
    }
}

/// One message spreading from one node. It can go on when the timeline has grown.
pub(crate) struct Spreading<'a> {
    search: Wave<'a, true>,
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

impl<'a> Spreading<'a> {
    /// A message that `source` has from `moment` on.
    pub fn new(engine: &'a Engine<'a>, source: Node, moment: Moment) -> Self {
        let mut search = Wave::new(engine, Moment::START);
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
            if self.search.front.arrivals[flush.node] <= flush.start {
                self.hear(flush);
            }
        }
        self.search.run(timeline, moment.min(self.flushed_by))?;
        self.horizon = self.horizon.max(moment);
        let rest = self.search.front.arrivals.iter().skip(self.first_missing);
        self.first_missing += rest.take_while(|&&arrival| arrival <= self.horizon).count();
        Ok(self)
    }

    fn hear(&mut self, flush: &Flush) {
        self.flushed_by = flush.last_arrival();
        for node in self.search.engine.network.graph.nodes() {
            let arrival = flush.arrival(node);
            if arrival < self.flushed_by {
                self.search.reach(flush.node, node, arrival);
            } else if arrival < self.search.front.arrivals[node] {
                // Everyone has it by then, so there is nobody left to tell.
                (self.search.front.arrivals[node], self.search.front.tellers[node]) = (arrival, flush.node);
            }
        }
    }

    pub fn is_everywhere(&self) -> bool {
        self.first_missing == self.search.front.arrivals.len()
    }

    /// The moment from which `node` has the message, or never if it has not come so far.
    pub fn arrival(&self, node: Node) -> Moment {
        Some(self.search.front.arrivals[node]).filter(|&arrival| arrival <= self.horizon).unwrap_or(Moment::NEVER)
    }

    /// [`Self::arrival`] for every node.
    pub fn into_arrivals(self) -> ByNode<Moment> {
        let mut arrivals = self.search.front.arrivals;
        arrivals.iter_mut().filter(|arrival| **arrival > self.horizon).for_each(|arrival| *arrival = Moment::NEVER);
        arrivals
    }

    /// The nodes that the message has reached so far.
    pub fn reached(&self) -> FixedBitSet {
        self.search.front.arrivals.nodes_with(|arrival| arrival <= self.horizon)
    }

    /// A node that is reached last, and when.
    pub fn last(&self) -> (Node, Moment) {
        let last = self.search.front.arrivals.entries().max_by_key(|&(_, arrival)| arrival);
        last.map_or((self.source, Moment::NEVER), |(node, _)| (node, self.arrival(node)))
    }

    /// The nodes through which the message first came to `target`, each with its moment of arrival.
    pub fn journey(&self, target: Node) -> Vec<(Node, Moment)> {
        let teller = |&node: &Node| (node != self.source).then(|| self.search.front.tellers[node]);
        let mut journey: Vec<_> =
            std::iter::successors(Some(target), teller).map(|node| (node, self.arrival(node))).collect();
        journey.reverse();
        journey
    }
}

/// For each node, how many rounds before the last of the `targets`' moments it must have a message,
/// for that to reach some target by its own moment. `u64::MAX` where moment `since` is too late.
pub(in crate::engine::fast) fn departures(
    engine: &Engine,
    timeline: &Timeline,
    since: Moment,
    targets: &[(Node, Moment)],
) -> Result<ByNode<u64>, Halt> {
    let mirror = targets.iter().map(|&(_, moment)| moment).fold(since, Moment::max);
    let mirrored = |moment: Moment| Moment(mirror - moment);
    let mut search = Wave::<false>::new(engine, mirror);
    targets.iter().for_each(|&(node, moment)| search.reach(node, node, mirrored(moment)));

    for flush in timeline.flushes.iter().rev().filter(|flush| (since..mirror).contains(&flush.start)) {
        search.run(timeline, mirrored(flush.start))?;
        let is_in_time = |(node, lead): (Node, Moment)| flush.arrival(node) + lead.0 <= mirror;
        if flush.last_arrival() <= mirror || search.front.arrivals.entries().any(is_in_time) {
            search.reach(flush.node, flush.node, mirrored(flush.start));
        }
    }
    search.run(timeline, mirrored(since))?;
    Ok(search.front.arrivals.into_iter().map(|lead| if lead <= mirrored(since) { lead.0 } else { u64::MAX }).collect())
}

/// The nodes whose knowledge at moment `since` reaches one of the `targets` by that target's moment.
pub(crate) fn sources(
    engine: &Engine,
    timeline: &Timeline,
    since: Moment,
    targets: &[(Node, Moment)],
) -> Result<FixedBitSet, Halt> {
    Ok(departures(engine, timeline, since, targets)?.nodes_with(|lead| lead != u64::MAX))
}
