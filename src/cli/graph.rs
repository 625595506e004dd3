//! `harness graph`.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::console;
use super::flags::MachineArgs;
use super::output::{Fields, OutputFormat};
use crate::base::error::{Error, Result, refuse};
use crate::base::files;
use crate::base::files::Contents;
use crate::base::keys::{Key, Values};
use crate::base::text::layout;
use crate::engine::Limits;
use crate::formats;
use crate::model::graph::{Graph, Topology};
use crate::model::plan::Layers;
use crate::model::task::Task;
use crate::study::keys::{OF_FAMILIES, OF_FILES, OF_TASKS, OF_THE_MODEL};
use crate::study::machine::Machine;
use crate::study::point::{Catalog, Cost, GivenKeys, GraphSource, Resolver, check_sizes, distinct};

/// Describe a graph, and export it.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    harness graph --family deep-path --against sparse --n 1024 --m '4*n' --out hard.txt\n  \
    harness graph --graph networks/mesh.graphml --largest-component --ids labels.csv")]
pub(super) struct GraphArgs {
    /// The seed of the graph and its labels
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Write the graph: .txt (one `from to` pair of labels a line), .csv, .graphml, .dot or .d6, each also .gz
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Write a CSV of each label's id in the graph file
    #[arg(long, value_name = "FILE.csv")]
    ids: Option<PathBuf>,
    #[arg(long, value_enum, default_value_t)]
    format: OutputFormat,
    #[command(flatten)]
    machine: MachineArgs,
}

pub(super) fn keys(catalog: &Catalog) -> Vec<Key> {
    let of_runs = [&OF_THE_MODEL[..], &catalog.radio_keys(), &catalog.protocol_keys(), &OF_TASKS].concat();
    distinct(&[&OF_FAMILIES[..], &catalog.family_keys(), &OF_FILES, &of_runs].concat())
}

pub(super) fn main(catalog: &Catalog, args: &GraphArgs, given: GivenKeys) -> Result<()> {
    let machine = args.machine.machine();
    let wanted = WantedGraph::new(catalog, given, &machine)?;
    let source = &wanted.source;
    if args.ids.is_some() && source.file().is_none() {
        refuse!("--ids needs --graph: only a graph file has ids");
    }
    args.out.iter().try_for_each(|path| formats::check_export(path, source.n))?;
    args.out.iter().chain(&args.ids).try_for_each(|path| files::check_output(path))?;
    if let Some((out, ids)) = args.out.as_ref().zip(args.ids.as_ref())
        && files::place(out) == files::place(ids)
    {
        refuse!("--out and --ids would both write {}; change one", out.display());
    }
    let (graph, mut fields) = wanted.build(args.seed, &machine)?;

    let ids = (args.out.is_some() || args.ids.is_some()).then(|| ids_by_label(source, args.seed)).flatten();
    let save = |path: &Path, contents: &dyn Contents| {
        files::save(path, contents)
            .map_err(Error::before_any_run)
            .map(|()| console::note(format_args!("wrote {}", path.display())))
    };
    if let Some(path) = &args.out {
        save(path, &formats::GraphExport::new(&graph, ids.as_deref(), path)?)?;
    }
    if let Some((path, ids)) = args.ids.as_ref().zip(ids) {
        save(path, &formats::id_table(&ids))?;
    }

    let layers = layers(&graph, &mut fields);
    fields.print(args.format, &layers)
}

/// The checked keys of a graph that no protocol is to run on.
pub(crate) struct WantedGraph {
    pub source: GraphSource,
    task: Task,
    /// Sizes that it must have.
    expected: Values,
}

impl WantedGraph {
    pub fn new(catalog: &Catalog, mut given: GivenKeys, machine: &Machine) -> Result<Self> {
        let mut resolver = Resolver::new(catalog, Path::new("")).within(machine.memory);
        let source = resolver.source(&mut given)?;
        let task = resolver.task(&mut given, &source)?;
        let expected = given.take_expected_sizes()?;
        catalog.check_all_read(&given)?;
        Cost::of_graph(&source).check_fits(machine.memory)?;
        Ok(Self { source, task, expected })
    }

