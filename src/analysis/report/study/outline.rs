//! What a study's rows vary, and which of that its report leads with.

use std::collections::HashSet;

use super::scatter;
use crate::analysis::networks::{Grid, grids};
use crate::analysis::result_file::column_name;
use crate::analysis::variation::{PROTOCOL, Variation, variations};
use crate::analysis::{Curve, Group, Measure, ResultSet, Size, groups};
use crate::base::error::{Result, refuse};
use crate::base::text::{counted, key};
use crate::study::point::Catalog;
use crate::study::row::{Row, Status};

/// `--x` and `--y`, as typed.
#[derive(Clone, Copy, Default)]
pub(crate) struct Axes<'a> {
    pub x: Option<&'a str>,
    pub y: Option<&'a str>,
}

/// What a report leads with.
#[derive(Clone, PartialEq)]
pub(super) enum Lead {
    /// Curves along a size. It is n also if nothing varies.
    Size(Size),
    /// A key that varies while all else is held.
    Key(String),
    /// The table of graph files by protocols.
    Networks,
    /// A scatter against any other column of numbers.
    Column(String),
}

impl Lead {
    /// The size that curves go along where they can.
    pub fn size(&self) -> Size {
        if let Self::Size(size) = self { *size } else { Size::Nodes }
    }
}

/// The rows of a report, sorted in each way that it shows them.
pub(super) struct Outline<'a> {
    pub measure: Measure,
    pub rows: Vec<&'a Row>,
    /// A sentence on the rows that lack the measure, if any do.
    pub left_out: Option<String>,
    pub groups: Vec<Group<'a>>,
    pub curves: Vec<Curve<'a>>,
    pub variations: Vec<Variation<'a>>,
    pub grids: Vec<Grid<'a>>,
    pub lead: Lead,
}

impl<'a> Outline<'a> {
    pub fn new(catalog: &Catalog, results: &'a ResultSet, axes: Axes) -> Result<Self> {
        let measure = axes.y.map(Measure::parse).transpose()?.unwrap_or_default();
        let rows = distinct(&results.rows, measure);
        let remedy = if measure.is_time() { "keep the column of steps" } else { "set energy = true in the config" };
        if results.rows.is_empty() {
            refuse!("there are no rows to report on; `harness sweep CONFIG` writes some");
        } else if rows.is_empty() {
            refuse!("--y {}: these results have no {}; {remedy}", axes.y.unwrap_or_default(), measure.column());
        }
        let lacking = results.rows.iter().filter(|row| !has_measure(row, measure)).count();
        let left_out =
            (lacking > 0).then(|| format!("Left out, for want of {}: {}.", measure.column(), counted(lacking, "run")));

        let mut groups = groups(rows.iter().copied());
        groups.iter_mut().for_each(|group| group.measure_by(catalog, measure));
        let wanted = axes.x.map(|name| wanted_column(name, &groups));
        let asked = Size::ALL.into_iter().find(|size| Some(size.column()) == wanted.as_deref());
        let mut outline = Self {
            measure,
            rows,
            left_out,
            curves: groups.iter().flat_map(|group| group.curves_for(asked)).collect(),
            variations: variations(catalog, &groups),
            grids: grids(&groups),
            groups,
            lead: Lead::Size(Size::Nodes),
        };
        outline.lead = match axes.x.zip(wanted) {
            Some((name, wanted)) => outline.chosen_lead(name, &wanted, results)?,
            None => outline.default_lead(),
        };
        // Curves along n stand in for those along m or Δ only where none holds n.
        let size = outline.lead.size();
        if !outline.curves.iter().any(|curve| curve.along == size && curve.can_go_along(size)) {
            outline.curves.iter_mut().for_each(|curve| curve.turn_to(size));
        }
        Ok(outline)
    }

