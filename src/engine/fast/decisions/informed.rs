//! A broadcast in which a node follows a schedule once it is informed.
//!
//! What an informed node hears changes nothing, so only the listeners on the frontier are simulated, 512 rounds at a time.

use crate::base::bits::Block;
use crate::engine::Halt;
use crate::engine::collision::Collisions;
use crate::engine::fast::clear_rounds::{LogWriter, ReactiveChannel, ReceptionLog, ScannedSchedule};
use crate::engine::fast::journeys::{Engine, Event, EventKind, Scratch};
use crate::engine::fast::units::{ByNode, ChannelInRun, Moment, Round};
use crate::model::graph::Node;
use crate::model::selector::WINDOW;

/// The moment of a broadcast from which each node is informed, or never if not within `length` rounds.
/// It follows `scanned` from the next multiple of `period` on. The broadcast begins at the moment `origin` of the run.
pub(in crate::engine::fast) fn spread(
    engine: &Engine,
    scanned: &ScannedSchedule,
    origin: Moment,
    period: u64,
    sources: &[Node],
    length: u64,
) -> Result<Informed, Halt> {
    let network = engine.network;
    let graph = &engine.network.graph;
    let channel = ChannelInRun { number: scanned.channel, origin };
    let mut scratch = engine.borrow_scratch();
    let Scratch { queue, batch, windows, .. } = &mut *scratch;
    let mut informed = ByNode::filled(graph, Moment::NEVER);
    // For a listener: when it will hear and from whom, unless another in-neighbour is informed first.
    let mut due = informed.clone();
    let mut predecessors = graph.nodes().collect::<ByNode<Node>>();
    let mut listeners = Vec::new();
    let mut speakers = Vec::new();
    let mut time_check = engine.limits.time_check();
    for &node in sources {
        due[node] = Moment::START;
        queue.push(Event { at: Moment::START, node, kind: EventKind::Reception });
    }

    while let Some(now) = queue.pop(Moment(length) + 1, batch) {
        time_check.step(batch.len())?;
        for &Event { node, kind, .. } in batch.iter() {
            if kind == EventKind::Check {
                listeners.push(node);
            } else if due[node] == now && informed[node] == Moment::NEVER {
                informed[node] = now;
                listeners.extend_from_slice(graph.receivers(node));
            }
        }
        listeners.retain(|&node| informed[node] == Moment::NEVER);
        listeners.sort_unstable();
        listeners.dedup();
        let window = now.0 / WINDOW;
        let bit = now.0 % WINDOW;
        // Those who were informed after the last multiple of the period wait for the next.
        let begun = Moment(now.0 - now.0 % period);
        let next = bit.saturating_add(period - now.0 % period);
        let after_waiting = if next < WINDOW { Block::range(next as usize, Block::BITS) } else { Block::ZERO };
        engine.kernel.run(
            #[inline(always)]
            |_| {
                for node in listeners.drain(..) {
                    time_check.step(graph.senders(node).len())?;
                    let mut collisions = Collisions::default();
                    speakers.clear();
                    for &sender in graph.senders(node).iter().filter(|&&sender| informed[sender] != Moment::NEVER) {
                        let rounds = windows.transmissions(network, scanned, sender, window);
                        let rounds = if informed[sender] > begun { rounds & after_waiting } else { rounds };
                        collisions.add(rounds);
                        speakers.push((sender, rounds));
                    }
                    let lone = collisions.lone() & Block::range(bit as usize, Block::BITS);
                    let is_kept = |&bit: &usize| !channel.loses(network, node, window * WINDOW + bit as u64);
                    let Some(heard) = lone.ones().find(is_kept) else {
                        due[node] = Moment::NEVER;
                        queue.push(Event { at: now + (WINDOW - bit), node, kind: EventKind::Check });
                        continue;
                    };
                    let predecessor = speakers.iter().find(|(_, rounds)| rounds.has(heard));
                    due[node] = now + (heard as u64 + 1 - bit);
                    predecessors[node] = predecessor.map_or(node, |it| it.0);
                    queue.push(Event { at: due[node], node, kind: EventKind::Reception });
                }
                Ok(())
            },
        )?;
    }
    Ok(Informed { since: informed, predecessors })
}

/// When each node of a broadcast is informed, and by whom.
pub(in crate::engine::fast) struct Informed {
    pub since: ByNode<Moment>,
    predecessors: ByNode<Node>,
}

/// Logs how each node was informed, and nothing else. For the source's rumor that is all that happens.
pub(super) struct BroadcastChannel<'a> {
    engine: &'a Engine<'a>,
    channel: usize,
    now: Round,
    /// Each `(round, sender, receiver)` still to be logged, the earliest last.
    receptions: Vec<(Round, Node, Node)>,
}

impl<'a> BroadcastChannel<'a> {
    pub fn new(
        engine: &'a Engine<'a>,
        scanned: &ScannedSchedule,
        origin: Moment,
        period: u64,
        length: u64,
    ) -> Result<Self, Halt> {
        let network = engine.network;
        let sources: Vec<Node> = network.graph.nodes().filter(|&node| network.task.is_source(node)).collect();
        let Informed { since, predecessors } = spread(engine, scanned, origin, period, &sources, length)?;
        let told = since.entries().filter(|&(_, since)| Moment::START < since && since < Moment::NEVER);
        let mut receptions: Vec<_> = told.map(|(node, since)| (Round(since.0 - 1), predecessors[node], node)).collect();
        receptions.sort_unstable_by(|one, other| other.cmp(one));
        Ok(Self { engine, channel: scanned.channel, now: Round(0), receptions })
    }
}

impl ReactiveChannel for BroadcastChannel<'_> {
    fn play(&mut self, end: Round) -> Result<Vec<ReceptionLog>, Halt> {
        let mut log = LogWriter::new(**self.engine, self.channel, self.now);
        while let Some(&(round, sender, _)) = self.receptions.last().filter(|next| log.has_room_for(next.0)) {
            for receivers in self.engine.network.graph.receivers(sender).chunks(64) {
                let hears = |&receiver: &Node| self.receptions.pop_if(|next| *next == (round, sender, receiver));
                let hearers = receivers.iter().map(hears).enumerate();
                log.push_audience(hearers.map(|(place, heard)| u64::from(heard.is_some()) << place).sum());
            }
            log.log(sender, round.0..round.0 + 1);
            log.account(round)?;
        }
        self.now = self.receptions.last().map_or(end, |next| next.0);
        Ok(vec![log.finish(self.now)?])
    }
}
