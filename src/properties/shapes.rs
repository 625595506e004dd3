//! Padding, the acyclic families and the long path give graphs of the size and topology that are asked for.

use std::sync::Arc;

use rayon::prelude::*;

use super::adaptive::chaos;
use super::{agreed, gossip};
use crate::base::bits::Kernel;
use crate::base::error::{Error, Result};
use crate::base::random::Rng;
use crate::engine::{Limits, fast};
use crate::model::graph::{Graph, Topology};
use crate::study::point::{Catalog, GivenKeys, GraphExperiment, Resolver};
use crate::worst::{Construction, Target};
use crate::{Channel, Phase, Plan, Protocol, Selector, Setting};

const TASKS: [&str; 3] = ["task=gossip", "task=gather;sink=n/2", "task=broadcast;source=n-1"];

/// Nodes whose every move depends on all that they have heard, or a schedule by in-degree, beside RoundRobin.
struct Reactive(&'static str);

impl Protocol for Reactive {
    fn name(&self) -> &str {
        self.0
    }

    fn summary(&self) -> &str {
        ""
    }

    fn plan(&self, setting: &Setting) -> Result<Plan> {
        let own = setting.clone();
        let channel = match self.0 {
            "chaos" => chaos(&mut Rng::new(setting.seed, "chaos")),
            _ => Channel::by_in_degree(move |in_degree| Selector::weak(&own, (in_degree + 2).into())),
        };
        let phase = |rounds| Phase::new("", rounds, [channel.clone(), Selector::round_robin(setting).channel()]);
        Ok(Plan::new([phase(setting.n * 3), phase(setting.n * setting.label_range)]))
    }

    fn log2_bound(&self, _: &Setting) -> Result<f64> {
        Ok(0.0)
    }
}

fn resolve(keys: &str) -> Result<GraphExperiment> {
    let mut catalog = Catalog::default();
    let mut given = GivenKeys::default();
    ["chaos", "by-degree"].into_iter().for_each(|name| catalog.add_protocol(Arc::new(Reactive(name))));
    given.set_params(&catalog.keys(), keys)?;
    Ok(Resolver::new(&catalog, "".as_ref()).point(&mut given)?.on_graph().unwrap().clone())
}

/// The graph of a run that can be done, unless the keys are refused.
fn build(keys: &str, seed: u64) -> Option<Arc<Graph>> {
    match resolve(keys).and_then(|run| Ok(run.prepare(seed)?.network.graph)) {
        Ok(graph) => Some(graph),
        Err(Error::Input(cause)) if !cause.contains("can never finish") || cause.contains("is acyclic") => None,
        Err(error) => panic!("{keys}: {error}"),
    }
}

fn sizes() -> Vec<(u64, u64)> {
    let of = |n: u64| [n - 1, n, n + 1, 2 * n - 2, 2 * n, 4 * n, n * (n - 1) / 2, n * (n - 1)].map(|m| (n, m));
    [2, 3, 4, 5, 7, 12, 33].into_iter().flat_map(of).collect()
}

#[test]
fn any_family_is_padded_to_the_size_and_topology_asked_for() {
    let catalog = Catalog::default();
    catalog.families.par_iter().for_each(|family| {
        let mut built = 0;
        for ((n, m), task) in sizes().into_iter().flat_map(|size| TASKS.map(|task| (size, task))) {
            for (topology, spot) in Topology::ALL.into_iter().flat_map(|it| [(it, "cluster"), (it, "hubs")]) {
                let shape = format!("family={};padding={spot};topology={};n={n};m={m}", family.name(), topology.name());
                let Some(graph) = build(&format!("protocol=round-robin;{task};{shape}"), m) else { continue };
                assert!((graph.n() as u64, graph.m() as u64) == (n, m) && topology.contains(&graph), "{task};{shape}");
                built += 1;
            }
        }
        assert!(built > 100, "{}: {built}", family.name());
    });
}

#[test]
fn padding_keeps_the_arcs_of_the_family_and_a_regular_ring_stays_regular() {
    let star = build("protocol=round-robin;family=star;n=50", 4).unwrap();
    for (spot, full_nodes) in [("cluster", 1), ("hubs", 2)] {
        let padded = build(&format!("protocol=round-robin;family=star;n=50;m=200;padding={spot}"), 4).unwrap();
        assert!(star.arcs().all(|(from, to)| padded.receivers(from).contains(&to)));
        assert_eq!(padded.nodes().filter(|&node| padded.senders(node).len() == 49).count(), full_nodes);
    }
    for family in ["necklace", "jammed-layers", "stretched-necklace"] {
        let ring = build(&format!("protocol=round-robin;family={family};n=53;m=4*n;padding=cluster"), 1).unwrap();
        assert!(ring.n() == 53 && ring.is_regular(), "{family}");
    }
}

#[test]
fn acyclic_families_have_their_source_or_sink_under_any_labels_and_the_engines_agree_on_them() {
    let families =
        ["dag-layers;delta=1", "dag-layers;delta=3", "dag-layers;delta=n-1", "random-dag;m=n-1", "random-dag;m=3*n"];
    let hubs = ["ring", "leaves", "between"].map(|pool| format!("dag-hubs;m=2*n;hubs=5;pool={pool}"));
    for family in families.into_iter().chain(hubs.iter().map(String::as_str)) {
        for (task, labels) in TASKS[1..].iter().flat_map(|task| ["given", "random", "reversed"].map(|it| (task, it))) {
            let keys = format!("protocol=selector;{task};family={family};labels={labels};n=23");
            let run = gossip(&keys);
            let run = run.prepare(5).unwrap();
            assert!(Topology::Acyclic.contains(&run.network.graph), "{keys}");
            assert!(agreed(&run.network, &run.plan, &keys).0.times().is_some(), "{keys}");
        }
    }
}

#[test]
fn a_random_dag_can_have_any_number_of_arcs_and_a_harary_graph_is_regular_and_undirected() {
    for (n, m) in (2..10).flat_map(|n| (n - 1..=n * (n - 1) / 2).map(move |m| (n, m))) {
        assert_eq!(
            build(&format!("protocol=selector;task=gather;family=random-dag;n={n};m={m}"), m).unwrap().m() as u64,
            m
        );
    }
    for (n, delta) in [(2, 1), (9, 4), (10, 3), (10, 9)] {
        let graph = build(&format!("protocol=selector;family=harary;n={n};delta={delta}"), 1).unwrap();
        assert!(graph.is_regular() && graph.is_undirected() && graph.delta() == delta);
    }
}

#[test]
fn the_long_path_and_hardest_have_every_size_that_their_topology_has() {
    let protocols = ["chaos", "by-degree", "selector", "sparse;duplex=half", "chaos;label_range=3*n;duplex=half"];
    let cases: Vec<_> = sizes().into_iter().flat_map(|size| TASKS.map(|task| (size, task))).collect();
    cases.into_par_iter().for_each(|((n, m), task)| {
        for (protocol, topology) in protocols.into_iter().flat_map(|protocol| Topology::ALL.map(|it| (protocol, it))) {
            let needs_strong = task == TASKS[0] || protocol.starts_with("sparse");
            let class = if needs_strong { topology.and(Topology::Strong) } else { Some(topology) };
            let is_possible = class.is_some_and(|class| class.has_size(n, m));
            for family in ["long-path", "hardest"].into_iter().take(if n <= 7 { 2 } else { 1 }) {
                let keys =
                    format!("protocol={protocol};{task};family={family};topology={};n={n};m={m}", topology.name());
                let graph = build(&keys, m);
                assert_eq!(graph.is_some(), is_possible, "{keys}");
                assert!(graph.is_none_or(|graph| graph.m() as u64 == m && topology.contains(&graph)), "{keys}");
            }
        }
    });
}

/// The rounds that chaotic nodes take to gather on their acyclic long path, and those that its rehearsal promised.
fn measured_and_promised(m: u64, seed: u64, detects_collisions: bool) -> (u64, u64) {
    let duplex = if seed.is_multiple_of(2) { "half" } else { "full" };
    let radio = format!("duplex={duplex};collision_detection={detects_collisions}");
    let target: Target = resolve(&format!("protocol=chaos;task=gather;{radio};family=cycle;n=100")).unwrap().target();
    let limits = Limits::none();
    let mut rng = Rng::new(seed, "arcs");
    let built =
        Construction::LongPath(Topology::Acyclic).build(&target, 100, m, seed, &mut rng, &limits).unwrap().unwrap();
    let (_, plan, network) = target.on(Arc::new(Graph::simple(100, &built.arcs).unwrap()), seed).unwrap();
    let hops = fast::explain(&network, &plan, Kernel::widest(), &limits).unwrap();
    (hops[hops.len() - 1].until.0, built.rehearsed_rounds.unwrap())
}

/// With no arc back to the pool, a rehearsal is the run itself, whatever the nodes do. Only arcs that are left over,
/// as with m = 130, come later: they change the in-degrees of the last hubs, and so what those do.
#[test]
fn an_acyclic_rehearsal_holds_chaotic_nodes_as_long_as_it_promises() {
    let cases = [(104, 100), (130, 90)].map(|(m, percent)| (1..=12u64).map(move |seed| (m, percent, seed)));
    cases.into_iter().flatten().par_bridge().for_each(|(m, percent, seed)| {
        let (rounds, promised) = measured_and_promised(m, seed, false);
        assert!(promised > 20 && 100 * rounds >= percent * promised, "m = {m}, seed {seed}: {rounds} < {promised}");
    });
}

/// Up to five arcs are left over, and reach at most the last two hubs. Each of those hops is promised at most one pass
/// of RoundRobin, so no more than two passes may be missing.
#[test]
fn a_rehearsal_tells_its_nodes_of_collisions() {
    let pass = 100;
    (1..=20u64).into_par_iter().for_each(|seed| {
        let (rounds, promised) = measured_and_promised(104, seed, true);
        assert!(promised > 0 && rounds + 2 * pass >= promised, "seed {seed}: {rounds} < {promised}");
    });
}
