//! The multi-set multiple-access channel (MMAC), on which TripleSel's lemma is tested by itself.
//!
//! k processors share one receiver, and hold copies of r packets. A packet is through once any of
//! its holders transmits alone. In networks that can be simulated Γ exceeds n, so RoundRobin alone
//! meets its guarantee; here labels go up to 2^60.

mod jam;

use std::collections::HashMap;

use super::collision::Collisions;
use crate::base::bits::{Block, Kernel};
use crate::base::count::Count;
use crate::base::deadline;
use crate::base::random::Rng;
use crate::model::selector::{Schedule, Strong, TripleSel, WINDOW};

/// The protocol that is run on the multi-set channel.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Method {
    TripleSel,
    /// The strong (n,k)-selector alone, which ignores packets.
    Strong,
}

/// The sizes of one multi-set channel.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Instance {
    /// n: processors and packets have labels below it.
    pub labels: u64,
    pub k: u64,
    pub r: u64,
    /// The holders of each packet.
    pub copies: u64,
    /// Whether the processors that hold nothing are chosen to jam the method's first channel.
    pub is_jammed: bool,
}

/// When and where a packet got through. Earlier sorts first, and channel 1 wins a tie.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Passage {
    pub rounds: u64,
    pub channel: u8,
}

/// The processors' labels, and the packets' labels by holder.
struct Crowd {
    processors: Vec<u64>,
    held: HashMap<u64, Vec<u64>>,
}

impl Instance {
    fn strong(&self, contenders: Count) -> Strong {
        Strong::new(self.labels.into(), contenders)
    }

    fn triplesel(&self) -> TripleSel {
        TripleSel::sized(self.labels.into(), Count::from(self.k).lg(), self.r.into(), |r| self.strong(r))
    }

    /// The rounds within which `method` gets every packet through: Γ or Λ.
    pub fn length(&self, method: Method) -> u64 {
        match method {
            Method::TripleSel => self.triplesel().length().saturating_u64(),
            Method::Strong => self.strong(self.k.into()).length().saturating_u64(),
        }
    }

    /// The last packet's passage, or `None` if one execution leaves a packet behind.
    pub fn simulate(&self, method: Method, seed: u64, kernel: Kernel) -> Option<Passage> {
        let crowd = self.crowd(method, seed);
        let triplesel = self.triplesel();
        let length = self.length(method);
        match method {
            Method::Strong => crowd.last_passage(&[&self.strong(self.k.into()).slots()], length, kernel),
            Method::TripleSel => {
                let second = triplesel.second_channel(Vec::new(), crowd.held.clone());
                crowd.last_passage(&[&triplesel.first_channel(), &second], length, kernel)
            }
        }
    }

    fn crowd(&self, method: Method, seed: u64) -> Crowd {
        let mut rng = Rng::new(seed, "mmac");
        let strong = self.strong(self.k.into()).slots();
        let jams_strong = self.is_jammed && method == Method::Strong;
        let range = if jams_strong { jam::victim_range(strong, self.labels).max(self.k) } else { self.labels };
        let mut processors = rng.distinct(self.k, range);
        let mut held: HashMap<u64, Vec<u64>> = HashMap::new();
        for packet in rng.distinct(self.r, self.labels) {
            for holder in rng.distinct(self.copies, self.k) {
                deadline::check();
                held.entry(processors[holder as usize]).or_default().push(packet);
            }
        }
        if self.is_jammed {
            let (holders, idle) = processors.iter().partition(|label| held.contains_key(label));
            let jam = jam::Jammers { holders, idle, labels: self.labels };
            processors = match method {
                Method::Strong => jam.against_strong(strong),
                Method::TripleSel => {
                    jam.against_random(&self.triplesel().first_channel(), self.length(method), &mut rng)
                }
            };
        }
        Crowd { processors, held }
    }
}

