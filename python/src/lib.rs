//! `radio_harness._native`: the `harness` crate, as the Python package calls it.
//!
//! | Files | Job |
//! |---|---|
//! | `commands` | Python calls the core, on a thread of its own, and waits. |
//! | `callbacks` | The core calls Python, from any of its threads. |
//! | `protocol`, `family`, `schedule`, `automaton` | The core's traits, implemented by Python objects. |
//! | `setting`, `plan`, `blocks` | The core's types, as Python classes. Their doc comments are the docstrings. |
//!
//! No thread holds the GIL while it waits for the core, and none holds a lock while it waits for the GIL. So there is no
//! deadlock.

mod arrays;
mod automaton;
mod blocks;
mod callbacks;
mod commands;
mod errors;
mod family;
mod numbers;
mod plan;
mod protocol;
mod schedule;
mod setting;

/// The compiled part of radio_harness. Import its names from there.
#[pyo3::pymodule(gil_used = true)]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::arrays::coin;
    #[pymodule_export]
    use crate::automaton::{Radio, Station, UntilHeardOr};
    #[pymodule_export]
    use crate::blocks::{Discharge, Layers, RandomAccess, Schedule, Selector, TripleSel};
    #[pymodule_export]
    use crate::commands::Commands;
    #[pymodule_export]
    use crate::plan::{Channel, Phase, Plan};
    #[pymodule_export]
    use crate::protocol::BuiltIn;
    #[pymodule_export]
    use crate::setting::{Key, Setting};

    #[pymodule_export]
    const PLOT_SCRIPT: &str = harness::embedding::PLOT_SCRIPT;
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn init(_module: &Bound<'_, PyModule>) -> PyResult<()> {
        harness::embedding::silence_panics();
        Ok(())
    }
}
