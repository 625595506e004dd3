//! The graphs that are built against a protocol are as hard as they claim.

use rayon::prelude::*;

use super::{agreed, gossip, task_of};
use crate::base::bits::Kernel;
use crate::engine::{Limits, fast};
use crate::model::task::Task;
use crate::study::point::{Catalog, GivenKeys, Resolver};
use crate::study::row::Row;
use crate::worst::search::{Goal, Search, SimulatedGraph, SizeConstraint};
use crate::worst::{PathDuration, selectors_suffice, upper_bound};

fn row(keys: &str, seed: u64) -> Row {
    gossip(keys).prepare(seed).unwrap().run(Kernel::widest(), &Limits::none()).unwrap().0
}

fn rounds(keys: &str, seed: u64) -> u64 {
    row(keys, seed).gossip_rounds.unwrap()
}

/// The run's time over the model P, and over the opening phase.
fn deep_path_over_model_and_opening(keys: &str) -> (f64, f64) {
    let run = gossip(&format!("protocol=sparse;family=deep-path;{keys}"));
    let (setting, plan, network) = run.target().on(run.source.build(1).unwrap(), 1).unwrap();
    let outcome = fast::outcome(&network, &plan, Kernel::widest(), &Limits::none()).unwrap();
    let rounds = crate::Count::from(outcome.times().unwrap().rounds);
    (rounds.ratio(PathDuration::best(&plan, &setting).unwrap().rounds), rounds.ratio(plan.phases[0].rounds))
}

#[test]
fn both_constructions_have_the_size_asked_for_and_the_degree_that_the_plan_was_told() {
    let sizes = (2..=12u64).chain([37, 64, 150]).flat_map(|n| {
        let arcs = (n..=n * (n - 1)).step_by(1 + (n * n / 40) as usize).chain([n + 1, 2 * n, 4 * n, n * (n - 1)]);
        arcs.filter(move |&m| m <= n * (n - 1)).map(move |m| (n, m))
    });
    let protocols = ["sparse", "simple-sparse", "grx", "selector;label_range=n^3", "regular;duplex=half"];
    sizes.collect::<Vec<_>>().into_par_iter().for_each(|(n, m)| {
        for protocol in protocols {
            // Building checks the size, and that the graph is simple and strongly connected.
            let build = |keys: String| gossip(&format!("protocol={protocol};n={n};{keys}")).source.build(m).unwrap();
            let path = build(format!("family=deep-path;m={m}"));
            if protocol.starts_with("selector") || protocol.starts_with("regular") {
                let told = (1..n).find(|size| size * (size - 1) / 2 >= m - n).unwrap_or(n - 1);
                assert_eq!(path.delta() as u64, told, "{protocol}, n = {n}, m = {m}");
            }
            let necklace = build(format!("family=deep-necklace;delta={}", m / n));
            assert!(necklace.is_regular() && necklace.n() as u64 == n, "{protocol}, n = {n}, m = {m}");
        }
    });
}

#[test]
fn a_deep_path_holds_sparse_for_95_percent_of_the_model() {
    let sizes = [1000, 1024, 1025, 1500, 2048, 3000, 4096].map(|n| ["4*n", "5*n", "9*n", "n^1.5/2"].map(|m| (n, m)));
    sizes.as_flattened().par_iter().for_each(|(n, m)| {
        let (share, _) = deep_path_over_model_and_opening(&format!("n={n};m={m}"));
        assert!((0.95..1.15).contains(&share), "n = {n}, m = {m}: {share}");
    });
}

#[test]
fn a_deep_path_holds_sparse_for_its_opening_phase_in_every_variant_of_the_model() {
    let variants = [
        "label_range=n+1",
        "label_range=3*n",
        "label_range=n^2",
        "label_range=2^40",
        "duplex=half",
        "threshold_scale=0.25",
        "threshold_scale=4",
        "duplex=half;label_range=2*n;threshold_scale=0.5",
    ];
    variants.map(|variant| [(variant, 1024), (variant, 2000)]).as_flattened().par_iter().for_each(|(variant, n)| {
        let (_, share) = deep_path_over_model_and_opening(&format!("n={n};m=4*n;{variant}"));
        assert!(share >= 0.9, "{variant}, n = {n}: {share}");
    });
}

/// Here a hop that waits for RoundRobin takes 16 further arcs, so no journey has more than 3n/16 of them.
#[test]
fn where_the_opening_phase_outlasts_any_path_a_deep_path_nearly_has_the_most_hubs() {
    let passes = rounds("protocol=sparse;family=deep-path;n=1500;m=4*n;threshold_scale=4", 1) / 1500;
    assert!(passes * 10 >= 3 * 1500 / 16 * 9, "{passes}");
}

