//! `--trace FILE.html`: one page with its style, scripts and data inside it.

use askama::Template;
use serde::Serialize;

use super::film::Film;
use super::overview::{Chart, Hop, Overview};
use super::run::{Run, Stop};
use crate::analysis::grouped;
use crate::row::Row;

const STYLE: &str = include_str!("style.css");
/// They share one scope, and the last one starts the page.
const SCRIPTS: [&str; 6] = [
    include_str!("elements.js"),
    include_str!("chart.js"),
    include_str!("layout.js"),
    include_str!("network.js"),
    include_str!("player.js"),
    include_str!("main.js"),
];

#[derive(Template)]
#[template(path = "page.html", config = "src/trace/page/askama.toml")]
struct Page<'a> {
    row: &'a Row,
    flush_model: String,
    overview: &'a Overview,
    film: &'a Result<Film, Stop>,
    /// [`Data`] as JSON.
    data: String,
}

/// What the scripts draw.
#[derive(Serialize)]
struct Data<'a> {
    chart: &'a Chart,
    film: Option<&'a Film>,
}

pub(super) fn render(run: &Run) -> Result<Vec<u8>, Stop> {
    let overview = Overview::of(run)?;
    let film = Film::record(run, overview.chart.rounds);
    let data = serde_json::to_string(&Data { chart: &overview.chart, film: film.as_ref().ok() })?;
    // Without `<`, no name can end the script element or open a comment in it.
    let data = data.replace('<', "\\u003c");
    let page = Page { row: run.row, flush_model: flush_model(run), overview: &overview, film: &film, data };
    page.render().map(String::into_bytes).map_err(|cause| Stop::Other(cause.to_string()))
}

fn flush_model(run: &Run) -> String {
    let frame = run.plan.phases.iter().find_map(|phase| Some(&phase.discharge.as_ref()?.frame));
    let meaning = match frame {
        None if run.row.flush == "none" => "No node flushes.".to_owned(),
        None => "It has no effect, since this protocol never flushes.".to_owned(),
        Some(frame) if frame.radio.is_some() => {
            "The search for each flusher and its broadcast go through the collision rule.".to_owned()
        }
        Some(frame) => format!(
            "It is an idealisation: a flush reaches every node after {} rounds, without collisions.",
            grouped(frame.rounds.saturating_u64())
        ),
    };
    format!("Flush model: {}. {meaning}", run.row.flush)
}

impl Page<'_> {
    /// The row's numbers that apply, by their names in the CSV.
    fn facts(&self) -> Vec<(&str, String)> {
        let row = self.row;
        let numbers = [
            ("n", Some(row.n)),
            ("m", row.m),
            ("delta", row.delta),
            ("gossip_rounds", row.gossip_rounds),
            ("quasi_rounds", row.quasi_rounds),
            ("flushes", row.flushes),
        ];
        let numbers = numbers.into_iter().filter_map(|(name, number)| Some((name, grouped(number?))));
        let deadline = row.deadline_rounds.map(|rounds| ("deadline_rounds", grouped(rounds)));
        numbers.chain(deadline).chain([("seed", row.seed.to_string()), ("status", row.status.to_string())]).collect()
    }

    /// Where the hop's wait lies in the run, as CSS.
    fn bar(&self, hop: &Hop) -> String {
        let percent = |rounds: u64| 100.0 * rounds as f64 / self.overview.chart.rounds as f64;
        format!("margin-left: {:.2}%; width: {:.2}%", percent(hop.since), percent(hop.wait))
    }
}
