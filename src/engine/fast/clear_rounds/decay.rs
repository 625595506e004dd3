//! Plays limited broadcasts, in which a node transmits only once it has heard, and logs the receptions.
//!
//! A node transmits in the first few rounds of a Decay phase: its *stamina*. So an arc is clear from
//! the round in which the receiver's second most enduring contender drops out, until its sender does.

use super::{Context, LogWriter, ReactiveChannel, ReceptionLog};
use crate::engine::fast::units::{ByNode, ChannelInRun, Round, members};
use crate::engine::{Halt, Rank};
use crate::model::graph::Node;
use crate::model::selector::DecayCoins;

/// Each log adds one part in so many to the work so far, within the limits below. So little is played past the run's end.
const GROWTH_PART: usize = 8;
const MOST_WORK: usize = 1 << 22;
const LEAST_WORK_PER_NODE: usize = 8;

/// A channel of limited Decay broadcasts (Bar-Yehuda, Goldreich and Itai), as far as it has been played.
pub(in crate::engine::fast) struct DecayChannel<'a> {
    context: Context<'a>,
    decay: DecayCoins,
    channel: ChannelInRun,
    now: Round,
    /// The transmitters so far, summed over the Decay phases.
    work: usize,
    is_informed: ByNode<bool>,
    /// For each node in one Decay phase: its stamina, or 0, and the two greatest among its contenders.
    own: ByNode<u8>,
    greatest: ByNode<[u8; 2]>,
    /// While transmissions are counted: the round before which they are, and each node's so far.
    counts: Option<(Round, ByNode<u64>)>,
}

impl ReactiveChannel for DecayChannel<'_> {
    /// Plays whole broadcasts, at least one, until round `end` or until the work has grown by an eighth.
    fn play(&mut self, end: Round) -> Result<Vec<ReceptionLog>, Halt> {
        let network = self.context.network;
        let graph = &self.context.network.graph;
        let limits = self.context.limits;
        let length = self.decay.length().saturating_u64();
        let start = self.now;
        let enough = self.work + (self.work / GROWTH_PART).min(MOST_WORK).max(LEAST_WORK_PER_NODE * graph.n());
        let mut log = LogWriter::new(self.context, self.channel.number, start);
        let mut time_check = limits.time_check();
        while self.now == start || self.now < end && self.work < enough && log.has_room_for(self.now) {
            let sources = self.decay.sources(self.now.0 / length, graph.n()).into_iter();
            let mut informed: Vec<_> = sources.map(|rank| network.node_of(Rank(rank))).collect();
            informed.iter().for_each(|&node| self.is_informed[node] = true);
            let rounds = self.now.0..self.now.0 + if informed.is_empty() { 0 } else { length };
            for first in rounds.step_by(self.decay.phase_length() as usize) {
                self.play_phase(Round(first), &mut informed, &mut log);
                log.account(Round(first + 64))?;
                time_check.step(informed.len() * graph.m().div_ceil(graph.n()))?;
            }
            informed.iter().for_each(|&node| self.is_informed[node] = false);
            self.now.0 += length;
            self.work += 1;
        }
        Ok(vec![log.finish(self.now)?])
    }
}

impl<'a> DecayChannel<'a> {
    pub fn new(context: Context<'a>, decay: DecayCoins, channel: ChannelInRun) -> Self {
        let graph = &context.network.graph;
        let is_informed = ByNode::filled(graph, false);
        let own = ByNode::filled(graph, 0);
        let greatest = ByNode::filled(graph, [0; 2]);
        Self { context, decay, channel, now: Round(0), work: 0, is_informed, own, greatest, counts: None }
    }

    /// Plays on until round `end`, and returns how often each node has transmitted before it.
    pub fn count_transmissions(mut self, end: Round) -> Result<ByNode<u64>, Halt> {
        self.counts = Some((end, ByNode::filled(&self.context.network.graph, 0)));
        while self.now < end {
            self.play(end)?.iter().for_each(|log| self.context.limits.give_back(log.bytes()));
        }
        Ok(self.counts.map(|(_, counts)| counts).unwrap_or_default())
    }

