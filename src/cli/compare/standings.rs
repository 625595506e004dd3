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
        let times = || finishes.iter().flatten().filter_map(|(row, _)| Some((row.time()?, &row.protocol)));
        let best = times().min().map(|(rounds, name)| format!(", and {name} leads with {} rounds", grouped(rounds)));
        format!("{} of {} done{}", times().count(), finishes.len(), best.unwrap_or_default())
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
        self.format.remark(caveats::unjammed(rows()))?;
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
    let measures: [(&str, TimeOfRow); 2] = [("rounds", Row::time), ("steps", Row::time_in_steps)];
    let least = |measure: TimeOfRow| rows.iter().filter_map(|row| measure(row)).min();
    let line = |row: &&Row| {
        let times = measures.iter().flat_map(|&(_, measure)| match measure(row).zip(least(measure)) {
            Some((time, least)) => [grouped(time), format!("{:.2}", time as f64 / least as f64)],
            None => Default::default(),
        });
        let status = if row.status == Status::Ok { String::new() } else { row.status.to_string() };
        let flushes = row.flushes.map(grouped).unwrap_or_default();
        [row.protocol.clone()].into_iter().chain(times).chain([flushes, status]).collect()
    };
    let header = ["protocol", "rounds", "× best", "steps", "× best", "flushes"].map(String::from).to_vec();
    let table = layout::columns(&[header].into_iter().chain(rows.iter().map(line)).collect::<Vec<_>>(), 1);

    let sizes = [("n", Some(first.n)), ("m", first.m), (if first.family == MMAC { "k" } else { "delta" }, first.delta)];
    let sizes = sizes.iter().filter_map(|(name, size)| Some(format!(" {name}={}", (*size)?))).collect::<String>();
    let mut text = format!("{} on {}:{sizes} seed={}\n\n{table}\n", first.task(), first.series, first.seed);
    for (name, measure) in measures.into_iter().filter(|&(_, measure)| least(measure).is_some()) {
        let best = rows.iter().filter(|row| measure(row) == least(measure)).map(|row| row.protocol.as_str());
        text += &format!("Fewest {name}: {}.\n", best.collect::<Vec<_>>().join(", "));
    }
    if let Some(protocol) = against {
        text += &format!(
            "The graph is built against {protocol}, so this is no ranking of worst cases; a sweep gives each its own.\n"
        );
    }
    text += "A round uses all of a protocol's channels at once; steps are the same time on a single channel.\n";
    if rows.iter().any(|row| may_be_idealised(catalog, std::slice::from_ref(row))) {
        text += "Flushes are idealised, at a stated price; --flush radio simulates them.\n";
    }
    text
}

type TimeOfRow = fn(&Row) -> Option<u64>;
