//! The columns of a result CSV: those that every study has, and those that only some add.

use std::borrow::Borrow;
use std::collections::BTreeSet;

use super::{Row, number};
use crate::base::text::cells::{as_text, csv_line};

/// The header of a result CSV.
pub(crate) const COLUMNS: [&str; 19] = [
    "series",
    "protocol",
    "family",
    "flush",
    "seed",
    "params",
    "n",
    "m",
    "delta",
    "status",
    "gossip_rounds",
    "gossip_steps",
    "quasi_rounds",
    "flushes",
    "deadline_rounds",
    "bound_sparse",
    "bound_regular",
    "bound",
    "ratio",
];

/// The column of a key. A user's key may be named like a fixed column. See also [`Layout::heading_of`].
pub(crate) fn column_of(key: &str) -> String {
    let is_fixed = COLUMNS
        .iter()
        .chain(&CHANNEL_COLUMNS)
        .chain(&TASK_COLUMNS)
        .chain(&["construction", "unjammed"])
        .any(|&name| name == key);
    if is_fixed { prefixed(key) } else { key.to_owned() }
}

/// The column of a key whose own name is taken.
pub(super) fn prefixed(key: &str) -> String {
    format!("param_{key}")
}

/// The further columns of a study of the multi-set channel.
pub(crate) const CHANNEL_COLUMNS: [&str; 3] = ["k", "r", "channel"];

/// The further columns of a study that sets `task`.
pub(crate) const TASK_COLUMNS: [&str; 3] = ["task", "rounds", "steps"];

/// The further columns of a study that sets `energy`.
pub(crate) const ENERGY_COLUMNS: [&str; 2] = ["transmissions", "max_transmissions"];

/// The further column of a study with `tdma`.
pub(crate) const KNOWS_GRAPH: &str = "knows_graph";

/// The further columns of a study that sets `graph_stats`.
const GRAPH_COLUMNS: [&str; 3] = ["graph_diameter", "graph_diameter_at_least", "graph_diameter_at_most"];

/// Whether a user's key called `name` has that heading in some studies, and gives way to a further column in others.
pub(super) fn may_be_taken(name: &str) -> bool {
    ENERGY_COLUMNS.contains(&name) || GRAPH_COLUMNS.contains(&name) || name == KNOWS_GRAPH
}

/// The columns of a result CSV.
#[derive(Debug, Clone, Default)]
pub(crate) struct Layout {
    pub has_channel_columns: bool,
    pub has_construction: bool,
    pub has_task: bool,
    pub has_unjammed: bool,
    pub has_energy: bool,
    pub has_yardstick: bool,
    pub has_graph_stats: bool,
    pub varied: BTreeSet<String>,
}

impl Layout {
    /// The columns of one row alone.
    pub fn of(row: &Row) -> Self {
        Self { varied: BTreeSet::new(), ..Self::of_all(std::slice::from_ref(row)) }
    }

    /// The columns that any of `rows` has.
    pub fn of_all(rows: &[Row]) -> Self {
        Self {
            has_channel_columns: rows.iter().any(|row| row.on_channel.is_some()),
            has_construction: rows.iter().any(|row| row.construction.is_some()),
            has_task: rows.iter().any(|row| row.task.is_some()),
            has_unjammed: rows.iter().any(|row| row.unjammed.is_some()),
            has_energy: rows.iter().any(|row| row.counts_energy),
            has_yardstick: rows.iter().any(|row| row.knows_graph),
            has_graph_stats: rows.iter().any(|row| row.graph_stats.is_some()),
            varied: rows.iter().flat_map(|row| row.varied.keys().cloned()).collect(),
        }
    }

