//! A bar on a terminal, and a few plain lines in a log.

use super::agenda::Agenda;
use crate::base::console::{self, Bar, duration};

/// In a log, lines are at least so many seconds apart.
const LEAST_PAUSE: f64 = 2.0;

pub(super) struct Progress {
    bar: Option<Bar>,
    threads: usize,
    /// Whether runs that finish can call for more.
    is_open_ended: bool,
    /// In a log: the seconds at the latest line.
    logged: f64,
}

impl Progress {
    pub fn new(threads: usize, is_open_ended: bool) -> Self {
        Self { bar: Bar::new("{elapsed_precise} {wide_bar} {msg}"), threads, is_open_ended, logged: 0.0 }
    }

    /// A log gets a line for each tenth of the time, and each time that the time so far has quadrupled.
    pub fn show(&mut self, agenda: &Agenda) {
        let (elapsed, left) = agenda.seconds(self.threads);
        let (more, about) = if self.is_open_ended { (" or more", "at least") } else { ("", "about") };
        let message = format!("{} of {}{more} runs, {about} {} left", agenda.done, agenda.total, duration(left));
        if let Some(bar) = &self.bar {
            bar.show(elapsed / (elapsed + left), message);
        } else if elapsed - self.logged >= ((elapsed + left) / 10.0).min(3.0 * self.logged).max(LEAST_PAUSE) {
            self.logged = elapsed;
            console::note(message);
        }
    }
}
