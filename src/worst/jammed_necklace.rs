//! A necklace whose labels make the rumors' front wait at every bridge.
//!
//! An entry hears the exit before it and its own Δ−1 middle nodes. The strong selector leaves the
//! exit at least one clear block, but the middle nodes can cover the blocks that come next.

use super::code::{Codebook, OpenSlots};
use crate::base::error::Result;
use crate::base::random::Rng;
use crate::model::graph::Node;
use crate::model::graph::families::necklace::Necklace;
use crate::model::graph::families::{Density, Family, Request};
use crate::model::selector::Strong;

/// How many unused labels are looked at for each middle node.
const SAMPLE: usize = 32;

/// The family `jammed-necklace`.
pub(super) struct JammedNecklace;

impl Family for JammedNecklace {
    fn name(&self) -> &str {
        "jammed-necklace"
    }

    fn summary(&self) -> &str {
        "A necklace with labels chosen against the strong (n,Δ)-selector"
    }

    fn density(&self) -> Density {
        Density::Degree
    }

    fn chooses_labels(&self) -> bool {
        true
    }

    fn size(&self, request: &Request) -> Result<(usize, usize)> {
        Necklace.size(request)
    }

    fn build(&self, request: &Request, rng: &mut Rng) -> Vec<(Node, Node)> {
        let bead = request.delta + 1;
        let n = request.n / bead * bead;
        let selector = Strong::new((n as u64).into(), (request.delta as u64).into()).slots();
        // RoundRobin cannot be jammed, but falling labels make every hop wait for the next pass.
        let labels = Codebook::new(selector, n)
            .map_or_else(|| (0..n as Node).rev().collect(), |code| labels(&code, n, bead, rng));
        Necklace
            .build(request, rng)
            .into_iter()
            .map(|(from, to)| (labels[from as usize], labels[to as usize]))
            .collect()
    }
}

/// The labels not yet given out.
struct UnusedLabels {
    is_used: Vec<bool>,
    shuffled: std::vec::IntoIter<Node>,
}

impl UnusedLabels {
    fn has(&self, label: Node) -> bool {
        self.is_used.get(label as usize) == Some(&false)
    }

    /// Takes `wish`, or any label if there is no wish.
    fn take(&mut self, wish: Option<Node>) -> Node {
        let label = wish.or_else(|| self.shuffled.find(|&label| !self.is_used[label as usize]));
        let label = label.expect("there are as many labels as nodes");
        self.is_used[label as usize] = true;
        label
    }
}

/// The label of each node of the necklace, following the front from the last bead's exit.
fn labels(code: &Codebook, n: usize, bead: usize, rng: &mut Rng) -> Vec<Node> {
    let mut unused = UnusedLabels { is_used: vec![false; n], shuffled: rng.permutation(n).into_iter() };
    let mut labels = vec![0; n];
    let rows = code.rows_below(n);
    let mut crossed_in = code.blocks() - 1;

    for entry in (0..n).step_by(bead) {
        let exit = (entry + n - 1) % n;
        labels[exit] = unused.take(None);
        let mut open = OpenSlots::new(code, labels[exit]);
        // One block must stay clear. Let it be the last to come round.
        open.close(crossed_in);
        let coming = (crossed_in + 1..code.blocks()).chain(0..crossed_in);
        for middle in &mut labels[entry + 1..entry + bead - 1] {
            let first = rng.below(rows as u64) as usize;
            let jammer = coming.clone().find_map(|block| Some((block, open.slot(block)?))).and_then(|(block, slot)| {
                let sharers = (first..rows).chain(0..first).map(|row| code.sharer(row, block, slot));
                sharers.filter(|&label| unused.has(label)).take(SAMPLE).max_by_key(|&label| open.shared_by(label))
            });
            *middle = unused.take(jammer);
            open.cover(*middle);
        }
        crossed_in = coming.clone().find(|&block| open.slot(block).is_some()).unwrap_or(crossed_in);
    }
    (0..n).step_by(bead).for_each(|entry| labels[entry] = unused.take(None));
    labels
}
