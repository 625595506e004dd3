//! A study as a Slurm job array and a merge job: short scripts in a folder beside the output.
//!
//! The jobs run a copy of the config, its graph files and this program. While any of them is queued, that copy and
//! the shards' files are theirs, and only the scripts change.

mod cluster;
mod scripts;

use std::path::{Path, PathBuf};
use std::process::Command;

use super::machine::Machine;
use super::point::Catalog;
use super::shard::{self, Shard};
use super::store::{self, Meta, Store, journal};
use super::sweep::{Tally, check_memory, footprint};
use super::{Study, config, frozen};
use crate::base::caller;
use crate::base::error::{Error, Result, refuse};
use crate::base::files;
use crate::base::hash::short_hash;
use crate::base::text::layout::shell_word;
use cluster::ArrayLimits;
use scripts::{REFUSED, Scripts, UNUSABLE_FOLDER};

/// What each job asks of the cluster.
pub(crate) struct Resources {
    pub partition: Option<String>,
    pub account: Option<String>,
    /// In Slurm's own notation.
    pub time: Option<String>,
    pub cpus: Option<usize>,
    /// Bytes for one task, or 0 for all that its node has.
    pub memory: Option<u64>,
    /// The most tasks that may run at once.
    pub max_running: Option<usize>,
    pub max_array_size: Option<usize>,
    pub max_array_tasks: Option<usize>,
}

pub(crate) struct Jobs {
    /// Holds the scripts, the shards' results and the logs.
    pub folder: PathBuf,
    /// The shards that have runs to do.
    pub unfinished: Vec<usize>,
}

/// Writes the scripts, and hands each shard the runs that earlier shards or `out` already have.
pub(crate) fn prepare(
    catalog: &Catalog,
    study: &Study,
    config: &Path,
    out: &Path,
    shards: usize,
    resources: &Resources,
) -> Result<Jobs> {
    let absolute = |path: &Path| std::path::absolute(path).map_err(|cause| Error::reading(path, cause));
    let out = absolute(out)?;
    let (interpreter, program) = catalog.program.start()?;
    let interpreter: Vec<&Path> = interpreter.iter().map(Path::new).collect();
    if let Some(path) = [&*out, &program].iter().chain(&interpreter).find(|path| path.to_str().is_none()) {
        refuse!("{} is not UTF-8, so it cannot go into a script", path.display());
    }
    let memory = resources.memory.filter(|&memory| memory > 0).map_or(u64::MAX, |memory| memory / 5 * 4);
    let machine = Machine::elsewhere(resources.cpus.unwrap_or(1), memory);
    let folder = files::beside(&out, ".slurm");
    let copies = folder.join("submitted");
    let queued = cluster::queued_jobs(&folder)?;
    let mark_file = copies.join("mark");
    let mark = short_hash(format!("{shards} {:?} {}", study.entries, study.text));
    let copied_program = copies.join("bin").join(program.file_name().unwrap_or_default());

    let unfinished = if queued.is_empty() {
        store::check_own(&out)?;
        files::check_output(&mark_file)?;
        let unfinished = deal(study, &out, &folder, shards, &machine)?;
        config::freeze(catalog, study, config, &copies)?;
        files::copy(&program, &copied_program).and_then(|()| files::make_executable(&copied_program))?;
        files::update(&mark_file, mark.as_bytes())?;
        unfinished
    } else if files::read_if_present(&mark_file)? == mark.as_bytes() {
        still_unfinished(study, &folder, shards, machine.memory)?
    } else {
        refuse!(
            "Slurm still has jobs for {} that run another config, graph or number of shards; \
             wait for them, choose another --out, or cancel them with:  scancel {}",
            out.display(),
            queued.join(" ")
        );
    };

    // Some clusters let no program run from where results go.
    let mut words = [&interpreter[..], &[&copied_program]].concat();
    let version = Command::new(words[0]).args(&words[1..]).arg("--version").output();
    if !version.is_ok_and(|output| output.status.success()) {
        words[interpreter.len()] = &program;
    }
    let scripts = Scripts {
        harness: words.into_iter().map(shell_word).collect::<Vec<_>>().join(" "),
        config: shell_word(copies.join(frozen::CONFIG)),
        out: shell_word(&out),
        folder: shell_word(&folder),
        shards,
        resources,
        limits: ArrayLimits::new(resources),
    };
    save_script(&folder.join("array.sh"), &scripts.array())?;
    save_script(&folder.join("merge.sh"), &scripts.merge())?;
    save_script(&folder.join("submit.sh"), &scripts.submit(&unfinished))?;
    files::update(&folder.join("sbatch.sh"), scripts::SBATCH.as_bytes())?;
    files::update(&folder.join("queued.sh"), scripts::QUEUED.as_bytes())?;
    files::create_folder_of(&folder.join("logs/any"))?;
    Ok(Jobs { folder, unfinished })
}

