//! Splitting a study by estimated cost, the same way on every machine.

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

/// Deals out the runs, the dearest first, each to the shard that has least so far.
///
/// A point whose seeds adapt stays whole, since each of its seeds depends on those before it.
/// So does one that ignores its seed, since it is run once.
pub(crate) fn split(study: &Study, count: usize) -> Vec<Vec<Share>> {
    let mut units: Vec<(u64, usize, Option<u64>)> = Vec::new();
    for (place, (point, entry)) in study.points.iter().zip(&study.entries).enumerate() {
        match entry.seeds {
            _ if point.ignores_seed() && entry.seeds.most() > 1 => units.push((point.estimate.nanos, place, None)),
            Seeds::Adaptive { min, max, .. } => {
                units.push((point.estimate.nanos.saturating_mul((min * max).isqrt()), place, None))
            }
            _ => units.extend(entry.seeds.certain().into_iter().map(|seed| (point.estimate.nanos, place, Some(seed)))),
        }
    }
    units.sort_by_key(|&(cost, ..)| Reverse(cost));

    let mut loads: BinaryHeap<Reverse<(u128, usize)>> = (0..count).map(|shard| Reverse((0, shard))).collect();
    // Two series may share a run, which is then done once.
    let mut homes = HashMap::new();
    let mut dealt = vec![Vec::new(); count];
    for (cost, place, seed) in units {
        let shard = *homes.entry((&study.entries[place].id, seed)).or_insert_with(|| {
            let Some(mut lightest) = loads.peek_mut() else { return 0 };
            lightest.0.0 += u128::from(cost);
            lightest.0.1
        });
        dealt[shard].push((place, seed));
    }

    let share = |units: &[(usize, Option<u64>)]| {
        let (place, mut entry) = (units[0].0, study.entries[units[0].0].clone());
        if let Some(seeds) = units.iter().map(|&(_, seed)| seed).collect() {
            entry.seeds = Seeds::List(seeds);
        }
        (place, entry)
    };
    dealt.iter_mut().for_each(|units| units.sort_unstable());
    dealt.iter().map(|units| units.chunk_by(|a, b| a.0 == b.0).map(share).collect()).collect()
}
