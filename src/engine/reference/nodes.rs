//! Who transmits on a spreading channel.

use super::World;
use super::automata::Actors;
use crate::engine::by_in_degree::ByInDegree;
use crate::engine::{Halt, Limits, colouring};
use crate::model::graph::Node;
use crate::model::plan::{Phase, Program};
use crate::model::selector::Schedule;

/// One channel's program, and what its nodes remember for it.
pub(super) struct Speakers<'a> {
    program: &'a Program,
    /// That of its first channel.
    number: usize,
    phase: &'a Phase,
    limits: &'a Limits,
    /// A schedule by in-degree or by colour, or TripleSel's second channel as fixed when its current execution began.
    execution: Option<Box<dyn Schedule>>,
    /// The bytes taken for it.
    taken: usize,
    /// In a broadcast: who is informed, and who was when the current period began.
    informed: Vec<bool>,
    was_informed: Vec<bool>,
    actors: Option<Actors>,
}

impl<'a> Speakers<'a> {
    pub fn new(program: &'a Program, number: usize, phase: &'a Phase, limits: &'a Limits) -> Self {
        Self {
            program,
            number,
            phase,
            limits,
            execution: None,
            taken: 0,
            informed: Vec::new(),
            was_informed: Vec::new(),
            actors: None,
        }
    }

    /// The transmitters on each of its channels in round `t` of the phase. Rounds must be asked for in order.
    pub fn transmitters(&mut self, t: u64, world: &World) -> Result<Vec<Vec<Node>>, Halt> {
        let network = world.network;
        let graph = &world.network.graph;
        let following = |schedule: &dyn Schedule, round: u64| -> Vec<Node> {
            graph.nodes().filter(|&node| schedule.transmits(network.label(node).0, round)).collect()
        };
        Ok(vec![match self.program {
            Program::Strong(strong) => following(&strong.slots(), t),
            Program::Oblivious(schedule) => following(&**schedule, t),
            Program::ByInDegree(schedules) => {
                following(&**self.execution.get_or_insert_with(|| Box::new(ByInDegree::new(network, &**schedules))), t)
            }
            Program::Tdma => {
                if t == 0 {
                    self.execution = Some(Box::new(colouring::colour(network, self.limits)?));
                }
                self.execution.as_deref().map_or_else(Vec::new, |colours| following(colours, t))
            }
            Program::WhilePending(schedule) => {
                following(schedule, t).into_iter().filter(|&node| world.is_rumor_pending(node)).collect()
            }
            Program::TripleSelFirst(triplesel) => {
                following(&triplesel.first_channel(), t % triplesel.length().saturating_u64())
            }
            Program::TripleSelSecond { triplesel, layer } => {
                let round = t % triplesel.length().saturating_u64();
                if round == 0 {
                    let counts =
                        |maker: &Node| self.phase.layers().is_some_and(|layers| layers.of(graph, *maker) == *layer);
                    let packets = |node| world.pending_packets(node).filter(counts).map(|maker| network.label(maker).0);
                    self.execution = None;
                    self.limits.give_back(std::mem::take(&mut self.taken));
                    // A list that grows may end up with twice the room that it needs.
                    let bytes = graph.nodes().map(|node| 128 + 16 * packets(node).count()).sum();
                    self.limits.take(bytes)?;
                    self.taken = bytes;
                    let held = graph.nodes().map(|node| (network.label(node).0, packets(node).collect())).collect();
                    self.execution = Some(Box::new(triplesel.second_channel(Vec::new(), held)));
                }
                self.execution.as_deref().map_or_else(Vec::new, |execution| following(execution, round))
            }
            Program::Decay(decay) => {
                let length = decay.length().saturating_u64();
                if t.is_multiple_of(length) {
                    let sources = decay.sources(t / length, graph.n());
                    self.informed = graph.nodes().map(|node| sources.contains(&node)).collect();
                }
                self.once_informed(t, decay.phase_length(), world, |node| decay.transmits(node.into(), t))
            }
            Program::OnceInformed { schedule, period } => {
                if t == 0 {
                    self.informed = graph.nodes().map(|node| network.task.is_source(node)).collect();
                }
                self.once_informed(t, *period, world, |node| schedule.transmits(network.label(node).0, t))
            }
            Program::Adaptive(adaptive) => {
                if t == 0 {
                    self.taken = graph.n().saturating_mul(16 + adaptive.node_bytes());
                    self.limits.take(self.taken).inspect_err(|_| self.taken = 0)?;
                }
                let rounds = self.phase.rounds.saturating_u64();
                let actors = self.actors.get_or_insert_with(|| Actors::new(&**adaptive, network, rounds));
                return Ok(actors.play(t, self.number, world).unwrap_or_else(|error| error.raise()));
            }
        }])
    }

    /// The node whose broadcast is under way, and the channel that it takes.
    pub fn broadcaster(&self) -> Option<(Node, usize)> {
        let on_air = self.actors.as_ref()?.on_air?;
        Some((on_air.node as Node, self.number + on_air.channel))
    }

    /// Of the nodes that were informed when this `period` began, those that `transmit` now.
    fn once_informed(&mut self, t: u64, period: u64, world: &World, transmit: impl Fn(Node) -> bool) -> Vec<Node> {
        if t.is_multiple_of(period) {
            self.was_informed.clone_from(&self.informed);
        }
        let nodes = world.network.graph.nodes();
        let transmitters: Vec<Node> =
            nodes.filter(|&node| self.was_informed[node as usize] && transmit(node)).collect();
        for (_, receiver) in world.receptions(self.number, &transmitters) {
            self.informed[receiver as usize] = true;
        }
        transmitters
    }
}

impl Drop for Speakers<'_> {
    fn drop(&mut self) {
        self.limits.give_back(self.taken);
    }
}
