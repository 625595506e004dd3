//! A node that is a Python object, and what it is handed.

use harness::Sleep;
use pyo3::exceptions::PyTypeError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyInt, PyString};

use crate::callbacks::call_or_end_run;
use crate::numbers::integer;

/// What a node knows of itself when it starts. The `Setting` has what all of them know.
#[pyclass(frozen, get_all, module = "radio_harness")]
pub struct Station {
    /// Its label.
    label: u64,
    /// How many nodes it can hear.
    in_degree: u64,
    /// Whether its rumor must spread. In a broadcast that holds for one node, and otherwise for all.
    is_source: bool,
    /// Whether the rumors must come to it. In gathering that holds for one node, and otherwise for all.
    is_sink: bool,
}

/// The transmitter of one node in one round.
#[pyclass(module = "radio_harness")]
#[derive(Default)]
pub struct Radio {
    transmissions: Vec<(usize, Message)>,
    broadcast: Option<(usize, Message)>,
}

#[pymethods]
impl Radio {
    /// Transmit `message`, and every rumor known when the round began. Channels count from 0.
    ///
    /// The message may be any object. Each receiver gets a copy of it as it is now, unless it cannot change.
    #[pyo3(signature = (channel, message=None))]
    fn transmit(&mut self, py: Python<'_>, channel: usize, message: Option<Bound<'_, PyAny>>) -> PyResult<()> {
        self.transmissions.push((channel, Message::new(py, message)?));
        Ok(())
    }

    /// Bring `message`, and every rumor known when the round began, to all nodes at the flush model's price.
    ///
    /// It needs `Channel.broadcasting`, and takes `channel` for `Setting.broadcast_rounds`. In the last of those rounds
    /// every node hears it, this one too. There is one broadcast at a time.
    #[pyo3(signature = (channel, message=None))]
    fn broadcast(&mut self, py: Python<'_>, channel: usize, message: Option<Bound<'_, PyAny>>) -> PyResult<()> {
        self.broadcast = Some((channel, Message::new(py, message)?));
        Ok(())
    }
}

/// What `act` returns to sleep until it hears a message or until `round`, whichever comes first.
#[pyclass(frozen, get_all, module = "radio_harness")]
pub struct UntilHeardOr {
    /// The round in which it wakes at the latest.
    round: u64,
}

#[pymethods]
impl UntilHeardOr {
    #[new]
    fn new(round: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(Self { round: wake_round(round)? })
    }
}

/// An object as it was when it was transmitted. If nodes shared one that can change, news would travel without a radio.
pub struct Message {
    object: Py<PyAny>,
    /// The function that copies it, if it can change.
    copy: Option<Py<PyAny>>,
}

impl Message {
    fn new(py: Python<'_>, object: Option<Bound<'_, PyAny>>) -> PyResult<Self> {
        static SNAPSHOT: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
        let is_plain = |it: &Bound<PyAny>| it.is_exact_instance_of::<PyInt>() || it.is_exact_instance_of::<PyString>();
        let (object, copy) = match object {
            None => (py.None(), None),
            Some(object) if is_plain(&object) => (object.unbind(), None),
            Some(object) => SNAPSHOT.import(py, "radio_harness._callbacks", "snapshot")?.call1((object,))?.extract()?,
        };
        Ok(Self { object, copy })
    }

    fn for_receiver(&self, py: Python<'_>) -> PyResult<Py<PyAny>> {
        match &self.copy {
            Some(copy) => copy.call1(py, (&self.object,)),
            None => Ok(self.object.clone_ref(py)),
        }
    }
}

/// The methods of one node's object.
pub struct PythonNode {
    act: Py<PyAny>,
    hear: Option<Py<PyAny>>,
    detect_collision: Option<Py<PyAny>>,
}

impl PythonNode {
    /// The node that `make` gives for `station`.
    pub fn new(make: &Py<PyAny>, station: harness::Station) -> Self {
        let harness::Station { label, in_degree, is_source, is_sink, .. } = station;
        call_or_end_run(|py| {
            let node = make.bind(py).call1((Station { label, in_degree, is_source, is_sink },))?;
            Ok(Self {
                act: node.getattr(intern!(py, "act"))?.unbind(),
                hear: node.getattr_opt(intern!(py, "hear"))?.map(Bound::unbind),
                detect_collision: node.getattr_opt(intern!(py, "detect_collision"))?.map(Bound::unbind),
            })
        })
    }
}

impl harness::Automaton for PythonNode {
    type Message = Message;

    fn act(&mut self, round: u64, radio: &mut harness::Radio<Message>) -> Sleep {
        call_or_end_run(|py| {
            let handed = Bound::new(py, Radio::default())?;
            let answer = self.act.bind(py).call1((round, &handed))?;
            let Radio { transmissions, broadcast } = std::mem::take(&mut *handed.try_borrow_mut()?);
            transmissions.into_iter().for_each(|(channel, message)| radio.transmit(channel, message));
            broadcast.into_iter().for_each(|(channel, message)| radio.broadcast(channel, message));
            sleep(&answer)
        })
    }

    fn hear(&mut self, round: u64, channel: usize, message: &Message) {
        if let Some(hear) = &self.hear {
            call_or_end_run(|py| hear.call1(py, (round, channel, message.for_receiver(py)?)).map(drop));
        }
    }

    fn detect_collision(&mut self, round: u64, channel: usize) -> bool {
        let Some(detect) = &self.detect_collision else { return false };
        call_or_end_run(|py| detect.bind(py).call1((round, channel))?.is_truthy())
    }
}

/// What the `answer` of `act` means.
fn sleep(answer: &Bound<'_, PyAny>) -> PyResult<Sleep> {
    if answer.is_none() {
        return Ok(Sleep::UntilHeard);
    } else if let Ok(until) = answer.cast_exact::<UntilHeardOr>() {
        return Ok(Sleep::UntilHeardOr(until.get().round));
    }
    match wake_round(answer) {
        Ok(round) if !answer.is_instance_of::<PyBool>() => Ok(Sleep::Until(round)),
        _ => Err(PyTypeError::new_err(format!(
            "`act` returned {}; return the round in which to act next, None to sleep until a message, or UntilHeardOr(round)",
            answer.repr()?
        ))),
    }
}

/// A round that is past means the next, and one beyond counting, such as `math.inf`, never.
fn wake_round(round: &Bound<'_, PyAny>) -> PyResult<u64> {
    match round.extract() {
        Ok(round) => Ok(round),
        Err(_) if round.ge(u64::MAX)? => Ok(u64::MAX),
        Err(_) => Ok(integer(round)?.extract().unwrap_or(0)),
    }
}
