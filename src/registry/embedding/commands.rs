//! The commands, each with its answer as JSON. Rows and hops are as `--format json` prints them.
//!
//! What a command says beside its numbers goes to the observer, as warnings.

use std::path::{Path, PathBuf};

use super::Embedded;
use crate::analysis::report::{self, Axes, Destination};
use crate::analysis::trace::{self, Trace};
use crate::analysis::{ResultFile, ResultSet};
use crate::base::caller;
use crate::base::error::{Error, Result};
use crate::base::text::counted;
use crate::cli::explain::Explanation;
use crate::cli::graph::{WantedGraph, ids_by_label};
use crate::cli::output::Fields;
use crate::cli::{self, run};
use crate::engine::Limits;
use crate::engine::audit::Audit;
use crate::model::graph::Node;
use crate::registry::given;
use crate::study::machine::Machine;
use crate::study::point::{GivenKeys, GraphExperiment, Point};
use crate::study::row::{Layout, Row, Status};
use crate::study::sweep::first_few;
use crate::study::worst_search::WorstOptions;
use crate::study::{caveats, config};

/// A run that is expected to be shorter than this gets one thread. To start one for each core could take longer.
const NANOS_WORTH_SHARING: u64 = 500_000;

/// What is wanted of a run besides its row.
pub struct RunOptions {
    /// The seed of the coins, and of the graph unless it has its own.
    pub seed: u64,
    /// The last rumor's journey, and knowledge over time.
    pub explain: bool,
    /// Where to record it.
    pub trace: Option<PathBuf>,
}

/// A study, in TOML.
pub enum Config {
    /// In a file.
    File(PathBuf),
    /// With a name for messages. Its graph files are looked for from the working folder.
    Text(String, String),
}

/// The rows of a study, as CSV.
pub enum ResultTable {
    /// In a file.
    File(PathBuf),
    /// With a name for messages.
    Text(String, String),
}

type Keys<'a> = &'a [(&'a str, &'a str)];

impl Embedded {
    fn given(&self, keys: Keys) -> Result<GivenKeys> {
        given(&self.0.catalog, keys.iter().copied())
    }

    /// `row`. If it is explained, also `journey`, `text`, `labels`, `ids`, `knowledge` and `sample`.
    pub fn run(&self, keys: Keys, options: &RunOptions) -> Result<String> {
        let &RunOptions { seed, explain, ref trace } = options;
        self.0.call(|machine| {
            let (mut point, expected) = run::checked_point(&self.0.catalog, self.given(keys)?, seed, explain, machine)?;
            let trace = trace.as_deref().map(|path| Trace::new(path, &point, *machine)).transpose()?;
            let threads = if point.estimate.nanos < NANOS_WORTH_SHARING { 1 } else { machine.threads };
            Machine { threads, ..*machine }.pool()?.install(|| {
                let limits = Limits::new(point.timeout, machine.memory);
                if trace.is_some() || explain || !expected.given.is_empty() {
                    Point::share_graph(std::slice::from_mut(&mut point), &expected, seed, machine.kernel, &limits)?;
                }
                let (row, audit) = point.run(seed, machine.kernel, &limits)?;
                caller::check_cancelled()?;
                let verdict = run::verdict(&row, &audit.as_ref().map(Audit::failures).unwrap_or_default());
                match verdict {
                    Err(error) if explain && matches!(row.status, Status::Timeout | Status::TooLarge) => {
                        return Err(error);
                    }
                    verdict => verdict.unwrap_or_else(caller::warn),
                }
                self.warn_of_caveats(std::slice::from_ref(&row));

                let mut answer = Fields::default();
                answer.object("row", &run::audited_fields(&row, audit.as_ref()));
                if let Some(experiment) = point.on_graph().filter(|_| explain) {
                    add_journey(&mut answer, experiment, seed, machine)?;
                    let (knowledge, sample) = trace::knowledge(experiment, &row, *machine)?;
                    answer.data("knowledge", knowledge);
                    answer.data("sample", sample);
                }
                if let Some((trace, experiment)) = trace.zip(point.on_graph()) {
                    trace.write(experiment, &row, ids_by_label(&experiment.source, seed).as_deref())?;
                }
                Ok(answer.json())
            })
        })
    }

    /// The rows. By default a file's go where the command puts them.
    pub fn sweep(&self, config: Config, csv: Option<&Path>, is_fresh: bool) -> Result<String> {
        self.0.call(|machine| {
            let (path, text) = match config {
                Config::File(path) => config::read_text(&path).map(|text| (path, text))?,
                Config::Text(name, text) => (name.into(), text),
            };
            let csv = csv.map_or_else(|| cli::sweep::default_output(&path, None), Path::to_owned);
            let tally = self.0.sweep_text(text, &path, &csv, is_fresh, machine)?;
            tally.verdict().unwrap_or_else(caller::warn);
            Ok(self.table(&tally.rows))
        })
    }

