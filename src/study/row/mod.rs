//! One line of a result CSV.

mod read;

use std::borrow::Borrow;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::sync::Arc;

use crate::base::text::cells::{as_text, csv_line};

pub(crate) use read::{MAX_BYTES, parse, read};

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

/// How a run ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// The task is done.
    Ok,
    /// The protocol ended first.
    Incomplete,
    /// A radio broadcast missed a node.
    FlushFailed,
    /// The run used up its wall time.
    Timeout,
    /// The run outgrew the memory allowed.
    TooLarge,
    /// The protocol or the family panicked, or broke a rule of the model.
    Error,
}

impl Status {
    pub(crate) const ALL: [Self; 6] =
        [Self::Ok, Self::Incomplete, Self::FlushFailed, Self::Timeout, Self::TooLarge, Self::Error];

    /// The word in the `status` column.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Incomplete => "incomplete",
            Self::FlushFailed => "flush_failed",
            Self::Timeout => "timeout",
            Self::TooLarge => "too_large",
            Self::Error => "error",
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// What ran and what was measured. Each field is the CSV column of its name; `None` is an empty cell.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Row {
    /// The series' name.
    pub series: String,
    /// The protocol's name.
    pub protocol: String,
    /// The graph family, or `file`.
    pub family: String,
    /// The flush model asked for. It has no effect on a protocol that never flushes.
    pub flush: String,
    /// The seed of the protocol's coins and, unless `graph_seed` is set, of the graph and its labels.
    pub seed: u64,
    /// Further keys that are not at their default, as `key=value`, sorted and joined by `;`.
    pub params: String,
    /// Nodes of the graph as built.
    pub n: u64,
    /// Arcs of the graph as built. A multi-set channel has none.
    pub m: Option<u64>,
    /// Largest in-degree of the graph as built, or the processors on a multi-set channel.
    pub delta: Option<u64>,
    /// How the run ended.
    pub status: Status,
    /// Rounds until every node knew every rumor.
    pub gossip_rounds: Option<u64>,
    /// The same time in steps of a single radio channel.
    pub gossip_steps: Option<u64>,
    /// Rounds until each rumor was held by a node whose own rumor was everywhere.
    pub quasi_rounds: Option<u64>,
    /// Flushes that had ended by `gossip_rounds`.
    pub flushes: Option<u64>,
    /// When the protocol guarantees its task on any such graph. Calculated, not simulated.
    pub deadline_rounds: Option<u128>,
    /// (mn)^(3/5).
    pub bound_sparse: Option<f64>,
    /// Δ^(1/2)·n.
    pub bound_regular: Option<f64>,
    /// The protocol's own bound, without logarithms.
    pub bound: Option<f64>,
    /// The rounds over `bound`.
    pub ratio: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) on_channel: Option<ChannelRun>,
    /// For the family `hardest`: the family that won and all keys of that run, spelled like `params`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub construction: Option<String>,
    /// For the family `hardest`: the channels that it could not jam, joined by `;`. There, the time may be far below
    /// the worst case.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unjammed: Option<String>,
    /// The task, where it was set. Unless it is `gossip`, the gossip columns and `flushes` are empty.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub task: Option<String>,
    /// The rounds until the task was done, whichever it is. The CSV has this column only where `task` was set.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rounds: Option<u64>,
    /// The same time in steps of a single radio channel.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub steps: Option<u64>,
    /// With `energy = true`: the transmissions of all nodes until the task was done, one for each channel and round.
    /// Those of a charged flush are not simulated, and not counted.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub transmissions: Option<u64>,
    /// Those of the busiest node.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_transmissions: Option<u64>,
    /// Whether it is a run of `tdma`, which knows the graph, and so is a yardstick and no rival.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub knows_graph: bool,
    /// Whether it has the columns of energy, even if it did not finish.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) counts_energy: bool,
    /// Whether receptions could be lost.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) is_lossy: bool,
    /// These depend on the study, and not on the run alone.
    #[serde(skip)]
    pub(crate) varied: Varied,
}

/// The values of the keys that a study varies, by column. An empty cell has no entry.
pub(crate) type Varied = Arc<BTreeMap<String, String>>;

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
fn prefixed(key: &str) -> String {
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

/// What tables and figures call `tdma`.
pub(crate) const YARDSTICK_NAME: &str = "tdma (knows the graph)";

#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct ChannelRun {
    pub k: u64,
    pub r: u64,
    /// The channel, from 1, on which the last packet got through.
    pub channel: Option<u8>,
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
            varied: BTreeSet::new(),
        };
        earlier.varied = self.varied.iter().filter(|name| has(&earlier.heading_of(name))).cloned().collect();
        earlier
    }

    /// The heading of a varied key's `column`. A user's key gives way to the columns of energy and of `tdma` only in a
    /// study that has them, since released programs read it under its own name.
    fn heading_of(&self, column: &str) -> String {
        let is_taken =
            (self.has_energy && ENERGY_COLUMNS.contains(&column)) || (self.has_yardstick && column == KNOWS_GRAPH);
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
        fixed.chain(further).chain(knows_graph).chain(varied)
    }

    pub fn line(&self, row: &Row) -> Vec<u8> {
        csv_line(self.cells(row))
    }

    /// The header and the `rows`.
    pub fn csv(&self, rows: impl IntoIterator<Item = impl Borrow<Row>>) -> Vec<u8> {
        csv_line(self.names()).into_iter().chain(rows.into_iter().flat_map(|row| self.line(row.borrow()))).collect()
    }
}

