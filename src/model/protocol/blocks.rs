//! The parts that the paper's protocols are made of, sized for a [`Setting`].

use std::collections::HashMap;
use std::ops::Range;

use super::Setting;
use crate::base::count::Count;
use crate::base::error::{Result, refuse};
use crate::model::automaton::{Automaton, Station};
use crate::model::plan::{Channel, Discharge, Layers, Program, Rule};
use crate::model::selector::{Dyadic, Pattern, Schedule, Strong, TripleSel, permutation_selector};

/// A sequence of sets of labels, which take turns to transmit. It repeats for ever.
///
/// Put it on a [channel](Self::channel), or ask it as a [`Schedule`] from a node of your own. The random ones are the
/// same in every run, and a truly random sequence of their length fails with probability below 2⁻²⁰. In half duplex
/// each allows for one more contender, the receiver.
#[derive(Clone)]
pub struct Selector(Sets);

#[derive(Clone)]
enum Sets {
    Strong(Strong),
    Random(Pattern, Count),
}

impl Selector {
    /// One label at a time.
    pub fn round_robin(setting: &Setting) -> Self {
        Self(Sets::Strong(Strong::round_robin(setting.label_range)))
    }

    /// Isolates each of any `k` labels: Kautz and Singleton's, or RoundRobin where that is shorter.
    pub fn strong(setting: &Setting, k: Count) -> Self {
        Self(Sets::Strong(setting.strong(k)))
    }

    /// Isolates all but fewer than `q` of any `k` labels. It is random, and both are rounded up to powers of two.
    pub fn many(setting: &Setting, k: Count, q: Count) -> Self {
        let lg_k = setting.contenders(k).lg();
        let length = Dyadic::many_length(setting.label_range, Count::pow2(lg_k), Count::pow2(q.lg().min(lg_k)));
        Self(Sets::Random(Pattern::Dyadic(Dyadic::many(lg_k)), length))
    }

    /// Isolates one of any `q` labels or fewer. It is random.
    pub fn weak(setting: &Setting, q: Count) -> Self {
        let lg_q = setting.contenders(q).lg();
        let length = Dyadic::weak_length(setting.label_range, Count::pow2(lg_q));
        Self(Sets::Random(Pattern::Dyadic(Dyadic::weak(lg_q)), length))
    }

    /// Isolates any `k` labels in any given order. It is random, or k passes of RoundRobin where that is shorter.
    pub fn permutation(setting: &Setting, k: Count) -> Self {
        let (pattern, length) = permutation_selector(setting.label_range, setting.contenders(k).max(Count::ONE));
        Self(Sets::Random(pattern, length))
    }

    /// The rounds in one pass.
    pub fn length(&self) -> Count {
        match &self.0 {
            Sets::Strong(strong) => strong.length(),
            Sets::Random(_, length) => *length,
        }
    }

    /// The first of `rounds` in which `label` transmits, so that an [`Automaton`] can sleep until then.
    pub fn next_transmission(&self, label: u64, mut rounds: Range<u64>) -> Option<u64> {
        match self.0 {
            _ if rounds.is_empty() => None,
            Sets::Strong(strong) => {
                Some(strong.slots().next_transmission(label, rounds.start)).filter(|&it| it < rounds.end)
            }
            Sets::Random(..) => rounds.find(|&round| self.transmits(label, round)),
        }
    }

    /// A channel on which every node follows it.
    pub fn channel(&self) -> Channel {
        match self.0 {
            Sets::Strong(strong) => Channel(Program::Strong(strong)),
            Sets::Random(..) => Channel::new(self.clone()),
        }
    }
}

impl Schedule for Selector {
    fn transmits(&self, label: u64, round: u64) -> bool {
        match &self.0 {
            Sets::Strong(strong) => strong.slots().transmits(label, round),
            Sets::Random(pattern, length) => pattern.transmits(label, round % length.saturating_u64()),
        }
    }

    fn window(&self, label: u64, window: u64) -> [u64; 8] {
        match &self.0 {
            Sets::Strong(strong) => strong.slots().window(label, window),
            Sets::Random(pattern, length) => pattern.repeated_window(label, window, length.saturating_u64()),
        }
    }

    fn may_transmit(&self, label: u64, rounds: Range<u64>) -> bool {
        !matches!(self.0, Sets::Strong(strong) if !strong.slots().may_transmit(label, rounds))
    }
}

impl TripleSel {
    /// For in-degrees up to `k`, rounded up to a power of two, whose senders hold at most `r` packets between them.
    pub fn new(setting: &Setting, k: Count, r: Count) -> Self {
        Self::sized(setting.label_range, setting.contenders(k).lg(), r.max(Count::ONE), |r| setting.strong(r))
    }

    /// Its two channels, for a phase whose nodes make packets of `layer`: by a [`Discharge::eligible`], or with no flush
    /// by [`Phase::with_packets`](crate::Phase::with_packets). Each execution serves the pending ones that a node held
    /// when it began.
    pub fn channels(self, layer: u32) -> [Channel; 2] {
        [Program::TripleSelFirst(self), Program::TripleSelSecond { triplesel: self, layer }].map(Channel)
    }

    /// One execution of its two channels, for an [`Automaton`] that decides by itself which `packets` it serves.
    /// A packet is known by a label, and rounds count from the start of the execution.
    pub fn schedules(&self, packets: impl IntoIterator<Item = u64>) -> [Box<dyn Schedule>; 2] {
        [Box::new(self.first_channel()), Box::new(self.second_channel(packets.into_iter().collect(), HashMap::new()))]
    }
}

impl Channel {
    /// Like [`Self::adaptive`], but a node may also [broadcast](crate::Radio::broadcast). That needs a strongly
    /// connected graph, and a phase with no other way to flush.
    ///
    /// # Errors
    /// If a key of the flush model has no value, or there are no [`Setting::broadcast_rounds`].
    pub fn broadcasting<A: Automaton>(
        setting: &Setting,
        channels: usize,
        make: impl Fn(Station) -> A + Send + Sync + 'static,
    ) -> Result<Self> {
        match setting.broadcast_frame()? {
            None => refuse!("flush = none leaves no way to broadcast, and this protocol needs one"),
            frame => Ok(Self::of_automata(channels, frame, make)),
        }
    }
}

impl Discharge {
    /// Flushes the highest label among the nodes that hold enough pending packets of some layer.
    ///
    /// Every node makes a fresh packet when the phase begins. `thresholds` says how many are enough, for each of
    /// `layers` from the lowest up. Packets of the layers beyond them do not count.
    ///
    /// # Errors
    /// If a key of the flush model has no value.
    pub fn eligible(setting: &Setting, layers: Layers, thresholds: impl IntoIterator<Item = Count>) -> Result<Self> {
        let thresholds = thresholds.into_iter().map(|threshold| threshold.max(Count::ONE)).collect();
        Ok(Self { frame: setting.label_frame()?, rule: Rule::Eligible { layers, thresholds } })
    }

    /// Flushes the node with the most pending rumors, if it has `at_least` so many. The first frame that finds none
    /// ends the phase, whatever its length.
    ///
    /// # Errors
    /// If a key of the flush model has no value.
    pub fn heaviest(setting: &Setting, at_least: Count) -> Result<Self> {
        Ok(Self { frame: setting.load_frame()?, rule: Rule::Heaviest { at_least: at_least.max(Count::ONE) } })
    }
}