    /// The rows of so many `seeds`, from `first_seed` on, with the fastest protocol's first.
    pub fn compare(&self, keys: Keys, first_seed: u64, seeds: u64) -> Result<String> {
        let results = self.0.compare_over_seeds(keys, first_seed, seeds)?;
        self.0.call(|_| {
            if !results.failures.is_empty() {
                let what = counted(results.failures.len(), if seeds == 1 { "protocol" } else { "run" });
                caller::warn(format_args!("{what} failed:{}", first_few(&results.failures)));
            }
            Ok(self.table(&results.rows))
        })
    }

    /// `row`, `arcs`, `graphs_tried` and `remarks`, and the `journey` with its `text` and `labels`.
    pub fn worst(&self, keys: Keys, options: WorstOptions) -> Result<String> {
        self.0.call(|machine| {
            let (mut found, point) = self.0.search(keys, options, machine)?;
            found.remarks.splice(..0, caveats::missed_deadlines([&found.row]));
            found.remarks.extend(caveats::of_radios(&self.0.catalog, [&found.row].into_iter()));
            let mut answer = Fields::default();
            answer.object("row", &run::fields(&found.row));
            answer.data("arcs", found.arcs);
            answer.data("graphs_tried", found.graphs_tried);
            answer.data("remarks", found.remarks);
            if let Some(experiment) = point.on_graph() {
                machine.pool()?.install(|| add_journey(&mut answer, experiment, options.seed, machine))?;
            }
            Ok(answer.json())
        })
    }

    /// The object that the command prints.
    pub fn bounds(&self, keys: Keys) -> Result<String> {
        self.0.call(|_| {
            let bounds = cli::bounds::calculate(&self.0.catalog, &self.given(keys)?)?;
            bounds.remark.into_iter().for_each(caller::warn);
            Ok(bounds.fields.json())
        })
    }

    /// `facts`, which is the object that the command prints, and `ids`. The arcs come beside it.
    pub fn graph(&self, keys: Keys, seed: u64) -> Result<(String, Vec<(Node, Node)>)> {
        self.0.call(|machine| {
            let wanted = WantedGraph::new(&self.0.catalog, self.given(keys)?, machine)?;
            let (graph, facts) = wanted.build(seed, machine)?;
            let mut answer = Fields::default();
            answer.object("facts", &facts);
            answer.data("ids", ids_by_label(&wanted.source, seed));
            Ok((answer.json(), graph.arcs().collect()))
        })
    }

    /// Writes the report to `page`. It gives the `findings`, and the `fits` as CSV.
    pub fn report(
        &self,
        tables: &[ResultTable],
        page: &Path,
        x: Option<&str>,
        y: Option<&str>,
        export: Option<&Path>,
    ) -> Result<String> {
        self.0.call(|_| {
            // A table that is no file counts as the study of this page.
            let path = |table: &ResultTable| match table {
                ResultTable::File(path) => path.clone(),
                ResultTable::Text(..) => page.to_owned(),
            };
            let destination = Destination::checked(page, export, &Vec::from_iter(tables.iter().map(path)))?;
            let document = report::study(&self.0.catalog, &joined(tables, x)?, Axes { x, y })?;
            destination.save(&document)?;
            let mut answer = Fields::default();
            answer.data("findings", &document.findings);
            answer.text("fits", &String::from_utf8_lossy(&document.fits_csv));
            Ok(answer.json())
        })
    }

    /// What `harness report --figure-data` prints.
    pub fn figure_data(&self, tables: &[ResultTable], x: Option<&str>, y: Option<&str>) -> Result<String> {
        self.0.call(|_| {
            let figures = report::figure_data(&self.0.catalog, joined(tables, x)?, Axes { x, y })?;
            serde_json::to_string(&figures).map_err(Error::input)
        })
    }

    /// `rows` with the columns of their CSV.
    fn table(&self, rows: &[Row]) -> String {
        self.warn_of_caveats(rows);
        let layout = Layout::of_all(rows);
        let objects: Vec<String> = rows.iter().map(|row| run::fields_in(&layout, row).json()).collect();
        format!("[{}]", objects.join(","))
    }

    fn warn_of_caveats(&self, rows: &[Row]) {
        let remarks = caveats::remarks(&self.0.catalog, rows);
        caveats::missed_deadlines(rows).into_iter().chain(remarks).for_each(caller::warn);
    }
}

/// Adds the `journey` and its `text`, and by node the `labels` and the `ids` in a graph file.
fn add_journey(answer: &mut Fields, experiment: &GraphExperiment, seed: u64, machine: &Machine) -> Result<()> {
    let explanation = Explanation::of(experiment, seed, machine.kernel, &Limits::new(None, machine.memory))?;
    explanation.add_to(answer);
    answer.text("text", explanation.text().trim());
    answer.data("labels", explanation.labels());
    answer.data("ids", ids_by_label(&experiment.source, seed));
    Ok(())
}

/// Their rows keep their cells in the column `x`.
fn joined(tables: &[ResultTable], x: Option<&str>) -> Result<ResultSet> {
    let read = |table: &ResultTable| match table {
        ResultTable::File(path) => ResultFile::read(path, x),
        ResultTable::Text(name, text) => ResultFile::parse(name, text, x),
    };
    Ok(ResultSet::joined(tables.iter().map(read).collect::<Result<_>>()?))
}
