//! A protocol's plan at any size, with no graph and no simulation.

use std::path::Path;
use std::sync::Arc;

use super::{Catalog, GivenKeys, Resolver};
use crate::base::count::Count;
use crate::base::error::{Result, refuse};
use crate::base::keys::{Formula, Key};
use crate::model::plan::Plan;
use crate::model::protocol::{DIAMETER, Protocol, Setting};
use crate::study::keys::{DELTA, M, N};

const MAX_LOG2_LABELS: f64 = 1000.0;

/// A protocol's plan and bound at some sizes.
pub(crate) struct Calculation {
    pub protocol: Arc<dyn Protocol>,
    pub setting: Setting,
    pub plan: Plan,
    pub log2_bound: f64,
}

/// Log-log slopes between two sizes.
pub(crate) struct Growth {
    pub deadline: f64,
    pub bound: f64,
    /// What they are slopes against: `mn` if the bound is a power of it, and else `n`.
    pub of: &'static str,
    /// The other size.
    pub from_n: Count,
}

impl Calculation {
    pub fn new(catalog: &Catalog, given: &GivenKeys) -> Result<Self> {
        let mut given = given.clone();
        let (protocol, setting) = Resolver::new(catalog, Path::new("")).setting(&mut given)?;
        catalog.check_all_read(&given)?;
        if setting.n.log2() > MAX_LOG2_LABELS {
            refuse!("n = {} is above 2^{MAX_LOG2_LABELS}, the largest that can be calculated", setting.n);
        }
        Ok(Self { plan: setting.plan(&*protocol)?, log2_bound: protocol.log2_bound(&setting)?, protocol, setting })
    }

    pub fn params(&self) -> String {
        super::given::params([&self.setting.keys])
    }

    /// The diameter that nodes are told, or else n − 1.
    pub fn diameter(&self) -> Result<Count> {
        Ok(self.setting.keys.whole(&DIAMETER)?.unwrap_or(self.setting.n.pred()))
    }

    /// The local exponents, from a smaller n (or for tiny graphs a larger one) along the formulas
    /// in `given`. A plain number m keeps its ratio to n.
    ///
    /// Rounding makes deadlines a staircase with a step every five doublings, so the two sizes are a
    /// multiple of five doublings apart: about a fifth of lg n.
    pub fn growth(&self, catalog: &Catalog, given: &GivenKeys) -> Option<Growth> {
        let doublings = 5 * (i64::from(self.setting.n.lg()) / 25).max(1);
        let other = |doublings: i64| {
            let mut other = given.clone();
            let is_constant = |key: &Key| {
                given.text(key).is_some_and(|text| Formula::parse(text).is_ok_and(|formula| formula.is_constant()))
            };
            for key in [N, M].iter().filter(|key| is_constant(key)) {
                other.set(key, format!("({})*2^({doublings})", given.text(key)?));
            }
            let is_regular = |calculation: &Self| calculation.setting.is_regular && given.has(&DELTA);
            Self::new(catalog, &other)
                .ok()
                .filter(|other| is_regular(other) == is_regular(self) && other.setting.n >= 32.into())
        };
        let other = other(-doublings).or_else(|| other(doublings))?;
        let is_in_mn = self.protocol.is_bound_in_mn();
        let size =
            |setting: &Setting| setting.n.log2() + if is_in_mn { setting.m().map_or(0.0, Count::log2) } else { 0.0 };
        let run = size(&self.setting) - size(&other.setting);
        Some(Growth {
            deadline: (self.plan.deadline?.log2() - other.plan.deadline?.log2()) / run,
            bound: (self.log2_bound - other.log2_bound) / run,
            of: if is_in_mn { "mn" } else { "n" },
            from_n: other.setting.n,
        })
    }
}
