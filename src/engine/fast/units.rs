//! The engine's units, so that the compiler tells them apart. A length of time is a plain count of rounds.

use std::ops::{Add, Deref, DerefMut, Index, IndexMut, Sub};

use fixedbitset::FixedBitSet;

use crate::engine::Network;
use crate::model::graph::{Graph, Node};

/// An instant of the run: moment t comes after t rounds. A delivery reads its sender at one moment
/// and writes to its receiver at the next.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Moment(pub u64);

impl Moment {
    pub const START: Self = Self(0);
    /// No run goes on past this one, so that a replay's moments cannot overflow.
    pub const LAST: Self = Self(1 << 62);
    /// The moment of something that does not happen. Adding to it changes nothing.
    pub const NEVER: Self = Self(u64::MAX);

    /// The round that follows this moment, in a phase that began at `origin`.
    #[inline(always)]
    pub fn round_since(self, origin: Self) -> Round {
        Round(self - origin)
    }
}

impl Add<u64> for Moment {
    type Output = Self;

    #[inline(always)]
    fn add(self, rounds: u64) -> Self {
        Self(self.0.saturating_add(rounds))
    }
}

impl Sub<u64> for Moment {
    type Output = Self;

    #[inline(always)]
    fn sub(self, rounds: u64) -> Self {
        Self(self.0 - rounds)
    }
}

/// The rounds between two moments.
impl Sub for Moment {
    type Output = u64;

    #[inline(always)]
    fn sub(self, earlier: Self) -> u64 {
        self.0 - earlier.0
    }
}

/// A round as a schedule counts it: from the start of its phase. A replay has the same rounds at later moments.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Round(pub u64);

/// Which channel of a run something plays on. That and the round decide whether a reception is lost.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct ChannelInRun {
    /// Its place among the channels of its phase.
    pub number: usize,
    /// The moment before its round 0.
    pub origin: Moment,
}

impl ChannelInRun {
    /// Whether `receiver` loses what it would hear in `round`.
    #[inline(always)]
    pub fn loses(self, network: &Network, receiver: Node, round: u64) -> bool {
        network.loses(receiver, self.number, (self.origin + round).0)
    }
}

/// An arc, with its number among [`Graph::ids_in`].
#[derive(Debug, Clone, Copy)]
pub(crate) struct Link {
    pub sender: Node,
    pub receiver: Node,
    pub id: usize,
}

/// A value for each node, which only a [`Node`] can look up.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct ByNode<T>(Vec<T>);

impl<T: Clone> ByNode<T> {
    pub fn filled(graph: &Graph, value: T) -> Self {
        Self(vec![value; graph.n()])
    }
}

impl<T: Copy> ByNode<T> {
    pub fn entries(&self) -> impl Iterator<Item = (Node, T)> {
        (0..).zip(self.0.iter().copied())
    }

    /// The nodes whose value `is_wanted`.
    pub fn nodes_with(&self, is_wanted: impl Fn(T) -> bool) -> FixedBitSet {
        let words = self.0.chunks(usize::BITS as usize).map(|values| {
            values.iter().enumerate().fold(0, |word, (bit, &value)| word | usize::from(is_wanted(value)) << bit)
        });
        FixedBitSet::with_capacity_and_blocks(self.0.len(), words)
    }
}

impl<T> Default for ByNode<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> FromIterator<T> for ByNode<T> {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        Self(values.into_iter().collect())
    }
}

impl<T> IntoIterator for ByNode<T> {
    type Item = T;
    type IntoIter = std::vec::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<T> Index<Node> for ByNode<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, node: Node) -> &T {
        &self.0[node as usize]
    }
}

impl<T> IndexMut<Node> for ByNode<T> {
    #[inline(always)]
    fn index_mut(&mut self, node: Node) -> &mut T {
        &mut self.0[node as usize]
    }
}

impl<T> Deref for ByNode<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T> DerefMut for ByNode<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}

/// The set of these `nodes` of `graph`.
pub(crate) fn set_of(graph: &Graph, nodes: impl IntoIterator<Item = Node>) -> FixedBitSet {
    let mut set = FixedBitSet::with_capacity(graph.n());
    set.extend(nodes.into_iter().map(|node| node as usize));
    set
}

/// The set of all nodes.
pub(crate) fn everyone(graph: &Graph) -> FixedBitSet {
    complement(set_of(graph, []))
}

pub(crate) fn complement(mut set: FixedBitSet) -> FixedBitSet {
    set.toggle_range(..);
    set
}

/// The nodes in `set`, ascending.
pub(crate) fn members(set: &FixedBitSet) -> impl DoubleEndedIterator<Item = Node> {
    set.ones().map(|node| node as Node)
}
