//! Small arbitrary runs for each folder's tests, and the truth about them, worked out round by round.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use proptest::collection::vec;
use proptest::prelude::*;

use super::units::{Moment, set_of};
use super::{Engine, Recorder, Timeline};
use crate::base::bits::Kernel;
use crate::base::count::Count;
use crate::base::random::coin;
use crate::engine::{Limits, Network, reference};
use crate::model::frame::Frame;
use crate::model::graph::{Graph, Node};
use crate::model::plan::{Channel, Discharge, Layers, Phase, Plan, Program, Rule};
use crate::model::radio::{Loss, RadioModel};
use crate::model::selector::{DecayCoins, Schedule, Strong, TripleSel};
use crate::properties::check;

/// A ring with some `chords`, and a plan.
#[derive(Debug, Clone)]
struct Case {
    order: Vec<Node>,
    chords: Vec<(Node, Node)>,
    labels_per_node: u64,
    half_duplex: bool,
    loss: Option<f64>,
    /// The rounds, the channels and the flush threshold of each.
    phases: Vec<(u64, Vec<ProgramKind>, Option<u64>)>,
    replay: bool,
}

#[derive(Debug, Clone, Copy)]
enum ProgramKind {
    RoundRobin,
    Strong(u64),
    Tosses(u64),
    TripleSel(u32),
    Decay(u64),
}

/// Each node transmits in one of so many rounds.
struct Tosses(u64);

impl Schedule for Tosses {
    fn transmits(&self, label: u64, round: u64) -> bool {
        coin(self.0, label, round) * (self.0 as f64) < 1.0
    }
}

fn cases() -> impl Strategy<Value = Case> {
    let kind = prop_oneof![
        Just(ProgramKind::RoundRobin),
        (1..6u64).prop_map(ProgramKind::Strong),
        (2..200u64).prop_map(ProgramKind::Tosses),
        (0..7u32).prop_map(ProgramKind::TripleSel),
        (2..9u64).prop_map(ProgramKind::Decay),
    ];
    let phases = vec((1..700u64, vec(kind, 0..4), proptest::option::weighted(0.4, 1..30u64)), 1..4);
    let order = (2..90 as Node).prop_flat_map(|n| Just((0..n).collect::<Vec<_>>()).prop_shuffle());
    let chords = prop_oneof![vec((0..90 as Node, 0..90 as Node), 0..60), vec((0..90 as Node, 0..2 as Node), 300..400)];
    let loss = proptest::option::weighted(0.2, 0.0..0.8);
    (order, chords, prop_oneof![Just(1), Just(1), 2..500u64], any::<bool>(), loss, phases, any::<bool>()).prop_map(
        |(order, chords, labels_per_node, half_duplex, loss, phases, replay)| Case {
            order,
            chords,
            labels_per_node,
            half_duplex,
            loss,
            phases,
            replay,
        },
    )
}

impl Case {
    fn network(&self) -> Network {
        let n = self.order.len() as Node;
        let arcs = (0..n).map(|place| (place, place + 1)).chain(self.chords.iter().copied());
        let mut arcs: Vec<_> =
            arcs.map(|(from, to)| (self.order[(from % n) as usize], self.order[(to % n) as usize])).collect();
        arcs.retain(|(from, to)| from != to);
        arcs.sort_unstable();
        arcs.dedup();
        let graph = Arc::new(Graph::new(n as usize, &arcs).unwrap());
        let radio =
            RadioModel { loss: self.loss.map(|probability| Loss::new(probability, 1)), ..RadioModel::default() };
        Network::new(graph, u64::from(n) * self.labels_per_node, self.half_duplex, 1).with_radio(radio)
    }

    fn plan(&self, labels: Count) -> Plan {
        let programs = |kind: &ProgramKind| match *kind {
            ProgramKind::RoundRobin => vec![Program::Strong(Strong::round_robin(labels))],
            ProgramKind::Strong(k) => vec![Program::Strong(Strong::new(labels, k.into()))],
            ProgramKind::Tosses(k) => vec![Program::Oblivious(Arc::new(Tosses(k)))],
            ProgramKind::TripleSel(lg_k) => {
                let triplesel = TripleSel::sized(labels, lg_k, 2.into(), |r| Strong::new(labels, r));
                vec![Program::TripleSelFirst(triplesel), Program::TripleSelSecond { triplesel, layer: 1 }]
            }
            ProgramKind::Decay(k) => vec![Program::Decay(DecayCoins { seed: k, k: k.into() })],
        };
        let phases = self.phases.iter().map(|(rounds, kinds, threshold)| {
            let discharge = threshold.map(|threshold| Discharge {
                frame: Frame { rounds: 20.into(), radio: None },
                rule: Rule::Eligible { layers: Layers { low: 0, top: 2 }, thresholds: vec![threshold.into(); 2] },
            });
            let rounds = if discharge.is_some() { rounds.next_multiple_of(20) } else { *rounds };
            Phase { discharge, ..Phase::new("", rounds.into(), kinds.iter().flat_map(programs).map(Channel)) }
        });
        Plan { replay: self.replay, ..Plan::new(phases) }
    }
}

