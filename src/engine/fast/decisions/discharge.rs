//! The flush channel of one phase: which node each frame flushes.

use fixedbitset::FixedBitSet;

use super::Holdings;
use super::channels::PhaseChannels;
use super::greedy::remaining_flushers;
use super::heaviest::{heaviest, heaviest_by_searches};
use super::radio_flush::RadioFlusher;
use crate::engine::fast::clear_rounds::{Flush, Timeline};
use crate::engine::fast::journeys::{Engine, sources};
use crate::engine::fast::units::{ByNode, Moment, set_of};
use crate::engine::{Halt, Rank};
use crate::model::graph::Node;
use crate::model::plan::{Discharge, Phase, Rule};

/// The state of one phase's flush channel.
pub(super) struct FlushChannel<'a> {
    engine: &'a Engine<'a>,
    discharge: &'a Discharge,
    /// The layers of the rule that still have enough pending packets to make a node eligible.
    layers: Vec<Layer>,
    /// Its place among the channels of its phase.
    number: usize,
    /// How often in a row the highest node was asked in vain, and the frames until it is asked again.
    misses: u32,
    pause: u32,
    /// Whether the phase has no other channel, so that no pending item moves.
    is_alone: bool,
    /// Once the rest of the phase is decided: the nodes that have yet to flush.
    flushers: Option<std::vec::IntoIter<Node>>,
}

/// A layer's nodes, and its threshold.
type Layer = (FixedBitSet, u64);

/// What one frame of the flush channel does.
pub(super) enum FrameOutcome {
    /// With the pending items that it carries.
    Flushes(Flush, FixedBitSet),
    /// It finds no node, or its search by radio fails.
    FindsNone,
    /// It finds no node, and nor can a later frame of the phase.
    FindsNoMore,
}

impl<'a> FlushChannel<'a> {
    /// If the rule counts packets, every node makes a fresh one at `start`, and these become the `pending` items.
    pub fn new(
        engine: &'a Engine<'a>,
        discharge: &'a Discharge,
        phase: &Phase,
        start: Moment,
        pending: &mut Holdings<'a>,
    ) -> Self {
        let graph = &engine.network.graph;
        let mut layers = Vec::<Layer>::new();
        if let Rule::Eligible { layers: rule, thresholds } = &discharge.rule {
            layers = thresholds.iter().map(|threshold| (set_of(graph, []), threshold.saturating_u64())).collect();
            let mut uncounted = set_of(graph, []);
            for node in graph.nodes() {
                let layer = layers.get_mut((rule.of(graph, node) - rule.low) as usize);
                layer.map_or(&mut uncounted, |(makers, _)| makers).insert(node as usize);
            }
            *pending = Holdings::new(engine, start);
            pending.forget(&uncounted);
        }
        let number = phase.flush_channel();
        let is_alone = phase.channels.is_empty();
        Self { engine, discharge, layers, number, misses: 0, pause: 0, is_alone, flushers: None }
    }

    pub fn frame_rounds(&self) -> u64 {
        self.discharge.frame.rounds.saturating_u64()
    }

    /// Plays the frame that begins at the timeline's end, by `radio` unless it is charged.
    pub fn frame(
        &mut self,
        timeline: &Timeline,
        pending: &mut Holdings,
        channels: &PhaseChannels,
        radio: Option<&mut RadioFlusher>,
    ) -> Result<FrameOutcome, Halt> {
        let start = timeline.end();
        let end = timeline.end() + self.frame_rounds();
        if let Rule::Eligible { .. } = self.discharge.rule {
            let is_spent =
                |(makers, threshold): &mut Layer| (pending.followed().intersection_count(makers) as u64) < *threshold;
            for (makers, _) in self.layers.extract_if(.., is_spent).collect::<Vec<_>>() {
                if !channels.serve(&makers) {
                    pending.forget(&makers);
                }
            }
            if self.layers.is_empty() {
                return Ok(FrameOutcome::FindsNoMore);
            } else if let Some((node, message)) = self.ask_the_highest(timeline, pending)? {
                return Ok(FrameOutcome::Flushes(Flush::new(node, self.number, start, end, None), message));
            }
        }
        if let (Rule::Heaviest { at_least }, None, true) = (&self.discharge.rule, &radio, self.is_alone) {
            return Ok(match self.disperse(timeline, pending, at_least.saturating_u64())? {
                Some((node, items)) => FrameOutcome::Flushes(Flush::new(node, self.number, start, end, None), items),
                None => FrameOutcome::FindsNone,
            });
        }
        pending.advance(timeline, start)?;
        let keys = self.keys(pending);
        let flush = match radio {
            Some(radio) => {
                let winner = radio.search(&keys, self.number, start)?;
                winner.map(|node| radio.flush(node, self.number, start..end)).transpose()?
            }
            None => {
                let highest = keys.entries().filter(|&(_, key)| key > 0).max_by_key(|&(_, key)| key);
                highest.map(|(node, _)| Flush::new(node, self.number, start, end, None))
            }
        };
        let Some(flush) = flush else { return Ok(FrameOutcome::FindsNone) };
        let items = pending.held_by(flush.node);
        Ok(FrameOutcome::Flushes(flush, items))
    }

