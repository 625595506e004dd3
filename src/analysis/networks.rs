//! Studies of several graph files: the runs by network and protocol.
//!
//! A key such as `loss` makes a grid for each of its values if some network was run with two of them. If each network
//! has only its own value, as with `radius` or `sink`, the key is part of that network's name.

use std::collections::{BTreeMap, BTreeSet};

use super::comparison::{Comparison, Contender, comparisons, eligible, is_condition, winners};
use super::setup::{Pair, in_words, keys_that_differ, shared_pairs};
use super::{Datum, Group, Measure, Setup};
use crate::base::numbers::Spread;
use crate::base::text::names::Natural;
use crate::study::keys::OF_FILES;
use crate::study::row::{Row, YARDSTICK_NAME};

/// Networks by protocols, all under the same conditions.
pub(crate) struct Grid<'a> {
    pub task: &'a str,
    pub flush: &'a str,
    /// The keys that all its runs share, but for those of protocols.
    pub conditions: Vec<Pair<'a>>,
    pub measure: Measure,
    /// The one with the most wins first, and the yardstick last.
    pub entrants: Vec<Entrant<'a>>,
    /// At least two, in the order of their names.
    pub networks: Vec<Network<'a>>,
}

/// A protocol with its own keys.
pub(crate) struct Entrant<'a> {
    pub protocol: &'a str,
    pub label: String,
}

pub(crate) struct Network<'a> {
    pub name: String,
    /// By entrant. One that was not run here has none.
    pub runs: Vec<Option<Datum<'a>>>,
    /// The winner's median, if there is one.
    least: Option<f64>,
    /// Whether every protocol's energy lacks that of its charged flushes, so that they can be compared all the same.
    is_all_undercounted: bool,
}

/// A protocol, and those of its keys that tell it from another variant of it.
type Variant<'a> = (&'a str, String);

pub(crate) fn is_about_reading(key: &str) -> bool {
    OF_FILES.iter().any(|known| known.name == key)
}

/// The grids of the graph files among `groups`, the one with the most runs first.
pub(crate) fn grids<'a>(groups: &[Group<'a>]) -> Vec<Grid<'a>> {
    let files = || groups.iter().filter(|group| !group.setup.network.is_empty());
    let file = |setup: Setup<'a>| (setup.task, setup.keys(is_about_reading));
    let splitting = keys_that_differ(files().map(|group| (file(group.setup), group.setup)));
    let mut alike: BTreeMap<_, Vec<&Group>> = BTreeMap::new();
    for group in files() {
        let setup = group.setup;
        let conditions = setup.described(|key| is_condition(key) && splitting.contains(key));
        alike.entry((setup.task, setup.flush, Natural(conditions))).or_default().push(group);
    }
    let mut grids: Vec<Grid> =
        alike.values().map(|groups| Grid::new(groups)).filter(|it| it.networks.len() > 1).collect();
    grids.sort_by_key(|grid| std::cmp::Reverse(grid.cells().map(|runs| runs.rows.len()).sum::<usize>()));
    grids
}

