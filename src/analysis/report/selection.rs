//! Which figures or rows a page shows, when it has no room for all.

use std::collections::HashMap;
use std::hash::Hash;

/// Whether each item is among the `most` that are shown. Their `owners` take turns, so that no protocol is left out
/// for the sake of its place in the alphabet.
pub(super) fn fair_selection<T: Hash + Eq>(owners: impl IntoIterator<Item = T>, most: usize) -> Vec<bool> {
    let mut counts: HashMap<T, usize> = HashMap::new();
    let turn = |owner| *counts.entry(owner).and_modify(|count| *count += 1).or_default();
    let mut by_turn: Vec<(usize, usize)> = owners.into_iter().map(turn).zip(0..).collect();
    by_turn.sort_unstable();
    let mut is_shown = vec![false; by_turn.len()];
    by_turn.iter().take(most).for_each(|&(_, item)| is_shown[item] = true);
    is_shown
}
