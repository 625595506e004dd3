//! The wall time and memory that a run may use. They can stop a run but never change its numbers.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Duration;

use super::stopwatch::Stopwatch;
use crate::base::deadline::{self, Deadline};

/// About what the program takes before any run, and what its allocator wastes.
const PROGRAM_BYTES: u64 = 10 << 20;

/// Why a run was stopped.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Halt {
    /// Its time is up, or its caller has cancelled it.
    Timeout,
    TooLarge,
    /// It went on past the rounds that the engine can count.
    TooLong,
}

/// One run's allowance. The engines check it as they go.
#[derive(Debug)]
pub(crate) struct Limits {
    deadline: Deadline,
    memory: u64,
    used: AtomicU64,
    peak: AtomicU64,
    was_too_long: AtomicBool,
    pub stopwatch: Stopwatch,
}

impl Limits {
    /// Starts the clock. `memory` is in bytes.
    pub fn new(timeout: Option<Duration>, memory: u64) -> Self {
        Self::until(Deadline::after(timeout), memory)
    }

    fn until(deadline: Deadline, memory: u64) -> Self {
        let (was_too_long, stopwatch) = Default::default();
        Self { deadline, memory, used: 0.into(), peak: 0.into(), was_too_long, stopwatch }
    }

    pub fn none() -> Self {
        Self::new(None, u64::MAX)
    }

    pub fn check_time(&self) -> Result<(), Halt> {
        if self.deadline.has_passed() { Err(Halt::Timeout) } else { Ok(()) }
    }

    pub fn deadline(&self) -> &Deadline {
        &self.deadline
    }

    /// For `work` that cannot check the time itself.
    pub fn in_time<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Result<T, Halt> {
        deadline::within(&self.deadline, work).ok_or(Halt::Timeout)
    }

    pub fn time_check(&self) -> TimeCheck<'_> {
        TimeCheck { limits: self, steps: 0 }
    }

    /// Counts `bytes` as used, before they are allocated.
    pub fn take(&self, bytes: usize) -> Result<(), Halt> {
        let add = |used: u64| used.checked_add(bytes as u64).filter(|&total| total <= self.memory);
        let before = self.used.fetch_update(Ordering::Relaxed, Ordering::Relaxed, add).map_err(|_| Halt::TooLarge)?;
        self.peak.fetch_max(before + bytes as u64, Ordering::Relaxed);
        Ok(())
    }

    pub fn give_back(&self, bytes: usize) {
        self.used.fetch_sub(bytes as u64, Ordering::Relaxed);
    }

    pub fn left(&self) -> u64 {
        self.memory.saturating_sub(self.used.load(Ordering::Relaxed))
    }

    /// What is left for things that only save time. It keeps back enough for the program itself.
    pub fn spare(&self) -> u64 {
        self.left().saturating_sub(PROGRAM_BYTES)
    }

    /// Does `work` within what is left of these limits. All that it takes is free again afterwards.
    pub fn lend<T>(&self, work: impl FnOnce(&Self) -> T) -> T {
        self.lend_in_shares(1, |shares| work(&shares[0]))
    }

    /// [`Self::lend`], in so many equal shares for work that runs side by side.
    pub fn lend_in_shares<T>(&self, count: usize, work: impl FnOnce(&[Self]) -> T) -> T {
        let left = self.left();
        let shares: Vec<Self> = (0..count).map(|_| Self::until(self.deadline.clone(), left / count as u64)).collect();
        let result = work(&shares);
        self.peak.fetch_max(self.memory - left + shares.iter().map(Self::peak).sum::<u64>(), Ordering::Relaxed);
        self.was_too_long.fetch_or(shares.iter().any(Self::was_too_long), Ordering::Relaxed);
        result
    }

    /// Stops a run that has more rounds or steps than can be counted, and remembers why.
    pub fn too_long(&self) -> Halt {
        self.was_too_long.store(true, Ordering::Relaxed);
        Halt::TooLong
    }

    pub fn was_too_long(&self) -> bool {
        self.was_too_long.load(Ordering::Relaxed)
    }

    /// The most bytes that were taken at once.
    pub fn peak(&self) -> u64 {
        self.peak.load(Ordering::Relaxed)
    }
}

/// Looks at the clock only once in many steps of work.
pub(crate) struct TimeCheck<'a> {
    limits: &'a Limits,
    steps: usize,
}

impl TimeCheck<'_> {
    const STEPS_BETWEEN_CHECKS: usize = 1024;

    /// Once one step has failed, so does every later one.
    #[inline(always)]
    pub fn step(&mut self, steps: usize) -> Result<(), Halt> {
        self.steps += steps;
        if self.steps < Self::STEPS_BETWEEN_CHECKS {
            return Ok(());
        }
        self.limits.check_time()?;
        self.steps = 0;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_that_is_late_cannot_be_passed_over() {
        let limits = Limits::new(Some(Duration::ZERO), 0);
        let mut time_check = limits.time_check();
        assert_eq!([1, 5000, 0].map(|steps| time_check.step(steps)), [Ok(()), Err(Halt::Timeout), Err(Halt::Timeout)]);
    }
}