#[test]
fn a_deep_path_makes_the_warm_up_wait_for_its_replay() {
    for size in ["n=256;m=4*n", "n=1024;m=4*n", "n=1024;m=16*n", "n=3000;m=n^1.2", "n=4096;m=4*n"] {
        let row = row(&format!("protocol=simple-sparse;family=deep-path;{size}"), 1);
        assert!(u128::from(2 * row.gossip_rounds.unwrap()) > row.deadline_rounds.unwrap(), "{row:?}");
    }
}

#[test]
fn a_deep_path_takes_grx_through_nearly_all_its_flushes_and_into_its_replay() {
    for keys in ["n=4096;m=4*n", "n=3000;m=2*n;threshold_scale=0.5", "n=4096;m=4*n;threshold_scale=0.25"] {
        let row = row(&format!("protocol=grx;family=deep-path;{keys}"), 1);
        assert!(row.deadline_rounds.unwrap() as f64 <= 2.4 * row.gossip_rounds.unwrap() as f64, "{row:?}");
    }
}

#[test]
fn a_deep_necklace_stays_hard_where_the_jammed_one_does_not() {
    for model in ["label_range=n+1", "label_range=n^2"] {
        let time = |family| rounds(&format!("protocol=selector;family={family};n=990;delta=10;{model}"), 1);
        let plain = time("necklace");
        assert!(time("deep-necklace") > 2 * plain, "{model}");
    }
}

#[test]
fn the_engines_agree_through_every_phase_on_deep_paths_of_more_than_512_nodes() {
    let keys = ["n=513;m=9*n", "n=530;m=8*n;duplex=half;label_range=n+70"];
    keys.into_par_iter().for_each(|keys| {
        let run = gossip(&format!("protocol=sparse;family=deep-path;{keys}"));
        let mut run = run.prepare(1).unwrap();
        assert!(agreed(&run.network, &run.plan, keys).1.starts_with("condense"), "{keys}");
        // With the other phases cut short, gossip ends in each Condense in turn, and then in the replay.
        let whole = run.plan.clone();
        let mut ends = std::collections::BTreeSet::new();
        for last in 1..=whole.phases.len() {
            run.plan = whole.clone();
            for (place, phase) in run.plan.phases.iter_mut().enumerate().filter(|(place, _)| *place != last) {
                let frame = phase.discharge.as_ref().unwrap().frame.rounds;
                phase.rounds = if place == 0 { frame * 2 } else { 9.into() };
            }
            ends.insert(agreed(&run.network, &run.plan, keys).1);
        }
        assert_eq!(ends.len(), whole.phases.len(), "{keys}: {ends:?}");
    });
}

/// The keys of each family that can have 60 nodes and these sizes, with and without padding.
fn families_at(catalog: &Catalog, protocol: &str, size: &str) -> Vec<String> {
    let names = catalog.family_names().filter(|&name| name != "hardest");
    let keys = names.flat_map(|name| {
        ["", "padding=cluster"].map(|padding| format!("protocol={protocol};family={name};n=60;{size};{padding}"))
    });
    let is_valid = |keys: &String| {
        let mut given = GivenKeys::default();
        given.set_params(&catalog.keys(), keys).unwrap();
        let point = Resolver::new(catalog, "".as_ref()).point(&mut given);
        point.is_ok_and(|point| point.on_graph().unwrap().source.build(3).is_ok()) && given.unread().is_none()
    };
    keys.filter(is_valid).collect()
}

#[test]
fn hardest_is_as_slow_as_any_family_under_any_labelling_and_no_bound_is_passed() {
    let catalog = Catalog::default();
    // Hidden coins choose the graph in one run and time it in another, so by chance a further graph may be slower.
    let protocols = catalog.protocols.par_iter().filter(|it| it.solves(Task::Gossip) && !it.hides_coins());
    protocols.for_each(|protocol| {
        for (size, least_families) in [("delta=4", 8), ("m=240", 20)] {
            let hardest = rounds(&format!("protocol={};family=hardest;n=60;{size}", protocol.name()), 3);
            let families = families_at(&catalog, protocol.name(), size);
            assert!(families.len() >= least_families, "{families:?}");
            for keys in families {
                let is_adversarial = gossip(&keys).source.is_adversarial();
                let labellings = if is_adversarial && keys.contains("padding") { 1 } else { 3 };
                for labels in ["given", "random", "reversed"].into_iter().take(labellings) {
                    let run = gossip(&format!("{keys};labels={labels}"));
                    let run = run.prepare(3).unwrap();
                    let limits = Limits::none();
                    let rounds = run.run(Kernel::widest(), &limits).unwrap().0.gossip_rounds.unwrap();
                    assert!(
                        rounds <= hardest || run.network.graph.m() != 240,
                        "{keys};labels={labels}: {rounds} > {hardest}"
                    );
                    assert!(
                        upper_bound(&run.plan, &run.network).is_none_or(|upper_bound| rounds <= upper_bound),
                        "{keys}"
                    );
                    assert_eq!(
                        selectors_suffice(&run.plan, &run.network, rounds - 1, Kernel::widest(), &limits),
                        Ok(false)
                    );
                    let past =
                        |floor| fast::outcome_past(&run.network, &run.plan, floor, Kernel::widest(), &limits).unwrap();
                    assert_eq!(past(rounds - 1).unwrap().times().unwrap().rounds, rounds, "{keys}");
                    assert_eq!([past(rounds), past(3 * rounds)], [None, None], "{keys}");
                }
            }
        }
    });
}

