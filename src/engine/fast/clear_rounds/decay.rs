//! Plays limited broadcasts, in which a node transmits only once it has heard, and logs the receptions.
//!
//! A node transmits in the first few rounds of a Decay phase: its *stamina*. So an arc is clear from
//! the round in which the receiver's second most enduring contender drops out, until its sender does.

use super::{Context, LogWriter, ReactiveChannel, ReceptionLog};
use crate::base::bits::Kernel;
use crate::base::random::Coins;
use crate::engine::fast::units::{ByNode, ChannelInRun, Round, members};
use crate::engine::{Halt, Rank};
use crate::model::graph::Node;
use crate::model::selector::DecayCoins;

/// Each log adds one part in so many to the work so far, within the limits below. So little is played past the run's end.
const GROWTH_PART: usize = 8;
const MOST_WORK: usize = 1 << 22;
const LEAST_WORK_PER_NODE: usize = 8;
/// Where no node has so many senders, wide vectors cost more than they save.
const FEW_ARCS: usize = 32;
/// On a dense graph, only the most enduring senders are looked at first: so many for each receiver, or up to twice that.
const ENDURING_PER_RECEIVER: usize = 6;
/// That pays once one node in so many is informed.
const INFORMED_PART: usize = 8;

/// A channel of limited Decay broadcasts (Bar-Yehuda, Goldreich and Itai), as far as it has been played.
pub(in crate::engine::fast) struct DecayChannel<'a> {
    context: Context<'a>,
    decay: DecayCoins,
    channel: ChannelInRun,
    now: Round,
    /// The transmitters so far, summed over the Decay phases.
    work: usize,
    coins: ByNode<Coins>,
    is_informed: ByNode<bool>,
    /// For each node in one Decay phase: its stamina, or 0, and the two greatest among its contenders.
    own: ByNode<u8>,
    greatest: ByNode<[u8; 2]>,
    /// For each receiver of one sender, the round of that phase from which no other node contends there.
    clear_from: Vec<u8>,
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
        let kernel = if graph.delta() < FEW_ARCS { Kernel::Portable } else { self.context.kernel };
        while self.now == start || self.now < end && self.work < enough && log.has_room_for(self.now) {
            let sources = self.decay.sources(self.now.0 / length, graph.n()).into_iter();
            let mut informed: Vec<_> = sources.map(|rank| network.node_of(Rank(rank))).collect();
            informed.iter().for_each(|&node| self.is_informed[node] = true);
            let rounds = self.now.0..self.now.0 + if informed.is_empty() { 0 } else { length };
            for first in rounds.step_by(self.decay.phase_length() as usize) {
                kernel.run(
                    #[inline(always)]
                    |_| self.play_phase(Round(first), &mut informed, &mut log),
                );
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
        let coins = graph.nodes().map(|node| decay.coins_of(context.network.rank(node).0)).collect();
        let clear_from = Vec::new();
        Self {
            context,
            decay,
            channel,
            now: Round(0),
            work: 0,
            coins,
            is_informed,
            own,
            greatest,
            clear_from,
            counts: None,
        }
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
    #[inline(always)]
    fn play_phase(&mut self, first: Round, informed: &mut Vec<Node>, log: &mut LogWriter) {
        let graph = &self.context.network.graph;
        let count = informed.len();
        let are_most_informed = count > graph.n() / 2;
        let stamina = self.decay.stamina(first.0);
        if are_most_informed {
            for ((own, &coins), &is_informed) in self.own.iter_mut().zip(&*self.coins).zip(&*self.is_informed) {
                *own = stamina(coins) * u8::from(is_informed);
            }
        } else {
            informed.iter().for_each(|&node| self.own[node] = stamina(self.coins[node]));
        }
        self.work += count;
        if let Some((end, counts)) = &mut self.counts {
            let rounds_left = end.0.saturating_sub(first.0);
            informed.iter().for_each(|&node| counts[node] += rounds_left.min(self.own[node].into()));
        }
        let least_stamina = self.least_enduring_stamina(count);
        if are_most_informed || least_stamina.is_some() && count > graph.n() / INFORMED_PART {
            for sender in self.listen(informed, least_stamina) {
                self.deliver(sender, first, informed, log);
            }
            self.own.fill(0);
            return self.greatest.fill([0; 2]);
        }
        self.contend(informed.iter().copied());
        for place in 0..count {
            self.deliver(informed[place], first, informed, log);
        }
        let greatest = &mut *self.greatest;
        for &sender in &informed[..count] {
            self.own[sender] = 0;
            greatest[sender as usize] = [0; 2];
            graph.receivers(sender).iter().for_each(|&receiver| greatest[receiver as usize] = [0; 2]);
        }
    }

    /// Logs who hears `sender` in the Decay phase from round `first`, and adds them to the `informed`.
    #[inline(always)]
    fn deliver(&mut self, sender: Node, first: Round, informed: &mut Vec<Node>, log: &mut LogWriter) {
        let network = self.context.network;
        let receivers = network.graph.receivers(sender);
        let end = self.own[sender];
        let greatest = &*self.greatest;
        self.clear_from.clear();
        self.clear_from.extend(receivers.iter().map(|&receiver| greatest[receiver as usize][1]));
        let clear_from = &self.clear_from[..];

        let mut round = clear_from.iter().fold(end, |earliest, &from| earliest.min(from));
        if round == end {
            return;
        }
        while round < end {
            for some in clear_from.chunks(64) {
                log.push_audience((0..).zip(some).fold(0, |word, (bit, &from)| word | u64::from(from <= round) << bit));
            }
            let change = clear_from.iter().fold(end, |next, &from| next.min(if from > round { from } else { end }));
            log.log(sender, first.0 + u64::from(round)..first.0 + u64::from(change));
            round = change;
        }
        if informed.len() == network.graph.n() {
            return;
        }
        let is_informed = &mut *self.is_informed;
        for (&receiver, &from) in receivers.iter().zip(clear_from) {
            let is_kept = |round: u8| !self.channel.loses(network, receiver, first.0 + u64::from(round));
            if !is_informed[receiver as usize] && (from..end).any(is_kept) {
                is_informed[receiver as usize] = true;
                informed.push(receiver);
            }
        }
    }

    /// Finds the greatest staminas sender by sender.
    #[inline(always)]
    fn contend(&mut self, senders: impl Iterator<Item = Node>) {
        let network = self.context.network;
        let greatest = &mut *self.greatest;
        for sender in senders {
            let stamina = self.own[sender];
            let mut contend_at = |node: Node| greatest[node as usize] = joined(greatest[node as usize], stamina);
            network.graph.receivers(sender).iter().for_each(|&receiver| contend_at(receiver));
            if network.half_duplex {
                contend_at(sender);
            }
        }
    }

    /// The stamina that a few of a receiver's senders have, on average, if so many nodes are `informed`.
    /// `None` if it has only a few in all.
    fn least_enduring_stamina(&self, informed: usize) -> Option<u8> {
        let graph = &self.context.network.graph;
        let senders = informed * (graph.m() / graph.n()) / graph.n();
        let halvings = (senders / ENDURING_PER_RECEIVER).checked_ilog2().filter(|&halvings| halvings > 0)?;
        Some(1 + halvings as u8)
    }

    /// [`Self::contend`] receiver by receiver. Returns the nodes that may be heard.
    ///
    /// A receiver is settled once two contenders have turned up that last the whole phase. On a dense graph most are
    /// settled beforehand, by the few `informed` nodes that have the `least_stamina`.
    fn listen(&mut self, informed: &[Node], least_stamina: Option<u8>) -> Vec<Node> {
        let network = self.context.network;
        let whole = self.decay.phase_length() as u8;
        let mut is_heard = ByNode::filled(&network.graph, false);
        // Where many more last the whole phase, each receiver soon finds two of them by itself.
        if let Some(least) = least_stamina.filter(|&least| least <= whole) {
            let enduring: Vec<Node> = informed.iter().copied().filter(|&node| self.own[node] >= least).collect();
            enduring.iter().for_each(|&node| is_heard[node] = true);
            self.contend(enduring.into_iter());
        }
        let own = &*self.own;
        for (receiver, result) in (0..).zip(self.greatest.iter_mut()).filter(|(_, greatest)| greatest[1] == 0) {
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
