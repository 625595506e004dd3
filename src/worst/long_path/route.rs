//! One long path: where each node stands, and who feeds each hub.
//!
//! ```text
//! strong:       source → hubs → gate → pool → sink → back to the start
//! acyclic:      pool → hubs → sink
//! undirected:   source ↔ hubs ↔ the unused pool ↔ sink,   and each feeder is a leaf of one hub
//! ```
//!
//! Labels fall along the way. The *gate* is a few hubs with random feeders. It is rehearsed with the pool, so
//! the pool hears in the rehearsal much of what it will hear from the end of the path.

use super::Requirements;
use crate::base::random::Rng;
use crate::engine::Halt;
use crate::model::graph::{Node, Topology};
use crate::model::task::Task;
use crate::worst::cover::JammerLimits;
use crate::worst::jam::{Hop, Jam, JamPlanner};
use crate::worst::rehearsal::FixedPart;

/// How many nodes are looked at for each feeder.
const SAMPLE: usize = 24;
/// The gate has at most so many nodes, and at most one for so many of the path.
const GATE: usize = 4;
const NODES_PER_GATE: usize = 64;
/// Where the plan flushes, the nodes that are left unfed get a short cut for every so many. Flushes would skip them
/// anyway, and a long ring makes these slow to simulate.
const NODES_PER_SHORTCUT: usize = 128;

/// How a long path divides its nodes and arcs between the pool and the hubs.
#[derive(Debug, Clone, Copy)]
pub(super) struct Proportions {
    /// Its nodes, which have the lowest labels.
    pub pool: usize,
    pub pool_degree: usize,
    /// The most for one hub. `None` for as many as it takes to leave only RoundRobin.
    pub feeders: Option<usize>,
}

/// How slow a whole path should be, judging by a trial on a few hops.
pub(super) struct PathEstimate {
    pub rounds: u128,
    /// The hops that can be jammed.
    pub hops: usize,
    /// At any hop of the trial.
    pub most_feeders: usize,
}

/// A long path that is being built.
pub(super) struct Route<'a> {
    wanted: &'a Requirements<'a>,
    proportions: Proportions,
    /// The nodes that the slow rumor passes, and that may be fed.
    path: Vec<Node>,
    /// The nodes after these in a strong graph: the gate, the pool and the sink.
    way_back: Vec<Node>,
    /// Falling.
    pool: Vec<Node>,
    /// Whether each node may still become a feeder.
    is_free: Vec<bool>,
    /// Those of the way back and of the pool, and of the feeders so far.
    arcs: Vec<(Node, Node)>,
    /// The arcs that are left for feeders.
    spare_arcs: usize,
    /// The places of the path before this one have been fed.
    fed: usize,
    jammer: JamPlanner<'a>,
}

