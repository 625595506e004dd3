//! A result CSV and the two files beside it.
//!
//! The [journal](journal) is the truth: every run that has ever finished, each line with a
//! checksum. The CSV is a view of it, for one config. So any of the files can be cut, edited or
//! lost, and the worst that follows is that some runs are done again.

mod entry;
pub(crate) mod journal;
pub(crate) mod meta;

use std::collections::HashSet;
use std::fs::{File, OpenOptions};
use std::io::Write;
use std::path::{Path, PathBuf};

pub(crate) use entry::{Entry, Records};
use journal::Journal;
pub(crate) use journal::Record;
pub(crate) use meta::Meta;

use crate::error::{Error, Result, refuse};
use crate::row::{self, COLUMNS, Layout, Row, csv_line};
use crate::{console, files};

/// An output, locked for one writer.
pub(crate) struct Store {
    csv: PathBuf,
    journal: Journal,
    pub records: Records,
    /// The CSV's rows as they were found, until they have been compared with the new ones.
    found: Vec<u8>,
    layout: Layout,
    appender: Option<File>,
}

impl Store {
    /// Locks the output `csv` and reads what it has. With `fresh`, that is moved to backups.
    pub fn open(csv: &Path, fresh: bool) -> Result<Self> {
        let csv = real_path(csv);
        let open = || {
            check_own(&csv)?;
            files::create_folder_of(&csv)?;
            let (mut journal, mut records) = Journal::open(&csv)?;
            let mut found = files::read_if_present(&csv)?;
            if fresh {
                if !found.is_empty() {
                    console::note(format_args!(
                        "starting again; the old results are kept as {}",
                        files::back_up(&csv, &found)?.display()
                    ));
                    files::replace(&csv, &csv_line(COLUMNS))?;
                }
                journal.start_again()?;
                (records, found) = Default::default();
            }
            Ok(Self { csv: csv.clone(), journal, records, found, layout: Layout::default(), appender: None })
        };
        open().map_err(Error::before_any_run)
    }

    /// Takes over the runs of `others` that it lacks and that `entries` can use.
    pub fn adopt(&mut self, others: &Records, entries: &[&Entry]) -> Result<()> {
        for record in entries.iter().flat_map(|entry| others.of(entry)) {
            if self.records.is_improved_by(record) {
                self.save(record.clone())?;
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
        let _writing = files::uninterrupted();
        let appended = self.appender.as_mut().map_or(Ok(()), |file| file.write_all(&self.layout.line(row)));
        appended.map_err(|cause| Error::writing(&self.csv, cause))
    }

    /// Writes the CSV anew with `rows`. If that drops any row that was found, other than those
    /// `to_be_retried`, the old file is kept and the user is told.
    pub fn rewrite(&mut self, rows: &[Row], to_be_retried: &[Row], meta: &Meta) -> Result<()> {
        self.layout.has_channel_columns = meta.points.iter().any(|entry| entry.is_channel);
        let render = |rows: &[Row]| rows.iter().flat_map(|row| self.layout.line(row)).collect::<Vec<u8>>();
        let header = csv_line(self.layout.names());
        let (new, retried) = ([header.clone(), render(rows)].concat(), render(to_be_retried));
        let found = std::mem::take(&mut self.found);
        let kept: HashSet<&[u8]> =
            if found.is_empty() { HashSet::new() } else { lines(&new).chain(lines(&retried)).collect() };
        let is_torn = |line: &[u8]| !line.ends_with(b"\n") && starts_like(&found, &header);
        let dropped = lines(&found).filter(|line| !kept.contains(line) && !is_torn(line)).count();
        if dropped > 0 {
            console::note(format_args!(
                "warning: {} has {} that this config does not ask for, that another build made, or that were edited; the old file is kept as {}",
                self.csv.display(),
                crate::text::counted(dropped, "line"),
                files::back_up(&self.csv, &found)?.display(),
            ));
        }
        self.journal.sync()?;
        meta.write(&self.csv)?;
        if new != found {
            files::replace(&self.csv, &new)?;
        }
        self.appender =
            Some(OpenOptions::new().append(true).open(&self.csv).map_err(|cause| Error::writing(&self.csv, cause))?);
        Ok(())
    }
}

/// Where a link leads, so that every name of an output shares one journal and one lock.
pub(crate) fn real_path(csv: &Path) -> PathBuf {
    csv.canonicalize().ok().filter(|_| csv.is_symlink()).unwrap_or_else(|| csv.to_owned())
}

pub(crate) fn lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split_inclusive(|&byte| byte == b'\n')
}

/// Whether `bytes` start with `mark`, or were cut before its end.
fn starts_like(bytes: &[u8], mark: &[u8]) -> bool {
    bytes.starts_with(mark) || mark.starts_with(bytes)
}

/// Refuses an output at which any of the three files is someone else's.
pub(crate) fn check_own(csv: &Path) -> Result<()> {
    if csv.to_string_lossy().ends_with(std::path::MAIN_SEPARATOR) || csv.file_name().is_none() {
        refuse!("cannot write {}: the output must name a file, not a folder", csv.display());
    }
    let (journal, meta) = (journal::path(csv), meta::path(csv));
    let been_through_a_spreadsheet = || journal.exists() && row::read(csv).is_ok();
    let foreign =
        if !starts_like(&files::read_if_present(csv)?, COLUMNS.join(",").as_bytes()) && !been_through_a_spreadsheet() {
            csv
        } else if !starts_like(&files::read_if_present(&meta)?, meta::MARK.as_bytes()) {
            &meta
        } else {
            return Ok(());
        };
    Err(not_ours(foreign))
}

fn not_ours(path: &Path) -> Error {
    Error::input(format!(
        "{} exists and is not a file that a sweep wrote, so it is left alone; move it, or choose another --out",
        path.display()
    ))
}
