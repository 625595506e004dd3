//! Decisions against those of the reference engine, and holdings against a matrix of who holds what.

use std::cell::Cell;

use super::*;
use crate::base::random::Rng;
use crate::engine::fast::naive::for_runs;
use crate::engine::fast::units::{Moment, everyone, members, set_of};

#[test]
fn the_same_nodes_flush_in_the_same_frames() {
    let flushes = Cell::new(0);
    for_runs(400, |_, timeline, truth| {
        let ended = timeline.flushes.iter().filter(|flush| flush.end <= truth.end());
        assert_eq!(ended.map(|flush| (flush.node, flush.start, flush.end)).collect::<Vec<_>>(), truth.flushes);
        flushes.set(flushes.get() + truth.flushes.len());
    });
    assert!(flushes.get() > 200);
}

#[test]
fn holdings_follow_the_matrix_while_items_are_forgotten() {
    for_runs(200, |engine, timeline, truth| {
        let (graph, mut rng) = (&engine.network.graph, Rng::new(truth.end().0, "holdings"));
        let born = Moment(rng.below(truth.end().0 / 4));
        let (history, mut holdings, mut followed) =
            (truth.holdings(born), Holdings::new(engine, born), everyone(graph));
        for elapsed in (0..=3).map(|thirds| (history.len() - 1) * thirds / 3) {
            holdings.advance(timeline, born + elapsed as u64).unwrap();
            let among = set_of(graph, graph.nodes().filter(|_| rng.below(3) > 0));
            let held = |node: u32| &history[elapsed][node as usize] & &followed;
            let (loads, nodes) = (holdings.loads(&among), graph.nodes().collect::<Vec<_>>());
            let mut copies = vec![holdings.everywhere() & &among; graph.n()];
            holdings.for_each_copy(&among, |holder, item| assert!(!copies[holder as usize].put(item as usize)));
            for (node, around) in graph.nodes().zip(holdings.loads_around(&nodes, &among)) {
                assert_eq!(holdings.held_by(node), held(node));
                assert_eq!(copies[node as usize], &held(node) & &among);
                assert_eq!(loads[node] as usize, held(node).intersection_count(&among));
                let near = set_of(
                    graph,
                    graph.senders(node).iter().flat_map(|&sender| members(&held(sender)).collect::<Vec<_>>()),
                );
                assert_eq!(around, near.intersection_count(&among));
            }
            let forgotten = set_of(graph, graph.nodes().filter(|_| rng.below(20) == 0));
            holdings.forget(&forgotten);
            followed.difference_with(&forgotten);
        }
    });
}
