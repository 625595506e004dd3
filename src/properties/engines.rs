//! The fast engine gives exactly what the reference engine does.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::ops::Range;

use proptest::prelude::Strategy;
use proptest::sample::{Select, select};
use rayon::prelude::*;

use super::{agreed, any_graph, by_burst, by_fast, check, gossip, gossip_protocols, lacks_a_leader};
use crate::base::bits::Kernel;
use crate::base::count::Count;
use crate::base::random::Rng;
use crate::engine::{Halt, Limits, Outcome, fast, reference};
use crate::model::plan::{Channel, Plan, Program, Rule};
use crate::model::selector::{Broadcast, DecayCoins, Strong, TripleSel};
use crate::study::point::Catalog;

/// The protocols whose plans have a flush channel.
fn flushing_protocols() -> Vec<String> {
    let flushes = |protocol: &String| {
        let plan = gossip(&format!("protocol={protocol};family=cycle;n=20")).prepare(1).unwrap().plan;
        plan.phases.iter().any(|phase| phase.discharge.is_some())
    };
    gossip_protocols().into_iter().filter(flushes).collect()
}

/// One of `words`. It shrinks towards the first.
fn one_of(words: &[impl ToString]) -> Select<String> {
    select(words.iter().map(ToString::to_string).collect::<Vec<_>>())
}

/// The keys of a graph from any family, with about so many nodes.
fn graphs(sizes: Range<u64>) -> impl Strategy<Value = String> {
    let families = 0..Catalog::default().families.len() as u64;
    (sizes, families, 0..1000u64).prop_map(|(n, family, seed)| any_graph(family, n, &mut Rng::new(seed, "graph")))
}

/// Runs the case with these `keys` and this `seed`, changed by `edit`, on both engines.
fn play(keys: &str, seed: u64, edit: impl Fn(&mut Plan, &mut Rng)) -> (Outcome, String) {
    let run = gossip(keys);
    let mut run = run.prepare(seed).unwrap();
    edit(&mut run.plan, &mut Rng::new(seed, "case"));
    agreed(&run.network, &run.plan, &format!("{keys} seed {seed}"))
}

/// [`play`]s so many `cases` of `keys`, and returns what they came to.
fn compare(
    cases: u32,
    keys: impl Strategy<Value = String>,
    edit: impl Fn(&mut Plan, &mut Rng),
) -> Vec<(Outcome, String)> {
    let outcomes = RefCell::new(Vec::new());
    check(cases, (keys, 0..1000u64), |(keys, seed)| {
        let outcome = play(&keys, seed, &edit);
        outcomes.borrow_mut().push(outcome);
    });
    outcomes.into_inner()
}

fn rounds(outcomes: &[(Outcome, String)]) -> BTreeSet<u64> {
    outcomes.iter().filter_map(|(outcome, _)| Some(outcome.times()?.rounds)).collect()
}

#[test]
fn on_small_graphs_in_every_variant_of_the_model() {
    let variants = [
        "",
        "",
        "duplex=half",
        "flush=none",
        "flush_cost=2*n+3",
        "label_range=3*n",
        "threshold_scale=0.2;pass_scale=0.3",
    ];
    let keys = (one_of(&gossip_protocols()), graphs(5..65), one_of(&variants), one_of(&variants))
        .prop_map(|(protocol, graph, one, other)| format!("protocol={protocol};{graph};{one};{other}"))
        .prop_filter("refused", |keys| !lacks_a_leader(keys));
    let rounds = rounds(&compare(1200, keys, |_, _| {}));
    for edge in [64, 256, 512] {
        assert!(
            rounds.range(edge - 16..=edge).count() > 0 && rounds.range(edge + 1..edge + 16).count() > 0,
            "none near {edge}"
        );
    }
}

#[test]
fn with_n_on_both_sides_of_each_word_size() {
    let sizes = [63, 64, 65, 255, 256, 257, 511, 512, 513];
    let graphs = [
        "family=random;m=3*n",
        "family=power-law;m=4*n",
        "family=jammed-path;m=4*n",
        "family=grid",
        "family=circulant;delta=9",
    ];
    gossip_protocols().into_par_iter().for_each(|protocol| {
        let mut rng = Rng::new(0, &protocol);
        for n in sizes {
            let keys = format!("protocol={protocol};n={n};{}", rng.pick(&graphs));
            assert!(play(&keys, n, |_, _| {}).0.times().is_some(), "{keys}");
        }
    });
}

