//! Broadcasting and gathering.

use std::collections::BTreeSet;
use std::sync::Arc;

use rayon::prelude::*;

use super::adaptive::any_plan;
use super::{agreed, any_graph, gossip, gossip_protocols, lacks_a_leader};
use crate::base::bits::Kernel;
use crate::base::random::Rng;
use crate::engine::{Limits, Network, fast};
use crate::model::graph::{Graph, Node};
use crate::model::task::Task;

#[test]
fn the_slowest_source_and_the_slowest_sink_take_the_gossip_time() {
    let protocols = gossip_protocols();
    (0..240u64).into_par_iter().for_each(|seed| {
        let mut rng = Rng::new(seed, "slowest");
        let model = rng.pick(&["", "duplex=half", "flush=radio", "threshold_scale=0.1;pass_scale=0.1", "flush=none"]);
        let protocol = &protocols[seed as usize % protocols.len()];
        let keys = format!("protocol={protocol};{model};{}", any_graph(rng.below(99), 5 + rng.below(40), &mut rng));
        let run = gossip(&keys);
        let run = run.prepare(seed).unwrap();
        let time = |task| {
            let network = run.network.renumbered(&run.network.graph.nodes().collect::<Vec<_>>()).with_task(task);
            let times = fast::outcome(&network, &run.plan, Kernel::widest(), &Limits::none()).unwrap().times();
            times.map_or((u64::MAX, 0), |times| (times.rounds, times.steps))
        };
        let nodes = || run.network.graph.nodes();
        let slowest_source = nodes().map(|source| time(Task::Broadcast { source })).max();
        let slowest_sink = nodes().map(|sink| time(Task::Gather { sink })).max();
        assert_eq!([slowest_source, slowest_sink], [Some(time(Task::Gossip)); 2], "{keys} seed {seed}");
    });
}

/// A random tree out of a random root, with a few more arcs. It is seldom strongly connected.
fn rooted(rng: &mut Rng) -> (Node, Vec<(Node, Node)>) {
    let n = 2 + rng.below(12).pow(2);
    let order = rng.permutation(n as usize);
    let mut arcs: BTreeSet<_> = (1..n).map(|child| (child - 1 - rng.below(child.min(4)), child)).collect();
    let more = rng.pick(&[0, 1, n / 2, 3 * n]);
    arcs.extend((0..more).map(|_| (rng.below(n), 1 + rng.below(n - 1))).filter(|(from, to)| from != to));
    (order[0], arcs.into_iter().map(|(from, to)| (order[from as usize], order[to as usize])).collect())
}

#[test]
fn the_engines_agree_on_graphs_that_lead_only_from_the_source_or_to_the_sink() {
    let protocols = [gossip_protocols(), vec!["decay".to_owned(), "selective-broadcast".to_owned()]].concat();
    (0..600u64).into_par_iter().for_each(|seed| {
        let mut rng = Rng::new(seed, "one way");
        let protocol = &protocols[seed as usize % protocols.len()];
        let (root, mut arcs) = rooted(&mut rng);
        let gathers = rng.below(2) == 0 && gossip_protocols().contains(protocol);
        arcs.iter_mut().filter(|_| gathers).for_each(|arc| *arc = (arc.1, arc.0));
        let task = if gathers { format!("task=gather;sink={root}") } else { format!("task=broadcast;source={root}") };
        let n = arcs.iter().map(|&(from, to)| from.max(to) as usize + 1).max().unwrap();
        let model = rng.pick(&["", "duplex=half", "label_range=2*n"]);
        let keys = format!("protocol={protocol};flush=none;{task};{model};family=cycle;n={n}");

        if lacks_a_leader(&keys) {
            return;
        }
        let graph = Arc::new(Graph::simple(n, &arcs).unwrap());
        let (setting, plan, network): (_, _, Network) = gossip(&keys).target().on(graph, seed).unwrap();
        let case = format!("{keys} on {arcs:?}");
        assert!(agreed(&network, &plan, &case).0.times().is_some(), "{case}");
        agreed(&network, &any_plan(&setting, false, &mut rng), &case);
    });
}

#[test]
fn a_broadcast_frees_what_it_has_played() {
    let run = gossip("protocol=randomized;task=broadcast;family=cycle;n=1500");
    let run = run.prepare(1).unwrap();
    let peak = |keeps_the_past: bool| {
        let limits = Limits::none();
        let engine = fast::Engine::new(&run.network, Kernel::widest(), &limits).unwrap();
        let before = limits.peak();
        let recorder = fast::Recorder::new(&engine, &run.plan);
        let outcome = fast::simulate(&mut if keeps_the_past { recorder } else { recorder.for_times_alone() });
        (outcome.unwrap().times().unwrap(), limits.peak() - before)
    };
    let kept = peak(true);
    let freed = peak(false);
    assert_eq!(kept.0, freed.0);
    assert!(2 * freed.1 < kept.1, "{kept:?} {freed:?}");
}

#[test]
fn jammed_layers_hold_up_the_broadcast_that_they_are_built_against() {
    let rounds = |n: u64, labels: &str| {
        let keys = format!("protocol=selective-broadcast;task=broadcast;family=jammed-layers;n={n};delta=2;{labels}");
        let (row, _) = gossip(&keys).prepare(1).unwrap().run(Kernel::widest(), &Limits::none()).unwrap();
        assert!(u128::from(row.rounds.unwrap()) <= row.deadline_rounds.unwrap());
        row.rounds.unwrap()
    };
    // RoundRobin: label 0 tells a layer at once. Each of the other 49 takes a pass, less the two labels it has fallen.
    assert_eq!(rounds(100, ""), 1 + 49 * 98);
    assert!(rounds(8192, "") > 5 * rounds(8192, "labels=random"));
}
