//! Five more plausible protocols, each with a weakness of another kind, and a graph that shows it.
//!
//! The graphs were worked out from the protocols' rules, before `hardest` first ran on them.

use harness::{
    Automaton, Channel, Node, Phase, Plan, Protocol, Radio, Result, Schedule, Selector, Setting, Sleep, Task, coin,
};

pub type Arcs = Vec<(Node, Node)>;

/// One channel beside RoundRobin, for n passes of that.
pub struct Planted {
    pub name: &'static str,
    pub task: Task,
    channel: fn(&Setting) -> Result<Channel>,
    /// A bad graph on n nodes, with fewer than 4n arcs.
    core: fn(Node) -> Arcs,
}

impl Protocol for Planted {
    fn name(&self) -> &str {
        self.name
    }

    fn summary(&self) -> &str {
        "A channel with a weakness, and RoundRobin"
    }

    fn plan(&self, setting: &Setting) -> Result<Plan> {
        let channels = [(self.channel)(setting)?, Selector::round_robin(setting).channel()];
        Ok(Plan::new([Phase::new("spread", setting.n * setting.label_range, channels)]))
    }

    fn log2_bound(&self, setting: &Setting) -> Result<f64> {
        Ok(setting.n.log2())
    }
}

impl Planted {
    /// The bad graph, filled up to 4n arcs with ones that point back among the lowest labels.
    /// For gathering they spare the nodes that must hear nobody.
    pub fn known_graph(&self, n: Node) -> Arcs {
        let mut arcs = (self.core)(n);
        let present: std::collections::HashSet<_> = arcs.iter().copied().collect();
        let first = if self.task == Task::Gossip { 1 } else { 17 };
        let back = (first..n).flat_map(|to| (1..to).map(move |from| (from, to)));
        arcs.extend(back.filter(|arc| !present.contains(arc)).take(4 * n as usize - present.len()));
        arcs
    }
}

pub const ALL: [Planted; 5] = [RESIDUES, CAUTIOUS, LOUD, ECHO, CONVERGECAST];

/// The cycle n−1 → n−2 → … → 0 → n−1, on which each hop of RoundRobin takes n − 1 rounds.
fn falling_cycle(n: Node) -> impl Iterator<Item = (Node, Node)> {
    (0..n).map(move |to| ((to + 1) % n, to))
}

/// A fixed schedule that one rival can jam: labels share 13 slots.
///
/// So each node of a falling cycle also hears a later one that has its predecessor's slot.
const RESIDUES: Planted = Planted {
    name: "residues",
    task: Task::Gossip,
    channel: |_| Ok(Channel::new(Slots(13))),
    core: |n| falling_cycle(n).chain((13..n).map(|sender| (sender - 13, sender - 1))).collect(),
};

struct Slots(u64);

impl Schedule for Slots {
    fn transmits(&self, label: u64, round: u64) -> bool {
        label % self.0 == round % self.0
    }
}

/// It is told Δ, and everyone transmits with probability 1/(Δ + 1).
///
/// So one node that hears all the others slows every hop of a long cycle.
const CAUTIOUS: Planted = Planted {
    name: "cautious",
    task: Task::Gossip,
    channel: |setting| Ok(Channel::new(Access(1.0 / (setting.delta()?.saturating_u64() + 1) as f64))),
    core: |n| falling_cycle(n).chain((1..n - 1).map(|from| (from, n - 1))).collect(),
};

struct Access(f64);

impl Schedule for Access {
    fn transmits(&self, label: u64, round: u64) -> bool {
        coin(7, label, round) < self.0
    }
}

/// By in-degree: nodes take turns by a strong selector, but one that hears more than 8 others has news in every round.
///
/// So one such node that sends to everyone jams the channel for good.
const LOUD: Planted = Planted {
    name: "loud",
    task: Task::Gossip,
    channel: |setting| {
        let selector = Selector::strong(setting, 8u64.into());
        Ok(Channel::by_in_degree(move |in_degree| Loud { is_loud: in_degree > 8, selector: selector.clone() }))
    },
    core: |n| falling_cycle(n).chain((2..10).map(|from| (from, 0))).chain((1..n - 1).map(|to| (0, to))).collect(),
};

struct Loud {
    is_loud: bool,
    selector: Selector,
}

impl Schedule for Loud {
    fn transmits(&self, label: u64, round: u64) -> bool {
        self.is_loud || self.selector.transmits(label, round)
    }
}

/// Adaptive: a node transmits in round 0, and then whenever it has just heard something.
///
/// So two nodes that hear the same act the same, and always collide: a ring of pairs, each heard by the next pair.
const ECHO: Planted = Planted {
    name: "echo",
    task: Task::Gossip,
    channel: |_| Ok(Channel::adaptive(1, |_| Echo)),
    core: |n| (0..n).flat_map(|to| [0, 1].map(|twin| ((to / 2 * 2 + 2 + twin) % n, to))).collect(),
};

struct Echo;

impl Automaton for Echo {
    type Message = ();

    fn act(&mut self, _round: u64, radio: &mut Radio<()>) -> Sleep {
        radio.transmit(0, ());
        Sleep::UntilHeard
    }
}

/// Adaptive, for gathering: a node with no in-neighbour starts, and any other joins in once it has heard. They share 16 slots.
///
/// So 16 nodes that hear nobody, one for each slot, can jam every hop of a falling path to the sink.
const CONVERGECAST: Planted = Planted {
    name: "convergecast",
    task: Task::Gather { sink: 0 },
    channel: |_| Ok(Channel::adaptive(1, |it| Relay { slot: it.label % 16, has_begun: it.in_degree == 0 })),
    core: |n| {
        let path: Vec<Node> = (17..n).rev().chain([0]).collect();
        path.windows(2).flat_map(|hop| [(hop[0], hop[1]), (1 + (hop[0] + 15) % 16, hop[1])]).collect()
    },
};

struct Relay {
    slot: u64,
    has_begun: bool,
}

impl Automaton for Relay {
    type Message = ();

    fn act(&mut self, round: u64, radio: &mut Radio<()>) -> Sleep {
        if !self.has_begun {
            return Sleep::UntilHeard;
        }
        if round % 16 == self.slot {
            radio.transmit(0, ());
        }
        Sleep::Until(round + 1 + (self.slot + 15 - round % 16) % 16)
    }

    fn hear(&mut self, _round: u64, _channel: usize, (): &()) {
        self.has_begun = true;
    }
}

/// `residues` with a false deadline: 16 rounds a hop would do if no two senders ever shared a slot.
pub struct Hasty;

impl Protocol for Hasty {
    fn name(&self) -> &str {
        "hasty"
    }

    fn summary(&self) -> &str {
        "Shared slots and RoundRobin, with a promise that it cannot keep"
    }

    fn plan(&self, setting: &Setting) -> Result<Plan> {
        Ok(RESIDUES.plan(setting)?.with_deadline(setting.n * 16))
    }

    fn log2_bound(&self, setting: &Setting) -> Result<f64> {
        Ok(setting.n.log2())
    }
}
