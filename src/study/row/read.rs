//! Reading a result CSV, also after a spreadsheet, pandas or R has saved it again.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;
use std::sync::Arc;

use unicode_normalization::UnicodeNormalization;

use super::layout::{COLUMNS, ENERGY_COLUMNS, KNOWS_GRAPH, TASK_COLUMNS, column_of, may_be_taken, prefixed};
use super::{Row, Status, Varied};
use crate::base::error::{Error, Result, refuse, unknown};
use crate::base::text::cells::from_text;
use crate::base::text::header::Header;
use crate::base::text::number::{Notation, Quantity, is_error_value, is_missing};
use crate::base::text::table::{self, TableRow};
use crate::base::text::{self, canonical, counted, key, numbered_lines, on_line, quote};
use crate::model::protocol::{Protocol, Tdma};
use crate::study::seeds::MAX_RUNS;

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

/// The numbers that say which run a row is, and its time. A report can do without any other.
const ESSENTIAL: [&str; 6] = ["seed", "n", "m", "delta", "gossip_rounds", "rounds"];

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

/// One spelling for the name of a protocol, a family, a flush model or a task.
fn keyword(cell: &str) -> String {
    let name = from_text(cell);
    let name =
        if name.is_ascii() { name.to_lowercase() } else { canonical(name).nfkc().collect::<String>().to_lowercase() };
    name.strip_suffix('.').map(String::from).unwrap_or(name)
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

/// The cells that one warning is about.
#[derive(Default)]
struct Oddities {
    cells: usize,
    first: Option<String>,
}

impl Oddities {
    fn add(&mut self, name: &str, cell: &str, line: usize) {
        self.cells += 1;
        self.first.get_or_insert_with(|| format!("{name} = {} on line {line}", quote(cell)));
    }

    fn describe(self, noun: &str) -> Option<String> {
        Some(format!("{}, first {}", counted(self.cells, noun), self.first?))
    }
}

/// The cells of one record, by column name.
struct Cells<'a> {
    record: &'a TableRow,
    /// Each known column that the file has, with its place.
    columns: &'a [(&'a str, usize)],
    notation: Notation,
    /// Counts that have lost their last digits.
    rounded: &'a mut Oddities,
    /// Such as `#DIV/0!`.
    errors: &'a mut Oddities,
}

impl<'a> Cells<'a> {
    fn row(mut self) -> Result<Row> {
        let task = self.filled("task").map(keyword);
        let gossip_rounds = self.count("gossip_rounds")?;
        let rounds = self.count("rounds")?;
        let is_gossip = task.as_ref().is_none_or(|task| task == "gossip");
        if !is_gossip && gossip_rounds.is_some() {
            refuse!(
                "`gossip_rounds` is filled in, but the task is {}; its time goes in `rounds`",
                quote(self.cell("task"))
            );
        }
        let empty = |name| Error::Input(format!("`{name}` is empty; fill it in, or delete the line"));
        let params = self.filled("params").map(from_text).unwrap_or_default();
        let has_key = |start: &str| params.split(';').any(|pair| pair.starts_with(start));
        // Without the key, columns of these names are a user's own.
        let counts_energy = has_key("energy=true");
        let [transmissions, max_transmissions] =
            ENERGY_COLUMNS.map(|name| if counts_energy { self.count(name) } else { Ok(None) });
        let protocol = self.filled("protocol").map(keyword).ok_or_else(|| empty("protocol"))?;
        // Beside any other protocol, a column of this name is a user's own.
        let knows_graph = protocol == Tdma.name() && ["true", "1"].contains(&key(self.cell(KNOWS_GRAPH)).as_str());
        Ok(Row {
            series: canonical(self.text("series")).into_owned(),
            protocol,
            family: keyword(self.cell("family")),
            flush: keyword(self.cell("flush")),
            seed: self.count("seed")?.unwrap_or(0),
            params: params.to_owned(),
            n: self.count("n")?.ok_or_else(|| empty("n"))?,
            m: self.count("m")?,
            delta: self.count("delta")?,
            status: self
                .status(gossip_rounds.or(rounds).is_some(), if is_gossip { "gossip_rounds" } else { "rounds" })?,
            gossip_rounds,
            gossip_steps: self.count("gossip_steps")?,
            quasi_rounds: self.count("quasi_rounds")?,
            flushes: self.count("flushes")?,
            deadline_rounds: self.count("deadline_rounds")?,
            bound_sparse: self.real("bound_sparse")?,
            bound_regular: self.real("bound_regular")?,
            bound: self.real("bound")?,
            ratio: self.real("ratio")?,
            on_channel: None,
            construction: self.filled("construction").map(|cell| from_text(cell).to_owned()),
            unjammed: self.filled("unjammed").map(|cell| canonical(cell).into_owned()),
            varied: Default::default(),
            network: None,
            x_cell: None,
            task,
            rounds,
            steps: self.count("steps")?,
            transmissions: transmissions?,
            max_transmissions: max_transmissions?,
            graph_diameter: None,
            graph_stats: None,
            knows_graph,
            counts_energy,
            is_lossy: has_key("loss="),
        })
    }

