//! A broadcast in which a node follows a schedule once it is informed.
//!
//! What an informed node hears changes nothing, so only the listeners on the frontier are simulated, 512 rounds at a time.

use crate::base::bits::Block;
use crate::engine::Halt;
use crate::engine::collision::Collisions;
use crate::engine::fast::air::{Log, OpenLog, Player, Stream};
use crate::engine::fast::journeys::{Engine, Event, Scratch, What};
use crate::engine::fast::units::{ByNode, Moment, Round};
use crate::model::graph::Node;
use crate::model::selector::WINDOW;

/// The moment of a broadcast from which each node is informed, or never if not within `length` rounds.
/// It follows `stream` from the next multiple of `period` on.
pub(super) fn spread(
    engine: &Engine,
    (stream, period): (&Stream, u64),
    sources: &[Node],
    length: u64,
) -> Result<Informed, Halt> {
    let (network, graph) = (engine.network, &engine.network.graph);
    let mut lease = engine.lease();
    let Scratch { calendar, batch, windows, .. } = &mut *lease;
    let mut informed = ByNode::filled(graph, Moment::NEVER);
    // For a listener: when it will hear and from whom, unless another in-neighbour is informed first.
    let (mut due, mut tellers) = (informed.clone(), graph.nodes().collect::<ByNode<Node>>());
    let (mut listeners, mut speakers, mut pace) = (Vec::new(), Vec::new(), engine.limits.pace());
    for &node in sources {
        due[node] = Moment::START;
        calendar.push(Event { at: Moment::START, node, what: What::Hears });
    }

    while let Some(now) = calendar.pop(Moment(length) + 1, batch) {
        pace.step(batch.len())?;
        for &Event { node, what, .. } in batch.iter() {
            if what == What::Looks {
                listeners.push(node);
            } else if due[node] == now && informed[node] == Moment::NEVER {
                informed[node] = now;
                listeners.extend_from_slice(graph.receivers(node));
            }
        }
        listeners.retain(|&node| informed[node] == Moment::NEVER);
        listeners.sort_unstable();
        listeners.dedup();
        let (window, bit) = (now.0 / WINDOW, now.0 % WINDOW);
        // Those who were informed after the last multiple of the period wait for the next.
        let (begun, next) = (Moment(now.0 - now.0 % period), bit.saturating_add(period - now.0 % period));
        let after_waiting = if next < WINDOW { Block::range(next as usize, Block::BITS) } else { Block::ZERO };
        engine.kernel.run(
            #[inline(always)]
            |_| {
                for node in listeners.drain(..) {
                    pace.step(graph.senders(node).len())?;
                    let mut collisions = Collisions::default();
                    speakers.clear();
                    for &sender in graph.senders(node).iter().filter(|&&sender| informed[sender] != Moment::NEVER) {
                        let rounds = windows.transmissions(network, stream, sender, window);
                        let rounds = if informed[sender] > begun { rounds & after_waiting } else { rounds };
                        collisions.add(rounds);
                        speakers.push((sender, rounds));
                    }
                    let Some(heard) = (collisions.lone() & Block::range(bit as usize, Block::BITS)).first() else {
                        due[node] = Moment::NEVER;
                        calendar.push(Event { at: now + (WINDOW - bit), node, what: What::Looks });
                        continue;
                    };
                    let teller = speakers.iter().find(|(_, rounds)| rounds.0[heard / 64] >> (heard % 64) & 1 == 1);
                    (due[node], tellers[node]) = (now + (heard as u64 + 1 - bit), teller.map_or(node, |it| it.0));
                    calendar.push(Event { at: due[node], node, what: What::Hears });
                }
                Ok(())
            },
        )?;
    }
    Ok(Informed { since: informed, tellers })
}

pub(super) struct Informed {
    pub since: ByNode<Moment>,
    tellers: ByNode<Node>,
}

/// Logs how each node was informed, and nothing else. For the source's rumor that is all that happens.
pub(super) struct InformedPlayer<'a> {
    engine: &'a Engine<'a>,
    now: Round,
    /// Each `(round, sender, receiver)` still to be logged, the earliest last.
    receptions: Vec<(Round, Node, Node)>,
}

impl<'a> InformedPlayer<'a> {
    pub fn new(engine: &'a Engine<'a>, schedule: (&Stream, u64), length: u64) -> Result<Self, Halt> {
        let network = engine.network;
        let sources: Vec<Node> = network.graph.nodes().filter(|&node| network.task.is_source(node)).collect();
        let Informed { since, tellers } = spread(engine, schedule, &sources, length)?;
        let told = since.entries().filter(|&(_, since)| Moment::START < since && since < Moment::NEVER);
        let mut receptions: Vec<_> = told.map(|(node, since)| (Round(since.0 - 1), tellers[node], node)).collect();
        receptions.sort_unstable_by(|one, other| other.cmp(one));
        Ok(Self { engine, now: Round(0), receptions })
    }
}

impl Player for InformedPlayer<'_> {
    fn play(&mut self, end: Round) -> Result<Log, Halt> {
        let mut log = OpenLog::new(**self.engine, self.now);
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
        log.finish(self.now)
    }
}
