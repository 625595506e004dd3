//! `--trace FILE.html`: one page with its style, scripts and data inside it.

use std::collections::BTreeMap;

use askama::Template;
use serde::Serialize;

use super::journey::{Hop, Journey};
use super::overview::{Chart, Overview};
use super::playback::Playback;
use super::run::{Run, Stop};
use crate::base::numbers::{amount, grouped};
use crate::engine::fast::ChannelTotal;
use crate::model::frame::Frame;
use crate::model::graph::Node;
use crate::model::plan::Phase;
use crate::model::task::Task;
use crate::study::caveats::YARDSTICK;
use crate::study::row::Row;

const STYLE: &str = include_str!("style.css");
/// They share one scope, and the last one starts the page.
const SCRIPTS: [&str; 17] = [
    include_str!("elements.js"),
    include_str!("chart.js"),
    include_str!("layout.js"),
    include_str!("tags.js"),
    include_str!("network.js"),
    include_str!("picker.js"),
    include_str!("steps.js"),
    include_str!("viewer.js"),
    include_str!("channels.js"),
    include_str!("narration.js"),
    include_str!("stage.js"),
    include_str!("player.js"),
    include_str!("hop.js"),
    include_str!("rumor.js"),
    include_str!("inspector.js"),
    include_str!("address.js"),
    include_str!("main.js"),
];

#[derive(Template)]
#[template(path = "trace.html")]
struct TracePage<'a> {
    run: &'a Run<'a>,
    row: &'a Row,
    flush_model: String,
    overview: &'a Overview,
    journey: Option<&'a Journey>,
    playback: &'a Result<Playback, Stop>,
    /// [`Data`] as JSON.
    data: String,
}

/// What the scripts draw.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Data<'a> {
    chart: &'a Chart,
    is_done: bool,
    /// The rumor that makes the hops.
    last_rumor: Option<Node>,
    hops: &'a [Hop],
    /// Of the nodes that the hops mention.
    names: BTreeMap<Node, String>,
    playback: Option<&'a Playback>,
}

pub(super) fn render(run: &Run) -> Result<Vec<u8>, Stop> {
    let (overview, journey, playback) = run.with_recording(|recording| {
        Ok((Overview::of(run, recording)?, Journey::of(run, recording)?, Playback::record(run, recording)))
    })?;
    let journey = journey.as_ref();
    let data = serde_json::to_string(&Data {
        chart: &overview.chart,
        is_done: run.row.time().is_some(),
        last_rumor: journey.map(|journey| journey.rumor),
        hops: journey.map_or(&[], |journey| &journey.hops),
        names: journey.map(|journey| journey.names(run)).unwrap_or_default(),
        playback: playback.as_ref().ok(),
    })?;
    // Without `<`, no name can end the script element or open a comment in it.
    let data = data.replace('<', "\\u003c");
    let page = TracePage {
        run,
        row: run.row,
        flush_model: flush_model(run),
        overview: &overview,
        journey,
        playback: &playback,
        data,
    };
    page.render().map(String::into_bytes).map_err(|cause| Stop::Other(cause.to_string()))
}

fn flush_model(run: &Run) -> String {
    let frame = run.plan.phases.iter().find_map(Phase::frame);
    let meaning = match frame {
        None if run.row.flush == "none" => "No node flushes.".to_owned(),
        None => "It has no effect, since this protocol never flushes.".to_owned(),
        Some(Frame { radio: Some(radio), .. }) if radio.key_bits == 0 => {
            "Each broadcast goes through the collision rule.".to_owned()
        }
        Some(frame) if frame.radio.is_some() => {
            "The search for each flusher and its broadcast go through the collision rule.".to_owned()
        }
        Some(frame) => format!(
            "It is an idealisation: a flush reaches every node after {} rounds, without collisions.{}",
            grouped(frame.rounds.saturating_u64()),
            if run.row.counts_energy { " Its transmissions are not counted." } else { "" }
        ),
    };
    format!("Flush model: {}. {meaning}", run.row.flush)
}

impl TracePage<'_> {
    /// What the run is to do, and how it ends.
    fn opening(&self) -> String {
        let n = grouped(self.row.n);
        let (start, goal) = match self.run.network.task {
            Task::Gossip => {
                ("Each node starts with a rumor of its own".to_owned(), format!("all {n} nodes have all {n} rumors"))
            }
            Task::Broadcast { source } => {
                (format!("Node {} starts with a rumor", self.run.name(source)), format!("all {n} nodes have it"))
            }
            Task::Gather { sink } => (
                "Each node starts with a rumor of its own".to_owned(),
                format!("the sink, node {}, has all {n} rumors", self.run.name(sink)),
            ),
        };
        let end = match self.row.time() {
            Some(1) => format!("After 1 round, {goal}."),
            Some(rounds) => format!("After {} rounds, {goal}.", grouped(rounds)),
            None => format!("The run ends before {goal}."),
        };
        let radio = self.run.network.radio;
        let remarks = [
            radio.loss.map(|loss| format!(" Even then, a reception is lost with probability {}.", loss.probability)),
            radio.detects_collisions.then(|| " An automaton can tell a collision from silence.".to_owned()),
            self.row.knows_graph.then(|| format!(" {YARDSTICK}")),
        ];
        let remarks: String = remarks.into_iter().flatten().collect();
        format!("{start}. {end} A node hears a neighbour only while no other transmits.{remarks}")
    }

    /// The row's numbers that apply, by their names in the CSV.
    fn facts(&self) -> Vec<(&str, String)> {
        let row = self.row;
        let numbers = [
            ("n", Some(row.n)),
            ("m", row.m),
            ("delta", row.delta),
            ("gossip_rounds", row.gossip_rounds),
            ("rounds", row.rounds.filter(|_| row.gossip_rounds.is_none())),
            ("quasi_rounds", row.quasi_rounds),
            ("flushes", row.flushes),
            ("transmissions", row.transmissions),
            ("max_transmissions", row.max_transmissions),
        ];
        let numbers = numbers.into_iter().filter_map(|(name, number)| Some((name, grouped(number?))));
        let deadline = row.deadline_rounds.map(|rounds| ("deadline_rounds", grouped(rounds)));
        numbers.chain(deadline).chain([("seed", row.seed.to_string()), ("status", row.status.to_string())]).collect()
    }

    /// So many `rounds` as a share of the run.
    fn percent(&self, rounds: u64) -> f64 {
        100.0 * rounds as f64 / self.overview.chart.rounds as f64
    }

    /// One channel's part in the journey.
    fn describe(&self, total: &ChannelTotal) -> String {
        let ChannelTotal { name, hops, rounds } = total;
        let share = self.percent(*rounds);
        format!(
            "{} on {name}, after waits of {} in all: {share:.1}% of the run",
            amount(*hops as u64, "hop"),
            amount(*rounds, "round")
        )
    }

    /// Where the hop's wait lies in the run, as CSS.
    fn bar(&self, hop: &Hop) -> String {
        format!("margin-left: {:.2}%; width: {:.2}%", self.percent(hop.since), self.percent(hop.wait))
    }
}
