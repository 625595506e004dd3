//! Reading a result CSV, also after a spreadsheet, pandas or R has saved it again.

use std::path::Path;

use super::{COLUMNS, Row, Status, from_text};
use crate::error::{Error, Result, refuse, unknown};
use crate::text::header::{Header, key};
use crate::text::number::{Count, Notation};
use crate::text::table::Record;
use crate::text::{self, counted, numbered_lines, on_line, quote};

/// The largest result file, as stored and as unpacked: over a million rows.
const MAX_BYTES: u64 = 256 << 20;

/// The columns without which there is nothing to plot.
const REQUIRED: [&str; 3] = ["protocol", "n", "gossip_rounds"];

/// The columns that hold no numbers.
const TEXT_COLUMNS: [&str; 6] = ["series", "protocol", "family", "flush", "params", "status"];

/// What R, pandas and spreadsheets put in place of an empty number.
const MISSING: [&str; 7] = ["", "NA", "N/A", "#N/A", "<NA>", "NaN", "null"];

/// The rows of a result file, and warnings about it. They are fit for plots, not for resuming a sweep.
pub(crate) fn read(path: &Path) -> Result<(Vec<Row>, Vec<String>)> {
    parse(&text::read(path, MAX_BYTES)?).map_err(|error| error.at(path.display()))
}

fn parse(text: &str) -> Result<(Vec<Row>, Vec<String>)> {
    let header = find_header(text)?;
    let columns = COLUMNS.map(|name| header.column(name));
    columns.iter().flatten().try_for_each(|&column| header.check_unique(column))?;

    let records: Vec<Record> = header.rows().collect::<Result<_>>()?;
    if let Some(last) = records.last().filter(|last| last.padded_width() < header.row.width() && !text.ends_with('\n'))
    {
        refuse!("line {}: the file ends in the middle of a row; delete that line", last.line);
    }
    let numeric = COLUMNS.iter().zip(columns).filter(|(name, _)| !TEXT_COLUMNS.contains(name)).flat_map(|pair| pair.1);
    let numbers = records.iter().flat_map(|record| numeric.clone().map(|column| record.cell(column)));
    let notation = Notation::infer(numbers, header.body.delimiter);

    let mut rounded = Rounded::default();
    let rows = records.iter().map(|record| {
        Cells { record, columns: &columns, notation, rounded: &mut rounded }.row().map_err(on_line(record.line))
    });
    Ok((rows.collect::<Result<_>>()?, rounded.note().into_iter().collect()))
}

fn find_header(text: &str) -> Result<Header<'_>> {
    let lacking = |header: &Header| REQUIRED.into_iter().find(|name| header.column(name).is_none());
    if let Some(header) = Header::find(text, |header| lacking(header).is_none()) {
        return Ok(header);
    }
    let needs = format!("a result file has a header with the columns {}", REQUIRED.join(", "));
    let similar = Header::find(text, |header| COLUMNS.iter().filter_map(|name| header.column(name)).count() >= 2);
    if let Some(header) = similar
        && let Some(name) = lacking(&header)
    {
        refuse!("line {}: there is no column `{name}`; {needs}", header.row.line);
    }
    match numbered_lines(text).find(|(_, line)| !line.is_empty()) {
        Some((number, line)) => refuse!("line {number}: expected a header, and found {}; {needs}", quote(line)),
        None => refuse!("the file is empty; {needs}"),
    }
}

/// The counts that have lost their last digits.
#[derive(Default)]
struct Rounded {
    cells: usize,
    first: Option<String>,
}

impl Rounded {
    fn note(self) -> Option<String> {
        let (cells, first) = (counted(self.cells, "count"), self.first?);
        Some(format!("a spreadsheet rounded {cells}, first {first}; fits and plots use the rounded values"))
    }
}

/// The cells of one record, by column name.
struct Cells<'a> {
    record: &'a Record,
    /// The place in the file of each of [`COLUMNS`].
    columns: &'a [Option<usize>],
    notation: Notation,
    rounded: &'a mut Rounded,
}

impl<'a> Cells<'a> {
    fn row(mut self) -> Result<Row> {
        let gossip_rounds = self.count("gossip_rounds")?;
        let empty = |name| Error::Input(format!("`{name}` is empty; fill it in, or delete the line"));
        Ok(Row {
            series: self.text("series").to_owned(),
            protocol: self
                .filled("protocol")
                .map(|name| from_text(name).to_lowercase())
                .ok_or_else(|| empty("protocol"))?,
            family: self.text("family").to_lowercase(),
            flush: self.text("flush").to_lowercase(),
            seed: self.count("seed")?.unwrap_or(0),
            params: self.filled("params").map(from_text).unwrap_or_default().to_owned(),
            n: self.count("n")?.ok_or_else(|| empty("n"))?,
            m: self.count("m")?,
            delta: self.count("delta")?,
            status: self.status(gossip_rounds.is_some())?,
            gossip_rounds,
            gossip_steps: self.count("gossip_steps")?,
            quasi_rounds: self.count("quasi_rounds")?,
            flushes: self.count("flushes")?,
            deadline_rounds: self.count("deadline_rounds")?,
            bound_sparse: self.real("bound_sparse")?,
            bound_regular: self.real("bound_regular")?,
            bound: self.real("bound")?,
            ratio: self.real("ratio")?,
        })
    }

    /// Empty if the file has no such column.
    fn cell(&self, name: &str) -> &'a str {
        let column = COLUMNS.iter().position(|&known| known == name).and_then(|known| self.columns[known]);
        column.map_or("", |column| self.record.cell(column))
    }

    fn text(&self, name: &str) -> &'a str {
        from_text(self.cell(name))
    }

    fn filled(&self, name: &str) -> Option<&'a str> {
        Some(self.cell(name)).filter(|cell| !MISSING.iter().any(|missing| missing.eq_ignore_ascii_case(cell)))
    }

    fn real(&self, name: &str) -> Result<Option<f64>> {
        self.filled(name).map(|cell| self.notation.real(cell).map_err(in_column(name))).transpose()
    }

    fn count<T: TryFrom<u128>>(&mut self, name: &str) -> Result<Option<T>> {
        let Some(cell) = self.filled(name) else { return Ok(None) };
        let value = match self.notation.count(cell).map_err(in_column(name))? {
            Count::Exact(value) => value,
            Count::Rounded(value) => {
                self.rounded.cells += 1;
                self.rounded
                    .first
                    .get_or_insert_with(|| format!("{name} = {} on line {}", quote(cell), self.record.line));
                value
            }
        };
        T::try_from(value).map(Some).map_err(|_| in_column(name)(Error::Input(format!("{} is too large", quote(cell)))))
    }

    fn status(&self, timed: bool) -> Result<Status> {
        let Some(cell) = self.filled("status") else { return Ok(if timed { Status::Ok } else { Status::Incomplete }) };
        match Status::ALL.into_iter().find(|status| key(status.name()) == key(cell)) {
            Some(Status::Ok) if !timed => refuse!("the status is `ok`, but `gossip_rounds` is empty"),
            Some(status) => Ok(status),
            None => Err(unknown("status", quote(cell).trim_matches('`'), Status::ALL.map(Status::name))),
        }
    }
}

fn in_column(name: &str) -> impl Fn(Error) -> Error {
    move |error| error.at(format_args!("column `{name}`"))
}
