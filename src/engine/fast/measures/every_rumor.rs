//! The times of a run whose logs are too long to keep: every rumor is followed forward, and the past is shed.
//!
//! ```text
//! repeat:
//!     move all rumors to the end of what is recorded
//!     if that completes quasi-gossip or the task, find the moment by bisection, on copies from before the move
//!     shed the logs, and record more
//! ```

use crate::base::error::Error;
use crate::base::fault;
use crate::engine::Halt;
use crate::engine::fast::clear_rounds::Timeline;
use crate::engine::fast::decisions::{Holdings, Recorder};
use crate::engine::fast::units::{Moment, set_of};
use crate::model::task::Task;

/// The moments at which the task and quasi-gossip are done.
pub(in crate::engine::fast) struct Completion {
    pub task: Moment,
    /// For gossip alone.
    pub quasi: Option<Moment>,
}

/// Goes on with a `recorder` that has paused for the first time. `None` if the run ends before its task is done.
pub(in crate::engine::fast) fn follow_every_rumor(recorder: &mut Recorder) -> Result<Option<Completion>, Halt> {
    let engine = recorder.engine;
    let task = recorder.engine.network.task;
    let is_done = |rumors: &Holdings| match task {
        Task::Gossip => rumors.everywhere().is_full(),
        Task::Broadcast { source } => rumors.everywhere().contains(source as usize),
        Task::Gather { sink } => rumors.held_by_any(&set_of(&engine.network.graph, [sink])).is_full(),
    };
    let is_quasi = |rumors: &Holdings| rumors.held_by_any(rumors.everywhere()).is_full();
    let mut rumors = Holdings::never_looking_back(engine);
    let mut quasi = None;
    // A node may be at fault in a round after the task is done, and then that does not count.
    let mut has_more: Result<bool, Error> = Ok(true);
    loop {
        let before = rumors.try_clone()?;
        let timeline = recorder.timeline();
        rumors.advance(timeline, timeline.end())?;
        if task == Task::Gossip && quasi.is_none() && is_quasi(&rumors) {
            quasi = Some(first_moment(before.try_clone()?, timeline, is_quasi)?);
        }
        if is_done(&rumors) {
            return Ok(Some(Completion { task: first_moment(before, timeline, is_done)?, quasi }));
        }
        if !has_more.unwrap_or_else(|error| error.raise()) {
            return Ok(None);
        }
        recorder.drop_old_logs();
        has_more = Ok(true);
        while has_more == Ok(true) && !recorder.is_paused() {
            has_more = fault::contain(|| recorder.extend()).map_or_else(|error| Ok(Err(error)), |more| more.map(Ok))?;
        }
    }
}

/// When `rumors` first meet a condition that `holds` from then on, at the timeline's end, and not yet.
fn first_moment(mut rumors: Holdings, timeline: &Timeline, holds: impl Fn(&Holdings) -> bool) -> Result<Moment, Halt> {
    let mut end = timeline.end();
    while end - rumors.now() > 1 {
        let mut later = rumors.try_clone()?;
        later.advance(timeline, rumors.now() + (end - rumors.now()) / 2)?;
        if holds(&later) { end = later.now() } else { rumors = later }
    }
    Ok(end)
}
