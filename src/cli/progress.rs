//! The progress of a sweep: a bar on a terminal, and a few plain lines in a log.

use super::console::{self, Bar};
use crate::base::text::layout::duration;
use crate::study::sweep::{SweepObserver, SweepProgress};

/// In a log, lines are at least so many seconds apart.
const LEAST_PAUSE: f64 = 2.0;

#[derive(Default)]
pub(super) struct ProgressDisplay {
    bar: Option<Bar>,
    /// In a log: the seconds at the latest line.
    logged: f64,
}

impl SweepObserver for ProgressDisplay {
    /// A log gets a line for each tenth of the time, and each time that the time so far has quadrupled.
    fn progress(&mut self, progress: SweepProgress) {
        let SweepProgress { done, total, is_open_ended, seconds_so_far, seconds_left } = progress;
        if done == total {
            self.bar = None;
            return;
        }
        let whole = seconds_so_far + seconds_left;
        let (more, about) = if is_open_ended { (" or more", "at least") } else { ("", "about") };
        let message = format!("{done} of {total}{more} runs, {about} {} left", duration(seconds_left));
        self.bar = self.bar.take().or_else(|| Bar::new("{elapsed_precise} {wide_bar} {msg}"));
        if let Some(bar) = &self.bar {
            bar.show(seconds_so_far / whole, message);
        } else if seconds_so_far - self.logged >= (whole / 10.0).min(3.0 * self.logged).max(LEAST_PAUSE) {
            self.logged = seconds_so_far;
            console::note(message);
        }
    }
}
