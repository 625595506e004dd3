//! Who holds which items at one moment, kept small.
//!
//! An item that everyone holds needs no column, and a node that holds nothing of a tile needs no
//! row in it. Often two searches prove most items to be everywhere, and these are never simulated.

use fixedbitset::FixedBitSet;

use super::search::{Spread, sources};
use super::sweep::sweep;
use super::tiling::{Tile, in_patches};
use super::{Engine, Timeline};
use crate::bits::Block;
use crate::graph::Node;
use crate::radio::Halt;
use crate::random::Rng;

/// Every node makes one item at moment `born`; an item is known by its maker.
pub(crate) struct Holdings<'a> {
    engine: &'a Engine<'a>,
    born: u64,
    now: u64,
    followed: FixedBitSet,
    /// The followed items that every node holds.
    everywhere: FixedBitSet,
    /// The other followed items. `None` while each is still with its maker alone.
    tiles: Option<Vec<Tile>>,
    /// Whether a pivot is likely to save more than it costs. It cannot change the result.
    pivot_pays: bool,
    rng: Rng,
}

impl<'a> Holdings<'a> {
    pub fn new(engine: &'a Engine<'a>, born: u64) -> Self {
        let everywhere = FixedBitSet::with_capacity(engine.network.graph.n());
        let mut followed = everywhere.clone();
        followed.insert_range(..);
        Self {
            engine,
            born,
            now: born,
            followed,
            everywhere,
            tiles: None,
            pivot_pays: true,
            rng: Rng::new(born, "pivots"),
        }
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
    pub(super) fn skip_to(&mut self, moment: u64) {
        self.now = moment;
    }

    /// Moves on to `moment`.
    pub fn advance(&mut self, timeline: &Timeline, moment: u64) -> Result<(), Halt> {
        if moment == self.now {
            return Ok(());
        }
        let (engine, span) = (self.engine, (self.now, moment));
        let retired =
            if self.pivot_pays && self.scattered().count() > 64 { self.retire_by_pivot(timeline, moment)? } else { 0 };
        if self.tiles.is_none() {
            let order = in_patches(&engine.network.graph, &self.scattered_set());
            let tiles: Vec<_> = order.chunks(Block::BITS).map(Tile::new).collect();
            engine.limits.take(tiles.iter().map(Tile::bytes).sum())?;
            self.tiles = Some(tiles);
        }
        let sweeps = engine.in_parallel(self.tiles.get_or_insert_default().iter_mut(), |tile| {
            let (mut deliveries, bytes_before) = (0, tile.bytes());
            let everywhere = sweep(engine, timeline, tile, span, true, &mut deliveries)?;
            engine.limits.give_back(bytes_before);
            engine.limits.take(tile.bytes()).inspect_err(|_| tile.rows.clear())?;
            Ok((tile.makers_of(everywhere).collect::<Vec<_>>(), deliveries))
        });
        let (finished, deliveries): (Vec<_>, Vec<u64>) = sweeps?.into_iter().unzip();
        self.retire(&self.set_of(finished.concat()));
        self.pivot_pays = retired >= 8 || deliveries.iter().sum::<u64>() > 16 * engine.network.graph.m() as u64;
        self.now = moment;
        Ok(())
    }

    /// If some node's knowledge at some time is everywhere by `moment`, so is each item that had
    /// reached it. Tries ever earlier times, and returns how many items that retires.
    fn retire_by_pivot(&mut self, timeline: &Timeline, moment: u64) -> Result<usize, Halt> {
        let half = (moment - self.now) / 2;
        for lead in [half / 64, half / 8, half, half, half].into_iter().filter(|&lead| lead >= half.min(256)) {
            let pivot = (self.rng.below(self.followed.len() as u64) as Node, moment - lead);
            if Spread::new(self.engine, pivot.0, pivot.1).until(timeline, moment)?.is_everywhere() {
                let mut items = sources(self.engine, timeline, self.born, &[pivot])?;
                items.intersect_with(&self.scattered_set());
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
    fn scattered(&self) -> impl Iterator<Item = Node> {
        self.followed.difference(&self.everywhere).map(|item| item as Node)
    }

    fn scattered_set(&self) -> FixedBitSet {
        let mut items = self.followed.clone();
        items.difference_with(&self.everywhere);
        items
    }

    fn set_of(&self, items: impl IntoIterator<Item = Node>) -> FixedBitSet {
        let mut set = FixedBitSet::with_capacity(self.followed.len());
        set.extend(items.into_iter().map(|item| item as usize));
        set
    }

    /// The followed items that `node` holds.
    pub fn held_by(&self, node: Node) -> FixedBitSet {
        let mut items = self.everywhere.clone();
        items.set(node as usize, self.followed[node as usize]);
        for tile in self.tiles.iter().flatten() {
            if let Some(place) = tile.holders.iter().position(|&holder| holder == node) {
                items.extend(tile.makers_of(tile.rows[place]).map(|item| item as usize));
            }
        }
        items
    }

    /// How many followed items `among` these each node holds.
    pub(super) fn loads(&self, among: &FixedBitSet) -> Vec<u32> {
        let mut loads = vec![self.everywhere.intersection_count(among) as u32; self.followed.len()];
        let Some(tiles) = &self.tiles else {
            self.followed.intersection(among).for_each(|maker| loads[maker] += 1);
            return loads;
        };
        for (tile, columns) in
            tiles.iter().map(|tile| (tile, tile.columns(among))).filter(|(_, columns)| !columns.is_zero())
        {
            self.engine.kernel.run(
                #[inline(always)]
                |_| {
                    for (&holder, &row) in tile.holders.iter().zip(&tile.rows) {
                        loads[holder as usize] += (row & columns).count();
                    }
                },
            );
        }
        loads
    }

    /// Each `(holder, item)` for the followed items `among` these that are not everywhere.
    pub fn copies(&self, among: &FixedBitSet) -> Vec<(Node, Node)> {
        let Some(tiles) = &self.tiles else {
            return self.followed.intersection(among).map(|maker| (maker as Node, maker as Node)).collect();
        };
        let mut copies = Vec::new();
        for (tile, columns) in tiles.iter().map(|tile| (tile, tile.columns(among))) {
            for (&holder, &row) in tile.holders.iter().zip(&tile.rows) {
                copies.extend(tile.makers_of(row & columns).map(|item| (holder, item)));
            }
        }
        copies
    }
}

impl Drop for Holdings<'_> {
    fn drop(&mut self) {
        self.engine.limits.give_back(self.tiles.iter().flatten().map(Tile::bytes).sum());
    }
}
