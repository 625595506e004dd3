//! The journey of the last rumor as the page has it: the hops of `--explain`, and the chances that each one lost.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::Serialize;

use super::run::{Recording, Run};
use crate::engine::Halt;
use crate::engine::fast::{self, ChannelTotal, ExplainedHop, FirstLostChances};
use crate::model::graph::Node;

/// The most hops that are listed.
const MAX_HOPS: usize = 500;
/// The most lost chances that are listed, and the most jammers in them. Each listed hop gets an equal share of both.
const MAX_CHANCES: usize = 100_000;
const MAX_JAMMERS_IN_CHANCES: usize = 400_000;
/// The most jammers that are listed for a hop as a whole. It is enough for any graph that is drawn.
const MAX_JAMMERS_OF_HOP: usize = 256;

/// How the last rumor came to the node that got it last, or how far a stranded one came.
pub(super) struct Journey {
    pub rumor: Node,
    /// The receiver of the last hop. A stranded rumor never gets there.
    pub target: Node,
    /// Of those that the task wants the rumor at.
    pub nodes_missed: usize,
    /// This and the totals below are for all hops, listed or not.
    pub hop_count: usize,
    pub collisions: u64,
    pub losses: u64,
    pub by_channel: Vec<ChannelTotal>,
    /// In order. Of a long journey, only those with the longest waits.
    pub hops: Vec<Hop>,
}

/// An [`ExplainedHop`] within the limits of a page.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Hop {
    /// Counted from 1.
    pub number: usize,
    pub from: Node,
    pub to: Node,
    /// `arc`, `flush`, or `none` if the rumor never arrives.
    pub by: &'static str,
    /// The name of the channel on which it arrives.
    pub channel: Option<String>,
    /// The moment from which the sender has the rumor.
    pub since: u64,
    /// The rounds from then until the receiver has it, or the run is over.
    pub wait: u64,
    /// Whether the graph has an arc from the sender to the receiver.
    has_arc: bool,
    in_degree: usize,
    other_flushes: u64,
    pub collisions: u64,
    pub losses: u64,
    jammer_count: usize,
    /// Each with its number of collisions, the greatest first.
    jammers: Vec<(Node, u64)>,
    /// The earliest of the lost chances, each as its round, its channel and its jammers.
    chances: Vec<(u64, usize, Vec<Node>)>,
}

impl Journey {
    /// `None` if the recording has no hop.
    pub fn of(run: &Run, recording: &Recording) -> Result<Option<Self>, Halt> {
        let mut hops = recording.hops.clone();
        let (Some(rumor), Some(target)) = (recording.last_rumor(), hops.last().map(|hop| hop.to)) else {
            return Ok(None);
        };
        let listed = longest_waits(&hops);
        for &place in &listed {
            hops[place].lost_chances =
                FirstLostChances::up_to(MAX_CHANCES / listed.len(), MAX_JAMMERS_IN_CHANCES / listed.len());
        }
        fast::count_chances(recording.engine, run.plan, recording.timeline, &mut hops)?;

        let reached = recording.follow(rumor)?.reached();
        Ok(Some(Self {
            rumor,
            target,
            nodes_missed: reached.zeroes().filter(|&node| run.network.task.is_sink(node as Node)).count(),
            hop_count: hops.len(),
            collisions: hops.iter().map(|hop| hop.collisions).sum(),
            losses: hops.iter().map(|hop| hop.losses).sum(),
            by_channel: ChannelTotal::all(&hops, run.plan),
            hops: listed.into_iter().map(|place| Hop::new(run, place + 1, &hops[place])).collect(),
        }))
    }

    /// The name of each node that the listed hops mention.
    pub fn names(&self, run: &Run) -> BTreeMap<Node, String> {
        let mut names = BTreeMap::new();
        for hop in &self.hops {
            let of_hop = hop.jammers.iter().map(|(jammer, _)| jammer);
            let of_chances = hop.chances.iter().flat_map(|(_, _, jammers)| jammers);
            for &node in [&hop.from, &hop.to].into_iter().chain(of_hop).chain(of_chances) {
                names.entry(node).or_insert_with(|| run.name(node));
            }
        }
        names
    }
}

/// The places of the hops that are listed, ascending.
fn longest_waits(hops: &[ExplainedHop]) -> Vec<usize> {
    let mut places: Vec<usize> = (0..hops.len()).collect();
    places.sort_by_key(|&place| Reverse(hops[place].until - hops[place].since));
    places.truncate(MAX_HOPS);
    places.sort_unstable();
    places
}

impl Hop {
    fn new(run: &Run, number: usize, hop: &ExplainedHop) -> Self {
        let senders = run.network.graph.senders(hop.to);
        let mut jammers = hop.jammers.clone();
        jammers.sort_by_key(|&(_, collisions)| Reverse(collisions));
        jammers.truncate(MAX_JAMMERS_OF_HOP);
        Self {
            number,
            from: hop.from,
            to: hop.to,
            by: match hop.carrier {
                Some(carrier) if carrier.channel.is_some() => "arc",
                Some(_) => "flush",
                None => "none",
            },
            channel: hop.carrier.map(|carrier| carrier.channel_name(run.plan)),
            since: hop.since.0,
            wait: hop.until - hop.since,
            has_arc: senders.contains(&hop.from),
            in_degree: senders.len(),
            other_flushes: hop.other_flushes,
            collisions: hop.collisions,
            losses: hop.losses,
            jammer_count: hop.jammers.len(),
            jammers,
            chances: hop
                .lost_chances
                .iter()
                .map(|chance| (chance.round, chance.channel, chance.jammers.to_vec()))
                .collect(),
        }
    }

    /// The round in which the receiver hears the rumor, if it does.
    pub fn round(&self) -> Option<u64> {
        self.channel.is_some().then(|| self.since + self.wait - 1)
    }
}
