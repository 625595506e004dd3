//! The hubs of a deep path: how many feeders each gets against a given plan, and which.

use rustc_hash::FxHashSet;

use super::least_pool;
use crate::base::random::Rng;
use crate::engine::{Halt, Limits};
use crate::model::graph::Node;
use crate::model::plan::{Discharge, Rule};
use crate::worst::cover::JammerLimits;
use crate::worst::jam::{Hop, JamPlanner};
use crate::worst::path_duration::PathDuration;
use crate::worst::rehearsal::FixedPart;
use crate::worst::target::PlannedRun;

/// The most nodes that are looked at for one feeder.
const USUAL_SAMPLE: usize = 12;
/// The same on a path for the opening phase alone, where looking is cheap and every arc counts.
const LARGE_SAMPLE: usize = 64;
/// The pool keeps a random arc for every so many of its nodes, so that rumors get through it quickly.
const NODES_PER_SHORTCUT: usize = 12;
/// The hops on which a number of feeders is tried out.
const TRIAL_HOPS: Node = 12;

/// What the hubs look like, for one plan.
pub(super) struct HubDesign<'a> {
    jammer: JamPlanner<'a>,
    /// How long the rumor should stay on the path.
    rounds: u64,
    least_feeders: usize,
    /// `None` for as many as it takes to leave only RoundRobin.
    most_feeders: Option<usize>,
    /// Hubs have at least about so many feeders. It tells which labels will stay in the pool.
    usual_feeders: usize,
    most_sampled: usize,
    lead_in: Option<LeadIn>,
}

/// Where fed hubs count towards a flush, the flushes run down the path far faster than a rumor. So a path that
/// starts with a few hubs of the layer below has its first rumors come too late for any. They then wait for the replay.
#[derive(Clone, Copy)]
struct LeadIn {
    feeders: usize,
    /// The delay that is enough.
    rounds: u64,
    /// Too few for a flush of their own.
    most_hubs: usize,
}

impl LeadIn {
    fn new(aim: &PlannedRun) -> Option<Self> {
        let Discharge { frame, rule } = aim.plan.phases.first()?.discharge.as_ref()?;
        let Rule::Eligible { layers, thresholds } = rule else { return None };
        let [.., threshold, _] = thresholds[..] else { return None };
        Some(Self {
            feeders: (1 << layers.top.saturating_sub(1).min(aim.setting.n.lg())) - 1,
            rounds: (frame.rounds.max(aim.setting.label_range) * 3).saturating_u64(),
            most_hubs: threshold.saturating_u64().min(u32::MAX.into()) as usize * 3 / 4,
        })
    }
}

impl<'a> HubDesign<'a> {
    /// If it `rehearses`, each node is taken to do what it would if it heard nothing and had the mean in-degree.
    pub fn new(
        aim: &'a PlannedRun,
        further: usize,
        rehearses: bool,
        rng: &mut Rng,
        limits: &'a Limits,
    ) -> Result<Self, Halt> {
        let PlannedRun { plan, setting, .. } = aim;
        let n = aim.setting.n.saturating_u64() as usize;
        let fixed = || rehearses.then(|| FixedPart::all_alone(n, 1 + (further / n) as u64));
        if let Some(depth) = PathDuration::best(plan, setting) {
            let jammer = JamPlanner::new(aim, &plan.phases[..depth.phases], fixed(), limits);
            let feeders = 1 << depth.layer;
            return Ok(Self {
                rounds: depth.rounds.max(plan.phases[0].rounds).saturating_u64(),
                jammer,
                least_feeders: feeders,
                most_feeders: None,
                usual_feeders: feeders,
                most_sampled: if depth.phases == 1 { LARGE_SAMPLE } else { USUAL_SAMPLE },
                lead_in: None,
            });
        }
        let mut jammer = JamPlanner::against_all(aim, fixed(), limits);
        let room = aim.delta.map_or(n / 2, |delta| delta as usize - 1).min(further / 2);
        let most_feeders = match (jammer.has_work(), jammer.has_round_robin(0)?) {
            (false, _) => Some(0),
            (true, true) if aim.delta.is_none() => None,
            (true, _) => Some(best_limit(&mut jammer, room, further, rng)?),
        };
        let usual_feeders = trial(&mut jammer, most_feeders, rng)?.1.into_iter().min().unwrap_or(0) * 3 / 4;
        // A rumor that has missed all flushes meets one early in the replay.
        let rounds = if plan.replay { jammer.end() / 16 * 9 } else { jammer.end() };
        Ok(Self {
            jammer,
            rounds,
            least_feeders: 0,
            most_feeders,
            usual_feeders,
            most_sampled: USUAL_SAMPLE,
            lead_in: LeadIn::new(aim),
        })
    }

    pub fn has_feeders(&self) -> bool {
        self.most_feeders != Some(0)
    }

