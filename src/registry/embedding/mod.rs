//! What a binding to another language needs besides the public API: the commands with their answers as JSON, graphs
//! that are no files, and a way to stop callbacks.
//!
//! It is for the binding in this repository, which is built from the same commit. So it is no promise, and may change.

mod commands;

use std::ffi::OsString;
use std::sync::Arc;

pub use commands::{Config, ResultTable, RunOptions};

use super::Harness;
pub use crate::base::deadline::Deadline;
use crate::base::error::{Error, Result};
use crate::base::fault;
use crate::base::keys::Kind;
pub use crate::base::program::Program;
pub use crate::formats::GraphInMemory;
use crate::study::point::Catalog;
use crate::{Count, Key, Protocol, Values};

/// The text of `scripts/plot.py`.
pub const PLOT_SCRIPT: &str = crate::cli::PLOT_SCRIPT;

/// A [`Harness`], with the calls that a binding makes.
pub struct Embedded(pub Harness);

impl Embedded {
    /// Lets the key `graph` name this one, in place of a file.
    pub fn add_graph(&mut self, name: String, graph: GraphInMemory) {
        self.0.catalog.graphs.insert(name, Arc::new(graph));
    }

    /// Has `wrapper` run the work of each thread that simulates, for example to make it known to an interpreter.
    pub fn wrap_threads(&mut self, wrapper: fn(&mut (dyn FnMut() + Send))) {
        self.0.thread_wrapper = Some(wrapper);
    }

    /// Limits the memory to `size`, which is written as for `--memory`.
    pub fn limit_memory(&mut self, size: &str) -> Result<()> {
        let bytes = crate::cli::flags::memory(size).map_err(|cause| Error::input(cause).at("memory"))?;
        self.0.memory = Some(bytes);
        Ok(())
    }

    /// Runs the command line of `program` with these `arguments`, from its name on. Returns the exit code.
    pub fn main(mut self, program: Program, arguments: &[OsString]) -> u8 {
        self.0.catalog.program = program;
        crate::cli::main(&self.0.catalog, arguments, self.0.thread_wrapper)
    }
}

/// The built-in protocol `name`, if it is one that others may build on.
pub fn built_in_protocol(name: &str) -> Result<Arc<dyn Protocol>> {
    let catalog = Catalog::default();
    let protocol = catalog.protocol(name)?;
    if catalog.is_yardstick(protocol.name()) {
        return Err(Error::input(format!("{name} knows the graph, so no protocol may build on it")));
    }
    Ok(Arc::clone(protocol))
}

/// The value of a key of any kind.
pub enum KeyValue<'a> {
    /// Of a formula, if it was given.
    Whole(Option<Count>),
    /// Of a real key.
    Real(f64),
    /// Of a choice.
    Word(&'a str),
    /// Of a switch.
    Switch(bool),
}

/// The name of `key`.
pub fn name_of(key: &Key) -> &'static str {
    key.name
}

/// The value of `key` among `values`.
pub fn value_of<'a>(key: &Key, values: &'a Values) -> Result<KeyValue<'a>> {
    Ok(match key.kind {
        Kind::Formula => KeyValue::Whole(values.whole(key)?),
        Kind::Real(_) | Kind::Probability => KeyValue::Real(values.real(key)),
        Kind::Choice(..) | Kind::Text => KeyValue::Word(values.choice(key)),
        Kind::Switch(_) => KeyValue::Switch(values.switch(key)),
    })
}

/// What `work` gives, or the cause of a panic within it.
pub fn contain<T>(work: impl FnOnce() -> T) -> Result<T> {
    fault::contain(work)
}

/// From now on a panic shows only as its error.
pub fn silence_panics() {
    fault::silence_panics();
}
