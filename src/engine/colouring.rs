//! The greedy colouring behind `tdma`. Two nodes differ if one hears the other, or a third hears both.
//!
//! So each node and its in-neighbours form a group whose colours all differ. In the order of their labels, nodes take the
//! lowest colour that none of their groups has yet.

use rustc_hash::FxHashMap;

use super::{Halt, Limits, Network, Rank};
use crate::model::graph::Node;
use crate::model::selector::Colouring;

/// For an entry of a hash table, with the room that it may keep free.
const ENTRY_BYTES: usize = 40;

pub(super) fn colour(network: &Network, limits: &Limits) -> Result<Colouring, Halt> {
    let graph = &network.graph;
    let workspace = ENTRY_BYTES * (graph.n() + graph.m());
    limits.take(workspace + ENTRY_BYTES * graph.n())?;
    // For a group, known by its listener, and for 64 colours: which of these are taken.
    let mut taken: FxHashMap<(Node, u32), u64> = FxHashMap::default();
    // For each group, how many words of colours from the first on are all taken.
    let mut full_words = vec![0; graph.n()];
    let mut colours = FxHashMap::default();
    let mut time_check = limits.time_check();
    for node in graph.nodes().map(|rank| network.node_of(Rank(rank))) {
        let groups = || graph.receivers(node).iter().copied().chain([node]);
        let mut word = groups().map(|group| full_words[group as usize]).max().unwrap_or(0);
        let bit = loop {
            time_check.step(1 + graph.receivers(node).len())?;
            match groups().filter_map(|group| taken.get(&(group, word))).fold(0, |all, bits| all | bits) {
                u64::MAX => word += 1,
                bits => break bits.trailing_ones(),
            }
        };
        colours.insert(network.label(node).0, 64 * u64::from(word) + u64::from(bit));
        for group in groups() {
            let bits = taken.entry((group, word)).or_default();
            *bits |= 1 << bit;
            if *bits == u64::MAX && full_words[group as usize] == word {
                full_words[group as usize] += 1;
            }
        }
    }
    limits.give_back(workspace);
    Ok(Colouring::new(colours))
}
