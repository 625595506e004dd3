//! The arcs and edges of a file, as it lists them.

use super::limits::{ARC_BYTES, MAX_LINKS};
use crate::base::allowance::{self, Use};
use crate::base::deadline;
use crate::base::error::{Result, refuse};
use crate::model::graph::Node;

/// Whether a link is an arc, or an edge that stands for an arc each way.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Direction {
    OneWay,
    BothWays,
}

impl Direction {
    /// The direction that `word` names.
    pub fn named(word: &str) -> Option<Self> {
        let letters: String = word.chars().filter(|c| !" -_".contains(*c)).collect();
        match letters.to_ascii_lowercase().as_str() {
            "directed" | "unidirectional" | "oneway" | "forward" => Some(Self::OneWay),
            "undirected" | "mutual" | "bidirectional" | "twoway" | "both" => Some(Self::BothWays),
            _ => None,
        }
    }

    /// The answer to "is it directed?", in any of the words that files use.
    pub fn from_directed(answer: &str) -> Option<Self> {
        Self::from_answer(answer, Self::OneWay)
    }

    /// The answer to "is it `asked`?".
    pub fn from_answer(answer: &str, asked: Self) -> Option<Self> {
        match answer.trim().to_ascii_lowercase().as_str() {
            "true" | "yes" | "1" | "1.0" => Some(asked),
            "false" | "no" | "0" | "0.0" => Some(if asked == Self::OneWay { Self::BothWays } else { Self::OneWay }),
            word => Self::named(word),
        }
    }
}

/// Arcs and edges, with their loops and repeats.
#[derive(Debug, Default)]
pub(super) struct Links {
    pub arcs: Vec<(Node, Node)>,
    pub edges: Vec<(Node, Node)>,
}

/// What [`Links::simplify`] left out. An edge counts once.
#[derive(Debug)]
pub(super) struct Dropped {
    pub loops: usize,
    pub repeats: usize,
}

impl Links {
    pub fn add(&mut self, from: Node, to: Node, direction: Direction) -> Result<()> {
        self.check_room(1)?;
        match direction {
            Direction::OneWay => self.arcs.push((from, to)),
            Direction::BothWays => self.edges.push((from, to)),
        }
        Ok(())
    }

    /// Refuses if `more` links would pass the limit.
    pub fn check_room(&self, more: usize) -> Result<()> {
        if self.len().saturating_add(more) > MAX_LINKS {
            refuse!("there are more links than the limit of {MAX_LINKS} for a graph file");
        }
        deadline::check();
        allowance::claim(Use::Links, (self.len() + self.edges.len() + more) as u64 * ARC_BYTES)
    }

    pub fn len(&self) -> usize {
        self.arcs.len() + self.edges.len()
    }

    /// Both ends of every link.
    pub fn ends(&self) -> impl Iterator<Item = Node> {
        self.arcs.iter().chain(&self.edges).flat_map(|&(from, to)| [from, to])
    }

    pub fn relabel(&mut self, label: impl Fn(Node) -> Node) {
        self.arcs.iter_mut().chain(&mut self.edges).for_each(|link| *link = (label(link.0), label(link.1)));
    }

    pub fn make_undirected(&mut self) {
        self.edges.append(&mut self.arcs);
    }

    /// The arcs of the simple digraph that the links describe.
    pub fn simplify(self) -> (Vec<(Node, Node)>, Dropped) {
        let listed = self.len();
        let Self { mut arcs, mut edges } = self;
        let ascending = |(from, to): (Node, Node)| (from.min(to), from.max(to));
        arcs.retain(|(from, to)| from != to);
        edges.retain(|(from, to)| from != to);
        let loops = listed - arcs.len() - edges.len();

        edges.iter_mut().for_each(|edge| *edge = ascending(*edge));
        for list in [&mut arcs, &mut edges] {
            list.sort_unstable();
            list.dedup();
        }
        arcs.retain(|&arc| edges.binary_search(&ascending(arc)).is_err());
        let repeats = listed - loops - arcs.len() - edges.len();

        arcs.extend(edges.iter().flat_map(|&(low, high)| [(low, high), (high, low)]));
        (arcs, Dropped { loops, repeats })
    }
}
