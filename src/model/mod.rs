//! What the paper defines: graphs, selectors, and protocols as plans. Nothing here measures a time.

pub(crate) mod automaton;
pub(crate) mod curves;
pub(crate) mod frame;
pub(crate) mod graph;
pub(crate) mod plan;
pub(crate) mod protocol;
pub(crate) mod radio;
pub(crate) mod selector;
pub(crate) mod task;
