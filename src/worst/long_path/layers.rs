//! The long path of an acyclic broadcast: a chain of layers whose nodes jam each other.
//!
//! There every node is informed in the end, and a feeder would pass the rumor on. But the nodes of a layer hear the
//! same and are informed at once, and the next layer waits until one of them transmits alone. So each layer gets labels
//! that leave no such round for as long as can be found. A node is taken to act as it would if it were the source.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;

use super::{Requirements, TRIAL_HOPS, Unpadded};
use crate::engine::Halt;
use crate::model::graph::Node;
use crate::model::selector::WINDOW;
use crate::worst::jam::{JamPlanner, NodeTransmissions, look_ahead};
use crate::worst::rehearsal::FixedPart;

/// A layer is chosen among so many times √n labels, just below those of the layer before. So RoundRobin takes almost
/// a pass to come round to any of them.
const CHOICE: usize = 2;

pub(super) fn build(wanted: &Requirements) -> Result<Unpadded, Halt> {
    let widths = [1, 2, 3].into_iter().chain((1..).flat_map(|doublings| [2 << doublings, 3 << doublings]));
    let mut best = 1;
    let mut best_rounds = 0;
    for width in widths.take_while(|&width| width <= choice(wanted).min(wanted.most_senders())) {
        let mut trial = LayerChain::new(wanted, width);
        while trial.layers < TRIAL_HOPS && trial.extend()? {}
        let nodes = wanted.n - trial.unused.len();
        // The chain ends when its nodes or its spare arcs do.
        let spare_arcs = (wanted.m + 1 - wanted.n) * nodes / (trial.arcs.len() + 1 - nodes).max(1);
        let reach = if trial.arcs.len() < nodes { wanted.n } else { wanted.n.min(spare_arcs) };
        let rounds = u128::from(trial.since) * reach as u128 / nodes as u128;
        if rounds > best_rounds {
            best = width;
            best_rounds = rounds;
        }
    }
    let mut chain = LayerChain::new(wanted, best);
    let mut progress = Vec::new();
    while chain.extend()? {
        progress.push((chain.unused.len(), chain.since));
    }
    // The arcs that are left over will join the last nodes, and be short cuts there. So no wait is promised among these.
    let joined = (2 * (wanted.m - chain.arcs.len())).isqrt();
    let rehearsed_rounds = progress.iter().rfind(|&&(left, _)| left >= joined).map_or(0, |&(_, since)| since);
    Ok(Unpadded { arcs: chain.arcs, end: chain.last[0], rehearsed_rounds })
}

fn choice(wanted: &Requirements) -> usize {
    CHOICE * wanted.n.isqrt()
}

/// A chain of layers that is being built.
struct LayerChain<'a> {
    wanted: &'a Requirements<'a>,
    /// The most nodes in a layer.
    width: usize,
    /// Whether every other layer is a single node, since two wide ones in a row would take too many arcs.
    has_joints: bool,
    jammer: JamPlanner<'a>,
    unused: BTreeSet<Node>,
    /// The last layer. Its labels fall, going round from 0 to the highest, and those of the next go on from there.
    last: Vec<Node>,
    layers: usize,
    arcs: Vec<(Node, Node)>,
    /// From this round the layer after the last is informed.
    since: u64,
}

impl<'a> LayerChain<'a> {
    fn new(wanted: &'a Requirements<'a>, width: usize) -> Self {
        let source = wanted.aim.task.root().unwrap_or(0);
        let has_joints = width > wanted.m.div_ceil(wanted.n);
        let in_degree = if has_joints { 1 } else { width as u64 };
        let fixed = FixedPart { are_all_sources: true, ..FixedPart::all_alone(wanted.n, in_degree) };
        let jammer = JamPlanner::against_all(wanted.aim, Some(fixed), wanted.limits);
        let unused = (0..wanted.n as Node).filter(|&node| node != source).collect();
        Self { wanted, width, has_joints, jammer, unused, last: vec![source], layers: 0, arcs: Vec::new(), since: 0 }
    }

