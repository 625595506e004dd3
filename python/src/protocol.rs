//! A protocol that is written in Python, and the built-in ones for it to build on.

use std::sync::Arc;

use harness::embedding::built_in_protocol;
use harness::{Error, Result, Task, Topology};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::callbacks::call;
use crate::errors::checked;
use crate::plan::Plan;
use crate::setting::{Key, Setting, values_by_name};

/// What a protocol and a family both say of themselves. It is read from a `Description` in `_registration.py`.
#[derive(FromPyObject)]
pub struct Description {
    pub name: String,
    pub summary: String,
    #[pyo3(from_py_with = core_keys)]
    pub keys: Vec<harness::Key>,
    #[pyo3(from_py_with = topology)]
    pub topology: Topology,
    pub fingerprint: String,
}

fn core_keys(keys: &Bound<'_, PyAny>) -> PyResult<Vec<harness::Key>> {
    Ok(keys.extract::<Vec<Key>>()?.into_iter().map(|key| key.0).collect())
}

/// The Python side has checked the word.
fn topology(word: &Bound<'_, PyAny>) -> PyResult<Topology> {
    Ok(match &*word.extract::<String>()? {
        "strong" => Topology::Strong,
        "acyclic" => Topology::Acyclic,
        "undirected" => Topology::Undirected,
        _ => Topology::Any,
    })
}

/// A `RegisteredProtocol` of `_registration.py`.
#[derive(FromPyObject)]
struct Registered {
    description: Description,
    tasks: Vec<String>,
    bound_formula: String,
    is_bound_in_mn: bool,
    uses_seed: bool,
    hides_coins: bool,
    plan: Py<PyAny>,
    log2_bound: Py<PyAny>,
    mentions_delta: Py<PyAny>,
}

#[derive(Clone)]
pub struct PythonProtocol(Arc<Registered>);

impl FromPyObject<'_, '_> for PythonProtocol {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        Ok(Self(Arc::new(object.extract()?)))
    }
}

impl PythonProtocol {
    fn handed(&self, py: Python<'_>, setting: &harness::Setting) -> PyResult<Setting> {
        let keys = values_by_name(py, &self.0.description.keys, &setting.keys)?;
        Ok(Setting { core: setting.clone(), keys: keys.unbind() })
    }
}

/// Only an `InputError` refuses a whole study. Any other exception ends the run in which it comes up.
pub fn bad_input_or_end_run<T>(result: Result<T>) -> Result<T> {
    match result {
        Ok(_) | Err(Error::Input(_)) => result,
        Err(error) => error.raise(),
    }
}

impl harness::Protocol for PythonProtocol {
    fn name(&self) -> &str {
        &self.0.description.name
    }

    fn summary(&self) -> &str {
        &self.0.description.summary
    }

    fn keys(&self) -> &[harness::Key] {
        &self.0.description.keys
    }

    fn solves(&self, task: Task) -> bool {
        let name = match task {
            Task::Broadcast { .. } => "broadcast",
            Task::Gather { .. } => "gather",
            _ => "gossip",
        };
        self.0.tasks.iter().any(|task| task == name)
    }

    fn topology(&self) -> Topology {
        self.0.description.topology
    }

    fn plan(&self, setting: &harness::Setting) -> Result<harness::Plan> {
        let recipe = bad_input_or_end_run(call(|py| {
            let plan = self.0.plan.bind(py).call1((self.handed(py, setting)?,))?;
            let Ok(plan) = plan.cast::<Plan>() else {
                let cause = format!("the `plan` of {} returned {}, and not a Plan", self.name(), plan.repr()?);
                return Err(PyTypeError::new_err(cause));
            };
            let recipe = plan.get().0.clone();
            // A graph's builder first tries without Δ, and chooses one if the plan asks for it. A closure would ask too late.
            if recipe.has_callbacks
                && setting.delta().is_err()
                && self.0.mentions_delta.bind(py).call0()?.is_truthy()?
            {
                checked(|| setting.delta())?;
            }
            Ok(recipe)
        }))?;
        Ok(recipe.make(setting.label_range.saturating_u64()))
    }

    fn log2_bound(&self, setting: &harness::Setting) -> Result<f64> {
        let log2 = call(|py| self.0.log2_bound.bind(py).call1((self.handed(py, setting)?,))?.extract::<Option<f64>>())?;
        Ok(log2.unwrap_or(f64::NAN))
    }

    fn bound_formula(&self) -> &str {
        &self.0.bound_formula
    }

    fn is_bound_in_mn(&self) -> bool {
        self.0.is_bound_in_mn
    }

    fn uses_seed(&self) -> bool {
        self.0.uses_seed
    }

    fn hides_coins(&self) -> bool {
        self.0.hides_coins
    }

    fn fingerprint(&self) -> Option<String> {
        Some(self.0.description.fingerprint.clone())
    }
}

/// The built-in protocol `name`, for one of your own to build on.
#[pyclass(frozen, module = "radio_harness")]
pub struct BuiltIn(Arc<dyn harness::Protocol>);

#[pymethods]
impl BuiltIn {
    #[new]
    fn new(name: &str) -> PyResult<Self> {
        checked(|| built_in_protocol(name)).map(Self)
    }

    /// What users type to choose it.
    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }

    /// Its keys. They can be set for your protocol if that has them among its own.
    #[getter]
    fn keys(&self) -> Vec<Key> {
        self.0.keys().iter().copied().map(Key).collect()
    }

    /// Its plan.
    fn plan(&self, setting: &Setting) -> PyResult<Plan> {
        checked(|| self.0.plan(&setting.core)).map(Plan::from)
    }

    /// log₂ of its bound.
    fn log2_bound(&self, setting: &Setting) -> PyResult<f64> {
        checked(|| self.0.log2_bound(&setting.core))
    }

    fn __repr__(&self) -> String {
        format!("BuiltIn({:?})", self.0.name())
    }
}
