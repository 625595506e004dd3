//! What the family `hardest` means, and which graph it stood for in each run.

use std::collections::{BTreeMap, BTreeSet};

use super::cells::{NAMES, names, sizes};
use super::words::in_a_row;
use crate::analysis::report::{Cell, Section, Table};
use crate::analysis::setup::{Pair, in_words};
use crate::analysis::{Group, Setup};
use crate::study::keys::{AGAINST, FAMILY};
use crate::study::point::warnings::seen_coins;
use crate::study::point::{AdversarialFamily, Catalog};
use crate::study::row::Row;
use crate::study::{caveats, varied};

/// The keys in the column `construction`.
fn construction(row: &Row) -> impl Iterator<Item = Pair<'_>> {
    row.construction.iter().flat_map(|cell| cell.split(';')).filter_map(|pair| pair.split_once('='))
}

fn winning_family(row: &Row) -> Option<&str> {
    construction(row).find(|(key, _)| *key == FAMILY.name).map(|(_, family)| family)
}

/// What `hardest` is and who won, what the hard graphs could not jam, and whose coins they have seen.
pub(super) fn finding(catalog: &Catalog, rows: &[&Row]) -> Option<String> {
    let name = AdversarialFamily::Hardest.name();
    let has_hardest = catalog.is_tailored(name) && rows.iter().any(|row| row.family == name);
    let meaning = has_hardest.then(|| {
        "“hardest” is the slowest built-in graph for each protocol and size; the true worst case may be slower."
            .to_owned()
    });
    let seen = varied::with_seen_coins(catalog, rows);
    let seen = (!seen.is_empty()).then(|| format!("Warning: {}.", seen_coins(&in_a_row(seen), false)));
    let sentences = [meaning, winners_at_the_largest_size(rows), caveats::unjammed(rows.iter().copied()), seen];
    sentences.into_iter().flatten().reduce(|one, other| one + " " + &other)
}

fn winners_at_the_largest_size(rows: &[&Row]) -> Option<String> {
    let mut by_target: BTreeMap<&str, BTreeMap<u64, BTreeSet<&str>>> = BTreeMap::new();
    for &row in rows {
        let Some(family) = winning_family(row) else { continue };
        let target = Setup::of(row).value_of(AGAINST.name).unwrap_or(&row.protocol);
        by_target.entry(target).or_default().entry(row.n).or_default().insert(family);
    }
    let mut targets: BTreeMap<String, Vec<&str>> = BTreeMap::new();
    for (target, mut by_size) in by_target {
        let (_, families) = by_size.pop_last()?;
        targets.entry(Vec::from_iter(families).join(" or ")).or_default().push(target);
    }
    let mut winners: Vec<_> = targets.into_iter().collect();
    winners.sort_by_key(|(_, targets)| std::cmp::Reverse(targets.len()));
    let phrases: Vec<String> =
        winners.iter().map(|(family, targets)| format!("{family} for {}", in_a_row(targets.iter().copied()))).collect();
    match &phrases[..] {
        [] => None,
        [first, second, _, _, ..] => {
            Some(format!("At the largest n it was {first}; {second}; a table below has the rest."))
        }
        all => Some(format!("At the largest n it was {}.", all.join("; "))),
    }
}

/// `None` if no row names a winner.
pub(super) fn section(groups: &[Group]) -> Option<Section> {
    let header = NAMES.into_iter().chain(["n", "m", "Δ", "winner", "its keys", "seeds"]);
    let mut table = Table::new("The family that was slowest at each point", header).named("hardest graphs");
    for &Group { setup, ref points, .. } in groups {
        for point in points {
            let mut winners: BTreeMap<(&str, String), usize> = BTreeMap::new();
            for row in &point.rows {
                let is_own =
                    |pair: &Pair| pair.0 != FAMILY.name && pair.0 != "task" && setup.pairs().all(|it| it != *pair);
                let Some(family) = winning_family(row) else { continue };
                *winners.entry((family, in_words(construction(row).filter(is_own)))).or_default() += 1;
            }
            for ((family, keys), seeds) in winners {
                let winner = [family.into(), keys.into(), Cell::number(seeds)];
                table.push(names(setup, "").into_iter().chain(sizes(point)).chain(winner));
            }
        }
    }
    let text = "For each protocol, size and seed, every built-in family is brought to that size, and the graph on which \
                the protocol is slowest is kept. So its time is a lower bound on the worst case, and a deadline an upper one.";
    let section = Section::new("Which graph was the hardest").paragraph(text);
    (!table.rows.is_empty()).then(|| section.table(table.narrowed(NAMES.len())))
}
