//! The graphs that `hardest` tries. The likely winners come first, so that the others can be ruled out cheaply.

use std::sync::Arc;

use super::Hardest;
use crate::base::keys::{Key, Kind};
use crate::model::graph::Topology;
use crate::model::graph::families::{Density, Family};
use crate::model::plan::Program;
use crate::study::keys::{AGAINST, DELTA, M, N};
use crate::study::point::catalog::built_in_families;
use crate::study::point::{GivenKeys, GraphSource};
use crate::worst::Construction;
use crate::worst::hub_graph::{HUBS, HubGraph, POOL, POOLS};
use crate::worst::padding::{Padding, Placement};

/// The graphs that are made from one set of arcs, by relabelling and padding.
pub(super) struct Candidate {
    pub variants: Vec<GraphSource>,
    /// If it is one of the graphs of hubs.
    pub hubs: Option<HubShape>,
}

/// The value of m or delta that a family is asked for, if it takes either.
type OwnSize = Option<(Key, u64)>;

const LABELLINGS: [&str; 3] = ["given", "reversed", "random"];

/// The parameters of one graph of hubs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct HubShape {
    pub topology: Topology,
    pub pool: &'static str,
    pub count: u64,
}

impl Hardest {
    /// The classes that it builds graphs in: those within its topology that have its size.
    fn classes(&self) -> impl Iterator<Item = Topology> {
        let classes = [Topology::Strong, Topology::Acyclic, Topology::Undirected].into_iter();
        classes
            .filter(|&class| self.topology.includes(class) && class.has_size(self.n, self.m))
            .filter(|&class| !(self.is_regular && class == Topology::Acyclic))
    }

    pub(super) fn candidates(&self) -> Vec<Candidate> {
        let mut candidates = Vec::new();
        if !self.target.hides_every_channel(self.n, self.m) {
            candidates.extend(self.classes().flat_map(|class| self.constructions(class)));
        }
        // Colours cannot be jammed, so there the constructions are the least likely to win.
        let is_coloured = self.target.has_program(self.n, self.m, |program| matches!(program, Program::Tdma));
        let last = if is_coloured { std::mem::take(&mut candidates) } else { Vec::new() };
        let counts = std::iter::successors(Some(1), |count| Some(2 * count)).take_while(|&count| count <= self.n / 2);
        if !self.is_regular {
            for topology in self.classes() {
                let shapes = counts.clone().flat_map(|count| POOLS.map(|pool| HubShape { topology, pool, count }));
                candidates.extend(shapes.filter_map(|shape| self.plain_hub_graph(shape)));
            }
        }
        candidates.extend(built_in_families().iter().flat_map(|family| self.of_family(family)));
        candidates.extend(last);
        candidates.retain(|candidate| !candidate.variants.is_empty());
        candidates
    }

    /// The degrees at which a regular family is tried: the highest that fits, and if its labels are chosen to be hard,
    /// the powers of two below that, since a sparser ring is a longer one.
    fn degrees(&self, highest: u64, chooses_labels: bool) -> impl Iterator<Item = u64> + use<> {
        let lower =
            std::iter::successors(Some(2), |degree| Some(2 * degree)).take_while(move |&degree| degree < highest);
        let has_lower = chooses_labels && !self.is_regular;
        [highest.max(1)].into_iter().chain(has_lower.then_some(lower).into_iter().flatten())
    }

    /// The families that are built against the plan.
    fn constructions(&self, class: Topology) -> Vec<Candidate> {
        let (n, m) = (self.n, self.m);
        let source = |construction, m| {
            GraphSource::of_construction(construction, self.target.clone(), self.keys_of_target.clone(), n, m)
        };
        let rehearsals =
            [false].into_iter().chain(self.target.has_program(n, m, Program::depends_on_senders).then_some(true));
        let mut sources = Vec::new();
        if !self.is_regular {
            if class == Topology::Strong {
                // With no flush to avoid, the long path does all that a rehearsed deep path would.
                let wanted = rehearsals.clone().filter(|&rehearses| !rehearses || self.target.flushes(n, m));
                sources.extend(wanted.map(|rehearses| source(Construction::Path { rehearses }, m)));
            }
            sources.push(source(Construction::LongPath(class), m));
        }
        if class == Topology::Strong {
            for delta in self.degrees(m / n, true) {
                let wanted = rehearsals.clone().filter(|&rehearses| !rehearses || delta == m / n);
                sources.extend(wanted.map(|rehearses| source(Construction::Necklace { delta, rehearses }, n * delta)));
            }
        }
        sources.iter().map(|source| Candidate { variants: self.variants(source, class, None), hubs: None }).collect()
    }

