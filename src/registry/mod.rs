//! The library's entry points.

mod simulation;

use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;

pub use simulation::Simulation;

use crate::base::error::{Error, Result};
use crate::base::fault;
use crate::engine::Limits;
use crate::study::keys::find_key;
use crate::study::machine::Machine;
use crate::study::point::{Catalog, GivenKeys, Resolver};
use crate::study::row::Row;
use crate::{Family, Protocol};

/// The built-in protocols and families, and any of your own.
#[derive(Clone, Default)]
pub struct Harness {
    catalog: Catalog,
}

impl Harness {
    /// With the built-in protocols and families.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a protocol.
    #[must_use]
    pub fn protocol(mut self, protocol: impl Protocol + 'static) -> Self {
        self.catalog.add_protocol(Arc::new(protocol));
        self
    }

    /// Adds a graph family.
    #[must_use]
    pub fn family(mut self, family: impl Family + 'static) -> Self {
        self.catalog.add_family(Arc::new(family));
        self
    }

    /// Runs the command line of this process, as the `harness` binary does.
    pub fn main(&self) -> ExitCode {
        crate::cli::main(&self.catalog)
    }

    /// One run. `keys` are those of a series in a config, each with one value.
    ///
    /// # Errors
    /// [`Error::Input`] if a key is unknown, has no effect or has an impossible value, or the run
    /// cannot fit in memory. [`Error::Failed`] if the protocol or family panics, an audit fails, or
    /// the timeout passes while a graph file is read.
    pub fn run(&self, keys: &[(&str, &str)], seed: u64) -> Result<Row> {
        self.catalog.check()?;
        let given = given(&self.catalog, keys.iter().copied())?;
        run_once(Resolver::new(&self.catalog, Path::new("")), given, seed)
    }
}

fn given<'a>(catalog: &Catalog, keys: impl Iterator<Item = (&'a str, &'a str)>) -> Result<GivenKeys> {
    let known = catalog.keys();
    let mut given = GivenKeys::default();
    for (name, value) in keys {
        given.set(find_key(&known, name)?, value);
    }
    Ok(given)
}

fn run_once(resolver: Resolver, mut given: GivenKeys, seed: u64) -> Result<Row> {
    let machine = Machine::new(None, None, None);
    let mut resolver = resolver.within(machine.memory);
    let point = fault::contain(|| resolver.single_point(&mut given))??;
    resolver.catalog.check_all_read(&given)?;
    point.estimate.check_fits(machine.memory)?;
    let run = || point.run(seed, machine.kernel, &Limits::new(point.timeout, machine.memory));
    // In the caller's pool, it could spend its time on the caller's other work.
    let own_pool = point.timeout.map(|_| Machine { threads: rayon::current_num_threads(), ..machine }.pool());
    let (row, audit) = own_pool.transpose()?.map_or_else(run, |pool| pool.install(run))?;
    match audit.map(|audit| audit.failures()).filter(|failures| !failures.is_empty()) {
        Some(failures) => Err(Error::Failed(failures.join("\n"))),
        None => Ok(row),
    }
}
