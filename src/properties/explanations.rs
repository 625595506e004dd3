//! An explanation says what the reference engine does, hop by hop.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::adaptive::any_planned_run;
use super::{gossip, task_of};
use crate::base::bits::Kernel;
use crate::engine::fast::{self, Engine, ExplainedHop, FirstLostChances, Recorder, explain};
use crate::engine::{Limits, Network, Outcome, reference};
use crate::model::graph::Node;
use crate::model::plan::Plan;
use crate::study::point::Catalog;

/// Few enough that many hops lose more chances than are listed.
const LISTED_CHANCES: usize = 6;

/// The hops of [`explain`], each with the first of its lost chances.
fn with_lost_chances(network: &Network, plan: &Plan) -> Vec<ExplainedHop> {
    let limits = Limits::none();
    let engine = Engine::new(network, Kernel::widest(), &limits).unwrap();
    let mut recorder = Recorder::new(&engine, plan);
    let slowest = fast::slowest_rumor(&mut recorder).unwrap();
    let mut hops = fast::uncounted_hops(&engine, recorder.timeline(), slowest).unwrap();
    hops.iter_mut().for_each(|hop| hop.lost_chances = FirstLostChances::up_to(LISTED_CHANCES, usize::MAX));
    fast::count_chances(&engine, plan, recorder.timeline(), &mut hops).unwrap();
    hops
}

/// Lists and counts each hop's collisions and losses, and finds its channel from the reference engine's lists of transmitters.
fn checked(network: &Network, plan: &Plan, case: &str) -> Vec<ExplainedHop> {
    let hops = explain(network, plan, Kernel::widest(), &Limits::none()).unwrap();
    let mut seen = vec![(0, 0, BTreeMap::<Node, u64>::new(), None); hops.len()];
    let mut lost_chances = vec![Vec::new(); hops.len()];
    let mut rounds = 0;
    let mut flushed = Vec::new();
    let mut watch = |played: &reference::Played, world: &reference::World| {
        rounds = world.rounds();
        flushed.extend(played.flushed().map(|_| rounds));
        let Some(place) = hops.iter().position(|hop| rounds <= hop.until.0) else { return };
        let hop = &hops[place];
        let (collisions, losses, jammers, carrier) = &mut seen[place];
        let is_lost = |channel| world.losses(played).contains(&(channel, hop.to));
        let is_arc = network.graph.senders(hop.to).contains(&hop.from);
        let chances = played.transmitters.iter().enumerate().filter(|(_, list)| is_arc && list.contains(&hop.from));
        let rivals = |list: &[Node]| {
            network.contenders(hop.to).filter(|it| *it != hop.from && list.contains(it)).collect::<Vec<_>>()
        };
        if rounds == hop.until.0 && hop.carrier.is_some() {
            let channel = chances.filter(|(_, list)| rivals(list).is_empty()).map(|it| it.0).find(|&it| !is_lost(it));
            let flusher = played.flush.as_ref().and_then(|flush| flush.flusher);
            assert!(channel.is_some() || flusher == Some(hop.from), "{case}: {hop:?} is not heard");
            let flush_channel = played.flush.as_ref().map(|flush| flush.channel);
            *carrier = Some((played.phase, played.is_replay, channel, channel.or(flush_channel)));
            return;
        }
        for (channel, list) in chances {
            assert!(!rivals(list).is_empty() || is_lost(channel), "{case}: {hop:?} is heard sooner");
            *(if is_lost(channel) { &mut *losses } else { &mut *collisions }) += 1;
            let mut rivals = rivals(list);
            rivals.sort_unstable();
            rivals.iter().for_each(|&rival| *jammers.entry(rival).or_default() += 1);
            if lost_chances[place].len() < LISTED_CHANCES {
                lost_chances[place].push((rounds - 1, channel, rivals));
            }
        }
    };
    let outcome = reference::simulate(network, plan, &Limits::none(), &mut watch).unwrap();

    assert_eq!((hops[0].since.0, hops[hops.len() - 1].until.0), (0, rounds), "{case}");
    assert!(hops.windows(2).all(|pair| (pair[0].to, pair[0].until) == (pair[1].from, pair[1].since)), "{case}");
    assert_eq!(hops[hops.len() - 1].carrier.is_some(), matches!(outcome, Outcome::Done(_)), "{case}");
    for (hop, (collisions, losses, jammers, carrier)) in hops.iter().zip(seen) {
        let explained =
            hop.carrier.map(|it| (it.phase, it.is_replay, it.channel, it.channel.or(Some(it.flush_channel))));
        assert_eq!(
            (hop.collisions, hop.losses, &hop.jammers, explained),
            (collisions, losses, &Vec::from_iter(jammers), carrier),
            "{case}"
        );
        let end = hop.until.0 + u64::from(carrier.is_none());
        assert_eq!(
            hop.other_flushes,
            flushed.iter().filter(|&&at| hop.since.0 < at && at < end).count() as u64,
            "{case}"
        );
    }
    let listed = |hop: &ExplainedHop| {
        Vec::from_iter(hop.lost_chances.iter().map(|chance| (chance.round, chance.channel, chance.jammers.to_vec())))
    };
    assert_eq!(Vec::from_iter(with_lost_chances(network, plan).iter().map(listed)), lost_chances, "{case}");
    hops
}

#[test]
fn for_any_plan_of_the_public_parts() {
    let case = |seed| {
        let radio = ["", "", "loss=0.3", "loss=0.1;collision_detection=true"][seed as usize / 20 % 4];
        let (network, plan, case) = any_planned_run(radio, seed);
        checked(&network, &plan, &case)
    };
    let hops: Vec<ExplainedHop> = (0..900u64).into_par_iter().flat_map_iter(case).collect();
    let count = |is_it: fn(&ExplainedHop) -> bool| hops.iter().filter(|hop| is_it(hop)).count();
    assert!(count(|hop| hop.jammers.len() > 1) > 100 && count(|hop| hop.carrier.is_none()) > 20);
    assert!(count(|hop| hop.carrier.is_some_and(|it| it.channel.is_none())) > 20);
    assert!(count(|hop| hop.carrier.is_some_and(|it| it.is_replay)) > 20);
    assert!(count(|hop| hop.losses > 0) > 100);
    assert!(count(|hop| hop.collisions > LISTED_CHANCES as u64) > 20);
}

#[test]
fn for_every_built_in_protocol_on_hard_graphs() {
    Catalog::default().protocols.par_iter().for_each(|protocol| {
        let graphs = match protocol.topology() {
            crate::Topology::Acyclic => ["long-path;n=150;m=4*n", "dag-layers;n=40;delta=4", "dag-hubs;n=50;m=200"],
            _ => ["deep-path;n=150;m=4*n", "jammed-layers;n=40;delta=4;duplex=half", "hubs;n=50;m=200;pool=leaves"],
        };
        for (graph, loss) in graphs.into_iter().map(|graph| (graph, 0.0)).chain([(graphs[1], 0.2), (graphs[2], 0.5)]) {
            let keys = format!("protocol={};task={};family={graph};loss={loss}", protocol.name(), task_of(&**protocol));
            let run = gossip(&keys);
            let run = run.prepare(2).unwrap();
            checked(&run.network, &run.plan, &keys);
        }
    });
}
