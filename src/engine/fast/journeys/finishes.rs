//! Many rumors followed from the start: when each is everywhere, and how fast they spread.

use fixedbitset::FixedBitSet;

use super::{EarliestArrivals, Engine, Floor, Propagation, Tile, UsefulArcs, relaxation};
use crate::base::bits::Block;
use crate::engine::Halt;
use crate::engine::fast::clear_rounds::Timeline;
use crate::engine::fast::units::{Moment, members};
use crate::engine::locality::in_local_order;
use crate::model::graph::Node;

/// So few rumors are quicker to follow one by one than in a tile.
const FEW_RUMORS: usize = 6;

/// For each of `rumors`, the moment from which every node has it, or never if not by `end`.
pub(crate) fn finish_times(
    engine: &Engine,
    timeline: &Timeline,
    rumors: &FixedBitSet,
    end: Moment,
) -> Result<Vec<(Node, Moment)>, Halt> {
    if rumors.count_ones(..) <= FEW_RUMORS {
        let finish =
            |rumor| Ok((rumor, EarliestArrivals::new(engine, rumor, Moment::START).until(timeline, end)?.last().1));
        return engine.in_parallel(members(rumors).collect::<Vec<_>>().into_iter(), finish);
    }
    let mut order = in_local_order(&engine.network.graph, rumors);
    let mut finishes = relaxation::finish_times(engine, timeline, &mut order, end)?;
    let useful_arcs = UsefulArcs::new(engine, timeline, order.len(), end)?;
    let floor = Floor::new(engine, timeline, order.len().div_ceil(Block::BITS));
    let propagation =
        Propagation { engine, timeline, useful_arcs: useful_arcs.as_ref(), floor: Some(&floor), keeps_rows: false };
    let tiles = engine.in_parallel(order.chunks(Block::BITS), |makers| {
        let mut latest = LatestNews { moments: [Moment::START; Block::BITS], recent: Vec::new() };
        let everywhere = propagation
            .run(&mut Tile::new(makers), Moment::START..end, &mut |moment, news| latest.add(moment, news))?;
        latest.enter_recent();
        let unfinished = Block::range(0, makers.len()).without(everywhere);
        unfinished.ones().for_each(|column| latest.moments[column] = Moment::NEVER);
        Ok(makers.iter().copied().zip(latest.moments).collect::<Vec<_>>())
    });
    finishes.extend(tiles?.concat());
    Ok(finishes)
}

/// The moment of each column's latest news.
struct LatestNews {
    moments: [Moment; Block::BITS],
    /// News by moment, not yet entered in `moments`. Read from the end, most of it can be skipped.
    recent: Vec<(Moment, Block)>,
}

impl LatestNews {
    const MOST_RECENT: usize = 256;

    fn enter_recent(&mut self) {
        let mut entered = Block::ZERO;
        for (moment, columns) in self.recent.drain(..).rev() {
            let latest = columns.without(entered);
            entered |= columns;
            if !latest.is_zero() {
                latest.ones().for_each(|column| self.moments[column] = moment);
            }
        }
    }

    fn add(&mut self, moment: Moment, news: &[Block]) {
        if self.recent.len() == Self::MOST_RECENT {
            self.enter_recent();
        }
        self.recent.push((moment, news.iter().fold(Block::ZERO, |all, &columns| all | columns)));
    }
}

/// How many times some node learns one of `rumors`, in each `period` of rounds before `end`.
pub(crate) fn learning_curve(
    engine: &Engine,
    timeline: &Timeline,
    rumors: &FixedBitSet,
    period: u64,
    end: Moment,
) -> Result<Vec<u64>, Halt> {
    let blank = || vec![0; end.0.div_ceil(period) as usize];
    let order = in_local_order(&engine.network.graph, rumors);
    let tiles = engine.in_parallel(order.chunks(Block::BITS), |makers| {
        let mut counts = blank();
        let mut count = |moment: Moment, news: &[Block]| {
            counts[((moment.0 - 1) / period) as usize] +=
                news.iter().map(|columns| u64::from(columns.count())).sum::<u64>();
        };
        Propagation { engine, timeline, useful_arcs: None, floor: None, keeps_rows: false }.run(
            &mut Tile::new(makers),
            Moment::START..end,
            &mut count,
        )?;
        Ok(counts)
    });
    Ok(tiles?.into_iter().fold(blank(), |sum, counts| sum.iter().zip(counts).map(|(a, b)| a + b).collect()))
}
