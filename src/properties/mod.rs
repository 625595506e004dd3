//! Seeded property tests that cut across modules, and what they share.

mod adaptive;
mod adversary;
mod engines;
mod explanations;
mod families;
mod protocols;
mod radios;
mod rivals;
mod shapes;
mod tasks;

use std::path::Path;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::base::bits::Kernel;
use crate::base::random::Rng;
use crate::engine::fast::{self, Engine, Recorder, Timeline};
use crate::engine::{Limits, Network, Outcome, reference};
use crate::model::graph::families::Density;
use crate::model::plan::Plan;
use crate::study::point::{Catalog, GivenKeys, GraphExperiment, Resolver};

/// The run with these `key=value;…` settings.
pub(crate) fn gossip(keys: &str) -> GraphExperiment {
    let catalog = Catalog::default();
    let mut given = GivenKeys::default();
    given.set_params(&catalog.keys(), keys).unwrap();
    let point =
        Resolver::new(&catalog, Path::new("")).point(&mut given).unwrap_or_else(|error| panic!("{keys}: {error}"));
    point.on_graph().unwrap().clone()
}

fn gossip_protocols() -> Vec<String> {
    let gossips = Catalog::default().protocols.into_iter().filter(|protocol| protocol.solves(crate::Task::Gossip));
    gossips.map(|protocol| protocol.name().to_owned()).collect()
}

/// The name of the widest task that `protocol` is meant for.
fn task_of(protocol: &dyn crate::Protocol) -> &'static str {
    crate::Task::ALL.into_iter().find(|&task| protocol.solves(task)).unwrap().name()
}

/// Runs `test` on so many `cases` of `strategy`, the same ones each time. One that fails is shrunk, and shown.
pub(crate) fn check<S: Strategy>(cases: u32, strategy: S, test: impl Fn(S::Value)) {
    let config = Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let result = TestRunner::new(config).run(&strategy, |case| {
        test(case);
        Ok(())
    });
    result.unwrap_or_else(|failure| panic!("{failure}"));
}

/// The keys of a graph from family number `index` (going round) on about `n` nodes, n ≥ 5.
fn any_graph(index: u64, n: u64, rng: &mut Rng) -> String {
    let mut families = Catalog::default().families;
    // These have no graph for gossip, or none for half of all sizes. `shapes` has them.
    families.retain(|family| family.topology() != crate::Topology::Acyclic && family.name() != "harary");
    let family = &families[index as usize % families.len()];
    let degree = 1 + rng.below(n.min(24) - 2).pow(2) / n.min(24) + rng.below(2);
    let density = match family.density() {
        Density::Fixed => String::new(),
        Density::Arcs => format!("m={}", (n * (1 + degree) + rng.below(n)).min(n * (n - 1))),
        Density::Degree if family.name() == "jammed-layers" => format!("delta={}", degree.min(n / 5)),
        Density::Degree => format!("delta={}", degree.min(n - 2)),
    };
    let labels = rng.pick(&["", "", "", "labels=given", "labels=random", "labels=reversed"]);
    format!("family={};n={n};{density};{labels}", family.name())
}

/// The keys of an acyclic graph on `n` nodes, n ≥ 5.
fn any_acyclic_graph(n: u64, rng: &mut Rng) -> String {
    let m = (2 * n + rng.below(4 * n)).min(n * (n - 1) / 2);
    let labels = rng.pick(&["", "labels=random", "labels=reversed"]);
    match rng.pick(&["dag-layers", "random-dag", "dag-hubs", "long-path"]) {
        "dag-layers" => format!("family=dag-layers;n={n};delta={};{labels}", 1 + rng.below(n / 3)),
        family => format!("family={family};n={n};m={m};{labels}"),
    }
}

/// The keys of `protocol`, its task, and a graph that suits it.
fn any_run(protocol: &dyn crate::Protocol, family: u64, n: u64, rng: &mut Rng) -> String {
    let is_acyclic = protocol.topology() == crate::Topology::Acyclic;
    let graph = if is_acyclic { any_acyclic_graph(n, rng) } else { any_graph(family, n, rng) };
    format!("protocol={};task={};{graph}", protocol.name(), task_of(protocol))
}

/// Whether these keys ask `leader-tree` to do without the label 0, which it refuses.
fn lacks_a_leader(keys: &str) -> bool {
    keys.contains("leader-tree") && keys.contains("label_range")
}

fn by_fast(network: &Network, plan: &Plan, kernel: Kernel) -> (Outcome, Timeline) {
    let limits = Limits::none();
    let engine = Engine::new(network, kernel, &limits).unwrap();
    let mut recorder = Recorder::new(&engine, plan);
    (fast::simulate_timeline(&mut recorder).unwrap(), recorder.timeline().clone())
}

/// With no room for logs, so that the past is shed wherever it may be.
fn by_every_rumor(network: &Network, plan: &Plan) -> Outcome {
    let limits = Limits::none();
    let engine = Engine::new(network, Kernel::widest(), &limits).unwrap();
    fast::simulate_timeline(&mut Recorder::new(&engine, plan).for_times_alone().with_room_for(0)).unwrap()
}

fn by_burst(network: &Network, plan: &Plan, kernel: Kernel) -> Option<Outcome> {
    let limits = Limits::none();
    fast::simulate_burst(&Engine::new(network, kernel, &limits).unwrap(), plan).unwrap().map(Outcome::Done)
}

/// Checks that every kernel path, and any numbering of the nodes, gives what the reference engine does. Returns that, and the
/// name of the phase in which gossip was done.
fn agreed(network: &Network, plan: &Plan, case: &str) -> (Outcome, String) {
    let mut last_phase = String::new();
    let mut watch = |round: &reference::Played, _: &reference::World| {
        let name = if round.is_replay { "replay" } else { &plan.phases[round.phase].name };
        name.clone_into(&mut last_phase);
    };
    let expected = reference::simulate(network, plan, &Limits::none(), &mut watch).unwrap();
    for kernel in Kernel::available() {
        assert_eq!(by_fast(network, plan, kernel).0, expected, "{case} on {}", kernel.name());
        assert_eq!(by_burst(network, plan, kernel).unwrap_or(expected), expected, "{case} in a burst");
    }
    let shuffled = network.renumbered(&Rng::new(0, case).permutation(network.graph.n()));
    assert_eq!(by_fast(&shuffled, plan, Kernel::widest()).0, expected, "{case}, renumbered");
    assert_eq!(by_every_rumor(network, plan), expected, "{case}, with its logs shed");
    (expected, last_phase)
}
