//! How the flags of keys are shown: `--help` has all of them in groups, and `-h` only the common ones.

use clap::{Arg, Command};

use crate::base::keys::Key;
use crate::model::radio::RADIO_KEYS;
use crate::study::keys::{OF_CHANNELS, OF_FAMILIES, OF_FILES, OF_TASKS, OF_THE_MODEL, PROTOCOL};
use crate::study::point::Catalog;

const GROUPS: [&str; 6] = [
    "Protocol",
    "Graph from a family",
    "Graph from a file",
    "Task and model",
    "Multi-set channel (--family mmac)",
    "Run",
];

/// The flags that `-h` shows.
const COMMON: &str = "protocol family n m delta graph largest_component undirected flush task timeout \
    seed format EXPLAIN trace out exhaustive SMALLEST tries";

/// The place in [`GROUPS`] of a flag that stands for keys.
fn group(catalog: &Catalog, flag: &str) -> Option<usize> {
    let is_in = |keys: &[Key]| keys.iter().any(|key| key.name == flag);
    let memberships = [
        flag == PROTOCOL.name || is_in(&catalog.protocol_keys()),
        is_in(&OF_FAMILIES) || is_in(&catalog.family_keys()),
        flag == "largest_component" || is_in(&OF_FILES),
        is_in(&OF_THE_MODEL) || is_in(&OF_TASKS) || is_in(&RADIO_KEYS),
        is_in(&OF_CHANNELS),
        flag == "params" || is_in(&catalog.keys()),
    ];
    memberships.iter().position(|&is_member| is_member)
}

pub(super) fn arranged(command: Command, catalog: &Catalog, is_brief: bool) -> Command {
    let mut flags: Vec<_> = command
        .get_arguments()
        .filter(|flag| !flag.is_positional())
        .map(|flag| (group(catalog, flag.get_id().as_str()), flag.get_id().to_string()))
        .collect();
    flags.sort_by_key(|(group, _)| group.unwrap_or(GROUPS.len()));
    let has_families = flags.iter().any(|(_, name)| name == "family");
    // To `harness graph`, the keys of a run only say what a graph is built against.
    let has_run = command.get_name() != "graph";
    // A flag that is changed moves to the end, and headings come in the order of their flags.
    let command = flags.into_iter().enumerate().fold(command, |command, (order, (group, name))| {
        command.mut_arg(&name, |flag: Arg| match group {
            _ if is_brief => {
                let is_common = COMMON.split(' ').any(|common| common == name)
                    && (has_run || !["protocol", "flush"].contains(&&*name));
                let is_wordy = flag.get_action().takes_values() && name != "format";
                flag.hide(!is_common).hide_possible_values(is_wordy).help_heading(None).display_order(order)
            }
            Some(1) if !has_families => flag.help_heading("Sizes"),
            Some(group) => flag.help_heading(GROUPS[group]),
            None => flag,
        })
    });
    if !is_brief {
        return command;
    }
    let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    let example = examples.lines().nth(1).unwrap_or_default().trim();
    command.after_help(format!(
        "Example: {example}\n--help lists every flag, and `harness list` the protocols and families."
    ))
}
