//! `--explain`: the last rumor's journey, as JSON and for people.

use std::cmp::Reverse;

use super::graph::ids_by_label;
use super::output::Fields;
use crate::base::bits::Kernel;
use crate::base::error::{Error, Result};
use crate::base::fault;
use crate::base::numbers::{amount, grouped};
use crate::base::text::layout;
use crate::engine::fast::{self, Carrier, ChannelTotal, ExplainedHop};
use crate::engine::{Limits, Network};
use crate::model::graph::Node;
use crate::model::plan::Plan;
use crate::study::point::GraphExperiment;

/// The text lists a journey of up to so many hops whole, and of a longer one so many of the longest waits.
const LISTED_HOPS: usize = 16;
const LISTED_JAMMERS: usize = 4;

pub(crate) struct Explanation {
    network: Network,
    plan: Plan,
    hops: Vec<ExplainedHop>,
    /// Each node's id in the graph file, if there is one.
    ids: Option<Vec<String>>,
}

impl Explanation {
    pub fn of(gossip: &GraphExperiment, seed: u64, kernel: Kernel, limits: &Limits) -> Result<Self> {
        let run = gossip.prepare(seed)?;
        let hops = fault::contain(|| fast::explain(&run.network, &run.plan, kernel, limits))?.map_err(|halt| {
            Error::Failed(format!("explaining the run ended as {}; raise --timeout or --memory", halt.status()))
        })?;
        Ok(Self { network: run.network, plan: run.plan, hops, ids: ids_by_label(&gossip.source, seed) })
    }

    fn label(&self, node: Node) -> u64 {
        self.network.label(node).0
    }

    /// The label of each node.
    pub fn labels(&self) -> Vec<u64> {
        self.network.graph.nodes().map(|node| self.label(node)).collect()
    }

    /// Its label, and its id where that is another.
    fn name(&self, node: Node) -> String {
        let label = self.label(node).to_string();
        match self.ids.as_ref().map(|ids| &ids[node as usize]) {
            Some(id) if *id != label => format!("{label} “{id}”"),
            _ => label,
        }
    }

    fn phase_name(&self, carrier: Carrier) -> String {
        let name = &self.plan.phases[carrier.phase].name;
        if carrier.is_replay { format!("replay of {name}") } else { name.clone() }
    }

    /// Adds `journey` to the JSON.
    pub fn add_to(&self, fields: &mut Fields) {
        let hop = |hop: &ExplainedHop| {
            let mut fields = Fields::default();
            fields.plain("from", Some(self.label(hop.from)));
            fields.plain("to", Some(self.label(hop.to)));
            fields.plain("round", hop.carrier.map(|_| hop.until.0 - 1));
            fields.plain("wait", Some(hop.until - hop.since));
            fields.plain("channel", hop.carrier.map(|it| it.channel.unwrap_or(it.flush_channel)));
            fields.plain("in_degree", Some(self.network.graph.senders(hop.to).len()));
            fields.plain("collisions", Some(hop.collisions));
            if self.network.is_lossy() {
                fields.plain("losses", Some(hop.losses));
            }
            fields.data("jammers", Vec::from_iter(hop.jammers.iter().map(|&(node, _)| self.label(node))));
            fields.optional_text("channel_name", hop.carrier.map(|it| it.channel_name(&self.plan)));
            fields.optional_text("phase", hop.carrier.map(|it| self.phase_name(it)));
            fields.plain("other_flushes", Some(hop.other_flushes));
            if let Some(ids) = &self.ids {
                fields.text("from_id", &ids[hop.from as usize]);
                fields.text("to_id", &ids[hop.to as usize]);
            }
            fields
        };
        fields.list("journey", &self.hops.iter().map(hop).collect::<Vec<_>>());
    }

    pub fn text(&self) -> String {
        let (Some(first), Some(last)) = (self.hops.first(), self.hops.last()) else { return String::new() };
        let rumor = self.name(first.from);
        let target = self.name(last.to);
        let hops = self.hops.len();
        let opening = match last.carrier {
            Some(_) => {
                format!("The rumor of {rumor} is the last, and reaches {target} in {}.", amount(hops as u64, "hop"))
            }
            None => {
                format!("The rumor of {rumor} is stranded: it never gets from {} to {target}.", self.name(last.from))
            }
        };
        let collisions = grouped(self.hops.iter().map(|hop| hop.collisions).sum::<u64>());
        let losses = match self.network.is_lossy() {
            true => format!(", and to loss: {}", grouped(self.hops.iter().map(|hop| hop.losses).sum::<u64>())),
            false => String::new(),
        };
        let mut places: Vec<usize> = (0..hops).collect();
        let heading = if hops > LISTED_HOPS {
            places.sort_by_key(|&place| Reverse(self.hops[place].until - self.hops[place].since));
            places.truncate(LISTED_HOPS);
            format!("The {LISTED_HOPS} longest waits; --format json has every hop:\n")
        } else {
            String::new()
        };
        let header = ["hop", "from", "to", "round", "wait", "in-degree", "collisions"].into_iter();
        let header =
            header.chain(self.network.is_lossy().then_some("losses")).chain(["channel", "jammers (collisions)"]);
        let header: Vec<String> = header.map(String::from).collect();
        let lines = [header.clone()].into_iter().chain(places.into_iter().map(|place| self.line(place)));
        format!(
            "\n{opening} Its chances lost to collisions: {collisions}{losses}.\n{}\n{heading}{}",
            self.by_channel(),
            layout::columns(&lines.collect::<Vec<_>>(), header.len())
        )
    }

    /// A line for each channel that carries the rumor, with its part of the time.
    fn by_channel(&self) -> String {
        let line = |ChannelTotal { name, hops, rounds }| {
            format!("  {} on {name}, after waits of {} in all\n", amount(hops as u64, "hop"), amount(rounds, "round"))
        };
        ChannelTotal::all(&self.hops, &self.plan).into_iter().map(line).collect()
    }

    fn line(&self, place: usize) -> Vec<String> {
        let hop = &self.hops[place];
        let mut jammers = hop.jammers.clone();
        jammers.sort_by_key(|&(_, collisions)| Reverse(collisions));
        let listed = jammers
            .iter()
            .take(LISTED_JAMMERS)
            .map(|&(node, count)| format!("{} ({})", self.name(node), grouped(count)));
        let others =
            (jammers.len() > LISTED_JAMMERS).then(|| format!("{} more", grouped(jammers.len() - LISTED_JAMMERS)));
        let channel = match hop.carrier {
            Some(Carrier { channel: None, .. }) if hop.other_flushes > 0 => {
                format!("flush, after {} others", grouped(hop.other_flushes))
            }
            Some(carrier) => carrier.channel_name(&self.plan),
            None => "none".to_owned(),
        };
        let mut cells = vec![
            grouped(place + 1),
            self.name(hop.from),
            self.name(hop.to),
            hop.carrier.map_or_else(|| "never".to_owned(), |_| grouped(hop.until.0 - 1)),
            grouped(hop.until - hop.since),
            grouped(self.network.graph.senders(hop.to).len()),
            grouped(hop.collisions),
        ];
        cells.extend(self.network.is_lossy().then(|| grouped(hop.losses)));
        cells.extend([channel, listed.chain(others).collect::<Vec<_>>().join(", ")]);
        cells
    }
}
