//! Channels, phases and plans.
//!
//! A NumPy schedule must know the range of the labels, and `Channel.schedule` is not told it. So each of these is a
//! [`Recipe`] for the core's type, which is followed once the protocol has returned its plan.

use std::sync::Arc;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::automaton::PythonNode;
use crate::blocks::{Discharge, Layers, Schedule, Selector, collected};
use crate::callbacks::call_or_end_run;
use crate::errors::checked;
use crate::numbers::Whole;
use crate::schedule::{ArraySchedule, SharedSchedule};
use crate::setting::Setting;

/// Makes a part of a plan, given the range of the labels.
#[derive(Clone)]
pub struct Recipe<T> {
    make: Arc<dyn Fn(u64) -> T + Send + Sync>,
    /// Whether a run on it calls into Python.
    pub has_callbacks: bool,
}

impl<T: Clone + Send + Sync + 'static> Recipe<T> {
    fn new(has_callbacks: bool, make: impl Fn(u64) -> T + Send + Sync + 'static) -> Self {
        Self { make: Arc::new(make), has_callbacks }
    }

    fn ready(has_callbacks: bool, part: T) -> Self {
        Self::new(has_callbacks, move |_| part.clone())
    }

    /// A recipe for what `join` makes of these `parts`.
    fn joined<U>(parts: Vec<Self>, join: impl Fn(Vec<T>) -> U + Send + Sync + 'static) -> Recipe<U> {
        let has_callbacks = parts.iter().any(|part| part.has_callbacks);
        let make = move |label_range| join(parts.iter().map(|part| part.make(label_range)).collect());
        Recipe { make: Arc::new(make), has_callbacks }
    }

    fn then(&self, change: impl Fn(T) -> T + Send + Sync + 'static) -> Self {
        let recipe = self.clone();
        Self::new(self.has_callbacks, move |label_range| change(recipe.make(label_range)))
    }

    pub fn make(&self, label_range: u64) -> T {
        (self.make)(label_range)
    }
}

/// One radio channel of a `Phase`, or several that a node shares. Collisions on one do not disturb the others.
#[pyclass(frozen, module = "radio_harness")]
pub struct Channel(Recipe<harness::Channel>);

impl From<harness::Channel> for Channel {
    fn from(channel: harness::Channel) -> Self {
        Self(Recipe::ready(false, channel))
    }
}

#[pymethods]
impl Channel {
    /// A channel on which a node transmits if `schedule(labels, rounds)` says so.
    ///
    /// It gets a column of labels and a row of rounds, as int64 arrays, and returns booleans that broadcast to both.
    /// Rounds count from the start of the phase. It is asked in any order, more than once, and past the phase's end, so
    /// it must depend on its arguments alone. For randomness use `coin`.
    #[staticmethod]
    fn schedule(schedule: &Bound<'_, PyAny>) -> PyResult<Self> {
        if let Ok(selector) = schedule.cast::<Selector>() {
            return Ok(selector.get().0.channel().into());
        }
        Ok(Self(Recipe::joined(vec![recipe_of_schedule(schedule)?], |mut only| harness::Channel::new(only.remove(0)))))
    }

    /// A channel on which each node follows the schedule that `schedule_for(in_degree)` returns for it.
    #[staticmethod]
    fn by_in_degree(schedule_for: &Bound<'_, PyAny>) -> PyResult<Self> {
        let schedule_for = callable(schedule_for, "a function from an in-degree to a schedule")?;
        Ok(Self(Recipe::new(true, move |label_range| {
            let schedule_for = Arc::clone(&schedule_for);
            harness::Channel::by_in_degree(move |in_degree| {
                call_or_end_run(|py| recipe_of_schedule(&schedule_for.bind(py).call1((in_degree,))?)).make(label_range)
            })
        })))
    }

    /// So many `channels`, from 1 to 64, with the object `node(station)` on them at each node. See `Node`.
    #[staticmethod]
    fn adaptive(channels: usize, node: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(Self(Recipe::ready(true, harness::Channel::adaptive(channels, maker_of_nodes(node)?))))
    }

    /// Like `adaptive`, but a node may also call `Radio.broadcast`. That needs a strongly connected graph.
    #[staticmethod]
    fn broadcasting(setting: &Setting, channels: usize, node: &Bound<'_, PyAny>) -> PyResult<Self> {
        let make = maker_of_nodes(node)?;
        Ok(Self(Recipe::ready(true, checked(|| harness::Channel::broadcasting(&setting.core, channels, make))?)))
    }
}

fn callable(object: &Bound<'_, PyAny>, expected: &str) -> PyResult<Arc<Py<PyAny>>> {
    match object.is_callable() {
        true => Ok(Arc::new(object.clone().unbind())),
        false => Err(PyTypeError::new_err(format!("expected {expected}, not {}", object.repr()?))),
    }
}

