//! Decides when a [`ClearMask`] is worth making, and keeps those that were. All searches of a run share them.
//!
//! This is the ski rental problem. Asking about one arc is cheap, and a mask costs a pass over all arcs. So the time
//! spent on single arcs is added up for each 64 rounds, and their mask is made once that nears its cost. A bad guess
//! never changes a result.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::timeline::Segment;
use super::{CacheId, ClearMask, Context};
use crate::engine::fast::units::Round;

/// The masks may take so many bytes for each node, and at least the second figure, if the run can spare them.
const BYTES_PER_NODE: usize = 700;
const LEAST_BYTES: usize = 48 << 20;
/// The most masks, and the most sums of query costs, that are kept.
const MOST_MASKS: usize = 4096;
/// With fewer arcs, single queries stay in the CPU's cache, and a mask is little quicker.
const FEW_ARCS: usize = 1 << 14;
/// With more, cache misses make queries about so many times as slow as they are counted.
const CACHE_MISS_FACTOR: u64 = 3;
/// Query costs are reported in steps of one part in so many of a mask's cost, since each report takes a lock.
pub(super) const REPORTS_PER_MASK: u64 = 256;

/// Some active channels, and the first of 64 of their rounds. A replay has the same masks but for its losses, so under
/// loss that round counts from the start of the run.
type MaskKey = (CacheId, u64);

/// The clear masks of one run.
#[derive(Default)]
pub(in crate::engine::fast) struct ClearMaskCache(Mutex<CachedMasks>);

#[derive(Default)]
struct CachedMasks {
    /// `None` while some thread is making the mask. Others do not wait for it.
    masks: FxHashMap<MaskKey, Option<Arc<ClearMask>>>,
    /// The finished masks, the oldest first.
    order: VecDeque<MaskKey>,
    /// The nanoseconds that all searches have spent where there is no mask yet.
    query_costs: FxHashMap<MaskKey, u64>,
}

/// The estimated nanoseconds that one search has spent on single arcs, within the 64 rounds of one mask.
#[derive(Clone, Copy, Default)]
pub(super) struct QueryCost {
    pub total: u64,
    /// The part that the cache has been told of.
    pub reported: u64,
    /// The part that was spent on earlier rounds.
    pub before_this_round: u64,
}

impl ClearMaskCache {
    fn lock(&self) -> MutexGuard<'_, CachedMasks> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The mask of `segment` from round `first`, if there is one, or if the `queries` so far justify its `cost`.
    pub(super) fn get(
        &self,
        context: &Context,
        segment: &Segment,
        first: Round,
        cost: u64,
        queries: &mut QueryCost,
    ) -> Option<Arc<ClearMask>> {
        let key = (segment.active.id, if context.network.is_lossy() { (segment.origin + first.0).0 } else { first.0 });
        let mut cached = self.lock();
        if let Some(mask) = cached.masks.get(&key) {
            return mask.clone();
        } else if queries.total < cost / REPORTS_PER_MASK {
            return None;
        }
        let spent_by_all = cached.report(key, queries);

        let graph = &context.network.graph;
        let is_small = graph.m() < FEW_ARCS;
        let break_even = if is_small { 2 * cost } else { cost / CACHE_MISS_FACTOR };
        // What all 64 rounds would cost if each were like this one.
        let projected = if is_small { 0 } else { ClearMask::ROUNDS * (queries.total - queries.before_this_round) };
        if spent_by_all < break_even && 2 * projected < cost {
            return None;
        }

        let limits = context.limits;
        let bytes = ClearMask::bytes(context.network);
        let most_masks = (LEAST_BYTES.max(BYTES_PER_NODE * graph.n()) / bytes).clamp(2, MOST_MASKS);
        let has_room = cached.order.len() < most_masks && ((cached.order.len() + 1) * bytes) as u64 <= limits.spare();
        if !has_room {
            // Otherwise the masks would push each other out in turn, and none would be used twice.
            let pays_within_one_search = queries.total.max(projected * 2 / 3) >= cost;
            if !pays_within_one_search {
                return None;
            }
            let oldest = cached.order.pop_front()?;
            cached.masks.remove(&oldest);
            limits.give_back(bytes);
        }
        let workspace = ClearMask::workspace_bytes(context.network);
        limits.take(bytes + workspace).ok()?;
        cached.query_costs.remove(&key);
        cached.masks.insert(key, None);
        drop(cached);

        let mask = Arc::new(segment.mask(context, first));
        limits.give_back(workspace);
        let mut cached = self.lock();
        cached.masks.insert(key, Some(Arc::clone(&mask)));
        cached.order.push_back(key);
        Some(mask)
    }

    /// Drops all finished masks, and gives their memory back.
    pub fn release(&self, context: &Context) {
        let mut cached = self.lock();
        while let Some(key) = cached.order.pop_front() {
            cached.masks.remove(&key);
            context.limits.give_back(ClearMask::bytes(context.network));
        }
    }
}

impl CachedMasks {
    /// Adds what is new in one search's `queries`, and returns the sum over all searches.
    fn report(&mut self, key: MaskKey, queries: &mut QueryCost) -> u64 {
        if self.query_costs.len() == MOST_MASKS {
            self.query_costs.clear();
        }
        let sum = self.query_costs.entry(key).or_default();
        *sum += queries.total - queries.reported;
        queries.reported = queries.total;
        *sum
    }
}