    /// Empty if the file has no such column.
    fn cell(&self, name: &str) -> &'a str {
        self.columns.iter().find(|column| column.0 == name).map_or("", |column| self.record.cell(column.1))
    }

    fn text(&self, name: &str) -> &'a str {
        from_text(self.cell(name))
    }

    fn filled(&self, name: &str) -> Option<&'a str> {
        Some(self.cell(name)).filter(|cell| !is_missing(cell))
    }

    fn number(&mut self, name: &str) -> Option<&'a str> {
        let cell = self.filled(name)?;
        if is_error_value(cell) && !ESSENTIAL.contains(&name) {
            self.errors.add(name, cell, self.record.line);
            return None;
        }
        Some(cell)
    }

    fn real(&mut self, name: &str) -> Result<Option<f64>> {
        self.number(name).map(|cell| self.notation.real(cell).map_err(in_column(name))).transpose()
    }

    fn count<T: TryFrom<u128>>(&mut self, name: &str) -> Result<Option<T>> {
        let Some(cell) = self.number(name) else { return Ok(None) };
        let value = match self.notation.count(cell).map_err(in_column(name))? {
            Quantity::Exact(value) => value,
            Quantity::Rounded(value) => {
                self.rounded.add(name, cell, self.record.line);
                value
            }
        };
        T::try_from(value).map(Some).map_err(|_| in_column(name)(Error::Input(format!("{} is too large", quote(cell)))))
    }

    fn status(&self, timed: bool, time: &str) -> Result<Status> {
        let Some(cell) = self.filled("status") else { return Ok(if timed { Status::Ok } else { Status::Incomplete }) };
        match Status::ALL.into_iter().find(|status| key(status.name()) == key(cell)) {
            Some(Status::Ok) if !timed => refuse!("the status is `ok`, but `{time}` is empty"),
            Some(status) => Ok(status),
            None => Err(unknown("status", quote(cell).trim_matches('`'), Status::ALL.map(Status::name))),
        }
    }
}

