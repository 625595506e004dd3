//! Makes a [`GraphSource`] from the keys of a run.

use std::sync::Arc;

use super::file::GraphFiles;
use super::hardest::Hardest;
use super::sizes::{check_arcs, check_topology, expected_sizes, family_sizes};
use super::{GraphSource, Origin};
use crate::base::error::{Result, refuse};
use crate::base::keys::{Key, Sizes, Value, Values};
use crate::model::graph::Topology;
use crate::model::graph::families::{EXPECTED_M, Family, Request};
use crate::model::task::Task;
use crate::study::keys::{
    BASE_DELTA, BASE_M, DELTA, FAMILY, GRAPH, GRAPH_SEED, LABELS, M, N, TOPOLOGY, default_labels, density_key,
    topology_of,
};
use crate::study::point::catalog::NamedFamily;
use crate::study::point::targets::{read_against, read_task};
use crate::study::point::{AdversarialFamily, Catalog, GivenKeys};
use crate::worst::padding::{PADDING, Padding, Placement};
use crate::worst::{Construction, REHEARSE, Target};

impl GraphSource {
    pub(in crate::study::point) fn new(
        catalog: &Catalog,
        files: &mut GraphFiles,
        given: &mut GivenKeys,
    ) -> Result<Self> {
        let family = given.take(&FAMILY).filter(|family| family != "file");
        let mut task_keys = Values::default();
        let may_be_one_way = read_task(catalog, given, &mut task_keys)?;
        let mut source = match (family, given.has(&GRAPH)) {
            (Some(_), true) => refuse!("family and graph are both given; a run has one or the other"),
            (Some(family), false) => {
                let found = catalog.family(&family).map_err(|error| error.at(FAMILY.name))?;
                Self::of_found(catalog, found, may_be_one_way, given)?
            }
            (None, true) => Self::of_file(catalog, files, given, may_be_one_way)?,
            (None, false) => refuse!("no graph is given: name a `family` and its `n`, or a `graph` file"),
        };
        source.task = Task::of(&task_keys.at(Sizes::of_graph(source.n, source.m, source.delta)))?;
        if source.task == Task::Gossip && source.topology() == Some(Topology::Acyclic) {
            refuse!(
                "family = {} is acyclic here, so gossip can never finish; set task = \"gather\" or \"broadcast\"",
                source.family()
            );
        }
        if catalog.is_stock(&GRAPH_SEED) {
            // No builder reads the coins of loss, but `hardest` would pick the graph that is unluckiest under them.
            let hides_coins = source
                .target()
                .is_some_and(|target| target.protocol.hides_coins() || source.hardest().is_some() && target.is_lossy());
            source.graph_seed = read_graph_seed(given)?.or(hides_coins.then_some(0));
            if let Some(seed) = source.graph_seed {
                source.keys.set(&GRAPH_SEED, Value::Text(seed.to_string()));
            }
        }
        given.read_into(&mut source.keys, &[LABELS])?;
        Ok(source.labelled(source.labels()))
    }

