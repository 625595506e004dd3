//! The flush channel, charged or by radio.

use super::world::{FlushAct, World};
use crate::base::count::Count;
use crate::model::graph::Node;
use crate::model::plan::{Discharge, RadioFlush, Rule};
use crate::model::selector::Schedule;

/// What the nodes remember for the flush channel during one frame.
pub(super) struct FlushPlayer<'a> {
    discharge: &'a Discharge,
    /// Each node's key when the frame began.
    keys: Vec<u128>,
    flusher: Option<Node>,
    /// The high bits of the highest key, as far as each node has heard them.
    best: Vec<u128>,
    /// Who has the message of the current broadcast.
    informed: Vec<bool>,
    has_failed: bool,
}

impl<'a> FlushPlayer<'a> {
    pub fn new(discharge: &'a Discharge) -> Self {
        Self { discharge, keys: Vec::new(), flusher: None, best: Vec::new(), informed: Vec::new(), has_failed: false }
    }

    /// Whether a broadcast has ended with some nodes informed and others not.
    pub fn has_failed(&self) -> bool {
        self.has_failed
    }

    /// What happens in round `t` of the phase. Rounds must be asked for in order.
    pub fn act(&mut self, t: u64, world: &World) -> FlushAct {
        let frame = &self.discharge.frame;
        let nodes = world.network.graph.nodes();
        let length = frame.rounds.saturating_u64();
        let mut act = FlushAct {
            starts_frame: t.is_multiple_of(length),
            ends_frame: t % length == length - 1,
            ..FlushAct::default()
        };
        if act.starts_frame {
            self.keys = nodes.clone().map(|node| key(&self.discharge.rule, world, node)).collect();
            self.best = vec![0; self.keys.len()];
            self.flusher = None;
            act.candidate =
                nodes.filter(|&node| self.keys[node as usize] > 0).max_by_key(|&node| self.keys[node as usize]);
        }
        match &frame.radio {
            Some(radio) => self.search_and_broadcast(radio, t % length, world, &mut act),
            None if act.starts_frame => self.flusher = act.candidate,
            None => {}
        }
        FlushAct { flusher: self.flusher, is_charged: frame.radio.is_none(), ..act }
    }

    /// Round `t` of a radio frame. Each node decides from its own key and what it has heard.
    fn search_and_broadcast(&mut self, radio: &RadioFlush, t: u64, world: &World, act: &mut FlushAct) {
        let network = world.network;
        let length = radio.broadcast_rounds.saturating_u64();
        // One broadcast for each bit, then the message's; any rounds after that are padding.
        let Some(bits_left) = u64::from(radio.key_bits).checked_sub(t / length) else { return };
        let bit = (1u128 << bits_left) >> 1;

        if t.is_multiple_of(length) {
            self.informed =
                self.keys.iter().zip(&self.best).map(|(&key, &best)| key > 0 && key >= best + bit).collect();
            if bits_left == 0 {
                self.flusher = network.graph.nodes().find(|&node| self.informed[node as usize]);
            }
        }
        let speaks =
            |&node: &Node| self.informed[node as usize] && radio.broadcast.transmits(network.label(node).0, t % length);
        let transmitters: Vec<Node> = network.graph.nodes().filter(speaks).collect();
        for (_, receiver) in world.receptions(&transmitters) {
            self.informed[receiver as usize] = true;
        }
        if t % length == length - 1 {
            self.best.iter_mut().zip(&self.informed).filter(|(_, heard)| **heard).for_each(|(best, _)| *best += bit);
            self.has_failed = self.informed.contains(&true) && self.informed.contains(&false);
        }
        *(if bits_left == 0 { &mut act.relays } else { &mut act.searchers }) = transmitters;
    }
}

fn key(rule: &Rule, world: &World, node: Node) -> u128 {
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
