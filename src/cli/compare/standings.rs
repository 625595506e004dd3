//! The ranking that `harness compare` prints.

use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::base::error::Result;
use crate::base::numbers::{grouped, thousands};
use crate::base::text::layout;
use crate::cli::console;
use crate::cli::output::{Fields, OutputFormat};
use crate::cli::run;
use crate::study::caveats;
use crate::study::keys::MMAC;
use crate::study::point::Catalog;
use crate::study::race::{self, Finishes, ProtocolRuns, Race};
use crate::study::row::{Row, Status};
use crate::study::varied::may_be_idealised;

/// A column of the table.
#[derive(Clone, Copy)]
struct Column {
    name: &'static str,
    of_row: fn(&Row) -> Option<u64>,
}

const ROUNDS: Column = Column { name: "rounds", of_row: Row::time };
const STEPS: Column = Column { name: "steps", of_row: Row::time_in_steps };
/// It is shown only where energy is counted. It leaves out charged flushes, so a run with any is not ranked by it.
const TRANSMISSIONS: Column = Column { name: "transmissions", of_row: |row| row.transmissions };

/// Prints the results of a race once: at the end, or on an interrupt.
pub(super) struct Standings {
    catalog: Catalog,
    format: OutputFormat,
    protocols: Vec<String>,
    seeds: RangeInclusive<u64>,
    against: Option<String>,
    labelling: Option<String>,
    finishes: Arc<Finishes>,
}

/// The column that orders the table.
fn deciding_column(row: &Row) -> Column {
    if race::goes_by_steps(row) { STEPS } else { ROUNDS }
}

fn median(runs: &ProtocolRuns, of_row: fn(&Row) -> Option<u64>) -> Option<String> {
    match &runs.0[..] {
        // A float would round the last digits of a long run.
        [(only, _)] => of_row(only).map(grouped),
        _ => runs.spread(of_row).map(|spread| thousands(spread.median)),
    }
}

impl Standings {
    pub fn new(catalog: &Catalog, format: OutputFormat, race: &Race) -> Self {
        Self {
            catalog: catalog.clone(),
            format,
            protocols: race.points.iter().map(|point| point.protocol().to_owned()).collect(),
            seeds: race.seeds.clone(),
            against: race.against.clone(),
            labelling: race.labelling(),
            finishes: Arc::clone(&race.finishes),
        }
    }

    pub fn progress(&self) -> String {
        let ranked = self.finishes.ranked();
        let done = || ranked.iter().filter(|runs| runs.status() == Status::Ok);
        let best = done().find(|runs| !runs.first().knows_graph).and_then(|runs| {
            let column = deciding_column(runs.first());
            Some(format!(", and {} leads with {} {}", runs.first().protocol, median(runs, column.of_row)?, column.name))
        });
        format!("{} of {} done{}", done().count(), self.protocols.len(), best.unwrap_or_default())
    }

    /// Prints the ranking, and returns it.
    pub fn print(&self) -> Result<Vec<ProtocolRuns>> {
        let ranked = self.finishes.ranked();
        let rows = || ranked.iter().flat_map(ProtocolRuns::rows);
        self.format.headline(caveats::missed_deadlines(rows()))?;
        console::print(match self.format {
            OutputFormat::Text => self.text(&ranked),
            OutputFormat::Json => {
                let finishes = ranked.iter().flat_map(|runs| &runs.0);
                let objects: Vec<_> = finishes.map(|(row, audit)| run::audited_fields(row, audit.as_ref())).collect();
                Fields::json_list(&objects) + "\n"
            }
        })?;
        let labelling = self.labelling.clone().filter(|_| !ranked.is_empty());
        let remarks = labelling.into_iter().chain(caveats::remarks(&self.catalog, rows()));
        self.format.remark(remarks.reduce(|one, other| one + "\n" + &other))?;
        Ok(ranked)
    }

    pub fn print_on_interrupt(&self) {
        let ranked =
            self.print().inspect_err(|error| console::note(format_args!("error: {error}"))).unwrap_or_default();
        let has_no_run = |name: &&str| ranked.iter().all(|runs| runs.first().protocol != *name);
        let missing: Vec<&str> = self.protocols.iter().map(String::as_str).filter(has_no_run).collect();
        match missing.is_empty() {
            true => console::note("\ninterrupted; the later seeds are missing"),
            false => console::note(format_args!("\ninterrupted; there is no result for {}", missing.join(", "))),
        }
    }

    fn has_many_seeds(&self) -> bool {
        self.seeds.start() < self.seeds.end()
    }

    fn is_idealised(&self, runs: &ProtocolRuns) -> bool {
        may_be_idealised(&self.catalog, runs.rows())
    }

    fn is_undercounted(&self, runs: &ProtocolRuns, column: Column) -> bool {
        column.name == TRANSMISSIONS.name && self.is_idealised(runs)
    }

