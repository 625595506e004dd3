//! Searches and propagations against a matrix of who holds what, updated round by round.

use super::*;
use crate::base::bits::Block;
use crate::base::random::Rng;
use crate::engine::fast::naive::{for_runs, with_run};
use crate::engine::fast::units::{Moment, everyone, set_of};
use crate::properties::gossip;

#[test]
fn a_spread_arrives_when_the_matrix_says_and_by_a_real_journey() {
    for_runs(200, |engine, timeline, truth| {
        let (graph, mut rng) = (&engine.network.graph, Rng::new(truth.end().0, "spread"));
        let (source, born) = (rng.below(graph.n() as u64) as u32, Moment(rng.below(truth.end().0 / 2)));
        let (history, halfway) = (truth.holdings(born), born + (truth.end() - born) / 2);
        let spread = EarliestArrivals::new(engine, source, born).until(timeline, halfway).unwrap();
        let spread = spread.until(timeline, truth.end()).unwrap();
        for node in graph.nodes() {
            let first = history.iter().position(|held| held[node as usize][source as usize]);
            assert_eq!(spread.arrival(node), first.map_or(Moment::NEVER, |rounds| born + rounds as u64));
            for hop in first.map(|_| spread.journey(node)).unwrap_or_default().windows(2) {
                let [(from, since), (to, at)] = [hop[0], hop[1]];
                let by_flush =
                    truth.flushes.iter().any(|&(node, start, end)| (node, end) == (from, at) && start >= since);
                assert!(since < at && (by_flush || truth.deliveries[at.0 as usize - 1].contains(&(from, to))));
            }
        }
    });
}

#[test]
fn looking_back_finds_what_the_targets_hold() {
    for_runs(200, |engine, timeline, truth| {
        let (graph, mut rng) = (&engine.network.graph, Rng::new(truth.end().0, "targets"));
        let born = Moment(rng.below(truth.end().0 / 2));
        let history = truth.holdings(born);
        let target = |_| (rng.below(graph.n() as u64) as u32, born + rng.below(history.len() as u64));
        let targets: Vec<_> = (0..2).map(target).collect();
        let held = targets.iter().map(|&(node, moment)| &history[(moment - born) as usize][node as usize]);
        let expected = held.fold(set_of(graph, []), |all, held| &all | held);
        assert_eq!(sources(engine, timeline, born, &targets).unwrap(), expected);
    });
}

#[test]
fn a_tile_that_is_moved_in_parts_by_either_method_and_merged_holds_what_the_matrix_does() {
    for_runs(200, |engine, timeline, truth| {
        let (graph, history) = (&engine.network.graph, truth.holdings(Moment::START));
        let (makers, propagation) = (
            graph.nodes().collect::<Vec<_>>(),
            Propagation { engine, timeline, useful_arcs: None, floor: None, keeps_rows: true },
        );
        let (mut tiles, mut everywhere) = (makers.chunks(25).map(Tile::new).collect::<Vec<_>>(), Vec::new());
        let stops = [0, 1, 2, 4].map(|quarters| Moment(truth.end().0 * quarters / 4));
        let mut rng = Rng::new(truth.end().0, "methods");
        for leg in stops.windows(2) {
            // Lists for a few stretches, so that tiles change their method at any moment, also within a flush.
            let floor = Floor::new(engine, timeline, tiles.len() + 2);
            for _ in 0..rng.below(4) {
                let start = leg[0] + rng.below(leg[1] - leg[0] + 1);
                floor.make_list(start..leg[1].min(start + rng.below(200)));
            }
            let propagation = Propagation { floor: Some(&floor), ..propagation };
            for tile in &mut tiles {
                let columns = propagation.run(tile, leg[0]..leg[1], &mut |_, _| {}).unwrap();
                everywhere.extend(tile.makers_of(columns));
                tile.live = tile.live.without(columns);
            }
            tiles = vec![Tile::merged(&tiles)];
            for node in graph.nodes() {
                let held = tiles[0].makers_of(tiles[0].row_of(node)).chain(everywhere.iter().copied());
                assert_eq!(set_of(graph, held), history[leg[1].0 as usize][node as usize]);
            }
        }
    });
}

#[test]
fn finishes_and_the_learning_curve_are_those_of_the_matrix() {
    for_runs(150, |engine, timeline, truth| {
        let (rumors, end) = (everyone(&engine.network.graph), truth.end());
        let mut finishes = finish_times(engine, timeline, &rumors, end).unwrap();
        finishes.sort_unstable();
        assert_eq!(finishes, (0..).zip(truth.finishes()).collect::<Vec<_>>());
        let history = truth.holdings(Moment::START);
        let totals: Vec<u64> =
            history.iter().map(|held| held.iter().map(|held| held.count_ones(..) as u64).sum()).collect();
        let learnt: Vec<_> = totals.windows(2).map(|pair| pair[1] - pair[0]).collect();
        assert_eq!(learning_curve(engine, timeline, &rumors, 1, end).unwrap(), learnt);
    });
}

