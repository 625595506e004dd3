//! Follows rumors that never travel together, as round a ring: the Bellman–Ford algorithm, on vectors of times.
//!
//! Where nodes take turns and nothing collides, each arc has a fixed length: the rounds from its sender's turn to its
//! receiver's. A tile would move one bit with each delivery. Here each node keeps the times of 32 rumors, and arcs are
//! relaxed in breadth-first order and in its reverse by turns (Yen's variant), until no time changes.

use super::Engine;
use crate::engine::fast::clear_rounds::Timeline;
use crate::engine::fast::units::{ByNode, Moment};
use crate::engine::{Halt, Work};
use crate::model::graph::Node;

const LANES: usize = 32;
/// If it takes more relaxations than this for each node, the graph is not thin, and tiles are quicker.
const MOST_VISITS: usize = 12;
/// Later than any departure, and still so with any arc's length added. Signed, since AVX2 compares only those.
const UNREACHED: i64 = 1 << 62;

/// For each rumor, the round in which a node first transmits it.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Departures([i64; LANES]);

/// The graph with fixed lengths: each node transmits in its slot of every period.
struct Relaxation<'a> {
    engine: &'a Engine<'a>,
    period: i64,
    slots: ByNode<i64>,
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
    let fits = |&period: &u64| is_thin && period < (UNREACHED as u64) / (graph.n() as u64 + 1);
    let bytes = engine.workers() * graph.n() * size_of::<Departures>();
    let Some(period) = timeline.turns(network, end).filter(fits) else { return Ok(Vec::new()) };
    if bytes as u64 > engine.limits.spare() || engine.take(bytes).is_err() {
        return Ok(Vec::new());
    }
    let slots = graph.nodes().map(|node| (network.label(node).0 % period) as i64).collect();
    let turns = Relaxation { engine, period: period as i64, slots, order: by_hops(engine) };
    let share = rumors.len().div_ceil(engine.workers()).next_multiple_of(LANES);
    let shares = engine.in_parallel(rumors.chunks(share), |rumors| turns.follow(rumors));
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
            finishes.extend(latest[..makers.len()].iter().map(|&round| Moment(round as u64) + 1));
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
            departures[maker].0[lane] = self.slots[maker];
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
                visits = visits + graph.receivers(sender).len();
                changed -= 1;
                for &receiver in graph.receivers(sender) {
                    let ahead = self.slots[receiver] - self.slots[sender];
                    let length = if ahead > 0 { ahead } else { ahead + self.period };
                    let mut gain = 0;
                    for (known, own) in departures[receiver].0.iter_mut().zip(own.0) {
                        let earliest = (own + length).min(*known);
                        gain |= earliest ^ std::mem::replace(known, earliest);
                    }
                    changed += usize::from(gain != 0 && !std::mem::replace(&mut has_changed[receiver], true));
                }
            }
        }
        changed == 0
    }

    /// For each rumor, the round in which the last node hears it.
    #[inline(always)]
    fn last_deliveries(&self, makers: &[Node], departures: &ByNode<Departures>) -> [i64; LANES] {
        let graph = &self.engine.network.graph;
        let mut latest = [0; LANES];
        let mut lanes = ByNode::filled(graph, u8::MAX);
        (0..).zip(makers).for_each(|(lane, &maker)| lanes[maker] = lane);
        for receiver in graph.nodes() {
            let mut heard = [UNREACHED; LANES];
            for &sender in graph.senders(receiver) {
                for (heard, &sent) in heard.iter_mut().zip(&departures[sender].0) {
                    *heard = sent.min(*heard);
                }
            }
            if let Some(own) = heard.get_mut(usize::from(lanes[receiver])) {
                *own = 0;
            }
            for (latest, heard) in latest.iter_mut().zip(heard) {
                *latest = heard.max(*latest);
            }
        }
        latest
    }
}
