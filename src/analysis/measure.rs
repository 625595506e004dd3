//! What a report ranks and draws: time, in rounds or in steps, or energy.

use crate::base::error::{Result, unknown};
use crate::base::text::key;
use crate::study::row::Row;

/// A run's time for its own task, in rounds…
pub(crate) const ROUNDS: fn(&Row) -> Option<f64> = |row| Some(row.time()? as f64);
/// …and in steps of a single channel.
pub(crate) const STEPS: fn(&Row) -> Option<f64> = |row| Some(row.time_in_steps()? as f64);

/// The value of `--y`. Less is always better.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(crate) enum Measure {
    #[default]
    Rounds,
    Steps,
    /// The transmissions of all nodes.
    Energy,
    /// Those of the busiest node.
    PeakEnergy,
}

impl Measure {
    /// From its own name, or that of its column.
    pub fn parse(name: &str) -> Result<Self> {
        Ok(match key(name).as_str() {
            "rounds" | "gossiprounds" => Self::Rounds,
            "steps" | "gossipsteps" => Self::Steps,
            "energy" | "transmissions" => Self::Energy,
            "maxtransmissions" => Self::PeakEnergy,
            _ => return Err(unknown("measure", name, ["rounds", "steps", "energy", "max_transmissions"]).at("--y")),
        })
    }

    pub fn of(self, row: &Row) -> Option<f64> {
        match self {
            Self::Rounds => ROUNDS(row),
            Self::Steps => STEPS(row),
            Self::Energy => row.transmissions.map(|count| count as f64),
            Self::PeakEnergy => row.max_transmissions.map(|count| count as f64),
        }
    }

    pub fn is_time(self) -> bool {
        matches!(self, Self::Rounds | Self::Steps)
    }

    /// The name of its column in a result file.
    pub fn column(self) -> &'static str {
        match self {
            Self::Rounds => "rounds",
            Self::Steps => "steps",
            Self::Energy => "transmissions",
            Self::PeakEnergy => "max_transmissions",
        }
    }

    /// For an axis, or over a column of a table.
    pub fn label(self) -> &'static str {
        if self == Self::PeakEnergy { "transmissions of the busiest node" } else { self.column() }
    }

    /// What titles and the names of files begin with.
    pub fn subject(self) -> &'static str {
        match self {
            Self::Rounds => "time",
            Self::Steps => "steps",
            Self::Energy => "energy",
            Self::PeakEnergy => "peak energy",
        }
    }
}
