//! `protocol = "all"`: every protocol that can run with the other keys.

use super::{Catalog, GivenKeys, Point, Resolver};
use crate::base::error::{Error, Result};
use crate::base::keys::Kind;
use crate::model::task::{TASK, Task};
use crate::study::keys::{ALL, FAMILY, METHOD, MMAC, PROTOCOL};

impl Catalog {
    /// Whether `name` stands for every protocol. A user's own protocol may have that name.
    pub fn means_all(&self, name: &str) -> bool {
        name.trim().eq_ignore_ascii_case(ALL) && self.protocol(name).is_err()
    }

    /// What `all` may stand for: the protocols on graphs, and those of the multi-set channel.
    pub fn every_protocol(&self) -> Vec<&str> {
        let on_graphs = self.protocols.iter().map(|protocol| protocol.name());
        on_graphs.chain(on_channel().iter().copied().filter(|name| self.protocol(name).is_err())).collect()
    }
}

fn on_channel() -> &'static [&'static str] {
    if let Kind::Choice(names, _) = METHOD.kind { names } else { &[] }
}

/// What became of one protocol of several.
pub(crate) enum Entrant {
    Runs(Box<Point>),
    /// It is made for something else, so nobody will miss it.
    Unrelated,
    /// Why it cannot run with these keys.
    Unfit(Error),
}

impl Resolver<'_> {
    /// Like [`Self::point`], but only a fault that no other protocol would mend is an error.
    pub fn entrant(&mut self, given: &mut GivenKeys) -> Result<Entrant> {
        let name = given.text(&PROTOCOL).unwrap_or_default().to_owned();
        let task = match given.text(&TASK) {
            Some(task) if self.catalog.has_tasks() => task,
            _ => Task::Gossip.name(),
        };
        let task = Task::ALL.into_iter().find(|known| known.name().eq_ignore_ascii_case(task.trim()));
        let is_related = match given.text(&FAMILY).is_some_and(|family| family.trim().eq_ignore_ascii_case(MMAC)) {
            true => on_channel().contains(&name.as_str()),
            false => self.catalog.protocol(&name).is_ok_and(|protocol| task.is_none_or(|task| protocol.solves(task))),
        };
        if !is_related {
            return Ok(Entrant::Unrelated);
        }
        let error = match self.point(given) {
            Ok(point) => return Ok(Entrant::Runs(Box::new(point))),
            Err(error) => error,
        };
        let own_keys = self.catalog.protocol(&name).map_or(&[][..], |protocol| protocol.keys());
        given.read_into(&mut Default::default(), own_keys)?;
        if self.files.has_failed { Err(error) } else { Ok(Entrant::Unfit(error)) }
    }
}
