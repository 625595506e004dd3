//! From a config to rows: points, the runner, the result store, shards and Slurm.

pub(crate) mod caveats;
pub(crate) mod config;
pub(crate) mod frozen;
pub(crate) mod keys;
pub(crate) mod machine;
pub(crate) mod merge;
pub(crate) mod point;
pub(crate) mod race;
pub(crate) mod row;
mod seeds;
pub(crate) mod shard;
pub(crate) mod slurm;
pub(crate) mod store;
pub(crate) mod summary;
pub(crate) mod sweep;
pub(crate) mod varied;
pub(crate) mod worst_search;

/// A checked config: every point, in the order of the CSV.
pub(crate) struct Study {
    pub points: Vec<point::Point>,
    /// For each point, what the store and `harness merge` need to know of it.
    pub entries: Vec<store::Entry>,
    /// The config as it was typed.
    pub text: String,
}
