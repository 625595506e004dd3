//! A schedule that depends on the in-degree, bound to one network.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Network;
use crate::model::plan::DegreeSchedules;
use crate::model::selector::Schedule;

/// Each label has one node here, so it is an oblivious schedule like any other.
pub(super) struct ByInDegree {
    in_degrees: FxHashMap<u64, u64>,
    schedules: FxHashMap<u64, Box<dyn Schedule>>,
}

impl ByInDegree {
    pub fn new(network: &Network, schedule_for: &DegreeSchedules) -> Self {
        let mut in_degrees = FxHashMap::default();
        let mut schedules = FxHashMap::default();
        for station in network.stations() {
            in_degrees.insert(station.label, station.in_degree);
            schedules.entry(station.in_degree).or_insert_with(|| schedule_for(station.in_degree));
        }
        Self { in_degrees, schedules }
    }

    fn of(&self, label: u64) -> &dyn Schedule {
        &*self.schedules[&self.in_degrees[&label]]
    }
}

impl Schedule for ByInDegree {
    fn transmits(&self, label: u64, round: u64) -> bool {
        self.of(label).transmits(label, round)
    }

    fn window(&self, label: u64, window: u64) -> [u64; 8] {
        self.of(label).window(label, window)
    }

    fn may_transmit(&self, label: u64, rounds: Range<u64>) -> bool {
        self.of(label).may_transmit(label, rounds)
    }
}