impl<'a> Grid<'a> {
    fn new(groups: &[&Group<'a>]) -> Self {
        let setups = || groups.iter().map(|group| group.setup);
        let conditions: Vec<Pair> = shared_pairs(setups()).into_iter().filter(|(key, _)| is_condition(key)).collect();
        let own_conditions =
            |setup: Setup| in_words(setup.pairs().filter(|pair| is_condition(pair.0) && !conditions.contains(pair)));
        let splitting = keys_that_differ(setups().map(|it| ((it.protocol, it.keys(is_about_reading)), it)));
        let variant =
            |setup: Setup<'a>| (setup.protocol, setup.keys(|key| !is_condition(key) && splitting.contains(key)));

        let mut variants: BTreeMap<Variant, Vec<Setup>> = BTreeMap::new();
        let mut meetings: BTreeMap<_, Vec<Contender<Variant>>> = BTreeMap::new();
        for &&Group { setup, ref points, .. } in groups {
            variants.entry(variant(setup)).or_default().push(setup);
            let contenders = points.iter().map(|runs| Contender { rival: variant(setup), series: setup.series, runs });
            meetings.entry((Natural(setup.network), Natural(own_conditions(setup)))).or_default().extend(contenders);
        }
        let mut networks = Vec::new();
        for ((Natural(name), Natural(conditions)), contenders) in meetings {
            for Comparison { series, contenders } in comparisons(contenders) {
                let mut runs: BTreeMap<Variant, Datum> = BTreeMap::new();
                for Contender { rival, runs: more, .. } in contenders {
                    runs.entry(rival).and_modify(|known| known.absorb(more)).or_insert_with(|| more.clone());
                }
                let runs = variants.keys().map(|variant| runs.remove(variant)).collect();
                networks.push(Network::new(with_details(name, [&conditions, series]), runs));
            }
        }
        networks.retain(|network| network.runs.iter().any(Option::is_some));
        let Setup { task, flush, .. } = groups[0].setup;
        let measure = groups.iter().flat_map(|group| &group.points).map(|it| it.measure).next().unwrap_or_default();
        let entrants = variants.values().map(|setups| Entrant::of(setups)).collect();
        Self { task, flush, conditions, measure, entrants, networks }.with_the_best_first()
    }

    fn with_the_best_first(mut self) -> Self {
        let wins = self.wins(|row| self.measure.of(row));
        let mut order: Vec<usize> = (0..self.entrants.len()).collect();
        order.sort_by_cached_key(|&entrant| {
            // The bits of positive floats sort as the floats do.
            let factor = Spread::of(self.factors(entrant)).map_or(u64::MAX, |factors| factors.median.to_bits());
            (self.entrants[entrant].protocol == YARDSTICK_NAME, std::cmp::Reverse(wins[entrant]), factor)
        });
        let mut entrants: Vec<_> = self.entrants.drain(..).map(Some).collect();
        self.entrants = order.iter().filter_map(|&entrant| entrants[entrant].take()).collect();
        for network in &mut self.networks {
            network.runs = order.iter().map(|&entrant| network.runs[entrant].take()).collect();
        }
        self
    }

    pub fn cells(&self) -> impl Iterator<Item = &Datum<'a>> {
        self.networks.iter().flat_map(|network| network.runs.iter().flatten())
    }

    /// For each entrant, on how many networks it has the least median in `column`, alone or with others.
    pub fn wins(&self, column: impl Fn(&Row) -> Option<f64>) -> Vec<usize> {
        let mut wins = vec![0; self.entrants.len()];
        self.networks.iter().flat_map(|network| network.winners(&column)).for_each(|winner| wins[winner] += 1);
        wins
    }

    /// The entrant's median over the winner's, on each network where all its runs finished and were counted in full.
    pub fn factors(&self, entrant: usize) -> Vec<f64> {
        let factor = |network: &Network| {
            let runs =
                network.runs[entrant].as_ref().filter(|it| !it.is_undercounted || network.is_all_undercounted)?;
            let (own, least) = runs.score().zip(network.least)?;
            Some(if own == least { 1.0 } else { own / least })
        };
        self.networks.iter().filter_map(factor).collect()
    }
}

impl<'a> Network<'a> {
    fn new(name: String, runs: Vec<Option<Datum<'a>>>) -> Self {
        let mut network = Self { name, runs, least: None, is_all_undercounted: false };
        let rivals = network.rivals();
        let least = rivals.iter().filter_map(|(_, runs)| runs.score()).reduce(f64::min);
        network.is_all_undercounted = rivals.iter().all(|(_, runs)| runs.is_undercounted);
        Self { least, ..network }
    }

    /// The entrants that may win here.
    pub fn rivals(&self) -> Vec<(usize, &Datum<'a>)> {
        eligible(self.runs.iter().enumerate().filter_map(|(entrant, runs)| Some((entrant, runs.as_ref()?))))
    }

    /// The entrants with the least median in `column`.
    pub fn winners(&self, column: impl Fn(&Row) -> Option<f64>) -> Vec<usize> {
        winners(&self.rivals(), column).map(|(_, winners)| winners).unwrap_or_default()
    }
}

impl<'a> Entrant<'a> {
    /// From its setup on each network.
    fn of(setups: &[Setup<'a>]) -> Self {
        let shared = in_words(shared_pairs(setups.iter().copied()).into_iter().filter(|(key, _)| !is_condition(key)));
        let differing: BTreeSet<&str> = keys_that_differ(setups.iter().map(|&setup| ((), setup)));
        let by_network: Vec<String> =
            differing.into_iter().filter(|key| !is_condition(key)).map(|key| format!("{key} by network")).collect();
        let protocol = setups[0].protocol;
        Self { protocol, label: with_details(protocol, [&shared, &by_network.join(", ")]) }
    }
}

/// As in `lab (radius 6.2)`.
fn with_details(name: &str, details: [&str; 2]) -> String {
    match details.into_iter().filter(|detail| !detail.is_empty()).collect::<Vec<_>>().join(", ").as_str() {
        "" => name.to_owned(),
        details => format!("{name} ({details})"),
    }
}
