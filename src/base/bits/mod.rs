//! Word width lives here: a 512-bit [`Block`], and the [`Kernel`] that picks its instructions.

mod block;
mod kernel;
mod merge;
mod square;

pub(crate) use block::Block;
pub(crate) use kernel::Kernel;
pub(crate) use square::transposed;
