//! Gives each run a thread pool of its own, which idle threads of the sweep can join.
//!
//! In a shared pool, a thread that waits for a part of its own run takes on parts of other runs meanwhile, and its own
//! run's time passes. Here a thread is in one pool until that pool's run is over, so no run waits for another.

use std::sync::{Arc, Mutex, PoisonError, mpsc};

use rayon::{ThreadBuilder, ThreadPoolBuilder};

use crate::base::caller::Caller;
use crate::base::error::{Error, Result};
use crate::base::fault;

/// The pool of one run. None of its threads is started: a thread that exists already takes each place.
pub(super) struct RunPool<T> {
    own_place: ThreadBuilder,
    vacancies: Vacancies,
    result: mpsc::Receiver<Result<T>>,
}

/// The places in a pool that no thread has taken.
#[derive(Clone)]
pub(super) struct Vacancies {
    places: Arc<Mutex<Vec<ThreadBuilder>>>,
    /// That of each thread while it is in the pool.
    caller: Caller,
}

impl<T: Send + 'static> RunPool<T> {
    /// With room for so many `threads`, and `work` waiting in it.
    pub fn new(threads: usize, work: impl FnOnce() -> T + Send + 'static) -> Result<Self> {
        let mut places = Vec::new();
        let keep_place = |place| {
            places.push(place);
            Ok(())
        };
        let pool = ThreadPoolBuilder::new().num_threads(threads).spawn_handler(keep_place).build();
        let pool = pool.map_err(|cause| Error::Failed(format!("cannot make a pool of {threads} threads: {cause}")))?;
        let (report, result) = mpsc::channel();
        // A pool that has been dropped ends as soon as its work has.
        pool.spawn(move || _ = report.send(fault::contain(work)));
        drop(pool);
        let own_place = places.swap_remove(0);
        let vacancies = Vacancies { places: Arc::new(Mutex::new(places)), caller: Caller::current().for_new_pool() };
        Ok(Self { own_place, vacancies, result })
    }

    pub fn vacancies(&self) -> Vacancies {
        self.vacancies.clone()
    }

    /// Does the work on this thread, which must be in no other pool.
    pub fn run(self) -> Result<T> {
        self.vacancies.caller.during(|| self.own_place.run());
        self.result.recv().expect("the pool ends only after its work")
    }
}

impl Vacancies {
    pub fn count(&self) -> usize {
        self.places.lock().unwrap_or_else(PoisonError::into_inner).len()
    }

    /// Takes a place if there is one, and helps until the run is over.
    pub fn help(&self) {
        let place = self.places.lock().unwrap_or_else(PoisonError::into_inner).pop();
        if let Some(place) = place {
            self.caller.clone().during(|| place.run());
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;
    use std::sync::Barrier;
    use std::thread::{self, ThreadId};

    use super::*;

    /// Two halves that wait for each other, so that it takes two threads. It gives those.
    fn work_for_two(started: &Barrier) -> HashSet<ThreadId> {
        let half = || {
            started.wait();
            thread::current().id()
        };
        <[ThreadId; 2]>::from(rayon::join(half, half)).into()
    }

    #[test]
    fn a_run_is_done_by_its_own_thread_and_its_helpers_alone() {
        let all_halves = Arc::new(Barrier::new(4));
        let start_run = |_| {
            let all_halves = Arc::clone(&all_halves);
            let pool = RunPool::new(4, move || work_for_two(&all_halves)).unwrap();
            let vacancies = pool.vacancies();
            (thread::spawn(move || pool.run().unwrap()), thread::spawn(move || vacancies.help()))
        };
        for (owner, helper) in [0, 1].map(start_run) {
            let own_threads = HashSet::from([owner.thread().id(), helper.thread().id()]);
            assert_eq!(owner.join().unwrap(), own_threads);
            helper.join().unwrap();
        }
    }

    #[test]
    fn a_run_needs_no_helper_and_one_that_comes_late_leaves_at_once() {
        let pool = RunPool::new(3, || rayon::join(rayon::current_num_threads, || 7)).unwrap();
        let vacancies = pool.vacancies();
        assert_eq!(pool.run(), Ok((3, 7)));
        vacancies.help();
        assert_eq!(vacancies.count(), 1);
    }
}
