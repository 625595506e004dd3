//! Which protocol is fastest, by family and size.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::cells::{ENERGY, energy, failures, sizes};
use super::words::{flush_label, listed, series_label, superlatives, unusual_flush};
use crate::analysis::comparison::{Comparison, Contender, comparisons, is_condition};
use crate::analysis::report::{Cell, Section, Table, Tone};
use crate::analysis::{Datum, Group, ROUNDS, STEPS};
use crate::base::numbers::thousands;
use crate::base::text::names::Natural;
use crate::study::row::YARDSTICK_NAME;

/// With more arenas than this, all share one table. So do several graph files.
const MAX_TABLES: usize = 24;

/// The runs of each protocol, with its keys, at one size.
type Heat<'a> = BTreeMap<(&'a str, String), Datum<'a>>;

/// `None` if no two protocols met the same graphs.
pub(super) fn section(groups: &[Group]) -> Option<Section> {
    let mut meetings: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for Group { setup, points, .. } in groups {
        let [of_arena, own] = [true, false].map(|wanted| setup.described(|key| is_condition(key) == wanted));
        let name = (listed([setup.task_label(), setup.graphs(), &of_arena]), setup.flush);
        for runs in points {
            let contender = Contender { rival: (setup.protocol, own.clone()), series: setup.series, runs };
            meetings.entry((name.clone(), runs.n, runs.second)).or_default().push(contender);
        }
    }
    let mut arenas: BTreeMap<(Natural<String>, &str), BTreeMap<_, Heat>> = BTreeMap::new();
    for (((name, flush), n, second), contenders) in meetings {
        for Comparison { series, contenders } in comparisons(contenders) {
            let arena = arenas.entry((Natural(listed([&*series_label(series), &name])), flush)).or_default();
            let heat = arena.entry(Reverse((n, second))).or_default();
            for Contender { rival, runs, .. } in contenders {
                heat.entry(rival).and_modify(|known| known.absorb(runs)).or_insert_with(|| runs.clone());
            }
        }
    }
    let has_rivals = |heat: &Heat| heat.keys().next().map(|it| it.0) != heat.keys().next_back().map(|it| it.0);
    arenas.values_mut().for_each(|heats| heats.retain(|_, heat| has_rivals(heat)));
    arenas.retain(|_, heats| !heats.is_empty());

    let arenas: Vec<_> = arenas.iter().collect();
    let networks: BTreeSet<&str> = groups.iter().map(|group| group.setup.network).filter(|it| !it.is_empty()).collect();
    let share_a_table = arenas.len() > MAX_TABLES || networks.len() > 1;
    let measure = groups.iter().flat_map(|group| &group.points).next()?.measure;
    let tables = arenas.chunks(if share_a_table { arenas.len().max(1) } else { 1 }).map(|arenas| {
        let header = ["graphs", "n", "m", "Δ", "protocol", "rounds", "rank", "steps", "rank in steps"];
        let header = header.into_iter().chain(ENERGY).chain(["failed"]);
        let name = match arenas {
            [((Natural(name), flush), _)] => format!("ranking {name} {}", unusual_flush(flush)),
            _ => "ranking".to_owned(),
        };
        let mut table = Table::new(format!("Protocols, the {} first", superlatives(measure)[0]), header).named(name);
        for ((Natural(name), flush), heats) in arenas {
            heats.values().for_each(|heat| add(&mut table, &listed([name.as_str(), &flush_label(flush)]), heat));
        }
        table.narrowed(4)
    });
    let section = Section::new("Ranking of protocols").paragraph(
        "The median simulated time over seeds. A round may use several channels at once; steps count the same time on \
         a single channel. Ranks ignore the spread over seeds, and a protocol that failed on any seed is not ranked.",
    );
    (!arenas.is_empty()).then(|| tables.fold(section, Section::table))
}

fn add(table: &mut Table, arena: &str, heat: &Heat) {
    let times = |runs: &Datum| [ROUNDS, STEPS].map(|time| runs.fair_median(time));
    let mut entrants: Vec<_> = heat.iter().map(|(name, runs)| (name, runs, times(runs))).collect();
    entrants.sort_by(|a, b| a.1.score().unwrap_or(f64::INFINITY).total_cmp(&b.1.score().unwrap_or(f64::INFINITY)));
    entrants.sort_by_key(|((protocol, _), runs, _)| (*protocol == YARDSTICK_NAME, runs.is_undercounted));
    let in_order = [0, 1].map(|measure| {
        let rivals = entrants.iter().filter(|((protocol, _), ..)| *protocol != YARDSTICK_NAME);
        let mut times: Vec<f64> = rivals.filter_map(|entrant| entrant.2[measure]).collect();
        times.sort_by(f64::total_cmp);
        times
    });
    for ((protocol, keys), runs, times) in entrants {
        let ranked = times.iter().zip(&in_order).flat_map(|(time, all)| {
            let rank = time.map(|time| 1 + all.partition_point(|&other| other < time));
            let rank = rank.filter(|_| *protocol != YARDSTICK_NAME);
            [Cell::maybe(time.map(thousands)).tone((rank == Some(1)).then_some(Tone::Good)), Cell::maybe(rank)]
        });
        let names = [Cell::from(arena)].into_iter().chain(sizes(runs)).chain([listed([*protocol, keys]).into()]);
        table.push(names.chain(ranked).chain(energy(runs)).chain([failures(runs.failures())]));
    }
}
