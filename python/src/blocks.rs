//! The parts that the paper's protocols are made of. A run on these alone never calls into Python.

use std::sync::Arc;

use pyo3::prelude::*;

use crate::arrays::elementwise;
use crate::errors::{caught, checked};
use crate::numbers::Whole;
use crate::plan::Channel;
use crate::schedule::SharedSchedule;
use crate::setting::Setting;

/// A built-in schedule, which says who transmits in which round. It can stand among the channels of a `Phase`.
///
/// Called with labels and rounds, as integers or as arrays that broadcast, it says whether each transmits.
#[pyclass(frozen, subclass, module = "radio_harness")]
pub struct Schedule(pub SharedSchedule);

impl Schedule {
    fn of(schedule: impl harness::Schedule + 'static) -> PyClassInitializer<Self> {
        Self(SharedSchedule(Arc::new(schedule))).into()
    }
}

#[pymethods]
impl Schedule {
    fn __call__<'py>(&self, labels: &Bound<'py, PyAny>, rounds: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        elementwise(labels, rounds, |label, round| self.0.0.transmits(label, round))
    }
}

/// Independent coins. In round t each node transmits with the probability at place t of `cycle`, going round.
#[pyclass(frozen, extends = Schedule, module = "radio_harness")]
pub struct RandomAccess;

#[pymethods]
impl RandomAccess {
    #[new]
    fn new(seed: u64, cycle: &Bound<'_, PyAny>) -> PyResult<PyClassInitializer<Self>> {
        let cycle: Vec<f64> = collected(cycle)?;
        Ok(Schedule::of(checked(|| harness::RandomAccess::new(seed, cycle))?).add_subclass(Self))
    }
}

/// A sequence of sets of labels, which take turns to transmit. It repeats for ever.
///
/// The random ones are the same in every run. In half duplex each allows for one more contender, the receiver.
#[pyclass(frozen, extends = Schedule, module = "radio_harness")]
pub struct Selector(pub harness::Selector);

impl Selector {
    fn of(py: Python<'_>, make: impl FnOnce() -> harness::Selector) -> PyResult<Py<Self>> {
        let selector = caught(make)?;
        Py::new(py, Schedule::of(selector.clone()).add_subclass(Self(selector)))
    }
}

#[pymethods]
impl Selector {
    /// One label at a time.
    #[staticmethod]
    fn round_robin(py: Python<'_>, setting: &Setting) -> PyResult<Py<Self>> {
        Self::of(py, || harness::Selector::round_robin(&setting.core))
    }

    /// Isolates each of any `k` labels: Kautz and Singleton's, or RoundRobin where that is shorter.
    #[staticmethod]
    fn strong(py: Python<'_>, setting: &Setting, k: Whole) -> PyResult<Py<Self>> {
        Self::of(py, || harness::Selector::strong(&setting.core, k.0))
    }

    /// Isolates all but fewer than `q` of any `k` labels. It is random, and both are rounded up to powers of two.
    #[staticmethod]
    fn many(py: Python<'_>, setting: &Setting, k: Whole, q: Whole) -> PyResult<Py<Self>> {
        Self::of(py, || harness::Selector::many(&setting.core, k.0, q.0))
    }

    /// Isolates one of any `q` labels or fewer. It is random.
    #[staticmethod]
    fn weak(py: Python<'_>, setting: &Setting, q: Whole) -> PyResult<Py<Self>> {
        Self::of(py, || harness::Selector::weak(&setting.core, q.0))
    }

    /// Isolates any `k` labels in any given order. It is random, or k passes of RoundRobin where that is shorter.
    #[staticmethod]
    fn permutation(py: Python<'_>, setting: &Setting, k: Whole) -> PyResult<Py<Self>> {
        Self::of(py, || harness::Selector::permutation(&setting.core, k.0))
    }

    /// The rounds in one pass.
    #[getter]
    fn length(&self) -> PyResult<Whole> {
        caught(|| Whole(self.0.length()))
    }

