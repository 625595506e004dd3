//! A greedy set cover: few nodes that between them share all of a sender's *chances*, the rounds in which it transmits.

use std::collections::BinaryHeap;
use std::ops::Range;

use super::oblivious::{Labels, ObliviousChannel, Transmission};
use crate::base::random::Rng;
use crate::model::graph::Node;

/// Which nodes may jam an arc, and how many.
pub(super) struct JammerLimits<'a> {
    /// Jammers are nodes below this, and free.
    pub below: Node,
    pub is_free: &'a dyn Fn(Node) -> bool,
    /// The most jammers. `None` for as many as it takes.
    pub most: Option<usize>,
    /// How many nodes are looked at for each.
    pub sample: usize,
}

/// The greedy set cover for one arc. Its elements are the sender's transmissions, and a jammer covers those that it shares.
pub(super) struct GreedyCover<'a> {
    labels: &'a Labels,
    channels: Vec<Uncovered<'a>>,
    /// By a chance's number.
    is_open: Vec<bool>,
    /// Nodes that were looked at and not taken, by how many open chances they shared when last asked.
    passed_over: BinaryHeap<(usize, Node, usize, usize)>,
    /// The numbers of the chances that each node looked at shares, one node after the other.
    shared: Vec<u32>,
    scratch: Vec<u32>,
}

/// One channel's chances that no jammer shares yet, in order, and their numbers.
struct Uncovered<'a> {
    signal: &'a ObliviousChannel,
    chances: Vec<Transmission>,
    numbers: Vec<u32>,
}

impl<'a> GreedyCover<'a> {
    pub fn new(labels: &'a Labels, chances: impl Iterator<Item = (&'a ObliviousChannel, Vec<Transmission>)>) -> Self {
        let mut count = 0;
        let open = |(signal, chances): (_, Vec<_>)| {
            count += chances.len() as u32;
            Uncovered { signal, numbers: (count - chances.len() as u32..count).collect(), chances }
        };
        let channels = chances.map(open).collect();
        let is_open = vec![true; count as usize];
        Self { labels, channels, is_open, passed_over: BinaryHeap::new(), shared: Vec::new(), scratch: Vec::new() }
    }

    /// Counts in a node that contends anyway.
    pub fn add(&mut self, node: Node) {
        let shared = self.look_at(node);
        self.close(shared);
    }

    /// Adds to `jammers` until all is covered, or can be no further. Returns the first round that stays clear.
    pub fn complete(&mut self, jammers: &mut Vec<Node>, means: &JammerLimits, rng: &mut Rng) -> Option<u64> {
        let mut clear = None;
        while let Some((signal, chance)) = self.most_urgent(means) {
            let has_room = means.most.is_none_or(|most| jammers.len() < most);
            let sample = if has_room { self.sharers(signal, chance, means, rng) } else { Vec::new() };
            if sample.is_empty() {
                clear = Some(chance.round);
                self.keep(|other, _| other.round < chance.round);
                continue;
            }
            // Under a limit the jammer must share this very chance. Otherwise one passed over may be better by now.
            if means.most.is_some() {
                self.passed_over.clear();
            }
            for node in sample {
                let shared = self.look_at(node);
                self.passed_over.push((shared.len(), node, shared.start, shared.end));
            }
            jammers.extend(self.take_best());
        }
        clear
    }

    /// The earliest chance, if jammers may run out. Otherwise the rarest, since the others then often come for free.
    fn most_urgent(&self, means: &JammerLimits) -> Option<(&'a ObliviousChannel, Transmission)> {
        let firsts = self.channels.iter().filter_map(|open| Some((open.signal, *open.chances.first()?)));
        match means.most {
            Some(_) => firsts.min_by_key(|(_, chance)| chance.round),
            None => firsts.max_by_key(|(signal, _)| signal.rarity()),
        }
    }

    /// A sample of the free nodes that transmit in `chance`.
    fn sharers(
        &mut self,
        signal: &ObliviousChannel,
        chance: Transmission,
        means: &JammerLimits,
        rng: &mut Rng,
    ) -> Vec<Node> {
        let first = rng.below(means.below.into()) as Node;
        let mut sample = Vec::new();
        for mut nodes in [first..means.below, 0..first] {
            while !nodes.is_empty() && sample.len() < means.sample {
                nodes = signal.sharers(chance, self.labels, nodes, &mut self.scratch);
                sample.extend(self.scratch.iter().copied().filter(|&node| (means.is_free)(node)));
            }
        }
        sample.truncate(means.sample);
        sample
    }

    /// Notes the open chances that `node` shares, and returns where.
    fn look_at(&mut self, node: Node) -> Range<usize> {
        let start = self.shared.len();
        for open in self.channels.iter().filter(|open| !open.chances.is_empty()) {
            open.signal.shared(self.labels.of(node), &open.chances, &mut self.scratch);
            self.shared.extend(self.scratch.iter().map(|&place| open.numbers[place as usize]));
        }
        start..self.shared.len()
    }

    /// Counts only fall, so the first node whose count is still right is the best.
    fn take_best(&mut self) -> Option<Node> {
        loop {
            let (count, node, start, end) = self.passed_over.pop()?;
            let now = self.shared[start..end].iter().filter(|&&number| self.is_open[number as usize]).count();
            if now == count {
                self.close(start..end);
                return Some(node);
            } else if now > 0 {
                self.passed_over.push((now, node, start, end));
            }
        }
    }

    fn close(&mut self, shared: Range<usize>) {
        self.shared[shared].iter().for_each(|&number| self.is_open[number as usize] = false);
        self.keep(|_, is_open| is_open);
    }

    fn keep(&mut self, is_kept: impl Fn(Transmission, bool) -> bool) {
        for Uncovered { chances, numbers, .. } in &mut self.channels {
            let mut kept = 0;
            for place in 0..chances.len() {
                let chance = chances[place];
                let number = numbers[place];
                let is_open = &mut self.is_open[number as usize];
                *is_open = is_kept(chance, *is_open);
                chances[kept] = chance;
                numbers[kept] = number;
                kept += usize::from(*is_open);
            }
            chances.truncate(kept);
            numbers.truncate(kept);
        }
    }
}
