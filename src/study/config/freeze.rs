//! Makes a [`frozen`] copy of a config.

use std::path::Path;

use super::items::{Item, matching_files};
use super::sections;
use crate::base::error::{Error, Result};
use crate::base::files;
use crate::study::Study;
use crate::study::frozen::{self, copy_of, locate, matches_of};
use crate::study::keys::GRAPH;
use crate::study::point::Catalog;

/// Copies `study`, which was read from `config`, into `target`.
pub(crate) fn freeze(catalog: &Catalog, study: &Study, config: &Path, target: &Path) -> Result<()> {
    let folder = config.parent().unwrap_or(Path::new(""));
    let fields = sections(&study.text, &catalog.keys())?.into_iter().flat_map(|section| section.fields);
    for field in fields.filter(|field| field.key == GRAPH) {
        for item in field.items.iter() {
            let Item::One(pattern) = item else { continue };
            let names = serde_json::to_vec(&matching_files(pattern, folder)?).map_err(Error::input)?;
            files::update(&matches_of(target, pattern), &names)?;
        }
    }
    let sources = study.points.iter().filter_map(|point| Some(&point.on_graph()?.source));
    let names = sources.filter(|source| source.file().is_some()).map(|source| source.keys.choice(&GRAPH));
    for name in names.collect::<std::collections::BTreeSet<_>>() {
        files::copy(&locate(folder, name), &copy_of(target, name))?;
    }
    files::update(&target.join(frozen::CONFIG), study.text.as_bytes())
}
