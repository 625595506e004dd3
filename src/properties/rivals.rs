//! What the baselines and the reconstructed rivals promise, beyond what every protocol is tested for.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::{any_acyclic_graph, any_graph, by_fast, gossip};
use crate::base::bits::Kernel;
use crate::base::random::Rng;
use crate::engine::{Limits, reference};
use crate::model::graph::Node;
use crate::model::plan::Program;

/// The time over the deadline.
fn share_of_deadline(keys: &str, seed: u64) -> f64 {
    let run = gossip(keys);
    let run = run.prepare(seed).unwrap();
    let times = by_fast(&run.network, &run.plan, Kernel::widest()).0.times();
    let rounds = times.unwrap_or_else(|| panic!("{keys} seed {seed} did not finish")).rounds;
    rounds as f64 / run.plan.deadline.unwrap().saturating_u64() as f64
}

#[test]
fn each_meets_its_deadline_on_larger_graphs() {
    (0..400u64).into_par_iter().for_each(|seed| {
        let mut rng = Rng::new(seed, "rivals");
        let n = 5 + rng.below(300);
        let run = match rng.pick(&["leader-tree", "leader-tree;flush_cost=3*n+1", "aloha", "decay-gossip", "tdma", ""])
        {
            "" => format!("gather-dag;task=gather;sink=n/3;{}", any_acyclic_graph(n, &mut rng)),
            protocol => format!("{protocol};{}", any_graph(seed, n, &mut rng)),
        };
        let keys = format!("protocol={run};duplex={}", rng.pick(&["full", "half"]));
        assert!(share_of_deadline(&keys, seed) <= 1.0, "{keys} seed {seed}");
    });
}

#[test]
fn leader_tree_meets_the_deadline_for_the_diameter_that_it_is_told() {
    for (keys, diameter) in [("family=grid;n=400", 38), ("family=path;n=50", 49), ("family=star;n=30", 2)] {
        let share = |seed| share_of_deadline(&format!("protocol=leader-tree;{keys};diameter={diameter}"), seed);
        assert!((0..10).all(|seed| share(seed) <= 1.0), "{keys}");
    }
    assert_eq!(share_of_deadline("protocol=leader-tree;family=cycle;n=200;labels=reversed", 1), 1.0);
}

/// A deadline that many seeds never come near would pass the test above whatever its derivation.
#[test]
fn the_random_deadlines_hold_for_many_seeds_and_are_within_a_small_factor() {
    for (keys, least) in [("aloha;family=cycle;n=300", 0.45), ("decay-gossip;family=cycle;n=300", 0.35)] {
        let share = |seed| share_of_deadline(&format!("protocol={keys};duplex=half"), seed);
        let most = (0..200u64).into_par_iter().map(share).reduce(|| 0.0, f64::max);
        assert!(least < most && most <= 1.0, "{keys}: {most}");
    }
}

#[test]
fn the_random_ones_transmit_as_often_as_they_say() {
    for (protocol, of_round) in [("aloha", [1.0 / 6.0; 3]), ("decay-gossip", [0.5, 0.25, 0.125])] {
        let plan = gossip(&format!("protocol={protocol};family=circulant;n=20;delta=5")).prepare(1).unwrap().plan;
        let Some(Program::Oblivious(schedule)) = plan.programs().next() else { panic!() };
        for (round, probability) in (0..6).zip(of_round.repeat(2)) {
            let transmitters = (0..20_000).filter(|&label| schedule.transmits(label, round)).count();
            assert!((transmitters as f64 / 20_000.0 - probability).abs() < 0.012, "{protocol} in round {round}");
        }
    }
}

#[test]
fn tdma_follows_the_greedy_colouring_and_never_collides() {
    (0..200u64).into_par_iter().for_each(|seed| {
        let mut rng = Rng::new(seed, "colours");
        let keys = format!("protocol=tdma;duplex=half;{}", any_graph(seed, 5 + rng.below(200), &mut rng));
        let run = gossip(&keys);
        let run = run.prepare(seed).unwrap();
        let graph = &run.network.graph;
        let mut colours: Vec<u64> = Vec::new();
        for node in graph.nodes() {
            let listeners = graph.receivers(node).iter().copied().chain([node]);
            let conflicts = listeners.flat_map(|listener| run.network.contenders(listener));
            let taken: BTreeSet<u64> = conflicts.filter_map(|other| colours.get(other as usize).copied()).collect();
            colours.extend((0..).find(|colour| !taken.contains(colour)));
        }
        let period = colours.iter().max().unwrap() + 1;
        assert!(run.plan.deadline.unwrap() >= (period * (graph.n() as u64 - 1)).into(), "{keys}");

        let mut watch = |played: &reference::Played, world: &reference::World| {
            let round = world.rounds() - 1;
            let due: Vec<Node> = graph.nodes().filter(|&node| colours[node as usize] == round % period).collect();
            assert_eq!(played.transmitters[0], due, "{keys}");
            let signals = world.signals(round, 0, &due);
            assert_eq!(signals.len(), due.iter().map(|&node| graph.receivers(node).len()).sum::<usize>(), "{keys}");
        };
        reference::simulate(&run.network, &run.plan, &Limits::none(), &mut watch).unwrap();
    });
}

#[test]
fn graphs_are_built_against_the_random_ones_without_their_coins() {
    for protocol in ["aloha", "decay-gossip"] {
        let run = gossip(&format!("protocol={protocol};family=long-path;n=100;m=4*n"));
        assert_eq!(run.source.graph_seed, Some(0));
        // The run with seed 0 is the one whose coins the builder has read.
        let share = |seed| {
            let run = run.prepare(seed).unwrap();
            by_fast(&run.network, &run.plan, Kernel::widest()).0.times().map_or(u64::MAX, |times| times.rounds)
        };
        assert!((1..10).all(|seed| share(seed) < share(0)), "{protocol}");
        assert_eq!(gossip(&format!("protocol={protocol};family=cycle;n=100")).source.graph_seed, None);
    }
}
