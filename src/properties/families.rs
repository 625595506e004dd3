//! Each family builds what it says, and the hard ones are hard.

use std::collections::{BTreeMap, BTreeSet};

use super::gossip;
use crate::base::bits::Kernel;
use crate::engine::Limits;
use crate::model::graph::families::Density;
use crate::model::graph::{Graph, Topology};
use crate::study::point::{Catalog, GivenKeys, Resolver};

/// Building checks that the graph is simple, strongly connected and of the promised size.
fn build(keys: &str, seed: u64) -> Option<std::sync::Arc<Graph>> {
    let catalog = Catalog::default();
    let mut given = GivenKeys::default();
    given.set_params(&catalog.keys(), keys).unwrap();
    let source = Resolver::new(&catalog, "".as_ref()).source(&mut given).ok()?;
    Some(source.build(seed).unwrap_or_else(|error| panic!("{keys}: {error}")))
}

#[test]
fn every_family_has_the_size_asked_for_from_the_sparsest_to_the_densest() {
    for family in Catalog::default().families.into_iter().filter(|family| family.topology() != Topology::Acyclic) {
        let name = family.name();
        let mut built = 0;
        for n in (2..=14usize).chain([37, 64, 150]) {
            let amounts: BTreeSet<usize> = match family.density() {
                Density::Fixed => [0].into(),
                Density::Arcs => (n..=n * (n - 1))
                    .step_by(1 + n * n / 60)
                    .chain([2 * n - 2, 2 * n, 2 * n + 1, n * (n - 1)])
                    .collect(),
                Density::Degree => (1..n).step_by(1 + n / 20).chain([n - 1]).collect(),
            };
            for amount in amounts {
                let key = if family.density() == Density::Arcs { "m" } else { "delta" };
                let keys = format!("family={name};n={n};{key}={amount}");
                let Some(graph) = build(&keys, amount as u64) else {
                    let least = if name == "geometric" { 2 * n - 2 } else { 2 * n };
                    let is_refusable = if key == "m" { amount < least || amount > n * (n - 1) } else { amount + 2 > n };
                    let has_no_links = name == "harary" && (n * amount % 2 == 1 || amount == 1);
                    assert!(is_refusable || has_no_links || name == "jammed-layers" && n < 2 * amount, "{keys}");
                    continue;
                };
                built += 1;
                let bead = [("necklace", 1), ("jammed-necklace", 1), ("stretched-necklace", 2), ("jammed-layers", 0)]
                    .into_iter()
                    .find(|bead| bead.0 == name);
                assert_eq!(graph.n(), bead.map_or(n, |(_, extra)| n / (amount + extra) * (amount + extra)), "{keys}");
                match family.density() {
                    Density::Fixed => {}
                    Density::Arcs if name == "gnp" && amount != n && amount != n * (n - 1) => {}
                    Density::Arcs => {
                        assert_eq!(graph.m(), amount + amount % 2 * usize::from(name == "geometric"), "{keys}")
                    }
                    Density::Degree => assert!(graph.is_regular() && graph.delta() == amount, "{keys}"),
                }
            }
        }
        assert!(built >= 16, "{name}");
    }
}

#[test]
fn the_textbook_graphs_have_their_shapes() {
    let sizes = |family| build(&format!("family={family};n=16"), 1).map(|graph| (graph.m(), graph.delta()));
    assert_eq!(
        ["cycle", "path", "star", "complete", "grid"].map(sizes),
        [(16, 1), (30, 2), (30, 15), (240, 15), (48, 4)].map(Some)
    );
}

#[test]
fn each_of_the_125_trees_on_five_nodes_is_as_likely() {
    let mut counts = BTreeMap::new();
    for seed in 0..5000 {
        let tree = build("family=tree;n=5;labels=given", seed).unwrap();
        *counts.entry(tree.arcs().collect::<Vec<_>>()).or_insert(0.0) += 1.0;
    }
    let chi_square: f64 = counts.values().map(|count| (count - 40.0) * (count - 40.0) / 40.0).sum();
    // With 124 degrees of freedom, it is above 178 once in a thousand.
    assert!(counts.len() == 125 && chi_square < 178.0, "{} trees, χ² = {chi_square}", counts.len());
}

#[test]
fn gnp_has_its_cycle_and_each_other_arc_by_its_own_coin() {
    // Of the 24 arcs off the cycle, 6 are expected: p = 1/4, and m has the variance 24·p·(1−p).
    let graphs: Vec<_> = (0..2000).map(|seed| build("family=gnp;n=6;m=12;labels=given", seed).unwrap()).collect();
    for (from, step) in (0..6).flat_map(|from| (1..6).map(move |step| (from, step))) {
        let count = graphs.iter().filter(|graph| graph.receivers(from).contains(&((from + step) % 6))).count();
        assert!(if step == 1 { count == 2000 } else { count.abs_diff(500) < 80 }, "{from} + {step}: {count}");
    }
    let variance = graphs.iter().map(|graph| graph.m().abs_diff(12).pow(2)).sum::<usize>() as f64 / 2000.0;
    assert!((variance - 4.5).abs() < 0.5, "{variance}");
}

#[test]
fn a_power_law_uses_every_layer() {
    let graph = build("family=power-law;n=4096;m=4*n", 1).unwrap();
    let layers: BTreeSet<u32> =
        graph.nodes().map(|node| graph.senders(node).len().next_power_of_two().ilog2()).collect();
    assert_eq!(layers, (0..=11).collect());
}

#[test]
fn a_geometric_graph_is_undirected_and_a_random_regular_one_is_mixed() {
    let graph = build("family=geometric;n=500;m=5*n", 1).unwrap();
    assert!(graph.nodes().all(|node| graph.senders(node) == graph.receivers(node)));
    let graph = build("family=random-regular;n=1000;delta=5;labels=given", 1).unwrap();
    assert!(graph.arcs().filter(|(from, to)| (2..=5).contains(&((to + 1000 - from) % 1000))).count() < 60);
}

#[test]
fn a_jammed_path_holds_sparse_for_nine_tenths_of_its_opening_phase() {
    for (n, seed) in [1024, 1025, 1300, 2048, 3000, 4096, 4097, 6000, 8192].into_iter().flat_map(|n| [(n, 1), (n, 2)]) {
        let run = gossip(&format!("protocol=sparse;family=jammed-path;n={n};m=4*n"));
        let run = run.prepare(seed).unwrap();
        let rounds = run.run(Kernel::widest(), &Limits::none()).unwrap().0.gossip_rounds.unwrap();
        assert!(rounds * 10 >= run.plan.phases[0].rounds.saturating_u64() * 9, "n = {n}: {rounds}");
    }
}

#[test]
fn a_jammed_necklace_gives_regular_a_ratio_of_three() {
    for (n, seed) in [512, 1000, 2197, 4096].into_iter().flat_map(|n| [(n, 1), (n, 2), (n, 3)]) {
        let run = gossip(&format!("protocol=regular;family=jammed-necklace;n={n};delta=n^(1/3)"));
        let ratio = run.prepare(seed).unwrap().run(Kernel::widest(), &Limits::none()).unwrap().0.ratio.unwrap();
        assert!(ratio >= 3.0, "n = {n}: {ratio}");
    }
}