    /// Adds a layer, unless no node is left.
    fn extend(&mut self) -> Result<bool, Halt> {
        self.wanted.limits.check_time()?;
        if self.unused.is_empty() {
            return Ok(false);
        }
        if self.layers == 0 {
            self.since = self.hold(&[self.last[0]], 1)?.1;
        }
        // Each node that is left needs an arc, and the layer after this one needs as many as this one has nodes.
        let spare_arcs = (self.wanted.m - self.arcs.len()).saturating_sub(self.unused.len() + self.last.len() - 1);
        let is_joint = self.has_joints && self.last.len() > 1;
        let width = if is_joint { 1 } else { self.width.min(1 + spare_arcs / self.last.len()) };
        let count = if width == 1 { 1 } else { choice(self.wanted) };
        let lowest = self.last[self.last.len() - 1];
        let falling = self.unused.range(..lowest).rev().chain(self.unused.range(lowest..).rev());
        let choice: Vec<Node> = falling.take(count).copied().collect();

        let (layer, until) = self.hold(&choice, width)?;
        self.arcs.extend(self.last.iter().flat_map(|&from| layer.iter().map(move |&to| (from, to))));
        layer.iter().for_each(|node| _ = self.unused.remove(node));
        self.last = layer;
        self.since = until;
        self.layers += 1;
        Ok(true)
    }

    /// Up to `width` nodes of `choice`, its first among them, and the round from which a node that hears them all is informed.
    fn hold(&mut self, choice: &[Node], width: usize) -> Result<(Vec<Node>, u64), Halt> {
        let mut rounds = WINDOW;
        let most_rounds = look_ahead(&self.jammer.labels);
        loop {
            let Some((sendings, end)) = self.jammer.transmissions(choice, self.since, rounds)? else {
                return Ok((vec![choice[0]], self.since));
            };
            let (members, lone) = most_agreeing(&sendings, width);
            if lone.is_some() || rounds >= most_rounds || end < self.since + rounds {
                return Ok((
                    members.into_iter().map(|place| choice[place]).collect(),
                    lone.map_or(end, |round| round + 1),
                ));
            }
            rounds = (4 * rounds).min(most_rounds);
        }
    }
}

/// The places of up to `width` nodes, the first among them, and the first round in which one of them transmits alone.
///
/// Each further node must share the earliest lone transmission, and is the one that leaves the fewest.
fn most_agreeing(sendings: &[NodeTransmissions], width: usize) -> (Vec<usize>, Option<u64>) {
    let mut slots: NodeTransmissions = sendings.concat();
    slots.sort_unstable();
    slots.dedup();
    let as_bits = |own: &NodeTransmissions| {
        let mut bits = FixedBitSet::with_capacity(slots.len());
        bits.extend(own.iter().filter_map(|slot| slots.binary_search(slot).ok()));
        bits
    };
    let rows: Vec<FixedBitSet> = sendings.iter().map(as_bits).collect();
    let mut members = vec![0];
    let mut taken = rows[0].clone();
    let mut lone = rows[0].clone();
    let first_lone = |lone: &FixedBitSet| lone.minimum().unwrap_or(usize::MAX);
    let mut best_size = 1;
    let mut best_lone = first_lone(&lone);
    while let Some(earliest) = lone.minimum()
        && members.len() < width
    {
        let sharers = (0..rows.len()).filter(|place| rows[*place][earliest] && !members.contains(place));
        let gain = |&place: &usize| {
            (rows[place].intersection_count(&lone) as i64 - rows[place].difference_count(&taken) as i64, Reverse(place))
        };
        let Some(place) = sharers.max_by_key(gain) else { break };
        lone.difference_with(&rows[place]);
        lone.extend(rows[place].difference(&taken));
        taken.union_with(&rows[place]);
        members.push(place);
        if first_lone(&lone) > best_lone {
            best_size = members.len();
            best_lone = first_lone(&lone);
        }
    }
    members.truncate(best_size);
    members.sort_unstable();
    (members, slots.get(best_lone).map(|&(round, _)| round))
}
