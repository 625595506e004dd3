//! What searches and sweeps share: the sheets, the threads, and buffers, since touching fresh pages
//! can cost more than the work.

use std::ops::{Deref, DerefMut};
use std::sync::Mutex;

use rayon::prelude::*;

use super::board::Board;
use super::calendar::{Calendar, Event};
use crate::base::bits::Kernel;
use crate::engine::fast::air::{Context, Sheets, WindowCache};
use crate::engine::{Halt, Limits, Network};

/// The fast engine, set up for one network.
pub(crate) struct Engine<'a> {
    context: Context<'a>,
    pub(super) sheets: Sheets,
    /// How many searches or sweeps may run at once. Each needs its own [`Scratch`].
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

/// The bytes that a run needs besides its tables, sheets and stored tiles, which it counts as they come.
pub(crate) fn base_memory(n: u64, m: u64) -> u64 {
    80 * n + worker_memory(n, m)
}

/// A board, a calendar with a few events for each node, a search's results, and a cache of windows.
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
        let (workers, scratches) = (1 + helpers as usize, 2 + helpers);
        let more_windows = WindowCache::useful_bytes(n).min(limits.spare() / 4 / scratches);
        limits.take((scratches * more_windows) as usize)?;
        let window_bytes = WindowCache::useful_bytes(n).min(WindowCache::LEAST_BYTES + more_windows);
        let context = Context { network, limits, kernel };
        Ok(Self { context, sheets: Sheets::default(), workers, window_bytes, spare: Mutex::default() })
    }

    /// Counts `bytes` as used. Sheets only save time, so they make way if need be.
    pub(in crate::engine::fast) fn take(&self, bytes: usize) -> Result<(), Halt> {
        self.limits.take(bytes).or_else(|_| {
            self.sheets.release(self);
            self.limits.take(bytes)
        })
    }

    /// How many searches are worth starting together. A small one is over before another thread wakes.
    pub(in crate::engine::fast) fn workers(&self) -> usize {
        if self.network.graph.m() < 4096 { 1 } else { self.workers }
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

    pub(in crate::engine::fast) fn lease(&self) -> Lease<'_> {
        let mut scratch = self.spare.lock().ok().and_then(|mut spare| spare.pop()).unwrap_or_else(|| Scratch {
            calendar: Calendar::default(),
            batch: Vec::new(),
            windows: WindowCache::new(self.window_bytes),
            board: None,
        });
        scratch.calendar.reset();
        Lease { spare: &self.spare, scratch: Some(scratch) }
    }
}

pub(in crate::engine::fast) struct Scratch {
    pub calendar: Calendar,
    pub batch: Vec<Event>,
    pub windows: WindowCache,
    pub(super) board: Option<Board>,
}

/// A [`Scratch`] with an empty calendar, which goes back to its engine when dropped.
pub(in crate::engine::fast) struct Lease<'a> {
    spare: &'a Mutex<Vec<Scratch>>,
    scratch: Option<Scratch>,
}

impl Deref for Lease<'_> {
    type Target = Scratch;

    fn deref(&self) -> &Scratch {
        self.scratch.as_ref().expect("present until dropped")
    }
}

impl DerefMut for Lease<'_> {
    fn deref_mut(&mut self) -> &mut Scratch {
        self.scratch.as_mut().expect("present until dropped")
    }
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        if let Ok(mut spare) = self.spare.lock() {
            spare.extend(self.scratch.take());
        }
    }
}