#[test]
fn with_several_tiles() {
    let cases = [
        "protocol=regular;family=jammed-necklace;n=1100;delta=10",
        "protocol=bounded-degree;family=cycle;n=1030;pass_scale=0.1",
        "protocol=sparse;family=power-law;n=1200;m=3*n",
        "protocol=simple-sparse;family=jammed-path;n=1100;m=4*n;against=simple-sparse",
        "protocol=grx;family=geometric;n=1050;m=3*n",
        "protocol=sparse;family=random;n=3000;m=4*n",
    ];
    assert_eq!(rounds(&cases.par_iter().map(|keys| play(keys, 1, |_, _| {})).collect::<Vec<_>>()).len(), 6);
}

#[test]
fn the_short_cut_for_bursts_changes_nothing() {
    let graphs = [
        "family=random;m=2*n",
        "family=random;m=4*n",
        "family=random;m=11*n",
        "family=power-law;m=3*n",
        "family=random-regular;delta=3",
        "family=circulant;delta=9",
        "family=grid",
    ];
    let case = |seed| {
        let mut rng = Rng::new(seed, "burst");
        let keys = format!(
            "protocol={};n={};{};{}",
            rng.pick(&["sparse", "simple-sparse", "regular"]),
            100 + rng.below(70).pow(2),
            rng.pick(&graphs),
            rng.pick(&["", "", "duplex=half", "label_range=9*n", "flush=none", "flush=radio"])
        );
        let run = gossip(&keys);
        let kernel = rng.pick(&Kernel::available());
        let run = run.prepare(seed).unwrap();
        let burst = by_burst(&run.network, &run.plan, kernel)?;
        assert_eq!(burst, by_fast(&run.network, &run.plan, kernel).0, "{keys} seed {seed}");
        Some(())
    };
    assert!((0..200u64).into_par_iter().filter_map(case).count() > 80);
}

/// Large enough for several tiles, and for one that goes back from many listeners.
#[test]
fn dense_runs_have_the_reference_times_by_every_method() {
    let cases = [
        "protocol=sparse;family=random;n=1500;m=12*n",
        "protocol=sparse;family=random;n=3000;m=14*n;duplex=half",
        "protocol=regular;family=random-regular;n=2500;delta=8",
        "protocol=sparse;family=circulant;n=1300;delta=12",
        "protocol=grx;family=gnp;n=1100;m=20*n",
    ];
    cases.into_par_iter().for_each(|keys| {
        let run = gossip(keys);
        let run = run.prepare(77).unwrap();
        agreed(&run.network, &run.plan, keys);
    });
}

#[test]
fn random_access_on_a_dense_graph_is_a_burst_with_the_reference_times() {
    let case = |seed| {
        let mut rng = Rng::new(seed, "dense");
        let keys = format!(
            "protocol={};n={};{};{}",
            rng.pick(&["aloha", "decay-gossip"]),
            rng.pick(&[70, 130, 600]),
            rng.pick(&["family=random;m=33*n", "family=circulant;delta=40", "family=power-law;m=32*n"]),
            rng.pick(&["", "duplex=half", "label_range=9*n"])
        );
        let run = gossip(&keys);
        let run = run.prepare(seed).unwrap();
        agreed(&run.network, &run.plan, &keys);
        by_burst(&run.network, &run.plan, Kernel::widest())
    };
    assert!((0..24u64).into_par_iter().filter_map(case).count() > 12);
}

#[test]
fn decay_on_a_dense_graph_has_the_reference_times() {
    let graphs = ["family=random;m=30*n", "family=complete", "family=power-law;m=25*n", "family=circulant;delta=28"];
    let keys = (one_of(&graphs), one_of(&["", "duplex=half", "loss=0.2"]), 60..100)
        .prop_map(|(graph, variant, n)| format!("protocol=randomized;n={n};{graph};{variant}"));
    assert!(rounds(&compare(24, keys, |_, _| {})).len() > 12);
}

