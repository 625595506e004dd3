//! `--trace`: one run written down, for programs or for people. `docs/traces.md` describes both.
//!
//! A trace is made after the run, by playing it again. The fast engine gives the [`overview`] and the
//! [`journey`] at any size. Only the reference engine sees every transmission, so [`events`] and the
//! [`playback`] need it.

mod events;
mod journey;
mod overview;
mod page;
mod playback;
mod run;

use std::path::Path;
use std::time::Duration;

use crate::base::caller;
use crate::base::error::{Error, Result, refuse};
use crate::base::files;
use crate::engine::reference;
use crate::study::machine::{Machine, shortfall};
use crate::study::point::{GraphExperiment, Point};
use crate::study::row::{Row, Status};
use overview::{Chart, Overview};
use run::{Run, Stop};

/// A trace that has been asked for, and checked as far as it can be before the run.
pub(crate) struct Trace<'a> {
    path: &'a Path,
    kind: TraceKind,
    timeout: Option<Duration>,
    machine: Machine,
}

#[derive(Clone, Copy, PartialEq)]
enum TraceKind {
    Events,
    Page,
}

impl<'a> Trace<'a> {
    pub fn new(path: &'a Path, point: &Point, machine: Machine) -> Result<Self> {
        let kind = match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "jsonl" => TraceKind::Events,
            "html" | "htm" => TraceKind::Page,
            _ => refuse!("--trace {}: end the name in .jsonl for programs, or in .html to watch", path.display()),
        };
        let Some(gossip) = point.on_graph() else {
            refuse!("--trace is for runs on a graph, and family = {} has none; leave it out", point.family());
        };
        let needed = reference::base_memory(gossip.source.n);
        if kind == TraceKind::Events && needed > machine.memory {
            refuse!(
                "a .jsonl trace at n = {} needs {}; {ANY_SIZE}",
                gossip.source.n,
                shortfall(needed, machine.memory)
            );
        }
        files::check_output(path)?;
        Ok(Self { path, kind, timeout: point.timeout, machine })
    }

    /// Writes the trace of the run of `gossip` that gave `row`. `names` are the nodes' ids in a graph file.
    pub fn write(&self, gossip: &GraphExperiment, row: &Row, names: Option<&[String]>) -> Result<()> {
        let bytes = self.record(gossip, row, names).map_err(|stop| Error::writing(self.path, stop))?;
        files::save(self.path, &bytes)?;
        caller::note(format_args!("wrote {}", self.path.display()));
        Ok(())
    }

    fn record(&self, gossip: &GraphExperiment, row: &Row, names: Option<&[String]>) -> Result<Vec<u8>, Stop> {
        if !matches!(row.status, Status::Ok | Status::Incomplete | Status::FlushFailed) {
            return Err(Stop::Other("the run was cut short".to_owned()));
        }
        let prepared = gossip.prepare(row.seed)?;
        let network = &prepared.network;
        let plan = &prepared.plan;
        let run = Run { network, plan, row, names, machine: self.machine, timeout: self.timeout };
        match self.kind {
            TraceKind::Events => events::record(&run),
            TraceKind::Page => page::render(&run),
        }
    }
}

/// Knowledge over time in the run of `gossip` that gave `row`, and how many rumors that follows, if not all.
pub(crate) fn knowledge(gossip: &GraphExperiment, row: &Row, machine: Machine) -> Result<(Chart, Option<usize>)> {
    let prepared = gossip.prepare(row.seed)?;
    let run = Run { network: &prepared.network, plan: &prepared.plan, row, names: None, machine, timeout: None };
    let overview = run.with_recording(|recording| Ok(Overview::of(&run, recording)?));
    let overview = overview.map_err(|stop| Error::Failed(format!("the run: {stop}")))?;
    Ok((overview.chart, overview.sample))
}

/// The way out of each limit on [`events`].
const ANY_SIZE: &str = "lower n, or use --trace FILE.html, which works at any size";