    /// The graph of `seed`, and the facts about it.
    pub fn build(&self, seed: u64, machine: &Machine) -> Result<(Arc<Graph>, Fields)> {
        let source = &self.source;
        let limits = Limits::new(None, machine.memory);
        let built = machine.pool()?.install(|| source.build_within(seed, machine.kernel, &limits))?;
        let construction = built.construction(&Values::default());
        let graph = built.graph;
        let winner = built.winner;
        check_sizes(&self.expected, &graph, source.family())?;
        self.task.check(&graph)?;

        let mut fields = Fields::default();
        fields.text("family", source.family());
        if let Some(file) = source.file() {
            fields.text("graph_format", file.format.name());
        }
        construction.iter().for_each(|construction| fields.text("construction", construction));
        winner.iter().for_each(|winner| fields.text("unjammed", &winner.unjammed));
        fields.plain("seed", Some(seed));
        let sizes = [("n", graph.n()), ("m", graph.m()), ("delta", graph.delta())];
        sizes.into_iter().for_each(|(name, size)| fields.plain(name, Some(size)));
        fields.plain("min_in_degree", graph.nodes().map(|node| graph.senders(node).len()).min());
        fields.plain("max_out_degree", graph.nodes().map(|node| graph.receivers(node).len()).max());
        fields.plain("regular", Some(graph.is_regular()));
        fields.plain("undirected", Some(graph.is_undirected()));
        fields.plain("acyclic", Some(Topology::Acyclic.contains(&graph)));
        fields.plain("strongly_connected", Some(graph.is_strongly_connected()));
        diameter(&graph, &mut fields);
        Ok((graph, fields))
    }
}

/// Adds the diameter to `fields`. The text has its bounds only where they differ.
fn diameter(graph: &Graph, fields: &mut Fields) {
    let (at_least, at_most) = graph.diameter().map(RangeInclusive::into_inner).unzip();
    let exact = at_least.filter(|_| at_least == at_most);
    fields.plain("diameter", exact);
    for (name, bound) in [("diameter_at_least", at_least), ("diameter_at_most", at_most)] {
        match exact {
            Some(diameter) => fields.data(name, diameter),
            None => fields.plain(name, bound),
        }
    }
}

/// Adds the nodes in each of the paper's layers to `fields`, and gives them as a table.
fn layers(graph: &Graph, fields: &mut Fields) -> String {
    let lg = |count: usize| count.next_power_of_two().ilog2();
    let layers = Layers::new(lg(graph.m().div_ceil(graph.n())), lg(graph.delta()));
    let mut counts = vec![0; layers.top as usize + 1];
    graph.nodes().for_each(|node| counts[layers.of(graph, node) as usize] += 1);
    let mut table = vec![["layer", "in-degree", "nodes"].map(String::from).to_vec()];
    for layer in layers.low..=layers.top {
        let least = (1u64 << layer) / 2 + 1;
        let most = 1u64 << layer;
        let degrees = match layer == layers.low {
            true => format!("up to {most}"),
            false if least == most => most.to_string(),
            false => format!("{least} to {most}"),
        };
        table.push(vec![layer.to_string(), degrees, counts[layer as usize].to_string()]);
        fields.data(&format!("layer_{layer}"), counts[layer as usize]);
    }
    format!("\n{}", layout::columns(&table, 0))
}

/// For a graph from a file, each label's id there.
pub(crate) fn ids_by_label(source: &GraphSource, seed: u64) -> Option<Vec<String>> {
    let ids = source.file()?.ids.to_vec();
    let mut labelled: Vec<_> =
        source.relabelling(seed).unwrap_or_else(|| (0..source.n as u32).collect()).into_iter().zip(ids).collect();
    labelled.sort_unstable();
    Some(labelled.into_iter().map(|(_, id)| id).collect())
}
