//! A ring of regular beads on exactly n nodes, with labels that hold a rumor at every bridge.
//!
//! In a bead each node sends to the next Δ, going round. But the arc from its last node, the exit, to its first,
//! the entry, leads to the next bead's entry instead. The entry's other Δ−1 senders then jam that bridge.

use super::cover::JammerLimits;
use super::jam::{Hop, JamPlanner};
use super::rehearsal::FixedPart;
use super::target::PlannedRun;
use crate::base::random::Rng;
use crate::engine::{Halt, Limits};
use crate::model::graph::Node;

/// How many unused labels are looked at for each jammer.
const SAMPLE: usize = 32;

pub(super) fn arcs(
    aim: &PlannedRun,
    delta: usize,
    rehearses: bool,
    rng: &mut Rng,
    limits: &Limits,
) -> Result<Vec<(Node, Node)>, Halt> {
    let n = aim.setting.n.saturating_u64() as usize;
    let mut jammer = JamPlanner::against_all(aim, rehearses.then(|| FixedPart::all_alone(n, delta as u64)), limits);
    // A jammed bridge outweighs all other hops. If there is none, one more node in a bead buys one more hop.
    let count = (n / (delta + 1 + usize::from(!jammer.has_work()))).max(1);
    let beads = (0..count).map(|bead| bead * n / count..(bead + 1) * n / count);

    let mut unused = UnplacedNodes { is_used: vec![false; n], below: n as Node };
    let mut nodes = vec![unused.highest(); n];
    let mut since = 0;
    for bead in beads.clone() {
        limits.check_time()?;
        let sender = nodes[(bead.start + n - 1) % n];
        let entry = unused.highest();
        let contenders = if aim.setting.is_half_duplex() { &[entry][..] } else { &[] };
        let is_free = |node: Node| !unused.is_used[node as usize];
        let means = JammerLimits { below: unused.below, is_free: &is_free, most: Some(delta - 1), sample: SAMPLE };
        let jam = jammer.hold(&Hop { sender, since, contenders }, &means, rng)?;
        // The exit has the rumor no sooner than the entry next transmits.
        let onward = Hop { sender: entry, since: jam.until, contenders: &[] };
        since = jammer.hold(&onward, &JammerLimits { most: Some(0), ..means }, rng)?.until;

        jam.jammers.iter().for_each(|&node| unused.is_used[node as usize] = true);
        nodes[bead.start] = entry;
        let exit = bead.end - 1;
        let mut jammers = jam.jammers.into_iter();
        for (place, node) in nodes.iter_mut().enumerate().take(bead.end.min(n - 1)).skip(bead.start + 1) {
            let sends_to_entry = place + delta > exit && place < exit;
            *node = sends_to_entry.then(|| jammers.next()).flatten().unwrap_or_else(|| unused.highest());
        }
    }

    let within = |bead: std::ops::Range<usize>| {
        let receiver = move |from: usize, step: usize| match (from + 1 == bead.end, step) {
            (true, 1) => bead.end % n,
            _ => bead.start + (from - bead.start + step) % (bead.end - bead.start),
        };
        bead.flat_map(move |from| (1..=delta).map(move |step| (from, receiver(from, step))))
    };
    Ok(beads.flat_map(within).map(|(from, to)| (nodes[from], nodes[to])).collect())
}

/// The nodes that have no place yet. Unless they jam, they go by falling label, which is slowest under RoundRobin.
struct UnplacedNodes {
    is_used: Vec<bool>,
    /// None from here on is left.
    below: Node,
}

impl UnplacedNodes {
    fn highest(&mut self) -> Node {
        let highest = (0..self.below).rfind(|&node| !self.is_used[node as usize]);
        self.below = highest.expect("there are as many nodes as places");
        self.below
    }
}
