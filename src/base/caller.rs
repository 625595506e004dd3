//! Whoever has called the library: the command line, or another program. It gets the notes and warnings, and may cancel.
//!
//! Warnings arise many calls deep, so a thread has a current caller instead of passing one down. Each thread that the
//! library starts for a call takes on the caller of the thread that started it.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::fmt::Display;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::error::{Error, Result};

/// A switch that stops calls from another thread, or from an observer. Its clones are the same switch.
#[derive(Debug, Clone, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// One that is not yet set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes each call that has this switch end with [`Error::Interrupted`], now and from now on.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`Self::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// Something to say that is neither a result nor an error.
pub(crate) enum Notice {
    Note(String),
    /// What was dropped or guessed while an input was read.
    OnInput(String),
    Warning(String),
}

/// Runs the whole work of a thread, between whatever the caller has to set up and take down there.
pub(crate) type ThreadWrapper = fn(&mut (dyn FnMut() + Send));

/// The caller of one call. The default one hears nothing, and never cancels.
#[derive(Clone, Default)]
pub(crate) struct Caller {
    listener: Option<Arc<dyn Fn(Notice) + Send + Sync>>,
    pub cancel: Option<Cancel>,
    /// The subjects that have come up in this call.
    subjects: Arc<Mutex<BTreeSet<String>>>,
    pub thread_wrapper: Option<ThreadWrapper>,
    /// When the time of the current run is up. The threads of a pool do one run at a time, and share this.
    end_of_run: Arc<Mutex<Option<Instant>>>,
}

thread_local! {
    static CURRENT: RefCell<Caller> = RefCell::default();
}

impl Caller {
    pub fn new(listener: impl Fn(Notice) + Send + Sync + 'static, cancel: Option<Cancel>) -> Self {
        Self { listener: Some(Arc::new(listener)), cancel, ..Self::default() }
    }

    pub fn current() -> Self {
        CURRENT.with_borrow(Self::clone)
    }

    /// Makes it this thread's caller for good.
    pub fn take_on(&self) {
        CURRENT.set(self.clone());
    }

    /// The same caller, for the threads of a new pool.
    pub fn for_new_pool(&self) -> Self {
        Self { end_of_run: Arc::default(), ..self.clone() }
    }

    /// Does `work` as the whole life of a thread that was started for this caller.
    pub fn run_thread(&self, work: impl FnOnce() + Send) {
        self.take_on();
        let mut work = Some(work);
        let mut work_once = || work.take().map_or((), |work| work());
        match self.thread_wrapper {
            Some(wrapper) => wrapper(&mut work_once),
            None => work_once(),
        }
    }

    pub(super) fn end_of_run(&self) -> MutexGuard<'_, Option<Instant>> {
        self.end_of_run.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Reads this thread's caller without copying it.
    pub(super) fn with_current<T>(read: impl FnOnce(&Self) -> T) -> T {
        CURRENT.with_borrow(read)
    }

    /// Makes it this thread's caller during `work`.
    pub fn during<T>(self, work: impl FnOnce() -> T) -> T {
        struct Restore(Caller);
        impl Drop for Restore {
            fn drop(&mut self) {
                self.0.take_on();
            }
        }
        let _restore = Restore(CURRENT.replace(self));
        work()
    }

    fn tell(&self, notice: Notice) {
        if let Some(listener) = &self.listener {
            listener(notice);
        }
    }
}

/// Tells the caller of something that was done, such as a backup.
pub(crate) fn note(text: impl Display) {
    Caller::current().tell(Notice::Note(text.to_string()));
}

/// Tells the caller what was dropped or guessed while the input at `place` was read.
pub(crate) fn note_on_input(place: impl Display, text: &str) {
    Caller::current().tell(Notice::OnInput(format!("{place}: {text}")));
}

/// Tells the caller of something that may not be what the user meant.
pub(crate) fn warn(text: impl Display) {
    Caller::current().tell(Notice::Warning(text.to_string()));
}

/// Whether `subject` comes up for the first time in this call.
pub(crate) fn is_first_mention(subject: String) -> bool {
    Caller::current().subjects.lock().is_ok_and(|mut subjects| subjects.insert(subject))
}

pub(crate) fn check_cancelled() -> Result<()> {
    let is_cancelled = CURRENT.with_borrow(|caller| caller.cancel.as_ref().is_some_and(Cancel::is_cancelled));
    if is_cancelled { Err(Error::Interrupted) } else { Ok(()) }
}
