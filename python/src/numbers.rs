//! Python's integers as the core's counts, and back.

use std::convert::Infallible;

use harness::Count;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyInt};

/// The bits that a count keeps exactly. Beyond them it is carried as its logarithm.
const EXACT_BITS: u32 = u128::BITS;
/// The bits after the point of a float.
const MANTISSA_BITS: u32 = f64::MANTISSA_DIGITS - 1;

/// A whole number from 0 up, of any size.
#[derive(Clone, Copy)]
pub struct Whole(pub Count);

/// `object` as an `int`, if it is a whole number of any type.
pub fn integer<'py>(object: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    match object.cast::<PyFloat>() {
        Ok(float) if float.value().fract() == 0.0 => object.py().get_type::<PyInt>().call1((float,)),
        Ok(_) => Err(PyTypeError::new_err(format!("{object} is not a whole number; round it, as with math.ceil"))),
        Err(_) => object.py().import("operator")?.call_method1("index", (object,)),
    }
}

impl FromPyObject<'_, '_> for Whole {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        if let Ok(small) = object.extract::<u64>() {
            return Ok(Self(small.into()));
        }
        let number = integer(&object)?;
        if number.lt(0)? {
            return Err(PyValueError::new_err(format!("expected a whole number from 0 up, not {number}")));
        }
        let dropped_bits = number.call_method0("bit_length")?.extract::<u32>()?.saturating_sub(EXACT_BITS);
        let top: u128 = number.rshift(dropped_bits)?.extract()?;
        let top = Count::from((top >> u64::BITS) as u64) * Count::pow2(u64::BITS) + top as u64;
        Ok(Self(top * Count::pow2(dropped_bits)))
    }
}

impl<'py> IntoPyObject<'py> for Whole {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        let int = |value: u128| value.into_pyobject(py).unwrap_or_else(|never: Infallible| match never {}).into_any();
        if let Some(exact) = self.0.exact() {
            return Ok(int(exact));
        }
        let dropped_bits = (self.0.log2() as u32).saturating_sub(MANTISSA_BITS);
        let top = (self.0.log2() - f64::from(dropped_bits)).exp2().round();
        int(top as u128).lshift(dropped_bits)
    }
}