/// Cuts each phase to a few frames, so that runs get to the later ones.
fn shorten(plan: &mut Plan, rng: &mut Rng) {
    for phase in &mut plan.phases {
        let Some(discharge) = &mut phase.discharge else { continue };
        discharge.frame.rounds = discharge.frame.rounds.min((2 + rng.below(40)).into());
        phase.rounds = discharge.frame.rounds * (1 + rng.below(3));
    }
}

#[test]
fn in_each_condense_phase_and_in_the_replay() {
    let keys = (graphs(33..65), one_of(&[1.0, 0.3, 4.0]))
        .prop_map(|(graph, scale)| format!("protocol=sparse;{graph};threshold_scale={scale}"));
    let outcomes = compare(600, keys, shorten);
    let endings: BTreeSet<_> =
        outcomes.iter().filter(|(outcome, _)| outcome.times().is_some()).map(|(_, phase)| phase.as_str()).collect();
    for phase in ["opening", "condense(3)", "condense(4)", "condense(5)", "condense(6)", "replay"] {
        assert!(endings.contains(phase), "no run ends in {phase}: {endings:?}");
    }
    assert!(outcomes.iter().any(|(outcome, _)| *outcome == Outcome::Incomplete));
}

/// Leaves one Condense phase with only TripleSel, so small that executions restart often.
fn triplesel_alone(plan: &mut Plan, rng: &mut Rng, labels: u64, has_first: bool, has_second: bool) {
    let mut phase = plan.phases.swap_remove(1);
    let Some(Rule::Eligible { layers, thresholds }) = phase.discharge.as_mut().map(|discharge| &mut discharge.rule)
    else {
        panic!()
    };
    thresholds.iter_mut().for_each(|threshold| *threshold = (2 + rng.below(labels)).into());
    let layer = layers.low + rng.below(2) as u32;
    phase.channels.clear();
    for lg_k in [rng.below(2) as u32, 2] {
        let triplesel =
            TripleSel::sized(labels.into(), lg_k, (1 + rng.below(4)).into(), |r| Strong::new(labels.into(), r));
        phase.channels.extend(has_first.then_some(Channel(Program::TripleSelFirst(triplesel))));
        phase.channels.extend(has_second.then_some(Channel(Program::TripleSelSecond { triplesel, layer })));
    }
    phase.rounds = Count::from(labels * 200);
    plan.phases = vec![phase];
}

#[test]
fn when_triplesel_alone_spreads_the_packets() {
    let graphs = ["family=cycle", "family=random;m=2*n", "family=grid"];
    let keys = || one_of(&graphs).prop_map(|graph| format!("protocol=sparse;n=30;{graph}"));
    let finished = |has_first, has_second| {
        rounds(&compare(60, keys(), |plan, rng| triplesel_alone(plan, rng, 30, has_first, has_second)))
    };
    assert!(finished(false, false).is_empty());
    assert!(finished(false, true).len() > 10, "the second channel alone should finish some runs");
    assert_ne!(finished(true, true), finished(true, false));
}

#[test]
fn with_radio_flushes_that_succeed_or_fail() {
    let lengths = one_of(&["n", "2*n", "5*n", "n*n", "3"]);
    let variants = one_of(&["", "duplex=half", "label_range=2*n"]);
    let keys = (one_of(&flushing_protocols()), graphs(5..25), variants, lengths).prop_map(|(protocol, graph, variant, length)| {
        format!("protocol={protocol};{graph};{variant};flush=radio;broadcast_rounds={length};pass_scale=0.001;threshold_scale=0.1")
    });
    // With the spreading channels cut to one or none, rumors are still on their way when flushes come.
    let outcomes = compare(1000, keys, |plan, rng| {
        let channels = rng.below(2) as usize;
        plan.phases.iter_mut().for_each(|phase| phase.channels.truncate(channels));
    });
    assert!(outcomes.iter().filter(|(outcome, _)| *outcome == Outcome::FlushFailed).count() > 30);
    assert!(outcomes.iter().filter(|(outcome, _)| outcome.times().is_some_and(|times| times.flushes > 1)).count() > 30);
}