#[test]
fn rumors_that_take_turns_finish_when_the_matrix_says() {
    for keys in [
        "protocol=sparse;family=cycle;n=100",
        "protocol=round-robin;family=cycle;n=70;labels=reversed",
        "protocol=round-robin;family=cycle;n=70;label_range=200;duplex=half",
        "protocol=round-robin;family=circulant;n=90;delta=2",
    ] {
        let run = gossip(keys);
        let run = run.prepare(1).unwrap();
        with_run(&run.network, &run.plan, |engine, timeline, truth| {
            let (mut left, end) = (run.network.graph.nodes().collect(), truth.end() - 1);
            let finishes = relaxation::finish_times(engine, timeline, &mut left, end).unwrap();
            let in_time = truth.finishes().into_iter().map(|finish| if finish <= end { finish } else { Moment::NEVER });
            assert_eq!(finishes, (0..).zip(in_time).collect::<Vec<_>>(), "{keys}");
        });
    }
}

#[test]
fn the_useful_arcs_of_a_necklace_are_few_and_carry_all_news() {
    for keys in ["protocol=selector;family=jammed-necklace", "protocol=round-robin;family=necklace;duplex=half"] {
        let run = gossip(&format!("{keys};n=300;delta=5"));
        let run = run.prepare(1).unwrap();
        with_run(&run.network, &run.plan, |engine, timeline, truth| {
            let (graph, end) = (&run.network.graph, truth.end());
            let useful_arcs = UsefulArcs::new(engine, timeline, graph.n(), end).unwrap().unwrap();
            assert!(useful_arcs.ids.len() < graph.m() / 2, "{keys}");
            let news = |useful_arcs| {
                let (mut tile, mut all) = (Tile::new(&graph.nodes().collect::<Vec<_>>()), Vec::new());
                let mut note =
                    |moment, news: &[Block]| all.push((moment, news.iter().map(|news| news.count()).sum::<u32>()));
                Propagation { engine, timeline, useful_arcs, floor: None, keeps_rows: false }
                    .run(&mut tile, Moment::START..end, &mut note)
                    .unwrap();
                all
            };
            assert_eq!(news(Some(&useful_arcs)), news(None), "{keys}");
        });
    }
}

#[test]
fn on_a_dense_graph_the_floor_takes_over_by_itself_and_changes_no_news() {
    let run = gossip("protocol=sparse;family=random;n=5000;m=48*n");
    let run = run.prepare(1).unwrap();
    with_run(&run.network, &run.plan, |engine, timeline, truth| {
        let news_by_moment = |floor| {
            let mut tile = Tile::new(&(0..Block::BITS as u32).collect::<Vec<_>>());
            let mut all = Vec::new();
            let mut note = |moment, news: &[Block]| all.push((moment, news.iter().fold(Block::ZERO, |a, &b| a | b)));
            let propagation = Propagation { engine, timeline, useful_arcs: None, floor, keeps_rows: false };
            let everywhere = propagation.run(&mut tile, Moment::START..truth.end(), &mut note).unwrap();
            (everywhere, all)
        };
        let floor = Floor::new(engine, timeline, 40);
        assert_eq!(news_by_moment(Some(&floor)), news_by_moment(None));
        assert!(floor.has_lists());
    });
}

#[test]
fn a_tile_that_leaves_out_dead_ends_holds_what_the_matrix_does() {
    for keys in [
        "protocol=sparse;family=hubs;hubs=2;pool=between;n=120;m=2*n",
        "protocol=sparse;family=star;n=120;duplex=half",
        "protocol=aloha;family=star;n=60;loss=0.3",
        "protocol=round-robin;family=star;n=90;labels=reversed",
    ] {
        let run = gossip(keys);
        let run = run.prepare(1).unwrap();
        with_run(&run.network, &run.plan, |engine, timeline, truth| {
            let graph = &run.network.graph;
            let history = truth.holdings(Moment::START);
            let mut thinned = 0;
            for end in (1..=20).map(|part| Moment(truth.end().0 * part / 20)).filter(|&end| end > Moment::START) {
                let useful_arcs = UsefulArcs::without_dead_ends(engine, timeline, 2, Moment::START..end).unwrap();
                thinned += u32::from(useful_arcs.is_some());
                let useful_arcs = useful_arcs.as_ref();
                let propagation = Propagation { engine, timeline, useful_arcs, floor: None, keeps_rows: true };
                let mut tile = Tile::new(&graph.nodes().collect::<Vec<_>>());
                let everywhere = propagation.run(&mut tile, Moment::START..end, &mut |_, _| {}).unwrap();
                for node in graph.nodes() {
                    let held = set_of(graph, tile.makers_of(tile.row_of(node) | everywhere));
                    assert_eq!(held, history[end.0 as usize][node as usize], "{keys} at {end:?}");
                }
            }
            // Between two hubs no node is a dead end.
            assert_eq!(thinned > 0, keys.contains("star"), "{keys}");
        });
    }
}
