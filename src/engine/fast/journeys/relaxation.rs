//! Follows rumors that never travel together, as round a ring: the Bellman–Ford algorithm, on vectors of times.
//!
//! Where nodes take turns and nothing collides, each arc has a fixed length: the rounds from its sender's turn to its
//! receiver's. A tile would move one bit with each delivery. Here each node keeps the periods of 64 rumors, and arcs are
//! relaxed in breadth-first order and in its reverse by turns (Yen's variant), until no time changes.

use super::Engine;
use crate::engine::fast::clear_rounds::Timeline;
use crate::engine::fast::units::{ByNode, Moment};
use crate::engine::{Halt, Work};
use crate::model::graph::Node;

const LANES: usize = 64;
/// If it takes more relaxations than this for each node, the graph is not thin, and tiles are quicker.
const MOST_VISITS: usize = 12;
/// Later than any period.
const UNREACHED: u32 = u32::MAX - 1;

/// For each rumor, the period in which a node first transmits it.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Departures([u32; LANES]);

/// The graph with fixed lengths: each node transmits in its slot of every period.
struct Relaxation<'a> {
    engine: &'a Engine<'a>,
    period: u64,
    slots: ByNode<u64>,
    /// The nodes by their hops from one of them.
    order: Vec<Node>,
}

/// [`super::finish_times`] for as many of `rumors` as this way suits. It leaves the others there.
pub(super) fn finish_times(
    engine: &Engine,
    timeline: &Timeline,
    rumors: &mut Vec<Node>,
    end: Moment,
) -> Result<Vec<(Node, Moment)>, Halt> {
    let network = engine.network;
    let graph = &engine.network.graph;
    let is_thin = graph.m() <= MOST_VISITS * graph.n() && !network.is_shallow();
    let fits = |&period: &u64| is_thin && period < Moment::LAST.0 / (graph.n() as u64 + 1);
    let bytes = engine.workers() * graph.n() * size_of::<Departures>();
    let Some(period) = timeline.turns(network, end).filter(fits) else { return Ok(Vec::new()) };
    if bytes as u64 > engine.limits.spare() || engine.take(bytes).is_err() {
        return Ok(Vec::new());
    }
    let slots = graph.nodes().map(|node| network.label(node).0 % period).collect();
    let relaxation = Relaxation { engine, period, slots, order: by_hops(engine) };
    let share = rumors.len().div_ceil(engine.workers()).next_multiple_of(LANES);
    let shares = engine.in_parallel(rumors.chunks(share), |rumors| relaxation.follow(rumors));
    engine.limits.give_back(bytes);

    let in_time = |finish: Moment| if finish <= end { finish } else { Moment::NEVER };
    let mut finishes = Vec::new();
    for (share, found) in std::mem::take(rumors).chunks(share).zip(shares?) {
        rumors.extend(&share[found.len()..]);
        finishes.extend(share.iter().copied().zip(found.into_iter().map(in_time)));
    }
    Ok(finishes)
}

fn by_hops(engine: &Engine) -> Vec<Node> {
    let graph = &engine.network.graph;
    let mut order = vec![0];
    let mut is_seen = ByNode::filled(graph, false);
    is_seen[0] = true;
    for next in 0..graph.n() {
        let receivers = graph.receivers(order[next]).iter();
        order.extend(receivers.filter(|&&receiver| !std::mem::replace(&mut is_seen[receiver], true)));
    }
    order
}

impl Relaxation<'_> {
    /// The finishes of the first `rumors`, up to one that takes too many visits.
    fn follow(&self, rumors: &[Node]) -> Result<Vec<Moment>, Halt> {
        let mut departures = ByNode::filled(&self.engine.network.graph, Departures([UNREACHED; LANES]));
        let mut finishes = Vec::with_capacity(rumors.len());
        for makers in rumors.chunks(LANES) {
            self.engine.limits.check_time()?;
            self.engine.limits.stopwatch.count(Work::Tile);
            let latest = self.engine.kernel.run(
                #[inline(always)]
                |_| {
                    if self.relax(makers, &mut departures) {
                        Some(self.last_deliveries(makers, &departures))
                    } else {
                        None
                    }
                },
            );
            let Some(latest) = latest else { break };
            finishes.extend(latest[..makers.len()].iter().map(|&round| Moment(round) + 1));
        }
        Ok(finishes)
    }

    /// Finds the `departures` of the rumors of `makers`. Returns `false` if it gives up.
    #[inline(always)]
    fn relax(&self, makers: &[Node], departures: &mut ByNode<Departures>) -> bool {
        let graph = &self.engine.network.graph;
        let mut has_changed = ByNode::filled(graph, false);
        let mut changed = makers.len();
        departures.fill(Departures([UNREACHED; LANES]));
        for (lane, &maker) in makers.iter().enumerate() {
            departures[maker].0[lane] = 0;
            has_changed[maker] = true;
        }
        let mut visits = 0;
        let n = graph.n();
        for pass in 0.. {
            if changed == 0 || visits + pass * n / 8 > MOST_VISITS * n {
                break;
            }
            for place in 0..n {
                let sender = self.order[if pass % 2 == 0 { place } else { n - 1 - place }];
                if !std::mem::take(&mut has_changed[sender]) {
                    continue;
                }
                let own = departures[sender];
                visits += graph.receivers(sender).len();
                changed -= 1;
                for &receiver in graph.receivers(sender) {
                    // A receiver whose turn is over waits for the next period.
                    let length = u32::from(self.slots[receiver] <= self.slots[sender]);
                    let known = &mut departures[receiver].0;
                    let gains = known.iter().zip(&own.0).map(|(&known, &own)| known.saturating_sub(own + length));
                    if gains.fold(0, |any, gain| any | gain) > 0 {
                        known.iter_mut().zip(&own.0).for_each(|(known, &own)| *known = (own + length).min(*known));
                        changed += usize::from(!std::mem::replace(&mut has_changed[receiver], true));
                    }
                }
            }
        }
        changed == 0
    }

    /// For each rumor, the round in which the last node hears it.
    #[inline(always)]
    fn last_deliveries(&self, makers: &[Node], departures: &ByNode<Departures>) -> [u64; LANES] {
        let graph = &self.engine.network.graph;
        let mut last_periods = [0; LANES];
        for Departures(periods) in departures.iter() {
            last_periods.iter_mut().zip(periods).for_each(|(last, &period)| *last = period.max(*last));
        }
        let mut latest = [0; LANES];
        for (receiver, Departures(periods)) in graph.nodes().zip(departures.iter()) {
            // A node passes a rumor on within a period, so the last to hear it is among the last to do that.
            let may_be_last = |lane: usize| periods[lane] + 1 >= last_periods[lane];
            if !(0..makers.len()).fold(false, |any, lane| any | may_be_last(lane)) {
                continue;
            }
            for lane in (0..makers.len()).filter(|&lane| may_be_last(lane) && makers[lane] != receiver) {
                let sent = |&sender: &Node| u64::from(departures[sender].0[lane]) * self.period + self.slots[sender];
                latest[lane] = graph.senders(receiver).iter().map(sent).min().unwrap_or(0).max(latest[lane]);
            }
        }
        latest
    }
}
