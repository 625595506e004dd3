//! Families built against a protocol. The bounds are for the worst case, so these matter most.
//!
//! They jam the selectors of the plain model: labels `0..n`, full duplex.

mod code;
mod jammed_necklace;
mod jammed_path;

use std::sync::Arc;

use crate::graph::families::Family;

pub(crate) fn built_in() -> Vec<Arc<dyn Family>> {
    vec![
        Arc::new(jammed_necklace::JammedNecklace),
        Arc::new(jammed_path::HubPath { is_jammed: true }),
        Arc::new(jammed_path::HubPath { is_jammed: false }),
    ]
}
