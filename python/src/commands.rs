//! The commands. Each runs on a thread of its own, while the Python thread reports on it and looks out for Ctrl-C.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use harness::embedding::{Config, Embedded, GraphInMemory, Program, ResultTable, RunOptions, contain};
use harness::{Cancel, Event, Harness, Node, Result, WorstOptions};
use numpy::PyArray2;
use pyo3::prelude::*;

use crate::arrays::{Arcs, array_of_arcs};
use crate::callbacks;
use crate::errors::{self, Error};
use crate::family::PythonFamily;
use crate::protocol::PythonProtocol;

/// The time between two looks at signals and at overdue callbacks.
const TICK: Duration = Duration::from_millis(20);
/// How long interrupted work gets to end. After that it is left behind, as one in a long `time.sleep` must be.
const GRACE: Duration = Duration::from_millis(700);
/// As much as a main thread usually has.
const STACK_BYTES: usize = 8 << 20;

type Keys = HashMap<String, String>;

/// A file, or a name and a text.
#[derive(FromPyObject)]
enum Input {
    Text(String, String),
    File(PathBuf),
}

impl Input {
    fn into_table(self) -> ResultTable {
        match self {
            Self::Text(name, text) => ResultTable::Text(name, text),
            Self::File(path) => ResultTable::File(path),
        }
    }
}

/// What the thread of a command says.
enum Message<T> {
    Event(Event),
    Done(Result<T>),
}

/// The commands, with a user's own protocols, families and graphs. Most answer in JSON.
#[pyclass(frozen, module = "radio_harness._native")]
pub struct Commands {
    protocols: Vec<PythonProtocol>,
    families: Vec<PythonFamily>,
    graphs: HashMap<String, GraphInMemory>,
    threads: Option<usize>,
    memory: Option<String>,
    /// It has the methods `warning`, `note` and `progress`.
    listener: Py<PyAny>,
}

#[pymethods]
impl Commands {
    #[new]
    fn new(
        protocols: Vec<PythonProtocol>,
        families: Vec<PythonFamily>,
        graphs: HashMap<String, (Node, Option<Vec<String>>, Arcs)>,
        threads: Option<usize>,
        memory: Option<String>,
        listener: Py<PyAny>,
    ) -> Self {
        let graphs = graphs.into_iter().map(|(name, (n, names, Arcs(arcs)))| (name, GraphInMemory { n, names, arcs }));
        Self { protocols, families, graphs: graphs.collect(), threads, memory, listener }
    }

    fn run(&self, py: Python<'_>, keys: Keys, seed: u64, explain: bool, trace: Option<PathBuf>) -> PyResult<String> {
        self.call(py, move |harness| harness.run(&pairs(&keys), &RunOptions { seed, explain, trace }))
    }

    fn sweep(&self, py: Python<'_>, config: Input, out: Option<PathBuf>, fresh: bool) -> PyResult<String> {
        let config = match config {
            Input::Text(name, text) => Config::Text(name, text),
            Input::File(path) => Config::File(path),
        };
        self.call(py, move |harness| harness.sweep(config, out.as_deref(), fresh))
    }

    fn compare(&self, py: Python<'_>, keys: Keys, seed: u64, seeds: u64) -> PyResult<String> {
        self.call(py, move |harness| harness.compare(&pairs(&keys), seed, seeds))
    }

    fn worst(
        &self,
        py: Python<'_>,
        keys: Keys,
        seed: u64,
        tries: Option<u64>,
        exhaustive: bool,
        smallest: bool,
    ) -> PyResult<String> {
        let mut options = WorstOptions::default().seed(seed);
        if let Some(tries) = tries {
            options = options.tries(tries);
        }
        if exhaustive {
            options = options.exhaustive();
        }
        if smallest {
            options = options.smallest();
        }
        self.call(py, move |harness| harness.worst(&pairs(&keys), options))
    }

    fn bounds(&self, py: Python<'_>, keys: Keys) -> PyResult<String> {
        self.call(py, move |harness| harness.bounds(&pairs(&keys)))
    }

