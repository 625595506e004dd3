//! Who transmits when, and what, on the channels of one automaton: first the fixed part, and then each hub by itself.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::ops::Range;
use std::sync::Arc;

use super::PartialNetwork;
use crate::base::bits::Block;
use crate::base::error::Result;
use crate::engine::fast::units::Round;
use crate::engine::fast::{Lockstep, ones};
use crate::engine::{Halt, Limits, TimeCheck};
use crate::model::automaton::{Adaptive, MOST_CHANNELS};
use crate::model::graph::Node;
use crate::model::selector::{Schedule, WINDOW};
use crate::worst::oblivious::{Labels, ObliviousChannel};

/// Past so many bytes of transmissions, the earlier ones of half the fixed part are forgotten. It is a constant and no share
/// of the memory allowed, since it shapes the graph.
const MOST_BYTES: usize = 64 << 20;
const LEAST_REMEMBERED: Node = 8;
/// The fixed part is played in steps of n rounds at least, and of so many times that at most.
const LONGEST_STEP: u64 = 4;
/// Nothing is recorded from this round on, so that a round and a channel fit in a word.
const LAST_ROUND: u64 = 1 << 57;

/// A transmission, as its round · 64 + its channel. That is the order in which nodes hear.
type Sent = u64;
const CHANNELS: u64 = MOST_CHANNELS as u64;

/// The transmissions of each automaton, in order. Those of the hubs come after one for each node of the network.
#[derive(Clone)]
struct RecordedTransmissions {
    labels: Arc<Labels>,
    sent: Vec<VecDeque<Sent>>,
    /// The place of the automaton that plays each node.
    automaton_of: Vec<usize>,
}

impl RecordedTransmissions {
    fn of_label(&self, label: u64) -> &VecDeque<Sent> {
        &self.sent[self.automaton_of[self.labels.below(label) as usize]]
    }
}

/// One channel of some [`RecordedTransmissions`].
struct RecordedChannel(Arc<RecordedTransmissions>, u64);

impl Schedule for RecordedChannel {
    fn transmits(&self, label: u64, round: u64) -> bool {
        self.0.of_label(label).binary_search(&(round * CHANNELS + self.1)).is_ok()
    }

    fn window(&self, label: u64, window: u64) -> [u64; 8] {
        let track = self.0.of_label(label);
        let [first, end] = [window, window + 1].map(|it| track.partition_point(|&sent| sent < it * WINDOW * CHANNELS));
        let own = track.range(first..end).filter(|&&sent| sent % CHANNELS == self.1);
        Block::of(own.map(|sent| (sent / CHANNELS % WINDOW) as usize)).0
    }
}

/// The automaton of a hub.
struct HubAutomaton {
    automaton: usize,
    /// The automata that it hears.
    senders: Vec<usize>,
    /// The rounds before this one are played.
    now: u64,
    /// The round in which it acts next, and whether a message wakes it sooner.
    due: u64,
    is_listening: bool,
}

/// The automata of one adaptive channel in a rehearsal, and all that they have transmitted.
pub(super) struct Recording<'a> {
    lockstep: Lockstep,
    channels: u64,
    tracks: Arc<RecordedTransmissions>,
    hubs: Vec<HubAutomaton>,
    /// The rounds before this one are played by the fixed part.
    now: u64,
    /// The nodes below this keep all their transmissions, for hubs that are still to come.
    remembered: Node,
    /// For each transmission, with its message.
    bytes_each: usize,
    fixed_bytes: usize,
    taken: usize,
    limits: &'a Limits,
}