    /// A charged frame of Disperse: the heaviest node, if it holds `at_least` so many pending items, and those items.
    fn disperse(
        &mut self,
        timeline: &Timeline,
        pending: &mut Holdings,
        at_least: u64,
    ) -> Result<Option<(Node, FixedBitSet)>, Halt> {
        if self.flushers.is_none() {
            if let Some((node, items)) = heaviest_by_searches(self.engine, timeline, pending)? {
                return Ok((items.count_ones(..) as u64 >= at_least).then_some((node, items)));
            }
            pending.advance(timeline, timeline.end())?;
            let loads = pending.loads(pending.followed());
            let (node, load) = heaviest(self.engine.network, &loads);
            if u64::from(load) < at_least {
                return Ok(None);
            }
            self.flushers = remaining_flushers(self.engine, pending, &loads, at_least)?.map(Vec::into_iter);
            if self.flushers.is_none() {
                return Ok(Some((node, pending.held_by(node))));
            }
        }
        // What these flush has been forgotten already.
        let nothing = set_of(&self.engine.network.graph, []);
        Ok(self.flushers.as_mut().and_then(Iterator::next).map(|node| (node, nothing)))
    }

    /// The node with the highest label and its pending items, if one search shows it to be eligible.
    /// What the others hold then does not matter. After each miss it waits twice as long to try again.
    fn ask_the_highest(
        &mut self,
        timeline: &Timeline,
        pending: &Holdings,
    ) -> Result<Option<(Node, FixedBitSet)>, Halt> {
        if self.discharge.frame.radio.is_some() || timeline.end() == pending.born() {
            return Ok(None);
        } else if self.pause > 0 {
            self.pause -= 1;
            return Ok(None);
        }
        let network = self.engine.network;
        let node = network.node_of(Rank(network.graph.nodes().end - 1));
        let held = &sources(self.engine, timeline, pending.born(), &[(node, timeline.end())])? & pending.followed();
        if self.layers.iter().any(|(makers, threshold)| held.intersection_count(makers) as u64 >= *threshold) {
            self.misses = 0;
            return Ok(Some((node, held)));
        }
        self.pause = (1 << self.misses.min(16)) - 1;
        self.misses += 1;
        Ok(None)
    }

    /// Each node's key, at the moment to which `pending` has come.
    fn keys(&self, pending: &Holdings) -> ByNode<u128> {
        let network = self.engine.network;
        let label = |node: Node| u128::from(network.label(node).0);
        if let Rule::Heaviest { at_least } = self.discharge.rule {
            let at_least = at_least.saturating_u64();
            let key = |(node, load): (Node, u32)| match u64::from(load) >= at_least {
                true => u128::from(load) * u128::from(network.label_range) + label(node),
                false => 0,
            };
            return pending.loads(pending.followed()).entries().map(key).collect();
        }
        let mut keys = ByNode::filled(&network.graph, 0);
        for (makers, threshold) in &self.layers {
            let loads = pending.loads(makers);
            let eligible = loads.entries().filter(|&(_, load)| u64::from(load) >= *threshold);
            eligible.for_each(|(node, _)| keys[node] = label(node) + 1);
        }
        keys
    }
}
