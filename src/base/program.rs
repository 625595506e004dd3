//! How the running program is started, for hints and for jobs on a cluster.

use std::ffi::OsString;
use std::path::PathBuf;

use super::error::{Error, Result};

/// The program whose command line this is.
#[derive(Debug, Clone)]
pub enum Program {
    /// This process's own executable.
    Executable,
    /// A script that has loaded the library.
    Script {
        /// What users type to start it, such as `python race.py`.
        command: String,
        /// The words that start it from any folder, if they stand before the path of `file`.
        interpreter: Vec<OsString>,
        /// `None` if it has no file that could be started again.
        file: Option<PathBuf>,
    },
}

impl Program {
    /// The file that is started, and the words that come before it.
    pub(crate) fn start(&self) -> Result<(&[OsString], PathBuf)> {
        match self {
            Self::Executable => match std::env::current_exe() {
                Ok(path) => Ok((&[], path)),
                Err(cause) => Err(Error::Failed(format!("cannot find this program's own path: {cause}"))),
            },
            Self::Script { interpreter, file: Some(file), .. } => Ok((interpreter, file.clone())),
            Self::Script { command, .. } => Err(Error::input(format!(
                "jobs run a copy of this program, and `{command}` has no script to copy; start it from a file"
            ))),
        }
    }
}
