//! Calls into Python from the core's threads, and stops those whose time is up.
//!
//! The core looks at the clock only between callbacks. So each one is listed while it runs, and the Python thread that
//! waits for the core raises [`Stopped`] in any that is overdue, as an interpreter raises `KeyboardInterrupt`.

use std::ffi::{c_long, c_ulong};
use std::sync::{Mutex, MutexGuard, PoisonError};

use harness::embedding::{Deadline, contain};
use harness::{Error, Result};
use pyo3::exceptions::PyBaseException;
use pyo3::prelude::*;
use pyo3::types::PyType;

use crate::errors;

pyo3::create_exception!(radio_harness, Stopped, PyBaseException, "The run's time is up, or it was interrupted.");

/// A callback that has begun and not ended.
struct Running {
    thread: c_ulong,
    deadline: Deadline,
    was_stopped: bool,
}

/// It is locked only by a thread that has the GIL, and never across a call into Python.
static RUNNING: Mutex<Vec<Running>> = Mutex::new(Vec::new());

fn running() -> MutexGuard<'static, Vec<Running>> {
    RUNNING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Does `work` with the GIL. It ends with [`Error::Interrupted`] once the current run must stop.
pub fn call<T>(work: impl FnOnce(Python<'_>) -> PyResult<T>) -> Result<T> {
    let deadline = Deadline::of_current_run();
    if deadline.has_passed() {
        return Err(Error::Interrupted);
    }
    let result = Python::try_attach(|py| {
        let thread = this_thread();
        running().push(Running { thread, deadline, was_stopped: false });
        let result = contain(|| work(py));
        let was_stopped = running().extract_if(.., |it| it.thread == thread).any(|it| it.was_stopped);
        if was_stopped {
            // The callback may have returned before it saw the exception.
            raise_in_thread(py, thread, None);
            return Err(Error::Interrupted);
        }
        result?.map_err(|error| errors::from_python(py, error))
    });
    // Otherwise the interpreter is shutting down.
    result.unwrap_or(Err(Error::Interrupted))
}

/// [`call`], for a method of the core that returns no `Result`.
pub fn call_or_end_run<T>(work: impl FnOnce(Python<'_>) -> PyResult<T>) -> T {
    call(work).unwrap_or_else(|error| error.raise())
}

/// Raises [`Stopped`] in each callback that is overdue. One that catches it gets it again the next time.
pub fn stop_overdue(py: Python<'_>) {
    let stopped = py.get_type::<Stopped>();
    for callback in running().iter_mut().filter(|it| it.deadline.has_passed()) {
        callback.was_stopped = true;
        raise_in_thread(py, callback.thread, Some(&stopped));
    }
}

/// Runs the `work` of one of the core's threads with a lasting Python thread state. Otherwise each callback would make
/// and free one, which costs more than most callbacks do.
pub fn with_thread_state(work: &mut (dyn FnMut() + Send)) {
    if Python::try_attach(|py| py.detach(&mut *work)).is_none() {
        work();
    }
}

#[expect(unsafe_code)]
fn this_thread() -> c_ulong {
    // SAFETY: it has no preconditions.
    unsafe { pyo3::ffi::PyThread_get_thread_ident() }
}

/// Has `thread` raise `exception` at its next bytecode, or with `None` takes that back.
#[expect(unsafe_code)]
fn raise_in_thread(_gil: Python<'_>, thread: c_ulong, exception: Option<&Bound<'_, PyType>>) {
    // SAFETY: the GIL is held, and the pointer is null or that of a live class, to which the callee takes a reference.
    unsafe {
        pyo3::ffi::PyThreadState_SetAsyncExc(thread as c_long, exception.map_or(std::ptr::null_mut(), Bound::as_ptr));
    }
}
