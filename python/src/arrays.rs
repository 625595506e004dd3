//! NumPy arrays: of arcs, and of labels and rounds that broadcast against each other.

use harness::Node;
use numpy::ndarray::{Array2, ArrayD, ArrayViewD, IxDyn, Zip};
use numpy::{AllowTypeChange, Element, IntoPyArray, PyArray2, PyArrayLikeDyn, PyReadonlyArray2};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::caught;

/// From an array with a row `(from, to)` for each.
pub struct Arcs(pub Vec<(Node, Node)>);

impl FromPyObject<'_, '_> for Arcs {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let array: PyReadonlyArray2<Node> = object.extract()?;
        let array = array.as_array();
        if array.ncols() != 2 {
            return Err(PyValueError::new_err("an array of arcs has two columns"));
        }
        Ok(Self(array.rows().into_iter().map(|arc| (arc[0], arc[1])).collect()))
    }
}

pub fn array_of_arcs<'py>(py: Python<'py>, arcs: &[(Node, Node)]) -> Bound<'py, PyArray2<Node>> {
    let end = |(arc, column): (usize, usize)| if column == 0 { arcs[arc].0 } else { arcs[arc].1 };
    Array2::from_shape_fn((arcs.len(), 2), end).into_pyarray(py)
}

/// A number in [0, 1) that depends on its arguments alone: the coin of a label in a round.
///
/// `labels` and `rounds` are integers, or arrays that broadcast. It gives the same numbers as `coin` in Rust.
#[pyfunction]
pub fn coin<'py>(seed: u64, labels: &Bound<'py, PyAny>, rounds: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    elementwise(labels, rounds, |label, round| harness::coin(seed, label, round))
}

/// `function` of one label and one round, or an array of that for arrays of them.
pub fn elementwise<'py, T>(
    labels: &Bound<'py, PyAny>,
    rounds: &Bound<'py, PyAny>,
    function: impl Fn(u64, u64) -> T,
) -> PyResult<Bound<'py, PyAny>>
where
    T: Element + Copy + Default + IntoPyObject<'py>,
{
    let py = labels.py();
    let is_array = |object: &Bound<'py, PyAny>| object.get_type().hasattr(pyo3::intern!(py, "__len__"));
    let is_scalar = |object: &Bound<'py, PyAny>| object.is_exact_instance_of::<pyo3::types::PyInt>();
    if is_scalar(labels) && is_scalar(rounds) || !is_array(labels)? && !is_array(rounds)? {
        let (label, round) = (labels.extract()?, rounds.extract()?);
        return caught(|| function(label, round))?.into_bound_py_any(py);
    }
    let labels: PyArrayLikeDyn<i64, AllowTypeChange> = labels.extract()?;
    let rounds: PyArrayLikeDyn<i64, AllowTypeChange> = rounds.extract()?;
    let (labels, rounds) = (labels.as_array(), rounds.as_array());
    let shape = common_shape(labels.shape(), rounds.shape());
    let (Some(labels), Some(rounds)) = (labels.broadcast(shape.clone()), rounds.broadcast(shape)) else {
        let (labels, rounds) = (labels.shape(), rounds.shape());
        return Err(PyValueError::new_err(format!(
            "labels of shape {labels:?} and rounds of {rounds:?} do not broadcast"
        )));
    };
    Ok(caught(|| by_rows(&labels, &rounds, function))?.into_pyarray(py).into_any())
}

/// The shape that two arrays broadcast to, if they do. It has at least one axis.
fn common_shape(one: &[usize], other: &[usize]) -> IxDyn {
    let from_end = |shape: &[usize], place: usize| shape.iter().rev().nth(place).copied().unwrap_or(1);
    let length = |place| if from_end(one, place) == 1 { from_end(other, place) } else { from_end(one, place) };
    IxDyn(&(0..one.len().max(other.len()).max(1)).rev().map(length).collect::<Vec<_>>())
}

fn by_rows<T: Copy + Default>(
    labels: &ArrayViewD<i64>,
    rounds: &ArrayViewD<i64>,
    function: impl Fn(u64, u64) -> T,
) -> ArrayD<T> {
    let mut values = ArrayD::from_elem(labels.raw_dim(), T::default());
    Zip::from(values.rows_mut()).and(labels.rows()).and(rounds.rows()).for_each(|mut values, labels, rounds| {
        match (values.as_slice_mut(), labels.first(), rounds.as_slice()) {
            // A schedule is asked about one label in each row, and the work on that label is then done once.
            (Some(values), Some(&label), Some(rounds)) if labels.strides() == [0] => {
                values.iter_mut().zip(rounds).for_each(|(value, &round)| *value = function(label as u64, round as u64));
            }
            _ => Zip::from(values).and(labels).and(rounds).for_each(|value, &label, &round| {
                *value = function(label as u64, round as u64);
            }),
        }
    });
    values
}
