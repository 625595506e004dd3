//! The command line. Each command has a file that parses, calls and prints.

pub(crate) mod bounds;
mod compare;
mod console;
pub(crate) mod explain;
pub(crate) mod flags;
pub(crate) mod graph;
mod help;
mod init;
mod list;
mod merge;
pub(crate) mod output;
mod progress;
pub(crate) mod report;
mod reproduce;
pub(crate) mod run;
mod signals;
mod slurm;
pub(crate) mod sweep;
mod watch;
mod worst;

use std::ffi::OsString;
use std::path::Path;

use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser};

pub(crate) use init::PLOT_SCRIPT;

use crate::base::caller::{Caller, ThreadWrapper};
use crate::base::error::{Error, Result};
use crate::base::fault;
use crate::base::program::Program;
use crate::study::point::Catalog;

/// Scaling studies of gossiping in ad-hoc radio networks.
#[derive(Parser)]
#[command(
    name = "harness",
    version = concat!(env!("CARGO_PKG_VERSION"), " (", env!("HARNESS_COMMIT"), ")"),
    max_term_width = 110,
    after_help = "Example:\n  harness init && harness sweep configs/sparse.toml\n\n\
        Exit codes: 0 done; 1 a run, audit or claim failed, or results could not be written; \
        2 bad input, nothing run; 130 interrupted."
)]
enum Command {
    Sweep(sweep::SweepArgs),
    Run(run::RunArgs),
    Compare(compare::CompareArgs),
    Worst(worst::WorstArgs),
    Graph(graph::GraphArgs),
    Bounds(bounds::BoundsArgs),
    Report(report::ReportArgs),
    Reproduce(reproduce::ReproduceArgs),
    Merge(merge::MergeArgs),
    Slurm(slurm::SlurmArgs),
    Init(init::InitArgs),
    /// List the protocols, the graph families and their keys.
    #[command(after_help = "Example:\n  harness list")]
    List,
    /// Print a completion script for a shell.
    #[command(after_help = "Example:\n  source <(harness completions bash)")]
    Completions {
        shell: clap_complete::Shell,
    },
}

/// The commands, with a flag for each key in `catalog`. If it `is_brief`, its help has only the common ones.
fn command(catalog: &Catalog, is_brief: bool) -> clap::Command {
    let keys = [
        ("run", run::keys(catalog)),
        ("compare", compare::keys(catalog)),
        ("worst", worst::keys(catalog)),
        ("graph", graph::keys(catalog)),
        ("bounds", bounds::keys(catalog)),
    ];
    keys.into_iter().fold(Command::command(), |all, (name, keys)| {
        all.mut_subcommand(name, |command| help::arranged(flags::with_keys(command, catalog, keys), catalog, is_brief))
    })
}

/// The arguments of this process, from the program's name on.
pub(crate) fn arguments() -> Vec<OsString> {
    std::env::args_os().collect()
}

/// Runs the command line of these `arguments`, and returns the exit code.
pub(crate) fn main(catalog: &Catalog, arguments: &[OsString], thread_wrapper: Option<ThreadWrapper>) -> u8 {
    fault::silence_panics();
    let mut caller = Caller::new(console::show, None);
    caller.thread_wrapper = thread_wrapper;
    caller.take_on();
    let is_brief = arguments.iter().any(|word| word == "-h");
    let parse_and_run = || match command(catalog, is_brief).try_get_matches_from(arguments) {
        Ok(matches) => dispatch(catalog, &matches).map(|()| 0),
        // That may be the help or the version, too.
        Err(message) => {
            let _ = message.print();
            Ok(message.exit_code() as u8)
        }
    };
    let code =
        signals::exit_on_interrupt().and_then(|()| catalog.check()).and_then(|()| fault::contain(parse_and_run)?);
    code.unwrap_or_else(|error| {
        console::note(format_args!("error: {error}"));
        error.exit_code()
    })
}

fn dispatch(catalog: &Catalog, matches: &ArgMatches) -> Result<()> {
    let given =
        || matches.subcommand().map_or_else(|| Ok(Default::default()), |(_, matches)| flags::given(matches, catalog));
    match Command::from_arg_matches(matches).map_err(Error::input)? {
        Command::Sweep(args) => sweep::main(catalog, &args),
        Command::Run(args) => run::main(catalog, &args, given()?),
        Command::Compare(args) => compare::main(catalog, &args, given()?),
        Command::Worst(args) => worst::main(catalog, &args, &given()?),
        Command::Graph(args) => graph::main(catalog, &args, given()?),
        Command::Bounds(args) => bounds::main(catalog, &args, &given()?),
        Command::Report(args) => report::main(catalog, &args),
        Command::Reproduce(args) => reproduce::main(catalog, &args),
        Command::Merge(args) => merge::main(catalog, &args),
        Command::Slurm(args) => slurm::main(catalog, &args),
        Command::Init(args) => init::main(&args),
        Command::List => list::main(catalog),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            let typed = program_name(catalog);
            let name = typed.rsplit(' ').next().unwrap_or_default();
            clap_complete::generate(shell, &mut command(catalog, false), name, &mut script);
            console::print(script)
        }
    }
}

/// What users type to start this program, which may be one of their own.
fn program_name(catalog: &Catalog) -> String {
    if let Program::Script { command, .. } = &catalog.program {
        return command.clone();
    }
    let stem = |path: &OsString| Some(Path::new(path).file_stem()?.to_string_lossy().into_owned());
    arguments().first().and_then(stem).unwrap_or_else(|| "harness".to_owned())
}
