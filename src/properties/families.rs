//! Each family builds what it says, and the hard ones are hard.

use std::collections::BTreeSet;

use super::gossip;
use crate::bits::Kernel;
use crate::graph::Graph;
use crate::graph::families::Density;
use crate::radio::Limits;
use crate::study::{Catalog, Given, Resolver};

/// Building checks that the graph is simple, strongly connected and of the promised size.
fn build(keys: &str, seed: u64) -> Option<std::sync::Arc<Graph>> {
    let (catalog, mut given) = (Catalog::default(), Given::default());
    given.set_params(&catalog, keys).unwrap();
    let source = Resolver::new(&catalog, "".as_ref()).source(&mut given).ok()?;
    Some(source.build(seed).unwrap_or_else(|error| panic!("{keys}: {error}")))
}

#[test]
fn every_family_has_the_size_asked_for_from_the_sparsest_to_the_densest() {
    for family in Catalog::default().families {
        let (name, mut built) = (family.name(), 0);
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
                    assert!(is_refusable, "{keys}");
                    continue;
                };
                built += 1;
                let bead = [("necklace", 1), ("jammed-necklace", 1), ("stretched-necklace", 2)]
                    .into_iter()
                    .find(|bead| bead.0 == name);
                assert_eq!(graph.n(), bead.map_or(n, |(_, extra)| n / (amount + extra) * (amount + extra)), "{keys}");
                match family.density() {
                    Density::Fixed => {}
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
    assert_eq!(["cycle", "star", "complete", "grid"].map(sizes), [(16, 1), (30, 15), (240, 15), (48, 4)].map(Some));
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
