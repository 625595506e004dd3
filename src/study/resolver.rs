//! Checks the keys of one run, and makes a [`Point`] of them.
//!
//! An error about one key starts with that key's name, which lets a config point to its line.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use super::channel::{self, Channel};
use super::estimate::Estimate;
use super::keys::{AUDIT, DELTA, ENGINE, FAMILY, M, N, NAME, PROTOCOL, TIMEOUT};
use super::point::Task;
use super::source::{Files, read_sizes};
use super::{Catalog, Given, Gossip, Point, Source};
use crate::error::{Error, Result, refuse};
use crate::keys::{Sizes, Values};
use crate::protocol::{BROADCAST_ROUNDS, DUPLEX, FLUSH, FLUSH_COST, LABEL_RANGE, Protocol, Setting};

/// Labels and rounds are 64-bit numbers, and n passes of RoundRobin must fit.
const MAX_ROUNDS: u64 = 1 << 61;

/// Turns keys into points.
pub(crate) struct Resolver<'a> {
    pub catalog: &'a Catalog,
    files: Files,
}

impl<'a> Resolver<'a> {
    /// Graph files are looked for from `folder`.
    pub fn new(catalog: &'a Catalog, folder: &Path) -> Self {
        Self { catalog, files: Files::new(folder) }
    }

    pub fn source(&mut self, given: &mut Given) -> Result<Source> {
        Source::new(self.catalog, &mut self.files, given)
    }

    fn protocol(&self, given: &mut Given) -> Result<(Arc<dyn Protocol>, Values)> {
        let name = given
            .take(&PROTOCOL)
            .ok_or_else(|| Error::input("`protocol` is missing; `harness list` names them all"))?;
        let protocol = self.catalog.protocol(&name).map_err(|error| error.at(PROTOCOL.name))?;
        let mut keys = Values::default();
        given.read_into(&mut keys, &[FLUSH, DUPLEX, LABEL_RANGE])?;
        match keys.choice(&FLUSH) {
            "charged" => given.read_into(&mut keys, &[FLUSH_COST])?,
            "radio" => given.read_into(&mut keys, &[BROADCAST_ROUNDS])?,
            _ => {}
        }
        given.read_into(&mut keys, protocol.keys())?;
        Ok((Arc::clone(protocol), keys))
    }

    /// A protocol at sizes that need not be small enough to simulate. Given Δ alone, the graph is regular.
    pub fn setting(&self, given: &mut Given) -> Result<(Arc<dyn Protocol>, Setting)> {
        let (protocol, keys) = self.protocol(given)?;
        let mut sizes = read_sizes(given, &[N, M, DELTA])?;
        let regular_m = sizes.n.zip(sizes.delta).map(|(n, delta)| n * delta);
        sizes.m = sizes.m.or(regular_m);
        Ok((protocol, Setting::new(keys.at(sizes), 1, sizes.m == regular_m)?))
    }

    pub fn point(&mut self, given: &mut Given) -> Result<Point> {
        let is_channel = given.text(&FAMILY).is_some_and(|family| family.trim().eq_ignore_ascii_case(channel::FAMILY));
        let (task, estimate, name) = if is_channel {
            let channel = Channel::new(given)?;
            let estimate = Estimate::of_channel(&channel.instance);
            (Task::Channel(Box::new(channel)), estimate, channel::FAMILY.to_owned())
        } else {
            let (gossip, estimate) = self.gossip(given)?;
            let name = gossip.source.default_name();
            (Task::Gossip(Box::new(gossip)), estimate, name)
        };
        let timeout =
            given.take(&TIMEOUT).map(|text| duration(&text).map_err(|error| error.at(TIMEOUT.name))).transpose()?;
        Ok(Point { series: given.take(&NAME).unwrap_or(name), task, timeout, estimate })
    }

    fn gossip(&mut self, given: &mut Given) -> Result<(Gossip, Estimate)> {
        let (protocol, keys) = self.protocol(given)?;
        let source = self.source(given)?;
        let mut how = Values::default();
        given.read_into(&mut how, &[ENGINE, AUDIT])?;
        let uses_reference = how.choice(&ENGINE) == "reference";

        // Formulas may use only what is known now. For the estimate, Δ may then be a guess.
        let known = keys.at(Sizes::of_graph(source.n, source.m, source.delta));
        for key in [LABEL_RANGE, FLUSH_COST, BROADCAST_ROUNDS].iter().chain(protocol.keys()) {
            if let Some(value) = known.whole(key)?.filter(|&value| value * source.n > MAX_ROUNDS.into()) {
                refuse!("{} = {value} is too large to simulate: times n it must stay below 2^61", key.name);
            }
        }
        let delta = source.delta.unwrap_or(source.m.div_ceil(source.n));
        let setting = Setting::new(keys.at(Sizes::of_graph(source.n, source.m, Some(delta))), 1, false)?;
        let estimate = Estimate::of_gossip(&source, &setting, &setting.plan(&*protocol)?, uses_reference);
        Ok((Gossip { protocol, source, keys, uses_reference, audit: how.switch(&AUDIT) }, estimate))
    }
}

fn duration(text: &str) -> Result<Duration> {
    let seconds = text.trim().parse::<f64>().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let duration =
        seconds.or_else(|| humantime::parse_duration(&text.to_lowercase()).ok()).filter(|duration| !duration.is_zero());
    duration.ok_or_else(|| {
        Error::input(format!("`{text}` is not a time above zero; write seconds, or such as \"90s\" or \"2h\""))
    })
}
