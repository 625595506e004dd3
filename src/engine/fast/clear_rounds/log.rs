//! Channels that react to what is heard cannot be asked about any round. They are played forward, and logged.

use std::cell::LazyCell;
use std::ops::Range;

use super::Context;
use crate::engine::fast::units::{ByNode, Link, Round};
use crate::engine::{Halt, Limits, Network};
use crate::model::graph::Node;

/// An empty log, with what the allocator adds to each of its parts.
const LOG_BYTES: usize = size_of::<ReceptionLog>() + 128;

/// A channel whose nodes react to what they hear, as far as it has been played.
pub(in crate::engine::fast) trait ReactiveChannel: Send {
    /// Plays on from the end of its last log, for one round at least. Nothing from `end` on is needed yet.
    /// All the logs that it returns end in the same round.
    fn play(&mut self, end: Round) -> Result<Vec<ReceptionLog>, Halt>;

    /// The broadcasts that its nodes have begun since this was last asked: each node, channel and first round.
    fn take_broadcasts(&mut self) -> Vec<(Node, usize, Round)> {
        Vec::new()
    }
}

/// Who heard whom on a reactive channel in some rounds, by sender. The receivers that hear a sender are its *audience*.
///
/// Lost receptions are logged too, since a replay has other losses.
pub(in crate::engine::fast) struct ReceptionLog {
    /// Its place among the channels of its phase. Without loss, it may stand for the next ones too.
    pub(super) channel: usize,
    start: Round,
    pub end: Round,
    /// For each sender, and once more for the end: where its transmissions start. They are in order.
    starts: Vec<u32>,
    transmissions: Vec<Transmission>,
    /// Bits for a sender's receivers. Its transmissions share them as long as the same ones hear.
    audiences: Vec<u64>,
}

/// Some rounds in a row in which a sender has the same audience.
#[derive(Clone, Copy, Default)]
struct Transmission {
    /// Counted from the log's start.
    first: u32,
    /// The place of its audience, times 64, plus the rounds after the first.
    packed: u32,
}

impl Transmission {
    fn last(self) -> u64 {
        (self.first + self.packed % 64).into()
    }

    fn audience(self) -> usize {
        self.packed as usize / 64
    }
}

impl ReceptionLog {
    pub(super) fn bytes(&self) -> usize {
        LOG_BYTES + 4 * (self.starts.len() - 1) + 8 * (self.transmissions.len() + self.audiences.len())
    }

    /// How far from `round` the arc is next (or was last) clear in the log, or else at least `limit`.
    pub(super) fn wait<const FORWARD: bool>(&self, network: &Network, link: Link, round: Round, limit: u64) -> u64 {
        let [start, end] = [0, 1].map(|next| self.starts[link.sender as usize + next] as usize);
        let heard = &self.transmissions[start..end];
        let now = round.0 - self.start.0;
        let distance = |sent: &Transmission| now.abs_diff(now.clamp(sent.first.into(), sent.last()));
        // On a dense graph most senders are not heard within the limit, and then the receiver need not be looked up.
        let bit =
            LazyCell::new(|| network.graph.receivers(link.sender).partition_point(|&other| other < link.receiver));
        let settles = |sent: &&Transmission| {
            distance(sent) >= limit || self.audiences[sent.audience() + *bit / 64] >> (*bit % 64) & 1 == 1
        };
        let nearest = match FORWARD {
            true => heard[heard.partition_point(|sent| sent.last() < now)..].iter().find(settles),
            false => heard[..heard.partition_point(|sent| u64::from(sent.first) <= now)].iter().rfind(settles),
        };
        nearest.map_or(limit, distance)
    }
}

/// A [`ReceptionLog`] that is being written.
pub(in crate::engine::fast) struct LogWriter<'a> {
    limits: &'a Limits,
    channel: usize,
    start: Round,
    transmissions: Vec<(Node, Transmission)>,
    audiences: Vec<u64>,
    /// Where the audience begins that is being written.
    open_audience: usize,
    latest_audience: ByNode<Option<u32>>,
    taken: usize,
}

impl<'a> LogWriter<'a> {
    pub fn new(context: Context<'a>, channel: usize, start: Round) -> Self {
        let limits = context.limits;
        let latest_audience = ByNode::filled(&context.network.graph, None);
        let (transmissions, audiences) = Default::default();
        Self { limits, channel, start, transmissions, audiences, open_audience: 0, latest_audience, taken: 0 }
    }

    /// Whether more should be played into it from `round` on. A log counts its rounds in 32 bits.
    pub fn has_room_for(&self, round: Round) -> bool {
        round.0 - self.start.0 < 1 << 30
    }

    /// Adds to the next transmission's audience: a bit for each of the next 64 receivers of its sender.
    #[inline(always)]
    pub fn push_audience(&mut self, hearers: u64) {
        self.audiences.push(hearers);
    }

    /// Logs that `sender` is heard in `rounds`, at most 64, by the audience that has been pushed since the last call.
    #[inline]
    pub fn log(&mut self, sender: Node, rounds: Range<u64>) {
        let (earlier, own) = self.audiences.split_at(self.open_audience);
        let audience = match self.latest_audience[sender] {
            _ if own.iter().all(|&hearers| hearers == 0) => return self.audiences.truncate(self.open_audience),
            Some(latest) if earlier[latest as usize..].iter().zip(own).all(|(one, other)| one == other) => {
                self.audiences.truncate(self.open_audience);
                latest
            }
            _ => *self.latest_audience[sender].insert(self.open_audience as u32),
        };
        self.open_audience = self.audiences.len();
        let first = rounds.start - self.start.0;
        let packed = audience << 6 | (rounds.end - rounds.start - 1) as u32;
        self.transmissions.push((sender, Transmission { first: first as u32, packed }));
    }

    /// Counts its memory, once it has been written up to `round`.
    pub fn account(&mut self, round: Round) -> Result<(), Halt> {
        if self.audiences.len() >> 26 > 0 || self.transmissions.len() >> 31 > 0 || (round.0 - self.start.0) >> 32 > 0 {
            return Err(Halt::TooLarge);
        }
        let log = LOG_BYTES + 4 * self.latest_audience.len() + 8 * (self.transmissions.len() + self.audiences.len());
        let more = (log + 12 * self.transmissions.capacity()).saturating_sub(self.taken);
        if more > 0 {
            self.limits.take(more)?;
            self.taken += more;
        }
        Ok(())
    }

    pub fn finish(mut self, end: Round) -> Result<ReceptionLog, Halt> {
        self.account(self.start)?;
        let mut starts = vec![0; self.latest_audience.len() + 1];
        self.transmissions.iter().for_each(|&(sender, _)| starts[sender as usize] += 1);
        (1..starts.len()).for_each(|node| starts[node] += starts[node - 1]);
        let mut transmissions = vec![Transmission::default(); self.transmissions.len()];
        for &(sender, transmission) in self.transmissions.iter().rev() {
            starts[sender as usize] -= 1;
            transmissions[starts[sender as usize] as usize] = transmission;
        }
        self.audiences.shrink_to_fit();
        let log = ReceptionLog {
            channel: self.channel,
            start: self.start,
            end,
            starts,
            transmissions,
            audiences: self.audiences,
        };
        self.limits.give_back(self.taken - log.bytes());
        Ok(log)
    }
}
