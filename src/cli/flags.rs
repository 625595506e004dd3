//! Flags that several commands share, and the flag of each key.

use std::ffi::OsStr;
use std::path::Path;

use clap::builder::{PossibleValue, RangedU64ValueParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Command, ValueHint};

use crate::base::bits::Kernel;
use crate::base::error::{Error, Result, refuse};
use crate::base::keys::{Key, Kind};
use crate::study::keys::{AGAINST, COMPONENT, FAMILY, GRAPH, PROTOCOL};
use crate::study::machine::{MAX_THREADS, Machine};
use crate::study::point::{Catalog, GivenKeys};

/// The id of a graph file that is given without a flag. No key can have this name.
const FILE: &str = "FILE";

/// A user's program may have had a key of their name first, and then these flags are spelled out. No key has such an id.
const YIELDING_FLAGS: [(&str, &str); 2] = [("EXPLAIN", "explain-run"), ("SMALLEST", "smallest-graph")];

#[derive(clap::Args)]
#[command(next_help_heading = "Machine (never changes a result)")]
pub(super) struct MachineArgs {
    /// Threads [default: every core allowed]
    #[arg(long, value_name = "N", value_parser = thread_count())]
    threads: Option<usize>,
    /// Memory for all runs together, such as 2GiB [default: 80% of what the machine, cgroup or Slurm job allows]
    #[arg(long, value_name = "SIZE", value_parser = memory)]
    memory: Option<u64>,
    /// The kernel path: avx512, avx2 or portable [default: the widest that the CPU has]
    #[arg(long, value_name = "PATH", value_parser = kernel)]
    kernel: Option<Kernel>,
}

impl MachineArgs {
    pub fn machine(&self) -> Machine {
        Machine::new(self.threads, self.memory, self.kernel)
    }
}

pub(super) fn thread_count() -> RangedU64ValueParser<usize> {
    (1..=MAX_THREADS).into()
}

/// As in Slurm, a unit of one letter is binary: 2G is 2 GiB.
pub(crate) fn memory(text: &str) -> Result<u64, String> {
    let text = if text.ends_with(|unit| "kmgtKMGT".contains(unit)) { format!("{text}iB") } else { text.to_owned() };
    let size = text.parse::<bytesize::ByteSize>().ok().filter(|size| size.0 > 0);
    size.map(|size| size.0).ok_or_else(|| "write a size above zero, such as 500M, 2GiB or 1.5GB".to_owned())
}

fn kernel(name: &str) -> Result<Kernel, String> {
    let available = Kernel::available();
    let found = available.iter().copied().find(|kernel| kernel.name().eq_ignore_ascii_case(name));
    found.ok_or_else(|| {
        format!("this CPU has {}", available.iter().map(|kernel| kernel.name()).collect::<Vec<_>>().join(", "))
    })
}

/// Takes any text, but offers some words in help and completions. Keys are checked in one place, later.
#[derive(Clone)]
struct Offering(Vec<String>);

impl TypedValueParser for Offering {
    type Value = String;

    fn parse_ref(&self, command: &Command, arg: Option<&Arg>, value: &OsStr) -> Result<String, clap::Error> {
        clap::builder::StringValueParser::new().parse_ref(command, arg, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        (!self.0.is_empty()).then(|| Box::new(self.0.iter().cloned().map(PossibleValue::new)) as _)
    }
}

/// Adds a flag for each of `keys`, spelled with `-` or `_`, and `--params` for several at once.
/// A user's key that is named like one of the command's own flags can be given only there.
pub(super) fn with_keys(mut command: Command, catalog: &Catalog, mut keys: Vec<Key>) -> Command {
    for (id, longer) in YIELDING_FLAGS {
        let is_taken = keys.iter().any(|key| key.name.eq_ignore_ascii_case(id));
        if is_taken && command.get_arguments().any(|own| own.get_id() == id) {
            command = command.mut_arg(id, |flag| flag.long(longer));
        }
    }
    keys.retain(|key| command.get_arguments().all(|own| own.get_id() != key.name));
    let flag = |key: &Key| {
        let words: Vec<&str> = match key.kind {
            Kind::Text if [PROTOCOL.name, AGAINST.name].contains(&key.name) => {
                catalog.protocols.iter().map(|protocol| protocol.name()).collect()
            }
            _ if *key == FAMILY => catalog.family_names().collect(),
            Kind::Choice(words, _) => words.to_vec(),
            Kind::Switch(_) => vec!["true", "false"],
            _ => Vec::new(),
        };
        let help = key
            .default_value()
            .map_or_else(|| key.help.to_owned(), |default| format!("{} [default: {default}]", key.help));
        let flag = Arg::new(key.name).long(key.name.replace('_', "-")).help(help).value_name(key.name.to_uppercase());
        let flag = flag.aliases(Some(key.name).filter(|name| name.contains('_'))).allow_negative_numbers(true);
        let flag = flag.value_parser(Offering(words.into_iter().map(String::from).collect()));
        let flag = flag.hide_possible_values(
            matches!(key.kind, Kind::Switch(_)) || key.name == AGAINST.name && key.kind == Kind::Text,
        );
        match key.kind {
            Kind::Switch(_) => flag.num_args(0..=1).default_missing_value("true").value_name("BOOL"),
            _ if *key == GRAPH => flag.value_hint(ValueHint::FilePath).value_name("FILE"),
            _ => flag,
        }
    };
    let largest = Arg::new("largest_component")
        .long("largest-component")
        .action(ArgAction::SetTrue)
        .conflicts_with(COMPONENT.name);
    let file = Arg::new(FILE).value_name("FILE").value_hint(ValueHint::FilePath).conflicts_with(GRAPH.name);
    command
        .args(keys.contains(&GRAPH).then(|| file.help("Short for --graph FILE").help_heading(None)))
        .args(keys.iter().map(flag))
        .args(keys.contains(&COMPONENT).then(|| largest.help("Short for --component largest")))
        .arg(
            Arg::new("params")
                .long("params")
                .value_name("KEY=VALUE;…")
                .help("Further keys, as in a CSV's `params` column"),
        )
}

/// The keys on the command line. An empty value, as from an empty CSV cell, counts as not given.
pub(super) fn given(matches: &ArgMatches, catalog: &Catalog) -> Result<GivenKeys, Error> {
    let text = |name: &str| matches.try_get_one::<String>(name).ok().flatten().filter(|text| !text.is_empty());
    let mut given = GivenKeys::default();
    if let Some(params) = text("params") {
        given.set_params(&catalog.keys(), params)?;
    }
    for key in catalog.keys() {
        let Some(text) = text(key.name) else { continue };
        if matches!(key.kind, Kind::Switch(_)) && key.parse(text).is_err() && Path::new(text).is_file() {
            refuse!(
                "--{} took `{text}` for its value; put the file first, or after --graph",
                key.name.replace('_', "-")
            );
        }
        given.set(&key, text);
    }
    text(FILE).into_iter().for_each(|path| given.set(&GRAPH, path));
    if matches.try_get_one("largest_component").ok().flatten() == Some(&true) {
        given.set(&COMPONENT, "largest");
    }
    Ok(given)
}