impl<'a> Recording<'a> {
    pub fn new(partial: &PartialNetwork<'a>, adaptive: &dyn Adaptive) -> Result<Self, Halt> {
        let PartialNetwork { fixed, network, limits, .. } = partial;
        let n = network.graph.n();
        let fixed_bytes = 2 * Lockstep::bytes(network, adaptive);
        limits.take(fixed_bytes)?;
        let mut stations = network.graph.nodes().map(|node| partial.station(node, fixed.in_degrees[node as usize]));
        let tracks = RecordedTransmissions {
            labels: Arc::clone(&partial.labels),
            sent: vec![VecDeque::new(); n],
            automaton_of: (0..n).collect(),
        };
        Ok(Self {
            lockstep: Lockstep::of_some(&network.graph, adaptive, &mut stations, fixed.nodes.clone()),
            channels: adaptive.channels() as u64,
            tracks: Arc::new(tracks),
            hubs: Vec::new(),
            now: 0,
            remembered: n as Node,
            bytes_each: size_of::<Sent>() + if fixed.plays_hubs { adaptive.message_bytes() } else { 0 },
            fixed_bytes,
            taken: fixed_bytes,
            limits,
        })
    }

    pub fn remembered(&self) -> Node {
        self.remembered
    }

    /// Its channels, played through `rounds` at least.
    pub fn signals(
        &mut self,
        partial: &PartialNetwork,
        rounds: &Range<u64>,
    ) -> Result<impl Iterator<Item = ObliviousChannel>, Halt> {
        let end = rounds.end.min(LAST_ROUND);
        let mut time_check = self.limits.time_check();
        while self.now < end || partial.fixed.plays_hubs && self.hubs.len() < partial.hubs.len() {
            self.start_new_hubs(partial);
            if self.now < end {
                // Each step costs a little for every node, so none is short. None is long either, since it is all held.
                let n = u64::from(partial.labels.n);
                let step = (end - self.now).clamp(n, LONGEST_STEP * n);
                self.play_fixed_part(partial, self.now + step, &mut time_check)?;
            }
            for place in 0..self.hubs.len() {
                self.play_hub(partial, place, &mut time_check)?;
            }
            self.forget_what_is_past(partial, rounds.start.min(self.now))?;
        }
        Ok((0..self.channels)
            .map(|channel| ObliviousChannel::Other(Arc::new(RecordedChannel(Arc::clone(&self.tracks), channel)))))
    }

    fn start_new_hubs(&mut self, partial: &PartialNetwork) {
        if !partial.fixed.plays_hubs {
            return;
        }
        let tracks = Arc::make_mut(&mut self.tracks);
        for hub in partial.hubs.iter().skip(self.hubs.len()) {
            let automaton = self.lockstep.nodes.add(partial.station(hub.node, hub.in_degree));
            let senders = hub.senders.iter().map(|&sender| tracks.automaton_of[sender as usize]).collect();
            tracks.automaton_of[hub.node as usize] = automaton;
            tracks.sent.push(VecDeque::new());
            self.hubs.push(HubAutomaton { automaton, senders, now: 0, due: 0, is_listening: false });
        }
    }

    fn play_fixed_part(&mut self, partial: &PartialNetwork, end: u64, time_check: &mut TimeCheck) -> Result<(), Halt> {
        let tracks = Arc::make_mut(&mut self.tracks);
        while let Some(round) = self.lockstep.next_round(Round(end)) {
            time_check.step(or_raise(self.lockstep.play(&partial.network, round)))?;
            let Lockstep { nodes, senders, .. } = &mut self.lockstep;
            let mut count = 0;
            for &(sender, channels) in senders.iter() {
                for channel in ones(channels) {
                    tracks.sent[sender as usize].push_back(round.0 * CHANNELS + u64::from(channel));
                    if partial.fixed.plays_hubs {
                        nodes.keep(sender as usize, channel as usize);
                    }
                    count += 1;
                }
            }
            self.limits.take(2 * count * self.bytes_each)?;
            self.taken += 2 * count * self.bytes_each;
        }
        self.now = end;
        Ok(())
    }

