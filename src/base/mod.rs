//! Errors, big counts, randomness, bit rows, text, files and keys. Nothing here knows of radios.

pub(crate) mod allowance;
pub(crate) mod bits;
pub(crate) mod caller;
pub(crate) mod count;
pub(crate) mod deadline;
pub(crate) mod error;
pub(crate) mod fault;
pub(crate) mod files;
pub(crate) mod hash;
pub(crate) mod keys;
pub(crate) mod numbers;
pub(crate) mod program;
pub(crate) mod random;
pub(crate) mod text;
pub(crate) mod ulimit;