    fn of_found(catalog: &Catalog, found: NamedFamily, may_be_one_way: bool, given: &mut GivenKeys) -> Result<Self> {
        let unpadded = |given: &mut GivenKeys| match found {
            NamedFamily::Plain(family) => Self::of_family(family, given),
            NamedFamily::Tailored(family) => Self::of_tailored(catalog, family, may_be_one_way, given),
        };
        let (name, density) = match found {
            _ if !given.has(&PADDING) || !catalog.is_stock(&PADDING) => return unpadded(given),
            NamedFamily::Plain(family) => (family.name(), density_key(&**family)),
            NamedFamily::Tailored(family @ AdversarialFamily::DeepNecklace) => (family.name(), Some(DELTA)),
            NamedFamily::Tailored(_) => return unpadded(given),
        };

        let (sizes, [n, m, _]) = family_sizes(&format!("{name} with padding"), Some(M), may_be_one_way, given)?;
        check_arcs(n, m)?;
        let mut keys = Values::default().at(sizes);
        given.read_into(&mut keys, &[PADDING, TOPOLOGY])?;
        let mut own_sizes = GivenKeys::default();
        own_sizes.set(&N, n.to_string());
        if let Some(key) = density {
            let (base, default) = if key == M { (BASE_M, m) } else { (BASE_DELTA, (m / n).max(1)) };
            let size = given.take(&base).or_else(|| if key == DELTA { given.take(&key) } else { None });
            size.into_iter().try_for_each(|size| {
                base.parse(&size).map(|size| keys.set(&base, size)).map_err(|it| it.at(base.name))
            })?;
            own_sizes.set(&key, keys.whole(&base)?.unwrap_or(default.into()).to_string());
        }
        let mut own = given.with_sizes(&own_sizes);
        let base = unpadded(&mut own)?;
        given.mark_read_as_in(&own);

        let own_topology = base.topology().filter(|topology| topology.has_size(n, m) || *topology == Topology::Acyclic);
        let topology = match topology_of(&keys) {
            Some(Topology::Any) | None => own_topology.unwrap_or(Topology::Strong),
            Some(asked) => asked,
        };
        let placement = if keys.choice(&PADDING) == "hubs" { Placement::Hubs } else { Placement::Cluster };
        base.padded(Padding { n: n as usize, m: m as usize, topology, placement })
    }

    pub(super) fn of_family(family: &Arc<dyn Family>, given: &mut GivenKeys) -> Result<Self> {
        let is_acyclic = family.topology() == Topology::Acyclic;
        let (sizes, [n, m, delta]) = match family.keys().contains(&EXPECTED_M) {
            true => expected_sizes(family.name(), given)?,
            false => family_sizes(family.name(), density_key(&**family), is_acyclic, given)?,
        };
        if is_acyclic && m > 0 {
            check_topology(Topology::Acyclic, n, m, None)?;
        }
        let mut keys = Values::default().at(sizes);
        given.read_into(&mut keys, family.keys())?;
        let request = Request { n: n as usize, m: m as usize, delta: delta as usize, keys: keys.clone(), seed: 1 };
        let (n, m) = family.size(&request).map(|(n, m)| (n as u64, m as u64))?;
        check_arcs(n, m)?;
        let origin = Origin::Family(Arc::clone(family), Box::new(request));
        Ok(Self::of(origin, keys, default_labels(&**family), n, m, (delta > 0).then_some(delta)))
    }

    fn of_tailored(
        catalog: &Catalog,
        family: AdversarialFamily,
        may_be_one_way: bool,
        given: &mut GivenKeys,
    ) -> Result<Self> {
        let mut keys = Values::default();
        let density = family.density_key(given, &mut keys)?;
        let has_topology = family.keys().contains(&TOPOLOGY);
        let (_, [n, m, delta]) = family_sizes(family.name(), Some(density), may_be_one_way && has_topology, given)?;
        let m = m.max(n * delta);
        check_arcs(n, m)?;
        let (target, run) = read_against(catalog, given, &mut keys)?;
        let regular_delta = (delta > 0).then_some(delta);
        let sizes = Sizes::of_graph(n, m, regular_delta);
        target.check(sizes)?;
        catalog.read_stock(given, &mut keys, &[if has_topology { TOPOLOGY } else { REHEARSE }])?;

        let rehearses = keys.switch(&REHEARSE);
        let topology = || {
            let asked = topology_of(&keys);
            // A graph that is built against another protocol must still do for the run's own.
            let for_run = run.map(|run| run.topology(asked, n, m, regular_delta)).transpose()?;
            let topology = target.topology(for_run.or(asked), n, m, regular_delta)?;
            check_topology(topology, n, m, regular_delta).map(|()| topology)
        };
        let construction = match family {
            AdversarialFamily::DeepPath => Construction::Path { rehearses },
            AdversarialFamily::DeepNecklace => Construction::Necklace { delta, rehearses },
            AdversarialFamily::LongPath => Construction::long_path(topology()?, n, m),
            AdversarialFamily::Hardest => {
                let topology = topology()?;
                given.read_into(&mut keys, &[LABELS])?;
                let hardest = Hardest::new(target, &keys, topology, n, m)?;
                return Ok(Self::of(Origin::Hardest(Arc::new(hardest)), keys, "", n, m, regular_delta));
            }
        };
        Ok(Self::of_construction(construction, target, keys, n, m))
    }

