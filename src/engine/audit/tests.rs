//! Each check fails on a protocol that is broken on purpose.

use super::*;
use crate::base::bits::Kernel;
use crate::base::count::Count;
use crate::engine::{Limits, fast};
use crate::model::plan::Rule;
use crate::properties::gossip;

const HARD: &str = "protocol=sparse;family=jammed-path;n=200;m=4*n";

/// The lemmas that fail once `sabotage` has been at the plan, and `misreport` at the measured times.
fn failing(keys: &str, sabotage: impl Fn(&mut Plan), misreport: impl Fn(Times) -> Times) -> Vec<Lemma> {
    let (run, limits) = (gossip(keys), Limits::none());
    let mut run = run.prepare(1).unwrap();
    sabotage(&mut run.plan);
    let engine = Engine::new(&run.network, Kernel::widest(), &limits).unwrap();
    let mut recorder = Recorder::new(&engine, &run.plan);
    let times = fast::simulate(&mut recorder).unwrap().times().map(misreport);
    let audit = audit(&mut recorder, &run.plan, times).unwrap();
    assert!(
        audit.failures().iter().all(
            |failure| failure.contains("at round") && (failure.contains(", node") || failure.contains("broadcast"))
        )
    );
    audit.0.into_iter().filter(|(_, (_, violation))| violation.is_some()).map(|(lemma, _)| lemma).collect()
}

fn set_thresholds(phase: &mut Phase, value: u64) {
    let Some(Rule::Eligible { thresholds, .. }) = phase.discharge.as_mut().map(|discharge| &mut discharge.rule) else {
        panic!()
    };
    thresholds.fill(value.into());
}

#[test]
fn the_real_protocol_passes() {
    assert_eq!(failing(HARD, |_| {}, |times| times), []);
}

#[test]
fn flushing_too_eagerly_breaks_the_flush_bound() {
    let eager = |plan: &mut Plan| {
        set_thresholds(&mut plan.phases[0], 1);
        plan.phases[0].channels.clear();
    };
    assert!(failing(HARD, eager, |times| times).contains(&Lemma::FlushBound));
}

#[test]
fn an_opening_phase_without_channels_leaves_rumors_low() {
    assert_eq!(failing(HARD, |plan| plan.phases[0].channels.clear(), |times| times), [Lemma::Opening]);
}

#[test]
fn a_short_condense_leaves_packets_and_rumors_in_their_layer() {
    let cut = |plan: &mut Plan| {
        for phase in &mut plan.phases[1..] {
            phase.rounds = 200.into();
            phase.channels.clear();
        }
    };
    let failed = failing("protocol=sparse;family=jammed-path;n=200;m=8*n;threshold_scale=0.3", cut, |times| times);
    assert!(failed.contains(&Lemma::CondensePackets), "{failed:?}");
    let failed = failing("protocol=sparse;family=jammed-path;n=1024;m=4*n", cut, |times| times);
    assert!(failed.contains(&Lemma::CondenseRumors), "{failed:?}");
}

#[test]
fn never_flushing_lets_packets_crowd_in_unpaid_frames() {
    let lazy = |plan: &mut Plan| plan.phases[1..].iter_mut().for_each(|phase| set_thresholds(phase, 1000));
    assert_eq!(failing(HARD, lazy, |times| times), [Lemma::UnpaidFrames]);
}

#[test]
fn stopping_early_misses_quasi_gossip_and_the_deadline() {
    let keys = "protocol=simple-sparse;family=jammed-path;n=200;m=4*n;against=simple-sparse";
    assert_eq!(
        failing(keys, |plan| plan.phases[0].rounds = 200.into(), |times| times),
        [Lemma::QuasiGossip, Lemma::Deadline]
    );
    assert_eq!(failing(keys, |plan| plan.deadline = Some(Count::ONE), |times| times), [Lemma::Deadline]);
}

#[test]
fn replaying_from_too_early_does_not_complete_gossip() {
    assert_eq!(
        failing(HARD, |_| {}, |times| Times { quasi_rounds: times.quasi_rounds.map(|rounds| rounds / 3), ..times }),
        [Lemma::Replay]
    );
}

#[test]
fn a_broadcast_that_is_too_short_is_reported() {
    assert_eq!(
        failing("protocol=cgr;family=cycle;n=50;flush=radio;broadcast_rounds=n", |_| {}, |times| times),
        [Lemma::Broadcast]
    );
}
