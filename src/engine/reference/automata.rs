//! Who transmits on the channels of an adaptive protocol.

use super::{Signal, World};
use crate::base::error::Result;
use crate::engine::Network;
use crate::model::automaton::{Adaptive, BroadcastOnAir, Population};
use crate::model::graph::Node;

/// A user's automata, one at each node, and when each acts next.
pub(super) struct Actors {
    nodes: Box<dyn Population>,
    channels: usize,
    /// For each node: the round in which it acts next, and whether a message wakes it sooner.
    alarms: Vec<(u64, bool)>,
    /// The broadcast in the round that was last played.
    pub on_air: Option<BroadcastOnAir>,
}

impl Actors {
    pub fn new(adaptive: &dyn Adaptive, network: &Network, phase_rounds: u64) -> Self {
        let alarms = vec![(0, false); network.graph.n()];
        let nodes = adaptive.start(&mut network.stations(), phase_rounds);
        Self { nodes, channels: adaptive.channels(), alarms, on_air: None }
    }

    /// Plays round `t` of the phase, and returns the transmitters on each channel. The phase counts these from `first_channel`.
    pub fn play(&mut self, t: u64, first_channel: usize, world: &World) -> Result<Vec<Vec<Node>>> {
        let mut transmitters = vec![Vec::new(); self.channels];
        for (node, alarm) in self.alarms.iter_mut().enumerate().filter(|(_, alarm)| alarm.0 == t) {
            let (used, sleep) = self.nodes.act(node, t)?;
            *alarm = sleep.alarm(t);
            for (_, list) in transmitters.iter_mut().enumerate().filter(|(channel, _)| used >> channel & 1 == 1) {
                list.push(node as Node);
            }
        }
        let mut collisions = Vec::new();
        for (channel, list) in transmitters.iter().enumerate() {
            for (receiver, signal) in world.signals(world.rounds(), first_channel + channel, list) {
                match signal {
                    Signal::From(sender) => {
                        self.nodes.deliver(sender as usize, receiver as usize, channel, t)?;
                        self.wake(receiver, t + 1);
                    }
                    Signal::Collision if world.network.radio.detects_collisions => collisions.push((receiver, channel)),
                    Signal::Collision | Signal::Lost => {}
                }
            }
        }
        for (receiver, channel) in collisions {
            if self.nodes.tell_of_collision(receiver as usize, channel, t)? {
                self.wake(receiver, t + 1);
            }
        }
        self.on_air = self.nodes.broadcast();
        if self.on_air.is_some_and(|broadcast| broadcast.last_round == t) {
            self.nodes.deliver_broadcast()?;
            world.network.graph.nodes().for_each(|node| self.wake(node, t + 1));
        }
        Ok(transmitters)
    }

    /// Has `node` act in `round`, if it sleeps until it hears.
    fn wake(&mut self, node: Node, round: u64) {
        if let (due, true) = &mut self.alarms[node as usize] {
            *due = round;
        }
    }
}
