//! Standard output for data and standard error for everything else. A closed pipe is not an error.

use std::fmt::Display;
use std::io::{ErrorKind, IsTerminal, Write};

use indicatif::{ProgressBar, ProgressStyle};

use crate::base::caller::Notice;
use crate::base::error::{Error, Result};

/// Prints `data` as it is.
pub(super) fn print(data: impl AsRef<[u8]>) -> Result<()> {
    let mut stdout = std::io::stdout().lock();
    match stdout.write_all(data.as_ref()).and_then(|()| stdout.flush()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Error::Failed(format!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}

/// Prints a line of progress or a warning. If that fails there is nowhere left to say so.
pub(super) fn note(message: impl Display) {
    let _ = std::io::stderr().write_all(format!("{message}\n").as_bytes());
}

/// Prints what the library has to say.
pub(super) fn show(notice: Notice) {
    match notice {
        Notice::Note(text) | Notice::OnInput(text) => note(text),
        Notice::Warning(text) => note(format_args!("warning: {text}")),
    }
}

/// A line on standard error that is redrawn in place, and wiped when dropped.
pub(super) struct Bar(ProgressBar);

impl Bar {
    /// In indicatif's `template`. `None` unless standard error is a terminal that can redraw.
    pub fn new(template: &str) -> Option<Self> {
        let is_dumb = std::env::var_os("TERM").is_some_and(|term| term == "dumb");
        let style =
            ProgressStyle::with_template(template).ok().filter(|_| std::io::stderr().is_terminal() && !is_dumb)?;
        Some(Self(ProgressBar::new(1000).with_style(style)))
    }

    pub fn show(&self, share: f64, message: String) {
        self.0.set_position((share * 1000.0) as u64);
        self.0.set_message(message);
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