    /// In this order:
    /// - the networks, if most runs are on them, unless they only try out the keys of one protocol;
    /// - a number that most runs vary, unless it has two values and a size has more;
    /// - a size;
    /// - any key.
    fn default_lead(&self) -> Lead {
        let is_most = |runs: usize| 2 * runs >= self.rows.len();
        let on_networks = self.grids.iter().flat_map(Grid::cells).map(|runs| runs.rows.len()).sum();
        let has_rivals = |grid: &Grid| grid.entrants.iter().any(|it| it.protocol != grid.entrants[0].protocol);
        let tries_keys = self.variations.iter().any(Variation::is_setting);
        if is_most(on_networks) && (self.grids.iter().any(has_rivals) || !tries_keys) {
            return Lead::Networks;
        }
        let sizes = self.curves.iter().map(|curve| curve.timed().count()).max().unwrap_or(0);
        let values = |variation: &Variation| variation.scans.iter().map(|scan| scan.trials.len()).max().unwrap_or(0);
        let is_the_subject = |variation: &&Variation| {
            let covered = variation.trials().map(|trial| trial.runs.rows.len()).sum();
            sizes < 2 || variation.is_numeric() && is_most(covered) && values(variation) >= sizes.min(3)
        };
        let subjects = self.variations.iter().rev().filter(is_the_subject);
        let subject = subjects.max_by_key(|it| (it.is_numeric(), it.is_setting(), it.key == PROTOCOL, values(it)));
        let size = self.curves.iter().filter(|curve| curve.timed().nth(1).is_some()).map(|curve| curve.along).min();
        subject.map_or(Lead::Size(size.unwrap_or(Size::Nodes)), |variation| Lead::Key(variation.key.clone()))
    }

    /// For `--x name`, which means the column `wanted`.
    fn chosen_lead(&self, name: &str, wanted: &str, results: &ResultSet) -> Result<Lead> {
        let sizes = Size::ALL.into_iter().filter(|&size| self.curves.iter().any(|curve| curve.can_go_along(size)));
        let sizes = sizes.map(|size| (size.column(), Lead::Size(size)));
        let keys = self.variations.iter().map(|it| (it.key.as_str(), Lead::Key(it.key.clone())));
        let networks = (!self.grids.is_empty()).then_some(("graph", Lead::Networks));
        let choices: Vec<(&str, Lead)> = sizes.chain(keys).chain(networks).collect();
        if let Some((_, lead)) = choices.iter().find(|(known, _)| known.to_lowercase() == wanted) {
            return Ok(lead.clone());
        } else if wanted == "task" {
            refuse!("--x task: tasks are different jobs, so they never share a curve");
        }
        let exact = results.headings.get(column_name(name));
        let heading = exact.or_else(|| results.headings.iter().find(|heading| key(heading) == key(wanted)));
        let obstacle = match heading {
            Some(heading) => match scatter::obstacle(&self.rows) {
                None => return Ok(Lead::Column(heading.clone())),
                Some(obstacle) => format!("that column {obstacle}"),
            },
            None if wanted.ends_with("diameter") && results.headings.contains("graph_diameter") => {
                "there is no such column; did you mean `graph_diameter`?".to_owned()
            }
            None if wanted.ends_with("diameter") => {
                "there is no such column; graph_stats = true adds `graph_diameter`".to_owned()
            }
            None => "these results have no such column, and vary no such key while all else is held".to_owned(),
        };
        let names: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
        let others = if names.is_empty() { String::new() } else { format!(", or choose from {}", names.join(", ")) };
        refuse!("--x {name}: {obstacle}\nname a column of numbers{others}")
    }
}

/// The rows that have the `measure`, or would if they had finished. A row that is given twice counts once.
pub(super) fn distinct(rows: &[Row], measure: Measure) -> Vec<&Row> {
    let mut seen = HashSet::new();
    rows.iter().filter(|row| has_measure(row, measure) && seen.insert((row.cells(), row.task(), row.time()))).collect()
}

fn has_measure(row: &Row, measure: Measure) -> bool {
    match row.status {
        Status::Ok => measure == Measure::Rounds || measure.of(row).is_some(),
        _ => measure.is_time() || row.counts_energy,
    }
}

/// The size or key that `--x` means by `name`.
fn wanted_column(name: &str, groups: &[Group]) -> String {
    match column_name(name).to_lowercase().replace('-', "_").as_str() {
        "k" if groups.iter().any(|group| group.setup.family == "mmac") => "delta".to_owned(),
        name => name.to_owned(),
    }
}
