//! Who holds which rumors or packets, without an n × n matrix.
//!
//! An item that everyone holds needs no column, and a node that holds nothing of a tile needs no row in it. Often a
//! *pivot* proves most items to be everywhere: a node at a moment, whose knowledge then reaches all nodes. Every item that
//! had reached the pivot is everywhere too, and is never simulated.

use fixedbitset::FixedBitSet;

use crate::base::bits::Block;
use crate::base::random::Rng;
use crate::engine::Halt;
use crate::engine::fast::clear_rounds::Timeline;
use crate::engine::fast::journeys::{EarliestArrivals, Engine, Floor, Propagation, Tile, UsefulArcs, sources};
use crate::engine::fast::units::{ByNode, Moment, everyone, members, set_of};
use crate::engine::locality::in_local_order;
use crate::model::graph::Node;

/// So few scattered items are quicker to simulate than to look for a pivot.
const FEW_ITEMS: usize = 64;
/// A pivot is tried again if the last one retired so many items, or if the tiles took more deliveries for each node
/// than a pivot costs.
const USEFUL_PIVOT: usize = 8;
const PIVOT_COST: u64 = 8;
/// A pivot has at least so many rounds to reach everyone.
const LEAST_LEAD: u64 = 256;

/// Who holds which items at one moment. Every node makes one item at moment `born`, and an item is known by its maker.
pub(crate) struct Holdings<'a> {
    engine: &'a Engine<'a>,
    born: Moment,
    now: Moment,
    followed: FixedBitSet,
    /// The followed items that every node holds.
    everywhere: FixedBitSet,
    /// The other followed items. `None` while each is still with its maker alone.
    tiles: Option<Vec<Tile>>,
    /// Whether a pivot is likely to save more than it costs. It cannot change the result.
    pivot_pays: bool,
    /// Whether the timeline may lack the rounds before `now`, which rules out pivots.
    is_past_dropped: bool,
    rng: Rng,
}

impl<'a> Holdings<'a> {
    pub fn new(engine: &'a Engine<'a>, born: Moment) -> Self {
        let graph = &engine.network.graph;
        let followed = everyone(graph);
        let everywhere = set_of(graph, []);
        let rng = Rng::new(born.0, "pivots");
        Self {
            engine,
            born,
            now: born,
            followed,
            everywhere,
            tiles: None,
            pivot_pays: true,
            is_past_dropped: false,
            rng,
        }
    }

    /// The rumors, on a timeline whose past is shed as they move on.
    pub(in crate::engine::fast) fn never_looking_back(engine: &'a Engine<'a>) -> Self {
        let mut rumors = Self::new(engine, Moment::START);
        rumors.is_past_dropped = true;
        rumors
    }

    /// A copy, whose memory is counted.
    pub(in crate::engine::fast) fn try_clone(&self) -> Result<Self, Halt> {
        self.engine.take(self.tiles.iter().flatten().map(Tile::bytes).sum())?;
        let followed = self.followed.clone();
        let everywhere = self.everywhere.clone();
        Ok(Self { followed, everywhere, tiles: self.tiles.clone(), rng: self.rng.clone(), ..*self })
    }

    /// The moment that it has come to.
    pub(in crate::engine::fast) fn now(&self) -> Moment {
        self.now
    }

    pub fn born(&self) -> Moment {
        self.born
    }

    /// The items not yet forgotten.
    pub fn followed(&self) -> &FixedBitSet {
        &self.followed
    }

    pub fn everywhere(&self) -> &FixedBitSet {
        &self.everywhere
    }

    /// Stops following `items`.
    pub fn forget(&mut self, items: &FixedBitSet) {
        if self.followed.is_disjoint(items) {
            return;
        }
        self.followed.difference_with(items);
        self.everywhere.difference_with(items);
        self.drop_columns(items);
    }

    fn drop_columns(&mut self, items: &FixedBitSet) {
        let Some(tiles) = &mut self.tiles else { return };
        tiles.iter_mut().for_each(|tile| tile.live = tile.live.without(tile.columns(items)));
        let spent = tiles.extract_if(.., |tile| tile.live.is_zero());
        self.engine.limits.give_back(spent.map(|tile| tile.bytes()).sum());
    }

    /// Moves on to `moment`, where the caller knows that no followed item has moved.
    pub(super) fn skip_to(&mut self, moment: Moment) {
        self.now = moment;
    }

