//! `ulimit -v` and `ulimit -d`. Past these the system refuses memory, and a Rust program aborts.

use std::sync::LazyLock;

use bytesize::ByteSize;

use super::error::{Result, refuse};

/// A thread's stack counts in full, used or not.
const STACK: u64 = 2 << 20;
/// The address space that glibc sets aside for each thread's heap, so long as as much again stays free.
const ARENA: u64 = 64 << 20;
/// Those that watch for interrupts and sync files.
const HELPER_THREADS: u64 = 2;

/// The bytes that the limits leave beside `threads` more threads, if there is a limit and the system tells.
pub(crate) fn room_beside(threads: u64) -> Option<u64> {
    static LEFT: LazyLock<[Option<u64>; 2]> = LazyLock::new(|| {
        [("Max address space", "VmSize:"), ("Max data size", "VmData:")].map(|(limit, used)| {
            let used = first_number_after("/proc/self/status", used).unwrap_or(0) << 10;
            Some(first_number_after("/proc/self/limits", limit)?.saturating_sub(used))
        })
    });
    let [addresses, data] = *LEFT;
    let threads = threads + HELPER_THREADS;
    let addresses = addresses.map(|left| left.saturating_sub(threads * ARENA).max(left.min(ARENA)));
    addresses.into_iter().chain(data).min().map(|left| left.saturating_sub(threads * STACK))
}

pub(crate) fn room() -> Option<u64> {
    static ROOM: LazyLock<Option<u64>> = LazyLock::new(|| room_beside(0));
    *ROOM
}

/// Refuses to go on with a file that will take about `bytes`.
#[inline]
pub(crate) fn check(bytes: u64) -> Result<()> {
    if let Some(room) = room().filter(|&room| bytes > room) {
        refuse!("it needs more than the {} of memory that `ulimit -v` or `ulimit -d` leaves", ByteSize(room));
    }
    Ok(())
}

pub(crate) fn first_number_after(file: &str, label: &str) -> Option<u64> {
    std::fs::read_to_string(file).ok()?.split_once(label)?.1.split_whitespace().next()?.parse().ok()
}