fn recipe_of_schedule(schedule: &Bound<'_, PyAny>) -> PyResult<Recipe<SharedSchedule>> {
    if let Ok(built_in) = schedule.cast::<Schedule>() {
        return Ok(Recipe::ready(false, built_in.get().0.clone()));
    }
    let function = callable(schedule, "a schedule, which is a function of labels and rounds")?;
    Ok(Recipe::new(true, move |label_range| {
        SharedSchedule(Arc::new(ArraySchedule::new(function.clone(), label_range)))
    }))
}

fn maker_of_nodes(node: &Bound<'_, PyAny>) -> PyResult<impl Fn(harness::Station) -> PythonNode + Send + Sync + use<>> {
    let make = callable(node, "a class or a function that makes a node from a Station")?;
    Ok(move |station| PythonNode::new(&make, station))
}

/// A stretch of `rounds` in which `channels` run side by side. Each is a `Channel`, a `Selector` or another `Schedule`.
///
/// A `discharge` adds the flush channel, and rounds the length up to whole frames. With `packets` instead, every node makes
/// a packet for TripleSel to serve by those layers, and nothing is flushed.
#[pyclass(frozen, from_py_object, module = "radio_harness")]
#[derive(Clone)]
pub struct Phase(Recipe<harness::Phase>);

impl From<harness::Phase> for Phase {
    fn from(phase: harness::Phase) -> Self {
        Self(Recipe::ready(false, phase))
    }
}

#[pymethods]
impl Phase {
    #[new]
    #[pyo3(signature = (name, rounds, channels, *, discharge=None, packets=None))]
    fn new(
        name: String,
        rounds: Whole,
        channels: &Bound<'_, PyAny>,
        discharge: Option<&Discharge>,
        packets: Option<&Layers>,
    ) -> PyResult<Self> {
        let recipe = |channel: Bound<'_, PyAny>| match channel.cast::<Channel>() {
            Ok(channel) => Ok(channel.get().0.clone()),
            Err(_) if channel.is_instance_of::<Schedule>() => Ok(Channel::schedule(&channel)?.0),
            Err(_) => Err(PyTypeError::new_err(format!(
                "{} is no channel; make one with Channel.schedule, Channel.adaptive or Selector",
                channel.repr()?
            ))),
        };
        let channels = channels.try_iter()?.map(|channel| recipe(channel?)).collect::<PyResult<_>>()?;
        let discharge = discharge.map(|discharge| discharge.0.clone());
        let packets = packets.map(|layers| layers.0);
        Ok(Self(Recipe::joined(channels, move |channels| {
            let phase = harness::Phase::new(&name, rounds.0, channels);
            let phase = discharge.iter().cloned().fold(phase, harness::Phase::with_discharge);
            packets.into_iter().fold(phase, harness::Phase::with_packets)
        })))
    }
}

/// What a protocol does on networks of one size: its `phases`, in order.
///
/// With `replay`, every node then repeats its transmissions and flushes with all that it knows, which turns quasi-gossip
/// into gossip. A `deadline` promises the task within so many rounds on any such graph, and every run is held to it.
#[pyclass(frozen, module = "radio_harness")]
pub struct Plan(pub Recipe<harness::Plan>);

impl From<harness::Plan> for Plan {
    fn from(plan: harness::Plan) -> Self {
        Self(Recipe::ready(false, plan))
    }
}

#[pymethods]
impl Plan {
    #[new]
    #[pyo3(signature = (phases, deadline=None, *, replay=false))]
    fn new(phases: &Bound<'_, PyAny>, deadline: Option<Whole>, replay: bool) -> PyResult<Self> {
        let phases = collected::<Phase>(phases)?.into_iter().map(|phase| phase.0).collect();
        let plan = Self(Recipe::joined(phases, move |phases| {
            let plan = harness::Plan::new(phases);
            if replay { plan.then_replay() } else { plan }
        }));
        Ok(deadline.into_iter().fold(plan, |plan, rounds| plan.with_deadline(rounds, false)))
    }

    /// The same plan, with the deadline `rounds`.
    ///
    /// If it is `proved`, the family `hardest` tries no further graphs once one takes that long.
    #[pyo3(signature = (rounds, *, proved=false))]
    fn with_deadline(&self, rounds: Whole, proved: bool) -> Self {
        let promise = if proved { harness::Plan::with_proved_deadline } else { harness::Plan::with_deadline };
        Self(self.0.then(move |plan| promise(plan, rounds.0)))
    }

    /// The same plan, followed by its replay.
    fn then_replay(&self) -> Self {
        Self(self.0.then(harness::Plan::then_replay))
    }
}