    /// Moves on to `moment`.
    pub fn advance(&mut self, timeline: &Timeline, moment: Moment) -> Result<(), Halt> {
        if moment == self.now {
            return Ok(());
        }
        let engine = self.engine;
        let span = self.now..moment;
        let may_pivot = self.pivot_pays && !self.is_past_dropped;
        let tries_pivot = may_pivot && self.followed.difference_count(&self.everywhere) > FEW_ITEMS;
        let retired = if tries_pivot { self.retire_by_pivot(timeline, moment)? } else { 0 };
        let rumors = if self.now == Moment::START { self.scattered().count_ones(..) } else { 0 };
        let tiles = self.packed_tiles()?;
        let useful_arcs = match UsefulArcs::without_dead_ends(engine, timeline, tiles.len(), span.clone())? {
            None => UsefulArcs::new(engine, timeline, rumors, moment)?,
            some => some,
        };
        let floor = Floor::new(engine, timeline, tiles.len());
        let propagation =
            Propagation { engine, timeline, useful_arcs: useful_arcs.as_ref(), floor: Some(&floor), keeps_rows: true };
        let propagations = engine.in_parallel(tiles.iter_mut(), |tile| {
            let mut deliveries = 0;
            let bytes_before = tile.bytes();
            let everywhere = propagation.run(tile, span.clone(), &mut |_, news| deliveries += news.len() as u64)?;
            engine.limits.give_back(bytes_before);
            engine.take(tile.bytes()).inspect_err(|_| tile.clear())?;
            Ok((tile.makers_of(everywhere).collect::<Vec<_>>(), deliveries))
        });
        let (finished, deliveries): (Vec<_>, Vec<u64>) = propagations?.into_iter().unzip();
        self.retire(&set_of(&engine.network.graph, finished.concat()));
        let many_deliveries = deliveries.iter().sum::<u64>() > PIVOT_COST * engine.network.graph.n() as u64;
        self.pivot_pays = retired >= USEFUL_PIVOT || many_deliveries || floor.has_lists();
        self.now = moment;
        Ok(())
    }

    /// The tiles, with neighbours merged where their live columns fit into one.
    fn packed_tiles(&mut self) -> Result<&mut Vec<Tile>, Halt> {
        let bytes = |tiles: &[Tile]| tiles.iter().map(Tile::bytes).sum();
        let Some(mut loose) = self.tiles.take() else {
            let order = in_local_order(&self.engine.network.graph, &self.scattered());
            let tiles: Vec<_> = order.chunks(Block::BITS).map(Tile::new).collect();
            self.engine.take(bytes(&tiles))?;
            return Ok(self.tiles.insert(tiles));
        };
        let mut packed = Vec::new();
        let bytes_before = bytes(&loose);
        while !loose.is_empty() {
            let mut columns = 0;
            let too_many = loose.iter().rposition(|tile| {
                columns += tile.live.count() as usize;
                columns > Block::BITS
            });
            let group = loose.split_off(too_many.map_or(0, |place| place + 1));
            packed.extend(if group.len() == 1 { group } else { vec![Tile::merged(&group)] });
        }
        self.engine.limits.give_back(bytes_before - bytes(&packed));
        Ok(self.tiles.insert(packed))
    }

    /// If some node's knowledge at some time is everywhere by `moment`, so is each item that had
    /// reached it. Tries ever earlier times, and returns how many items that retires.
    fn retire_by_pivot(&mut self, timeline: &Timeline, moment: Moment) -> Result<usize, Halt> {
        let engine = self.engine;
        let half = (moment - self.now) / 2;
        for lead in [half / 64, half / 8, half, half, half].into_iter().filter(|&lead| lead >= half.min(LEAST_LEAD)) {
            let pivot = (self.rng.below(self.followed.len() as u64) as Node, moment - lead);
            let arrived = || sources(engine, timeline, self.born, &[pivot]);
            // A spare thread looks back at once, in the hope that it is needed.
            let (is_everywhere, early) = engine.both(
                || Ok(EarliestArrivals::new(engine, pivot.0, pivot.1).until(timeline, moment)?.is_everywhere()),
                || (engine.workers() > 1).then(arrived).transpose(),
            )?;
            if is_everywhere {
                let items = &early.map_or_else(arrived, Ok)? & &self.scattered();
                self.retire(&items);
                return Ok(items.count_ones(..));
            }
        }
        Ok(0)
    }

