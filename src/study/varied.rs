//! The columns of the keys that a study varies.
//!
//! All of it follows from a row's names, sizes and `params`, so a file without these columns can be given them.
//!
//! A key gets a column if the points that it applies to set it in more than one way. Leaving it out is one way, and
//! `flush_cost = "2*n"` is one way at every n. The cell is empty where the key does not apply or has no single default.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

use super::keys::{AGAINST, AGAINST_KEYS, BASE_DELTA, BASE_M, COPIES, GRAPH_SEED, LABELS, MMAC, PROCESSORS, TOPOLOGY};
use super::point::{Catalog, GivenKeys, Point};
use super::row::{self, Row, Varied};
use crate::base::count::Count;
use crate::base::deadline::Deadline;
use crate::base::fault;
use crate::base::keys::{Key, Kind, Sizes, Value, Values};
use crate::model::graph::{MAX_NODES, Topology};
use crate::model::plan::Plan;
use crate::model::protocol::{BROADCAST_ROUNDS, DIAMETER, DUPLEX, FLUSH_COST, LABEL_RANGE, Protocol, Setting};
use crate::model::selector::Broadcast;
use crate::model::task::{SINK, SOURCE};
use crate::worst::Target;
use crate::worst::padding::PADDING;

/// A row has no timeout of its own. A callback that can be stopped gets so long to answer a question about one.
const TIME_TO_ANSWER: Duration = Duration::from_secs(10);

/// A run's further keys, as its row tells them.
pub(crate) struct RunKeys<'a> {
    /// Those that apply to it.
    keys: Vec<Key>,
    values: Values,
    protocol: Option<&'a Arc<dyn Protocol>>,
    /// The defaults that differ from run to run.
    labels: Option<&'static str>,
    against: String,
    /// As typed, since a formula is not exact for every seed.
    graph_seed: Option<String>,
    /// The family's own keys, whose formulas are read before it rounds the sizes.
    of_family: (&'a [Key], Sizes),
}

impl<'a> RunKeys<'a> {
    pub fn of(catalog: &'a Catalog, row: &Row) -> Self {
        let mut given = GivenKeys::default();
        let known = catalog.keys();
        // The row may come from a program with keys of its own.
        row.params.split(';').for_each(|pair| _ = given.set_params(&known, pair));
        let protocol = catalog.protocol(&row.protocol).ok();
        let (of_family, labels) = catalog.family_defaults(&row.family).unzip();
        let is_tailored = of_family.is_some_and(|keys| keys.contains(&AGAINST));
        let against = given.text(&AGAINST).filter(|_| is_tailored).and_then(|name| catalog.protocol(name).ok());

        let mut keys = vec![DUPLEX, LABEL_RANGE];
        keys.extend(catalog.radio_keys());
        keys.extend((row.flush == "charged").then_some(FLUSH_COST));
        keys.extend((row.flush == "radio").then_some(BROADCAST_ROUNDS));
        keys.extend(protocol.into_iter().chain(against).flat_map(|protocol| protocol.keys()));
        keys.extend(of_family.into_iter().flat_map(|keys| keys.iter().chain([&LABELS])));
        let is_aimed_apart = is_tailored && given.has(&AGAINST_KEYS);
        let of_padding = [PADDING, TOPOLOGY, BASE_M, BASE_DELTA].into_iter().filter(|_| given.has(&PADDING));
        keys.extend(
            of_padding
                .chain([GRAPH_SEED])
                .chain(is_aimed_apart.then_some(AGAINST_KEYS))
                .filter(|key| catalog.is_stock(key)),
        );
        keys.extend((row.task() == "broadcast").then_some(SOURCE));
        keys.extend((row.task() == "gather").then_some(SINK));
        let [n, m, delta] = [Some(row.n), row.m, row.delta].map(|size| size.map(Count::from));
        let mut sizes = Sizes { n, m, delta, ..Sizes::default() };
        if row.family == MMAC {
            keys = vec![COPIES, PROCESSORS];
            sizes.k = sizes.delta;
            sizes.r = row.on_channel.map(|run| run.r.into());
        }

        let mut values = Values::default().at(sizes);
        // A key whose value cannot be read has none.
        keys.retain(|key| given.read_into(&mut values, &[*key]).is_ok());
        let labels = labels.flatten();
        let of_family = (of_family.unwrap_or_default(), sizes);
        let graph_seed = given.text(&GRAPH_SEED).map(String::from);
        Self { keys, values, protocol, labels, against: row.protocol.clone(), graph_seed, of_family }
    }

