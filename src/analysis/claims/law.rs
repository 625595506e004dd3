//! Calculated evidence: a protocol's deadline as n grows.

use super::Evidence;
use super::runs::flushes;
use crate::base::count::Count;
use crate::base::error::{Error, Result};
use crate::model::protocol::FLUSH;
use crate::study::keys::{N, PROTOCOL, find_key};
use crate::study::point::calculation::Calculation;
use crate::study::point::{Catalog, GivenKeys};

/// log₂ of the two sizes between which a limiting exponent is taken. A factor of log n adds 0.002 to it.
pub(super) const FAR: [u32; 2] = [500, 1000];

/// A protocol with its keys as formulas of n.
pub(super) struct Law<'a> {
    catalog: &'a Catalog,
    given: GivenKeys,
    pub name: String,
    pub is_bound_in_mn: bool,
}

/// log₂ of what a [`Law`] gives at one n.
#[derive(Clone, Copy)]
pub(super) struct Logs {
    pub n: f64,
    /// Zero where the law has no m.
    pub m: f64,
    pub rounds: f64,
    pub steps: f64,
    pub bound: f64,
}

impl<'a> Evidence<'a> {
    pub(super) fn law(&self, protocol: &str, keys: &[(&str, &str)]) -> Result<Law<'a>> {
        let known = self.catalog.keys();
        let mut given = GivenKeys::default();
        let mut name = protocol.to_owned();
        given.set(&PROTOCOL, protocol);
        for (key, text) in keys {
            given.set(find_key(&known, key)?, *text);
            name += &format!(", {key} = {text}").replace("delta", "Δ").replace("*n", "n");
        }
        Ok(Law {
            catalog: self.catalog,
            given,
            name,
            is_bound_in_mn: self.catalog.protocol(protocol)?.is_bound_in_mn(),
        })
    }
}

impl Law<'_> {
    pub fn flush(&self) -> String {
        let flushes = self.given.text(&PROTOCOL).is_some_and(flushes);
        if flushes { self.given.text(&FLUSH).unwrap_or("charged") } else { "" }.to_owned()
    }

    pub fn calculation(&self, n: &str) -> Result<Calculation> {
        let mut given = self.given.clone();
        given.set(&N, n);
        Calculation::new(self.catalog, &given)
    }

    /// One of those that `harness bounds` prints.
    pub fn parameter(&self, n: u64, name: &str) -> Result<Count> {
        let parameters = self.calculation(&n.to_string())?.plan.parameters;
        let found = parameters.into_iter().find(|(known, _)| known == name);
        found.map(|(_, value)| value).ok_or_else(|| Error::Failed(format!("{} has no {name}", self.name)))
    }

    pub fn at(&self, log2_n: u32) -> Result<Logs> {
        let Calculation { setting, plan, log2_bound, .. } = self.calculation(&format!("2^{log2_n}"))?;
        let deadlines = plan.deadline.zip(plan.deadline_steps());
        let (rounds, steps) = deadlines.ok_or_else(|| Error::Failed(format!("{} has no deadline", self.name)))?;
        let m = setting.m().map_or(0.0, Count::log2);
        Ok(Logs { n: log2_n.into(), m, rounds: rounds.log2(), steps: steps.log2(), bound: log2_bound })
    }

    /// At both [`FAR`] sizes.
    pub fn far(&self) -> Result<[Logs; 2]> {
        Ok([self.at(FAR[0])?, self.at(FAR[1])?])
    }

    /// The deadline's limiting exponent of n.
    pub fn exponent(&self) -> Result<f64> {
        Ok(slope(self.far()?, |at| at.n, |at| at.rounds))
    }

    /// At every power of two up to 2^100, and then ever more thinly up to 2^1000.
    pub fn curve(&self) -> Result<Vec<Logs>> {
        (5..100).chain((100..300).step_by(10)).chain((300..=1000).step_by(50)).map(|log2_n| self.at(log2_n)).collect()
    }
}

pub(super) fn slope([from, to]: [Logs; 2], x: fn(&Logs) -> f64, y: fn(&Logs) -> f64) -> f64 {
    (y(&to) - y(&from)) / (x(&to) - x(&from))
}

/// The first of some rising sizes from which a race stays won, if it is won at the last.
pub(super) fn stays_ahead_from(race: impl DoubleEndedIterator<Item = (f64, bool)>) -> Option<f64> {
    race.rev().take_while(|&(_, is_ahead)| is_ahead).last().map(|(size, _)| size)
}

/// From which n the deadline on the [`Law::curve`] `own` stays below that on `other`, in words.
pub(super) fn overtakes(own: &[Logs], other: &[Logs], time: fn(&Logs) -> f64) -> String {
    let race = own.iter().zip(other).map(|(own, other)| (own.n, time(own) < time(other)));
    stays_ahead_from(race).map_or_else(|| "not by 2^1000".to_owned(), |log2_n| format!("2^{log2_n}"))
}
