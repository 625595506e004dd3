//! The command line. Each command has a file that parses, calls and prints.

mod bounds;
mod compare;
mod console;
mod explain;
mod flags;
mod graph;
mod help;
mod init;
mod list;
mod merge;
mod output;
mod progress;
mod report;
mod reproduce;
mod run;
mod signals;
mod slurm;
mod sweep;
mod watch;
mod worst;

use std::process::ExitCode;

use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser};

use crate::base::caller::Caller;
use crate::base::error::{Error, Result};
use crate::base::fault;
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

/// The commands, with a flag for each key in `catalog`.
fn command(catalog: &Catalog) -> clap::Command {
    let is_brief = std::env::args_os().any(|word| word == "-h");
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

pub(crate) fn main(catalog: &Catalog) -> ExitCode {
    fault::silence_panics();
    Caller::new(console::show, None).take_on();
    match signals::exit_on_interrupt()
        .and_then(|()| catalog.check())
        .and_then(|()| fault::contain(|| dispatch(catalog, &command(catalog).get_matches()))?)
    {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            console::note(format_args!("error: {error}"));
            ExitCode::from(error.exit_code())
        }
    }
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
            clap_complete::generate(shell, &mut command(catalog), program_name(), &mut script);
            console::print(script)
        }
    }
}

/// The name of this binary, which may be a user's own.
fn program_name() -> String {
    let path = std::env::args_os().next().map(std::path::PathBuf::from);
    path.and_then(|path| Some(path.file_stem()?.to_string_lossy().into_owned())).unwrap_or_else(|| "harness".to_owned())
}
