//! One record of a result file, read as a [`Row`].

use unicode_normalization::UnicodeNormalization;

use crate::base::error::{Error, Result, refuse, unknown};
use crate::base::text::cells::from_text;
use crate::base::text::number::{Notation, Quantity, is_error_value, is_missing};
use crate::base::text::table::TableRow;
use crate::base::text::{canonical, counted, key, quote};
use crate::model::protocol::{Protocol, Tdma};
use crate::study::row::layout::{ENERGY_COLUMNS, KNOWS_GRAPH};
use crate::study::row::{Row, Status};

/// The numbers that say which run a row is, and its time. A report can do without any other.
const ESSENTIAL: [&str; 6] = ["seed", "n", "m", "delta", "gossip_rounds", "rounds"];

/// The cells that one warning is about.
#[derive(Default)]
pub(super) struct Oddities {
    cells: usize,
    first: Option<String>,
}

impl Oddities {
    pub fn add(&mut self, name: &str, cell: &str, line: usize) {
        self.cells += 1;
        self.first.get_or_insert_with(|| format!("{name} = {} on line {line}", quote(cell)));
    }

    pub fn describe(self, noun: &str) -> Option<String> {
        Some(format!("{}, first {}", counted(self.cells, noun), self.first?))
    }
}

/// The cells of one record, by column name.
pub(super) struct Cells<'a> {
    pub record: &'a TableRow,
    /// Each known column that the file has, with its place.
    pub columns: &'a [(&'a str, usize)],
    pub notation: Notation,
    /// Counts that have lost their last digits.
    pub rounded: &'a mut Oddities,
    /// Such as `#DIV/0!`.
    pub errors: &'a mut Oddities,
}

impl<'a> Cells<'a> {
    pub fn row(mut self) -> Result<Row> {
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

/// One spelling for the name of a protocol, a family, a flush model or a task.
fn keyword(cell: &str) -> String {
    let name = from_text(cell);
    let name =
        if name.is_ascii() { name.to_lowercase() } else { canonical(name).nfkc().collect::<String>().to_lowercase() };
    name.strip_suffix('.').map(String::from).unwrap_or(name)
}