    pub fn of_point(catalog: &'a Catalog, point: &Point) -> Self {
        let mut run = Self::of(catalog, &point.blank_row());
        if let Some(asked) = point.on_graph().map(|gossip| gossip.source.keys.sizes).filter(|sizes| sizes.n.is_some()) {
            run.of_family.1 = asked;
        }
        run
    }

    fn as_used(&self, name: &str) -> Option<String> {
        let key = self.keys.iter().find(|key| key.name == name)?;
        let values = &self.values;
        let n = self.values.sizes.n?;
        let number = match (values.given.get(name), *key) {
            (Some(Value::Formula(label)), key) if key == SOURCE || key == SINK => {
                (label.nearest(&values.sizes).ok()? as u64).into()
            }
            (Some(_), key) if key == GRAPH_SEED => return self.graph_seed.clone(),
            (Some(_), _) if key.kind == Kind::Formula => {
                let sizes = if self.of_family.0.contains(key) { self.of_family.1 } else { values.sizes };
                values.at(sizes).whole(key).ok()??
            }
            (Some(value), _) => return Some(value.to_string()),
            (None, key) if key == LABELS => return self.labels.map(String::from),
            (None, key) if key == AGAINST => return Some(self.against.clone()),
            (None, key) if key == FLUSH_COST || key == LABEL_RANGE => n,
            (None, key) if key == DIAMETER => n.pred(),
            (None, key) if key == COPIES => Count::ONE,
            (None, key) if key == BROADCAST_ROUNDS => {
                Broadcast::new(n, values.whole(&LABEL_RANGE).ok()?.unwrap_or(n)).guarantee
            }
            (None, key) => return key.default_value().map(|value| value.to_string()),
        };
        Some(number.exact()?.to_string())
    }

    /// Its plan, if its protocol is known. With no flush, that is the plan from which the flushes are then taken out.
    pub fn plan(&self) -> Option<Plan> {
        let Sizes { n, m, delta, .. } = self.values.sizes;
        let is_regular = n.zip(delta).map(|(n, delta)| n * delta) == m;
        let plan =
            || self.protocol?.plan(&Setting::new(&**self.protocol?, self.values.clone(), 1, is_regular).ok()?).ok();
        Deadline::after(Some(TIME_TO_ANSWER)).during(|| fault::contain(plan)).ok()?
    }

    /// Whether its plan may have flushes.
    pub fn may_flush(&self) -> bool {
        self.plan().is_none_or(|plan| plan.flushes())
    }
}

/// The protocols of `rows` whose graphs were built against their very coins, as far as `catalog` knows them.
pub(crate) fn with_seen_coins<'a>(catalog: &Catalog, rows: &[&'a Row]) -> BTreeSet<&'a str> {
    let mut probed = BTreeSet::new();
    let has_seen_them = |row: &&&'a Row| {
        let graph_seed = row.params.split(';').find_map(|pair| pair.strip_prefix("graph_seed="));
        let may_have = catalog.is_tailored(&row.family) && graph_seed.is_none_or(|seed| seed == row.seed.to_string());
        if !may_have || row.params.contains("against=") || !probed.insert((&row.protocol, &row.params)) {
            return false;
        }
        let run = RunKeys::of(catalog, row);
        let target = run.protocol.map(|protocol| Target { protocol: Arc::clone(protocol), keys: run.values.clone() });
        let has_size = |&m: &u64| (2..=MAX_NODES).contains(&row.n) && Topology::Any.has_size(row.n, m);
        let has_coins = || target.zip(row.m.filter(has_size)).is_some_and(|(target, m)| target.has_coins(row.n, m));
        Deadline::after(Some(TIME_TO_ANSWER)).during(has_coins)
    };
    rows.iter().filter(has_seen_them).map(|row| row.protocol.as_str()).collect()
}