fn number(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

impl Row {
    /// What is to run, with nothing known of it yet.
    pub(crate) fn blank(protocol: &str, family: &str, seed: u64, n: u64) -> Self {
        Self {
            series: String::new(),
            protocol: protocol.to_owned(),
            family: family.to_owned(),
            flush: String::new(),
            seed,
            params: String::new(),
            n,
            m: None,
            delta: None,
            status: Status::Incomplete,
            gossip_rounds: None,
            gossip_steps: None,
            quasi_rounds: None,
            flushes: None,
            deadline_rounds: None,
            bound_sparse: None,
            bound_regular: None,
            bound: None,
            ratio: None,
            on_channel: None,
            construction: None,
            unjammed: None,
            task: None,
            rounds: None,
            steps: None,
            transmissions: None,
            max_transmissions: None,
            knows_graph: false,
            counts_energy: false,
            is_lossy: false,
            varied: Varied::default(),
        }
    }

    /// Its protocol as people are shown it.
    pub(crate) fn marked_protocol(&self) -> &str {
        if self.knows_graph { YARDSTICK_NAME } else { &self.protocol }
    }

    pub(crate) fn task(&self) -> &str {
        self.task.as_deref().unwrap_or("gossip")
    }

    /// What says which run it is. Beside m, Δ does not: a graph that is built against a key may change it.
    pub(crate) fn identity(&self) -> ([&str; 6], u64, Option<u64>, u64) {
        let Self { series, protocol, family, flush, params, .. } = self;
        ([series, protocol, family, flush, params, self.task()], self.n, self.m.or(self.delta), self.seed)
    }

    /// The rounds until the task was done, whichever it is.
    pub(crate) fn time(&self) -> Option<u64> {
        self.gossip_rounds.or(self.rounds)
    }

    pub(crate) fn time_in_steps(&self) -> Option<u64> {
        self.gossip_steps.or(self.steps)
    }

    /// Whether the run has ended without its task done, as a run under loss may. That is a result, and no fault.
    pub(crate) fn is_stopped_by_loss(&self) -> bool {
        self.is_lossy && matches!(self.status, Status::Incomplete | Status::FlushFailed)
    }

    /// Whether its status is one that makes a command fail.
    pub(crate) fn has_failed(&self) -> bool {
        self.status != Status::Ok && !self.is_stopped_by_loss()
    }

    /// Its rounds and its deadline, if it finished after that.
    pub(crate) fn lateness(&self) -> Option<(u64, u128)> {
        self.time().zip(self.deadline_rounds).filter(|&(rounds, deadline)| u128::from(rounds) > deadline)
    }

    /// With `rounds` and `steps` also where no task was set, as the library hands out every row.
    pub(crate) fn with_times(self) -> Self {
        Self { rounds: self.time(), steps: self.time_in_steps(), ..self }
    }

    pub(crate) fn with_ratio(self) -> Self {
        Self { ratio: self.time().zip(self.bound).and_then(|(rounds, bound)| tidy(rounds as f64 / bound)), ..self }
    }

    /// The cells, in the order of [`COLUMNS`].
    pub(crate) fn cells(&self) -> [String; COLUMNS.len()] {
        [
            as_text(&self.series),
            as_text(&self.protocol),
            as_text(&self.family),
            self.flush.clone(),
            self.seed.to_string(),
            as_text(&self.params),
            self.n.to_string(),
            number(self.m),
            number(self.delta),
            self.status.to_string(),
            number(self.gossip_rounds),
            number(self.gossip_steps),
            number(self.quasi_rounds),
            number(self.flushes),
            number(self.deadline_rounds),
            number(self.bound_sparse),
            number(self.bound_regular),
            number(self.bound),
            number(self.ratio),
        ]
    }
}

/// A bound from its logarithm, unless it is too large for a float.
pub(crate) fn power_of_two(log2: f64) -> Option<f64> {
    tidy(libm::exp2(log2))
}

/// Rounded to 12 significant digits, which drops the noise of going through logarithms.
fn tidy(value: f64) -> Option<f64> {
    format!("{value:.11e}").parse().ok().filter(|value: &f64| value.is_finite())
}
