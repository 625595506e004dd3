//! What nodes know, and the keys that a protocol or a family declares.

use std::collections::HashSet;
use std::hash::Hash;
use std::sync::{LazyLock, Mutex, PoisonError};

use harness::Values;
use harness::embedding::{KeyValue, name_of, value_of};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::checked;
use crate::numbers::Whole;
use crate::plan::Phase;

/// All that a protocol may know of the network.
#[pyclass(frozen, module = "radio_harness")]
pub struct Setting {
    pub core: harness::Setting,
    /// The protocol's own.
    pub keys: Py<PyDict>,
}

#[pymethods]
impl Setting {
    /// The number of nodes.
    #[getter]
    fn n(&self) -> Whole {
        Whole(self.core.n)
    }

    /// The number of arcs.
    #[getter]
    fn m(&self) -> PyResult<Whole> {
        checked(|| self.core.m()).map(Whole)
    }

    /// Δ, the largest in-degree.
    #[getter]
    fn delta(&self) -> PyResult<Whole> {
        checked(|| self.core.delta()).map(Whole)
    }

    /// Labels are below this. It is n unless the key `label_range` is given.
    #[getter]
    fn label_range(&self) -> Whole {
        Whole(self.core.label_range)
    }

    /// For the coins of a randomized protocol.
    #[getter]
    fn seed(&self) -> u64 {
        self.core.seed
    }

    /// The values of the protocol's own keys, by name. A formula that was not given is None.
    #[getter]
    fn keys(&self, py: Python<'_>) -> Py<PyDict> {
        self.keys.clone_ref(py)
    }

    /// Whether a node that transmits on a channel hears nothing on it.
    #[getter]
    fn is_half_duplex(&self) -> bool {
        self.core.is_half_duplex()
    }

    /// Whether nodes are told of collisions, in their method `detect_collision`.
    #[getter]
    fn detects_collisions(&self) -> bool {
        self.core.detects_collisions()
    }

    /// The rounds that one `Radio.broadcast` takes under the run's flush model. None under `flush="none"`.
    #[getter]
    fn broadcast_rounds(&self) -> PyResult<Option<Whole>> {
        Ok(checked(|| self.core.broadcast_rounds())?.map(Whole))
    }

    /// A phase of so many passes of RoundRobin. Each crosses every arc.
    fn round_robin(&self, passes: Whole) -> PyResult<Phase> {
        checked(|| Ok(self.core.round_robin(passes.0))).map(Phase::from)
    }

    /// A phase of so many passes of the strong selector. Each crosses every arc into a node of in-degree at most `k`.
    fn strong_selector(&self, k: Whole, passes: Whole) -> PyResult<Phase> {
        checked(|| Ok(self.core.strong_selector(k.0, passes.0))).map(Phase::from)
    }

    /// The phase Disperse, which flushes the node with the most pending rumors while that has `at_least` so many.
    fn disperse(&self, at_least: Whole) -> PyResult<Phase> {
        checked(|| self.core.disperse(at_least.0)).map(Phase::from)
    }

    /// A message may mention it, and it cannot change.
    fn __deepcopy__(this: Py<Self>, _memo: &Bound<'_, PyAny>) -> Py<Self> {
        this
    }
}

/// The values of `keys`, by name.
pub fn values_by_name<'py>(py: Python<'py>, keys: &[harness::Key], values: &Values) -> PyResult<Bound<'py, PyDict>> {
    let by_name = PyDict::new(py);
    for key in keys {
        let name = name_of(key);
        match checked(|| value_of(key, values))? {
            KeyValue::Whole(number) => by_name.set_item(name, number.map(Whole))?,
            KeyValue::Real(number) => by_name.set_item(name, number)?,
            KeyValue::Word(word) => by_name.set_item(name, word)?,
            KeyValue::Switch(is_on) => by_name.set_item(name, is_on)?,
        }
    }
    Ok(by_name)
}

/// A setting that a protocol or a family takes. It becomes a keyword, a config key, a flag and a part of `params`.
#[pyclass(frozen, from_py_object, module = "radio_harness")]
#[derive(Clone, Copy)]
pub struct Key(pub harness::Key);

#[pymethods]
impl Key {
    /// A whole number, or a formula in n, m and delta. It has no default.
    #[staticmethod]
    #[pyo3(signature = (name, help=""))]
    fn formula(name: &str, help: &str) -> Self {
        Self(harness::Key::formula(lasting(name), lasting(help)))
    }

    /// A positive number.
    #[staticmethod]
    #[pyo3(signature = (name, default, help=""))]
    fn real(name: &str, default: f64, help: &str) -> Self {
        Self(harness::Key::real(lasting(name), default, lasting(help)))
    }

    /// One of `words`, by default the first.
    #[staticmethod]
    #[pyo3(signature = (name, words, help=""))]
    fn choice(name: &str, words: Vec<String>, help: &str) -> PyResult<Self> {
        static LISTS: Interned<[&str]> = LazyLock::new(Mutex::default);
        if words.is_empty() {
            return Err(PyValueError::new_err(format!("the choice `{name}` needs at least one word")));
        }
        let words: Vec<&'static str> = words.iter().map(|word| lasting(word)).collect();
        Ok(Self(harness::Key::choice(lasting(name), interned(&LISTS, words.into()), lasting(help))))
    }

    /// True or False.
    #[staticmethod]
    #[pyo3(signature = (name, default=false, help=""))]
    fn switch(name: &str, default: bool, help: &str) -> Self {
        Self(harness::Key::switch(lasting(name), default, lasting(help)))
    }

    /// What users type to set it.
    #[getter]
    fn name(&self) -> &'static str {
        name_of(&self.0)
    }

    fn __repr__(&self) -> String {
        format!("{:?}", self.0)
    }
}

/// The core's keys are constants, so their texts must last for ever. Each distinct one is kept once.
type Interned<T> = LazyLock<Mutex<HashSet<&'static T>>>;

fn interned<T: Eq + Hash + ?Sized>(kept: &Interned<T>, value: Box<T>) -> &'static T {
    let mut kept = kept.lock().unwrap_or_else(PoisonError::into_inner);
    let value = kept.get(&*value).copied().unwrap_or_else(|| Box::leak(value));
    kept.insert(value);
    value
}

fn lasting(text: &str) -> &'static str {
    static TEXTS: Interned<str> = LazyLock::new(Mutex::default);
    interned(&TEXTS, text.into())
}
