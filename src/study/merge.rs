//! Joins the shards of one study into the file that one machine would have written.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::path::{Path, PathBuf};

use super::machine::Machine;
use super::point::Catalog;
use super::row::{self, Row};
use super::store::{self, Entry, Meta, Records, Share, Store, journal, meta};
use super::sweep::{Tally, first_few};
use super::varied::{self, RunKeys};
use crate::base::error::{Error, Result, refuse};
use crate::base::files;
use crate::base::text::counted;

const COPY_ALL: &str = "copy each shard's CSV together with the two files beside it";

/// Writes `out` only if no run is missing. The result can be resumed and extended like any other.
pub(crate) fn merge(catalog: &Catalog, inputs: &[PathBuf], out: &Path, machine: &Machine) -> Result<Tally> {
    inputs.iter().try_for_each(|input| File::open(input).map(drop).map_err(|cause| Error::reading(input, cause)))?;
    store::check_own(out)?;
    super::sweep::footprint::check_merge(inputs, machine.memory)?;
    let mut study = common_study(inputs)?;
    let mut records = all_records(inputs)?;
    study.points.iter().filter(|entry| entry.ignores_seed).for_each(|entry| copy_to_all_seeds(entry, &mut records));
    if study.layout().varied.is_empty() {
        add_varied(catalog, study.points.to_mut(), &records);
    }
    let shares: Vec<Share> = study.points.iter().cloned().enumerate().collect();
    check_rows(inputs, &study, &records)?;

    let tally = Tally::new(&shares, &records, |_, _| false);
    if !tally.missing.is_empty() {
        let names: Vec<_> =
            tally.missing.iter().map(|&(place, seed)| format!("{} seed={seed}", study.points[place].point)).collect();
        let count = counted(names.len(), "run");
        let out = out.display();
        return Err(Error::Failed(format!(
            "{count} missing, so {out} is not written; run or name the other shards:{}",
            first_few(&names)
        )));
    }

    let mut store = Store::open(out, false)?;
    let stopped_earlier = Tally::new(&shares, &store.records, |_, record| record.hit_a_limit()).to_be_retried;
    store.adopt(&records, &shares)?;
    let tally = Tally::new(&shares, &store.records, |_, _| false);
    let mut meta = Meta::new(&study.config, &study.points, machine);
    meta.results_version = study.results_version;
    store.rewrite(&tally.rows, &stopped_earlier, &meta)?;
    Ok(tally)
}

/// The study that all `inputs` are shards of.
fn common_study(inputs: &[PathBuf]) -> Result<Meta<'static>> {
    let mut first: Option<(&Path, Meta)> = None;
    for input in inputs {
        match (Meta::read(input)?, &first) {
            (Some(meta), Some((other, known))) if !fixed(&meta).eq(fixed(known)) => refuse!(
                "{} and {} conflict: they come from different configs, graph files or builds",
                other.display(),
                input.display()
            ),
            (Some(meta), known) if known.is_none() || says_more(&meta) => first = Some((input, meta)),
            _ => {}
        }
    }
    first.map(|(_, meta)| meta).ok_or_else(|| {
        let name = meta::path(inputs.first().map_or(Path::new(""), PathBuf::as_path));
        Error::input(format!("{} is missing or damaged; {COPY_ALL}", name.display()))
    })
}

/// The points without what a shard need not say of them.
fn fixed<'a>(study: &'a Meta) -> impl Iterator<Item = Entry> + 'a {
    study.points.iter().map(|entry| Entry {
        varied: Default::default(),
        is_audited: false,
        ignores_seed: false,
        ..entry.clone()
    })
}

fn says_more(study: &Meta) -> bool {
    !fixed(study).eq(study.points.iter().cloned())
}

/// Where one run stands for all seeds, any shard's will do.
fn copy_to_all_seeds(entry: &Entry, records: &mut Records) {
    if let Some(run) = records.of(entry).min_by_key(|run| run.hit_a_limit()).cloned() {
        entry.seeds.certain().into_iter().for_each(|seed| records.insert(run.for_seed(seed)));
    }
}

/// Finds the varied keys from the runs, if each point has one.
fn add_varied(catalog: &Catalog, points: &mut [Entry], records: &Records) {
    let keys = |entry| Some(RunKeys::of(catalog, &Entry::row(entry, records.of(entry).next()?)));
    let runs: Vec<_> = points.iter().map(keys).collect::<Option<_>>().unwrap_or_default();
    points.iter_mut().zip(varied::cells(&runs)).for_each(|(entry, cells)| entry.varied = cells);
}

fn all_records(inputs: &[PathBuf]) -> Result<Records> {
    let mut all = Records::default();
    for input in inputs {
        for record in journal::read(input)?.into_all() {
            let numbers = |row: &Row| Row { series: String::new(), params: String::new(), ..row.clone() };
            let other =
                all.get(&record.point, record.row.seed).filter(|other| !other.hit_a_limit() && !record.hit_a_limit());
            if other.is_some_and(|other| numbers(&other.row) != numbers(&record.row)) {
                refuse!("{} conflicts with another shard about {}", input.display(), describe(&record.row));
            }
            all.insert(record);
        }
    }
    Ok(all)
}

/// Refuses a row of the inputs that the journals do not bear out.
fn check_rows(inputs: &[PathBuf], study: &Meta, records: &Records) -> Result<()> {
    let recorded = || study.points.iter().flat_map(|entry| records.of(entry).map(|record| entry.row(record)));
    let text = study.layout().csv(recorded());
    let lines = store::lines(&text).collect();

    let mut known: HashMap<String, HashSet<Measured>> = HashMap::new();
    for input in inputs {
        // A file as its sweep left it needs no parsing, even if a kill cut its last row.
        if store::count_unknown_lines(&files::read_if_present(input)?, &lines) == 0 {
            continue;
        }
        if known.is_empty() {
            recorded().for_each(|row| _ = known.entry(describe(&row)).or_default().insert(measured(&row)));
        }
        row::read(input, None)?.rows.iter().try_for_each(|row| check_row(input, row, &known))?;
    }
    Ok(())
}

type Measured = [Option<u64>; 4];

fn measured(row: &Row) -> Measured {
    [row.time(), row.time_in_steps(), row.quasi_rounds, row.flushes]
}

fn check_row(input: &Path, row: &Row, known: &HashMap<String, HashSet<Measured>>) -> Result<()> {
    match known.get(&describe(row)) {
        // A row without a time may since have been tried again.
        Some(results) if results.contains(&measured(row)) || row.time().is_none() => Ok(()),
        Some(_) => refuse!(
            "{} has a row that conflicts with the recorded run of {}; running that shard again restores it",
            input.display(),
            describe(row)
        ),
        None => refuse!(
            "{} has a row for {} that {} does not record; {COPY_ALL}, or run that shard again",
            input.display(),
            describe(row),
            journal::path(input).display()
        ),
    }
}

fn describe(row: &Row) -> String {
    let Row { protocol, family, flush, params, n, seed, .. } = row;
    let sizes = match row.m {
        Some(m) => format!("m={m} flush={flush}"),
        None => format!("k={}", row.delta.unwrap_or_default()),
    };
    let names = format!("{protocol} on {family}").to_lowercase();
    format!("{names} n={n} {sizes} seed={seed} {}", params.trim()).trim_end().to_owned()
}
