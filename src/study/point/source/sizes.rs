//! Reads the sizes of a graph, and refuses those that none has.

use crate::base::count::Count;
use crate::base::error::{Error, Result, refuse};
use crate::base::keys::{Key, Sizes, Values};
use crate::model::graph::families::EXPECTED_M;
use crate::model::graph::{Graph, MAX_ARCS, MAX_NODES, Topology};
use crate::study::keys::{DELTA, M, N};
use crate::study::point::GivenKeys;

/// Reads those of `n`, `m` and `delta` that are `wanted`, and refuses sizes that no network has.
pub(crate) fn read_sizes(given: &mut GivenKeys, wanted: &[Key], may_be_one_way: bool) -> Result<Sizes> {
    let mut values = Values::default();
    given.read_into(&mut values, wanted)?;
    let n = values.whole(&N)?.ok_or_else(|| Error::input("`n` is missing: give the number of nodes"))?;
    if n < 2.into() {
        refuse!("n = {n} is too small: a network has at least 2 nodes");
    }
    values.sizes.n = Some(n);
    let delta = values.whole(&DELTA)?;
    values.sizes.delta = delta;
    let m = values.whole(&M)?;
    match (m, delta) {
        (Some(m), _) if m < n.pred() && may_be_one_way => {
            refuse!("m = {m} is below n − 1 = {}: a connected graph needs at least so many arcs", n.pred())
        }
        (Some(m), _) if m < n && !may_be_one_way => {
            refuse!("m = {m} is below n = {n}: a strongly connected graph needs at least n arcs")
        }
        (Some(m), _) if m > n * n.pred() => {
            refuse!("m = {m} is above n(n−1) = {}, the most arcs on n = {n} nodes", n * n.pred())
        }
        (_, Some(delta)) if delta >= n => {
            refuse!("delta = {delta} must be below n = {n}: a node has at most n−1 in-neighbours")
        }
        (Some(m), Some(delta)) if m > n * delta => {
            refuse!("m = {m} is above n·delta = {}, so some in-degree would exceed delta", n * delta)
        }
        _ => Ok(Sizes { m, ..values.sizes }),
    }
}

/// The sizes that the `family` takes, also as n, m and Δ with 0 for those that it does not.
pub(super) fn family_sizes(
    family: &str,
    density: Option<Key>,
    may_be_one_way: bool,
    given: &mut GivenKeys,
) -> Result<(Sizes, [u64; 3])> {
    if let Some(key) = density.filter(|key| !given.has(key)) {
        refuse!("family = {family} needs `{}`", key.name);
    }
    let sizes = read_sizes(given, &[N].into_iter().chain(density).collect::<Vec<_>>(), may_be_one_way)?;
    if let Some(n) = sizes.n.filter(|&n| n > MAX_NODES.into()) {
        refuse!(
            "n = {n} is too large to fit in memory: a simulation has at most {MAX_NODES} nodes. `harness bounds` calculates at any size"
        );
    }
    Ok((sizes, [sizes.n, sizes.m, sizes.delta].map(|size| size.map_or(0, Count::saturating_u64))))
}

/// [`family_sizes`] where m is only expected. Beside `expected_m`, as in a row, `m` is that of the graph as built.
pub(super) fn expected_sizes(family: &str, given: &mut GivenKeys) -> Result<(Sizes, [u64; 3])> {
    if !given.has(&EXPECTED_M) || given.is_own(&M) && !given.is_own(&EXPECTED_M) {
        given.take(&M).into_iter().for_each(|m| given.set(&EXPECTED_M, m));
    }
    let mut sizes = GivenKeys::default();
    for (from, to) in [(N, N), (EXPECTED_M, M)] {
        given.take(&from).into_iter().for_each(|size| sizes.set(&to, size));
    }
    family_sizes(family, Some(M), false, &mut sizes)
}

pub(super) fn check_arcs(n: u64, m: u64) -> Result<()> {
    if m > MAX_ARCS {
        refuse!("n = {n} with m = {m} is too large to fit in memory: a simulation has at most {MAX_ARCS} arcs");
    }
    Ok(())
}

/// Refuses sizes that no graph of the `topology` has. With a `delta`, the graph is to be regular.
pub(super) fn check_topology(topology: Topology, n: u64, m: u64, delta: Option<u64>) -> Result<()> {
    match delta {
        Some(_) if topology == Topology::Acyclic => refuse!("delta: no acyclic graph is regular; give m instead"),
        _ if topology.has_size(n, m) => Ok(()),
        Some(delta) => refuse!("delta = {delta}: no {topology} graph on n = {n} nodes has that degree at every node"),
        None => refuse!("m = {m} is impossible with n = {n}: {topology} graphs have {}", topology.sizes()),
    }
}

/// Refuses a size that the graph's source does not take, unless the graph has that size anyway.
pub(crate) fn check_sizes(expected: &Values, graph: &Graph, family: &str) -> Result<()> {
    let actual = [graph.n(), graph.m(), graph.delta()].map(|size| size as u64);
    let expected = expected.at(Sizes::of_graph(actual[0], actual[1], Some(actual[2])));
    for (key, actual) in [N, M, DELTA].iter().zip(actual) {
        if let Some(size) = expected.whole(key)?.filter(|&size| size != actual.into()) {
            refuse!(
                "`{name}` cannot be chosen for a `{family}` graph, and this one has {name} = {actual}, not {size}",
                name = key.name
            );
        }
    }
    Ok(())
}
