//! Graph families. Each is simple and connected by construction, and is built in about O(m).

mod acyclic;
mod circulant;
mod geometric;
mod gnp;
mod harary;
pub(crate) mod necklace;
mod power_law;
pub(crate) mod random;
mod random_regular;
mod stretched_necklace;
mod textbook;
mod tree;

use std::sync::Arc;

pub(crate) use gnp::EXPECTED_M;

use super::{Node, Topology};
use crate::base::deadline;
use crate::base::error::Result;
use crate::base::keys::{Key, Values};
use crate::base::random::Rng;

/// A family of graphs. Register one with [`Harness::family`](crate::Harness::family).
pub trait Family: Send + Sync {
    /// What users type to choose it.
    fn name(&self) -> &str;

    /// One line for `harness list`.
    fn summary(&self) -> &str;

    /// Which key besides `n` sizes it.
    fn density(&self) -> Density;

    /// Any further keys that it takes.
    fn keys(&self) -> &[Key] {
        &[]
    }

    /// The class that its graphs are in.
    ///
    /// An [acyclic](Topology::Acyclic) family builds graphs in which every node has a path to node 0. That node becomes
    /// the sink under any labels. For a broadcast it becomes the source, and every arc is turned round.
    fn topology(&self) -> Topology {
        Topology::Strong
    }

    /// Whether its node numbers are meant as labels. Otherwise labels are shuffled by default.
    fn chooses_labels(&self) -> bool {
        false
    }

    /// Whether the number of arcs may vary with the seed. That of [`Self::size`] is then only an estimate.
    fn has_varying_arcs(&self) -> bool {
        false
    }

    /// The nodes and arcs that [`Self::build`] will make. It is asked before any run starts.
    ///
    /// # Errors
    /// If the family has no such graph.
    fn size(&self, request: &Request) -> Result<(usize, usize)>;

    /// The arcs `(from, to)` of a simple digraph of that size and [topology](Self::topology).
    /// They must depend on `request` and `rng` alone.
    ///
    /// Under a `timeout` this runs on a thread of its own. Once the time is up, the next draw from `rng` unwinds it,
    /// as a panic would but in silence. If it draws no more, the run ends all the same and the thread is left to finish.
    fn build(&self, request: &Request, rng: &mut Rng) -> Vec<(Node, Node)>;

    /// Any text that changes whenever its graphs could. Stored runs are resumed only under the same fingerprint.
    ///
    /// With none, they belong to the very executable that made them.
    fn fingerprint(&self) -> Option<String> {
        None
    }
}

/// What sets the number of arcs in a [`Family`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Density {
    /// `n` alone.
    Fixed,
    /// The key `m`, with n ≤ m ≤ n(n−1). For an acyclic family, n−1 ≤ m ≤ n(n−1)/2.
    Arcs,
    /// The key `delta`, with 1 ≤ Δ < n.
    Degree,
}

/// The graph that is asked of a [`Family`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Request {
    /// The nodes, at least 2.
    pub n: usize,
    /// The arcs under [`Density::Arcs`], and otherwise 0.
    pub m: usize,
    /// The degree under [`Density::Degree`], and otherwise 0.
    pub delta: usize,
    /// The run's keys.
    pub keys: Values,
    /// The seed of the graph, for a generator that cannot draw from an [`Rng`]. In [`Family::size`] it is 1.
    pub seed: u64,
}

pub(crate) fn built_in() -> Vec<Arc<dyn Family>> {
    let mut families: Vec<Arc<dyn Family>> = textbook::ALL.into_iter().map(|family| Arc::new(family) as _).collect();
    families.extend::<[Arc<dyn Family>; 12]>([
        Arc::new(tree::Tree),
        Arc::new(random::Random),
        Arc::new(gnp::Gnp),
        Arc::new(power_law::PowerLaw),
        Arc::new(geometric::Geometric),
        Arc::new(random_regular::RandomRegular),
        Arc::new(circulant::Circulant),
        Arc::new(necklace::Necklace),
        Arc::new(stretched_necklace::StretchedNecklace),
        Arc::new(harary::Harary),
        Arc::new(acyclic::DagLayers),
        Arc::new(acyclic::RandomDag),
    ]);
    families
}

/// The arcs i → i + `step` (mod n).
fn ring(n: usize, step: usize) -> impl Iterator<Item = (Node, Node)> {
    (0..n).inspect(|_| deadline::check()).map(move |from| (from as Node, ((from + step) % n) as Node))
}

/// Each edge as two arcs.
fn both_ways(edges: impl IntoIterator<Item = (Node, Node)>) -> Vec<(Node, Node)> {
    edges.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]).collect()
}
