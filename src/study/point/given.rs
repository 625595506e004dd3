//! The keys of one run as text: from a config, from flags, or from a `params` column.

use std::collections::{BTreeMap, BTreeSet};

use crate::base::error::{Error, Result};
use crate::base::keys::{Key, Values};
use crate::model::protocol::FLUSH;
use crate::study::keys::{DELTA, M, N, find_key};

/// Keys as they were typed. It remembers which were read, so that none is ignored unnoticed.
#[derive(Debug, Clone, Default)]
pub(crate) struct GivenKeys {
    texts: BTreeMap<&'static str, String>,
    read: BTreeSet<&'static str>,
    /// Those that are a config's defaults, and not the series' own.
    inherited: BTreeSet<&'static str>,
}

impl GivenKeys {
    pub fn set(&mut self, key: &Key, text: impl Into<String>) {
        self.texts.insert(key.name, text.into());
    }

    pub fn has(&self, key: &Key) -> bool {
        self.texts.contains_key(key.name)
    }

    pub fn mark_inherited(&mut self, key: &Key) {
        self.inherited.insert(key.name);
    }

    pub fn is_own(&self, key: &Key) -> bool {
        self.has(key) && !self.inherited.contains(key.name)
    }

    /// The same keys, with `n`, `m` and `delta` as in `sizes`.
    pub fn with_sizes(&self, sizes: &Self) -> Self {
        let mut given = self.without(&[N, M, DELTA]);
        given.texts.extend(sizes.texts.clone());
        given
    }

    pub fn without(&self, keys: &[Key]) -> Self {
        let mut given = self.clone();
        given.texts.retain(|name, _| keys.iter().all(|key| key.name != *name));
        given
    }

    pub fn text(&self, key: &Key) -> Option<&str> {
        self.texts.get(key.name).map(String::as_str)
    }

    pub fn take(&mut self, key: &Key) -> Option<String> {
        self.read.insert(key.name);
        self.texts.get(key.name).cloned()
    }

    /// Parses those of `keys` that were given, and keeps the ones that are not at their default.
    pub fn read_into(&mut self, values: &mut Values, keys: &[Key]) -> Result<()> {
        for key in keys {
            let Some(text) = self.take(key) else { continue };
            let value = key.parse(&text).map_err(|error| error.at(key.name))?;
            if key.default_value().as_ref() != Some(&value) {
                values.set(key, value);
            }
        }
        Ok(())
    }

    pub fn was_read(&self, name: &str) -> bool {
        self.read.contains(name)
    }

    pub fn with_nothing_read(&self) -> Self {
        Self { read: BTreeSet::new(), ..self.clone() }
    }

    pub fn mark_read_as_in(&mut self, other: &Self) {
        self.read.extend(&other.read);
    }

    /// Equal for runs that differ in `key` alone.
    pub fn spelled_without(&self, key: &Key) -> String {
        format!("{:?}", self.texts.iter().filter(|(name, _)| **name != key.name).collect::<Vec<_>>())
    }

    /// A key that had no effect.
    pub fn unread(&self) -> Option<&str> {
        self.texts.keys().copied().find(|name| !self.was_read(name))
    }

    /// Takes the sizes that `source` does not depend on, as when a CSV row is run again. They are
    /// not ignored: the graph as built must have them.
    pub fn take_expected_sizes(&mut self) -> Result<Values> {
        let spare: Vec<Key> = [N, M, DELTA].into_iter().filter(|key| !self.was_read(key.name)).collect();
        let mut values = Values::default();
        self.read_into(&mut values, &spare)?;
        Ok(values)
    }

    /// Sets the keys of a `params` column.
    pub fn set_params(&mut self, keys: &[Key], params: &str) -> Result<()> {
        for pair in params.split(';').filter(|pair| !pair.trim().is_empty()) {
            let (name, text) =
                pair.split_once('=').ok_or_else(|| Error::input(format!("params: `{pair}` is not key=value")))?;
            self.set(find_key(keys, name)?, unescape_param(text));
        }
        Ok(())
    }
}

/// The `params` column: `key=value`, sorted and joined by `;`. The flush model has its own column.
pub(super) fn params<'a>(values: impl IntoIterator<Item = &'a Values>) -> String {
    let all: BTreeMap<_, _> =
        values.into_iter().flat_map(|values| &values.given).filter(|(name, _)| **name != FLUSH.name).collect();
    let pairs = all
        .into_iter()
        .map(|(name, value)| format!("{name}={}", value.to_string().replace('%', "%25").replace(';', "%3B")));
    pairs.collect::<Vec<_>>().join(";")
}

/// A value in the [`params`] column, as it was given.
pub(crate) fn unescape_param(value: &str) -> String {
    value.replace("%3B", ";").replace("%25", "%")
}