/// A run as the reference engine played it, until gossip was done or the plan over. Its flushes are charged.
pub(super) struct Truth<'a> {
    graph: &'a Graph,
    /// For each round, each sender that is heard, with its receiver.
    pub deliveries: Vec<Vec<(Node, Node)>>,
    /// The node of each flush that has ended, and its frame's start and end.
    pub flushes: Vec<(Node, Moment, Moment)>,
}

impl<'a> Truth<'a> {
    pub fn of(network: &'a Network, plan: &Plan) -> Self {
        let mut deliveries = Vec::new();
        let mut flushes = Vec::new();
        let mut start = Moment::START;
        let mut watch = |round: &reference::Played, world: &reference::World| {
            let lists = round.transmitters.iter().enumerate();
            let signals = lists.flat_map(|(channel, list)| world.signals(world.rounds() - 1, channel, list));
            let heard = |(to, signal)| if let reference::Signal::From(from) = signal { Some((from, to)) } else { None };
            deliveries.push(signals.filter_map(heard).collect());
            if round.flush.as_ref().is_some_and(|flush| flush.starts_frame) {
                start = Moment(world.rounds() - 1);
            }
            flushes.extend(round.flushed().map(|node| (node, start, Moment(world.rounds()))));
        };
        reference::simulate(network, plan, &Limits::none(), &mut watch).unwrap();
        Self { graph: &network.graph, deliveries, flushes }
    }

    pub fn end(&self) -> Moment {
        Moment(self.deliveries.len() as u64)
    }

    /// For each moment from `born` to the end, and each node: whose items it holds, if every node makes one at `born`.
    pub fn holdings(&self, born: Moment) -> Vec<Vec<FixedBitSet>> {
        let mut history = vec![self.graph.nodes().map(|node| set_of(self.graph, [node])).collect::<Vec<_>>()];
        for (round, deliveries) in self.deliveries[born.0 as usize..].iter().enumerate() {
            let mut held = history[round].clone();
            for &(sender, receiver) in deliveries {
                held[receiver as usize].union_with(&history[round][sender as usize]);
            }
            for &(node, start, _) in
                self.flushes.iter().filter(|flush| flush.1 >= born && flush.2 == born + round as u64 + 1)
            {
                held.iter_mut().for_each(|held| held.union_with(&history[(start - born) as usize][node as usize]));
            }
            history.push(held);
        }
        history
    }

    /// For each rumor, the moment from which every node has it.
    pub fn finishes(&self) -> Vec<Moment> {
        let history = self.holdings(Moment::START);
        let finish = |rumor| history.iter().position(|held| held.iter().all(|held| held[rumor]));
        (0..self.graph.n()).map(|rumor| finish(rumor).map_or(Moment::NEVER, |moment| Moment(moment as u64))).collect()
    }
}

/// Shows `test` the run of `plan`, recorded at least as far as its truth goes.
pub(super) fn with_run(network: &Network, plan: &Plan, test: impl FnOnce(&Engine, &Timeline, &Truth)) {
    let truth = Truth::of(network, plan);
    let limits = Limits::none();
    let engine = Engine::new(network, Kernel::widest(), &limits).unwrap();
    let mut recorder = Recorder::new(&engine, plan);
    while recorder.timeline().end() < truth.end() {
        assert!(recorder.extend().unwrap());
    }
    test(&engine, recorder.timeline(), &truth);
}

/// Shows `test` so many arbitrary networks and plans.
pub(super) fn for_plans(count: u32, test: impl Fn(&Network, &Plan)) {
    check(count, cases(), |case| {
        let network = case.network();
        test(&network, &case.plan(network.label_range.into()));
    });
}

/// [`with_run`] for so many arbitrary runs.
pub(super) fn for_runs(count: u32, test: impl Fn(&Engine, &Timeline, &Truth)) {
    for_plans(count, |network, plan| with_run(network, plan, &test));
}