    /// The least median in `column` among the protocols that may win there, and those that have it.
    fn best<'a>(&self, ranked: &'a [ProtocolRuns], column: Column) -> Option<(f64, Vec<&'a str>)> {
        let may_win = |runs: &&ProtocolRuns| {
            runs.status() == Status::Ok && !runs.first().knows_graph && !self.is_undercounted(runs, column)
        };
        let entry = |runs: &'a ProtocolRuns| Some((runs.spread(column.of_row)?.median, runs.first().protocol.as_str()));
        let medians: Vec<(f64, &str)> = ranked.iter().filter(may_win).filter_map(entry).collect();
        let least = medians.iter().map(|(median, _)| *median).reduce(f64::min)?;
        Some((least, medians.into_iter().filter(|(median, _)| *median == least).map(|(_, name)| name).collect()))
    }

    /// The table, and what it says.
    fn text(&self, ranked: &[ProtocolRuns]) -> String {
        let Some(first) = ranked.first().map(ProtocolRuns::first) else { return String::new() };
        let columns = &[ROUNDS, STEPS, TRANSMISSIONS][..if first.counts_energy { 3 } else { 2 }];
        let mut text = format!("{}\n\n{}\n", self.heading(&ranked[0]), self.table(ranked, columns));
        for &column in columns {
            if let Some((_, winners)) = self.best(ranked, column) {
                text += &format!("Fewest {}: {}.\n", column.name, winners.join(", "));
            }
        }
        if self.has_many_seeds() {
            let range = deciding_column(first).name;
            text += &format!("Numbers are medians over the runs that finished; least and most are of their {range}.\n");
        }
        if let Some(protocol) = &self.against {
            text += &format!(
                "The graph is built against {protocol}, so this is no ranking of worst cases; a sweep gives each its own.\n"
            );
        }
        text += "A round uses all of a protocol's channels at once; steps are the same time on a single channel.\n";
        if race::goes_by_steps(first) {
            text += "The order is by steps, as on a radio with one channel.\n";
        }
        if ranked.iter().any(|runs| self.is_idealised(runs)) {
            text += "Flushes are idealised, at a stated price; --flush radio simulates them.\n";
        }
        text
    }

    /// As in `gossip on random: n=60 m=240 delta=8..11 seeds=1..20`.
    fn heading(&self, runs: &ProtocolRuns) -> String {
        let first = runs.first();
        let range = |name: &str, values: Vec<u64>| match (values.iter().min()?, values.iter().max()?) {
            (least, most) if least == most => Some(format!("{name}={least}")),
            (least, most) => Some(format!("{name}={least}..{most}")),
        };
        let ranges = [
            range("n", runs.rows().map(|row| row.n).collect()),
            range("m", runs.rows().filter_map(|row| row.m).collect()),
            range(if first.family == MMAC { "k" } else { "delta" }, runs.rows().filter_map(|row| row.delta).collect()),
            range(if self.has_many_seeds() { "seeds" } else { "seed" }, self.seeds.clone().collect()),
        ];
        format!("{} on {}: {}", first.task(), first.series, ranges.into_iter().flatten().collect::<Vec<_>>().join(" "))
    }

    fn table(&self, ranked: &[ProtocolRuns], columns: &[Column]) -> String {
        let bests: Vec<Option<f64>> = columns.iter().map(|&column| Some(self.best(ranked, column)?.0)).collect();
        let cells = |runs: &ProtocolRuns| {
            let first = runs.first();
            let mut cells = vec![("protocol", Some(first.marked_protocol().to_owned()))];
            for (&column, best) in columns.iter().zip(&bests) {
                let own = median(runs, column.of_row);
                let factor =
                    runs.spread(column.of_row).zip(*best).map(|(own, best)| format!("{:.2}", own.median / best));
                cells.extend(match self.is_undercounted(runs, column) {
                    true => [(column.name, own.map(|own| format!("≥ {own}"))), ("× best", None)],
                    false => [(column.name, own), ("× best", factor)],
                });
                if self.has_many_seeds() && column.name == deciding_column(first).name {
                    let values = || runs.rows().filter_map(column.of_row);
                    cells.extend([("least", values().min().map(grouped)), ("most", values().max().map(grouped))]);
                }
            }
            if first.counts_energy {
                cells.push(("busiest node", median(runs, |row| row.max_transmissions)));
            }
            cells.push(("flushes", median(runs, |row| row.flushes)));
            if self.has_many_seeds() {
                cells.push(("finished", Some(format!("{}/{}", runs.0.len() - runs.unfinished(), runs.0.len()))));
            }
            cells.push(("", (runs.status() != Status::Ok).then(|| runs.status().to_string())));
            cells
        };
        let header = cells(&ranked[0]).into_iter().map(|(heading, _)| heading.to_owned()).collect();
        let line = |runs| cells(runs).into_iter().map(|(_, cell)| cell.unwrap_or_default()).collect();
        layout::columns(&[header].into_iter().chain(ranked.iter().map(line)).collect::<Vec<_>>(), 1)
    }
}
