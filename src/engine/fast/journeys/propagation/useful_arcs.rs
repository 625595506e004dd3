//! Under a periodic schedule, most arcs of a dense graph soon stop bringing news, and propagations can leave them out.
//!
//! What a node knows at any moment is what some set of nodes knew k periods earlier, and the sets
//! are the same in every period. So an arc that brings no new rumor in period k brings none in a later one.

use std::ops::Range;
use std::sync::Mutex;

use fixedbitset::FixedBitSet;

use crate::base::bits::Block;
use crate::engine::Halt;
use crate::engine::fast::clear_rounds::Timeline;
use crate::engine::fast::journeys::{Engine, Propagation, Tile};
use crate::engine::fast::units::{Moment, everyone};
use crate::engine::locality::in_local_order;
use crate::model::graph::{Adjacency, Graph};

/// k, counted from 0.
const WATCHED_PERIOD: u64 = 2;
/// It costs a few periods of every rumor, and saves little unless there are many periods and arcs.
const LEAST_PERIODS: u64 = 16;
const LEAST_DEGREE: usize = 4;

/// The arcs that can bring news within `span`.
pub(in crate::engine::fast) struct UsefulArcs {
    pub(super) span: Range<Moment>,
    pub(super) receivers: Adjacency,
    pub(in crate::engine::fast::journeys) ids: Vec<u32>,
}

impl UsefulArcs {
    /// For following so many `rumors` from the start until `end`, if there is one and it is likely to pay.
    pub fn new(engine: &Engine, timeline: &Timeline, rumors: usize, end: Moment) -> Result<Option<Self>, Halt> {
        let network = engine.network;
        let graph = &engine.network.graph;
        let has_much_work = graph.m() >= LEAST_DEGREE * graph.n() && rumors > graph.n() / 4;
        match timeline.periodic_start(network) {
            Some((period, until))
                if has_much_work && until.min(end).0 / period >= LEAST_PERIODS && !network.is_shallow() =>
            {
                Self::learn(engine, timeline, period, until).map(Some)
            }
            _ => Ok(None),
        }
    }

    pub(super) fn learn(engine: &Engine, timeline: &Timeline, period: u64, until: Moment) -> Result<Self, Halt> {
        let graph = &engine.network.graph;
        let from = Moment(WATCHED_PERIOD * period);
        let propagation = Propagation { engine, timeline, useful_arcs: None, floor: None, keeps_rows: true };
        let useful = Mutex::new(FixedBitSet::with_capacity(graph.m()));
        engine.in_parallel(in_local_order(graph, &everyone(graph)).chunks(Block::BITS), |makers| {
            let mut tile = Tile::new(makers);
            let mut used = Vec::new();
            propagation.run(&mut tile, Moment::START..from, &mut |_, _| {})?;
            Propagation { keeps_rows: false, ..propagation }.leg(
                &mut tile,
                from..from + period,
                &mut |_, _| {},
                Some(&mut used),
            )?;
            useful.lock().iter_mut().for_each(|useful| useful.extend(used.iter().map(|&exit| exit as usize)));
            Ok(())
        })?;

        let useful = useful.into_inner().unwrap_or_else(std::sync::PoisonError::into_inner);
        Ok(Self::of_exits(graph, &useful, from..until))
    }

    pub(super) fn of_exits(graph: &Graph, exits: &FixedBitSet, span: Range<Moment>) -> Self {
        let arcs: Vec<_> = graph.arcs().enumerate().filter(|&(exit, _)| exits[exit]).map(|(_, arc)| arc).collect();
        let ids = exits.ones().map(|exit| graph.id(exit) as u32).collect();
        Self { span, receivers: Adjacency::new(graph.n(), arcs.iter().copied()), ids }
    }
}
