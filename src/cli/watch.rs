//! What one run is busy with, while it goes on and afterwards.

use std::sync::{Mutex, mpsc};
use std::time::{Duration, Instant};

use indicatif::HumanCount;
use rayon::{Scope, ThreadPool};

use super::console;
use crate::base::text::layout;
use crate::base::text::layout::duration;
use crate::engine::{Limits, Stage, Timings};

/// A run that is done by then shows no progress.
const QUIET: Duration = Duration::from_secs(3);
/// The pause between two updates on a terminal, and the longest one in a log, where each is twice the last.
const PAUSES: (Duration, Duration) = (Duration::from_millis(250), Duration::from_secs(600));

/// Does `work` in `pool`. If that takes a while, it shows how far the run with these `limits` has come.
pub(super) fn with_progress<T: Send>(pool: &ThreadPool, limits: &Limits, work: impl FnOnce() -> T + Send) -> T {
    let started = Instant::now();
    let mut bar = None;
    let mut result = None;
    let mut show = || {
        let line = progress(started.elapsed(), &limits.stopwatch.read());
        let Some(bar) = bar.get_or_insert_with(|| console::Bar::new("{wide_msg}")) else {
            console::note(line);
            return started.elapsed().min(PAUSES.1);
        };
        bar.show(0.0, line);
        PAUSES.0
    };
    // Nothing is sent. The channel closes when the work ends.
    let (busy, ended) = mpsc::channel::<()>();
    let run = || {
        let _busy = busy;
        result = Some(work());
    };
    pool.in_place_scope(|scope| {
        on_first_thread(scope, run);
        let mut pause = QUIET;
        while ended.recv_timeout(pause) == Err(mpsc::RecvTimeoutError::Timeout) {
            pause = show();
        }
    });
    result.expect("a scope passes on the panic of work that did not finish")
}

/// Each thread has a heap of its own, so only there can a run reuse the memory that the one before has freed.
fn on_first_thread<'a>(scope: &Scope<'a>, work: impl FnOnce() + Send + 'a) {
    let work = Mutex::new(Some(work));
    scope.spawn_broadcast(move |_, thread| {
        let own = work.lock().ok().and_then(|mut work| work.take_if(|_| thread.index() == 0));
        if let Some(work) = own {
            work();
        }
    });
}

fn progress(elapsed: Duration, reading: &Timings) -> String {
    let spent = reading.spent(reading.stage);
    let mut line = reading.stage.describe().to_owned();
    if spent.searches + spent.tiles > 0 {
        line += &format!(" (searches: {}, tiles: {})", spent.searches, spent.tiles);
    }
    if reading.rounds > 0 {
        line += &format!(", past round {}", HumanCount(reading.rounds));
    }
    format!("{}: {line}", duration(elapsed.as_secs_f64()))
}

/// A table of the stages that the run went through.
pub(super) fn timings(reading: &Timings) -> String {
    let stages = Stage::ALL.into_iter().map(|stage| (stage, reading.spent(stage)));
    let lines = stages.filter(|(_, spent)| !spent.time.is_zero()).map(|(stage, spent)| {
        let seconds = format!("{:.4}", spent.time.as_secs_f64());
        vec![stage.describe().to_owned(), seconds, spent.searches.to_string(), spent.tiles.to_string()]
    });
    let header = ["stage", "seconds", "searches", "tiles"].map(str::to_owned).to_vec();
    layout::columns(&std::iter::once(header).chain(lines).collect::<Vec<_>>(), 1)
}
