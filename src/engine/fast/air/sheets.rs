//! The sheets that have paid for themselves, shared by all searches and sweeps of a run.
//!
//! Rent or buy: the effort of asking arc by arc is added up for each 64 rounds. Their sheet is made
//! once that nears its cost, or is set to at the present rate. A bad guess never changes a result.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::{Air, Context, Id, Sheet};
use crate::engine::fast::units::Round;

/// Sheets get so many bytes for each node, or at least the second figure, if the memory allowed has them to spare.
const ROOM: (usize, usize) = (700, 48 << 20);
/// With fewer arcs the table stays in the cache, and a sheet is little quicker.
const FEW_ARCS: usize = 1 << 14;
/// The most sheets, and the most accounts of rent, that are kept.
const MOST_PAGES: usize = 4096;

/// An air, and the first of 64 of its rounds.
type SheetPlace = (Id, u64);

#[derive(Default)]
pub(in crate::engine::fast) struct Sheets(Mutex<Shelf>);

#[derive(Default)]
struct Shelf {
    /// `None` while some thread is making the sheet. Others do not wait for it.
    sheets: FxHashMap<SheetPlace, Option<Arc<Sheet>>>,
    /// The finished sheets, the oldest first.
    order: VecDeque<SheetPlace>,
    rents: FxHashMap<SheetPlace, u64>,
}

/// Nanoseconds of asking arc by arc in one page, by one search or sweep.
#[derive(Clone, Copy, Default)]
pub(super) struct Rent {
    pub paid: u64,
    /// The part that the shelf knows of.
    pub booked: u64,
    /// The part that was paid for earlier rounds.
    pub before_this_round: u64,
}

impl Sheets {
    fn lock(&self) -> MutexGuard<'_, Shelf> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The sheet of `air` from round `first`, if there is one or the `rent` so far is worth its `cost`.
    pub(super) fn get(
        &self,
        context: &Context,
        (air, first): (&Air, Round),
        cost: u64,
        rent: &mut Rent,
    ) -> Option<Arc<Sheet>> {
        let (page, mut shelf) = ((air.id, first.0), self.lock());
        if let Some(sheet) = shelf.sheets.get(&page) {
            return sheet.clone();
        }
        let graph = &context.network.graph;
        // Cache misses make questions dearer than the rent says, and the next search will ask them again.
        let (rate, price) =
            if graph.m() < FEW_ARCS { (0, 2 * cost) } else { (rent.paid - rent.before_this_round, cost / 3) };
        if rent.paid < cost / 256 {
            return None;
        }
        if shelf.rents.len() == MOST_PAGES {
            shelf.rents.clear();
        }
        let total = shelf.rents.entry(page).or_default();
        *total += rent.paid - std::mem::replace(&mut rent.booked, rent.paid);
        if *total < price && 2 * Sheet::ROUNDS * rate < cost {
            return None;
        }

        let (limits, (bytes, workspace)) = (context.limits, Sheet::bytes(context.network));
        let kept = shelf.order.len();
        let has_room = kept < (ROOM.1.max(ROOM.0 * graph.n()) / bytes).clamp(2, MOST_PAGES)
            && ((kept + 1) * bytes) as u64 <= limits.spare();
        if !has_room {
            // Only a sheet that pays within one search may push out another, or they would all take turns.
            let oldest = if rent.paid.max(Sheet::ROUNDS * rate * 2 / 3) >= cost {
                shelf.order.pop_front()?
            } else {
                return None;
            };
            shelf.sheets.remove(&oldest);
            limits.give_back(bytes);
        }
        limits.take(bytes + workspace).ok()?;
        shelf.rents.remove(&page);
        shelf.sheets.insert(page, None);
        drop(shelf);

        let sheet = Arc::new(Sheet::new(context, air.round_robin, air.codes(), &air.streams, first));
        limits.give_back(workspace);
        let mut shelf = self.lock();
        shelf.sheets.insert(page, Some(Arc::clone(&sheet)));
        shelf.order.push_back(page);
        Some(sheet)
    }

    /// Drops all finished sheets, and gives their memory back.
    pub fn release(&self, context: &Context) {
        let mut shelf = self.lock();
        while let Some(page) = shelf.order.pop_front() {
            shelf.sheets.remove(&page);
            context.limits.give_back(Sheet::bytes(context.network).0);
        }
    }
}
