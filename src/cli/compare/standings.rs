//! The ranking that `harness compare` prints.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::base::error::Result;
use crate::base::numbers::grouped;
use crate::base::text::layout;
use crate::cli::console;
use crate::cli::output::{Fields, OutputFormat};
use crate::cli::run;
use crate::study::caveats;
use crate::study::keys::MMAC;
use crate::study::point::Catalog;
use crate::study::race::{self, Finish};
use crate::study::row::{Row, Status};
use crate::study::varied::may_be_idealised;

/// The name of a column, and how to read it.
type Measure = (&'static str, fn(&Row) -> Option<u64>);

/// It is shown only where energy is counted. It leaves out charged flushes, so a run with any is not ranked by it.
const TRANSMISSIONS: Measure = ("transmissions", |row| row.transmissions);
const MEASURES: [Measure; 3] = [("rounds", Row::time), ("steps", Row::time_in_steps), TRANSMISSIONS];

/// The results so far. They are printed once: at the end, or on an interrupt.
pub(super) struct Standings {
    catalog: Catalog,
    format: OutputFormat,
    against: Option<String>,
    /// For each protocol, once it has ended.
    finishes: Mutex<Vec<Option<Finish>>>,
}

impl Standings {
    /// For so many `protocols`, on a graph that may be built `against` one.
    pub fn new(catalog: &Catalog, format: OutputFormat, against: Option<String>, protocols: usize) -> Self {
        Self { catalog: catalog.clone(), format, against, finishes: Mutex::new(vec![None; protocols]) }
    }

    pub fn record(&self, place: usize, finish: Finish) {
        self.finishes()[place] = Some(finish);
    }

    fn finishes(&self) -> MutexGuard<'_, Vec<Option<Finish>>> {
        self.finishes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn progress(&self) -> String {
        let finishes = self.finishes();
        let done = || finishes.iter().flatten().map(|(row, _)| row).filter(|row| row.time().is_some());
        let times = done().filter(|row| !row.knows_graph).filter_map(|row| {
            let (unit, time) = MEASURES[usize::from(race::goes_by_steps(row))];
            Some((time(row)?, &row.protocol, unit))
        });
        let best = times.min().map(|(time, name, unit)| format!(", and {name} leads with {} {unit}", grouped(time)));
        format!("{} of {} done{}", done().count(), finishes.len(), best.unwrap_or_default())
    }

    /// Prints the ranking, and returns it.
    pub fn print(&self) -> Result<Vec<Finish>> {
        let mut finishes: Vec<Finish> = self.finishes().iter().flatten().cloned().collect();
        race::rank(&mut finishes);
        let rows = || finishes.iter().map(|(row, _)| row);
        self.format.headline(caveats::missed_deadlines(rows()))?;
        console::print(match self.format {
            OutputFormat::Text => ranking(&self.catalog, &rows().collect::<Vec<_>>(), self.against.as_deref()),
            OutputFormat::Json => {
                let objects: Vec<_> =
                    finishes.iter().map(|(row, audit)| run::audited_fields(row, audit.as_ref())).collect();
                Fields::json_list(&objects) + "\n"
            }
        })?;
        self.format.remark(caveats::remarks(&self.catalog, rows()))?;
        Ok(finishes)
    }

    pub fn print_on_interrupt(&self, mut protocols: Vec<String>) {
        match self.print() {
            Ok(finishes) => protocols.retain(|name| finishes.iter().all(|(row, _)| row.protocol != *name)),
            Err(error) => console::note(format_args!("error: {error}")),
        }
        console::note(format_args!("\ninterrupted; there is no result for {}", protocols.join(", ")));
    }
}

/// The table of `rows`, which are sorted, and what it says.
fn ranking(catalog: &Catalog, rows: &[&Row], against: Option<&str>) -> String {
    let Some(first) = rows.first() else { return String::new() };
    let measures = &MEASURES[..if first.counts_energy { 3 } else { 2 }];
    let is_idealised = |row: &Row| may_be_idealised(catalog, std::slice::from_ref(row));
    let is_too_low = |row: &Row, (name, _): &Measure| *name == TRANSMISSIONS.0 && is_idealised(row);
    let rivals = |measure: Measure| rows.iter().filter(move |row| !row.knows_graph && !is_too_low(row, &measure));
    let least = |measure: &Measure| rivals(*measure).filter_map(|row| measure.1(row)).min();
    let line = |row: &&Row| {
        let numbers = measures.iter().flat_map(|measure| {
            let own = measure.1(row);
            if is_too_low(row, measure) {
                return [own.map(|own| format!("≥ {}", grouped(own))), None];
            }
            let factor = own.zip(least(measure)).map(|(own, least)| format!("{:.2}", own as f64 / least as f64));
            [own.map(grouped), factor]
        });
        let busiest = first.counts_energy.then_some(row.max_transmissions.map(grouped));
        let status = (row.status != Status::Ok).then(|| row.status.to_string());
        let cells = numbers.chain(busiest).chain([row.flushes.map(grouped), status]);
        [row.marked_protocol().to_owned()].into_iter().chain(cells.map(Option::unwrap_or_default)).collect()
    };
    let header = ["protocol"].into_iter().chain(measures.iter().flat_map(|(name, _)| [*name, "× best"]));
    let header = header.chain(first.counts_energy.then_some("busiest node")).chain(["flushes"]).map(String::from);
    let table = layout::columns(&[header.collect()].into_iter().chain(rows.iter().map(line)).collect::<Vec<_>>(), 1);

    let sizes = [("n", Some(first.n)), ("m", first.m), (if first.family == MMAC { "k" } else { "delta" }, first.delta)];
    let sizes = sizes.iter().filter_map(|(name, size)| Some(format!(" {name}={}", (*size)?))).collect::<String>();
    let mut text = format!("{} on {}:{sizes} seed={}\n\n{table}\n", first.task(), first.series, first.seed);
    for measure @ (name, of_row) in measures.iter().filter(|measure| least(measure).is_some()) {
        let best = rivals(*measure).filter(|row| of_row(row) == least(measure)).map(|row| row.protocol.as_str());
        text += &format!("Fewest {name}: {}.\n", best.collect::<Vec<_>>().join(", "));
    }
    if let Some(protocol) = against {
        text += &format!(
            "The graph is built against {protocol}, so this is no ranking of worst cases; a sweep gives each its own.\n"
        );
    }
    text += "A round uses all of a protocol's channels at once; steps are the same time on a single channel.\n";
    if race::goes_by_steps(first) {
        text += "The order is by steps, as on a radio with one channel.\n";
    }
    if rows.iter().any(|row| is_idealised(row)) {
        text += "Flushes are idealised, at a stated price; --flush radio simulates them.\n";
    }
    text
}
