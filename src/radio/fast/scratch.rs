//! Buffers that searches and sweeps borrow, since touching fresh pages can cost more than the work.

use std::ops::{Deref, DerefMut};

use super::Engine;
use super::calendar::{Calendar, Event};
use super::sweep::Board;
use super::windows::WindowCache;

#[derive(Default)]
pub(super) struct Scratch {
    pub calendar: Calendar,
    pub batch: Vec<Event>,
    pub windows: WindowCache,
    pub board: Board,
}

/// A [`Scratch`] with an empty calendar, which goes back to its engine when dropped.
pub(super) struct Lease<'a> {
    engine: &'a Engine<'a>,
    scratch: Option<Scratch>,
}

impl Engine<'_> {
    pub(super) fn lease(&self) -> Lease<'_> {
        let mut scratch = self.spare.lock().ok().and_then(|mut spare| spare.pop()).unwrap_or_default();
        scratch.calendar.reset();
        Lease { engine: self, scratch: Some(scratch) }
    }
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
        if let Ok(mut spare) = self.engine.spare.lock() {
            spare.extend(self.scratch.take());
        }
    }
}