    /// Brings one hub up to the fixed part. Its senders are there already.
    fn play_hub(&mut self, partial: &PartialNetwork, place: usize, time_check: &mut TimeCheck) -> Result<(), Halt> {
        let nodes = &mut self.lockstep.nodes;
        let sent = &mut Arc::make_mut(&mut self.tracks).sent;
        let hub = &mut self.hubs[place];
        let end = self.now;
        if hub.now == end {
            return Ok(());
        }
        // Each sender's next transmission, with the sender and its place on that one's track.
        let coming = |sent: &[VecDeque<Sent>], sender: usize, place: usize| {
            Some(Reverse((*sent[sender].get(place)?, sender, place)))
        };
        let first = |&sender: &usize| coming(sent, sender, sent[sender].partition_point(|&it| it < hub.now * CHANNELS));
        let mut on_air: BinaryHeap<_> = hub.senders.iter().filter_map(first).collect();
        loop {
            let round = on_air.peek().map_or(hub.due, |Reverse((next, ..))| hub.due.min(next / CHANNELS));
            if round >= end {
                hub.now = end;
                return Ok(());
            }
            time_check.step(1)?;
            let mut own_channels = 0;
            if hub.due == round {
                let (channels, sleep) = or_raise(nodes.act(hub.automaton, round));
                (hub.due, hub.is_listening) = sleep.alarm(round);
                own_channels = channels;
                for channel in ones(channels) {
                    sent[hub.automaton].push_back(round * CHANNELS + u64::from(channel));
                    nodes.keep(hub.automaton, channel as usize);
                }
            }
            let mut collided = 0;
            while let Some(&Reverse((heard, sender, place))) = on_air.peek().filter(|next| next.0.0 / CHANNELS == round)
            {
                let channel = heard % CHANNELS;
                let is_deaf = partial.network.half_duplex && own_channels >> channel & 1 == 1;
                let mut contenders = 0;
                while let Some(&Reverse((_, sender, place))) = on_air.peek().filter(|next| next.0.0 == heard) {
                    on_air.pop();
                    on_air.extend(coming(sent, sender, place + 1));
                    contenders += 1;
                }
                if is_deaf {
                    continue;
                } else if contenders == 1 {
                    or_raise(nodes.deliver_kept(sender, place, hub.automaton, channel as usize, round));
                    if hub.is_listening {
                        hub.due = round + 1;
                    }
                } else if partial.network.radio.detects_collisions {
                    collided |= 1 << channel;
                }
            }
            for channel in ones(collided) {
                if or_raise(nodes.tell_of_collision(hub.automaton, channel as usize, round)) && hub.is_listening {
                    hub.due = round + 1;
                }
            }
        }
    }

    /// Drops the transmissions before `round` that no hub will hear any more, and counts the memory of the others.
    fn forget_what_is_past(&mut self, partial: &PartialNetwork, round: u64) -> Result<(), Halt> {
        let sent = &mut Arc::make_mut(&mut self.tracks).sent;
        let last_hub = self.hubs.last().map(|hub| hub.automaton);
        let mut count = 0;
        for (automaton, track) in sent.iter_mut().enumerate() {
            let is_needed =
                partial.fixed.plays_hubs && automaton < self.remembered as usize || Some(automaton) == last_hub;
            let past = if is_needed { 0 } else { track.partition_point(|&it| it < round * CHANNELS) };
            if past > 0 {
                track.drain(..past);
                track.shrink_to(4 * track.len());
                self.lockstep.nodes.forget(automaton, past);
            }
            count += track.len();
        }
        if partial.fixed.plays_hubs && count * self.bytes_each > MOST_BYTES {
            let known = partial.fixed.nodes.iter().filter(|&&node| node < self.remembered).count() as Node;
            self.remembered = (known / 2).max(LEAST_REMEMBERED);
        }
        // A queue may have twice the room that it needs.
        self.limits.give_back(std::mem::take(&mut self.taken));
        let bytes = self.fixed_bytes + 2 * count * self.bytes_each;
        self.limits.take(bytes)?;
        self.taken = bytes;
        Ok(())
    }
}

impl Drop for Recording<'_> {
    fn drop(&mut self) {
        self.limits.give_back(self.taken);
    }
}

/// A node that breaks a rule in a rehearsal ends the run, as it would in the run itself.
fn or_raise<T>(result: Result<T>) -> T {
    result.unwrap_or_else(|error| error.raise())
}
