//! A TOML config, checked and multiplied out into a [`Study`].

mod document;
mod every;
mod freeze;
mod items;

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::Path;

use super::Study;
use super::keys::{DELTA, FAMILY, GRAPH, M, N};
use super::machine::shortfall;
use super::point::{Catalog, GivenKeys, Point, Resolver};
use super::seeds::{MAX_RUNS, Seeds};
use super::store::Entry;
use super::varied::{self, RunKeys};
use crate::base::caller;
use crate::base::error::{Error, Result, refuse};
use crate::base::hash::short_hash;
use crate::base::keys::{Key, Sizes, Values};
use crate::base::text;
pub(crate) use document::{SeriesTable, sections};
use every::LeftOut;
pub(crate) use freeze::freeze;
pub(crate) use items::Field;

const MAX_BYTES: u64 = 1 << 20;
/// Beyond this, a config is far more likely a slip than a study.
pub(crate) const MAX_POINTS: usize = 100_000;
/// The memory that a point takes, and how many copies it has of the text of its keys, at the worst moment.
pub(crate) const POINT_BYTES: u64 = 4000;
const TEXT_COPIES: u64 = 6;

pub(crate) fn read_text(path: &Path) -> Result<String> {
    let (text, note) = text::read(path, MAX_BYTES)?;
    note.iter().for_each(|note| caller::note_on_input(path.display(), note));
    Ok(text)
}

/// Checks the whole config `text`, which was read from `path`. Its graph files must fit in `memory`.
pub(crate) fn study(catalog: &Catalog, text: String, path: &Path, memory: u64) -> Result<Study> {
    let folder = path.parent().unwrap_or(Path::new(""));
    let mut builder = Builder {
        resolver: Resolver::new(catalog, folder).within(memory),
        points: Vec::new(),
        entries: Vec::new(),
        seen: HashSet::new(),
        defaults: BTreeMap::new(),
    };
    let mut build = || {
        let mut sections = sections(&text, &catalog.keys())?;
        sections.iter_mut().for_each(|section| section.spell_out_all(catalog));
        products(&sections, folder, memory)?.iter().try_for_each(|product| builder.add(product))
    };
    build().map_err(|error| error.at(path.display()).before_any_run())?;
    for ((line, name), _) in builder.defaults.iter().filter(|(_, was_read)| !**was_read) {
        caller::warn(format_args!("{}: line {line}: {}", path.display(), catalog.scope_of(name)));
    }
    let Builder { points, mut entries, .. } = builder;
    let runs: Vec<_> = points.iter().map(|point| RunKeys::of_point(catalog, point)).collect();
    entries.iter_mut().zip(varied::cells(&runs)).for_each(|(entry, cells)| entry.varied = cells);
    Ok(Study { points, entries, text })
}

/// Stops at the first series that takes the config past a limit, or its points past `memory`.
fn products<'a>(sections: &'a [SeriesTable], folder: &Path, memory: u64) -> Result<Vec<Product<'a>>> {
    let mut points = 0u64;
    let mut runs = 0u64;
    let mut bytes = 0u64;
    let product = |section: &'a SeriesTable| {
        let product = Product::new(section, folder, memory)?;
        let line = section.line;
        points = points.saturating_add(product.len());
        runs = runs.saturating_add(product.len().saturating_mul(section.seeds.most()));
        if points > MAX_POINTS as u64 {
            refuse!(
                "line {line}: the lists multiply to {points} points, and the limit is {MAX_POINTS}; shorten a list or a range"
            );
        } else if runs > MAX_RUNS {
            refuse!(
                "line {line}: points and seeds multiply to {runs} runs, and the limit is {MAX_RUNS}; use fewer seeds"
            );
        }
        bytes += product.len() * section.bytes_of_a_point();
        section.check_memory(points, bytes, memory).map(|()| product)
    };
    sections.iter().map(product).collect()
}

/// The values of one series' keys. Ranges may depend on n, so each n has its own lists.
pub(crate) struct Product<'a> {
    section: &'a SeriesTable,
    /// The keys other than the sizes, which vary slowest.
    outer: Vec<Dimension<'a>>,
    /// For each n: that n, and the keys whose values are formulas.
    inner: Vec<Vec<Dimension<'a>>>,
}

type Dimension<'a> = (&'a Key, Vec<String>);

impl<'a> Product<'a> {
    pub fn new(section: &'a SeriesTable, folder: &Path, memory: u64) -> Result<Self> {
        let axis = |field: &'a Field, sizes: &Sizes| Ok((&field.key, field.values(sizes, folder)?));
        let (formulas, others): (Vec<_>, Vec<_>) = section.fields.iter().partition(|field| field.key.kind == N.kind);
        let outer = others.into_iter().map(|field| axis(field, &Sizes::default())).collect::<Result<_>>()?;
        let Some(nodes) = formulas.iter().find(|field| field.key == N) else {
            let inner = formulas.iter().map(|field| axis(field, &Sizes::default())).collect::<Result<_>>()?;
            return Ok(Self { section, outer, inner: vec![inner] });
        };
        let mut product = Self { section, outer, inner: Vec::new() };
        let mut count = 0;
        let all_n = nodes.values(&Sizes::default(), folder)?;
        section.check_memory(all_n.len() as u64, all_n.len() as u64 * section.bytes_of_a_point(), memory)?;
        for n in all_n {
            let mut values = Values::default();
            values.set(&N, N.parse(&n).map_err(|error| section.locate(error.at(N.name)))?);
            let sizes = Sizes { n: values.whole(&N).map_err(|error| section.locate(error))?, ..Sizes::default() };
            let rest = formulas.iter().filter(|field| field.key != N).map(|field| axis(field, &sizes));
            product.inner.push([Ok((&nodes.key, vec![n]))].into_iter().chain(rest).collect::<Result<_>>()?);
            count += product.inner.last().into_iter().flatten().map(|(_, values)| values.len()).sum::<usize>();
            if count > 20 * MAX_POINTS {
                refuse!(
                    "line {}: its lists multiply to more than {MAX_POINTS} points; shorten a list or a range",
                    section.line
                );
            }
        }
        Ok(product)
    }

