//! The measures against their definitions, on a matrix of who holds what.

use std::collections::BTreeSet;

use proptest::collection::{btree_set, vec};

use super::cover::RectangleCover;
use super::*;
use crate::base::bits::Kernel;
use crate::engine::Limits;
use crate::engine::fast::naive::{Truth, for_plans, for_runs};
use crate::engine::fast::units::{Moment, set_of};
use crate::engine::fast::{Engine, Recorder};
use crate::model::graph::Graph;
use crate::properties::check;

#[test]
fn gossip_and_quasi_gossip_are_done_when_their_definitions_first_hold() {
    for_plans(400, |network, plan| {
        let (truth, limits) = (Truth::of(network, plan), Limits::none());
        let engine = Engine::new(network, Kernel::widest(), &limits).unwrap();
        let (mut recorder, finishes) = (Recorder::new(&engine, plan), truth.finishes());
        let Some(gossip) = gossip(&mut recorder, Moment::START).unwrap() else {
            return assert!(finishes.contains(&Moment::NEVER));
        };
        assert!(gossip.finishes.iter().all(|&(rumor, finish)| finishes[rumor as usize] == finish));
        assert_eq!(Some(&gossip.slowest().1), finishes.iter().max());

        let quasi = (0..).map(Moment).zip(truth.holdings(Moment::START)).find(|(moment, held)| {
            let carriers = held.iter().zip(&finishes).filter(|&(_, finish)| finish <= moment);
            carriers.fold(set_of(&network.graph, []), |all, (held, _)| &all | held).is_full()
        });
        let searches = TimelineJourneys { engine: &engine, timeline: recorder.timeline(), end: truth.end() };
        assert_eq!(quasi_rounds(&searches, gossip).ok(), quasi.map(|(moment, _)| moment));
    });
}

#[test]
fn the_late_rumors_are_those_that_some_node_lacks() {
    for_runs(300, |engine, timeline, truth| {
        let (graph, finishes) = (&engine.network.graph, truth.finishes());
        for moment in [truth.end(), truth.end() - 1, Moment(truth.end().0 * 3 / 4)] {
            let late = set_of(graph, graph.nodes().filter(|&rumor| finishes[rumor as usize] > moment));
            assert_eq!(late_rumors(engine, timeline, moment).unwrap(), late);
        }
    });
}

#[test]
fn a_cover_leaves_open_the_pairs_that_lie_in_no_rectangle() {
    let graph = Graph::new(12, &(0..12).map(|node| (node, (node + 1) % 12)).collect::<Vec<_>>()).unwrap();
    let nodes = || btree_set(0..12u32, 0..12);
    check(300, vec((nodes(), nodes(), 0..8), 0..12), |proofs| {
        let mut cover = RectangleCover::new(&graph);
        let mut open: BTreeSet<_> =
            graph.nodes().flat_map(|rumor| graph.nodes().map(move |node| (rumor, node))).collect();
        for (rumors, listeners, kind) in proofs {
            match kind {
                0 => cover.prove_rumors(|rumor| rumors.contains(&rumor)),
                1 => cover.prove_listeners(|listener| listeners.contains(&listener)),
                _ => cover.prove(&set_of(&graph, rumors.clone()), &set_of(&graph, listeners.clone())),
            }
            open.retain(|(rumor, listener)| {
                !((kind == 1 || rumors.contains(rumor)) && (kind == 0 || listeners.contains(listener)))
            });
            assert_eq!(cover.open_pairs(), open.len() as u64);
            assert_eq!(cover.rumors.set(&graph), set_of(&graph, open.iter().map(|pair| pair.0)));
            assert_eq!(cover.listeners.set(&graph), set_of(&graph, open.iter().map(|pair| pair.1)));
        }
    });
}
