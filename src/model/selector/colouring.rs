//! A schedule in which groups of labels take turns.

use rustc_hash::FxHashMap;

use super::{Schedule, Slots, Strong};

/// RoundRobin over colours: in round t, the labels of colour t mod their number transmit.
pub(crate) struct Colouring {
    colours: FxHashMap<u64, u64>,
    /// RoundRobin, as if the colours were labels.
    pub turns: Slots,
}

impl Colouring {
    /// From each label's colour. They count from 0.
    pub fn new(colours: FxHashMap<u64, u64>) -> Self {
        let count = colours.values().max().map_or(1, |highest| highest + 1);
        Self { colours, turns: Strong::round_robin(count.into()).slots() }
    }

    #[inline]
    pub fn of(&self, label: u64) -> u64 {
        self.colours[&label]
    }
}

impl Schedule for Colouring {
    fn transmits(&self, label: u64, round: u64) -> bool {
        self.turns.transmits(self.of(label), round)
    }

    fn window(&self, label: u64, window: u64) -> [u64; 8] {
        self.turns.window(self.of(label), window)
    }
}
