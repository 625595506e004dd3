//! The families whose graphs depend on a protocol, by default the run's own.

use super::Given;
use crate::base::error::{Result, refuse};
use crate::base::keys::{Key, Value, Values};
use crate::study::keys::{AGAINST, DELTA, M, REGULAR};
use crate::worst::Construction;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tailored {
    Built(Construction),
    Hardest,
}

impl Tailored {
    pub const ALL: [Self; 3] = [Self::Built(Construction::Path), Self::Built(Construction::Necklace), Self::Hardest];

    pub fn name(self) -> &'static str {
        match self {
            Self::Built(Construction::Path) => "deep-path",
            Self::Built(Construction::Necklace) => "deep-necklace",
            Self::Hardest => "hardest",
        }
    }

    pub fn summary(self) -> &'static str {
        match self {
            Self::Built(Construction::Path) => "A path of hubs whose feeders jam the plan that will really run",
            Self::Built(Construction::Necklace) => "A regular ring of beads whose labels jam that plan at every bridge",
            Self::Hardest => "The slowest of all built-in families and labellings with this m, or this degree",
        }
    }

    /// Its keys besides `n`, and besides those of the protocol.
    pub fn keys(self) -> &'static [Key] {
        match self {
            Self::Built(Construction::Path) => &[M, AGAINST],
            Self::Built(Construction::Necklace) => &[DELTA, AGAINST],
            Self::Hardest => &[M, DELTA, REGULAR, AGAINST],
        }
    }

    /// Which of `m` and `delta` sizes it. A row has both, so where it is `delta`, `hardest` notes that in `keys`.
    pub(super) fn density_key(self, given: &mut Given, keys: &mut Values) -> Result<Key> {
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