fn in_column(name: &str) -> impl Fn(Error) -> Error {
    move |error| error.at(format_args!("column `{name}`"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::text::cells::csv_line;
    use crate::base::text::testing::{assert_refused, mutants};
    use crate::study::row::Layout;

    const FULL: &str = "series,protocol,family,flush,seed,params,n,m,delta,status,gossip_rounds,gossip_steps,\
quasi_rounds,flushes,deadline_rounds,bound_sparse,bound_regular,bound,ratio\n\
\"'=a, b\",sparse,ring,charged,18446744073709551615,a=1;b=2,1024,4096,7,ok,12345,24690,99,3,\
340282366920938463463374607431768211455,9410.137,2709.25,9410.137,1.311883131988408\n\
#2,regular,ring,charged,1,,64,,,too_large,,,,,,,,,\n";

    fn parse(text: &str) -> Result<(Vec<Row>, Vec<String>)> {
        super::parse(text, None).map(|found| (found.rows, found.warnings))
    }

    fn rows(text: &str) -> Vec<Row> {
        parse(text).unwrap().0
    }

    #[test]
    fn what_was_written_reads_back_exactly() {
        let (rows, notes) = parse(FULL).unwrap();
        let lines = rows.iter().flat_map(|row| csv_line(row.cells()));
        assert_eq!(csv_line(COLUMNS).into_iter().chain(lines).collect::<Vec<u8>>(), FULL.as_bytes());
        assert_eq!((rows[0].series.as_str(), notes.len()), ("=a, b", 0));
    }

    #[test]
    fn a_spreadsheet_changes_nothing() {
        let clean = rows("protocol,n,status,gossip_rounds,ratio\nsparse,1024,ok,1234567,0.25\nsparse,8,too_large,,\n");
        for text in [
            "My runs;;\n\n Ratio ;N;Notes;Gossip Rounds;PROTOCOL;Status\n0,25;1.024;x;1.234.567;Sparse;OK\n\
             ;;;;;\n;8;;;sparse;Too large\n",
            "sep=,\n,protocol,n,status,gossip_rounds,ratio\n0,sparse,\"1,024\",ok,1234567.0,25%\n\
             1,sparse,8,too_large,NA\n",
            "protocol\tn\tstatus\tgossip_rounds\tratio\nsparse\t1 024\tok\t1,234567E+06\t0,25\n\
             sparse\t8\ttoo_large\t\t",
        ] {
            assert_eq!(rows(text), clean, "in {text:?}");
        }
    }

    #[test]
    fn a_task_has_its_own_time() {
        let text = "protocol,n,status,gossip_rounds,task,rounds,steps\ncgr,8,ok,,Gather,5,7\ncgr,8,ok,9,gossip,9,11\n";
        let found = rows(text);
        let found: Vec<_> = found.iter().map(|row| (row.task(), row.time(), row.time_in_steps())).collect();
        assert_eq!(found, [("gather", Some(5), Some(7)), ("gossip", Some(9), Some(11))]);
        assert_eq!(rows("protocol,n,task,rounds\ncgr,8,gather,5\n")[0].status, Status::Ok);
        assert_refused(parse(&text.replace(",5,", ",,")), &["line 2", "`rounds` is empty"]);
        assert_refused(parse(&text.replace(",,G", ",3,G")), &["line 2", "goes in `rounds`"]);
    }

    #[test]
    fn the_columns_of_keys_are_read_as_a_spreadsheet_leaves_them() {
        let found = rows(
            "protocol;n;gossip_rounds;params;ratio;P;on;notes\nx;8;9;;0,1;0,25;TRUE;a\nx;8;9;\"on=false;p=1\";0,1;1;;b\n",
        );
        let pairs = |row: &Row| row.varied.iter().map(|(key, value)| format!("{key}={value}")).collect::<Vec<_>>();
        assert_eq!([pairs(&found[0]), pairs(&found[1])], [&["on=true", "p=0.25"][..], &["p=1"]]);
    }

    #[test]
    fn a_key_named_like_a_further_column_gives_way_only_where_that_column_is() {
        let written = rows(
            "protocol,n,gossip_rounds,params,transmissions,knows_graph\n\
             x,8,9,knows_graph=true;transmissions=3,3,true\n",
        );
        let row = &written[0];
        assert_eq!((row.knows_graph, row.transmissions), (false, None));
        let plain = Layout { varied: row.varied.keys().cloned().collect(), ..Layout::default() };
        let further = Layout { has_energy: true, has_yardstick: true, ..plain.clone() };
        for (layout, headings) in [
            (plain, "knows_graph,transmissions"),
            (further, "transmissions,max_transmissions,knows_graph,param_knows_graph,param_transmissions"),
        ] {
            assert_eq!(layout.names().skip(COLUMNS.len()).collect::<Vec<_>>().join(","), headings);
            assert!(layout.within(&csv_line(layout.names())).names().eq(layout.names()));
            assert_eq!(rows(&String::from_utf8(layout.csv([row])).unwrap()), written);
        }
    }

    #[test]
    fn a_column_that_is_asked_for_is_read_as_a_spreadsheet_leaves_it() {
        let text =
            "protocol;n;gossip_rounds;Area (m);Area (km);Mean Degree\nx;8;9;1;2;2,5\nx;9;9;3;4;NA\nx;7;9;5;6;#DIV/0!\n";
        let cells = |name| {
            super::parse(text, Some(name)).map(|it| it.rows.into_iter().map(|row| row.x_cell).collect::<Vec<_>>())
        };
        assert_eq!(cells("mean_degree").unwrap(), [Some("2.5".into()), None, None]);
        assert_eq!(cells("Area (km)").unwrap(), ["2", "4", "6"].map(|cell| Some(cell.into())));
        assert_eq!(cells("absent").unwrap(), [None, None, None]);
        assert_refused(cells("area"), &["two columns"]);
    }

    #[test]
    fn joined_files_are_one_table() {
        assert_eq!(rows(&FULL.repeat(2)), [rows(FULL), rows(FULL)].concat());
    }

    #[test]
    fn a_rounded_count_is_reported() {
        let (rows, notes) = parse("protocol,n,gossip_rounds\nsparse,8,1.23E+07\n").unwrap();
        assert_eq!((rows[0].gossip_rounds, rows[0].status), (Some(12_300_000), Status::Ok));
        assert!(notes[0].contains("rounded 1 count, first gossip_rounds = `1.23E+07` on line 2"), "{notes:?}");
    }

    #[test]
    fn an_error_counts_as_empty_where_the_report_can_do_without_it() {
        for error in ["#DIV/0!", "#WERT!", "#¡VALOR!", "Err:502", "inf", "-nan"] {
            let (found, notes) = parse(&FULL.replace("2709.25", error).replace(",99,", &format!(",{error},"))).unwrap();
            assert_eq!(found[0], Row { bound_regular: None, quasi_rounds: None, ..rows(FULL).remove(0) });
            assert!(notes[0].contains(&format!("2 cells, first quasi_rounds = `{error}` on line 2")), "{notes:?}");
            assert_refused(parse(&FULL.replace("12345,", &format!("{error},"))), &["line 2", "`gossip_rounds`"]);
        }
    }

    #[test]
    fn a_row_of_totals_is_left_out() {
        let table = "series,protocol,n,gossip_rounds\ntotal,sparse,8,9\n";
        for totals in ["Total,,8,9", ",Average,8.5,9.5", ",,,9", "Insgesamt,,8,9"] {
            let (found, notes) = parse(&format!("{table}{totals}\n")).unwrap();
            assert_eq!((found, notes), (rows(table), vec!["left out 1 row of totals, first on line 3".to_owned()]));
        }
        assert_refused(parse(&format!("{table}a,,8,9\na,sparse,8,9\n")), &["line 3", "`protocol` is empty"]);
    }

    #[test]
    fn series_that_look_the_same_are_one() {
        let found = rows("series,protocol,n,gossip_rounds\né 1,sparse,8,9\ne\u{301}\u{a0}1,sparse,8,9\n");
        assert_eq!(found[0].series, found[1].series);
    }

    #[test]
    fn protocols_that_look_the_same_are_one() {
        let found = rows("protocol,n,gossip_rounds\nré,8,9\nre\u{301},8,9\nRé.,8,9\nｒé,8,9\n");
        assert!(found.iter().all(|row| row.protocol == "ré"), "{found:?}");
    }

    #[test]
    fn rows_that_have_lost_the_key_between_them_are_reported() {
        let table = "protocol,seed,n,gossip_rounds\ncgr,1,8,9\ncgr,1,8,9\ncgr,2,8,7\n";
        assert_eq!(parse(table).unwrap().1, [""; 0]);
        assert!(
            parse(&format!("{table}cgr,1,8,5\n")).unwrap().1[0].starts_with("lines 2 and 5 give one run two times")
        );
    }

    #[test]
    fn a_header_alone_gives_no_rows() {
        assert_eq!(rows(&COLUMNS.join(",")), []);
    }

    #[test]
    fn a_foreign_or_damaged_file_is_refused_with_its_line() {
        assert_refused(parse("\n"), &["empty"]);
        assert_refused(parse("\nsource,target\n1,2\n"), &["line 2", "`source,target`"]);
        assert_refused(parse("protocol,n,rounds\nsparse,8,9\n"), &["line 1", "no column `gossip_rounds`"]);
        assert_refused(parse("protocol,n,N,gossip_rounds\nsparse,8,8,9\n"), &["line 1", "two columns"]);
        assert_refused(parse(&FULL.replace("4096", "####")), &["line 2", "column `m`", "`####`"]);
        assert_refused(parse(&FULL.replace("2709.25", "2709,25")), &["line 2", "19 columns"]);
        assert_refused(parse(&FULL.replace(",ok,", ",okay,")), &["line 2", "did you mean `ok`"]);
        assert_refused(parse(&FULL[..FULL.find("345,").unwrap()]), &["line 2", "middle of a row"]);
    }

    #[test]
    fn damage_never_panics() {
        for mutant in mutants(FULL) {
            assert!(matches!(parse(&mutant), Ok(_) | Err(Error::Input(_))), "in {mutant:?}");
        }
    }

    #[test]
    fn too_many_rows_are_refused() {
        assert_refused(
            parse(&format!("protocol,n,gossip_rounds\n{}", "a\n".repeat(MAX_ROWS + 1))),
            &["more rows than the limit"],
        );
    }
}