/// Gives the plan the broadcast of selectors, which only networks of thousands of nodes would choose.
fn broadcast_by_selectors(plan: &mut Plan, n: u64) {
    for radio in plan.phases.iter_mut().filter_map(|phase| phase.discharge.as_mut()?.frame.radio.as_mut()) {
        radio.broadcast = Broadcast::by_selectors(n.into(), n.into()).into();
    }
}

#[test]
fn with_the_broadcast_of_selectors() {
    let keys = graphs(20..21)
        .prop_map(|graph| format!("protocol=cgr;{graph};flush=radio;broadcast_rounds=2500;pass_scale=0.001"));
    let outcomes = compare(56, keys, |plan, _| broadcast_by_selectors(plan, 20));
    assert!(outcomes.iter().filter(|(outcome, _)| outcome.times().is_some_and(|times| times.flushes > 0)).count() > 20);
}

#[test]
fn the_radio_search_picks_the_nodes_that_the_charged_model_does() {
    let mut flushes = 0;
    for seed in 0..140 {
        let mut rng = Rng::new(seed, "search");
        let graph = any_graph(seed, 8 + rng.below(40), &mut rng);
        let protocol = rng.pick(&["regular", "sparse"]);
        let flushers = |flush| {
            let run = gossip(&format!("protocol={protocol};{graph};flush={flush};pass_scale=0.2;threshold_scale=0.01"));
            let mut run = run.prepare(seed).unwrap();
            // Frames differ in length, so the states are the same only if nothing spreads during them.
            run.plan
                .phases
                .iter_mut()
                .filter(|phase| phase.discharge.is_some())
                .for_each(|phase| phase.channels.clear());
            let (outcome, timeline) = by_fast(&run.network, &run.plan, Kernel::widest());
            let done = outcome.times().map_or(u64::MAX, |times| times.rounds);
            timeline
                .flushes
                .iter()
                .filter(|flush| flush.start.0 < done)
                .map(|flush| flush.node)
                .take(6)
                .collect::<Vec<_>>()
        };
        let charged = flushers("charged");
        assert_eq!(flushers("radio"), charged, "{protocol} {graph}");
        flushes += charged.len();
    }
    assert!(flushes > 300);
}

#[test]
fn with_decay_beside_other_channels_and_flushes() {
    let keys = || {
        (one_of(&gossip_protocols()), graphs(5..40))
            .prop_map(|(protocol, graph)| format!("protocol={protocol};{graph}"))
    };
    let add_decay = |plan: &mut Plan, rng: &mut Rng| {
        for phase in &mut plan.phases {
            let decay = DecayCoins { seed: rng.below(100), k: (2 + rng.below(7)).into() };
            phase.channels.push(Channel(Program::Decay(decay)));
        }
    };
    let with = compare(150, keys(), add_decay);
    let without = compare(150, keys(), |_, _| {});
    assert!(
        with.iter()
            .zip(&without)
            .filter(|(with, without)| with.0.times().map(|times| times.rounds)
                != without.0.times().map(|times| times.rounds))
            .count()
            > 30
    );
}

#[test]
fn a_run_that_is_too_long_to_count_is_stopped_and_not_called_incomplete() {
    let run =
        gossip("protocol=cgr;family=cycle;n=64;labels=reversed;flush=radio;pass_scale=1e-9;broadcast_rounds=2^54");
    let run = run.prepare(1).unwrap();
    let limits = Limits::none();
    assert_eq!(fast::outcome(&run.network, &run.plan, Kernel::widest(), &limits), Err(Halt::TooLong));
    assert!(limits.was_too_long());
}

#[test]
fn the_reference_engine_counts_the_messages_of_a_round() {
    // Each of the 1000 nodes sends 250 bytes in every round.
    let run = gossip("protocol=selector;family=cycle;n=1000;diameter=3");
    let run = run.prepare(1).unwrap();
    let within = |bytes| reference::simulate(&run.network, &run.plan, &Limits::new(None, bytes), &mut |_, _| {});
    assert_eq!((within(250_000), within(500_000)), (Err(Halt::TooLarge), Ok(Outcome::Incomplete)));
}
