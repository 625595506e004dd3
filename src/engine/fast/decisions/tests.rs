//! Decisions against those of the reference engine, and holdings against a matrix of who holds what.

use std::cell::Cell;

use super::heaviest::{Searches, heaviest_by_searches};
use super::*;
use crate::base::random::Rng;
use crate::engine::fast::naive::{for_runs, with_run};
use crate::engine::fast::units::{Moment, everyone, members, set_of};
use crate::properties::gossip;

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

#[test]
fn searches_find_the_heaviest_node_of_the_matrix() {
    let found = Cell::new(0);
    let with_other_items = Cell::new(0);
    for_runs(400, |engine, timeline, truth| {
        let graph = &engine.network.graph;
        let mut rng = Rng::new(truth.end().0, "heaviest");
        // Items that are made late have not got everywhere.
        let born = truth.end() - (1 + rng.below(truth.end().0));
        let mut pending = Holdings::new(engine, born);
        pending.forget(&set_of(graph, graph.nodes().filter(|_| rng.below(8) == 0)));
        let searches = Searches { engine, timeline, pending: &pending, end: truth.end() };
        let Some((node, items)) = searches.heaviest(graph.n() + 1).unwrap() else { return };

        let rows = truth.holdings(born).pop().unwrap();
        let held = |node: u32| &rows[node as usize] & pending.followed();
        assert_eq!(Some(node), graph.nodes().max_by_key(|&node| held(node).count_ones(..)));
        assert_eq!(items, held(node));
        found.set(found.get() + 1);
        let is_plain = node + 1 == graph.n() as u32 || &items == pending.followed();
        with_other_items.set(with_other_items.get() + u32::from(!is_plain));
    });
    assert!(found.get() > 100 && with_other_items.get() > 10, "{found:?}, {with_other_items:?}");
}

#[test]
fn disperse_flushes_the_nodes_that_the_reference_engine_does() {
    // With the least number of flushes, and whether searches find the first.
    let cases = [
        ("protocol=regular;family=cycle;n=300;pass_scale=0.01", 11, false),
        ("protocol=regular;family=power-law;n=400;m=2*n;label_range=3*n", 11, false),
        ("protocol=grx;family=cycle;n=200;labels=random;threshold_scale=0.3", 11, false),
        ("protocol=regular;family=hubs;n=1100;m=2*n;hubs=3;pool=leaves", 2, false),
        ("protocol=regular;family=power-law;n=1300;m=3*n;pass_scale=3", 5, true),
        ("protocol=regular;family=power-law;n=1300;m=12*n", 1, true),
    ];
    for (keys, least_flushes, is_searched) in cases {
        let run = gossip(keys);
        let run = run.prepare(1).unwrap();
        with_run(&run.network, &run.plan, |engine, timeline, truth| {
            let ended = timeline.flushes.iter().filter(|flush| flush.end <= truth.end());
            let flushes: Vec<_> = ended.map(|flush| (flush.node, flush.start, flush.end)).collect();
            assert_eq!(flushes, truth.flushes, "{keys}");
            assert!(flushes.len() >= least_flushes, "{keys}: {}", flushes.len());

            let mut recorder = Recorder::new(engine, &run.plan);
            assert!(recorder.extend().unwrap());
            let first = heaviest_by_searches(engine, recorder.timeline(), &Holdings::new(engine, Moment::START));
            assert_eq!(first.unwrap().is_some(), is_searched, "{keys}");
        });
    }
}
