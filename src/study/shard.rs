//! Splitting a study by weight, the same way on every machine and in every version.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use super::Study;
use super::seeds::Seeds;
use super::store::Share;

/// The names of this many still fit on the merge job's command line.
pub(crate) const MAX_SHARDS: usize = 50_000;

/// Part `index` of `count`, counting from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Shard {
    pub index: usize,
    pub count: usize,
}

impl Shard {
    /// The stem of its CSV, given the whole study's.
    pub fn stem(self, whole: &str) -> String {
        format!("{whole}.shard-{}-of-{}", self.index, self.count)
    }

    /// If `csv` has this shard's usual name: the whole study's CSV and its other shards, in the same folder.
    ///
    /// A config that grows is split anew, so these may hold runs that now fall to this shard.
    pub fn relatives(self, csv: &Path) -> Vec<PathBuf> {
        let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let own = name(csv);
        let Some(whole) = own.strip_suffix(&(self.stem("") + ".csv")) else { return Vec::new() };
        let is_related = |other: String| {
            other != own && other.strip_prefix(whole).is_some_and(|rest| rest == ".csv" || rest.starts_with(".shard-"))
        };
        outputs_in(&csv.with_file_name(".")).into_iter().filter(|path| is_related(name(path))).collect()
    }
}

/// The CSV files in `folder`.
pub(super) fn outputs_in(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|file| file.path());
    paths.filter(|path| path.extension().is_some_and(|extension| extension == "csv")).collect()
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.split_once('/').map(|(index, count)| (index.trim().parse(), count.trim().parse())) {
            Some((Ok(index), Ok(count))) if index < count && count <= MAX_SHARDS => Ok(Self { index, count }),
            _ => Err(format!("write I/N with 0 ≤ I < N ≤ {MAX_SHARDS}; shards count from 0")),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

pub(crate) fn whole(study: &Study) -> Vec<Share> {
    study.entries.iter().cloned().enumerate().collect()
}

/// What is dealt to a shard: a point's place in the study, and one of its seeds or all of them.
type Lot = (usize, Option<u64>);

/// The runs of each shard.
pub(crate) fn split(study: &Study, count: usize) -> Vec<Vec<Share>> {
    let deals = deal(study, count);
    let mut dealt = vec![Vec::new(); count];
    deals.iter().for_each(|&(lot, shard)| dealt[shard].push(lot));

    // Where one run stands for all seeds, one of the shards that were dealt any takes them all.
    let mut loads = vec![0u128; count];
    let mut homes = HashMap::new();
    for same in deals.chunk_by(|(a, _), (b, _)| a.0 == b.0) {
        let ((place, seed), first) = same[0];
        if seed.is_some() && study.entries[place].ignores_seed {
            let home = *homes.entry(&study.entries[place].id).or_insert_with(|| {
                let home = same.iter().map(|&(_, shard)| shard).min_by_key(|&shard| loads[shard]).unwrap_or(first);
                loads[home] += u128::from(study.points[place].estimate.weight);
                home
            });
            dealt[home].push((place, None));
        }
    }

    let share = |lots: &[Lot]| {
        let place = lots[0].0;
        let mut entry = study.entries[lots[0].0].clone();
        if let Some(seeds) = lots.iter().map(|&(_, seed)| seed).collect() {
            entry.seeds = Seeds::List(seeds);
            entry.is_left_to_another = entry.ignores_seed;
        }
        (place, entry)
    };
    dealt.iter_mut().for_each(|lots| lots.sort_unstable());
    dealt.iter().map(|lots| lots.chunk_by(|a, b| a.0 == b.0).map(share).collect()).collect()
}

/// Gives each lot, the heaviest first, to the shard that has least so far.
///
/// A point whose seeds adapt stays whole, since each of its seeds depends on those before it.
fn deal(study: &Study, count: usize) -> Vec<(Lot, usize)> {
    let mut lots: Vec<(u64, Lot)> = Vec::new();
    for (place, (point, entry)) in study.points.iter().zip(&study.entries).enumerate() {
        let weight = point.estimate.weight;
        match entry.seeds {
            Seeds::Adaptive { min, max, .. } => lots.push((weight.saturating_mul((min * max).isqrt()), (place, None))),
            _ => lots.extend(entry.seeds.certain().into_iter().map(|seed| (weight, (place, Some(seed))))),
        }
    }
    lots.sort_by_key(|&(weight, _)| Reverse(weight));

    let mut loads: BinaryHeap<Reverse<(u128, usize)>> = (0..count).map(|shard| Reverse((0, shard))).collect();
    // Two series may share a run, which is then done once.
    let mut homes = HashMap::new();
    let mut home = |weight: u64, (place, seed): Lot| {
        *homes.entry((&study.entries[place].id, seed)).or_insert_with(|| {
            let Some(mut lightest) = loads.peek_mut() else { return 0 };
            lightest.0.0 += u128::from(weight);
            lightest.0.1
        })
    };
    lots.into_iter().map(|(weight, lot)| (lot, home(weight, lot))).collect()
}
