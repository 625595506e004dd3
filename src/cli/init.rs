//! `harness init`.

use std::path::PathBuf;

use super::console;
use crate::base::error::{Error, Result};
use crate::base::files;

macro_rules! bundle {
    ($($path:literal),* $(,)?) => { [$(($path, include_str!(concat!("../../", $path)))),*] };
}

const CONFIGS: [(&str, &str); 11] = bundle![
    "configs/quick.toml",
    "configs/threshold.toml",
    "configs/sparse.toml",
    "configs/regular.toml",
    "configs/compare.toml",
    "configs/mmac.toml",
    "configs/large.toml",
    "configs/radio.toml",
    "configs/open-labels.toml",
    "configs/open-average-degree.toml",
    "configs/open-gathering.toml",
];
pub(crate) const PLOT_SCRIPT: &str = include_str!("../../scripts/plot.py");

/// Write the bundled configs and the plotting script.
///
/// Files that exist are left as they are.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  harness init study && cd study && harness sweep configs/quick.toml")]
pub(super) struct InitArgs {
    /// [default: the current folder]
    #[arg(value_name = "DIR")]
    folder: Option<PathBuf>,
}

pub(super) fn main(args: &InitArgs) -> Result<()> {
    for (name, text) in CONFIGS.into_iter().chain([("scripts/plot.py", PLOT_SCRIPT)]) {
        let path = args.folder.clone().unwrap_or_default().join(name);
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
