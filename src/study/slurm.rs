//! A study as a Slurm job array and a merge job: three short scripts in a folder beside the output.

use std::fmt::Write as _;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::Study;
use super::machine::Machine;
use super::shard::{self, Shard};
use super::store::{self, Meta, Store, journal};
use super::sweep::{Tally, check_memory};
use crate::console::shell_word;
use crate::error::{Error, Result, refuse};
use crate::files;

/// Slurm's own default. An array index must be below it.
const DEFAULT_MAX_ARRAY_SIZE: usize = 1001;

/// The exit code with which `submit.sh` refuses its own folder.
const UNUSABLE_FOLDER: i32 = 64;

/// What each job asks of the cluster.
pub(crate) struct Resources {
    pub partition: Option<String>,
    pub account: Option<String>,
    /// In Slurm's own notation.
    pub time: Option<String>,
    pub cpus: Option<usize>,
    /// Bytes for one task.
    pub memory: Option<u64>,
    pub max_array_size: Option<usize>,
}

pub(crate) struct Jobs {
    /// Holds the scripts, the shards' results and the logs.
    pub folder: PathBuf,
    /// The shards that have runs to do.
    pub unfinished: Vec<usize>,
}

/// Writes the scripts, and hands each shard the runs that earlier shards or `out` already have.
pub(crate) fn prepare(study: &Study, config: &Path, out: &Path, shards: usize, resources: &Resources) -> Result<Jobs> {
    let absolute = |path: &Path| std::path::absolute(path).map_err(|cause| Error::reading(path, cause));
    let (config, out) = (absolute(config)?, absolute(out)?);
    let harness = std::env::current_exe()
        .map_err(|cause| Error::Failed(format!("cannot find this program's own path: {cause}")))?;
    if let Some(path) = [&config, &out, &harness].into_iter().find(|path| path.to_str().is_none()) {
        refuse!("{} is not UTF-8, so it cannot go into a script", path.display());
    }
    let machine = Machine::new(resources.cpus, Some(resources.memory.map_or(u64::MAX, |memory| memory / 5 * 4)), None);
    store::check_own(&out)?;

    let folder = files::beside(&out, ".slurm");
    let unfinished = deal(study, &out, &folder, shards, &machine)?;
    let scripts = Scripts {
        harness: shell_word(&harness),
        config: shell_word(&config),
        out: shell_word(&out),
        folder: shell_word(&folder),
        shards,
        resources,
    };
    let max_array_size = resources.max_array_size.or_else(cluster_max_array_size).unwrap_or(DEFAULT_MAX_ARRAY_SIZE);
    save_script(&folder.join("array.sh"), &scripts.array(max_array_size))?;
    save_script(&folder.join("merge.sh"), &scripts.merge())?;
    save_script(&folder.join("submit.sh"), &scripts.submit(&unfinished, max_array_size))?;
    files::create_folder_of(&folder.join("logs/any"))?;
    Ok(Jobs { folder, unfinished })
}

/// Brings each shard's files up to date with the study, and returns the shards with runs to do.
fn deal(study: &Study, out: &Path, folder: &Path, count: usize, machine: &Machine) -> Result<Vec<usize>> {
    let earlier = journal::read_all(&[shard::outputs_in(folder), vec![out.to_owned()]].concat())?;
    check_memory(study, &shard::whole(study), &earlier, machine.memory)?;
    let mut meta = Meta::new(&study.text, &study.entries, machine);
    let mut unfinished = Vec::new();
    for (index, shares) in shard::split(study, count).into_iter().enumerate() {
        let csv = folder.join(format!("shard-{index}-of-{count}.csv"));
        let mut store = Store::open(&csv, false)?;
        store.adopt(&earlier, &shares)?;
        let tally = Tally::of_study(study, &shares, &store.records, machine.memory);
        meta.shard = Some(Shard { index, count }.to_string());
        // A run that now belongs to another shard has been adopted there.
        store.forget_found();
        store.rewrite(&tally.rows, &[], &meta)?;
        unfinished.extend((!tally.missing.is_empty()).then_some(index));
    }
    Ok(unfinished)
}

/// Writes a script unless it would come out as it did last time, in which case the user's edits stay.
fn save_script(path: &Path, text: &str) -> Result<()> {
    let original = files::beside(path, ".orig");
    let (current, last) = (files::read_if_present(path)?, files::read_if_present(&original)?);
    if current == last || current.is_empty() {
        files::replace(path, text.as_bytes())?;
    } else if last == text.as_bytes() {
        crate::console::note(format_args!("keeping your edits to {}", path.display()));
    } else {
        files::save(path, text.as_bytes())?;
    }
    files::replace(&original, text.as_bytes())
}

fn cluster_max_array_size() -> Option<usize> {
    let config = String::from_utf8(Command::new("scontrol").args(["show", "config"]).output().ok()?.stdout).ok()?;
    let line = config.lines().find(|line| line.starts_with("MaxArraySize"))?;
    line.split_once('=')?.1.trim().parse().ok().filter(|&size| size > 0)
}