    /// A family that reads no plan, in each way that it can be brought into one of the classes.
    fn of_family(&self, family: &Arc<dyn Family>) -> Vec<Candidate> {
        let mut classes_by_size: Vec<(OwnSize, Vec<Topology>)> = Vec::new();
        for class in self.classes() {
            for size in self.sizes_in(class, &**family) {
                match classes_by_size.iter_mut().find(|(known, _)| *known == size) {
                    Some((_, classes)) => classes.push(class),
                    None => classes_by_size.push((size, vec![class])),
                }
            }
        }
        let against = family.keys().iter().find(|key| key.name == AGAINST.name).map(|key| key.kind);
        let protocols = if let Some(Kind::Choice(protocols, _)) = against { protocols } else { &[""] };
        let mut candidates = Vec::new();
        for (size, classes) in classes_by_size {
            for &protocol in protocols {
                let mut given = self.sized(size);
                given.set(&AGAINST, protocol);
                let Ok(source) = GraphSource::of_family(family, &mut given) else { continue };
                let variants = classes.iter().flat_map(|&class| self.variants(&source, class, None)).collect();
                candidates.push(Candidate { variants, hubs: None });
            }
        }
        candidates
    }

    /// The values of m or delta with which `family` is tried in a `class`.
    fn sizes_in(&self, class: Topology, family: &dyn Family) -> Vec<OwnSize> {
        let own = family.topology();
        let density = family.density();
        let is_tried = match (class, own) {
            (Topology::Strong, Topology::Undirected) => self.classes().all(|class| class != Topology::Undirected),
            (Topology::Strong, _) => own == Topology::Strong,
            (Topology::Undirected, Topology::Strong) => density == Density::Degree && family.chooses_labels(),
            _ => true,
        };
        // Making a graph undirected may double its arcs.
        let m = if class == Topology::Undirected && own != class { self.m / 2 } else { self.m };
        match density {
            _ if !is_tried => Vec::new(),
            Density::Fixed => vec![None],
            Density::Arcs if own == Topology::Undirected => vec![Some((M, m - m % 2))],
            Density::Arcs => vec![Some((M, m))],
            Density::Degree => {
                let chooses_labels = family.chooses_labels() || own == Topology::Acyclic;
                self.degrees(m / self.n, chooses_labels).map(|delta| Some((DELTA, delta))).collect()
            }
        }
    }

    /// A graph of hubs under the labellings other than its own.
    pub(super) fn relabelled_hub_graph(&self, shape: HubShape) -> Option<Candidate> {
        if self.labels.is_some() { None } else { self.hub_graph(shape, &LABELLINGS[1..]) }
    }

    /// A graph of hubs with its own labels.
    pub(super) fn plain_hub_graph(&self, shape: HubShape) -> Option<Candidate> {
        self.hub_graph(shape, &LABELLINGS[..1])
    }

    /// `None` if there are too few arcs for it.
    fn hub_graph(&self, shape: HubShape, labellings: &[&str]) -> Option<Candidate> {
        let graph = HubGraph { is_acyclic: shape.topology != Topology::Strong };
        // An undirected one is the sparsest acyclic one, since a node that fed two hubs would be a short cut.
        let m = match shape.topology {
            Topology::Undirected if shape.pool == "ring" => return None,
            Topology::Undirected => Some(graph.least_arcs(self.n as usize, shape.count as usize, shape.pool) as u64)
                .filter(|m| 2 * m <= self.m)?,
            _ => self.m,
        };
        let mut given = self.sized(Some((M, m)));
        given.set(&HUBS, shape.count.to_string());
        given.set(&POOL, shape.pool);
        let source = GraphSource::of_family(&(Arc::new(graph) as _), &mut given).ok()?;
        let mut variants = self.variants(&source, shape.topology, Some(labellings));
        // Padding into the hubs would undo what their number is for.
        variants.truncate(labellings.len());
        Some(Candidate { variants, hubs: Some(shape) })
    }

    fn sized(&self, density: OwnSize) -> GivenKeys {
        let mut given = GivenKeys::default();
        given.set(&N, self.n.to_string());
        density.into_iter().for_each(|(key, size)| given.set(&key, size.to_string()));
        given
    }

    /// `source` under some `labellings`, and under each padding if it lacks the size or the `class`. By default that is
    /// all labellings, but only its own for a padded family that chooses them.
    fn variants(&self, source: &GraphSource, class: Topology, labellings: Option<&[&str]>) -> Vec<GraphSource> {
        let source = GraphSource { task: self.task, ..source.clone() };
        let is_in_class = source.topology().is_some_and(|own| class.includes(own));
        let fits = is_in_class && (source.n, source.exact_m()) == (self.n, Some(self.m));
        let usual = if fits || !source.is_adversarial() { &LABELLINGS[..] } else { &LABELLINGS[..1] };
        let asked = self.labels.as_deref();
        let labellings = if asked.is_some() { asked.as_slice() } else { labellings.unwrap_or(usual) };

        // Where few arcs are missing, it hardly matters where they go.
        let lacks_many = source.m < self.m - self.m / 8 || class == Topology::Acyclic && !is_in_class;
        let placements =
            [Placement::Cluster].into_iter().chain((lacks_many && !self.is_regular).then_some(Placement::Hubs));
        let padding = |placement| Padding { n: self.n as usize, m: self.m as usize, topology: class, placement };
        let sources = if fits {
            vec![source]
        } else {
            placements.filter_map(|placement| source.clone().padded(padding(placement)).ok()).collect()
        };
        sources.iter().flat_map(|source| labellings.iter().map(|labels| source.labelled(labels))).collect()
    }
}
