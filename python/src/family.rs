//! A graph family that is written in Python.

use std::sync::Arc;

use harness::{Density, Error, Node, Request, Result, Rng, Topology};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays::Arcs;
use crate::callbacks::{call, call_or_end_run};
use crate::protocol::Description;
use crate::setting::values_by_name;

/// A `RegisteredFamily` of `_registration.py`.
#[derive(FromPyObject)]
struct Registered {
    description: Description,
    /// `m`, `delta` or neither.
    density: Option<String>,
    chooses_labels: bool,
    has_varying_arcs: bool,
    size: Py<PyAny>,
    build: Py<PyAny>,
}

#[derive(Clone)]
pub struct PythonFamily(Arc<Registered>);

impl FromPyObject<'_, '_> for PythonFamily {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        Ok(Self(Arc::new(object.extract()?)))
    }
}

impl PythonFamily {
    /// The sizes that it takes and its own keys, by name.
    fn arguments<'py>(&self, py: Python<'py>, request: &Request) -> PyResult<Bound<'py, PyDict>> {
        let arguments = values_by_name(py, &self.0.description.keys, &request.keys)?;
        arguments.set_item("n", request.n)?;
        if let Some(name) = &self.0.density {
            arguments.set_item(name, request.m.max(request.delta))?;
        }
        Ok(arguments)
    }
}

impl harness::Family for PythonFamily {
    fn name(&self) -> &str {
        &self.0.description.name
    }

    fn summary(&self) -> &str {
        &self.0.description.summary
    }

    fn density(&self) -> Density {
        match self.0.density.as_deref() {
            Some("m") => Density::Arcs,
            Some(_) => Density::Degree,
            None => Density::Fixed,
        }
    }

    fn keys(&self) -> &[harness::Key] {
        &self.0.description.keys
    }

    fn topology(&self) -> Topology {
        self.0.description.topology
    }

    fn chooses_labels(&self) -> bool {
        self.0.chooses_labels
    }

    fn has_varying_arcs(&self) -> bool {
        self.0.has_varying_arcs
    }

    fn size(&self, request: &Request) -> Result<(usize, usize)> {
        match call(|py| self.0.size.bind(py).call1((self.arguments(py, request)?, request.seed))?.extract()) {
            // Its runs meet the same exception or timeout, which then ends those alone.
            Err(Error::Callback(_) | Error::Interrupted) => {
                Ok((request.n, request.m.max(request.n * request.delta.max(1))))
            }
            size => size,
        }
    }

    fn build(&self, request: &Request, _: &mut Rng) -> Vec<(Node, Node)> {
        call_or_end_run(|py| {
            self.0.build.bind(py).call1((self.arguments(py, request)?, request.seed))?.extract::<Arcs>()
        })
        .0
    }

    fn fingerprint(&self) -> Option<String> {
        Some(self.0.description.fingerprint.clone())
    }
}
