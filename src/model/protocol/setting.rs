//! What nodes know, the variant of the model they live in, and the parts that protocols are built from.

use std::sync::Arc;

use super::Protocol;
use crate::base::count::Count;
use crate::base::error::{Error, Result, refuse};
use crate::base::keys::{Key, Sizes, Values};
use crate::model::frame::{Frame, RadioFlush};
use crate::model::graph::MAX_NODES;
use crate::model::plan::{Channel, Discharge, Lemmas, Phase, Plan, Program, Rule};
use crate::model::radio::RadioModel;
use crate::model::selector::{Broadcast, Strong};

pub(crate) const FLUSH: Key = Key::choice(
    "flush",
    &["charged", "radio", "none"],
    "How a flush happens: idealised at a stated price, through real collisions, or not at all",
);
pub(crate) const FLUSH_COST: Key = Key::formula("flush_cost", "Rounds in a charged frame, at least n (default n)");
pub(crate) const BROADCAST_ROUNDS: Key =
    Key::formula("broadcast_rounds", "Rounds for each broadcast of a radio flush (default: enough on any graph)");
pub(crate) const DUPLEX: Key =
    Key::choice("duplex", &["full", "half"], "Whether a node hears a channel while it transmits on it");
pub(crate) const LABEL_RANGE: Key =
    Key::formula("label_range", "Labels are drawn from 0..this, at least n (default n)");

/// All that a protocol may know of the network.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Setting {
    /// The number of nodes.
    pub n: Count,
    /// Labels are below this. It is n unless `label_range` is given.
    pub label_range: Count,
    /// For the coins of a randomized protocol.
    pub seed: u64,
    /// The run's keys.
    pub keys: Values,
    /// Whether the graph is promised to be regular. Only deadlines may depend on it.
    pub(crate) is_regular: bool,
    pub(crate) radio: RadioModel,
}

impl Setting {
    /// Checks the model's keys against the sizes in `keys`.
    pub(crate) fn new(protocol: &dyn Protocol, keys: Values, seed: u64, is_regular: bool) -> Result<Self> {
        let n = keys.sizes.n.ok_or_else(|| Error::input("`n` is missing"))?;
        for key in [&LABEL_RANGE, &FLUSH_COST] {
            if let Some(value) = keys.whole(key)?.filter(|&value| value < n) {
                refuse!("{} = {value} is below n = {n}; it must be at least n", key.name);
            }
        }
        keys.whole(&BROADCAST_ROUNDS)?;
        let radio = RadioModel::new(&keys, protocol.keys(), seed);
        Ok(Self { n, label_range: keys.whole(&LABEL_RANGE)?.unwrap_or(n), seed, keys, is_regular, radio })
    }

    /// The plain model on a graph with `n` nodes and `m` arcs.
    pub(crate) fn plain(n: u64, m: u64) -> Self {
        let keys = Values::default().at(Sizes::of_graph(n, m, None));
        Self { n: n.into(), label_range: n.into(), seed: 0, keys, is_regular: false, radio: RadioModel::default() }
    }

    /// The number of arcs.
    ///
    /// # Errors
    /// If `harness bounds` was not told it.
    pub fn m(&self) -> Result<Count> {
        self.keys.sizes.m.ok_or_else(|| Error::input("this protocol needs the number of arcs: give --m"))
    }

    /// Δ, the largest in-degree.
    ///
    /// # Errors
    /// If `harness bounds` was not told it.
    pub fn delta(&self) -> Result<Count> {
        self.keys.sizes.delta.ok_or_else(|| Error::input("this protocol needs the largest in-degree: give --delta"))
    }

    /// Whether a node that transmits on a channel hears nothing on it.
    pub fn is_half_duplex(&self) -> bool {
        self.keys.choice(&DUPLEX) == "half"
    }

    /// Whether an automaton is [told of collisions](crate::Automaton::detect_collision).
    pub fn detects_collisions(&self) -> bool {
        self.radio.detects_collisions
    }

    /// The rounds that one [`Radio::broadcast`](crate::Radio::broadcast) takes under the run's flush model.
    /// `None` under `flush = "none"`.
    ///
    /// # Errors
    /// If a key of the flush model has no value.
    pub fn broadcast_rounds(&self) -> Result<Option<Count>> {
        Ok(self.broadcast_frame()?.map(|frame| frame.rounds))
    }

    /// A frame whose node is known, so that there is only one key to search among.
    pub(super) fn broadcast_frame(&self) -> Result<Option<Frame>> {
        (self.keys.choice(&FLUSH) != "none").then(|| self.frame(Count::ONE)).transpose()
    }