/// The value of a key in the run of `row`: a number for a formula, and the default if it was not set.
/// It has none where it does not apply.
pub(crate) fn as_used(catalog: &Catalog, row: &Row, key: &str) -> Option<String> {
    RunKeys::of(catalog, row).as_used(key)
}

/// Whether a time among the `rows` of one point may rest on a charged flush. Only gossip counts its flushes.
pub(crate) fn may_be_idealised<'a>(catalog: &Catalog, rows: impl IntoIterator<Item = &'a Row>) -> bool {
    let mut timed = rows.into_iter().filter(|row| row.flush == "charged" && row.time().is_some()).peekable();
    match timed.peek() {
        Some(row) if row.flushes.is_none() => RunKeys::of(catalog, row).may_flush(),
        _ => timed.any(|row| row.flushes > Some(0)),
    }
}

/// The keys that the `runs` set in different ways.
fn varied_keys(runs: &[RunKeys<'_>]) -> Vec<&'static str> {
    let set: BTreeSet<&'static str> = runs.iter().flat_map(|run| run.values.given.keys().copied()).collect();
    let is_varied = |&name: &&str| {
        let is_of_flushes = [FLUSH_COST.name, BROADCAST_ROUNDS.name].contains(&name);
        let mut settings = runs.iter().filter_map(|run| {
            let key = run.keys.iter().find(|key| key.name == name)?;
            let given = run.values.given.get(name);
            (given.is_some() || !is_of_flushes || run.may_flush()).then_some((run, key, given))
        });
        let Some((first, _, first_given)) = settings.next() else { return false };
        // One run's default may be a word that another has to spell out.
        settings.any(|(run, key, given)| {
            given != first_given && (key.kind == Kind::Formula || run.as_used(name) != first.as_used(name))
        })
    };
    set.into_iter().filter(is_varied).collect()
}

/// The cells of each of a study's points, given one of its `runs` for each.
pub(crate) fn cells(runs: &[RunKeys<'_>]) -> Vec<Varied> {
    let names = varied_keys(runs);
    let of_run = |run: &RunKeys<'_>| -> BTreeMap<_, _> {
        names.iter().filter_map(|name| Some((row::column_of(name), run.as_used(name)?))).collect()
    };
    runs.iter().map(of_run).map(Arc::new).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_as_used_has_its_formula_evaluated_and_its_default_filled_in() {
        for (protocol, family, flush, params, key, expected) in [
            ("sparse", "random", "charged", "flush_cost=m+n", "flush_cost", Some("500")),
            ("sparse", "random", "charged", "", "flush_cost", Some("100")),
            ("sparse", "random", "radio", "", "flush_cost", None),
            ("sparse", "random", "charged", "unheard_of=1;threshold_scale=0.5", "threshold_scale", Some("0.5")),
            ("sparse", "random", "charged", "", "threshold_scale", Some("1")),
            ("sparse", "random", "charged", "flush_cost=)", "flush_cost", None),
            ("cgr", "random", "charged", "", "threshold_scale", None),
            ("cgr", "deep-path", "charged", "against=sparse", "triplesel", Some("true")),
            ("cgr", "deep-path", "charged", "", "against", Some("cgr")),
            ("cgr", "jammed-path", "charged", "", "against", Some("sparse")),
            ("selector", "cycle", "charged", "", "diameter", Some("99")),
            ("selector", "cycle", "charged", "", "labels", Some("random")),
            ("selector", "file", "charged", "graph=a%3Bb.txt", "graph", Some("a;b.txt")),
            ("selector", "file", "charged", "graph=a.txt", "labels", Some("given")),
            ("strong", "mmac", "", "r=2", "copies", Some("1")),
        ] {
            let flush = flush.to_owned();
            let params = params.to_owned();
            let row = Row { flush, params, m: Some(400), ..Row::blank(protocol, family, 1, 100) };
            assert_eq!(as_used(&Catalog::default(), &row, key).as_deref(), expected, "{key} of {row:?}");
        }
    }
}
