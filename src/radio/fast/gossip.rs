//! `gossip_rounds`: the diameter of the temporal graph, found without following every rumor.
//!
//! ```text
//! until no rumor is open:
//!     climb:    follow one late rumor to its last node; that time is a lower bound T.
//!               Look back from that node at T. If it lacks a rumor, climb with that one.
//!     certify:  a pivot is a node at a moment. Each rumor that has reached it by then is, by T,
//!               wherever the pivot's knowledge is. Look back from the few nodes it misses.
//!     settle:   sweep the rumors that are not certified; those that are late stay open.
//! ```
//!
//! Random choices and the pivot's quality change only how long this takes, never the answer.

use fixedbitset::FixedBitSet;

use super::search::{Spread, sources};
use super::sweep::finish_times;
use super::{Engine, NEVER, Recorder, Timeline};
use crate::graph::Node;
use crate::radio::Halt;
use crate::random::Rng;

#[derive(Default)]
pub(super) struct Gossip {
    pub rounds: u64,
    /// A rumor that takes that long.
    pub slowest: Node,
    /// The moment from which a rumor is everywhere, for those that were followed to the end.
    pub finishes: Vec<(Node, u64)>,
}

/// Extends the recorder's timeline until gossip is done. `None` if the run ends first.
pub(super) fn gossip(recorder: &mut Recorder) -> Result<Option<Gossip>, Halt> {
    let engine = recorder.engine;
    let mut rng = Rng::new(0, "witnesses");
    let mut gossip = Gossip::default();
    let mut open = FixedBitSet::with_capacity(engine.network.graph.n());
    open.insert_range(..);
    // Rumors that are not everywhere by `gossip.rounds`.
    let mut late = open.clone();

    while let Some(witness) = pick(&late, &mut rng) {
        let mut spread = Spread::new(engine, witness, 0);
        loop {
            spread = spread.until(recorder.timeline(), recorder.timeline().end())?;
            if spread.is_everywhere() {
                break;
            } else if !recorder.extend()? {
                return Ok(None);
            }
        }
        let timeline = recorder.timeline();
        let (last, rounds) = spread.last();
        let journey = spread.journey(last);
        drop(spread);
        gossip.record(witness, rounds);
        open.remove(witness as usize);
        late = lacked(engine, timeline, last, rounds)?;
        if !late.is_clear() {
            continue;
        }

        open = uncertified(engine, timeline, open, &journey, rounds)?;
        for (rumor, finish) in finish_times(engine, timeline, &open, timeline.end())? {
            if finish == NEVER {
                late.insert(rumor as usize);
            } else {
                gossip.record(rumor, finish);
            }
        }
        open.clone_from(&late);
    }
    Ok(Some(gossip))
}

impl Gossip {
    pub fn record(&mut self, rumor: Node, finish: u64) {
        self.finishes.push((rumor, finish));
        if finish > self.rounds {
            (self.rounds, self.slowest) = (finish, rumor);
        }
    }
}

/// A random member, if there is one.
pub(super) fn pick(set: &FixedBitSet, rng: &mut Rng) -> Option<Node> {
    set.ones().nth(rng.below(set.count_ones(..) as u64) as usize).map(|member| member as Node)
}

/// The rumors that `node` lacks at `moment`.
fn lacked(engine: &Engine, timeline: &Timeline, node: Node, moment: u64) -> Result<FixedBitSet, Halt> {
    let mut rumors = sources(engine, timeline, 0, &[(node, moment)])?;
    rumors.toggle_range(..);
    Ok(rumors)
}

/// What a pivot leaves unproven.
struct Doubt {
    /// Open rumors that have not reached it.
    rumors: FixedBitSet,
    /// Nodes that its knowledge does not reach in time.
    nodes: Vec<Node>,
}

impl Doubt {
    /// About how many searches it takes to settle the rumors, and the nodes.
    fn costs(&self) -> (usize, usize) {
        let rumors = self.rumors.count_ones(..);
        (rumors.min(4 + rumors / 32), self.nodes.len())
    }

    fn cost(&self) -> usize {
        self.costs().0 + self.costs().1
    }
}

/// Those of the `open` rumors that flushes and one pivot do not prove to be everywhere by `moment`.
///
/// Later pivots on the slowest `journey` have more rumors and reach fewer nodes, so bisection finds a good one.
fn uncertified(
    engine: &Engine,
    timeline: &Timeline,
    mut open: FixedBitSet,
    journey: &[(Node, u64)],
    moment: u64,
) -> Result<FixedBitSet, Halt> {
    let flushed = timeline.flushed_by(moment);
    if !flushed.is_empty() {
        open.difference_with(&sources(engine, timeline, 0, &flushed)?);
    }
    let mut best = Doubt { rumors: open.clone(), nodes: Vec::new() };
    let mut pivots = journey;
    while best.cost() > 4 && !pivots.is_empty() {
        let middle = pivots.len() / 2;
        let pivot = pivots[middle];
        let (arrived, nodes) = rayon::join(
            || sources(engine, timeline, 0, &[pivot]),
            || Ok(Spread::new(engine, pivot.0, pivot.1).until(timeline, moment)?.missed().collect()),
        );
        let mut doubt = Doubt { rumors: open.clone(), nodes: nodes? };
        doubt.rumors.difference_with(&arrived?);
        pivots = if doubt.costs().0 > doubt.costs().1 { &pivots[middle + 1..] } else { &pivots[..middle] };
        best = std::cmp::min_by_key(best, doubt, Doubt::cost);
    }
    let lacks = engine.in_parallel(best.nodes.iter(), |&node| lacked(engine, timeline, node, moment))?;
    lacks.iter().for_each(|rumors| best.rumors.union_with(rumors));
    open.intersect_with(&best.rumors);
    Ok(open)
}
