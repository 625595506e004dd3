//! Checks the keys of one run, and makes a [`Point`] of them.
//!
//! An error about one key starts with that key's name, which lets a config point to its line.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::channel::MultiSet;
use super::source::file::GraphFiles;
use super::source::read_sizes;
use super::targets::{read_target, read_task};
use super::{Catalog, Cost, Experiment, GivenKeys, GraphExperiment, GraphSource, Point, warnings};
use crate::base::deadline::Deadline;
use crate::base::error::{Error, Result, refuse};
use crate::base::fault;
use crate::base::keys::{Sizes, Values};
use crate::model::graph::{Graph, Topology};
use crate::model::plan::Plan;
use crate::model::protocol::{Protocol, Setting};
use crate::model::task::{TASK, Task};
use crate::study::keys::{self, AUDIT, DELTA, ENGINE, FAMILY, GOAL, GRAPH_STATS, M, N, NAME, PROTOCOL, TIMEOUT};
use crate::worst::Target;

/// Turns keys into points.
pub(crate) struct Resolver<'a> {
    pub catalog: &'a Catalog,
    pub(super) files: GraphFiles,
}

impl<'a> Resolver<'a> {
    /// Graph files are looked for from `folder`.
    pub fn new(catalog: &'a Catalog, folder: &Path) -> Self {
        Self { catalog, files: GraphFiles::new(folder) }
    }

    /// The key `graph` stands for this one, and names no file.
    pub fn on_graph(catalog: &'a Catalog, graph: Graph) -> Self {
        Self { catalog, files: GraphFiles::of_graph(graph) }
    }

    /// With so many bytes for all graph files, and for reading them.
    pub fn within(mut self, memory: u64) -> Self {
        self.files.memory = memory;
        self
    }

    pub fn source(&mut self, given: &mut GivenKeys) -> Result<GraphSource> {
        self.files.timeout = timeout_in(given);
        GraphSource::new(self.catalog, &mut self.files, given)
    }

    /// The task on the graphs of `source`, where there is no protocol to run.
    pub fn task(&self, given: &mut GivenKeys, source: &GraphSource) -> Result<Task> {
        let mut keys = Values::default().at(Sizes::of_graph(source.n, source.m, source.delta));
        read_task(self.catalog, given, &mut keys)?;
        Task::of(&keys)
    }

    fn protocol(&self, given: &mut GivenKeys) -> Result<Target> {
        let name = given
            .take(&PROTOCOL)
            .ok_or_else(|| Error::input("`protocol` is missing; `harness list` names them all"))?;
        read_target(self.catalog, &name, &PROTOCOL, given)
    }

    /// A protocol at sizes that need not be small enough to simulate. Given Δ alone, the graph is regular.
    pub fn setting(&self, given: &mut GivenKeys) -> Result<(Arc<dyn Protocol>, Setting)> {
        let Target { protocol, keys } = self.protocol(given)?;
        let mut sizes = read_sizes(given, &[N, M, DELTA], keys.choice(&TASK) != Task::Gossip.name())?;
        let regular_m = sizes.n.zip(sizes.delta).map(|(n, delta)| n * delta);
        sizes.m = sizes.m.or(regular_m);
        let setting = Setting::new(&*protocol, keys.at(sizes), 1, sizes.m == regular_m)?;
        Ok((protocol, setting))
    }

    /// The point of a single run, whose timeout covers reading its graph file too.
    pub fn single_point(&mut self, given: &mut GivenKeys) -> Result<Point> {
        let started = Instant::now();
        let point = self.point(given)?;
        Ok(Point { timeout: point.timeout.map(|timeout| timeout.saturating_sub(started.elapsed())), ..point })
    }

    pub fn point(&mut self, given: &mut GivenKeys) -> Result<Point> {
        let is_channel = given.text(&FAMILY).is_some_and(|family| family.trim().eq_ignore_ascii_case(keys::MMAC));
        let (experiment, estimate, name) = if is_channel {
            let channel = MultiSet::new(given)?;
            let estimate = Cost::of_channel(&channel.instance);
            (Experiment::MultiSet(Box::new(channel)), estimate, keys::MMAC.to_owned())
        } else {
            // This calls the protocol and the family, which may never return.
            let (gossip, estimate) = Deadline::after(timeout_in(given)).during(|| self.gossip(given))?;
            let name = gossip.source.default_name();
            (Experiment::OnGraph(Box::new(gossip)), estimate, name)
        };
        let timeout =
            given.take(&TIMEOUT).map(|text| duration(&text).map_err(|error| error.at(TIMEOUT.name))).transpose()?;
        Ok(Point { series: given.take(&NAME).unwrap_or(name), experiment, timeout, estimate })
    }