impl<'a> Route<'a> {
    pub fn new(wanted: &'a Requirements<'a>, proportions: Proportions, rng: &mut Rng) -> Self {
        let Requirements { aim, n, m, topology, .. } = *wanted;
        let mut path: Vec<Node> = (0..n as Node).rev().filter(|&node| Some(node) != aim.task.root()).collect();
        let pool = path.split_off(path.len() - proportions.pool);
        let mut is_free = vec![!wanted.needs_pool(); n];
        pool.iter().for_each(|&node| is_free[node as usize] = true);
        aim.task.root().into_iter().for_each(|root| is_free[root as usize] = false);
        let sink = match aim.task {
            Task::Gossip => None,
            Task::Broadcast { source } => {
                path.insert(0, source);
                None
            }
            Task::Gather { sink } => Some(sink),
        };

        let mut arcs = Vec::new();
        let mut way_back = Vec::new();
        let degree = proportions.pool_degree;
        let within_pool = |place: usize, step: usize| (pool[(place + pool.len() - step) % pool.len()], pool[place]);
        if topology == Topology::Strong && !pool.is_empty() {
            let gate_size = if wanted.dependence.on_hearing { GATE.min(path.len() / NODES_PER_GATE) } else { 0 };
            let gate = path.split_off(path.len() - gate_size);
            way_back = gate.iter().chain(&pool).copied().chain(sink).collect();
            arcs.extend(way_back.windows(2).map(|pair| (pair[0], pair[1])));
            arcs.extend((0..pool.len()).flat_map(|place| (2..=degree).map(move |step| within_pool(place, step))));
            let affordable = (m + 1 - n).saturating_sub(degree * pool.len()) / GATE;
            let feeders = proportions.feeders.unwrap_or(1).min(affordable).min(pool.len());
            for hub in gate {
                arcs.extend(
                    rng.distinct(feeders as u64, pool.len() as u64).into_iter().map(|it| (pool[it as usize], hub)),
                );
            }
        } else {
            path.extend(sink);
        }
        if topology == Topology::Acyclic {
            arcs.extend(
                (0..pool.len()).flat_map(|place| (1..=degree.min(place)).map(move |step| within_pool(place, step))),
            );
        }

        // The path's first node hears the end of the way back, or what of the pool would else lead nowhere.
        let first_senders = match topology {
            Topology::Acyclic if degree == 0 => pool.clone(),
            Topology::Acyclic => pool.last().copied().into_iter().collect(),
            _ => way_back.last().copied().into_iter().collect(),
        };
        let mut in_degrees = vec![u64::from(topology != Topology::Acyclic); n];
        let fixed: Vec<Node> = if way_back.is_empty() { pool.clone() } else { way_back.clone() };
        if topology == Topology::Strong {
            fixed.iter().skip(1).for_each(|&node| in_degrees[node as usize] = 0);
        }
        arcs.iter().for_each(|&(_, to)| in_degrees[to as usize] += 1);
        path.iter().for_each(|&node| in_degrees[node as usize] = 1);
        let fixed = match wanted.dependence.is_none() {
            true => FixedPart::all_alone(n, 1),
            false => {
                FixedPart { nodes: fixed, arcs: arcs.clone(), in_degrees, plays_hubs: true, are_all_sources: false }
            }
        };
        let mut jammer = JamPlanner::against_all(aim, Some(fixed), wanted.limits);
        let in_degree = first_senders.len().max(usize::from(topology != Topology::Acyclic)) as u64;
        arcs.extend(first_senders.iter().map(|&sender| (sender, path[0])));
        jammer.rehearsal.iter_mut().for_each(|it| it.add_hub(path[0], first_senders.clone(), in_degree));

        // A plan that was told Δ needs one node with so many senders.
        let kept = aim.delta.unwrap_or(0) as usize + shortcuts(wanted);
        let spare_arcs = match topology {
            Topology::Undirected => pool.len(),
            Topology::Acyclic => (m + 1 - arcs.len() - path.len()).saturating_sub(kept),
            _ => (m - arcs.len() - path.len()).saturating_sub(kept),
        };
        Self { wanted, proportions, path, way_back, pool, is_free, arcs, spare_arcs, fed: 1, jammer }
    }

    /// Feeds the hub at `place`, against a rumor that the one before it has from round `since`.
    fn feed(&mut self, place: usize, since: u64, rng: &mut Rng) -> Result<Jam, Halt> {
        self.wanted.limits.check_time()?;
        let sender = self.path[place - 1];
        let hub = self.path[place];
        let is_undirected = self.wanted.topology == Topology::Undirected;
        let neighbours = 1 + usize::from(is_undirected);
        let room = self.spare_arcs.min(self.wanted.most_senders().saturating_sub(neighbours));
        let below = if self.wanted.needs_pool() { self.pool.first().map_or(0, |top| top + 1) } else { hub.min(sender) };
        let is_free = |node: Node| self.is_free[node as usize];
        let means = JammerLimits {
            below,
            is_free: &is_free,
            most: self.proportions.feeders.map(|most| most.min(room)),
            sample: SAMPLE,
        };
        let hop = Hop { sender, since, contenders: &[] };
        let mut jam = self.jammer.hold(&hop, &means, rng)?;
        if jam.jammers.len() > room {
            jam = self.jammer.hold(&hop, &JammerLimits { most: Some(room), ..means }, rng)?;
        }
        // A hub's own in-degree may make it quieter, so it gets all the feeders that it is allowed.
        if let Some(count) = means.most
            && self.wanted.dependence.on_in_degree
        {
            self.add_any_feeders(&mut jam.jammers, count, below, rng);
        }
        self.attach(hub, &jam.jammers);
        self.fed = place + 1;
        let senders: Vec<Node> = jam.jammers.iter().copied().chain([sender]).collect();
        let in_degree = (jam.jammers.len() + neighbours) as u64;
        self.jammer.rehearsal.iter_mut().for_each(|it| it.add_hub(hub, senders.clone(), in_degree));
        Ok(jam)
    }

    /// Adds free nodes `below` to `feeders`, up to `count`.
    fn add_any_feeders(&self, feeders: &mut Vec<Node>, count: usize, below: Node, rng: &mut Rng) {
        let below = self.jammer.rehearsal.as_ref().map_or(below, |rehearsal| rehearsal.remembered().min(below));
        let first = rng.below(below.into()) as Node;
        let present = feeders.clone();
        let absent =
            (first..below).chain(0..first).filter(|&node| self.is_free[node as usize] && !present.contains(&node));
        feeders.extend(absent.take(count - present.len()));
    }

