//! `FILE.csv.runs.jsonl`: a header, then one line for each finished run. It only ever grows.

use std::fs::TryLockError;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::entry::Record;
use super::{Records, lines, not_ours, starts_like};
use crate::base::caller;
use crate::base::error::{Error, Result, refuse};
use crate::base::files::{self, AppendLog};
use crate::base::hash::short_hash;

/// The header is this, the format's version, and `}`.
const MARK: &str = r#"{"format":"harness-runs","format_version":"#;
pub(super) const FORMAT_VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct SignedLine<'a> {
    checksum: String,
    #[serde(borrow)]
    run: &'a RawValue,
}

pub(crate) fn path(csv: &Path) -> PathBuf {
    files::beside(&files::real_path(csv), ".runs.jsonl")
}

fn header() -> String {
    format!("{MARK}{FORMAT_VERSION}}}\n")
}

/// The runs in the journal beside `csv`, without locking it.
pub(crate) fn read(csv: &Path) -> Result<Records> {
    let path = path(csv);
    parse(&files::read_if_present(&path)?, &path)
}

/// The runs of several outputs together.
pub(crate) fn read_all(outputs: &[PathBuf]) -> Result<Records> {
    let mut all = Records::default();
    for csv in outputs {
        read(csv)?.into_all().for_each(|record| all.insert(record));
    }
    Ok(all)
}

/// A line that is cut or damaged is passed over, and its run is done again.
fn parse(bytes: &[u8], path: &Path) -> Result<Records> {
    if !starts_like(bytes, MARK.as_bytes()) {
        return Err(not_ours(path));
    }
    let first_line = lines(bytes).next().filter(|line| line.ends_with(b"\n"));
    if first_line.is_some_and(|line| line.trim_ascii_end() != header().trim_end().as_bytes()) {
        refuse!("{} is in a format that only a newer harness reads; upgrade, or choose another --out", path.display());
    }
    let mut records = Records::default();
    let mut made_by: Arc<str> = "".into();
    for line in lines(bytes).skip(1).filter(|line| line.ends_with(b"\n")) {
        let line =
            serde_json::from_slice::<SignedLine>(line).ok().filter(|line| line.checksum == short_hash(line.run.get()));
        if let Some(record) = line.and_then(|line| serde_json::from_str::<Record>(line.run.get()).ok()) {
            if record.made_by != made_by {
                made_by = Arc::clone(&record.made_by);
            }
            records.insert(Record { made_by: Arc::clone(&made_by), ..record });
        }
    }
    Ok(records)
}

/// The open journal. The system's lock on it guards the whole output, and ends with the process.
pub(super) struct Journal(AppendLog);

impl Journal {
    pub fn open(csv: &Path) -> Result<(Self, Records)> {
        let path = path(csv);
        let mut log = AppendLog::open(&path).map_err(|cause| Error::writing(csv, cause))?;
        match log.try_lock() {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => {
                refuse!("another sweep is running on {}; wait for it, or choose another --out", csv.display())
            }
            Err(TryLockError::Error(cause)) => {
                caller::warn(format_args!(
                    "cannot lock {}: {cause}; run only one sweep on it at a time",
                    path.display()
                ));
            }
        }
        let mut journal = Self(log);
        let bytes = journal.contents()?;
        let records = parse(&bytes, &path)?;
        journal.cut_to(bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1))?;
        Ok((journal, records))
    }

    pub fn contents(&mut self) -> Result<Vec<u8>> {
        self.0.contents()
    }

    fn cut_to(&mut self, length: usize) -> Result<()> {
        self.0.cut_to(length as u64)?;
        if length == 0 { self.0.append(header().as_bytes()) } else { Ok(()) }
    }

    pub fn clear(&mut self) -> Result<()> {
        self.cut_to(0)
    }

    pub fn append(&mut self, record: &Record) -> Result<()> {
        let line = serde_json::value::to_raw_value(record)
            .and_then(|run| serde_json::to_string(&SignedLine { checksum: short_hash(run.get()), run: &run }))
            .map_err(|cause| Error::writing(self.0.path(), cause))?;
        self.0.append((line + "\n").as_bytes())
    }

    pub fn sync(&mut self) -> Result<()> {
        self.0.sync()
    }
}
