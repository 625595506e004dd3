//! The channels under which a run may be a burst, and how their deliveries are listed.

use crate::engine::fast::clear_rounds::{ClearMask, SelectorCode};
use crate::engine::fast::journeys::DeliveryList;
use crate::engine::fast::units::{Moment, Round};
use crate::engine::{Halt, Network};
use crate::model::plan::{Channel, Phase, Program};
use crate::model::selector::{Schedule, WINDOW};

/// Under strong selectors, a run is no burst past so many rounds, or deliveries on an arc.
const MOST_SELECTOR_ROUNDS: u64 = 2048;
const MOST_SELECTOR_DELIVERIES: usize = 64;
/// The same under another schedule. By then the list has cost about as much as a few searches.
const MOST_SCHEDULE_ROUNDS: u64 = 120 * WINDOW;
const MOST_SCHEDULE_DELIVERIES: usize = 16;
/// With fewer arcs for each node, searches under such a schedule are cheap.
const LEAST_SCHEDULE_DEGREE: usize = 32;

/// The spreading channels of a run's first phase.
pub(super) enum BurstChannels<'a> {
    Selectors {
        has_round_robin: bool,
        codes: Vec<SelectorCode>,
    },
    /// One oblivious schedule on a dense graph, such as ALOHA. An arc is seldom clear, so a search looks far along each.
    Schedule(&'a dyn Schedule),
}

impl<'a> BurstChannels<'a> {
    /// `None` if `phase` has channels of another kind.
    pub fn of(network: &Network, phase: &'a Phase) -> Option<Self> {
        if let [Channel(Program::Oblivious(schedule))] = &phase.channels[..] {
            let is_dense = network.graph.m() >= LEAST_SCHEDULE_DEGREE * network.graph.n();
            return is_dense.then_some(Self::Schedule(&**schedule));
        }
        let selectors = phase.channels.iter().map(|channel| match channel.0 {
            Program::Strong(strong) => Some(strong),
            _ => None,
        });
        let selectors: Vec<_> = selectors.collect::<Option<_>>()?;
        let others = selectors.iter().enumerate().filter(|(_, selector)| !selector.is_round_robin());
        Some(Self::Selectors {
            has_round_robin: selectors.iter().any(|selector| selector.is_round_robin()),
            codes: others.map(|(channel, selector)| SelectorCode::new(network, channel, selector.slots())).collect(),
        })
    }

    pub fn most_rounds(&self) -> u64 {
        match self {
            Self::Selectors { .. } => MOST_SELECTOR_ROUNDS,
            Self::Schedule(_) => MOST_SCHEDULE_ROUNDS,
        }
    }

    pub fn most_deliveries_per_arc(&self) -> usize {
        match self {
            Self::Selectors { .. } => MOST_SELECTOR_DELIVERIES,
            Self::Schedule(_) => MOST_SCHEDULE_DELIVERIES,
        }
    }

    /// Whether a rumor that stalls shows the run to be no burst. Under a schedule, its holders may just be silent.
    pub fn must_spread_steadily(&self) -> bool {
        matches!(self, Self::Selectors { .. })
    }

    /// Adds some rounds to `list`, towards `end`. It may go further, but not past the `horizon`.
    pub fn lengthen(&self, list: &mut DeliveryList, end: Moment, horizon: Moment) -> Result<(), Halt> {
        match self {
            Self::Selectors { has_round_robin, codes } => {
                let mask =
                    ClearMask::new(list.engine, *has_round_robin, codes, &[], Moment::START, Round(list.end().0));
                list.extend(mask, ClearMask::ROUNDS.min(end.min(horizon) - list.end()))
            }
            Self::Schedule(schedule) => list.extend_by_window(*schedule, WINDOW.min(horizon - list.end())),
        }
    }
}
