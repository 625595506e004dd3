//! Joins the shards of one study into the file that one machine would have written.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::machine::Machine;
use super::shard::Share;
use super::store::{self, Meta, Records, Store, journal, meta};
use super::sweep::{Tally, first_few};
use crate::error::{Error, Result, refuse};
use crate::row::{self, Row};
use crate::text::counted;

/// Writes `out` only if no run is missing. The result can be resumed and extended like any other.
pub(crate) fn merge(inputs: &[PathBuf], out: &Path, machine: &Machine) -> Result<Tally> {
    let rows = inputs.iter().map(|input| Ok((input, row::read(input)?.0))).collect::<Result<Vec<_>>>()?;
    let study = common_study(inputs)?;
    let records = all_records(inputs)?;
    let shares: Vec<Share> = study.points.iter().cloned().enumerate().collect();
    check_rows(&rows, &shares, &records)?;

    let tally = Tally::new(&shares, &records, |_, _| false);
    if !tally.missing.is_empty() {
        let names: Vec<_> =
            tally.missing.iter().map(|&(place, seed)| format!("{} seed={seed}", study.points[place].point)).collect();
        let (count, out) = (counted(names.len(), "run"), out.display());
        return Err(Error::Failed(format!(
            "{count} missing, so {out} is not written; run or name the other shards:{}",
            first_few(&names)
        )));
    }

    let mut store = Store::open(out, false)?;
    store.adopt(&records, &study.points.iter().collect::<Vec<_>>())?;
    let tally = Tally::new(&shares, &store.records, |_, _| false);
    let mut meta = Meta::new(&study.config, &study.points, machine);
    meta.results_version = study.results_version;
    store.rewrite(&tally.rows, &[], &meta)?;
    Ok(tally)
}

/// The study that all `inputs` are shards of.
fn common_study(inputs: &[PathBuf]) -> Result<Meta<'static>> {
    let mut first: Option<(&Path, Meta)> = None;
    for input in inputs {
        match (Meta::read(input)?, &first) {
            (Some(meta), Some((other, known))) if meta.points != known.points => refuse!(
                "{} and {} conflict: they come from different configs, graph files or builds",
                other.display(),
                input.display()
            ),
            (Some(meta), None) => first = Some((input, meta)),
            _ => {}
        }
    }
    first.map(|(_, meta)| meta).ok_or_else(|| {
        let name = meta::path(inputs.first().map_or(Path::new(""), PathBuf::as_path));
        Error::input(format!(
            "{} is missing; copy each shard's CSV together with the two files beside it",
            name.display()
        ))
    })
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
fn check_rows(inputs: &[(&PathBuf, Vec<Row>)], shares: &[Share], records: &Records) -> Result<()> {
    let mut known: HashMap<String, HashSet<Vec<String>>> = HashMap::new();
    let measured = |row: &Row| row.cells()[9..15].to_vec();
    for row in shares.iter().flat_map(|(_, entry)| records.of(entry).map(|record| entry.row(record))) {
        known.entry(describe(&row)).or_default().insert(measured(&row));
    }
    for (input, row) in inputs.iter().flat_map(|(input, rows)| rows.iter().map(move |row| (input, row))) {
        match known.get(&describe(row)) {
            Some(results) if results.contains(&measured(row)) || row.gossip_rounds.is_none() => {}
            Some(_) => {
                refuse!("{} has a row that conflicts with the recorded run of {}", input.display(), describe(row))
            }
            None => refuse!(
                "{} has a row for {} that {} does not record; copy each shard's CSV together with the two files beside it, or run that shard again",
                input.display(),
                describe(row),
                journal::path(&store::real_path(input)).display()
            ),
        }
    }
    Ok(())
}

fn describe(row: &Row) -> String {
    let Row { protocol, family, flush, params, n, seed, .. } = row;
    let m = row.m.unwrap_or_default();
    format!("{protocol} on {family} n={n} m={m} flush={flush} seed={seed} {}", params.trim()).trim_end().to_owned()
}
