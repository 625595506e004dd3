//! The library's entry points.

pub mod embedding;
mod events;
mod simulation;
mod studies;

use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;

pub use events::{Event, Progress};
pub use simulation::Simulation;
pub use studies::{Results, WorstCase};

use crate::base::caller::{self, Caller, Cancel, Notice, ThreadWrapper};
use crate::base::error::{Error, Result, refuse};
use crate::base::fault;
use crate::engine::Limits;
use crate::study::keys::find_key;
use crate::study::machine::{MAX_THREADS, Machine};
use crate::study::point::{Catalog, GivenKeys, Resolver};
use crate::study::row::Row;
use crate::{Family, Protocol};
use events::Observer;

/// The built-in protocols and families, any of your own, and how calls are to run.
///
/// Only [`Self::main`] prints, reads the arguments, handles signals or exits. The other calls return their results, and
/// tell the rest to an [observer](Self::observer).
#[derive(Clone, Default)]
pub struct Harness {
    catalog: Catalog,
    observer: Observer,
    cancel: Option<Cancel>,
    threads: Option<usize>,
    memory: Option<u64>,
    thread_wrapper: Option<ThreadWrapper>,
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

    /// Has `observer` told of warnings, progress and rows as they come. It may be called on any thread.
    #[must_use]
    pub fn observer(self, observer: impl Fn(Event) + Send + Sync + 'static) -> Self {
        Self { observer: Observer::new(observer), ..self }
    }

    /// Lets `cancel` stop any call. The engines look at it as often as at a timeout.
    #[must_use]
    pub fn cancel_with(self, cancel: &Cancel) -> Self {
        Self { cancel: Some(cancel.clone()), ..self }
    }

    /// The threads of each call. By default it uses every core allowed. This never changes a result.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// The memory of each call. By default it is 80% of what the machine, cgroup or Slurm job allows.
    #[must_use]
    pub fn memory(self, bytes: u64) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// Runs the command line of this process, as the `harness` binary does. Of the settings above, it uses only the
    /// protocols and families.
    pub fn main(&self) -> ExitCode {
        crate::cli::main(&self.catalog, &crate::cli::arguments(), None).into()
    }

    /// One run. `keys` are those of a series in a config, each with one value. `params` may give several, as in a row.
    ///
    /// # Errors
    /// [`Error::Input`] if a key is unknown, has no effect or has an impossible value, or the run
    /// cannot fit in memory. [`Error::Failed`] if the protocol or family panics, an audit fails, or
    /// the timeout passes while a graph file is read. Any error that the protocol or family gives.
    pub fn run(&self, keys: &[(&str, &str)], seed: u64) -> Result<Row> {
        self.call(|machine| {
            let given = given(&self.catalog, keys.iter().copied())?;
            self.run_once(Resolver::new(&self.catalog, Path::new("")), given, seed, machine)
        })
    }

    /// Does the `work` of one call, for this caller.
    fn call<T>(&self, work: impl FnOnce(&Machine) -> Result<T>) -> Result<T> {
        if self.threads.is_some_and(|threads| !(1..=MAX_THREADS).contains(&(threads as u64))) {
            refuse!("threads must be from 1 to {MAX_THREADS}");
        }
        self.catalog.check()?;
        let observer = self.observer.clone();
        let listener = move |notice| match notice {
            Notice::Note(text) => observer.tell(Event::Note(text)),
            Notice::Warning(text) | Notice::OnInput(text) => observer.tell(Event::Warning(text)),
        };
        let mut caller = Caller::new(listener, self.cancel.clone());
        caller.thread_wrapper = self.thread_wrapper;
        caller.during(|| {
            caller::check_cancelled()?;
            let result = fault::contain(|| work(&Machine::new(self.threads, self.memory, None)));
            // Work that was cancelled ends as if its time were up.
            caller::check_cancelled().and(result?)
        })
    }

    fn run_once(&self, resolver: Resolver, mut given: GivenKeys, seed: u64, machine: &Machine) -> Result<Row> {
        let mut resolver = resolver.within(machine.memory);
        let point = resolver.single_point(&mut given)?;
        resolver.catalog.check_all_read(&given)?;
        point.estimate.check_fits(machine.memory)?;
        point.warn_of_seen_coins(|other| other == seed);
        let run = || point.run(seed, machine.kernel, &Limits::new(point.timeout, machine.memory));
        // In the caller's pool, it could spend its time on the caller's other work.
        let (row, audit) = if point.timeout.is_some() || self.threads.is_some() {
            let threads = self.threads.unwrap_or_else(rayon::current_num_threads);
            Machine { threads, ..*machine }.pool()?.install(run)?
        } else {
            run()?
        };
        match audit.map(|audit| audit.failures()) {
            Some(failures) if !failures.is_empty() => Err(Error::Failed(failures.join("\n"))),
            _ => Ok(row.with_times()),
        }
    }
}

fn given<'a>(catalog: &Catalog, keys: impl Iterator<Item = (&'a str, &'a str)>) -> Result<GivenKeys> {
    let known = catalog.keys();
    let mut given = GivenKeys::default();
    let (params, keys): (Vec<_>, Vec<_>) = keys.partition(|&(name, _)| name == "params");
    params.into_iter().try_for_each(|(_, pairs)| given.set_params(&known, pairs))?;
    for (name, value) in keys {
        given.set(find_key(&known, name)?, value);
    }
    Ok(given)
}
