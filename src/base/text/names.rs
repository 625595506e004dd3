//! Names side by side: in which order they stand, and how to shorten them so that they still differ.

use std::cmp::Ordering;

/// The order in which people expect names: `ch2` comes before `ch11`. Only equal names compare as equal.
pub(crate) fn natural_order(one: &str, other: &str) -> Ordering {
    if one == other { Ordering::Equal } else { alphanumeric_sort::compare_str(one, other).then_with(|| one.cmp(other)) }
}

/// A name that sorts in [`natural_order`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Natural<T>(pub T);

impl<T: AsRef<str> + Eq> Ord for Natural<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        natural_order(self.0.as_ref(), other.0.as_ref())
    }
}

impl<T: AsRef<str> + Eq> PartialOrd for Natural<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// No name is shown with more characters than this.
const MOST_KEPT: usize = 400;

/// `name` if it `fits`. Otherwise `…` replaces the parts that are farthest from where it differs from the `others`.
/// A name with no rival keeps both its ends.
pub(crate) fn shortened(name: &str, others: &[&str], fits: impl Fn(&str) -> bool) -> String {
    if fits(name) {
        return name.to_owned();
    }
    let letters: Vec<char> = name.chars().collect();
    let last = letters.len().saturating_sub(1);
    let first_difference = |other: &&str| name.chars().zip(other.chars()).take_while(|(own, its)| own == its).count();
    let mut differences: Vec<usize> = others.iter().filter(|other| **other != name).map(first_difference).collect();
    if differences.is_empty() {
        differences = vec![0, last];
    }
    differences.sort_unstable();
    differences.dedup();

    let distance = |place: usize| differences.iter().map(|&difference| place.abs_diff(difference)).min();
    let mut by_importance: Vec<usize> = (0..letters.len()).collect();
    by_importance.sort_by_cached_key(|&place| (distance(place), std::cmp::Reverse(place)));
    let keeping = |count: usize| with_gaps(&letters, &by_importance[..count]);
    let candidates = (1..=last.min(MOST_KEPT)).map(keeping);
    // Joining two kept parts frees a `…`, so a longer candidate may fit where a shorter one did not.
    candidates.rev().find(|candidate| fits(candidate)).unwrap_or_else(|| "…".to_owned())
}

/// The `letters` at the `kept` places, with `…` for each stretch that is left out.
fn with_gaps(letters: &[char], kept: &[usize]) -> String {
    let mut kept = kept.to_vec();
    kept.sort_unstable();
    let mut text = String::new();
    let mut next = 0;
    for place in kept {
        if place > next {
            text.push('…');
        }
        text.push(letters[place]);
        next = place + 1;
    }
    if next < letters.len() { text + "…" } else { text }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn within(most: usize, names: &[&str]) -> Vec<String> {
        names.iter().map(|name| shortened(name, names, |text| text.chars().count() <= most)).collect()
    }

    #[test]
    fn numbers_in_names_sort_as_numbers() {
        let mut names = ["ch11", "ch2", "ch02", "m = 16n", "m = 4n"].map(Natural);
        names.sort();
        assert_eq!(names.map(|name| name.0)[2..], ["ch11", "m = 4n", "m = 16n"]);
        assert_ne!(natural_order("ch2", "ch02"), Ordering::Equal);
    }

    #[test]
    fn the_part_that_differs_is_kept_wherever_it_is() {
        assert_eq!(
            within(12, &["meshes/iotlab-grenoble-ch11.txt", "meshes/iotlab-grenoble-ch26.txt"]),
            ["…le-ch11.txt", "…le-ch26.txt"]
        );
        assert_eq!(within(8, &["north-wing-router", "south-wing-router"]), ["north-w…", "south-w…"]);
        assert_eq!(within(7, &["building-7-floor-one", "building-9-floor-one"]), ["…g-7-f…", "…g-9-f…"]);
    }

    #[test]
    fn names_that_differ_in_two_places_keep_both() {
        let names = ["a/long-common-middle/1", "a/long-common-middle/2", "b/long-common-middle/1", "short"];
        assert_eq!(within(7, &names), ["a/l…e/1", "a/l…e/2", "b/long…", "short"]);
    }

    #[test]
    fn a_name_alone_keeps_its_ends() {
        assert_eq!(within(7, &["graph=meshes/ch11"]), ["gra…h11"]);
    }
}