    /// A phase of `passes` of RoundRobin. Each crosses every arc.
    pub fn round_robin(&self, passes: Count) -> Phase {
        Phase::new("round-robin", passes * self.label_range, [self.round_robin_channel()])
    }

    /// A phase of `passes` of the strong selector. Each crosses every arc into a node of in-degree at most `k`.
    pub fn strong_selector(&self, k: Count, passes: Count) -> Phase {
        let strong = self.strong(k);
        Phase::new("selector", passes * strong.length(), [Channel(Program::Strong(strong))])
    }

    /// Disperse: frames that flush the node with the most pending rumors, while it has `at_least`
    /// so many. The last frame finds none.
    ///
    /// # Errors
    /// If a key of the flush model has no value.
    pub fn disperse(&self, at_least: Count) -> Result<Phase> {
        let at_least = at_least.max(Count::ONE);
        self.disperse_within(at_least, self.n / at_least)
    }

    /// Disperse, where the analysis allows at most `flushes`.
    pub(super) fn disperse_within(&self, at_least: Count, flushes: Count) -> Result<Phase> {
        let frame = self.load_frame()?;
        Ok(Phase {
            lemmas: Some(Lemmas { flushes, lifted_to: None, condense: None }),
            rounds: (flushes + 1) * frame.rounds,
            discharge: Some(Discharge { frame, rule: Rule::Heaviest { at_least } }),
            ..Phase::new(format!("disperse({at_least})"), Count::ONE, [])
        })
    }

    /// Disperse(1) once every rumor has `holders`. It is the greedy set cover, which takes at most
    /// ⌊(n/holders)·ln n⌋ + 1 flushes.
    pub(super) fn disperse_all(&self, holders: Count) -> Result<Phase> {
        self.disperse_within(Count::ONE, self.n.share(holders, self.n.ln()) + 1)
    }

    pub(super) fn round_robin_channel(&self) -> Channel {
        Channel(Program::Strong(Strong::round_robin(self.label_range)))
    }

    /// How many nodes contend where `k` send: in half duplex the receiver does too.
    pub(super) fn contenders(&self, k: Count) -> Count {
        k + u64::from(self.is_half_duplex())
    }

    pub(super) fn strong(&self, k: Count) -> Strong {
        Strong::new(self.label_range, self.contenders(k))
    }

    /// A frame that looks for the highest label.
    pub(super) fn label_frame(&self) -> Result<Frame> {
        self.frame(self.label_range + 1)
    }

    /// A frame that looks for the highest load.
    pub(super) fn load_frame(&self) -> Result<Frame> {
        self.frame((self.n + 1) * self.label_range)
    }

    fn frame(&self, key_range: Count) -> Result<Frame> {
        if self.keys.choice(&FLUSH) != "radio" {
            return Ok(Frame { rounds: self.keys.whole(&FLUSH_COST)?.unwrap_or(self.n), radio: None });
        }
        let broadcast = Arc::new(Broadcast::new(self.n, self.label_range));
        let broadcast_rounds = self.keys.whole(&BROADCAST_ROUNDS)?.unwrap_or(broadcast.guarantee);
        let key_bits = key_range.lg();
        let rounds = (broadcast_rounds * u64::from(key_bits + 1)).max(self.n);
        Ok(Frame { rounds, radio: Some(RadioFlush { broadcast, broadcast_rounds, key_bits }) })
    }

    /// The plan of `protocol`, under the flush model and the loss that were asked for.
    pub(crate) fn plan(&self, protocol: &dyn Protocol) -> Result<Plan> {
        let mut plan = protocol.plan(self)?;
        for phase in &plan.phases {
            phase
                .check(self.n <= MAX_NODES.into())
                .map_err(|error| error.at(format!("protocol = {}, phase `{}`", protocol.name(), phase.name)))?;
        }
        if self.radio.loss.is_some() {
            plan.deadline = None;
        }
        let Some(frame) = plan.phases.iter().find_map(Phase::frame).cloned() else {
            return Ok(plan);
        };
        if self.keys.choice(&FLUSH) == "none" {
            // n passes of RoundRobin, or of any shorter selector that crosses every arc, are enough.
            let first = plan.phases.swap_remove(0);
            let rounds = first.rounds.max(self.n * self.label_range);
            return Ok(Plan::new([Phase { rounds, discharge: None, lemmas: None, ..first }]));
        }
        plan = plan.showing("frame_rounds", frame.rounds);
        if let Some(radio) = frame.radio {
            plan = plan
                .showing("broadcast_rounds", radio.broadcast_rounds)
                .showing("search_bits", u64::from(radio.key_bits));
            plan.deadline = plan.deadline.filter(|_| radio.broadcast_rounds >= radio.broadcast.guarantee);
        }
        Ok(plan)
    }
}
