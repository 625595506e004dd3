//! What all searches and tiles of a run share: the clear masks, the threads, and buffers. Buffers are reused, since
//! touching fresh pages can cost more than the work.

use std::ops::{Deref, DerefMut};
use std::sync::Mutex;

use rayon::prelude::*;

use super::event_queue::{Event, EventQueue};
use super::tile_state::TileState;
use crate::base::bits::Kernel;
use crate::engine::fast::clear_rounds::{ClearMaskCache, Context, WindowCache};
use crate::engine::{Halt, Limits, Network};

/// On a graph with fewer arcs, a search is over before another thread wakes.
const FEW_ARCS: usize = 4096;

/// The fast engine, set up for one network.
pub(crate) struct Engine<'a> {
    context: Context<'a>,
    pub(super) masks: ClearMaskCache,
    /// How many searches or propagations may run at once. Each needs its own [`Scratch`].
    workers: usize,
    window_bytes: u64,
    spare: Mutex<Vec<Scratch>>,
}

impl<'a> Deref for Engine<'a> {
    type Target = Context<'a>;

    #[inline(always)]
    fn deref(&self) -> &Context<'a> {
        &self.context
    }
}

/// The bytes that a run needs besides its tables, masks and stored tiles, which it counts as they come.
pub(crate) fn base_memory(n: u64, m: u64) -> u64 {
    80 * n + worker_memory(n, m)
}

/// A [`TileState`], an event queue with a few events for each node, a search's results, and a cache of windows.
fn worker_memory(n: u64, m: u64) -> u64 {
    200 * n + 16 * m + WindowCache::LEAST_BYTES
}

impl<'a> Engine<'a> {
    /// Uses the threads of the current pool, as far as their buffers take at most a third of the memory left.
    pub fn new(network: &'a Network, kernel: Kernel, limits: &'a Limits) -> Result<Self, Halt> {
        let (n, m) = (network.graph.n() as u64, network.graph.m() as u64);
        limits.take(base_memory(n, m) as usize)?;
        let helpers = (limits.spare() / 3 / worker_memory(n, m)).min(rayon::current_num_threads() as u64 - 1);
        limits.take((helpers * worker_memory(n, m)) as usize)?;
        // The rumor that is being followed keeps a scratch of its own.
        let workers = 1 + helpers as usize;
        let scratches = 2 + helpers;
        let more_windows = WindowCache::useful_bytes(n).min(limits.spare() / 4 / scratches);
        limits.take((scratches * more_windows) as usize)?;
        let window_bytes = WindowCache::useful_bytes(n).min(WindowCache::LEAST_BYTES + more_windows);
        let context = Context { network, limits, kernel };
        Ok(Self { context, masks: ClearMaskCache::default(), workers, window_bytes, spare: Mutex::default() })
    }

    /// Counts `bytes` as used. Clear masks only save time, so they make way if need be.
    pub(in crate::engine::fast) fn take(&self, bytes: usize) -> Result<(), Halt> {
        self.limits.take(bytes).or_else(|_| {
            self.masks.release(self);
            self.limits.take(bytes)
        })
    }

    /// How many searches are worth starting together.
    pub(in crate::engine::fast) fn workers(&self) -> usize {
        if self.network.graph.m() < FEW_ARCS { 1 } else { self.workers }
    }

    /// Does `work` on each of `items`, in parallel. The results come in their order.
    pub(in crate::engine::fast) fn in_parallel<T: Send, R: Send>(
        &self,
        items: impl ExactSizeIterator<Item = T> + Send,
        work: impl Fn(T) -> Result<R, Halt> + Sync,
    ) -> Result<Vec<R>, Halt> {
        let workers = self.workers().min(items.len());
        if workers <= 1 {
            return items.map(work).collect();
        }
        let items = Mutex::new(items.enumerate());
        let next = || items.lock().ok()?.next();
        let share = |_| std::iter::from_fn(next).map(|(place, item)| Ok((place, work(item)?)));
        let mut results = (0..workers).into_par_iter().flat_map_iter(share).collect::<Result<Vec<_>, Halt>>()?;
        results.sort_unstable_by_key(|&(place, _)| place);
        Ok(results.into_iter().map(|(_, result)| result).collect())
    }

    /// Does two things, in parallel if there are workers for it.
    pub(in crate::engine::fast) fn both<A: Send, B: Send>(
        &self,
        one: impl FnOnce() -> Result<A, Halt> + Send,
        other: impl FnOnce() -> Result<B, Halt> + Send,
    ) -> Result<(A, B), Halt> {
        let (one, other) = if self.workers() > 1 { rayon::join(one, other) } else { (one(), other()) };
        Ok((one?, other?))
    }

    pub(in crate::engine::fast) fn borrow_scratch(&self) -> BorrowedScratch<'_> {
        let mut scratch = self.spare.lock().ok().and_then(|mut spare| spare.pop()).unwrap_or_else(|| Scratch {
            queue: EventQueue::default(),
            batch: Vec::new(),
            windows: WindowCache::new(self.window_bytes),
            state: None,
        });
        scratch.queue.reset();
        BorrowedScratch { spare: &self.spare, scratch: Some(scratch) }
    }
}

/// The buffers of one search or tile.
pub(in crate::engine::fast) struct Scratch {
    pub queue: EventQueue,
    pub batch: Vec<Event>,
    pub windows: WindowCache,
    pub(super) state: Option<TileState>,
}

/// A [`Scratch`] with an empty event queue, which goes back to its engine when dropped.
pub(in crate::engine::fast) struct BorrowedScratch<'a> {
    spare: &'a Mutex<Vec<Scratch>>,
    scratch: Option<Scratch>,
}

impl Deref for BorrowedScratch<'_> {
    type Target = Scratch;

    fn deref(&self) -> &Scratch {
        self.scratch.as_ref().expect("present until dropped")
    }
}

impl DerefMut for BorrowedScratch<'_> {
    fn deref_mut(&mut self) -> &mut Scratch {
        self.scratch.as_mut().expect("present until dropped")
    }
}

impl Drop for BorrowedScratch<'_> {
    fn drop(&mut self) {
        if let Ok(mut spare) = self.spare.lock() {
            spare.extend(self.scratch.take());
        }
    }
}