    fn retire(&mut self, items: &FixedBitSet) {
        if !items.is_clear() {
            self.everywhere.union_with(items);
            self.drop_columns(items);
        }
    }

    /// The followed items that some node lacks.
    fn scattered(&self) -> FixedBitSet {
        &self.followed ^ &self.everywhere
    }

    /// The followed items that `node` holds.
    pub fn held_by(&self, node: Node) -> FixedBitSet {
        let mut items = self.everywhere.clone();
        items.set(node as usize, self.followed[node as usize]);
        for tile in self.tiles.iter().flatten() {
            items.extend(tile.makers_of(tile.row_of(node)).map(|item| item as usize));
        }
        items
    }

    /// The followed items that any of `nodes` holds.
    pub(in crate::engine::fast) fn held_by_any(&self, nodes: &FixedBitSet) -> FixedBitSet {
        let mut items = &self.followed & nodes;
        if !nodes.is_clear() {
            items.union_with(&self.everywhere);
        }
        for tile in self.tiles.iter().flatten() {
            let runs = tile.runs().filter(|(_, holders)| holders.iter().any(|&holder| nodes[holder as usize]));
            let columns = runs.fold(Block::ZERO, |all, (row, _)| all | row);
            items.extend(tile.makers_of(columns).map(|item| item as usize));
        }
        items
    }

    /// The tiles with some of the items `among`, each with the columns of those.
    fn tiles_with(&self, among: &FixedBitSet) -> impl Iterator<Item = (&Tile, Block)> {
        self.tiles.iter().flatten().map(|tile| (tile, tile.columns(among))).filter(|(_, columns)| !columns.is_zero())
    }

    /// The followed items `among` these that are still with their makers alone.
    fn unmoved(&self, among: &FixedBitSet) -> FixedBitSet {
        if self.tiles.is_none() { &self.followed & among } else { FixedBitSet::new() }
    }

    /// How many followed items `among` these each node holds.
    pub(super) fn loads(&self, among: &FixedBitSet) -> ByNode<u32> {
        let mut loads = ByNode::filled(&self.engine.network.graph, self.everywhere.intersection_count(among) as u32);
        members(&self.unmoved(among)).for_each(|maker| loads[maker] += 1);
        for (tile, columns) in self.tiles_with(among) {
            self.engine.kernel.run(
                #[inline(always)]
                |_| {
                    for (row, holders) in tile.runs() {
                        let load = (row & columns).count();
                        if load > 0 {
                            holders.iter().for_each(|&holder| loads[holder] += load);
                        }
                    }
                },
            );
        }
        loads
    }

    /// For each of `listeners`, how many followed items `among` these its in-neighbours hold between them.
    pub fn loads_around(&self, listeners: &[Node], among: &FixedBitSet) -> Vec<usize> {
        let graph = &self.engine.network.graph;
        let unmoved = self.unmoved(among);
        let own = |&listener: &Node| {
            graph.senders(listener).iter().filter(|&&sender| unmoved.contains(sender as usize)).count()
        };
        let everywhere = self.everywhere.intersection_count(among);
        let mut loads: Vec<_> = listeners.iter().map(|listener| everywhere + own(listener)).collect();
        for (tile, columns) in self.tiles_with(among) {
            let mut rows = ByNode::filled(graph, Block::ZERO);
            tile.runs().for_each(|(row, holders)| holders.iter().for_each(|&holder| rows[holder] |= row));
            for (load, &listener) in loads.iter_mut().zip(listeners) {
                let near = graph.senders(listener).iter().fold(Block::ZERO, |near, &sender| near | rows[sender]);
                *load += (near & columns).count() as usize;
            }
        }
        loads
    }

    /// Shows `see` each holder and item, for the followed items `among` these that are not everywhere.
    pub(super) fn for_each_copy(&self, among: &FixedBitSet, mut see: impl FnMut(Node, Node)) {
        members(&self.unmoved(among)).for_each(|maker| see(maker, maker));
        for (tile, columns) in self.tiles_with(among) {
            for (row, holders) in tile.runs() {
                tile.makers_of(row & columns).for_each(|item| holders.iter().for_each(|&holder| see(holder, item)));
            }
        }
    }
}

impl Drop for Holdings<'_> {
    fn drop(&mut self) {
        self.engine.limits.give_back(self.tiles.iter().flatten().map(Tile::bytes).sum());
    }
}