impl Crowd {
    fn last_passage(&self, channels: &[&dyn Schedule], length: u64, kernel: Kernel) -> Option<Passage> {
        let mut passages: HashMap<u64, Option<Passage>> =
            self.held.values().inspect(|_| deadline::check()).flatten().map(|&packet| (packet, None)).collect();
        let mut blocks = vec![Block::ZERO; self.processors.len()];
        for window in 0..length.div_ceil(WINDOW) {
            for (channel, schedule) in (1..).zip(channels) {
                blocks.iter_mut().zip(&self.processors).for_each(|(block, &label)| {
                    deadline::check();
                    *block = Block(schedule.window(label, window));
                });
                let collisions = kernel.run(
                    #[inline(always)]
                    |_| Collisions::of(&blocks),
                );
                for (label, &block) in self.processors.iter().zip(&blocks) {
                    deadline::check();
                    let Some(bit) = collisions.clear(block).first() else { continue };
                    let passage = Passage { rounds: window * WINDOW + bit as u64 + 1, channel };
                    for packet in self.held.get(label).into_iter().flatten() {
                        passages
                            .entry(*packet)
                            .and_modify(|first| *first = Some(first.map_or(passage, |first| first.min(passage))));
                    }
                }
            }
            if passages.values().all(Option::is_some) {
                return passages.into_values().max().flatten().filter(|last| last.rounds <= length);
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn run(instance: Instance, method: Method, seed: u64) -> Option<Passage> {
        instance.simulate(method, seed, Kernel::widest())
    }

    #[test]
    fn a_jammed_packet_gets_through_only_on_the_second_channel() {
        let instance = Instance { labels: 1 << 40, k: 256, r: 2, copies: 1, is_jammed: true };
        assert_eq!(run(instance, Method::TripleSel, 1).map(|last| last.channel), Some(2));

        let length = instance.length(Method::TripleSel);
        let crowd = instance.crowd(Method::TripleSel, 1);
        let first_alone = crowd.last_passage(&[&instance.triplesel().first_channel()], length, Kernel::widest());
        assert_eq!(first_alone, None);
    }

    #[test]
    fn jammers_hold_the_strong_selector_for_most_of_its_length() {
        let instance = Instance { labels: 1 << 60, k: 32, r: 1, copies: 1, is_jammed: true };
        assert!(run(instance, Method::Strong, 1).unwrap().rounds > instance.length(Method::Strong) * 4 / 5);
    }

    #[test]
    fn the_time_is_that_of_counting_transmitters_round_by_round_and_within_the_length() {
        for seed in 0..120 {
            let mut rng = Rng::new(seed, "instances");
            let k = 1 + rng.below(24);
            let method = rng.pick(&[Method::TripleSel, Method::Strong]);
            let labels = rng.pick(&[k, 100, 1 << 20, 1 << 60]);
            let instance = Instance {
                labels,
                k,
                r: 1 + rng.below(k.min(5)),
                copies: 1 + rng.below(k).pow(2) / k,
                is_jammed: seed % 2 == 0,
            };
            let crowd = instance.crowd(method, seed);
            let distinct: std::collections::HashSet<_> =
                crowd.processors.iter().filter(|&&label| label < labels).collect();
            assert_eq!(distinct.len() as u64, k, "{instance:?}");

            let triplesel = instance.triplesel();
            let strong = instance.strong(k.into()).slots();
            let first = triplesel.first_channel();
            let second = triplesel.second_channel(vec![], crowd.held.clone());
            let channels: Vec<&dyn Schedule> =
                if method == Method::Strong { vec![&strong] } else { vec![&first, &second] };
            let mut waiting: Vec<_> = crowd.held.values().flatten().collect();
            let last_round = (0..instance.length(method)).find(|&round| {
                for channel in &channels {
                    if let [alone] = crowd
                        .processors
                        .iter()
                        .filter(|&&label| channel.transmits(label, round))
                        .collect::<Vec<_>>()[..]
                    {
                        waiting.retain(|packet| !crowd.held.get(alone).is_some_and(|own| own.contains(packet)));
                    }
                }
                waiting.is_empty()
            });
            assert_eq!(run(instance, method, seed).unwrap().rounds, last_round.unwrap() + 1, "{instance:?} {method:?}");
        }
    }
}
