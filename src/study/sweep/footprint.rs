//! The memory that a study takes beside its runs: points, graph files, and a record and a row for each run.
//!
//! The figures are peaks of resident memory, measured on many tiny runs and rounded up.

use std::collections::HashMap;
use std::path::PathBuf;

use bytesize::ByteSize;

use crate::base::error::{Result, refuse};
use crate::study::Study;
use crate::study::config::POINT_BYTES;
use crate::study::machine::shortfall;
use crate::study::store::{Entry, Share, journal};

const ROW_BYTES: u64 = 1900;
/// How many copies of its names a row has at the worst moment.
const NAME_COPIES: u64 = 8;
/// For dealing a run to a shard, whichever that is.
const DEALING_BYTES: u64 = 128;
/// Reading a journal takes this many times its size.
const JOURNAL_COPIES: u64 = 3;

fn rows<'a>(entries: impl Iterator<Item = &'a Entry>) -> u64 {
    let cells = |entry: &Entry| entry.varied.values().map(|cell| cell.len() + 1).sum::<usize>();
    let row = |entry: &Entry| ROW_BYTES + NAME_COPIES * (entry.series.len() + entry.params.len() + cells(entry)) as u64;
    entries.map(|entry| entry.seeds.most() * row(entry)).sum()
}

fn journals(outputs: &[PathBuf]) -> u64 {
    outputs.iter().filter_map(|csv| journal::path(csv).metadata().ok()).map(|found| JOURNAL_COPIES * found.len()).sum()
}

/// What is left of `memory` for the runs, in a sweep of `shares` that reads the journals of `outputs`.
pub(crate) fn left_for_runs(study: &Study, shares: &[Share], outputs: &[PathBuf], memory: u64) -> Result<u64> {
    let files = study.points.iter().filter_map(|point| point.on_graph()?.source.file());
    let graphs: HashMap<_, _> = files.map(|file| (std::ptr::from_ref(file), file.memory())).collect();
    let runs: u64 = study.entries.iter().map(|entry| entry.seeds.most()).sum();
    let own_runs: u64 = shares.iter().map(|(_, entry)| entry.seeds.most()).sum();
    let needed = POINT_BYTES * study.points.len() as u64
        + graphs.values().sum::<u64>()
        + DEALING_BYTES * (runs - own_runs.min(runs))
        + rows(shares.iter().map(|(_, entry)| entry)).max(journals(outputs));
    if needed >= memory {
        refuse!(
            "a study of up to {own_runs} runs, with its points and graph files, needs {}, or split it with --shard",
            shortfall(needed, memory)
        );
    }
    Ok(memory - needed)
}

/// Refuses a merge that `memory` cannot hold. It has each run twice: as read, and as written.
pub(crate) fn check_merge(inputs: &[PathBuf], memory: u64) -> Result<()> {
    let needed = 2 * journals(inputs);
    if needed > memory {
        refuse!("the shards' rows need {} of memory to merge, and {} is allowed", ByteSize(needed), ByteSize(memory));
    }
    Ok(())
}
