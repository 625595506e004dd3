//! A circulant whose arcs, but for one Hamiltonian cycle, are shuffled by switches that keep every degree.

use rustc_hash::FxHashSet;

use super::circulant::Circulant;
use super::{Density, Family, Request};
use crate::base::deadline;
use crate::base::error::Result;
use crate::base::random::Rng;
use crate::model::graph::Node;

/// How often each arc proposes a switch. It takes part in about twice as many.
const PASSES: usize = 3;
/// Up to this degree, reading through a node's receivers is quicker than looking an arc up in a hash set.
const MOST_SCANNED: usize = 128;

pub(super) struct RandomRegular;

impl Family for RandomRegular {
    fn name(&self) -> &str {
        "random-regular"
    }

    fn summary(&self) -> &str {
        "In- and out-degree Δ: a Hamiltonian cycle, and other arcs mixed by random switches"
    }

    fn density(&self) -> Density {
        Density::Degree
    }

    fn size(&self, request: &Request) -> Result<(usize, usize)> {
        Circulant.size(request)
    }

    fn build(&self, request: &Request, rng: &mut Rng) -> Vec<(Node, Node)> {
        let Request { n, delta, .. } = *request;
        let mut arcs = Arcs::circulant(n, delta);
        // The free arcs are numbered by their step in the circulant, and then by their sender. Step 1 is the cycle.
        let free = (n * (delta - 1)) as u64;
        for _ in 0..PASSES {
            for step in 1..delta {
                for sender in 0..n {
                    let other = rng.below(free) as u32;
                    arcs.switch((sender as Node, step), (other % n as u32, 1 + (other / n as u32) as usize));
                }
            }
        }
        let arcs = &arcs;
        (0..delta).flat_map(|step| (0..n as Node).map(move |sender| (sender, arcs.receivers(sender)[step]))).collect()
    }
}

/// A sender, and a place among its receivers.
type ArcPlace = (Node, usize);

/// The arcs of a graph in which every node has `delta` receivers.
struct Arcs {
    delta: usize,
    receivers: Vec<Node>,
    /// Only past [`MOST_SCANNED`].
    present: Option<FxHashSet<(Node, Node)>>,
}

impl Arcs {
    fn circulant(n: usize, delta: usize) -> Self {
        let from = move |sender: usize| (1..=delta).map(move |step| (sender as Node, ((sender + step) % n) as Node));
        let arcs = (0..n).inspect(|_| deadline::check()).flat_map(from);
        let present = (delta > MOST_SCANNED).then(|| arcs.clone().collect());
        Self { delta, receivers: arcs.map(|(_, receiver)| receiver).collect(), present }
    }

    fn receivers(&self, sender: Node) -> &[Node] {
        &self.receivers[sender as usize * self.delta..][..self.delta]
    }

    fn can_take(&self, sender: Node, receiver: Node) -> bool {
        let is_present = match &self.present {
            Some(present) => present.contains(&(sender, receiver)),
            None => self.receivers(sender).contains(&receiver),
        };
        sender != receiver && !is_present
    }

    /// Turns a → b and c → d into a → d and c → b, if the graph stays simple.
    fn switch(&mut self, (a, first): ArcPlace, (c, second): ArcPlace) {
        let b = self.receivers(a)[first];
        let d = self.receivers(c)[second];
        if self.can_take(a, d) && self.can_take(c, b) {
            self.receivers.swap(a as usize * self.delta + first, c as usize * self.delta + second);
            if let Some(present) = &mut self.present {
                present.remove(&(a, b));
                present.remove(&(c, d));
                present.extend([(a, d), (c, b)]);
            }
        }
    }
}
