//! Scaling studies of gossiping in ad-hoc radio networks.

mod analysis;
mod curves;
mod error;
mod graph;
mod report;
mod row;
mod text;

pub use error::{Error, Result};
pub use graph::Node;
pub use row::{Row, Status};
