//! `harness merge`.

use std::path::PathBuf;

use crate::base::error::Result;
use crate::study::machine::Machine;
use crate::study::merge::merge;
use crate::study::point::Catalog;

/// Join the shards of a sweep into the very file that one machine would have written.
///
/// Each CSV needs the two files that its sweep wrote beside it.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  harness merge results/sparse.shard-*.csv --out results/sparse.csv")]
pub(super) struct MergeArgs {
    /// The shards' CSVs
    #[arg(required = true, value_name = "FILE.csv")]
    shards: Vec<PathBuf>,
    /// The joined CSV
    #[arg(long, value_name = "FILE.csv")]
    out: PathBuf,
}

pub(super) fn main(catalog: &Catalog, args: &MergeArgs) -> Result<()> {
    let tally = merge(catalog, &args.shards, &args.out, &Machine::new(None, None, None))?;
    super::sweep::conclude(catalog, &tally, &args.out)
}