#[test]
fn a_hop_with_few_rivals_is_bounded_by_less_than_a_pass_and_never_takes_longer() {
    let graphs = ["cycle", "path", "circulant;delta=2", "deep-necklace;delta=3", "deep-necklace;delta=2"];
    let variants = ["", "duplex=half", "label_range=n^2", "task=broadcast", "task=gather"];
    let mut closest = 0.0f64;
    for (graph, variant) in graphs.into_iter().flat_map(|graph| variants.map(|variant| (graph, variant))) {
        // With these arcs, a selector is made for many more senders than most nodes have.
        let keys = format!("protocol=selector;family={graph};n=900;m=4*n;padding=cluster;{variant}");
        let plain = format!("protocol=selector;family={graph};n=900;{variant}");
        for keys in [keys.replace("selector", "sparse"), plain] {
            let run = gossip(&keys);
            let run = run.prepare(1).unwrap();
            let outcome = fast::outcome(&run.network, &run.plan, Kernel::widest(), &Limits::none()).unwrap();
            let rounds = outcome.times().unwrap().rounds;
            let Some(bound) = upper_bound(&run.plan, &run.network) else { continue };
            assert!(rounds <= bound, "{keys}: {rounds} > {bound}");
            closest = closest.max(rounds as f64 / bound as f64);
        }
    }
    assert!(closest > 0.25, "{closest}");
}

#[test]
fn round_robins_ceiling_is_the_time_of_the_slowest_graph() {
    let ceiling = |keys: &str| gossip(&format!("family=cycle;n=60;{keys}")).target().round_robin_ceiling(60, 240);
    for variant in ["", "duplex=half", "task=broadcast", "task=gather", "label_range=3*n"] {
        let keys = format!("protocol=round-robin;{variant}");
        let run = gossip(&format!("{keys};family=hardest;n=60;m=240"));
        // With a watcher it tries every graph.
        let all = run.source.hardest().unwrap().slowest(1, 3, false, Kernel::widest(), &Limits::none(), Some(&|_| {}));
        let slowest = all.map_err(|_| "the search failed").unwrap().graphs.remove(0).0;
        assert!(slowest.slowness() <= ceiling(&keys).unwrap(), "{keys}");
        assert_eq!(run.source.build(3).unwrap(), slowest.graph, "{keys}");
    }
    assert_eq!(ceiling("protocol=round-robin"), Some(rounds("protocol=round-robin;family=hardest;n=60;m=240", 3)));
    assert_eq!([ceiling("protocol=round-robin;loss=0.1"), ceiling("protocol=grx")], [None, None]);
}

#[test]
fn hardest_tries_jammed_layers_for_gossip_too() {
    let time = |family| rounds(&format!("protocol=randomized;family={family};n=60;delta=5"), 2);
    assert_eq!(time("jammed-layers;labels=reversed"), 2697);
    assert!(time("hardest") >= 2697);
}

#[test]
fn no_graph_on_up_to_four_nodes_makes_any_protocol_late() {
    for protocol in Catalog::default().protocols {
        let task = task_of(&*protocol);
        let (family, counts) = match task {
            "gossip" => ("cycle", [1, 18, 1606]),
            "broadcast" => ("cycle", [2, 32, 2432]),
            _ => ("random-dag;m=n-1", [1, 5, 79]),
        };
        for (n, graphs) in (2..).zip(counts) {
            let target = gossip(&format!("protocol={};task={task};family={family};n={n}", protocol.name())).target();
            let seen = std::sync::atomic::AtomicU64::new(0);
            let watch = |tried: Option<&SimulatedGraph>| {
                let tried = tried.unwrap();
                let deadline = target.on(tried.graph.clone(), 1).unwrap().1.deadline.unwrap();
                assert!(deadline >= tried.slowness().into(), "{}: {:?}", protocol.name(), tried.graph);
                seen.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
            };
            let search = Search {
                target: &target,
                fit: SizeConstraint::Any,
                topology: protocol.topology(),
                goal: Goal::Slowest,
                seed: 1,
                coins: 1,
                kernel: Kernel::widest(),
                memory: u64::MAX,
                watch: &watch,
            };
            search.exhaust(n).unwrap();
            assert_eq!(seen.into_inner(), graphs);
        }
    }
}
