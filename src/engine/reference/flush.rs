//! Flushes, charged or by radio.

use super::world::{FlushAct, World};
use crate::base::count::Count;
use crate::model::frame::{Frame, RadioFlush};
use crate::model::graph::Node;
use crate::model::plan::Rule;
use crate::model::selector::Schedule;

/// What the nodes remember during one frame.
pub(super) struct FlushPlayer<'a> {
    frame: &'a Frame,
    channel: usize,
    /// The rounds of it that have been played.
    played: u64,
    /// Each node's key when the frame began.
    keys: Vec<u128>,
    flusher: Option<Node>,
    /// The high bits of the highest key, as far as each node has heard them.
    best: Vec<u128>,
    broadcast: RadioBroadcast,
    has_failed: bool,
}

impl<'a> FlushPlayer<'a> {
    /// A frame on `channel` that is to flush the node with the highest `key`, unless all are 0.
    pub fn new(frame: &'a Frame, channel: usize, world: &World, key: impl Fn(Node) -> u128) -> Self {
        let keys: Vec<u128> = world.network.graph.nodes().map(key).collect();
        let best = vec![0; keys.len()];
        let broadcast = RadioBroadcast::default();
        Self { frame, channel, played: 0, keys, flusher: None, best, broadcast, has_failed: false }
    }

    /// Whether a broadcast has ended with some nodes informed and others not.
    pub fn has_failed(&self) -> bool {
        self.has_failed
    }

    pub fn is_over(&self) -> bool {
        self.played == self.frame.rounds.saturating_u64()
    }

    /// What happens in its next round.
    pub fn act(&mut self, world: &World) -> FlushAct {
        let t = self.played;
        self.played += 1;
        let mut act =
            FlushAct { channel: self.channel, starts_frame: t == 0, ends_frame: self.is_over(), ..FlushAct::default() };
        if act.starts_frame {
            let eligible = world.network.graph.nodes().filter(|&node| self.keys[node as usize] > 0);
            act.candidate = eligible.max_by_key(|&node| self.keys[node as usize]);
        }
        match &self.frame.radio {
            Some(radio) => self.search_and_broadcast(radio, t, world, &mut act),
            None if act.starts_frame => self.flusher = act.candidate,
            None => {}
        }
        FlushAct { flusher: self.flusher, is_charged: self.frame.radio.is_none(), ..act }
    }

    /// Round `t` of a radio frame. Each node decides from its own key and what it has heard.
    fn search_and_broadcast(&mut self, radio: &RadioFlush, t: u64, world: &World, act: &mut FlushAct) {
        let length = radio.broadcast_rounds.saturating_u64();
        // One broadcast for each bit, then the message's; any rounds after that are padding.
        let Some(bits_left) = u64::from(radio.key_bits).checked_sub(t / length) else { return };
        let bit = (1u128 << bits_left) >> 1;

        if t.is_multiple_of(length) {
            self.broadcast.informed =
                self.keys.iter().zip(&self.best).map(|(&key, &best)| key > 0 && key >= best + bit).collect();
            if bits_left == 0 {
                self.flusher = world.network.graph.nodes().find(|&node| self.broadcast.informed[node as usize]);
            }
        }
        let transmitters = self.broadcast.play(radio, self.channel, t % length, world);
        if t % length == length - 1 {
            let informed = &self.broadcast.informed;
            self.best.iter_mut().zip(informed).filter(|(_, heard)| **heard).for_each(|(best, _)| *best += bit);
            self.has_failed = informed.contains(&true) && informed.contains(&false);
        }
        if bits_left == 0 {
            act.relays = transmitters;
            act.message_round = Some(t % length);
        } else {
            act.searchers = transmitters;
        }
    }
}

/// One broadcast by radio.
#[derive(Default)]
pub(super) struct RadioBroadcast {
    /// Who has its message.
    informed: Vec<bool>,
}

impl RadioBroadcast {
    /// Plays its round `t`, and returns who transmits.
    fn play(&mut self, radio: &RadioFlush, channel: usize, t: u64, world: &World) -> Vec<Node> {
        let network = world.network;
        let speaks = |&node: &Node| self.informed[node as usize] && radio.broadcast.transmits(network.label(node).0, t);
        let transmitters: Vec<Node> = network.graph.nodes().filter(speaks).collect();
        for (_, receiver) in world.receptions(channel, &transmitters) {
            self.informed[receiver as usize] = true;
        }
        transmitters
    }

    /// In a replay the flusher's message spreads anew, since a node can relay only what it has heard this time.
    /// Without loss, the same nodes relay as before.
    pub fn replay(&mut self, radio: &RadioFlush, act: &mut FlushAct, world: &World) {
        let Some(t) = act.message_round else { return };
        if t == 0 {
            self.informed = world.network.graph.nodes().map(|node| Some(node) == act.flusher).collect();
        }
        act.relays = self.play(radio, act.channel, t, world);
    }
}

/// The key of `node` under `rule`, which is 0 unless it is eligible.
pub(super) fn key(rule: &Rule, world: &World, node: Node) -> u128 {
    let network = world.network;
    let label = u128::from(world.network.label(node).0);
    match rule {
        Rule::Eligible { layers, thresholds } => {
            let from_layer =
                |j| world.pending_packets(node).filter(|&maker| layers.of(&network.graph, maker) == j).count();
            let is_eligible =
                (layers.low..).zip(thresholds).any(|(j, &threshold)| Count::from(from_layer(j) as u64) >= threshold);
            if is_eligible { label + 1 } else { 0 }
        }
        Rule::Heaviest { at_least } => {
            let load = world.load(node) as u64;
            if Count::from(load) >= *at_least { u128::from(load) * u128::from(network.label_range) + label } else { 0 }
        }
    }
}
