//! Who transmits on the channels of an adaptive protocol.

use super::World;
use crate::base::error::Result;
use crate::engine::Network;
use crate::model::automaton::{Adaptive, Population};
use crate::model::graph::Node;

/// A user's automata, one at each node, and when each acts next.
pub(super) struct Actors {
    nodes: Box<dyn Population>,
    channels: usize,
    /// For each node: the round in which it acts next, and whether a message wakes it sooner.
    alarms: Vec<(u64, bool)>,
}

impl Actors {
    pub fn new(adaptive: &dyn Adaptive, network: &Network) -> Self {
        let alarms = vec![(0, false); network.graph.n()];
        Self { nodes: adaptive.start(&mut network.stations()), channels: adaptive.channels(), alarms }
    }

    /// Plays round `t` of the phase, and returns the transmitters on each channel.
    pub fn play(&mut self, t: u64, world: &World) -> Result<Vec<Vec<Node>>> {
        let mut transmitters = vec![Vec::new(); self.channels];
        for (node, alarm) in self.alarms.iter_mut().enumerate().filter(|(_, alarm)| alarm.0 == t) {
            let (used, sleep) = self.nodes.act(node, t)?;
            *alarm = sleep.alarm(t);
            for (_, list) in transmitters.iter_mut().enumerate().filter(|(channel, _)| used >> channel & 1 == 1) {
                list.push(node as Node);
            }
        }
        for (channel, list) in transmitters.iter().enumerate() {
            for (sender, receiver) in world.receptions(list) {
                self.nodes.deliver(sender as usize, receiver as usize, channel, t)?;
                if let (round, true) = &mut self.alarms[receiver as usize] {
                    *round = t + 1;
                }
            }
        }
        Ok(transmitters)
    }
}
