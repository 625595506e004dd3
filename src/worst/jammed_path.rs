//! A path of hubs, each with feeders that drown out the hub before it on every strong selector.
//!
//! Only RoundRobin then crosses the path's arcs. Hubs take the top labels, falling along the path,
//! so that each hop waits almost n rounds. The other nodes form a `random` pool, which supplies
//! the feeders and is linked to both ends of the path.

use rustc_hash::FxHashSet;

use super::code::{Codebook, OpenSlots};
use crate::base::error::{Result, refuse};
use crate::base::keys::Key;
use crate::base::random::Rng;
use crate::model::graph::Node;
use crate::model::graph::families::{Density, Family, Request, random};
use crate::model::plan::{Channel, Program};
use crate::model::protocol::protocols::{SimpleSparse, Sparse};
use crate::model::protocol::{Protocol, Setting};

pub(super) const AGAINST: Key =
    Key::choice("against", &["sparse", "simple-sparse"], "The protocol whose selectors the path is built against");

/// How many labels are looked at for each feeder.
const SAMPLE: usize = 8;

/// The families `jammed-path` and `hub-path`.
pub(super) struct HubPath {
    /// Otherwise each hub gets as many random feeders instead: the control for the jamming.
    pub is_jammed: bool,
}

impl Family for HubPath {
    fn name(&self) -> &str {
        if self.is_jammed { "jammed-path" } else { "hub-path" }
    }

    fn summary(&self) -> &str {
        match self.is_jammed {
            true => "A path of hubs whose feeders jam every selector of the protocol `against`",
            false => "The same path with random feeders",
        }
    }

    fn density(&self) -> Density {
        Density::Arcs
    }

    fn keys(&self) -> &[Key] {
        &[AGAINST]
    }

    fn chooses_labels(&self) -> bool {
        true
    }

    fn size(&self, request: &Request) -> Result<(usize, usize)> {
        if request.m < 2 * request.n {
            refuse!("m = {} is below 2n = {}, which `{}` needs for its pool", request.m, 2 * request.n, self.name());
        }
        Ok((request.n, request.m))
    }

    fn build(&self, request: &Request, rng: &mut Rng) -> Vec<(Node, Node)> {
        let n = request.n;
        let target = OpeningPhase::new(request);
        // The pool keeps 2n arcs, unless the path would then be crossed before the opening phase ends.
        let usual_budget = request.m - 2 * n;
        let most_budget = request.m - n - n.div_ceil(4);
        // Feeders come from below the lowest label that a hub can get.
        let feeder_limit = n - (1 + most_budget / (target.least_feeders + 1)).min(n / 2);

        let mut arcs = Vec::with_capacity(request.m);
        let mut last_hub = n as Node - 1;
        while last_hub as usize > feeder_limit {
            let mut senders = jammers(&target.codes, last_hub, feeder_limit, rng);
            if !self.is_jammed {
                senders = rng
                    .distinct(senders.len() as u64, feeder_limit as u64)
                    .into_iter()
                    .map(|label| label as Node)
                    .collect();
            }
            senders.push(last_hub);
            let budget = if n - (last_hub as usize) < target.opening_passes { most_budget } else { usual_budget };
            if arcs.len() + senders.len() > budget {
                break;
            }
            last_hub -= 1;
            arcs.extend(senders.into_iter().map(|sender| (sender, last_hub)));
        }

        let pool = rng.permutation(last_hub as usize);
        arcs.extend([(rng.pick(&pool), n as Node - 1), (last_hub, rng.pick(&pool))]);
        let pool_arcs = (request.m - arcs.len()).min(pool.len() * (pool.len() - 1));
        arcs.extend(
            random::arcs(pool.len(), pool_arcs, rng)
                .into_iter()
                .map(|(from, to)| (pool[from as usize], pool[to as usize])),
        );
        fill_up(&mut arcs, request, rng);
        arcs
    }
}

/// The opening phase of the protocol `against`.
struct OpeningPhase {
    /// Its selectors that are shorter than RoundRobin, from the sparsest.
    codes: Vec<Codebook>,
    /// The fewest feeders that can jam them all.
    least_feeders: usize,
    /// Its length in passes of RoundRobin, and so in hops of the path.
    opening_passes: usize,
}

impl OpeningPhase {
    fn new(request: &Request) -> Self {
        let protocol: &dyn Protocol = if request.keys.choice(&AGAINST) == "sparse" { &Sparse } else { &SimpleSparse };
        let setting = Setting::plain(request.n as u64, request.m as u64);
        let opening = protocol.plan(&setting).expect("both protocols need only n and m").phases.swap_remove(0);
        let code = |channel: &Channel| match channel.0 {
            Program::Strong(strong) => Codebook::new(strong.slots(), request.n),
            _ => None,
        };
        let codes: Vec<Codebook> = opening.channels.iter().rev().filter_map(code).collect();
        // The sparsest is strong for k = 2^(l + codes − 1), so fewer than k feeders leave a slot open.
        let lowest_k = request.m.div_ceil(request.n).next_power_of_two();
        let least_feeders = codes.len().checked_sub(1).map_or(0, |doublings| lowest_k << doublings);
        Self { codes, least_feeders, opening_passes: (opening.rounds / setting.n).saturating_u64() as usize }
    }
}

/// Labels below `limit` that between them share every slot of `sender`, as far as there are any.
///
/// For each slot still open, it samples the labels in that slot and keeps the one that covers most.
fn jammers(codes: &[Codebook], sender: Node, limit: usize, rng: &mut Rng) -> Vec<Node> {
    let mut open: Vec<_> = codes.iter().map(|code| OpenSlots::new(code, sender)).collect();
    let mut chosen = Vec::new();
    for (index, code) in codes.iter().enumerate() {
        for block in 0..code.blocks() {
            let Some(slot) = open[index].slot(block) else { continue };
            let rows = code.rows_below(limit);
            let first = rng.below(rows as u64) as usize;
            let sharers = (first..rows).chain(0..first).map(|row| code.sharer(row, block, slot));
            let sample = sharers.filter(|&label| (label as usize) < limit).take(SAMPLE);
            let covered = |&label: &Node| open[index..].iter().map(|open| open.shared_by(label)).sum::<u16>();
            if let Some(best) = sample.max_by_key(covered) {
                open[index..].iter_mut().for_each(|open| open.cover(best));
                chosen.push(best);
            }
        }
    }
    chosen
}

/// Adds random arcs up to m. Only a graph so dense that its pool is complete lacks any.
fn fill_up(arcs: &mut Vec<(Node, Node)>, request: &Request, rng: &mut Rng) {
    if arcs.len() == request.m {
        return;
    }
    let (present, nodes): (FxHashSet<_>, _) = (arcs.iter().copied().collect(), 0..request.n as Node);
    let pairs = nodes.clone().flat_map(|from| nodes.clone().map(move |to| (from, to)));
    let absent: Vec<_> = pairs.filter(|arc| arc.0 != arc.1 && !present.contains(arc)).collect();
    let chosen = rng.distinct((request.m - arcs.len()) as u64, absent.len() as u64);
    arcs.extend(chosen.into_iter().map(|index| absent[index as usize]));
}
