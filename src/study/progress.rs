//! A bar on a terminal, and a few plain lines in a log.

use std::io::IsTerminal;
use std::time::Instant;

use indicatif::{ProgressBar, ProgressStyle};

use crate::console::{self, duration};

/// Progress is weighed by estimated cost, so that the time left means something.
pub(super) struct Progress {
    bar: Option<ProgressBar>,
    started: Instant,
    /// Runs and their cost: finished, and in all.
    done: (u64, f64),
    total: (u64, f64),
    /// In a log: how many tenths have been reported, and when the latest was.
    logged: (u64, Instant),
}

impl Progress {
    pub fn new() -> Self {
        let is_dumb = std::env::var_os("TERM").is_some_and(|term| term == "dumb");
        let bar = (std::io::stderr().is_terminal() && !is_dumb).then(|| {
            let style = ProgressStyle::with_template("{elapsed_precise} {wide_bar} {msg}")
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            let bar = ProgressBar::new(1000).with_style(style);
            bar.enable_steady_tick(std::time::Duration::from_millis(250));
            bar
        });
        Self { bar, started: Instant::now(), done: (0, 0.0), total: (0, 0.0), logged: (0, Instant::now()) }
    }

    pub fn expect(&mut self, cost: u64) {
        self.total = (self.total.0 + 1, self.total.1 + cost as f64);
    }

    pub fn finish_one(&mut self, cost: u64) {
        self.done = (self.done.0 + 1, self.done.1 + cost as f64);
        let share = self.done.1 / self.total.1;
        let left = self.started.elapsed().as_secs_f64() * (1.0 / share - 1.0).max(0.0);
        let message = format!("{} of {} runs, about {} left", self.done.0, self.total.0, duration(left));
        let tenths = (share * 10.0) as u64;
        if let Some(bar) = &self.bar {
            bar.set_position((share * 1000.0) as u64);
            bar.set_message(message);
        } else if (self.logged.0 + 1..10).contains(&tenths) && self.logged.1.elapsed().as_secs() >= 2 {
            self.logged = (tenths, Instant::now());
            console::note(message);
        }
    }

    /// Shows the time left that the estimates alone give, until a run has finished.
    pub fn start(&self, threads: usize) {
        if let Some(bar) = &self.bar {
            bar.set_message(format!(
                "0 of {} runs, about {} left",
                self.total.0,
                duration(self.total.1 / 1e9 / threads as f64)
            ));
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
