//! The rounds of a small run, for the page to play.

use serde::Serialize;

use super::run::{Recording, Run, Stop, Terminals};
use crate::base::text::names::shortened;
use crate::engine::Halt;
use crate::engine::fast::Moment;
use crate::engine::reference::{Played, World};
use crate::model::graph::Node;

/// Larger graphs cannot be made out in a drawing.
const MAX_NODES: usize = 256;
const MAX_ARCS: usize = 8192;
const MAX_SECONDS: f64 = 20.0;
/// About how much the steps may add to the page.
const MAX_BYTES: usize = 4 << 20;
/// The room below a node.
const CAPTION_LETTERS: usize = 16;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Playback {
    names: Vec<String>,
    /// The names as they stand below the nodes.
    captions: Vec<String>,
    /// As text, since a label may have more digits than a JavaScript number.
    labels: Vec<String>,
    arcs: Vec<(Node, Node)>,
    half_duplex: bool,
    #[serde(flatten)]
    terminals: Terminals,
    /// By rumor and then by node, the moment from which it is known there. Empty for a rumor that does not count.
    arrivals: Vec<Vec<Option<u64>>>,
    steps: Vec<Step>,
    /// Whether the steps in which no node learns a rumor had to be left out.
    pub only_news: bool,
    #[serde(skip)]
    bytes: usize,
}

/// A round in which some node transmits or a flush ends.
#[derive(Serialize)]
struct Step {
    round: u64,
    /// The transmitters on each spreading channel, and then on the flush channel if there is one.
    air: Vec<Vec<Node>>,
    /// Each `(channel, receiver)` that would have heard, but for loss.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    lost: Vec<(usize, Node)>,
    /// Each node that learns a rumor, with how many it then knows. In a broadcast only the source's counts.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    news: Vec<(Node, usize)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    flush: Option<(FlushStage, Node)>,
}

/// How far the flush of a node has come.
#[derive(Serialize, Clone, Copy)]
#[serde(rename_all = "snake_case")]
enum FlushStage {
    Search,
    Broadcast,
    Waiting,
    Delivered,
}

impl Playback {
    /// An error says why the page must do without.
    pub fn record(run: &Run, recording: &Recording) -> Result<Self, Stop> {
        let graph = &run.network.graph;
        if graph.n() > MAX_NODES || graph.m() > MAX_ARCS {
            return Err(Stop::Other(format!("it has more than {MAX_NODES} nodes or {MAX_ARCS} arcs")));
        }
        if run.seconds_to_watch(recording.rounds) > MAX_SECONDS {
            return Err(Stop::Other("the run has too many rounds to play one by one".to_owned()));
        }
        let names: Vec<String> = graph.nodes().map(|node| run.name(node)).collect();
        let mut playback = Self {
            captions: captions(&names),
            names,
            labels: graph.nodes().map(|node| run.network.label(node).0.to_string()).collect(),
            arcs: graph.arcs().collect(),
            half_duplex: run.network.half_duplex,
            terminals: run.terminals(),
            arrivals: graph.nodes().map(|rumor| arrivals(run, recording, rumor)).collect::<Result<_, _>>()?,
            steps: Vec::new(),
            only_news: false,
            bytes: 0,
        };
        let mut known: Vec<usize> = graph.nodes().map(|node| run.network.task.is_source(node).into()).collect();
        let mut candidate = None;
        run.watch(&run.limits(), |number, round, world| {
            if let Some(flush) = round.flush.as_ref().filter(|flush| flush.starts_frame) {
                candidate = flush.candidate;
            }
            if round.is_silent() && round.flushed().is_none() {
                return Ok(());
            }
            let counts = graph.nodes().map(|node| (node, world.rumors_known(node)));
            let news = counts.filter(|&(node, count)| std::mem::replace(&mut known[node as usize], count) != count);
            playback.push(Step::new(number, round, world, candidate, news.collect()))
        })?;
        Ok(playback)
    }

    fn push(&mut self, step: Step) -> Result<(), Stop> {
        if self.only_news && step.news.is_empty() {
            return Ok(());
        }
        self.bytes += step.bytes();
        self.steps.push(step);
        if self.bytes > MAX_BYTES {
            self.only_news = true;
            self.steps.retain(|step| !step.news.is_empty());
            self.bytes = self.steps.iter().map(Step::bytes).sum();
        }
        if self.bytes > MAX_BYTES {
            return Err(Stop::Other("the run has too many transmissions for one page".to_owned()));
        }
        Ok(())
    }
}

impl Step {
    fn new(number: u64, round: &Played, world: &World, candidate: Option<Node>, news: Vec<(Node, usize)>) -> Self {
        let stage = round.flush.as_ref().map(|flush| match (flush.is_charged, flush.flusher) {
            (true, _) if flush.ends_frame => FlushStage::Delivered,
            (true, _) => FlushStage::Waiting,
            (false, Some(_)) => FlushStage::Broadcast,
            (false, None) => FlushStage::Search,
        });
        let mut air = vec![Vec::new(); round.width()];
        round.lists().for_each(|(channel, list)| air[channel].extend(list));
        Self { round: number, air, lost: world.losses(round), news, flush: stage.zip(candidate) }
    }

    /// About its length in JSON.
    fn bytes(&self) -> usize {
        50 + 10 * (self.news.len() + self.lost.len()) + self.air.iter().map(|nodes| 3 + 4 * nodes.len()).sum::<usize>()
    }
}

/// One row of [`Playback::arrivals`].
fn arrivals(run: &Run, recording: &Recording, rumor: Node) -> Result<Vec<Option<u64>>, Halt> {
    if !run.network.task.is_source(rumor) {
        return Ok(Vec::new());
    }
    let moments = recording.follow(rumor)?.into_arrivals();
    Ok(moments.into_iter().map(|moment| (moment != Moment::NEVER).then_some(moment.0)).collect())
}

fn captions(names: &[String]) -> Vec<String> {
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    names.iter().map(|name| shortened(name, &names, |text| text.chars().count() <= CAPTION_LETTERS)).collect()
}
