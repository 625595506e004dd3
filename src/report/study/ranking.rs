//! Which protocol is fastest, by family and size.

use std::collections::{BTreeMap, BTreeSet};

use super::{flush_label, listed};
use crate::analysis::{Group, Point, Spread, thousands};
use crate::report::{Cell, Section, Table, Tone};
use crate::row::Row;

/// The keys in `params` that change the graph or the radio model. The others make a variant of the protocol.
const ARENA_KEYS: [&str; 13] = [
    "against",
    "component",
    "copies",
    "duplex",
    "exponent",
    "graph",
    "graph_format",
    "label_range",
    "labels",
    "processors",
    "r",
    "radius",
    "undirected",
];

type Measure = fn(&Row) -> Option<f64>;
const MEASURES: [(&str, Measure); 2] =
    [("rounds", |row| Some(row.gossip_rounds? as f64)), ("single-channel steps", |row| Some(row.gossip_steps? as f64))];

/// The runs of each protocol at one size.
type Heat<'a> = BTreeMap<String, Point<'a>>;

/// `None` if no two protocols met the same graphs.
pub(super) fn ranking(groups: &[Group]) -> Option<Section> {
    let mut arenas: BTreeMap<String, BTreeMap<_, Heat>> = BTreeMap::new();
    for Group { setup, points, .. } in groups {
        let is_of_arena = |param: &&str| param.split('=').next().is_some_and(|key| ARENA_KEYS.contains(&key));
        let (of_arena, of_protocol): (Vec<&str>, Vec<&str>) = setup.params.split(';').partition(is_of_arena);
        let arena = arenas.entry(listed([setup.family, &listed(of_arena), &flush_label(setup.flush)])).or_default();
        for point in points {
            let heat = arena.entry((point.n, point.second)).or_default();
            let entrant = listed([setup.protocol, &listed(of_protocol.iter().copied())]);
            let runs = heat.entry(entrant).or_insert_with(|| Point { rows: Vec::new(), ..*point });
            // Two series may hold the same run.
            let seeds: BTreeSet<u64> = runs.rows.iter().map(|row| row.seed).collect();
            runs.rows.extend(point.rows.iter().filter(|row| !seeds.contains(&row.seed)));
        }
    }
    arenas.values_mut().for_each(|heats| heats.retain(|_, heat| heat.len() > 1));
    arenas.retain(|_, heats| !heats.is_empty());
    if arenas.is_empty() {
        return None;
    }
    let mut section = Section::new("Ranking of protocols").paragraph(
        "The median simulated time over seeds, with its rank in brackets. A round may use several channels at once; \
         steps count the same time on a single channel. Ranks ignore the spread over seeds, and a protocol that failed \
         on any seed is not ranked.",
    );
    for (arena, heats) in &arenas {
        let heats: Vec<&Heat> = heats.values().collect();
        section = section.heading(arena);
        section =
            MEASURES.iter().fold(section, |section, (unit, measure)| section.table(table(unit, *measure, &heats)));
    }
    Some(section)
}

fn table(unit: &str, measure: Measure, heats: &[&Heat]) -> Table {
    let entrants: BTreeSet<&str> = heats.iter().flat_map(|heat| heat.keys()).map(String::as_str).collect();
    let mut table = Table::new(format!("In {unit}"), ["Size"].into_iter().chain(entrants.iter().copied()));
    let median = |runs: &Point| Spread::of(runs.samples(measure)).filter(|_| runs.failures() == 0).map(|it| it.median);
    for heat in heats {
        let medians: Vec<f64> = heat.values().filter_map(median).collect();
        let cell = |runs: &Point| match median(runs) {
            Some(time) => {
                let rank = 1 + medians.iter().filter(|&&other| other < time).count();
                let cell = Cell::number(format!("{} ({rank})", thousands(time)));
                if rank == 1 { cell.tone(Tone::Good) } else { cell }
            }
            None if runs.failures() == 0 => Cell::number(""),
            None => Cell::number(format!("{} of {} failed", runs.failures(), runs.rows.len())).tone(Tone::Bad),
        };
        let size = Cell::number(heat.values().next().map(Point::label).unwrap_or_default());
        let times = entrants.iter().map(|&entrant| heat.get(entrant).map_or(Cell::number(""), cell));
        table.push([size].into_iter().chain(times));
    }
    table
}
