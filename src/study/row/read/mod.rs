//! Reading a result CSV, also after a spreadsheet, pandas or R has saved it again.

mod record;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;
use std::sync::Arc;

use super::layout::{COLUMNS, ENERGY_COLUMNS, KNOWS_GRAPH, TASK_COLUMNS, column_of, may_be_taken, prefixed};
use super::{Row, Varied};
use crate::base::error::{Result, refuse};
use crate::base::text::cells::from_text;
use crate::base::text::header::Header;
use crate::base::text::number::{Notation, is_error_value, is_missing};
use crate::base::text::table::{self, TableRow};
use crate::base::text::{self, counted, key, numbered_lines, on_line, quote};
use crate::study::seeds::MAX_RUNS;
use record::{Cells, Oddities};

/// The largest result file, as stored and as unpacked. That is over 500 bytes for each of the most rows.
pub(crate) const MAX_BYTES: u64 = 1 << 30;
/// The most rows in a result file: those of the largest sweep.
const MAX_ROWS: usize = MAX_RUNS as usize;
/// The most columns of keys that are read.
const MAX_KEYS: usize = 64;

/// The columns without which there is nothing to plot. `task` and `rounds` together may stand for the last.
const REQUIRED: [&str; 3] = ["protocol", "n", "gossip_rounds"];

/// The columns that hold no numbers.
const TEXT_COLUMNS: [&str; 10] =
    ["series", "protocol", "family", "flush", "params", "status", "task", "construction", "unjammed", KNOWS_GRAPH];

/// What a result file holds. The rows are fit for plots, not for resuming a sweep.
#[derive(Debug)]
pub(crate) struct ReadRows {
    pub rows: Vec<Row>,
    /// The name of each column, as the file spells it.
    pub headings: Vec<String>,
    pub warnings: Vec<String>,
}

/// If the file has a column called `x`, which may be a user's own, each row keeps its cell there.
pub(crate) fn read(path: &Path, x: Option<&str>) -> Result<ReadRows> {
    // A series may have any characters in its name, so these count against a file only if it is no table of results.
    let (text, encoding) = text::read_with_control_codes(path, MAX_BYTES)?;
    let cause = |error| text::refuse_binary(&text).err().filter(|_| find_header(&text).is_err()).unwrap_or(error);
    let mut found = parse(&text, x).map_err(|error| cause(error).at(path.display()))?;
    found.warnings.splice(..0, encoding);
    Ok(found)
}

/// [`read`], for a CSV that is no file.
pub(crate) fn parse(text: &str, x: Option<&str>) -> Result<ReadRows> {
    let header = find_header(text)?;
    let names = COLUMNS
        .into_iter()
        .chain(TASK_COLUMNS.into_iter().filter(|_| has_tasks(&header)))
        .chain(["construction", "unjammed", KNOWS_GRAPH])
        .chain(ENERGY_COLUMNS);
    let columns: Vec<(&str, usize)> = names.filter_map(|name| Some((name, header.column(name)?))).collect();
    columns.iter().try_for_each(|&(_, column)| header.check_unique(column))?;

    let mut records = table::collect(header.rows().take(MAX_ROWS + 1))?;
    if records.len() > MAX_ROWS {
        refuse!("there are more rows than the limit of {MAX_ROWS}");
    }
    if let Some(last) = records.last().filter(|last| last.padded_width() < header.row.width() && !text.ends_with('\n'))
    {
        refuse!("line {}: the file ends in the middle of a row; delete that line", last.line);
    }
    let totals = remove_totals(&mut records, &header);
    let numeric = columns.iter().filter(|(name, _)| !TEXT_COLUMNS.contains(name)).map(|pair| pair.1);
    let numbers = records.iter().flat_map(|record| numeric.clone().map(|column| record.cell(column)));
    let notation = Notation::infer(numbers.clone(), header.body.delimiter);

    let mut rounded = Oddities::default();
    let mut errors = Oddities::default();
    let rows = records.iter().map(|record| {
        Cells { record, columns: &columns, notation, rounded: &mut rounded, errors: &mut errors }
            .row()
            .map_err(on_line(record.line))
    });
    let mut rows: Vec<Row> = rows.collect::<Result<_>>()?;
    read_keys(&mut rows, &records, &header, notation);
    if let Some(column) = x.map(|name| own_column(&header, name)).transpose()?.flatten() {
        let cells = records.iter().map(|record| record.cell(column));
        let notation = Notation::infer(numbers.chain(cells), header.body.delimiter);
        for (row, record) in rows.iter_mut().zip(&records) {
            let cell = record.cell(column);
            if is_error_value(cell) {
                errors.add(header.row.cell(column), cell, record.line);
            } else if !is_missing(cell) {
                row.x_cell = Some(plain_value(cell, notation).into());
            }
        }
    }
    if header.column("seed").is_none() {
        number_repeats(&mut rows);
    }
    let twins = twins(&rows, &records);
    let rounded = rounded
        .describe("count")
        .map(|it| format!("a spreadsheet rounded {it}; fits and plots use the rounded values"));
    let errors = errors.describe("cell").map(|it| format!("an error stands in {it}; such cells count as empty"));
    let warnings = [totals, twins, rounded, errors].into_iter().flatten().collect();
    Ok(ReadRows { rows, headings: header.row.cells().map(String::from).collect(), warnings })
}

