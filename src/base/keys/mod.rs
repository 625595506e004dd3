//! Keys: the named settings of a run. Each is a config key, a flag, and an entry of `params`.

mod formula;
mod number;

use std::collections::BTreeMap;
use std::fmt;

pub(crate) use formula::{Formula, Sizes};

use super::count::Count;
use super::error::{Error, Result, refuse, unknown};

/// A setting that a protocol or a family takes. Declare it as a constant and read it with [`Values`].
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Key {
    pub(crate) name: &'static str,
    pub(crate) help: &'static str,
    pub(crate) kind: Kind,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Formula,
    /// A positive number, and its default.
    Real(Option<f64>),
    /// A number from 0, which is its default, up to but not including 1.
    Probability,
    /// One of some words, and the default among them.
    Choice(&'static [&'static str], Option<&'static str>),
    Switch(bool),
    Text,
}

impl Key {
    /// A whole number, or a formula in `n`, `m` and `delta`. It has no default.
    pub const fn formula(name: &'static str, help: &'static str) -> Self {
        Self { name, help, kind: Kind::Formula }
    }

    /// A positive number.
    pub const fn real(name: &'static str, default: f64, help: &'static str) -> Self {
        Self { name, help, kind: Kind::Real(Some(default)) }
    }

    /// One of `words`, by default the first.
    pub const fn choice(name: &'static str, words: &'static [&'static str], help: &'static str) -> Self {
        Self { name, help, kind: Kind::Choice(words, words.first().copied()) }
    }

    /// `true` or `false`.
    pub const fn switch(name: &'static str, default: bool, help: &'static str) -> Self {
        Self { name, help, kind: Kind::Switch(default) }
    }

    pub(crate) fn default_value(&self) -> Option<Value> {
        match self.kind {
            Kind::Real(default) => default.map(Value::Real),
            Kind::Probability => Some(Value::Real(0.0)),
            Kind::Choice(_, default) => default.map(|word| Value::Text(word.to_owned())),
            Kind::Switch(default) => Some(Value::Switch(default)),
            Kind::Formula | Kind::Text => None,
        }
    }

    /// The error for code that reads it with the wrong `method` of [`Values`].
    fn misread(&self, method: &str) -> Error {
        let right = match self.kind {
            Kind::Formula => "whole",
            Kind::Real(_) | Kind::Probability => "real",
            Kind::Choice(..) | Kind::Text => "choice",
            Kind::Switch(_) => "switch",
        };
        let name = self.name;
        Error::Failed(format!(
            "the key `{name}` is read with `Values::{method}`, but is of the kind for `Values::{right}`"
        ))
    }

    /// Reads a value as users type it.
    pub(crate) fn parse(&self, text: &str) -> Result<Value> {
        let word = text.trim().to_lowercase();
        Ok(match self.kind {
            Kind::Formula => Value::Formula(Formula::parse(text)?),
            Kind::Real(_) => match Formula::parse(text)?.real()? {
                value if value > 0.0 && value.is_finite() => Value::Real(value),
                _ => refuse!("it must be a positive number, not {text}"),
            },
            Kind::Probability => match Formula::parse(text)?.real()? {
                value if (0.0..1.0).contains(&value) => Value::Real(value),
                _ => refuse!("it must be a probability of at least 0 and below 1, not {text}"),
            },
            Kind::Choice(words, _) => match words.iter().find(|known| known.eq_ignore_ascii_case(&word)) {
                Some(known) => Value::Text((*known).to_owned()),
                None => return Err(unknown("value", text, words.iter().copied())),
            },
            Kind::Switch(_) => Value::Switch(word.parse().map_err(|_| unknown("value", text, ["true", "false"]))?),
            Kind::Text => Value::Text(text.to_owned()),
        })
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Value {
    Formula(Formula),
    Real(f64),
    Switch(bool),
    Text(String),
}

/// One spelling for each value, which [`Key::parse`] reads back.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Formula(formula) => formula.fmt(f),
            Self::Real(value) => value.fmt(f),
            Self::Switch(value) => value.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}

/// The keys of one run. A key that was not given reads as its default.
///
/// Each kind of key has its own method. With any other, the run [ends with an error](Error::raise).
#[derive(Debug, Clone, Default)]
pub struct Values {
    pub(crate) given: BTreeMap<&'static str, Value>,
    /// What the variables in formulas stand for.
    pub(crate) sizes: Sizes,
}

impl Values {
    /// The value of a [`Key::formula`], rounded to the nearest whole number, if it was given.
    ///
    /// # Errors
    /// If the formula has no value, or one below 1, or if `key` is of another kind.
    pub fn whole(&self, key: &Key) -> Result<Option<Count>> {
        if key.kind != Kind::Formula {
            return Err(key.misread("whole"));
        }
        let Some(Value::Formula(formula)) = self.given.get(key.name) else { return Ok(None) };
        formula.whole(&self.sizes).map(Some).map_err(|error| Error::input(format!("{} = {formula}: {error}", key.name)))
    }

    /// The value of a [`Key::real`].
    pub fn real(&self, key: &Key) -> f64 {
        match (self.given.get(key.name), key.kind) {
            (Some(&Value::Real(value)), Kind::Real(_) | Kind::Probability) | (_, Kind::Real(Some(value))) => value,
            (_, Kind::Probability) => 0.0,
            _ => key.misread("real").raise(),
        }
    }

    /// The value of a [`Key::choice`].
    pub fn choice(&self, key: &Key) -> &str {
        match (self.given.get(key.name), key.kind) {
            (_, Kind::Formula | Kind::Real(_) | Kind::Probability | Kind::Switch(_)) => key.misread("choice").raise(),
            (Some(Value::Text(word)), _) => word,
            (_, Kind::Choice(_, Some(word))) => word,
            _ => "",
        }
    }

    /// The value of a [`Key::switch`].
    pub fn switch(&self, key: &Key) -> bool {
        let Kind::Switch(default) = key.kind else { key.misread("switch").raise() };
        self.given.get(key.name).map_or(default, |value| *value == Value::Switch(true))
    }

    pub(crate) fn has(&self, key: &Key) -> bool {
        self.given.contains_key(key.name)
    }

    pub(crate) fn set(&mut self, key: &Key, value: Value) {
        self.given.insert(key.name, value);
    }

    /// The same keys, with their formulas read at other sizes.
    pub(crate) fn at(&self, sizes: Sizes) -> Self {
        Self { given: self.given.clone(), sizes }
    }
}
