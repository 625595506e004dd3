//! Reads the protocol that a run uses, and the one that its graph is built against.

use super::given::params;
use super::{Catalog, GivenKeys};
use crate::base::error::Result;
use crate::base::keys::{Key, Value, Values};
use crate::model::protocol::{BROADCAST_ROUNDS, DUPLEX, FLUSH, FLUSH_COST, LABEL_RANGE};
use crate::model::radio::RADIO_KEYS;
use crate::model::task::{SINK, SOURCE, TASK};
use crate::study::keys::{AGAINST, AGAINST_KEYS, PROTOCOL};
use crate::worst::Target;

/// The protocol `name`, with the keys of the model and its own.
pub(super) fn read_target(catalog: &Catalog, name: &str, key: &Key, given: &mut GivenKeys) -> Result<Target> {
    let protocol = catalog.protocol(name).map_err(|error| error.at(key.name))?.clone();
    let mut keys = read_model(catalog, given)?;
    given.read_into(&mut keys, protocol.keys())?;
    Ok(Target { protocol, keys })
}

/// The keys of the model and of the task, which are the same for every protocol of a run.
fn read_model(catalog: &Catalog, given: &mut GivenKeys) -> Result<Values> {
    let mut keys = Values::default();
    given.read_into(&mut keys, &[FLUSH, DUPLEX, LABEL_RANGE])?;
    catalog.read_stock(given, &mut keys, &RADIO_KEYS)?;
    match keys.choice(&FLUSH) {
        "charged" => given.read_into(&mut keys, &[FLUSH_COST])?,
        "radio" => given.read_into(&mut keys, &[BROADCAST_ROUNDS])?,
        _ => {}
    }
    read_task(catalog, given, &mut keys)?;
    Ok(keys)
}

/// Adds the task to `keys`, and its source or sink. Returns whether it is another than gossip.
pub(super) fn read_task(catalog: &Catalog, given: &mut GivenKeys, keys: &mut Values) -> Result<bool> {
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
/// Unless that is the run's, with the run's keys, its name and keys join the graph's `keys`, and the run's own comes second.
pub(super) fn read_against(
    catalog: &Catalog,
    given: &mut GivenKeys,
    keys: &mut Values,
) -> Result<(Target, Option<Target>)> {
    let run = given.was_read(PROTOCOL.name).then(|| given.take(&PROTOCOL)).flatten();
    let (name, key) = match given.take(&AGAINST) {
        Some(name) => (name, AGAINST),
        None => (given.take(&PROTOCOL).unwrap_or_else(|| "sparse".to_owned()), PROTOCOL),
    };
    let target = match catalog.is_stock(&AGAINST_KEYS).then(|| given.take(&AGAINST_KEYS)).flatten() {
        Some(text) => {
            let protocol = catalog.protocol(&name).map_err(|error| error.at(key.name))?.clone();
            let mut own = GivenKeys::default();
            let mut own_keys = Values::default();
            let read =
                own.set_params(protocol.keys(), &text).and_then(|()| own.read_into(&mut own_keys, protocol.keys()));
            read.map_err(|error| error.at(AGAINST_KEYS.name))?;
            keys.set(&AGAINST_KEYS, Value::Text(params([&own_keys])));
            let model = read_model(catalog, given)?;
            keys.given.extend(model.given.clone());
            own_keys.given.extend(model.given);
            Target { protocol, keys: own_keys }
        }
        None => {
            let target = read_target(catalog, &name, &key, given)?;
            if run.as_ref().is_some_and(|run| run.trim().eq_ignore_ascii_case(target.protocol.name())) {
                return Ok((target, None));
            }
            keys.given.extend(target.keys.given.clone());
            target
        }
    };
    keys.set(&AGAINST, Value::Text(target.protocol.name().to_owned()));
    Ok((target, run.map(|run| read_target(catalog, &run, &PROTOCOL, given)).transpose()?))
}
