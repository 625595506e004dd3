//! Small changes to a graph, aimed at the journey of its slowest rumor. Blind ones hardly ever slow that down.

use rustc_hash::FxHashSet;

use super::{Search, SizeConstraint};
use crate::base::random::Rng;
use crate::model::graph::{Graph, Node, Topology};

/// Many changes leave no graph of the kind that is searched. After so many in a row, there may be no other.
const ATTEMPTS: usize = 64;

type Arc = (Node, Node);

/// Another graph that fits.
pub(super) fn change(search: &Search, graph: &Graph, journey: &[Node], rng: &mut Rng) -> Option<Graph> {
    let fit = search.fit;
    let topology = search.topology;
    (0..ATTEMPTS).find_map(|_| {
        let mut draft = Rewiring { graph, arcs: graph.arcs().collect(), rng };
        let hop = draft.hop_of(journey);
        match (fit, draft.rng.below(8)) {
            (_, 0) => draft.swap_labels(hop.0),
            (_, 1) => draft.swap_label_of_a_sender(hop.1),
            (_, 2) | (SizeConstraint::Regular(_), 3 | 4) => draft.switch(hop),
            (SizeConstraint::Regular(_), _) => {
                let rival = draft.arc_into(hop.1);
                draft.switch(rival);
            }
            (_, 3) => draft.detour(hop),
            (_, 4) => {
                let rival = draft.arc_into(hop.1);
                let other = draft.node();
                draft.replace(rival, (other, hop.1));
            }
            (_, 5) => draft.remove(hop),
            (_, 6) => {
                let rival = draft.arc_into(hop.1);
                draft.remove(rival);
            }
            _ => {
                let feeder = draft.node();
                draft.arcs.push((feeder, hop.1));
            }
        }
        if topology == Topology::Undirected {
            draft.mirror();
        }
        if let SizeConstraint::Arcs(m) = fit {
            draft.resize(m, journey, topology);
        }
        search.admit(graph.n(), &draft.arcs).filter(|changed| changed != graph)
    })
}

/// A graph whose arcs are being changed.
struct Rewiring<'a> {
    graph: &'a Graph,
    arcs: Vec<Arc>,
    rng: &'a mut Rng,
}

impl Rewiring<'_> {
    fn node(&mut self) -> Node {
        self.rng.below(self.graph.n() as u64) as Node
    }

    /// If the node hears nobody, any arc.
    fn arc_into(&mut self, node: Node) -> Arc {
        match self.graph.senders(node) {
            [] => self.rng.pick(&self.arcs),
            senders => (self.rng.pick(senders), node),
        }
    }

    /// An arc of the journey. For a step that was a flush, and now and then anyway, some other arc.
    fn hop_of(&mut self, journey: &[Node]) -> Arc {
        let step = self.rng.below(journey.len() as u64 * 5 / 4) as usize;
        match journey.get(step..step + 2) {
            Some(&[from, to]) if self.graph.senders(to).contains(&from) => (from, to),
            _ => self.rng.pick(&self.arcs),
        }
    }

    fn replace(&mut self, old: Arc, new: Arc) {
        self.arcs.iter_mut().filter(|arc| **arc == old).for_each(|arc| *arc = new);
    }

    fn remove(&mut self, old: Arc) {
        self.arcs.retain(|&arc| arc != old);
    }

    fn swap_labels(&mut self, one: Node) {
        let other = self.node();
        let swapped = |node| {
            if node == one {
                other
            } else if node == other {
                one
            } else {
                node
            }
        };
        self.arcs.iter_mut().for_each(|arc| *arc = (swapped(arc.0), swapped(arc.1)));
    }

    fn swap_label_of_a_sender(&mut self, node: Node) {
        let sender = self.arc_into(node).0;
        self.swap_labels(sender);
    }

    /// It and another arc trade heads, which keeps every degree.
    fn switch(&mut self, arc: Arc) {
        let other = self.rng.pick(&self.arcs);
        self.replace(arc, (arc.0, other.1));
        self.replace(other, (other.0, arc.1));
    }

    /// Sends the rumor through one more node, which loses its other ways in and out.
    fn detour(&mut self, hop: Arc) {
        let via = self.node();
        let before = self.arc_into(via).0;
        let bypass = (
            before,
            if self.graph.receivers(via).is_empty() { before } else { self.rng.pick(self.graph.receivers(via)) },
        );
        self.arcs.retain(|&arc| arc != hop && arc != bypass && arc.0 != via && arc.1 != via);
        self.arcs.extend([(hop.0, via), (via, hop.1)].into_iter().chain(Some(bypass).filter(|arc| arc.0 != arc.1)));
    }

    /// Does to the reverse of each arc what has been done to that arc.
    fn mirror(&mut self) {
        let present: FxHashSet<Arc> = self.arcs.iter().copied().collect();
        let was_present = |(from, to): Arc| self.graph.receivers(from).contains(&to);
        let is_kept = |&(from, to): &Arc| present.contains(&(to, from)) || !was_present((to, from));
        let mut links: Vec<Arc> =
            self.arcs.iter().copied().filter(is_kept).map(|(a, b)| (a.min(b), a.max(b))).collect();
        links.sort_unstable();
        links.dedup();
        self.arcs = links.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]).collect();
    }

    /// Drops random arcs, or adds arcs that are no short cut for the rumor: back along its journey, or into it.
    /// An undirected graph has its arcs in pairs, which come and go together.
    fn resize(&mut self, m: usize, journey: &[Node], topology: Topology) {
        let step = if topology == Topology::Undirected { 2 } else { 1 };
        while self.arcs.len() > m {
            let first = self.rng.below((self.arcs.len() / step) as u64) as usize * step;
            (first..first + step).rev().for_each(|place| _ = self.arcs.swap_remove(place));
        }
        while self.arcs.len() < m {
            let from = self.node();
            let any = self.node();
            let earlier = &journey[..journey.iter().position(|&node| node == from).unwrap_or(journey.len())];
            let is_blind = earlier.is_empty() || topology == Topology::Acyclic || self.rng.below(4) == 0;
            let to = if is_blind { any } else { self.rng.pick(earlier) };
            self.arcs.extend([(from, to), (to, from)].into_iter().take(step));
        }
    }
}
