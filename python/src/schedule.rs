//! A schedule that is a Python function of NumPy arrays.
//!
//! The engine asks about one label and one window of 512 rounds at a time, and a call into NumPy costs as much as a dozen
//! such windows do. So labels are taken in batches. The first few questions about a batch and a window are answered one
//! by one, which is all that a run along a path needs. The next has the whole batch computed. Answers are cached.

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyBytes;
use rustc_hash::FxHashMap;

use crate::callbacks::call_or_end_run;

/// The rounds of a window, a bit for each.
type Window = [u64; 8];
const WINDOW_ROUNDS: u64 = 8 * size_of::<Window>() as u64;
/// The floats of so many windows fit a core's cache.
const BATCH_LABELS: u64 = 64;
/// The labels of a batch that are computed alone, before the rest are together.
const SINGLE_LABELS: usize = 2;
/// The cache is emptied at so many windows, which take from 32 to 100 MiB.
const MOST_WINDOWS: usize = 1 << 19;

/// What is known of one batch of labels in one window.
enum Batch {
    Some(Vec<(u64, Window)>),
    All(Box<[Window]>),
}

#[derive(Default)]
struct Cache {
    /// By the batch's first label, and the window's number.
    batches: FxHashMap<(u64, u64), Batch>,
    windows: usize,
}

pub struct ArraySchedule {
    function: Arc<Py<PyAny>>,
    /// It is never asked about a label from here on.
    label_range: u64,
    cache: Mutex<Cache>,
}

impl ArraySchedule {
    pub fn new(function: Arc<Py<PyAny>>, label_range: u64) -> Self {
        Self { function, label_range, cache: Mutex::default() }
    }

    fn cache(&self) -> MutexGuard<'_, Cache> {
        self.cache.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn compute(&self, labels: Range<u64>, window: u64) -> Box<[Window]> {
        static EVALUATE: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
        call_or_end_run(|py| {
            let evaluate = EVALUATE.import(py, "radio_harness._callbacks", "packed_transmissions")?;
            let arguments = (&*self.function, labels.start, labels.end, window * WINDOW_ROUNDS, WINDOW_ROUNDS);
            let bits = evaluate.call1(arguments)?.cast_into::<PyBytes>()?;
            let (words, _) = bits.as_bytes().as_chunks();
            let windows: Box<[Window]> = words.as_chunks().0.iter().map(|it| it.map(u64::from_le_bytes)).collect();
            match windows.len() == labels.count() {
                true => Ok(windows),
                false => Err(PyValueError::new_err("a schedule gives one row for each label")),
            }
        })
    }
}

impl harness::Schedule for ArraySchedule {
    fn transmits(&self, label: u64, round: u64) -> bool {
        let bit = round % WINDOW_ROUNDS;
        self.window(label, round / WINDOW_ROUNDS)[bit as usize / 64] >> (bit % 64) & 1 == 1
    }

    fn window(&self, label: u64, window: u64) -> Window {
        if label >= self.label_range {
            return Window::default();
        }
        let place = (label % BATCH_LABELS) as usize;
        let first = label - place as u64;
        let is_worth_a_batch = match self.cache().batches.get(&(first, window)) {
            Some(Batch::All(windows)) => return windows[place],
            Some(Batch::Some(known)) => match known.iter().find(|(other, _)| *other == label) {
                Some(&(_, bits)) => return bits,
                None => known.len() >= SINGLE_LABELS,
            },
            None => false,
        };
        let labels =
            if is_worth_a_batch { first..self.label_range.min(first + BATCH_LABELS) } else { label..label + 1 };
        let windows = self.compute(labels.clone(), window);
        let bits = windows[(label - labels.start) as usize];

        let mut cache = self.cache();
        if cache.windows >= MOST_WINDOWS {
            *cache = Cache::default();
        }
        cache.windows += windows.len();
        let batch = cache.batches.entry((first, window)).or_insert_with(|| Batch::Some(Vec::with_capacity(1)));
        match batch {
            _ if is_worth_a_batch => *batch = Batch::All(windows),
            Batch::Some(known) => known.push((label, bits)),
            Batch::All(_) => {}
        }
        bits
    }
}

/// A schedule that several channels and Python objects have in common.
#[derive(Clone)]
pub struct SharedSchedule(pub Arc<dyn harness::Schedule>);

impl harness::Schedule for SharedSchedule {
    fn transmits(&self, label: u64, round: u64) -> bool {
        self.0.transmits(label, round)
    }

    fn window(&self, label: u64, window: u64) -> Window {
        self.0.window(label, window)
    }

    fn may_transmit(&self, label: u64, rounds: Range<u64>) -> bool {
        self.0.may_transmit(label, rounds)
    }
}
