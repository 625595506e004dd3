//! Loss, energy and collision detection: the same on both engines, and as can be worked out on paper.

use std::sync::{Arc, Mutex};

use rayon::prelude::*;

use super::adaptive::any_planned_run;
use super::{agreed, any_run, by_fast, gossip, lacks_a_leader};
use crate::base::bits::Kernel;
use crate::base::random::Rng;
use crate::engine::{Energy, Outcome, Times};
use crate::model::radio::Loss;
use crate::model::selector::{Broadcast, count_transmissions};
use crate::study::point::Catalog;
use crate::{Automaton, Channel, Phase, Plan, Radio, Sleep};

fn outcome(keys: &str, seed: u64) -> Outcome {
    let run = gossip(keys);
    let run = run.prepare(seed).unwrap();
    agreed(&run.network, &run.plan, &format!("{keys} seed {seed}")).0
}

fn times(keys: &str) -> Times {
    outcome(keys, 1).times().unwrap()
}

/// The outcomes with so many `seeds`, on the fast engine.
fn outcomes(keys: &str, seeds: u64) -> Vec<Outcome> {
    let run = gossip(keys);
    let with_seed = |seed| run.prepare(seed).map(|run| by_fast(&run.network, &run.plan, Kernel::widest()).0).unwrap();
    (0..seeds).into_par_iter().map(with_seed).collect()
}

/// Checks that the mean of `values` is within four standard errors of `expected`.
fn assert_mean(values: impl IntoIterator<Item = f64>, expected: f64) {
    let values = Vec::from_iter(values);
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let error = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>().sqrt() / count;
    assert!((mean - expected).abs() < 4.0 * error && error < expected / 20.0, "{mean} ± {error}, for {expected}");
}

#[test]
fn any_plan_of_the_public_parts_is_the_same_on_both_engines() {
    let radios = [
        "",
        "loss=0.05",
        "loss=0.5",
        "collision_detection=true",
        "loss=0.2;collision_detection=true",
        "loss=0.1;flush=radio;broadcast_rounds=2*n",
    ];
    let case = |seed: u64| {
        let (network, plan, case) = any_planned_run(&format!("energy=true;{}", radios[seed as usize / 20 % 6]), seed);
        let (outcome, phase) = agreed(&network, &plan, &case);
        (network.is_lossy(), outcome, phase)
    };
    let lossy: Vec<_> = (0..2400u64).into_par_iter().map(case).filter(|(is_lossy, ..)| *is_lossy).collect();
    let count = |is_it: fn(Outcome, &str) -> bool| lossy.iter().filter(|it| is_it(it.1, &it.2)).count();
    assert!(count(|outcome, phase| outcome.times().is_some() && phase == "replay") > 20);
    assert!(count(|outcome, _| outcome.times().is_some_and(|times| times.flushes > 1)) > 20);
    assert!(count(|outcome, _| outcome == Outcome::FlushFailed) > 20);
}

#[test]
fn every_built_in_protocol_is_the_same_on_both_engines() {
    let protocols = Catalog::default().protocols;
    (0..60 * protocols.len() as u64).into_par_iter().for_each(|seed| {
        let mut rng = Rng::new(seed, "radios");
        let model = rng.pick(&["", "duplex=half", "label_range=2*n", "flush=radio", "threshold_scale=0.2"]);
        let loss = rng.pick(&[0.0, 0.1, 0.6]);
        let n = 5 + rng.below(if model == "flush=radio" { 16 } else { 70 });
        let run = any_run(&*protocols[seed as usize % protocols.len()], rng.below(100), n, &mut rng);
        let keys = format!("{run};{model};loss={loss};energy=true");
        if !lacks_a_leader(&keys) {
            assert!(outcome(&keys, seed).times().is_some_and(|times| times.energy.is_some()) || loss > 0.0, "{keys}");
        }
    });
}

#[test]
fn larger_graphs_and_later_phases_are_the_same_on_both_engines() {
    let cases = [
        "protocol=aloha;family=geometric;n=2500;m=8*n;loss=0.1",
        "protocol=sparse;family=random;n=1500;m=16*n;loss=0.3;duplex=half",
        "protocol=regular;family=random-regular;n=1100;delta=16;loss=0.2",
        "protocol=tdma;family=geometric;n=1100;m=16*n;loss=0.2",
        "protocol=sparse;family=deep-path;n=256;m=16*n;threshold_scale=8",
        "protocol=grx;family=cycle;n=60;threshold_scale=4;loss=0.02",
    ];
    cases.par_iter().for_each(|keys| assert!(times(&format!("{keys};energy=true")).energy.is_some()));
}

#[test]
fn a_replayed_radio_flush_spreads_anew_under_loss() {
    let ends_in_replay = |&seed: &u64| {
        let run = gossip("protocol=cgr;family=cycle;n=6;flush=radio;broadcast_rounds=5*n;loss=0.2;energy=true");
        let (setting, _, network) = run.target().on(run.source.build(seed).unwrap(), seed).unwrap();
        let frames = crate::Discharge::eligible(&setting, crate::Layers::new(0, 0), [1.into()]).unwrap();
        let flush = Phase::new("", 1.into(), []).with_discharge(frames);
        let plan = Plan::new([flush, setting.round_robin(6.into())]).then_replay();
        let (outcome, phase) = agreed(&network, &plan, &format!("seed {seed}"));
        outcome.times().is_some() && phase == "replay"
    };
    assert!((0..400).filter(ends_in_replay).count() > 20);
}