    /// The first round from `start` and before `stop` in which `label` transmits, so that a node can sleep until then.
    fn next_transmission(&self, label: u64, start: u64, stop: u64) -> PyResult<Option<u64>> {
        caught(|| self.0.next_transmission(label, start..stop))
    }
}

/// The paper's TripleSel, for in-degrees up to `k` whose senders hold at most `r` packets between them.
#[pyclass(frozen, module = "radio_harness")]
pub struct TripleSel(harness::TripleSel);

#[pymethods]
impl TripleSel {
    #[new]
    fn new(setting: &Setting, k: Whole, r: Whole) -> PyResult<Self> {
        caught(|| Self(harness::TripleSel::new(&setting.core, k.0, r.0)))
    }

    /// The rounds in one execution.
    #[getter]
    fn length(&self) -> PyResult<Whole> {
        caught(|| Whole(self.0.length()))
    }

    /// Its two channels, for a phase whose nodes make packets of `layer`, by its `discharge` or its `packets`.
    fn channels(&self, layer: u32) -> Vec<Channel> {
        self.0.channels(layer).map(Channel::from).into()
    }

    /// One execution of its two channels, for a node that decides by itself which `packets` it serves.
    ///
    /// A packet is known by a label, and rounds count from the start of the execution.
    fn schedules(&self, packets: &Bound<'_, PyAny>) -> PyResult<Vec<Schedule>> {
        let packets: Vec<u64> = collected(packets)?;
        caught(|| self.0.schedules(packets).map(|schedule| Schedule(SharedSchedule(schedule.into()))).into())
    }
}

/// The division of nodes by in-degree, into the layers from `low` to `top`.
#[pyclass(frozen, module = "radio_harness")]
pub struct Layers(pub harness::Layers);

#[pymethods]
impl Layers {
    #[new]
    fn new(low: u32, top: u32) -> Self {
        Self(harness::Layers::new(low, top))
    }

    /// The layer of a node: ⌈log₂ in_degree⌉, or the nearest that there is.
    fn of_in_degree(&self, in_degree: u64) -> u32 {
        self.0.of_in_degree(in_degree)
    }
}

/// The flush channel of a `Phase`, under whichever flush model the run asks for.
///
/// It is cut into frames. Each picks at most one node, and brings all that this node knew to every node.
#[pyclass(frozen, module = "radio_harness")]
pub struct Discharge(pub harness::Discharge);

#[pymethods]
impl Discharge {
    /// Flush the highest label among the nodes that hold enough pending packets of some layer.
    ///
    /// Every node makes a fresh packet when the phase begins. `thresholds` says how many are enough, from the lowest
    /// layer up. Packets of the layers beyond them do not count.
    #[staticmethod]
    fn eligible(setting: &Setting, layers: &Layers, thresholds: &Bound<'_, PyAny>) -> PyResult<Self> {
        let thresholds = collected::<Whole>(thresholds)?.into_iter().map(|threshold| threshold.0);
        checked(|| harness::Discharge::eligible(&setting.core, layers.0, thresholds)).map(Self)
    }

    /// Flush the node with the most pending rumors, if it has `at_least` so many. A frame that finds none ends the phase.
    #[staticmethod]
    fn heaviest(setting: &Setting, at_least: Whole) -> PyResult<Self> {
        checked(|| harness::Discharge::heaviest(&setting.core, at_least.0)).map(Self)
    }

    /// L, the rounds in a frame.
    #[getter]
    fn frame_rounds(&self) -> Whole {
        Whole(self.0.frame_rounds())
    }

    /// The same, with each frame padded to at least so many `rounds`.
    fn padded_to(&self, rounds: Whole) -> Self {
        Self(self.0.clone().padded_to(rounds.0))
    }
}

/// The items of any iterable.
pub fn collected<'py, T: FromPyObjectOwned<'py>>(items: &Bound<'py, PyAny>) -> PyResult<Vec<T>> {
    items.try_iter()?.map(|item| item?.extract().map_err(Into::into)).collect()
}
