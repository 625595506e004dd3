//! How a real radio departs from the paper's: it loses packets, may tell a collision from silence, and spends energy.

use crate::base::keys::{Key, Kind, Values};
use crate::base::random::{Coins, hash};

pub(crate) const LOSS: Key = Key {
    name: "loss",
    help: "The probability that a reception which would succeed is lost; no deadline then holds",
    kind: Kind::Probability,
};
pub(crate) const COLLISION_DETECTION: Key =
    Key::switch("collision_detection", false, "Tell an automaton when several of its in-neighbours transmit");
pub(crate) const ENERGY: Key =
    Key::switch("energy", false, "Count the transmissions of all nodes, and of the busiest, until the task is done");

/// A user's own key of one of these names goes first.
pub(crate) const RADIO_KEYS: [Key; 3] = [LOSS, COLLISION_DETECTION, ENERGY];

/// What [`RADIO_KEYS`] ask for in one run. The default is the paper's radio.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct RadioModel {
    pub loss: Option<Loss>,
    pub detects_collisions: bool,
    pub counts_energy: bool,
}

impl RadioModel {
    /// `own_keys` are the protocol's, which may have taken some of the names.
    pub fn new(keys: &Values, own_keys: &[Key], seed: u64) -> Self {
        let is_set = |key: &Key| keys.has(key) && own_keys.iter().all(|own| own.name != key.name);
        Self {
            loss: is_set(&LOSS).then(|| Loss::new(keys.real(&LOSS), seed)),
            detects_collisions: is_set(&COLLISION_DETECTION) && keys.switch(&COLLISION_DETECTION),
            counts_energy: is_set(&ENERGY) && keys.switch(&ENERGY),
        }
    }
}

/// The coins that decide which receptions are lost.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Loss {
    pub probability: f64,
    /// Made from the run's seed, so that these coins are not the protocol's.
    salt: u64,
    threshold: u64,
}

impl Loss {
    pub fn new(probability: f64, seed: u64) -> Self {
        let salt = hash(seed, u64::from_le_bytes(*b"the loss"), 0);
        Self { probability, salt, threshold: (probability * u64::MAX as f64) as u64 }
    }

    /// Whether the node with `label` loses what it would hear on `channel` of its phase, in `round` of the run.
    #[inline]
    pub fn strikes(self, label: u64, channel: usize, round: u64) -> bool {
        Coins::new(self.salt.wrapping_add(channel as u64), label).toss(round) < self.threshold
    }
}