    /// Plays the Decay phase that begins in round `first`.
    fn play_phase(&mut self, first: Round, informed: &mut Vec<Node>, log: &mut LogWriter) {
        let network = self.context.network;
        let graph = &self.context.network.graph;
        let count = informed.len();
        let stamina = self.decay.stamina(first.0);
        informed.iter().for_each(|&node| self.own[node] = stamina(network.rank(node).0));
        self.work += count;
        if let Some((end, counts)) = &mut self.counts {
            let rounds_left = end.0.saturating_sub(first.0);
            informed.iter().for_each(|&node| counts[node] += rounds_left.min(self.own[node].into()));
        }
        let are_most_informed = count > graph.n() / 2;
        let heard = if are_most_informed { self.listen() } else { self.contend(informed) };
        for sender in heard {
            let receivers = graph.receivers(sender);
            let greatest = &*self.greatest;
            let end = self.own[sender];
            let from = |&receiver: &Node| greatest[receiver as usize][1];
            let mut round = receivers.iter().map(from).min().unwrap_or(end);
            while round < end {
                let mut change = end;
                for some in receivers.chunks(64) {
                    log.push_audience(some.iter().map(from).rfold(0, |word, from| {
                        change = change.min(if from > round { from } else { end });
                        2 * word + u64::from(from <= round)
                    }));
                }
                log.log(sender, first.0 + u64::from(round)..first.0 + u64::from(change));
                round = change;
            }
            if informed.len() < graph.n() {
                let channel = self.channel;
                let is_kept = |receiver: Node, round: u8| !channel.loses(network, receiver, first.0 + u64::from(round));
                let heard = receivers.iter().filter(|&&to| (from(&to)..end).any(|round| is_kept(to, round)));
                informed.extend(heard.filter(|&&receiver| !std::mem::replace(&mut self.is_informed[receiver], true)));
            }
        }
        if are_most_informed {
            self.own.fill(0);
            return self.greatest.fill([0; 2]);
        }
        for &sender in &informed[..count] {
            self.own[sender] = 0;
            graph.receivers(sender).iter().chain([&sender]).for_each(|&node| self.greatest[node] = [0; 2]);
        }
    }

    /// Finds the greatest staminas sender by sender. Returns the nodes that may be heard.
    fn contend(&mut self, informed: &[Node]) -> Vec<Node> {
        let network = self.context.network;
        for &sender in informed {
            let stamina = self.own[sender];
            for &node in network.graph.receivers(sender).iter().chain(network.half_duplex.then_some(&sender)) {
                self.greatest[node] = joined(self.greatest[node], stamina);
            }
        }
        informed.to_vec()
    }

    /// [`Self::contend`] receiver by receiver. Among many contenders, two soon turn up that last the whole phase.
    fn listen(&mut self) -> Vec<Node> {
        let network = self.context.network;
        let whole = self.decay.phase_length() as u8;
        let own = &*self.own;
        let mut is_heard = ByNode::filled(&network.graph, false);
        for (receiver, result) in (0..).zip(self.greatest.iter_mut()) {
            let mut greatest = [if network.half_duplex { own[receiver as usize] } else { 0 }, 0];
            let mut best = receiver;
            for &sender in network.graph.senders(receiver) {
                best = if own[sender as usize] > greatest[0] { sender } else { best };
                greatest = joined(greatest, own[sender as usize]);
                if greatest[1] == whole {
                    break;
                }
            }
            if best != receiver && greatest[0] > greatest[1] {
                is_heard[best] = true;
            }
            *result = greatest;
        }
        members(&is_heard.nodes_with(|is_heard| is_heard)).collect()
    }
}

/// The two greatest of `greatest` and `stamina`.
#[inline(always)]
fn joined(greatest: [u8; 2], stamina: u8) -> [u8; 2] {
    let [first, second] = greatest;
    [first.max(stamina), second.max(first.min(stamina))]
}