fn shard_output(folder: &Path, index: usize, count: usize) -> PathBuf {
    folder.join(format!("shard-{index}-of-{count}.csv"))
}

/// The shards with runs to do, found without disturbing their tasks.
fn still_unfinished(study: &Study, folder: &Path, count: usize, memory: u64) -> Result<Vec<usize>> {
    let mut unfinished = Vec::new();
    for (index, shares) in shard::split(study, count).into_iter().enumerate() {
        let records = journal::read(&shard_output(folder, index, count))?;
        unfinished.extend((!Tally::of_study(study, &shares, &records, memory).missing.is_empty()).then_some(index));
    }
    Ok(unfinished)
}

/// Brings each shard's files up to date with the study, and returns the shards with runs to do.
fn deal(study: &Study, out: &Path, folder: &Path, count: usize, machine: &Machine) -> Result<Vec<usize>> {
    let earlier = journal::read_all(&[shard::outputs_in(folder), vec![out.to_owned()]].concat())?;
    let split = shard::split(study, count);
    // Each task holds the whole study, but only its own rows.
    let fullest = split.iter().max_by_key(|shares| shares.iter().map(|(_, entry)| entry.seeds.most()).sum::<u64>());
    let memory = footprint::left_for_runs(study, fullest.map_or(&[], Vec::as_slice), &[], machine.memory)?;
    check_memory(study, &shard::whole(study), &earlier, memory)?;
    let mut meta = Meta::new(&study.text, &study.entries, machine);
    let mut unfinished = Vec::new();
    for (index, shares) in split.into_iter().enumerate() {
        let mut store = Store::open(&shard_output(folder, index, count), false)?;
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
    let current = files::read_if_present(path)?;
    let last = files::read_if_present(&original)?;
    if current == last || current.is_empty() {
        files::replace(path, text.as_bytes())?;
    } else if last == text.as_bytes() {
        caller::note(format_args!("keeping your edits to {}", path.display()));
    } else {
        files::save(path, text.as_bytes())?;
    }
    files::replace(&original, text.as_bytes())
}

impl Jobs {
    /// Submits the unfinished shards and the merge job. With `wait`, it waits for that to end, and returns its log.
    pub fn submit(&self, wait: bool) -> Result<Vec<u8>> {
        let earlier_logs = self.merge_logs();
        let status = Command::new("bash").arg(self.folder.join("submit.sh")).args(wait.then_some("--wait")).status();
        let code = status.map_err(|cause| Error::Failed(format!("cannot run bash: {cause}")))?.code();
        let log = self.merge_logs().into_iter().filter(|log| wait && !earlier_logs.contains(log));
        let log = log.max_by_key(|log| log.metadata().and_then(|found| found.modified()).ok());
        let said = log.as_deref().map(files::read_if_present).transpose()?.unwrap_or_default();
        let cause = match (code, log) {
            (Some(0), _) => return Ok(said),
            (Some(UNUSABLE_FOLDER), None) => refuse!("nothing was submitted; choose an --out without a backslash"),
            (Some(127), None) => "sbatch was not found; submit from a machine of the cluster".to_owned(),
            (Some(REFUSED), _) => "Slurm refused a job; the same command does what is missing".to_owned(),
            (_, None) => "Slurm cancelled a job or did not answer; the same command does what is missing".to_owned(),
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
