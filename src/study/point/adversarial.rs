//! The families whose graphs depend on a protocol, by default the run's own.

use super::GivenKeys;
use crate::base::error::{Result, refuse};
use crate::base::keys::{Key, Value, Values};
use crate::study::keys::{AGAINST, DELTA, M, REGULAR, TOPOLOGY};
use crate::worst::REHEARSE;

/// A built-in family whose graphs are made against a protocol.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum AdversarialFamily {
    DeepPath,
    DeepNecklace,
    LongPath,
    Hardest,
}

impl AdversarialFamily {
    pub const ALL: [Self; 4] = [Self::DeepPath, Self::DeepNecklace, Self::LongPath, Self::Hardest];

    pub fn name(self) -> &'static str {
        match self {
            Self::DeepPath => "deep-path",
            Self::DeepNecklace => "deep-necklace",
            Self::LongPath => "long-path",
            Self::Hardest => "hardest",
        }
    }

    pub fn summary(self) -> &'static str {
        match self {
            Self::DeepPath => "A path of hubs whose feeders jam the plan that will really run",
            Self::DeepNecklace => "A regular ring of beads whose labels jam that plan at every bridge",
            Self::LongPath => "As many jammed hops as the arcs can buy, also against nodes that react",
            Self::Hardest => "The slowest of all built-in families, padded and relabelled, with this m or this degree",
        }
    }

    /// Its keys besides `n`, and besides those of the protocol. The first is a size.
    pub fn keys(self) -> &'static [Key] {
        match self {
            Self::DeepPath => &[M, AGAINST, REHEARSE],
            Self::DeepNecklace => &[DELTA, AGAINST, REHEARSE],
            Self::LongPath => &[M, AGAINST, TOPOLOGY],
            Self::Hardest => &[M, DELTA, REGULAR, AGAINST, TOPOLOGY],
        }
    }

    /// Which of `m` and `delta` sizes it. A row has both, so where it is `delta`, `hardest` notes that in `keys`.
    pub(super) fn density_key(self, given: &mut GivenKeys, keys: &mut Values) -> Result<Key> {
        if self != Self::Hardest {
            return Ok(self.keys()[0]);
        }
        if !given.has(&M) && !given.has(&DELTA) {
            refuse!("family = hardest needs `m`, or `delta` for regular graphs");
        }
        // A series' own key goes before a default.
        let weight = |key| (given.has(key), given.is_own(key));
        if !given.has(&REGULAR) && weight(&DELTA) > weight(&M) {
            keys.set(&REGULAR, Value::Switch(true));
        }
        given.read_into(keys, &[REGULAR])?;
        Ok(if keys.switch(&REGULAR) { DELTA } else { M })
    }
}
