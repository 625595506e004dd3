//! The table of all times.

use super::cells::{ENERGY, NAMES, energy, failures, names, sizes};
use crate::analysis::report::{Cell, Section, Table};
use crate::analysis::{Group, ROUNDS, STEPS};
use crate::base::numbers::{Spread, thousands};

pub(super) fn section(groups: &[Group]) -> Section {
    let header =
        NAMES.into_iter().chain(["n", "m", "Δ", "rounds", "steps", "deadline"]).chain(ENERGY).chain(["failed"]);
    let mut table = Table::new("Median times over seeds", header).named("median times");
    for Group { setup, points, .. } in groups {
        let names = names(*setup, "");
        for point in points {
            let [rounds, steps] = [ROUNDS, STEPS].map(|time| Spread::of(point.samples(time)).map(|it| it.median));
            let times = [rounds, steps, point.deadline()].map(|time| Cell::maybe(time.map(thousands)));
            table.push(
                names
                    .iter()
                    .cloned()
                    .chain(sizes(point))
                    .chain(times)
                    .chain(energy(point))
                    .chain([failures(point.failures())]),
            );
        }
    }
    Section::new("All times").table(table.narrowed(NAMES.len()))
}
