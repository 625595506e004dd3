//! All tests of the command and the public API, as one program: it is linked once, and its tests share the cores.

mod common;
mod output;

// The built-in protocols that `rivals` compiles once more find the public API here, and nothing else.
use harness::{
    Automaton, Channel, Count, Error, Key, Phase, Plan, Protocol, Radio, RandomAccess, Result, Selector, Setting,
    Sleep, Task, Topology,
};

mod bad_input;
mod commands;
mod compare;
mod counterexamples;
mod examples;
mod golden;
mod graph_files;
mod known_answers;
mod layout;
mod library;
mod limits;
mod many_seeds;
mod networks;
mod one_run;
mod outputs;
mod own_names;
mod planted_protocols;
mod radios;
mod reports;
mod resume;
mod rivals;
mod shards;
mod sweep;
mod tasks;
mod topologies;
mod trace;
mod varied;
mod worst_case;
