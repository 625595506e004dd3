//! Standard output for data and standard error for everything else. A closed pipe is not an error.

use std::fmt::Display;
use std::io::{ErrorKind, IsTerminal, Write};

use indicatif::{ProgressBar, ProgressStyle};

use super::error::{Error, Result};

/// Prints `data` as it is.
pub(crate) fn print(data: impl AsRef<[u8]>) -> Result<()> {
    let mut stdout = std::io::stdout().lock();
    match stdout.write_all(data.as_ref()).and_then(|()| stdout.flush()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Error::Failed(format!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}

/// Prints a line of progress or a warning. If that fails there is nowhere left to say so.
pub(crate) fn note(message: impl Display) {
    if cfg!(test) {
        // The test runner captures only what the macro prints.
        eprintln!("{message}");
    } else {
        let _ = std::io::stderr().write_all(format!("{message}\n").as_bytes());
    }
}

/// A line on standard error that is redrawn in place, and wiped when dropped.
pub(crate) struct Bar(ProgressBar);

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

/// Columns padded to line up. Those from `first_number` on are flush right.
pub(crate) fn table(rows: &[Vec<String>], first_number: usize) -> String {
    let length = |cell: &String| cell.chars().count();
    let width = |column: usize| rows.iter().filter_map(|row| row.get(column)).map(length).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect();
    let pad = |(column, cell): (usize, &String)| {
        // A cell may be a user's name: with control codes, or wider than `format!` can pad.
        let gap = " ".repeat(widths[column] - length(cell));
        let cell = cell.replace(char::is_control, " ");
        if column < first_number { cell + &gap } else { gap + &cell }
    };
    rows.iter()
        .map(|row| row.iter().enumerate().map(pad).collect::<Vec<_>>().join("  ").trim_end().to_owned() + "\n")
        .collect()
}

/// A time to two or three digits, such as `0.25 s` or `12 min`.
pub(crate) fn duration(seconds: f64) -> String {
    match seconds {
        ..10.0 => format!("{seconds:.2} s"),
        ..120.0 => format!("{seconds:.0} s"),
        ..7200.0 => format!("{:.0} min", seconds / 60.0),
        _ => format!("{:.1} h", seconds / 3600.0),
    }
}

/// `word` as one word of a shell command.
pub(crate) fn shell_word(word: impl AsRef<std::ffi::OsStr>) -> String {
    let word = word.as_ref().to_string_lossy();
    shlex::try_quote(&word).map_or_else(|_| word.to_string(), |quoted| quoted.into_owned())
}
