//! What a graph file may hold. `docs/graph-files.md` states the main numbers.
//!
//! The counts in a header are checked against these, and never used to reserve memory.

use crate::base::error::{Result, refuse};

/// The most bytes, as stored and as unpacked.
pub(super) const MAX_BYTES: u64 = 512 << 20;
/// The most nodes, named or declared.
pub(super) const MAX_NODES: usize = 1 << 24;
/// The most arcs and edges, counted before repeats are dropped.
pub(super) const MAX_LINKS: usize = 1 << 25;
/// The most rows in a table of coordinates.
pub(super) const MAX_POINTS: usize = 1 << 20;
/// The most objects and arrays in a JSON file, which is held whole while it is read.
pub(super) const MAX_JSON_VALUES: usize = 1 << 22;
/// The deepest nesting of brackets, subgraphs or elements.
pub(super) const MAX_DEPTH: usize = 100;

/// What an arc, a node, a row of coordinates and an object of JSON take at the peak of reading, beside the text.
pub(super) const ARC_BYTES: u64 = 32;
pub(super) const NODE_BYTES: u64 = 200;
pub(super) const POINT_BYTES: u64 = 300;
pub(super) const VALUE_BYTES: u64 = 600;

pub(super) fn check_depth(depth: usize) -> Result<()> {
    if depth > MAX_DEPTH {
        refuse!("the nesting is deeper than the limit of {MAX_DEPTH} levels");
    }
    Ok(())
}