#[test]
fn losses_are_as_frequent_as_asked_and_independent() {
    let loss = Loss::new(0.3, 7);
    let others = [(1, 0, 0, loss), (0, 1, 0, loss), (0, 0, 1, loss), (0, 0, 0, Loss::new(0.3, 8))];
    assert_mean((0..20_000).map(|round| f64::from(loss.strikes(0, 0, round))), 0.3);
    for (label, channel, later, other) in others {
        let both = |round: u64| loss.strikes(0, 0, 2 * round) && other.strikes(label, channel, 2 * round + later);
        assert_mean((0..20_000).map(|round| f64::from(both(round))), 0.09);
    }
    let with_own_coin = |round| loss.strikes(0, 0, round) && crate::coin(7, 0, round) < 0.3;
    assert_mean((0..20_000).map(|round| f64::from(with_own_coin(round))), 0.09);
}

/// In the one pass on two nodes, both receptions must survive.
#[test]
fn round_robin_on_a_pair_finishes_with_the_square_of_the_chance_of_a_reception() {
    let outcomes = outcomes("protocol=round-robin;family=cycle;n=2;loss=0.3", 4000);
    assert_mean(outcomes.iter().map(|outcome| f64::from(*outcome != Outcome::Incomplete)), 0.7 * 0.7);
}

/// Along rising labels, a hop takes one round, and a whole pass more for each loss.
#[test]
fn each_loss_costs_a_broadcast_round_a_ring_one_pass() {
    let outcomes = outcomes("protocol=round-robin;task=broadcast;family=cycle;n=30;labels=given;loss=0.1", 2000);
    assert_mean(outcomes.iter().map(|it| it.times().unwrap().rounds as f64), 29.0 * (1.0 + 30.0 * 0.1 / 0.9));
}

/// Δ = 1, so a hop needs its sender to transmit, in half duplex its receiver not to, and no loss.
#[test]
fn a_hop_of_aloha_round_a_ring_is_geometric() {
    for (duplex, chance) in [("full", 0.5 * 0.8), ("half", 0.25 * 0.8)] {
        let keys = format!("protocol=aloha;task=broadcast;family=cycle;n=20;duplex={duplex};loss=0.2;energy=true");
        let times: Vec<Times> = outcomes(&keys, 2000).into_iter().filter_map(Outcome::times).collect();
        assert!(times.len() == 2000);
        assert_mean(times.iter().map(|it| it.rounds as f64), 19.0 / chance);
        // By Wald's identity.
        assert_mean(times.iter().map(|it| it.energy.unwrap().total as f64), 19.0 / chance * 20.0 * 0.5);
    }
}

#[test]
fn a_charged_flush_loses_nothing_and_its_transmissions_are_not_counted() {
    let Times { flushes, energy, .. } =
        times("protocol=regular;family=cycle;n=9;pass_scale=0.1;loss=0.999999;energy=true");
    // One pass, in which all transmit and nothing is heard. Then each rumor needs a flush of its own.
    assert_eq!((flushes, energy), (9, Some(Energy { total: 9, most: 1 })));
}

#[test]
fn energy_is_one_for_each_node_channel_and_round() {
    let energy = |keys: &str| times(&format!("{keys};energy=true")).energy.map(|it| (it.total, it.most));
    // 82 rounds with one transmitter each, of which the labels 0 and 1 have nine.
    assert_eq!(energy("protocol=round-robin;family=cycle;n=10;labels=reversed"), Some((82, 9)));
    // In nine rounds, each node transmits nine times under the (n,1)-selector and three times under the (n,2)-selector,
    // and nine nodes have a turn of RoundRobin.
    assert_eq!(energy("protocol=sparse;family=cycle;n=10"), Some((10 * (9 + 3) + 9, 9 + 3 + 1)));
    assert_eq!(times("protocol=sparse;family=cycle;n=10").energy, None);
}

#[test]
fn the_transmissions_of_a_broadcast_are_counted_as_its_rounds_have_them() {
    let broadcast = Broadcast::by_selectors(3000.into(), 3000.into());
    for (label, round) in [(0, 0), (5, 1), (17, 9), (2999, 700), (44, 100_003)] {
        assert_eq!(broadcast.transmissions_before(label, round), count_transmissions(&broadcast, label, 0..round));
    }
}

/// The labels up to `round` transmit in it. Each collision is noted, with its round and listener.
struct Crowd {
    label: u64,
    collisions: Arc<Mutex<Vec<(u64, u64)>>>,
}

impl Automaton for Crowd {
    type Message = ();

    fn act(&mut self, round: u64, radio: &mut Radio<()>) -> Sleep {
        if self.label <= round {
            radio.transmit(0, ());
        }
        Sleep::No
    }

    fn detect_collision(&mut self, round: u64, _: usize) -> bool {
        self.collisions.lock().unwrap().push((round, self.label));
        false
    }
}

#[test]
fn a_listener_is_told_of_two_senders_and_of_no_fewer_and_of_no_loss() {
    let told = |keys: &str| {
        let run = gossip(&format!("protocol=cgr;family=complete;n=3;labels=given;{keys}"));
        let collisions = Arc::new(Mutex::new(Vec::new()));
        let shared = Arc::clone(&collisions);
        let nodes = Channel::adaptive(1, move |it| Crowd { label: it.label, collisions: Arc::clone(&shared) });
        let plan = Plan::new([Phase::new("", 3.into(), [nodes])]);
        by_fast(&run.prepare(1).unwrap().network, &plan, Kernel::widest());
        let mut collisions = collisions.lock().unwrap().clone();
        collisions.sort_unstable();
        collisions
    };
    assert_eq!(told(""), []);
    assert_eq!(told("collision_detection=true"), [(1, 2), (2, 0), (2, 1), (2, 2)]);
    assert_eq!(told("collision_detection=true;loss=0.999"), told("collision_detection=true"));
    assert_eq!(told("collision_detection=true;duplex=half"), [(1, 2)]);
}
