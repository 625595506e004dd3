//! Small changes to a graph, aimed at the journey of its slowest rumor. Blind ones hardly ever slow that down.

use super::Fit;
use crate::base::random::Rng;
use crate::model::graph::{Graph, Node};

/// Many changes leave no simple, strongly connected graph. After so many in a row, there may be no other.
const ATTEMPTS: usize = 64;

type Arc = (Node, Node);

/// Another graph that fits.
pub(super) fn change(graph: &Graph, journey: &[Node], fit: Fit, rng: &mut Rng) -> Option<Graph> {
    (0..ATTEMPTS).find_map(|_| {
        let mut draft = Rewiring { graph, arcs: graph.arcs().collect(), rng };
        let hop = draft.hop_of(journey);
        match (fit, draft.rng.below(8)) {
            (_, 0) => draft.swap_labels(hop.0),
            (_, 1) => draft.swap_label_of_a_sender(hop.1),
            (_, 2) | (Fit::Regular(_), 3 | 4) => draft.switch(hop),
            (Fit::Regular(_), _) => {
                let rival = draft.arc_into(hop.1);
                draft.switch(rival);
            }
            (_, 3) => draft.detour(hop),
            (_, 4) => {
                let (rival, other) = (draft.arc_into(hop.1), draft.node());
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
        if let Fit::Arcs(m) = fit {
            draft.resize(m, journey);
        }
        Graph::new(graph.n(), &draft.arcs).ok().filter(|changed| changed != graph)
    })
}

struct Rewiring<'a> {
    graph: &'a Graph,
    arcs: Vec<Arc>,
    rng: &'a mut Rng,
}

impl Rewiring<'_> {
    fn node(&mut self) -> Node {
        self.rng.below(self.graph.n() as u64) as Node
    }

    fn arc_into(&mut self, node: Node) -> Arc {
        (self.rng.pick(self.graph.senders(node)), node)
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
        let bypass = (self.arc_into(via).0, self.rng.pick(self.graph.receivers(via)));
        self.arcs.retain(|&arc| arc != hop && arc != bypass && arc.0 != via && arc.1 != via);
        self.arcs.extend([(hop.0, via), (via, hop.1)].into_iter().chain(Some(bypass).filter(|arc| arc.0 != arc.1)));
    }

    /// Drops random arcs, or adds arcs that are no short cut for the rumor: back along its journey, or into it.
    fn resize(&mut self, m: usize, journey: &[Node]) {
        while self.arcs.len() > m {
            let place = self.rng.below(self.arcs.len() as u64);
            self.arcs.swap_remove(place as usize);
        }
        while self.arcs.len() < m {
            let (from, any) = (self.node(), self.node());
            let earlier = &journey[..journey.iter().position(|&node| node == from).unwrap_or(journey.len())];
            let to = if earlier.is_empty() || self.rng.below(4) == 0 { any } else { self.rng.pick(earlier) };
            self.arcs.push((from, to));
        }
    }
}
