//! The text of the scripts.

use std::fmt::Write as _;

use super::Resources;
use super::cluster::ArrayLimits;

/// The exit code with which `submit.sh` refuses its own folder.
pub(super) const UNUSABLE_FOLDER: i32 = 64;
/// The exit code with which `submit.sh` says that Slurm refused a job.
pub(super) const REFUSED: i32 = 75;

pub(super) const QUEUED: &str = include_str!("queued.sh");
pub(super) const SBATCH: &str = include_str!("sbatch.sh");

/// Paths are quoted for the shell, and appear in no `#SBATCH` line, which has other rules.
pub(super) struct Scripts<'a> {
    pub harness: String,
    pub config: String,
    pub out: String,
    pub folder: String,
    pub shards: usize,
    pub resources: &'a Resources,
    pub limits: ArrayLimits,
}

impl Scripts<'_> {
    fn header(&self, about: &str, options: &[(&str, Option<String>)]) -> String {
        let Resources { partition, account, time, memory, .. } = self.resources;
        let mem = memory.map(|bytes| if bytes == 0 { "0".to_owned() } else { format!("{}M", bytes.div_ceil(1 << 20)) });
        let common =
            [("mem", mem), ("partition", partition.clone()), ("account", account.clone()), ("time", time.clone())];
        let mut text = format!("#!/usr/bin/env bash\n# {about}\n");
        for (name, value) in options.iter().chain(&common).filter_map(|(name, value)| Some((name, value.as_ref()?))) {
            let _ = writeln!(text, "#SBATCH --{name}={value}");
        }
        text + "set -euo pipefail\n"
    }

    pub fn array(&self) -> String {
        let Self { harness, config, folder, shards, limits, .. } = self;
        let last_index = (*shards).min(limits.size).min(limits.tasks) - 1;
        let at_once = self.resources.max_running.map(|tasks| format!("%{tasks}")).unwrap_or_default();
        let options = [
            ("job-name", Some("harness".to_owned())),
            ("array", Some(format!("0-{last_index}{at_once}"))),
            ("cpus-per-task", self.resources.cpus.map(|cpus| cpus.to_string())),
        ];
        let header = self.header("One shard of a sweep. A task that is stopped keeps its finished runs.", &options);
        format!(
            r#"{header}
# An array index must stay below MaxArraySize, so submit.sh passes an offset for later shards.
shard=$((SLURM_ARRAY_TASK_ID + ${{1:-0}}))
folder={folder}

exec {harness} sweep {config} \
    --shard "$shard/{shards}" \
    --out "$folder/shard-$shard-of-{shards}.csv" \
    --threads "${{SLURM_CPUS_PER_TASK:-${{SLURM_CPUS_ON_NODE:-1}}}}"
"#
        )
    }

    pub fn merge(&self) -> String {
        let Self { harness, out, folder, shards, .. } = self;
        let header = self.header(
            "Joins the shards, or names the runs that are missing.",
            &[("job-name", Some("harness-merge".to_owned()))],
        );
        format!("{header}\ncd {folder}\nexec {harness} merge shard-*-of-{shards}.csv --out {out}\n")
    }

    pub fn submit(&self, unfinished: &[usize]) -> String {
        let ArrayLimits { size, tasks } = self.limits;
        let mut arrays = String::new();
        for batch in unfinished.chunk_by(|a, b| a / size == b / size).flat_map(|batch| batch.chunks(tasks)) {
            let offset = batch[0] / size * size;
            let _ = writeln!(arrays, "submit_array {} {offset}", index_list(batch, offset));
        }
        // The folder comes last, as its name may hold anything.
        include_str!("submit.sh.in")
            .replace("@UNUSABLE_FOLDER@", &UNUSABLE_FOLDER.to_string())
            .replace("@REFUSED@", &REFUSED.to_string())
            .replace("@UNFINISHED@", &unfinished.len().to_string())
            .replace("@ARRAYS@", &arrays)
            .replace("@FOLDER@", &self.folder)
    }
}

/// Such as `0-3,7`.
fn index_list(shards: &[usize], offset: usize) -> String {
    let range = |run: &[usize]| match (run[0] - offset, run[run.len() - 1] - offset) {
        (first, last) if first == last => first.to_string(),
        (first, last) => format!("{first}-{last}"),
    };
    shards.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}
