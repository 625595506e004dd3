//! `harness init`.

use std::path::PathBuf;

use super::console;
use crate::base::error::{Error, Result};
use crate::base::files;

macro_rules! bundle {
    ($($path:literal),* $(,)?) => { [$(($path, include_str!(concat!("../../", $path)))),*] };
}

const CONFIGS: [(&str, &str); 12] = bundle![
    "configs/quick.toml",
    "configs/threshold.toml",
    "configs/sparse.toml",
    "configs/regular.toml",
    "configs/compare.toml",
    "configs/mmac.toml",
    "configs/large.toml",
    "configs/radio.toml",
    "configs/networks.toml",
    "configs/open-labels.toml",
    "configs/open-average-degree.toml",
    "configs/open-gathering.toml",
];
/// Made-up samples for `configs/networks.toml`, from `harness graph`.
const NETWORKS: [(&str, &str); 8] = bundle![
    "networks/clusters.txt",
    "networks/dense-mesh.txt",
    "networks/grid.txt",
    "networks/hubs.csv",
    "networks/mesh.graphml",
    "networks/one-way.dot",
    "networks/ring.txt",
    "networks/star.txt",
];
pub(crate) const PLOT_SCRIPT: &str = include_str!("../../scripts/plot.py");

/// Write the bundled configs, some sample networks, and the plotting script.
///
/// Files that exist are left as they are, and so is a folder `networks` that exists.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  harness init study && cd study && harness sweep configs/quick.toml")]
pub(super) struct InitArgs {
    /// [default: the current folder]
    #[arg(value_name = "DIR")]
    folder: Option<PathBuf>,
}

pub(super) fn main(args: &InitArgs) -> Result<()> {
    let folder = args.folder.clone().unwrap_or_default();
    // Samples among a user's own networks would end up in the results.
    let networks = if folder.join("networks").exists() { &[][..] } else { &NETWORKS };
    for (name, text) in CONFIGS.iter().chain(networks).chain(&[("scripts/plot.py", PLOT_SCRIPT)]) {
        let path = folder.join(name);
        let done = if !path.exists() {
            files::replace(&path, text.as_bytes()).map_err(Error::before_any_run)?;
            if text.starts_with("#!") {
                files::make_executable(&path)?;
            }
            "wrote"
        } else if files::read_if_present(&path)? == text.as_bytes() {
            "have "
        } else {
            "kept your own"
        };
        console::print(format!("{done} {}\n", path.display()))?;
    }
    Ok(())
}
