//! `protocol = "all"` in a series.

use std::collections::{BTreeMap, BTreeSet};

use super::SeriesTable;
use super::items::Item;
use crate::base::caller;
use crate::base::error::{Error, Result};
use crate::study::keys::PROTOCOL;
use crate::study::point::{Catalog, Entrant, GivenKeys, Point, Resolver};

impl SeriesTable {
    /// Puts every protocol in the place of `all`, and notes those that the series does not name too.
    pub(super) fn spell_out_all(&mut self, catalog: &Catalog) {
        let Some(field) = self.fields.iter_mut().find(|field| field.key == PROTOCOL) else { return };
        let has = |is_it: &dyn Fn(&str) -> bool| {
            field.items.iter().any(|item| matches!(item, Item::One(name) if is_it(name)))
        };
        let is_named = |known: &&str| has(&|name| name.trim().eq_ignore_ascii_case(known));
        if has(&|name| catalog.means_all(name)) {
            self.implied =
                catalog.every_protocol().into_iter().filter(|known| !is_named(known)).map(String::from).collect();
        }
        let spelled = field.items.iter().flat_map(|item| match item {
            Item::One(name) if catalog.means_all(name) => self.implied.iter().cloned().map(Item::One).collect(),
            _ => vec![item.clone()],
        });
        field.items = spelled.collect();
    }
}

/// The protocols of `all` that could not run at some points of a series.
#[derive(Default)]
pub(super) struct LeftOut {
    /// Why each could not, the first time.
    causes: BTreeMap<String, Error>,
    /// Points, without their protocol: those at which one failed, and those at which one runs.
    failed: BTreeMap<String, Error>,
    served: BTreeSet<String>,
}

impl LeftOut {
    /// The point of `given`, unless its protocol comes from `all` and cannot run there.
    pub fn point(
        &mut self,
        resolver: &mut Resolver,
        section: &SeriesTable,
        given: &mut GivenKeys,
    ) -> Result<Option<Point>> {
        if section.implied.is_empty() {
            return resolver.point(given).map(Some);
        }
        let name = given.text(&PROTOCOL).unwrap_or_default().to_owned();
        let place = given.spelled_without(&PROTOCOL);
        let point = match section.implied.contains(&name).then(|| resolver.entrant(given)).transpose()? {
            None => resolver.point(given)?,
            Some(Entrant::Runs(point)) => *point,
            Some(Entrant::Unrelated) => return Ok(None),
            Some(Entrant::Unfit(error)) => {
                self.failed.entry(place).or_insert_with(|| error.clone());
                self.causes.entry(name).or_insert(error);
                return Ok(None);
            }
        };
        self.served.insert(place);
        Ok(Some(point))
    }

    /// Refuses a point at which no protocol can run, and warns of the others.
    pub fn report(self, section: &SeriesTable) -> Result<()> {
        if let Some((_, error)) = self.failed.into_iter().find(|(place, _)| !self.served.contains(place)) {
            return Err(section.locate(error));
        }
        for (name, error) in self.causes {
            caller::warn(format_args!("{name} is left out where it cannot run: {}", section.locate(error)));
        }
        Ok(())
    }
}
