//! A time limit on work that cannot return early, such as a [`Family`](crate::Family) building its graph.
//!
//! The work gets a thread of its own. Once it is overdue, its next [`check`] unwinds it, which frees its memory.
//! Every draw from an [`Rng`](crate::Rng) is a check. Work that makes none is left to end by itself.

use std::cell::OnceCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use super::caller::{Caller, Cancel};

/// The time between two looks at the deadline.
const PAUSE: Duration = Duration::from_millis(10);
/// How long overdue work gets to unwind, so that its memory is free for the next run.
const GRACE: Duration = Duration::from_millis(250);

/// The threads that are overdue and still going. While there is none, a check is one load.
static OVERDUE: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static WATCH: OnceCell<Arc<Watch>> = const { OnceCell::new() };
}

#[derive(Default)]
struct Watch {
    is_overdue: AtomicBool,
}

impl Drop for Watch {
    fn drop(&mut self) {
        OVERDUE.fetch_sub(usize::from(*self.is_overdue.get_mut()), Ordering::Relaxed);
    }
}

/// When work must stop: at some time, or as soon as its caller cancels.
#[derive(Debug, Clone)]
pub struct Deadline {
    time: Option<Instant>,
    cancel: Option<Cancel>,
}

impl Deadline {
    /// For the current caller.
    pub(crate) fn after(timeout: Option<Duration>) -> Self {
        let time = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        Self { time, cancel: Caller::current().cancel }
    }

    /// That of the run which this thread is working on. A callback asks for it, to be stopped in time.
    pub fn of_current_run() -> Self {
        Caller::with_current(|caller| Self { time: *caller.end_of_run(), cancel: caller.cancel.clone() })
    }

    /// Makes it [that of the current run](Self::of_current_run) during `work`, on all threads of this pool.
    pub(crate) fn during<T>(&self, work: impl FnOnce() -> T) -> T {
        struct Restore(Option<Instant>);
        impl Drop for Restore {
            fn drop(&mut self) {
                Caller::with_current(|caller| *caller.end_of_run() = self.0);
            }
        }
        let _restore = Restore(Caller::with_current(|caller| std::mem::replace(&mut *caller.end_of_run(), self.time)));
        work()
    }

    /// Whether the work must stop now.
    pub fn has_passed(&self) -> bool {
        self.time.is_some_and(|time| Instant::now() >= time) || self.cancel.as_ref().is_some_and(Cancel::is_cancelled)
    }
}

/// What `work` gives, unless `deadline` comes first.
pub(crate) fn within<T: Send + 'static>(deadline: &Deadline, work: impl FnOnce() -> T + Send + 'static) -> Option<T> {
    if deadline.time.is_none() && deadline.cancel.is_none() {
        return Some(work());
    } else if deadline.has_passed() {
        return None;
    }
    let watch = Arc::<Watch>::default();
    let (give, take) = mpsc::channel();
    let (report, ended) = mpsc::channel();
    let watched = Arc::clone(&watch);
    let caller = Caller::current();
    let thread = std::thread::Builder::new().spawn(move || {
        caller.take_on();
        WATCH.with(|own| _ = own.set(watched));
        let _ = take.recv().map(|work| report.send(catch_unwind(AssertUnwindSafe(work))));
    });
    // Where the system allows no further thread, late is better than never.
    if let Err(unsent) = give.send(work) {
        return Some(unsent.0());
    }
    while !deadline.has_passed() {
        if let Ok(result) = ended.recv_timeout(PAUSE) {
            let _ = thread.map(|thread| thread.join());
            return Some(result.unwrap_or_else(|panic| resume_unwind(panic)));
        }
    }
    watch.is_overdue.store(true, Ordering::Relaxed);
    OVERDUE.fetch_add(1, Ordering::Relaxed);
    let _ = ended.recv_timeout(GRACE);
    None
}

/// Does not return if this thread's work is overdue.
#[inline(always)]
pub(crate) fn check() {
    if OVERDUE.load(Ordering::Relaxed) > 0 {
        unwind_if_overdue();
    }
}

#[cold]
fn unwind_if_overdue() {
    let is_overdue = WATCH.try_with(|own| own.get().is_some_and(|watch| watch.is_overdue.load(Ordering::Relaxed)));
    if is_overdue == Ok(true) && cfg!(panic = "unwind") && !std::thread::panicking() {
        // Unlike a panic, this prints nothing.
        resume_unwind(Box::new(()));
    }
}

/// `for_each` with a check now and then, for loops in which one on every item would show.
#[inline(always)]
pub(crate) fn for_each<T>(mut items: impl Iterator<Item = T>, mut each: impl FnMut(T)) {
    const BATCH: usize = 4096;
    loop {
        check();
        for _ in 0..BATCH {
            let Some(item) = items.next() else { return };
            each(item);
        }
    }
}

/// `sort_unstable`, with checks if there is a deadline to check.
pub(crate) fn sort<T: Ord>(items: &mut [T]) {
    if WATCH.with(|own| own.get().is_none()) {
        return items.sort_unstable();
    }
    items.sort_unstable_by(|a, b| {
        check();
        a.cmp(b)
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Rng;

    fn soon() -> Deadline {
        Deadline::after(Some(Duration::from_millis(20)))
    }

    #[test]
    fn work_that_draws_for_ever_is_stopped_and_its_memory_freed() {
        let (held, freed) = mpsc::channel::<()>();
        let endless = move || {
            let _held = held;
            let mut rng = Rng::new(1, "test");
            while rng.unit() < 2.0 {}
        };
        assert_eq!(within(&soon(), endless), None);
        assert_eq!(freed.recv(), Err(mpsc::RecvError));
    }

    #[test]
    fn work_that_never_checks_is_left_behind_and_stops_no_other() {
        let (_hold, wait) = mpsc::channel::<()>();
        assert_eq!(within(&soon(), move || wait.recv()), None);
        let later = Deadline::after(Some(Duration::from_secs(3600)));
        assert_eq!(within(&later, || Rng::new(1, "test").below(1)), Some(0));
    }

    #[test]
    #[should_panic = "its own fault"]
    fn a_panic_reaches_the_caller() {
        within::<()>(&Deadline::after(Some(Duration::from_secs(3600))), || panic!("its own fault"));
    }
}
