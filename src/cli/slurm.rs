//! `harness slurm`.

use std::path::PathBuf;

use clap::builder::RangedU64ValueParser;

use super::console;
use super::flags::{memory, thread_count};
use crate::base::error::Result;
use crate::base::text::layout::shell_word;
use crate::base::text::number::is_natural;
use crate::study::config;
use crate::study::machine::Machine;
use crate::study::point::Catalog;
use crate::study::shard::MAX_SHARDS;
use crate::study::slurm::{Resources, prepare};

/// Run a study as a Slurm job array, with a job that merges the shards.
///
/// The scripts go into a folder beside the output, where you can read and edit them. Submitting
/// again does only what is neither done nor queued.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  harness slurm configs/large.toml --shards 40 --cpus 4 --mem 8G --time 2:00:00 --submit"
)]
pub(super) struct SlurmArgs {
    /// The study, in TOML
    config: PathBuf,
    /// How many tasks share the runs
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::from(1..=MAX_SHARDS as u64))]
    shards: usize,
    /// The merged CSV [default: results/<config stem>.csv]
    #[arg(long, value_name = "FILE.csv")]
    out: Option<PathBuf>,
    /// Submit the jobs
    #[arg(long)]
    submit: bool,
    /// Return when the merge job has ended
    #[arg(long, requires = "submit")]
    wait: bool,
    /// The partition
    #[arg(long, value_parser = word)]
    partition: Option<String>,
    /// The account to charge
    #[arg(long, value_parser = word)]
    account: Option<String>,
    /// The time limit of each task, as sbatch takes it: 90, 2:00:00 or 1-12
    #[arg(long, value_parser = time, allow_negative_numbers = true)]
    time: Option<String>,
    /// CPUs, and so threads, for each task
    #[arg(long, alias = "cpus-per-task", value_name = "N", value_parser = thread_count())]
    cpus: Option<usize>,
    /// Memory for each task, as sbatch takes it: 8G, 8000 for megabytes, or 0 for all of the node's
    #[arg(long, visible_alias = "mem", value_name = "SIZE", value_parser = job_memory)]
    memory: Option<u64>,
    /// The most tasks that run at once [default: as many as Slurm allows]
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::from(1..=MAX_SHARDS as u64))]
    max_running: Option<usize>,
    /// The cluster's MaxArraySize [default: what scontrol says, or else 1001]
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::from(1..))]
    max_array_size: Option<usize>,
    /// The most tasks in one array [default: the cluster's max_array_tasks, if it has one]
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::from(1..))]
    max_array_tasks: Option<usize>,
}

fn word(text: &str) -> Result<String, &'static str> {
    let is_plain = !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || "-_.,:@/+".contains(c));
    is_plain.then(|| text.to_owned()).ok_or("a name in Slurm has letters, digits and -_.,:@/+ only")
}

/// Takes what sbatch takes: up to three numbers between colons, after any days and a hyphen.
fn time(text: &str) -> Result<String, &'static str> {
    let is_number = |part: &str| is_natural(part) && part.parse::<u32>().is_ok();
    let is_clock = |clock: &str| clock.split(':').count() <= 3 && clock.split(':').all(is_number);
    let is_time = match text.split_once('-') {
        Some(("", number) | (number, "")) => is_number(number),
        Some((days, clock)) => is_number(days) && is_clock(clock),
        None => is_clock(text) || ["unlimited", "infinite"].contains(&text.to_lowercase().as_str()),
    };
    let forms = "write minutes, minutes:seconds, hours:minutes:seconds, days-hours, days-hours:minutes, \
        days-hours:minutes:seconds or UNLIMITED";
    is_time.then(|| text.to_owned()).ok_or(forms)
}

/// Bytes. To sbatch a bare number is MiB, and 8GB is 8 GiB. Sizes that it lacks, such as 1.5G, are as in a sweep.
fn job_memory(text: &str) -> Result<u64, String> {
    let lower = text.to_lowercase();
    let number = lower.trim_end_matches(char::is_alphabetic);
    let shift = match &lower[number.len()..] {
        "k" | "kb" => 10,
        "" | "m" | "mb" => 20,
        "g" | "gb" => 30,
        "t" | "tb" => 40,
        _ => return memory(text),
    };
    match number.parse::<u64>() {
        Ok(number) => number.checked_mul(1 << shift).ok_or_else(|| "it is too large".to_owned()),
        Err(_) => memory(&format!("{number}{}", ["K", "M", "G", "T"][shift / 10 - 1])),
    }
}

pub(super) fn main(catalog: &Catalog, args: &SlurmArgs) -> Result<()> {
    let here = Machine::new(None, None, None);
    let study = config::study(catalog, config::read_text(&args.config)?, &args.config, here.memory)?;
    let out = args.out.clone().unwrap_or_else(|| super::sweep::default_output(&args.config, None));
    let resources = Resources {
        partition: args.partition.clone(),
        account: args.account.clone(),
        time: args.time.clone(),
        cpus: args.cpus,
        memory: args.memory,
        max_running: args.max_running,
        max_array_size: args.max_array_size,
        max_array_tasks: args.max_array_tasks,
    };
    let jobs = prepare(catalog, &study, &args.config, &out, args.shards, &resources)?;
    let folder = jobs.folder.display();
    let unfinished = jobs.unfinished.len();
    console::print(format!("{unfinished} of {} shards have runs to do. The scripts are in {folder}\n", args.shards))?;
    if !args.submit {
        return console::print(format!(
            "To submit them, add --submit, or run:  bash {}\n",
            shell_word(jobs.folder.join("submit.sh"))
        ));
    }
    super::signals::before_exit(|| {
        console::note(
            "\ninterrupted; the jobs that were submitted go on, and the same command submits what is missing",
        );
    });
    console::print(jobs.submit(args.wait)?)?;
    console::print(format!("The results {} in {}\n", if args.wait { "are" } else { "will be" }, out.display()))
}