    /// `keys` say which protocol `target` is, unless it is the run's.
    pub(super) fn of_construction(
        construction: Construction,
        target: Target,
        mut keys: Values,
        n: u64,
        m: u64,
    ) -> Self {
        let mut delta = None;
        match construction {
            Construction::Path { rehearses: true } => keys.set(&REHEARSE, Value::Switch(true)),
            Construction::Necklace { delta: degree, rehearses } => {
                delta = Some(degree);
                keys.given.extend(rehearses.then_some((REHEARSE.name, Value::Switch(true))));
            }
            Construction::LongPath(topology) => keys.set(&TOPOLOGY, Value::Text(topology.name().to_owned())),
            Construction::Path { rehearses: false } => {}
        }
        Self::of(Origin::Built(construction, target), keys, "given", n, m, delta)
    }

    fn of_file(catalog: &Catalog, files: &mut GraphFiles, given: &mut GivenKeys, may_be_one_way: bool) -> Result<Self> {
        let (file, keys) = files.open(catalog, given, may_be_one_way)?;
        let [n, m, delta] = [file.graph.n(), file.graph.m(), file.graph.delta()].map(|size| size as u64);
        Ok(Self::of(Origin::File(file), keys, "given", n, m, Some(delta)))
    }

    /// The same family, brought to the size and topology of `padding`. Its keys then say so.
    pub(super) fn padded(mut self, padding: Padding) -> Result<Self> {
        let n = padding.n as u64;
        let m = padding.m as u64;
        let topology = padding.topology;
        check_topology(topology, n, m, None)?;
        // To make a graph acyclic takes away about half of its arcs.
        let most_arcs = if topology == Topology::Acyclic && self.topology() != Some(topology) { 2 * m } else { m };
        if self.topology() == Some(Topology::Acyclic) && topology == Topology::Strong {
            refuse!("topology = strong: family = {} is acyclic, and padding cannot mend that", self.family());
        } else if self.n > n {
            refuse!("n = {n} is below the {} nodes that family = {} has before it is padded", self.n, self.family());
        } else if self.exact_m().is_some_and(|own| own > most_arcs) {
            refuse!("m = {m} is below the {} arcs that family = {} has before it is padded", self.m, self.family());
        }
        let base_m = match &self.origin {
            Origin::Family(_, request) => Some(request.m as u64).filter(|&own| own > 0 && own != m),
            _ => None,
        };
        for (key, size) in [(BASE_M, base_m), (BASE_DELTA, self.delta)] {
            size.into_iter().try_for_each(|size| set_number(&mut self.keys, &key, size))?;
        }
        let placement = if padding.placement == Placement::Hubs { "hubs" } else { "cluster" };
        self.keys.set(&PADDING, Value::Text(placement.to_owned()));
        self.keys.set(&TOPOLOGY, Value::Text(topology.name().to_owned()));
        Ok(Self { padding: Some((padding, self.n as usize)), n, m, delta: None, ..self })
    }
}

fn set_number(keys: &mut Values, key: &Key, number: u64) -> Result<()> {
    keys.set(key, key.parse(&number.to_string())?);
    Ok(())
}

/// Any seed that a run can have, 0 too.
fn read_graph_seed(given: &mut GivenKeys) -> Result<Option<u64>> {
    let Some(text) = given.take(&GRAPH_SEED) else { return Ok(None) };
    let Ok(seed) = text.trim().parse::<u64>() else {
        refuse!("graph_seed: `{text}` is not a whole number from 0 to 2^64 − 1");
    };
    Ok(Some(seed))
}