    fn graph<'py>(&self, py: Python<'py>, keys: Keys, seed: u64) -> PyResult<(String, Bound<'py, PyArray2<Node>>)> {
        let (answer, arcs) = self.call(py, move |harness| harness.graph(&pairs(&keys), seed))?;
        Ok((answer, array_of_arcs(py, &arcs)))
    }

    fn report(
        &self,
        py: Python<'_>,
        results: Vec<Input>,
        page: PathBuf,
        x: Option<String>,
        y: Option<String>,
        export: Option<PathBuf>,
    ) -> PyResult<String> {
        let tables: Vec<_> = results.into_iter().map(Input::into_table).collect();
        self.call(py, move |harness| harness.report(&tables, &page, x.as_deref(), y.as_deref(), export.as_deref()))
    }

    fn figure_data(
        &self,
        py: Python<'_>,
        results: Vec<Input>,
        x: Option<String>,
        y: Option<String>,
    ) -> PyResult<String> {
        let tables: Vec<_> = results.into_iter().map(Input::into_table).collect();
        self.call(py, move |harness| harness.figure_data(&tables, x.as_deref(), y.as_deref()))
    }

    fn main(
        &self,
        py: Python<'_>,
        arguments: Vec<OsString>,
        command: String,
        interpreter: Vec<OsString>,
        file: Option<PathBuf>,
    ) -> PyResult<u8> {
        self.call(py, move |harness| Ok(harness.main(Program::Script { command, interpreter, file }, &arguments)))
    }
}

fn pairs(keys: &Keys) -> Vec<(&str, &str)> {
    let mut pairs: Vec<_> = keys.iter().map(|(name, value)| (&**name, &**value)).collect();
    // Of two bad keys, the error always names the same.
    pairs.sort_unstable();
    pairs
}

impl Commands {
    fn embedded(&self, mut harness: Harness) -> Result<Embedded> {
        harness = self.protocols.iter().cloned().fold(harness, Harness::protocol);
        harness = self.families.iter().cloned().fold(harness, Harness::family);
        harness = self.threads.into_iter().fold(harness, Harness::threads);
        let mut embedded = Embedded(harness);
        self.graphs.iter().for_each(|(name, graph)| embedded.add_graph(name.clone(), graph.clone()));
        if let Some(size) = &self.memory {
            embedded.limit_memory(size)?;
        }
        if !self.protocols.is_empty() {
            embedded.wrap_threads(callbacks::with_thread_state);
        }
        Ok(embedded)
    }

    /// Starts `work`, and waits for it. An exception meanwhile, as from Ctrl-C, cancels it.
    fn call<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(Embedded) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let cancel = Cancel::new();
        let (sender, mut messages) = mpsc::channel();
        let events = sender.clone();
        let harness = Harness::new().cancel_with(&cancel).observer(move |event| match event {
            Event::Row(_) => {}
            event => _ = events.send(Message::Event(event)),
        });
        let embedded = self.embedded(harness).map_err(errors::to_python)?;
        let report = move || _ = sender.send(Message::Done(contain(|| work(embedded)).flatten()));
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(report);
        thread.map_err(|cause| Error::new_err(format!("cannot start a thread: {cause}")))?;

        let interruption = loop {
            let handled = match next(py, &mut messages) {
                Some(Message::Done(result)) => return result.map_err(errors::to_python),
                Some(Message::Event(event)) => self.tell(py, event),
                None => Ok(()),
            };
            if let Err(exception) = handled.and_then(|()| py.check_signals()) {
                break exception;
            }
        };
        cancel.cancel();
        let cancelled = Instant::now();
        while cancelled.elapsed() < GRACE && !matches!(next(py, &mut messages), Some(Message::Done(_))) {}
        Err(interruption)
    }

    fn tell(&self, py: Python<'_>, event: Event) -> PyResult<()> {
        let listener = self.listener.bind(py);
        match event {
            Event::Warning(text) => listener.call_method1("warning", (text,)).map(drop),
            Event::Note(text) => listener.call_method1("note", (text,)).map(drop),
            Event::Progress(progress) => {
                let seconds_left = progress.time_left.map(|time| time.as_secs_f64());
                listener.call_method1("progress", (progress.done, progress.total, seconds_left)).map(drop)
            }
            _ => Ok(()),
        }
    }
}

/// Waits a tick for the next message, without the GIL.
fn next<T: Send>(py: Python<'_>, messages: &mut Receiver<Message<T>>) -> Option<Message<T>> {
    callbacks::stop_overdue(py);
    py.detach(move || messages.recv_timeout(TICK).ok())
}