    /// Without the further columns that an earlier `header` lacks.
    pub fn within(&self, header: &[u8]) -> Self {
        let has = |name: &str| header.trim_ascii_end().split(|&byte| byte == b',').any(|it| it == name.as_bytes());
        let mut earlier = Self {
            has_channel_columns: self.has_channel_columns && CHANNEL_COLUMNS.into_iter().all(has),
            has_construction: self.has_construction && has("construction"),
            has_task: self.has_task && TASK_COLUMNS.into_iter().all(has),
            has_unjammed: self.has_unjammed && has("unjammed"),
            has_energy: self.has_energy && ENERGY_COLUMNS.into_iter().all(has),
            has_yardstick: self.has_yardstick && has(KNOWS_GRAPH),
            has_graph_stats: self.has_graph_stats && GRAPH_COLUMNS.into_iter().all(has),
            varied: BTreeSet::new(),
        };
        earlier.varied = self.varied.iter().filter(|name| has(&earlier.heading_of(name))).cloned().collect();
        earlier
    }

    /// The heading of a varied key's `column`. A user's key gives way to the columns of energy, of `tdma` and of
    /// `graph_stats` only in a study that has them, since released programs read it under its own name.
    fn heading_of(&self, column: &str) -> String {
        let is_taken = (self.has_energy && ENERGY_COLUMNS.contains(&column))
            || (self.has_yardstick && column == KNOWS_GRAPH)
            || (self.has_graph_stats && GRAPH_COLUMNS.contains(&column));
        if is_taken { prefixed(column) } else { column.to_owned() }
    }

    pub fn names(&self) -> impl Iterator<Item = String> {
        let of_channel = CHANNEL_COLUMNS.into_iter().filter(move |_| self.has_channel_columns);
        let of_task = TASK_COLUMNS.into_iter().filter(move |_| self.has_task);
        let fixed = COLUMNS.into_iter().chain(of_channel).chain(self.has_construction.then_some("construction"));
        fixed
            .chain(of_task)
            .chain(self.has_unjammed.then_some("unjammed"))
            .chain(ENERGY_COLUMNS.into_iter().filter(move |_| self.has_energy))
            .chain(self.has_yardstick.then_some(KNOWS_GRAPH))
            .chain(GRAPH_COLUMNS.into_iter().filter(move |_| self.has_graph_stats))
            .map(String::from)
            .chain(self.varied.iter().map(|column| self.heading_of(column)))
    }

    pub fn cells(&self, row: &Row) -> impl Iterator<Item = String> {
        let run = row.on_channel;
        let of_channel = [run.map(|run| run.k), run.map(|run| run.r), run.and_then(|run| run.channel).map(u64::from)];
        let of_channel = of_channel.map(number).into_iter().filter(move |_| self.has_channel_columns);
        let construction = self.has_construction.then(|| row.construction.clone().unwrap_or_default());
        let of_task = self.has_task.then(|| [row.task().to_owned(), number(row.time()), number(row.time_in_steps())]);
        let varied =
            self.varied.iter().map(|name| row.varied.get(name).map(|value| as_text(value)).unwrap_or_default());
        let unjammed = self.has_unjammed.then(|| row.unjammed.clone().unwrap_or_default());
        let fixed = row.cells().into_iter().chain(of_channel).chain(construction);
        let of_energy = self.has_energy.then(|| [row.transmissions, row.max_transmissions].map(number));
        let knows_graph = self.has_yardstick.then(|| row.knows_graph.to_string());
        let further = of_task.into_iter().flatten().chain(unjammed).chain(of_energy.into_iter().flatten());
        let (least, most) = row.graph_stats.and_then(|stats| stats.diameter).unzip();
        let of_graph = self.has_graph_stats.then(|| [row.graph_diameter, least, most].map(number));
        fixed.chain(further).chain(knows_graph).chain(of_graph.into_iter().flatten()).chain(varied)
    }

    pub fn line(&self, row: &Row) -> Vec<u8> {
        csv_line(self.cells(row))
    }

    /// The header and the `rows`.
    pub fn csv(&self, rows: impl IntoIterator<Item = impl Borrow<Row>>) -> Vec<u8> {
        csv_line(self.names()).into_iter().chain(rows.into_iter().flat_map(|row| self.line(row.borrow()))).collect()
    }
}
