//! What a program is told while a call goes on.

use std::sync::Arc;
use std::time::Duration;

use crate::study::row::Row;

/// What an [observer](crate::Harness::observer) is told.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// Something that may not be what the user meant, or that was dropped or guessed in an input. The call goes on.
    Warning(String),
    /// Something that was done, such as a backup.
    Note(String),
    /// How far the call has come.
    Progress(Progress),
    /// A run of a sweep or a comparison has ended. A sweep has stored it.
    Row(Box<Row>),
}

/// How far a call has come, in the runs of a sweep, the protocols of a comparison, or the graphs of a search.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// How many are done.
    pub done: u64,
    /// How many there are, if that is known. Adaptive seeds can raise it.
    pub total: Option<u64>,
    /// A forecast, for a sweep.
    pub time_left: Option<Duration>,
}

/// A program's observer. The default one ignores every event.
#[derive(Clone, Default)]
pub(super) struct Observer(Option<Arc<dyn Fn(Event) + Send + Sync>>);

impl Observer {
    pub fn new(observer: impl Fn(Event) + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(observer)))
    }

    pub fn tell(&self, event: Event) {
        if let Some(observer) = &self.0 {
            observer(event);
        }
    }

    pub fn tell_row(&self, row: Row) {
        self.tell(Event::Row(Box::new(row.with_times())));
    }
}