impl Jobs {
    /// Submits the unfinished shards and the merge job. With `wait`, it returns when that has ended, and shows its log.
    pub fn submit(&self, wait: bool) -> Result<()> {
        let earlier_logs = self.merge_logs();
        let status = Command::new("bash").arg(self.folder.join("submit.sh")).args(wait.then_some("--wait")).status();
        let code = status.map_err(|cause| Error::Failed(format!("cannot run bash: {cause}")))?.code();
        let log = self.merge_logs().into_iter().find(|log| wait && !earlier_logs.contains(log));
        let said = log.as_deref().map(files::read_if_present).transpose()?.unwrap_or_default();
        let cause = match (code, log) {
            (Some(0), _) => return crate::console::print(said),
            (Some(UNUSABLE_FOLDER), None) => refuse!("nothing was submitted; choose an --out without a backslash"),
            (Some(127), None) => "sbatch was not found; submit from a machine of the cluster".to_owned(),
            (_, None) => "Slurm refused or cancelled a job; the same command does what is missing".to_owned(),
            (_, Some(_)) => format!(
                "the merge job failed. The tasks' logs are in {}, and the same command does what is missing. It said:\n{}",
                self.folder.join("logs").display(),
                String::from_utf8_lossy(&said).trim_end()
            ),
        };
        Err(Error::Failed(cause))
    }

    fn merge_logs(&self) -> Vec<PathBuf> {
        let logs = std::fs::read_dir(self.folder.join("logs")).into_iter().flatten().flatten();
        logs.filter(|log| log.file_name().to_string_lossy().starts_with("merge-")).map(|log| log.path()).collect()
    }
}

/// Paths are quoted for the shell, and appear in no `#SBATCH` line, which has other rules.
struct Scripts<'a> {
    harness: String,
    config: String,
    out: String,
    folder: String,
    shards: usize,
    resources: &'a Resources,
}

impl Scripts<'_> {
    fn header(&self, about: &str, options: &[(&str, Option<String>)]) -> String {
        let Resources { partition, account, time, memory, .. } = self.resources;
        let mem = memory.map(|bytes| format!("{}M", bytes.div_ceil(1 << 20)));
        let common =
            [("mem", mem), ("partition", partition.clone()), ("account", account.clone()), ("time", time.clone())];
        let mut text = format!("#!/usr/bin/env bash\n# {about}\n");
        for (name, value) in options.iter().chain(&common).filter_map(|(name, value)| Some((name, value.as_ref()?))) {
            let _ = writeln!(text, "#SBATCH --{name}={value}");
        }
        text + "set -euo pipefail\n"
    }

    fn array(&self, max_array_size: usize) -> String {
        let Self { harness, config, folder, shards, .. } = self;
        let options = [
            ("job-name", Some("harness".to_owned())),
            ("array", Some(format!("0-{}", (*shards).min(max_array_size) - 1))),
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

    fn merge(&self) -> String {
        let Self { harness, out, folder, shards, .. } = self;
        let header = self.header(
            "Joins the shards, or names the runs that are missing.",
            &[("job-name", Some("harness-merge".to_owned()))],
        );
        format!("{header}\ncd {folder}\nexec {harness} merge shard-*-of-{shards}.csv --out {out}\n")
    }

    fn submit(&self, unfinished: &[usize], max_array_size: usize) -> String {
        let mut arrays = String::new();
        for batch in unfinished.chunk_by(|a, b| a / max_array_size == b / max_array_size) {
            let offset = batch[0] / max_array_size * max_array_size;
            let _ = writeln!(arrays, "submit_array {} {offset}", index_list(batch, offset));
        }
        format!(
            r#"#!/usr/bin/env bash
# Submits the shards that have runs to do, then the merge. This file changes with what is missing,
# so make lasting changes in array.sh and merge.sh. Arguments go to the merge job's sbatch.
set -euo pipefail
cd {folder}
# Slurm reads % as a pattern anywhere in a log's path, also in the folder that a relative one starts from.
logs=${{PWD//%/%%}}/logs
if [[ $logs == *\\* ]]; then
    echo "Slurm drops backslashes from a log's path, so it cannot write in $PWD" >&2
    exit {UNUSABLE_FOLDER}
fi

after=
submit_array() {{
    job=$(sbatch --parsable --array="$1" --output="$logs/shard-%A_%a.log" array.sh "$2")
    job=${{job%%;*}} # sbatch may print "id;cluster"
    after=$after:$job
    echo "Submitted job array $job"
}}
{arrays}
# afterany, since afterok would wait for ever if one task failed.
exec sbatch ${{after:+"--dependency=afterany$after"}} --output="$logs/merge-%j.log" "$@" merge.sh
"#,
            folder = self.folder
        )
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