    fn attach(&mut self, hub: Node, feeders: &[Node]) {
        self.arcs.extend(feeders.iter().map(|&feeder| (feeder, hub)));
        self.spare_arcs -= feeders.len();
        if self.wanted.topology == Topology::Undirected {
            feeders.iter().for_each(|&feeder| self.is_free[feeder as usize] = false);
        }
    }

    /// Holds a rumor for some `hops` from round `start`, and extrapolates to as many hubs as there are nodes and arcs for.
    pub fn promise(mut self, start: u64, hops: usize, rng: &mut Rng) -> Result<PathEstimate, Halt> {
        let spare_arcs = self.spare_arcs;
        let mut since = start;
        let mut waits = Vec::new();
        let mut most_feeders = 0;
        for place in 1..self.path.len().min(hops + 2) {
            let jam = self.feed(place, since, rng)?;
            waits.push(u128::from(jam.until - std::mem::replace(&mut since, jam.until)));
            most_feeders = most_feeders.max(jam.jammers.len());
            if !jam.is_through || self.spare_arcs == 0 {
                break;
            }
        }
        // The first wait depends on when the nodes begin, so it stands for itself alone.
        let Some((first, later)) = waits.split_first() else {
            return Ok(PathEstimate { rounds: 0, hops: 0, most_feeders });
        };
        let tried = waits.len();
        let feeders = spare_arcs - self.spare_arcs;
        let hops = match self.wanted.topology {
            // The last hubs need some choice of feeders too.
            Topology::Undirected => (self.wanted.n - 1) * tried / (tried + feeders + feeders / 8),
            _ => (spare_arcs * tried).checked_div(feeders).unwrap_or(usize::MAX).min(self.path.len() - 1),
        };
        let rounds = match later.len() as u128 {
            0 => first * hops as u128,
            count => first + later.iter().sum::<u128>() * hops.saturating_sub(1) as u128 / count,
        };
        Ok(PathEstimate { rounds, hops, most_feeders })
    }

    /// Feeds hubs while there are arcs. Returns the round until which the rehearsal held the rumor.
    pub fn feed_hubs(&mut self, rng: &mut Rng) -> Result<u64, Halt> {
        let mut since = 0;
        for place in 1..self.path.len() {
            if self.spare_arcs == 0 || self.proportions.feeders == Some(0) {
                break;
            }
            let jam = self.feed(place, since, rng)?;
            since = jam.until;
            if !jam.is_through {
                break;
            }
        }
        Ok(since)
    }

    /// All arcs, and the path's last node. The arcs that are left go into the last hubs, from nodes that cannot
    /// have the slow rumor before these do.
    pub fn into_arcs(mut self, rng: &mut Rng) -> (Vec<(Node, Node)>, Node) {
        let Requirements { aim, m, topology, .. } = *self.wanted;
        if topology == Topology::Undirected {
            let sink = self.path.pop_if(|last| aim.task == Task::Gather { sink: *last });
            self.path.extend(self.pool.iter().copied().filter(|&node| self.is_free[node as usize]).chain(sink));
        }
        let path = &self.path;
        let end = self.path[self.path.len() - 1];
        self.arcs.extend(path.windows(2).map(|pair| (pair[0], pair[1])));
        match topology {
            Topology::Undirected => return (self.arcs.iter().flat_map(|&(a, b)| [(a, b), (b, a)]).collect(), end),
            Topology::Acyclic => {}
            _ => self.arcs.push((end, self.way_back.first().copied().unwrap_or(path[0]))),
        }
        let unfed = &path[self.fed..];
        let count = shortcuts(self.wanted).min(unfed.len() / 4).min(m - self.arcs.len());
        for to in rng.distinct(count as u64, unfed.len() as u64).into_iter().map(|place| place as usize) {
            // Neither the node itself, nor the one before it.
            let from = (to + 1 + rng.below(unfed.len() as u64 - 2) as usize) % unfed.len();
            self.arcs.push((unfed[from], unfed[to]));
        }
        let mut senders = vec![Vec::new(); self.wanted.n];
        self.arcs.iter().for_each(|&(from, to)| senders[to as usize].push(from));
        for (place, &hub) in path.iter().enumerate().rev() {
            let present = &mut senders[hub as usize];
            present.sort_unstable();
            let later = if topology == Topology::Strong { &path[place + 1..] } else { &[] };
            let absent = self.pool.iter().chain(later).filter(|node| present.binary_search(node).is_err());
            let room = self.wanted.most_senders().saturating_sub(present.len()).min(m - self.arcs.len());
            self.arcs.extend(absent.take(room).map(|&sender| (sender, hub)));
        }
        (self.arcs, end)
    }
}

fn shortcuts(wanted: &Requirements) -> usize {
    if wanted.aim.plan.flushes() && wanted.topology == Topology::Strong { wanted.n / NODES_PER_SHORTCUT } else { 0 }
}