/// The place of the column that a user calls `name`. Its exact spelling tells `area (m)` from `area (km)`.
fn own_column(header: &Header, name: &str) -> Result<Option<usize>> {
    let exact: Vec<usize> = (0..).zip(header.row.cells()).filter(|(_, cell)| *cell == name).map(|it| it.0).collect();
    match (&exact[..], header.column(name)) {
        _ if name.is_empty() => Ok(None),
        (&[only], _) => Ok(Some(only)),
        (_, Some(column)) if !key(name).is_empty() => header.check_unique(column).map(|()| Some(column)),
        _ => Ok(None),
    }
}

/// A spreadsheet may have written `0,5` for `0.5`, or `TRUE` for `true`.
fn plain_value(cell: &str, notation: Notation) -> String {
    match notation.real(cell) {
        Ok(number) => number.to_string(),
        Err(_) if ["true", "false"].contains(&key(cell).as_str()) => key(cell),
        Err(_) => from_text(cell).to_owned(),
    }
}

/// Without a column of seeds, the rows of one point are numbered, so that two with the same time both count.
fn number_repeats(rows: &mut [Row]) {
    let mut counts = HashMap::new();
    let numbers: Vec<u64> =
        rows.iter().map(|row| *counts.entry(row.identity()).and_modify(|count| *count += 1).or_default()).collect();
    rows.iter_mut().zip(numbers).for_each(|(row, number)| row.seed = number);
}

/// Warns of two rows that name one run and differ in its time, as when `params` has been deleted.
fn twins(rows: &[Row], records: &[TableRow]) -> Option<String> {
    let mut seen = HashMap::new();
    rows.iter().zip(records).filter(|(row, _)| row.time().is_some()).find_map(|(row, record)| {
        // A report tells two graph files of one name apart by their sizes.
        let run = (row.identity(), row.params.contains("graph=").then_some(row.delta));
        let (first, time) = *seen.entry(run).or_insert((record.line, row.time()));
        (time != row.time()).then(|| {
            format!(
                "lines {first} and {} give one run two times, and such rows are pooled like seeds; a key that tells \
                 them apart must be in `params`",
                record.line
            )
        })
    })
}

fn has_tasks(header: &Header) -> bool {
    header.column("task").and(header.column("rounds")).is_some()
}

/// Fills in the columns of varied keys. They are those that some row's `params` names: any other is the user's own.
fn read_keys(rows: &mut [Row], records: &[TableRow], header: &Header, notation: Notation) {
    let pairs = rows.iter().flat_map(|row| row.params.split(';')).filter_map(|pair| pair.split_once('='));
    let keys: BTreeSet<&str> = pairs.map(|(key, _)| key).collect();
    let names = keys.into_iter().take(MAX_KEYS).map(column_of);
    let place = |name: &str| {
        let renamed = if may_be_taken(name) { header.column(&prefixed(name)) } else { None };
        renamed.or(header.column(name))
    };
    let columns: Vec<(usize, String)> = names.filter_map(|name| Some((place(&name)?, name))).collect();
    let mut last = Varied::default();
    for (row, record) in rows.iter_mut().zip(records) {
        let cells = columns.iter().map(|(column, name)| (name, record.cell(*column))).filter(|it| !is_missing(it.1));
        let values: BTreeMap<_, _> = cells.map(|(name, cell)| (name.clone(), plain_value(cell, notation))).collect();
        if values != *last {
            last = Arc::new(values);
        }
        row.varied = last.clone();
    }
}

/// Removes the rows that sum up others, and says so. They have a label such as `Total`, or close the table unlabelled.
fn remove_totals(records: &mut Vec<TableRow>, header: &Header) -> Option<String> {
    let [series, protocol] = ["series", "protocol"].map(|name| header.column(name));
    let is_empty = |record: &TableRow, name| header.column(name).is_none_or(|column| is_missing(record.cell(column)));
    let is_run = |record: &TableRow| ["protocol", "family", "status"].iter().any(|name| !is_empty(record, name));
    let last_run = records.iter().rfind(|record| is_run(record))?.line;
    let is_totals = |record: &mut TableRow| match record.totals_label() {
        // A series, or a user's protocol, may have such a name.
        label @ Some(_) if label == series => is_empty(record, "protocol"),
        label @ Some(_) if label == protocol => is_empty(record, "family") && is_empty(record, "status"),
        Some(_) => true,
        None => record.line > last_run,
    };
    let totals: Vec<TableRow> = records.extract_if(.., is_totals).collect();
    Some(format!("left out {} of totals, first on line {}", counted(totals.len(), "row"), totals.first()?.line))
}

fn find_header(text: &str) -> Result<Header<'_>> {
    let lacking = |header: &Header| {
        REQUIRED
            .into_iter()
            .find(|&name| header.column(name).is_none() && !(name == "gossip_rounds" && has_tasks(header)))
    };
    if let Some((header, ())) = Header::find(text, |header| lacking(header).is_none().then_some(())) {
        return Ok(header);
    }
    let needs = format!("a result file has a header with the columns {}", REQUIRED.join(", "));
    let is_similar = |header: &Header| COLUMNS.iter().filter_map(|name| header.column(name)).count() >= 2;
    if let Some((header, name)) = Header::find(text, |header| if is_similar(header) { lacking(header) } else { None }) {
        refuse!("line {}: there is no column `{name}`; {needs}", header.row.line);
    }
    match numbered_lines(text).find(|(_, line)| !line.is_empty()) {
        Some((number, line)) => refuse!("line {number}: expected a header, and found {}; {needs}", quote(line)),
        None => refuse!("the file is empty; {needs}"),
    }
}
