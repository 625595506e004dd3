//! Errors that cross between Rust and Python, in either direction.

use std::error::Error as _;
use std::fmt;

use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;

pyo3::import_exception!(radio_harness._errors, Error);
pyo3::import_exception!(radio_harness._errors, InputError);

/// An exception from a user's code, on its way through the core.
#[derive(Debug)]
struct Raised {
    exception: Py<PyAny>,
    /// With its traceback, for a sweep's store and for the command line.
    text: String,
}

impl fmt::Display for Raised {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text.fmt(f)
    }
}

impl std::error::Error for Raised {}

/// The core's error for an exception in a callback.
pub fn from_python(py: Python<'_>, error: PyErr) -> harness::Error {
    if error.is_instance_of::<InputError>(py) {
        return harness::Error::input(error.value(py));
    }
    let exception = error.into_value(py).into_any();
    let lines = || py.import("traceback")?.call_method1("format_exception", (&exception,))?.extract::<Vec<String>>();
    let text = lines().map_or_else(|_| exception.to_string(), |lines| lines.concat().trim_end().to_owned());
    harness::Error::caused_by(Raised { exception, text })
}

/// The exception for an error of the core. One that began in a callback is that very exception again.
pub fn to_python(error: harness::Error) -> PyErr {
    let message = error.to_string();
    if let Some(Raised { exception, text }) = error.source().and_then(|cause| cause.downcast_ref()) {
        return Python::attach(|py| {
            let exception = exception.bind(py);
            if let Some(place) = message.strip_suffix(text).and_then(|place| place.strip_suffix(": ")) {
                // Python 3.10 has no notes.
                let _ = exception.call_method1("add_note", (format!("In {place}."),));
            }
            PyErr::from_value(exception.clone())
        });
    }
    match error {
        harness::Error::Input(_) => InputError::new_err(message),
        harness::Error::Interrupted => PyKeyboardInterrupt::new_err(()),
        _ => Error::new_err(message),
    }
}

/// What `work` gives, with a panic as an exception.
pub fn caught<T>(work: impl FnOnce() -> T) -> PyResult<T> {
    harness::embedding::contain(work).map_err(to_python)
}

/// [`caught`], for work that may fail.
pub fn checked<T>(work: impl FnOnce() -> harness::Result<T>) -> PyResult<T> {
    caught(work)?.map_err(to_python)
}
