//! The oracle against the collision rule, applied round by round.

use super::timeline::Segment;
use super::*;
use crate::base::random::Rng;
use crate::engine::fast::naive::for_runs;
use crate::engine::fast::units::{Link, Moment};
use crate::model::graph::Graph;
use crate::model::selector::{Pattern, Schedule, Strong, TripleSel, permutation_selector};

fn links(graph: &Graph) -> Vec<Link> {
    graph.arcs().enumerate().map(|(exit, (sender, receiver))| Link { sender, receiver, id: graph.id(exit) }).collect()
}

/// The rounds from `moment` until the arc is clear, if fewer than `limit`, however many answers that takes.
fn wait<const FORWARD: bool>(oracle: &mut Oracle<FORWARD>, link: Link, moment: Moment, limit: u64) -> Option<u64> {
    let mut waited = 0;
    while waited < limit {
        oracle.seek(if FORWARD { moment + waited } else { moment - waited });
        let wait = oracle.wait(link, limit - waited);
        waited += wait.rounds;
        if wait.is_clear {
            return Some(waited);
        }
    }
    None
}

/// Asks about each of `links` at some moments up to `end`, both ways. `is_clear` is told an arc and the moment before a round.
fn assert_waits(
    context: Context,
    timeline: &Timeline,
    (links, end): (&[Link], Moment),
    is_clear: impl Fn(Link, u64) -> bool,
) {
    let (masks, mut windows, mut rng) = (
        ClearMaskCache::default(),
        [(); 2].map(|()| WindowCache::new(WindowCache::LEAST_BYTES)),
        Rng::new(end.0, "moments"),
    );
    let [ahead, behind] = &mut windows;
    let mut ahead = Oracle::<true>::new(context, timeline, &masks, ahead).unwrap();
    let mut behind = Oracle::<false>::new(context, timeline, &masks, behind).unwrap();
    for moment in (0..8).map(|_| Moment(rng.below(end.0 + 1))) {
        for &link in links {
            let next = (0..end - moment).find(|&rounds| is_clear(link, moment.0 + rounds));
            assert_eq!(wait(&mut ahead, link, moment, end - moment), next, "{link:?} after {moment:?}");
            let last = (0..moment.0).find(|&rounds| is_clear(link, moment.0 - rounds - 1));
            assert_eq!(wait(&mut behind, link, moment, moment.0), last, "{link:?} before {moment:?}");
        }
    }
}

#[test]
fn each_arc_waits_for_its_nearest_clear_round_on_any_mix_of_channels() {
    for_runs(200, |engine, timeline, truth| {
        let is_clear =
            |link: Link, round: u64| truth.deliveries[round as usize].contains(&(link.sender, link.receiver));
        assert_waits(**engine, timeline, (&links(&engine.network.graph), truth.end()), is_clear);
    });
}

#[test]
fn a_mask_has_every_delivery_of_its_rounds_and_no_other() {
    for_runs(200, |engine, timeline, truth| {
        for segment @ Segment { start, end, origin, .. } in
            timeline.segments.iter().filter(|segment| segment.active.logs.is_empty())
        {
            let mask = segment.mask(engine, start.round_since(*origin));
            for (bit, round) in (0..64).zip(start.0..truth.end().min(*end).0) {
                for link in links(&engine.network.graph) {
                    let is_clear = truth.deliveries[round as usize].contains(&(link.sender, link.receiver));
                    assert_eq!(mask.0[link.id] >> bit & 1 == 1, is_clear, "{link:?} in round {round}");
                }
            }
        }
    });
}

/// Checks the arcs into the centre of a star, under one channel that follows `schedule`.
fn assert_star(leaves: Node, rounds: u64, schedule: impl Schedule, active: impl Fn(&Network) -> ActiveChannels) {
    let arcs: Vec<_> = (1..=leaves).flat_map(|leaf| [(0, leaf), (leaf, 0)]).collect();
    let network = Network::new(Graph::new(leaves as usize + 1, &arcs).unwrap().into(), 20_000, false, 1);
    let (mut timeline, limits) = (Timeline::default(), Limits::none());
    timeline.extend(&network, Moment(rounds), Moment::START, &Arc::new(active(&network)));
    let lone = |round| {
        let mut senders = (1..=leaves).filter(|&leaf| schedule.transmits(network.label(leaf).0, round));
        senders.next().filter(|_| senders.next().is_none())
    };
    let heard: Vec<_> = (0..rounds).map(lone).collect();
    assert!(heard.iter().any(Option::is_some));
    let context = Context { network: &network, limits: &limits, kernel: Kernel::widest() };
    let links = &links(&network.graph)[leaves as usize..];
    assert_waits(context, &timeline, (links, Moment(rounds)), |link, round| heard[round as usize] == Some(link.sender));
}

#[test]
fn long_jams_are_scanned_and_remembered_without_a_round_lost() {
    let (pattern, _) = TripleSel::sized(20_000.into(), 3, 2.into(), Strong::round_robin).first_selector();
    let active = |_: &_| ActiveChannels::new(false, None, vec![ScannedSchedule::new(pattern.clone())], Vec::new());
    assert_star(55, 60_000, pattern.clone(), active);
    assert_star(85, 700_000, pattern.clone(), active);
}

#[test]
fn sets_of_any_density_are_scanned_round_by_round() {
    let (pattern @ Pattern::OneIn(_), _) = permutation_selector(20_000.into(), 9.into()) else { panic!() };
    let scanned = || ScannedSchedule::new(pattern.clone());
    assert_star(50, 20_000, pattern.clone(), |_| ActiveChannels::new(false, None, vec![scanned()], Vec::new()));
}

#[test]
fn selectors_with_many_blocks_are_tabled_for_few_rivals_and_for_many() {
    for (leaves, k) in [(60, 40), (300, 40), (300, 100)] {
        let slots = Strong::new(20_000.into(), k.into()).slots();
        assert!(slots.blocks > 31);
        let active = |network: &_| {
            ActiveChannels::new(false, Some(Arc::new(ClearTable::new(network, &[(0, slots)]))), Vec::new(), Vec::new())
        };
        assert_star(leaves, 2 * slots.length() + 100, slots, active);
    }
}
