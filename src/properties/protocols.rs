//! The protocols keep their promises.

use rayon::prelude::*;

use super::{agreed, any_graph, any_run, gossip, lacks_a_leader};
use crate::base::bits::Kernel;
use crate::base::random::Rng;
use crate::engine::Limits;
use crate::engine::fast::{Engine, broadcast};
use crate::model::selector::Broadcast;
use crate::study::point::Catalog;

#[test]
fn each_finishes_by_its_deadline_on_every_family_in_both_flush_models_and_duplex_modes() {
    let catalog = Catalog::default();
    let models =
        ["flush=charged", "flush=radio", "flush=charged;duplex=half", "flush=radio;duplex=half", "label_range=n^2"];
    let cases = catalog.protocols.iter().flat_map(|protocol| models.map(|model| (&**protocol, model)));
    let cases = cases.filter(|(protocol, model)| !lacks_a_leader(&format!("{} {model}", protocol.name())));
    let cases: Vec<_> =
        cases.flat_map(|case| (0..catalog.families.len() as u64).map(move |family| (case, family))).collect();
    cases.par_iter().enumerate().for_each(|(seed, &((protocol, model), family))| {
        let mut rng = Rng::new(seed as u64, "deadlines");
        let keys = format!("{model};{}", any_run(protocol, family, 5 + rng.below(22), &mut rng));
        let run = gossip(&keys);
        let run = run.prepare(seed as u64).unwrap();
        let times = agreed(&run.network, &run.plan, &keys).0.times().unwrap_or_else(|| panic!("{keys} did not finish"));
        assert!(run.plan.deadline.unwrap() >= times.rounds.into(), "{keys}");
    });
}

#[test]
fn every_lemma_holds_on_larger_graphs_also_with_other_constants() {
    let catalog = Catalog::default();
    let variants = [
        "",
        "",
        "duplex=half",
        "label_range=5*n",
        "threshold_scale=0.3;pass_scale=0.3",
        "threshold_scale=3;pass_scale=3",
        "triplesel=false",
    ];
    (0..560u64).into_par_iter().for_each(|seed| {
        let mut rng = Rng::new(seed, "lemmas");
        let protocol = if seed % 3 == 0 { "sparse" } else { catalog.protocols[rng.below(9) as usize].name() };
        let variant = if protocol == "selector" { "" } else { rng.pick(&variants) };
        let keys =
            format!("protocol={protocol};audit=true;{variant};{}", any_graph(seed, 5 + rng.below(200), &mut rng));
        let (row, audit) = gossip(&keys).prepare(seed).unwrap().run(Kernel::widest(), &Limits::none()).unwrap();
        assert_eq!(audit.unwrap().failures(), [""; 0], "{keys} seed {seed}");
        assert!(u128::from(row.gossip_rounds.unwrap()) <= row.deadline_rounds.unwrap(), "{keys}");
    });
}

#[test]
fn bounded_degree_and_grx_can_need_their_replay() {
    for keys in
        ["protocol=bounded-degree;family=cycle;n=70;pass_scale=0.3", "protocol=grx;family=cycle;n=60;threshold_scale=4"]
    {
        let run = gossip(keys);
        let mut endings =
            (1..=20).map(|seed| run.prepare(seed).unwrap()).map(|run| agreed(&run.network, &run.plan, keys));
        assert!(endings.any(|(outcome, phase)| outcome.times().is_some() && phase == "replay"), "{keys}");
    }
}

#[test]
fn the_broadcast_reaches_everyone_within_its_guarantee_from_one_source_or_many() {
    for seed in 0..140 {
        let mut rng = Rng::new(seed, "broadcast");
        let keys = format!("protocol=cgr;{}", any_graph(seed, 5 + rng.below(300), &mut rng));
        let run = gossip(&keys);
        let limits = Limits::none();
        let network = run.prepare(seed).unwrap().network;
        let engine = Engine::new(&network, Kernel::widest(), &limits).unwrap();
        let n = network.graph.n() as u64;
        for schedule in [Broadcast::new(n.into(), n.into()), Broadcast::by_selectors(n.into(), n.into())] {
            for count in [1, 2, n / 2] {
                let sources: Vec<_> = rng.distinct(count, n).into_iter().map(|node| node as u32).collect();
                assert!(broadcast(&engine, schedule.clone(), &sources), "{keys} from {count}");
            }
        }
    }
}

#[test]
fn a_deadline_is_dropped_where_none_holds() {
    let deadline = |keys: &str| gossip(&format!("family=cycle;n=20;{keys}")).prepare(1).unwrap().plan.deadline;
    for keys in [
        "protocol=sparse;flush=none",
        "protocol=cgr;flush=radio;broadcast_rounds=n",
        "protocol=selector;pass_scale=0.5",
        "protocol=randomized;pass_scale=0.5",
        "protocol=leader-tree;flush=none",
        "protocol=leader-tree;flush=radio;broadcast_rounds=n",
        "protocol=round-robin;loss=0.001",
    ] {
        assert_eq!(deadline(keys), None, "{keys}");
    }
    assert_eq!(deadline("protocol=round-robin;flush=none"), Some(380.into()));
    assert_eq!(deadline("protocol=round-robin;label_range=100"), Some(1900.into()));
}
