//! One line of a result CSV.

mod layout;
mod read;

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use crate::base::text::cells::as_text;

pub(crate) use layout::{COLUMNS, KNOWS_GRAPH, Layout, column_of};
pub(crate) use read::{MAX_BYTES, ReadRows, parse, read};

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
    /// With `graph_stats = true`: the most hops that a shortest path has. There is none unless the graph is strongly
    /// connected, and small or plain enough for a bounded search to settle it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub graph_diameter: Option<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) graph_stats: Option<GraphStats>,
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
    /// In a report: the short name of its graph file.
    #[serde(skip)]
    pub(crate) network: Option<Arc<str>>,
    /// In a report: its cell in the column that `--x` names, with a number spelled as Rust reads it.
    #[serde(skip)]
    pub(crate) x_cell: Option<Box<str>>,
}

/// The values of the keys that a study varies, by column. An empty cell has no entry.
pub(crate) type Varied = Arc<BTreeMap<String, String>>;

/// What tables and figures call `tdma`.
pub(crate) const YARDSTICK_NAME: &str = "tdma (knows the graph)";

#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct ChannelRun {
    pub k: u64,
    pub r: u64,
    /// The channel, from 1, on which the last packet got through.
    pub channel: Option<u8>,
}

/// What `graph_stats` has found out.
#[derive(Debug, Clone, Copy, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct GraphStats {
    /// The least and the most that it can be.
    pub diameter: Option<(u64, u64)>,
}

impl GraphStats {
    pub fn exact_diameter(self) -> Option<u64> {
        self.diameter.and_then(|(least, most)| (least == most).then_some(least))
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
            graph_diameter: None,
            graph_stats: None,
            knows_graph: false,
            counts_energy: false,
            is_lossy: false,
            varied: Varied::default(),
            network: None,
            x_cell: None,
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