    fn gossip(&mut self, given: &mut GivenKeys) -> Result<(GraphExperiment, Cost)> {
        let target = self.protocol(given)?;
        let source = self.source(given)?;
        let mut how = Values::default();
        given.read_into(&mut how, &[ENGINE, AUDIT])?;
        self.catalog.read_stock(given, &mut how, &[GRAPH_STATS])?;
        let uses_reference = how.choice(&ENGINE) == "reference";

        target.check(Sizes {
            m: source.exact_m().map(Into::into),
            ..Sizes::of_graph(source.n, source.m, source.delta)
        })?;
        // For the estimate, Δ may be a guess.
        let sizes = Sizes::of_graph(source.n, source.m, source.delta.or(Some(source.m.div_ceil(source.n))));
        let setting = Setting::new(&*target.protocol, target.keys.at(sizes), 1, false)?;
        let is_lossy = setting.radio.loss.is_some();
        if is_lossy && how.switch(&AUDIT) {
            refuse!("audit: the lemmas that it checks assume that nothing is lost; leave out `audit` or `loss`");
        }
        let task = target.task(sizes)?;
        let mut for_report = Values::default().at(sizes);
        self.catalog.read_stock(given, &mut for_report, &[GOAL])?;
        for_report.whole(&GOAL)?;
        warnings::of_other_id(&source, task);
        check_topology(&target, &source, self.catalog.is_registered("", source.family()))?;
        // A plan that panics does so again in its runs, and spoils only those.
        let plan = fault::contain(|| setting.plan(&*target.protocol)).unwrap_or_else(|_| Ok(Plan::new([])))?;
        target.check_plan(&plan, &setting, task)?;
        let Target { protocol, keys } = target;
        let estimate = Cost::of_gossip(&source, &setting, &plan, uses_reference);
        warnings::of_mismatch(&source, protocol.name(), &setting, &plan);
        let has_fixed_labels = setting.label_range == setting.n || source.graph_seed.is_some();
        let ignores_seed = source.ignores_seed() && has_fixed_labels && !protocol.uses_seed() && !is_lossy;
        let names_task = self.catalog.has_tasks() && given.has(&TASK);
        Ok((
            GraphExperiment {
                protocol,
                source,
                keys,
                for_report,
                uses_reference,
                audit: how.switch(&AUDIT),
                names_task,
                has_graph_stats: how.switch(&GRAPH_STATS),
                ignores_seed,
                counts_energy: setting.radio.counts_energy,
                is_lossy,
                knows_graph: plan.knows_graph(),
            },
            estimate,
        ))
    }
}

/// Refuses graphs that the protocol is not meant for, as far as that shows before they are built.
fn check_topology(target: &Target, source: &GraphSource, is_own_family: bool) -> Result<()> {
    let needed = target.protocol.topology();
    let Some(built) = source.topology() else {
        let is_one_way = source.file().is_some_and(|file| !file.graph.is_strongly_connected());
        if !is_one_way && needed == Topology::Any {
            return Ok(());
        }
        // A plan that panics spoils only its own runs.
        return fault::contain(|| target.on(source.build(1)?, 1).map(drop)).unwrap_or(Ok(()));
    };
    // A user's family that says nothing counts as strong, whatever it builds.
    if is_own_family && built == Topology::Strong || built != Topology::Acyclic && needed == Topology::Any {
        return Ok(());
    }
    let (allowed, why) = target.widest_topology(source.n, source.m, source.delta)?;
    if !allowed.includes(built) {
        refuse!("family = {} builds {built} graphs, but {why}", source.family());
    }
    Ok(())
}

fn timeout_in(given: &GivenKeys) -> Option<Duration> {
    given.text(&TIMEOUT).and_then(|text| duration(text).ok())
}

fn duration(text: &str) -> Result<Duration> {
    let seconds = text.trim().parse::<f64>().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let duration =
        seconds.or_else(|| humantime::parse_duration(&text.to_lowercase()).ok()).filter(|duration| !duration.is_zero());
    duration.ok_or_else(|| {
        Error::input(format!("`{text}` is not a time above zero; write seconds, or such as \"90s\" or \"2h\""))
    })
}
