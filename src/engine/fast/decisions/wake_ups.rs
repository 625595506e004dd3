//! Keeps track of when each sleeping automaton acts next.

use crate::engine::fast::journeys::{Event, EventKind, EventQueue};
use crate::engine::fast::units::{ByNode, Moment, Round};
use crate::model::automaton::Sleep;
use crate::model::graph::{Graph, Node};

/// Who acts when. The event queue's moments are rounds of the phase.
pub(super) struct WakeUps {
    /// The next round, and those who act in it. They have no event for that.
    next: u64,
    awake: Vec<Node>,
    due: ByNode<u64>,
    is_listening: ByNode<bool>,
    queue: EventQueue,
    /// The node's earliest event. A node that puts off its round gets a new one only when that has come.
    alarms: ByNode<u64>,
    batch: Vec<Event>,
}

impl WakeUps {
    /// The `awake` nodes act in round 0, and the others never.
    pub fn new(graph: &Graph, awake: Vec<Node>) -> Self {
        Self {
            next: 0,
            awake,
            due: ByNode::filled(graph, 0),
            is_listening: ByNode::filled(graph, false),
            queue: EventQueue::default(),
            alarms: ByNode::filled(graph, u64::MAX),
            batch: Vec::new(),
        }
    }

    /// `node` has acted in `round`, and says how it sleeps.
    #[inline(always)]
    pub fn sleep(&mut self, node: Node, round: u64, sleep: Sleep) {
        let (due, is_listening) = sleep.alarm(round);
        self.is_listening[node] = is_listening;
        self.wake_in(node, due);
    }

    /// `node` has heard something in `round`.
    #[inline(always)]
    pub fn hear(&mut self, node: Node, round: u64) {
        if self.is_listening[node] && self.due[node] > round + 1 {
            self.wake_in(node, round + 1);
        }
    }

    /// Makes `round` one of those that are played, even if nobody acts in it. The event is under the name of `node`.
    pub fn stop_at(&mut self, node: Node, round: u64) {
        self.queue.push(Event { at: Moment(round), node, kind: EventKind::Check });
    }

    #[inline(always)]
    fn wake_in(&mut self, node: Node, round: u64) {
        self.due[node] = round;
        if round == self.next {
            self.awake.push(node);
        } else if round < self.alarms[node] {
            self.alarms[node] = round;
            self.queue.push(Event { at: Moment(round), node, kind: EventKind::Check });
        }
    }

    /// Moves on to the next round before `end` that may have `actors`, and finds them.
    pub fn pop(&mut self, end: Round, actors: &mut Vec<Node>) -> Option<Round> {
        actors.clear();
        if self.next >= end.0 {
            return None;
        }
        let limit = if self.awake.is_empty() { end.0 } else { self.next + 1 };
        let rung = self.queue.pop(Moment(limit), &mut self.batch).map(|moment| moment.0);
        let round = rung.or((!self.awake.is_empty()).then_some(self.next))?;
        std::mem::swap(actors, &mut self.awake);
        actors.iter().for_each(|&node| self.due[node] = u64::MAX);
        self.next = round + 1;
        for place in 0..if rung.is_some() { self.batch.len() } else { 0 } {
            let node = self.batch[place].node;
            if self.alarms[node] == round {
                self.alarms[node] = u64::MAX;
                match std::mem::replace(&mut self.due[node], u64::MAX) {
                    due if due == round => actors.push(node),
                    due => self.wake_in(node, due),
                }
            }
        }
        Some(Round(round))
    }
}