    pub fn len(&self) -> u64 {
        let size = |axes: &[Dimension]| axes.iter().map(|(_, values)| values.len() as u64).fold(1, u64::saturating_mul);
        size(&self.outer).saturating_mul(self.inner.iter().map(|axes| size(axes)).fold(0, u64::saturating_add))
    }

    /// Every combination, the last key varying fastest.
    pub fn combinations(&self) -> impl Iterator<Item = GivenKeys> {
        fn extend(start: GivenKeys, axes: &[Dimension]) -> Vec<GivenKeys> {
            axes.iter().fold(vec![start], |partial, (key, values)| {
                let with = |given: &GivenKeys, value: &String| {
                    let mut given = given.clone();
                    given.set(key, value);
                    given
                };
                partial.iter().flat_map(|given| values.iter().map(move |value| with(given, value))).collect()
            })
        }
        let outer = extend(GivenKeys::default(), &self.outer).into_iter();
        outer.flat_map(|given| self.inner.iter().flat_map(move |axes| extend(given.clone(), axes)))
    }
}

struct Builder<'a> {
    resolver: Resolver<'a>,
    points: Vec<Point>,
    entries: Vec<Entry>,
    /// A point that comes up twice, as where two formulas meet, gives its rows once.
    seen: HashSet<String>,
    /// Whether any series has read each key that it inherits, by line and name.
    defaults: BTreeMap<(usize, &'static str), bool>,
}

impl Builder<'_> {
    fn add(&mut self, product: &Product) -> Result<()> {
        let section = product.section;
        let catalog = self.resolver.catalog;
        let mut unread: BTreeSet<&str> = section.fields.iter().map(|field| field.key.name).collect();
        let mut left_out = LeftOut::default();
        for mut given in product.combinations() {
            section.fields.iter().filter(|field| !field.is_own).for_each(|field| given.mark_inherited(&field.key));
            let point =
                left_out.point(&mut self.resolver, section, &mut given).map_err(|error| section.locate(error))?;
            unread.retain(|name| !given.was_read(name));
            let Some(point) = point else { continue };
            point.warn_of_seen_coins(|seed| section.seeds.contains(seed));
            let entry = Entry::new(catalog, &point, section.seeds.clone());
            if self.seen.insert(short_hash(format!("{entry:?}"))) {
                self.points.push(point);
                self.entries.push(entry);
            }
        }
        left_out.report(section)?;
        for Field { key, line, .. } in section.fields.iter().filter(|field| !field.is_own) {
            *self.defaults.entry((*line, key.name)).or_default() |= !unread.contains(key.name);
        }
        match section.fields.iter().find(|field| field.is_own && unread.contains(field.key.name)) {
            Some(field) => refuse!("line {}: {}", field.line, catalog.scope_of(field.key.name)),
            None => Ok(()),
        }
    }
}

impl SeriesTable {
    /// The most memory that one of its points takes, which grows with the text of its keys.
    fn bytes_of_a_point(&self) -> u64 {
        POINT_BYTES + TEXT_COPIES * self.fields.iter().map(|field| field.longest_text() as u64).sum::<u64>()
    }

    /// Refuses so many `points`, up to the end of this series, if their `bytes` exceed `memory`.
    fn check_memory(&self, points: u64, bytes: u64, memory: u64) -> Result<()> {
        const LONG_TEXT: usize = 1000;
        if bytes <= memory {
            return Ok(());
        }
        let long = self.fields.iter().find(|field| field.longest_text() > LONG_TEXT);
        let fix = long.map_or_else(
            || "shorten a list or a range".to_owned(),
            |field| {
                format!("shorten `{}` on line {}, which has {} bytes", field.key.name, field.line, field.longest_text())
            },
        );
        refuse!(
            "line {}: {} need {}, or {fix}",
            self.line,
            text::counted(points as usize, "point"),
            shortfall(bytes, memory)
        )
    }

    /// Puts a line in front of `error`: that of the key which it starts with, or else the section's.
    pub fn locate(&self, error: Error) -> Error {
        let message = error.to_string();
        let first_word = message.split([' ', ':']).next();
        let field = self.fields.iter().find(|field| Some(field.key.name) == first_word);
        error.at(format_args!("line {}", field.map_or(self.line, |field| field.line)))
    }

    /// Takes from `defaults` what it does not set itself. A `graph` overrides a `family`, and the other way round.
    fn inherit(&mut self, defaults: &Self, has_own_seeds: bool) {
        let slot = |key: &Key| if *key == GRAPH { FAMILY.name } else { key.name };
        let missing =
            defaults.fields.iter().filter(|default| self.fields.iter().all(|own| slot(&own.key) != slot(&default.key)));
        let inherited: Vec<_> = missing.map(|field| Field { is_own: false, ..field.clone() }).collect();
        self.fields.extend(inherited);
        if self.fields.iter().any(|field| field.key == GRAPH) {
            // A file has its own sizes, and ranges in terms of n could not even be read.
            self.fields.retain(|field| field.is_own || ![N, M, DELTA].contains(&field.key));
        }
        if !has_own_seeds {
            self.seeds = Seeds::clone(&defaults.seeds);
        }
    }
}
