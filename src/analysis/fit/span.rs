//! The linear algebra of least squares.

/// A vector shorter than this is rounding error.
pub(super) const NEGLIGIBLE: f64 = 1e-9;

/// An orthonormal basis of a constant and some columns.
#[derive(Default)]
pub(super) struct Span {
    pub basis: Vec<Vec<f64>>,
}

impl Span {
    /// Gram–Schmidt on columns of `len` values. `None` if they depend on each other.
    pub fn of<'a>(len: usize, columns: impl IntoIterator<Item = &'a [f64]>) -> Option<Self> {
        let mut span = Self { basis: vec![vec![1.0 / (len as f64).sqrt(); len]] };
        for column in columns {
            span.extend(column)?;
        }
        Some(span)
    }

    /// Adds the part of `column` that lies outside it, and returns that part's length. `None` if there is none.
    pub fn extend(&mut self, column: &[f64]) -> Option<f64> {
        let own = self.residuals(column);
        let length = Some(norm(&own)).filter(|&length| length > NEGLIGIBLE && length.is_finite())?;
        self.basis.push(own.iter().map(|value| value / length).collect());
        Some(length)
    }

    /// What is left of `values` after the best fit within this span.
    pub fn residuals(&self, values: &[f64]) -> Vec<f64> {
        let mut left = values.to_vec();
        for direction in &self.basis {
            let share = dot(direction, &left);
            left.iter_mut().zip(direction).for_each(|(value, unit)| *value -= share * unit);
        }
        left
    }

    pub fn leverage(&self, index: usize) -> f64 {
        self.basis.iter().map(|direction| direction[index] * direction[index]).sum()
    }
}

pub(super) fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(left, right)| left * right).sum()
}

pub(super) fn norm(values: &[f64]) -> f64 {
    dot(values, values).sqrt()
}
