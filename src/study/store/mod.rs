//! A result CSV and the two files beside it.
//!
//! The [journal](journal) is the truth: every run that has ever finished, each line with a
//! checksum. The CSV is a view of it, for one config. So any of the files can be cut, edited or
//! lost, and the worst that follows is that some runs are done again.

mod entry;
pub(crate) mod journal;
pub(crate) mod meta;
#[cfg(test)]
mod tests;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

pub(crate) use entry::Share;

pub(crate) use entry::{Entry, Record, Records};
use journal::Journal;
pub(crate) use meta::Meta;

use super::row::{self, COLUMNS, Layout, Row};
use crate::base::caller;
use crate::base::error::{Error, Result};
use crate::base::files;

/// An output, locked for one writer.
pub(crate) struct Store {
    csv: PathBuf,
    journal: Journal,
    pub records: Records,
    /// The CSV's rows as they were found, until they have been compared with the new ones.
    found: Vec<u8>,
    layout: Layout,
    appender: Option<files::AppendLog>,
}

impl Store {
    /// Locks the output `csv` and reads what it has. With `fresh`, that is moved to backups.
    pub fn open(csv: &Path, fresh: bool) -> Result<Self> {
        let open = || {
            check_own(csv)?;
            let csv = files::real_path(csv);
            files::create_folder_of(&csv)?;
            let (journal, records) = Journal::open(&csv)?;
            let found = files::read_if_present(&csv)?;
            let mut store = Self { csv, journal, records, found, layout: Layout::default(), appender: None };
            if fresh {
                store.start_again()?;
            }
            Ok(store)
        };
        open().map_err(Error::before_any_run)
    }

    fn start_again(&mut self) -> Result<()> {
        self.records = Records::default();
        let journal = journal::path(&self.csv);
        let meta = meta::path(&self.csv);
        let runs = self.journal.contents()?;
        let about = files::read_if_present(&meta)?;
        if !self.found.is_empty() || lines(&runs).count() > 1 {
            let suffix = files::back_up_together(&[(&self.csv, &self.found), (&journal, &runs), (&meta, &about)])?;
            let backup = files::beside(&self.csv, &suffix);
            caller::note(format_args!("starting again; the old results are kept as {}", backup.display()));
        }
        self.found = Vec::new();
        self.journal.clear()
    }

    /// Takes over the runs of `others` that it lacks and that `shares` can use.
    pub fn adopt(&mut self, others: &Records, shares: &[Share]) -> Result<()> {
        for (_, entry) in shares.iter().filter(|(_, entry)| !entry.is_left_to_another) {
            for record in others.of(entry).filter(|record| entry.seeds.contains(record.row.seed)) {
                if self.records.is_improved_by(record) {
                    self.save(record.clone())?;
                }
            }
        }
        Ok(())
    }

    /// Lets [`Self::rewrite`] drop the rows that were found without a backup. The journal keeps their runs.
    pub fn forget_found(&mut self) {
        self.found.clear();
    }

    /// Makes a run durable.
    pub fn save(&mut self, record: Record) -> Result<()> {
        self.journal.append(&record)?;
        self.records.insert(record);
        Ok(())
    }

    /// Adds a saved run's row to the end of the CSV, for those who look before the sweep is over.
    pub fn show(&mut self, row: &Row) -> Result<()> {
        self.appender.as_mut().map_or(Ok(()), |file| file.append(&self.layout.line(row)))
    }

    /// Writes the CSV anew with `rows`. If that drops any row that was found, other than those
    /// `to_be_retried`, the old file is kept and the user is told.
    pub fn rewrite(&mut self, rows: &[Row], to_be_retried: &[Row], meta: &Meta) -> Result<()> {
        self.layout = meta.layout();
        let found = std::mem::take(&mut self.found);
        // Columns that are new take nothing from the old rows.
        let dropped = lines(&found).next().map_or(0, |header| {
            let earlier = if header.ends_with(b"\n") { &self.layout.within(header) } else { &self.layout };
            let known = [rows, to_be_retried].map(|rows| earlier.csv(rows));
            count_unknown_lines(&found, &known.iter().flat_map(|text| lines(text)).collect())
        });
        let new = self.layout.csv(rows);
        if dropped > 0 {
            caller::warn(format_args!(
                "{} has {} that this config does not ask for, that no recorded run of this build bears out, \
                 or that another program changed; the old file is kept as {}",
                self.csv.display(),
                crate::base::text::counted(dropped, "line"),
                files::back_up(&self.csv, &found)?.display(),
            ));
        }
        self.journal.sync()?;
        meta.write(&self.csv)?;
        // Windows may refuse to replace a file that is open.
        self.appender = None;
        if new != found {
            files::replace(&self.csv, &new)?;
        }
        self.appender = Some(files::AppendLog::open(&self.csv).map_err(|cause| Error::writing(&self.csv, cause))?);
        Ok(())
    }
}

pub(crate) fn lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split_inclusive(|&byte| byte == b'\n')
}

/// How many lines of `found` are not `known`. A last line that was cut counts as the whole one.
pub(crate) fn count_unknown_lines(found: &[u8], known: &HashSet<&[u8]>) -> usize {
    let is_cut = |line: &[u8]| !line.ends_with(b"\n") && known.iter().any(|whole| whole.starts_with(line));
    lines(found).filter(|line| !known.contains(line) && !is_cut(line)).count()
}

/// Whether `bytes` start with `mark`, or were cut before its end.
fn starts_like(bytes: &[u8], mark: &[u8]) -> bool {
    bytes.starts_with(mark) || mark.starts_with(bytes)
}

/// Refuses an output that cannot be written or is someone else's. The journal is checked as it is read.
pub(crate) fn check_own(csv: &Path) -> Result<()> {
    [csv, &journal::path(csv), &meta::path(csv)].into_iter().try_for_each(files::check_output)?;
    let found = files::read_if_present(csv)?;
    let header = COLUMNS.join(",");
    if !found.is_empty() && !found.starts_with(header.as_bytes()) {
        // Beside a journal, it may be a sweep's CSV that was cut, or that a spreadsheet has saved again.
        if !journal::path(csv).exists() {
            return Err(not_ours(csv));
        } else if !header.as_bytes().starts_with(&found) {
            row::read(csv, None).map_err(|cause| Error::input(format!("{cause}\n{}", not_ours(csv))))?;
        }
    }
    let meta = meta::path(csv);
    let mut about = files::read_if_present(&meta)?;
    about.retain(|byte| !byte.is_ascii_whitespace());
    if !starts_like(&about, meta::MARK.as_bytes()) {
        return Err(not_ours(&meta));
    }
    Ok(())
}

fn not_ours(path: &Path) -> Error {
    Error::input(format!(
        "{} exists and is not a file that a sweep wrote, so it is left alone; move it, or choose another --out",
        path.display()
    ))
}
