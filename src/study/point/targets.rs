//! Reads the protocol that a run uses, and the one that its graph is built against.

use super::{Catalog, Given};
use crate::base::error::Result;
use crate::base::keys::{Key, Value, Values};
use crate::model::protocol::{BROADCAST_ROUNDS, DUPLEX, FLUSH, FLUSH_COST, LABEL_RANGE};
use crate::model::task::{SINK, SOURCE, TASK};
use crate::study::keys::{AGAINST, PROTOCOL};
use crate::worst::Target;

/// The protocol `name`, with the keys of the model and its own.
pub(super) fn read_target(catalog: &Catalog, name: &str, key: &Key, given: &mut Given) -> Result<Target> {
    let protocol = catalog.protocol(name).map_err(|error| error.at(key.name))?.clone();
    let mut keys = Values::default();
    given.read_into(&mut keys, &[FLUSH, DUPLEX, LABEL_RANGE])?;
    match keys.choice(&FLUSH) {
        "charged" => given.read_into(&mut keys, &[FLUSH_COST])?,
        "radio" => given.read_into(&mut keys, &[BROADCAST_ROUNDS])?,
        _ => {}
    }
    read_task(catalog, given, &mut keys)?;
    given.read_into(&mut keys, protocol.keys())?;
    Ok(Target { protocol, keys })
}

/// Adds the task to `keys`, and its source or sink. Returns whether it is another than gossip.
pub(super) fn read_task(catalog: &Catalog, given: &mut Given, keys: &mut Values) -> Result<bool> {
    if catalog.has_tasks() {
        given.read_into(keys, &[TASK])?;
    }
    let node = match keys.choice(&TASK) {
        "broadcast" => SOURCE,
        "gather" => SINK,
        _ => return Ok(false),
    };
    keys.set(&node, node.parse("0")?);
    given.read_into(keys, &[node])?;
    Ok(true)
}

/// What a graph is built against: the protocol `against`, or else the run's, or with no run `sparse`.
/// Unless that is the run's, its name and keys join the graph's `keys`.
pub(super) fn read_against(catalog: &Catalog, given: &mut Given, keys: &mut Values) -> Result<Target> {
    let run = given.was_read(PROTOCOL.name).then(|| given.take(&PROTOCOL)).flatten();
    let target = match given.take(&AGAINST) {
        Some(name) => read_target(catalog, &name, &AGAINST, given)?,
        None => read_target(catalog, &given.take(&PROTOCOL).unwrap_or_else(|| "sparse".to_owned()), &PROTOCOL, given)?,
    };
    if run.is_none_or(|run| !run.trim().eq_ignore_ascii_case(target.protocol.name())) {
        keys.set(&AGAINST, Value::Text(target.protocol.name().to_owned()));
        keys.given.extend(target.keys.given.clone());
    }
    Ok(target)
}