    /// Adds hubs, from the highest node down, while the pool keeps its arcs. Returns the last.
    pub fn feed_hubs(
        &mut self,
        aim: &PlannedRun,
        further: usize,
        arcs: &mut Vec<(Node, Node)>,
        rng: &mut Rng,
        limits: &Limits,
    ) -> Result<Node, Halt> {
        let n = self.jammer.labels.n as usize;
        let most_hubs = (1 + further / self.usual_feeders.max(1)).min(n / 2);
        let below = (n - most_hubs).max(least_pool(further)).min(n);
        let kept = |pool: Node| (pool as usize).div_ceil(NODES_PER_SHORTCUT).max(aim.delta.unwrap_or(0) as usize);

        let mut means = JammerLimits { below: below as Node, is_free: &|_| true, most: self.most_feeders, sample: 1 };
        let mut since = 0;
        for (place, hub) in (1..).zip((below as Node..n as Node - 1).rev()) {
            limits.check_time()?;
            let contenders = if aim.setting.is_half_duplex() { &[hub][..] } else { &[] };
            let lead_in = self.lead_in.filter(|lead_in| since < lead_in.rounds && place < lead_in.most_hubs);
            means.most = lead_in.map(|lead_in| lead_in.feeders).or(self.most_feeders);
            let jam = self.jammer.hold(&Hop { sender: hub + 1, since, contenders }, &means, rng)?;
            since = if place == 1 { 0 } else { jam.until };

            // Looking at more nodes saves feeders and costs time, so look no harder than the arcs demand.
            let left = further.saturating_sub(kept(hub) + arcs.len());
            let passes_left = self.rounds.saturating_sub(since) / self.jammer.labels.range + 2;
            let allowed = (left / passes_left as usize).max(self.least_feeders);
            if jam.jammers.len() > allowed || means.most.is_some() {
                means.sample = (means.sample * 2).min(self.most_sampled);
            } else if jam.jammers.len() < allowed - allowed / 16 {
                means.sample = means.sample.div_ceil(2);
            }

            let is_long_enough = self.lead_in.is_some() && since >= self.rounds;
            if is_long_enough || jam.jammers.len().max(self.least_feeders) > left.min(below) {
                return Ok(hub + 1);
            }
            arcs.extend(padded(jam.jammers, self.least_feeders, below, rng).into_iter().map(|feeder| (feeder, hub)));
        }
        Ok(below as Node)
    }
}

/// Holds a rumor for a few hops. Returns the rounds that it takes, and the feeders at each hop.
fn trial(jammer: &mut JamPlanner, most: Option<usize>, rng: &mut Rng) -> Result<(u64, Vec<usize>), Halt> {
    let n = jammer.labels.n;
    let means = JammerLimits { below: n - n / 2, is_free: &|_| true, most, sample: 4 };
    let mut since = 0;
    let feeders = (n - TRIAL_HOPS.min(n / 2)..n).rev().map(|sender| {
        let jam = jammer.hold(&Hop { sender, since, contenders: &[] }, &means, rng)?;
        since = jam.until;
        Ok(jam.jammers.len())
    });
    let feeders = feeders.collect::<Result<_, _>>()?;
    Ok((since, feeders))
}

/// More feeders hold a rumor longer, but leave arcs for fewer hubs. Of the limits 0, 1, 2, 4, … up to `room`,
/// this is the one under which the whole path promises to be slowest.
fn best_limit(jammer: &mut JamPlanner, room: usize, further: usize, rng: &mut Rng) -> Result<usize, Halt> {
    let n = jammer.labels.n as usize;
    let mut best = 0;
    let mut best_rounds = 0;
    for most in [0].into_iter().chain((0..).map(|doublings| 1 << doublings).take_while(|&most| most <= room)) {
        let (rounds, feeders) = trial(jammer, Some(most), rng)?;
        let hubs = (further * feeders.len()).checked_div(feeders.iter().sum()).map_or(n, |hubs| hubs.min(n / 2));
        let rounds = u128::from(rounds) * hubs as u128;
        if rounds > best_rounds {
            best = most;
            best_rounds = rounds;
        }
        if !feeders.contains(&most) {
            break;
        }
    }
    Ok(best)
}

/// `feeders`, and random nodes `below` until they are `count`.
fn padded(mut feeders: Vec<Node>, count: usize, below: usize, rng: &mut Rng) -> Vec<Node> {
    if feeders.len() < count {
        let present: FxHashSet<Node> = feeders.iter().copied().collect();
        let mut drawn = rng.distinct(count as u64, below as u64);
        rng.shuffle(&mut drawn);
        let absent = drawn.into_iter().map(|node| node as Node).filter(|node| !present.contains(node));
        feeders.extend(absent.take(count - present.len()));
    }
    feeders
}
