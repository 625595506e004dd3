//! The protocols and families that a binary knows.

use std::collections::HashMap;
use std::sync::Arc;

use super::{AdversarialFamily, GivenKeys};
use crate::base::error::{Error, Result, refuse, unknown_or_like};
use crate::base::keys::{Key, Values};
use crate::base::program::Program;
use crate::formats::GraphInMemory;
use crate::model::graph::families::{self, Family};
use crate::model::protocol::{self, Protocol};
use crate::model::radio::RADIO_KEYS;
use crate::model::task::TASK;
use crate::study::keys;

/// Flags and config keys that are not [`Key`]s.
const RESERVED: [&str; 14] = [
    "seed",
    "seeds",
    "series",
    "params",
    "largest_component",
    "out",
    "ids",
    "format",
    "trace",
    "threads",
    "memory",
    "kernel",
    "help",
    "version",
];

/// The built-in names of version 0.1. A user's program may have had any other first, and so hides a built-in of that name.
const FIXED_PROTOCOLS: &str =
    "round-robin simple-sparse sparse regular regular-tuned cgr selector bounded-degree grx randomized";
const FIXED_FAMILIES: &str = "cycle star complete grid random power-law geometric random-regular circulant necklace \
    stretched-necklace jammed-necklace jammed-path hub-path";

/// What people call the protocols and the families.
const PROTOCOL_SYNONYMS: [(&str, &str); 5] = [
    ("round-robin", "rr"),
    ("aloha", "slotted-aloha"),
    ("sparse", "sparse-q-gossip"),
    ("simple-sparse", "simple-sparse-q-gossip"),
    ("regular", "delta-regular-q-gossip"),
];
const FAMILY_SYNONYMS: [(&str, &str); 9] = [
    ("gnp", "erdos-renyi erdős-rényi er g(n,p) binomial gilbert"),
    ("random", "gnm g(n,m)"),
    ("path", "line chain"),
    ("cycle", "ring"),
    ("complete", "clique"),
    ("grid", "lattice mesh"),
    ("geometric", "unit-disk udg rgg random-geometric"),
    ("power-law", "scale-free barabasi-albert preferential-attachment"),
    ("random-regular", "regular expander"),
];

/// The built-in protocols and families, and those that a user has registered.
#[derive(Clone)]
pub(crate) struct Catalog {
    pub protocols: Vec<Arc<dyn Protocol>>,
    pub families: Vec<Arc<dyn Family>>,
    /// What the key `graph` may name in place of a file.
    pub graphs: HashMap<String, Arc<GraphInMemory>>,
    /// The program that has all these.
    pub program: Program,
    /// How many protocols and families are built in. Users' own come after them.
    built_in: (usize, usize),
}

/// What the name of a family stands for.
#[derive(Clone, Copy)]
pub(super) enum NamedFamily<'a> {
    Plain(&'a Arc<dyn Family>),
    Tailored(AdversarialFamily),
}

impl Default for Catalog {
    fn default() -> Self {
        let protocols = protocol::built_in();
        let families = built_in_families();
        let built_in = (protocols.len(), families.len());
        Self { protocols, families, graphs: HashMap::new(), program: Program::Executable, built_in }
    }
}

/// Those that a user's own hide too.
pub(super) fn built_in_families() -> Vec<Arc<dyn Family>> {
    [families::built_in(), crate::worst::built_in()].concat()
}

/// Takes the built-in that is called `own` out of the first `count` of `list`, unless its name is `fixed`.
fn hide<T: ?Sized>(list: &mut Vec<Arc<T>>, count: &mut usize, name: fn(&T) -> &str, own: &str, fixed: &str) {
    let is_it = |known: &str| known.eq_ignore_ascii_case(own);
    if let Some(place) = list[..*count].iter().position(|it| is_it(name(it)))
        && !fixed.split(' ').any(is_it)
    {
        list.remove(place);
        *count -= 1;
    }
}

impl Catalog {
    pub fn add_protocol(&mut self, own: Arc<dyn Protocol>) {
        hide(&mut self.protocols, &mut self.built_in.0, |it| it.name(), own.name(), FIXED_PROTOCOLS);
        self.protocols.push(own);
    }

    pub fn add_family(&mut self, own: Arc<dyn Family>) {
        hide(&mut self.families, &mut self.built_in.1, |it| it.name(), own.name(), FIXED_FAMILIES);
        self.families.push(own);
    }

    pub fn protocol(&self, name: &str) -> Result<&Arc<dyn Protocol>> {
        let found = self.protocols.iter().find(|protocol| protocol.name().eq_ignore_ascii_case(name.trim()));
        if found.is_none() && name.trim().eq_ignore_ascii_case(keys::ALL) {
            refuse!("`{}` is for configs and for `harness compare`; name one protocol here", keys::ALL);
        }
        let known = self.protocols.iter().map(|protocol| protocol.name());
        found.ok_or_else(|| unknown_or_like("protocol", name, known, &PROTOCOL_SYNONYMS))
    }

    /// A user's own family hides a tailored one of its name.
    pub(super) fn family(&self, name: &str) -> Result<NamedFamily<'_>> {
        let is_it = |known: &str| known.eq_ignore_ascii_case(name.trim());
        let plain = self.families.iter().find(|family| is_it(family.name())).map(NamedFamily::Plain);
        let found = plain.or_else(|| {
            AdversarialFamily::ALL.into_iter().find(|family| is_it(family.name())).map(NamedFamily::Tailored)
        });
        found.ok_or_else(|| unknown_or_like("family", name, self.family_names().chain([keys::MMAC]), &FAMILY_SYNONYMS))
    }

    /// Whether the graphs of the family `name` depend on a protocol.
    pub fn is_tailored(&self, name: &str) -> bool {
        matches!(self.family(name), Ok(NamedFamily::Tailored(_)))
    }

    /// Whether the family `name` builds in any topology that it is asked for.
    pub fn takes_topology(&self, name: &str) -> bool {
        let takes_it =
            matches!(self.family(name), Ok(NamedFamily::Tailored(family)) if family.keys().contains(&keys::TOPOLOGY));
        takes_it && self.is_stock(&keys::TOPOLOGY)
    }

    /// The further keys of what a `family` column names, and its labels unless the key `labels` is given.
    pub fn family_defaults(&self, name: &str) -> Option<(&[Key], Option<&'static str>)> {
        match self.family(name) {
            Ok(NamedFamily::Plain(family)) => Some((family.keys(), Some(keys::default_labels(&**family)))),
            Ok(NamedFamily::Tailored(AdversarialFamily::Hardest)) => {
                Some((&[keys::REGULAR, keys::AGAINST, keys::TOPOLOGY], None))
            }
            Ok(NamedFamily::Tailored(family)) => Some((&family.keys()[1..], Some("given"))),
            Err(_) => (name == "file").then_some((&keys::OF_FILES, Some("given"))),
        }
    }

    pub fn family_names(&self) -> impl Iterator<Item = &str> {
        self.families.iter().map(|family| family.name()).chain(AdversarialFamily::ALL.map(AdversarialFamily::name))
    }

    /// Whether a user registered the protocol or the family.
    pub fn is_registered(&self, protocol: &str, family: &str) -> bool {
        self.protocols[self.built_in.0..].iter().any(|own| own.name() == protocol)
            || self.families[self.built_in.1..].iter().any(|own| own.name() == family)
    }

    /// Whether `protocol` is the built-in one that knows the graph.
    pub fn is_yardstick(&self, protocol: &str) -> bool {
        protocol == protocol::Tdma.name() && !self.is_registered(protocol, "")
    }

    /// The fingerprints of those of `protocols` and `family` that are a user's own.
    pub fn fingerprints(&self, protocols: &[&str], family: &str) -> Vec<Option<String>> {
        let own_protocols = self.protocols[self.built_in.0..].iter();
        let own_protocol = |name: &&str| own_protocols.clone().find(|own| own.name() == *name);
        let own_family = self.families[self.built_in.1..].iter().find(|own| own.name() == family);
        let of_protocols = protocols.iter().filter_map(own_protocol).map(|own| own.fingerprint());
        of_protocols.chain(own_family.map(|own| own.fingerprint())).collect()
    }

    pub fn protocol_keys(&self) -> Vec<Key> {
        distinct(self.protocols.iter().flat_map(|protocol| protocol.keys()))
    }

    /// The keys of a real radio whose names no user has taken.
    pub fn radio_keys(&self) -> Vec<Key> {
        RADIO_KEYS.into_iter().filter(|key| self.is_stock(key)).collect()
    }

    /// Whether `task` is the harness's key, and not one of a user's own.
    pub fn has_tasks(&self) -> bool {
        self.is_stock(&TASK)
    }

    /// Whether no protocol or family of a user's has taken the name of `key`.
    pub fn is_stock(&self, key: &Key) -> bool {
        let of_protocols = self.protocols.iter().flat_map(|protocol| protocol.keys());
        let of_families = self.families[self.built_in.1..].iter().flat_map(|family| family.keys());
        of_protocols.chain(of_families).all(|own| own.name != key.name)
    }

    /// Reads those of `keys` whose names no user has taken.
    pub(super) fn read_stock(&self, given: &mut GivenKeys, values: &mut Values, keys: &[Key]) -> Result<()> {
        keys.iter().filter(|key| self.is_stock(key)).try_for_each(|key| given.read_into(values, &[*key]))
    }

    pub fn family_keys(&self) -> Vec<Key> {
        let of_families = self.families.iter().flat_map(|it| it.keys()).filter(|key| !keys::OF_SHAPES.contains(key));
        let of_shapes = keys::OF_SHAPES.iter().filter(|key| self.is_stock(key));
        distinct([&keys::AGAINST].into_iter().chain(of_families).chain([&keys::REGULAR]).chain(of_shapes))
    }

    /// Every key of a series, once.
    pub fn keys(&self) -> Vec<Key> {
        let yielding = [&keys::OF_TASKS[..], &RADIO_KEYS, &[keys::GOAL, keys::GRAPH_STATS]].concat();
        distinct(&[common_keys(), self.protocol_keys(), self.family_keys(), yielding].concat())
    }

    /// Why `key` may have had no effect.
    pub fn scope_of(&self, key: &str) -> String {
        let has = |keys: &[Key]| keys.iter().any(|own| own.name == key);
        let protocols = self.protocols.iter().filter(|protocol| has(protocol.keys())).map(|protocol| protocol.name());
        let takes =
            |family: &dyn Family| has(family.keys()) || keys::density_key(family).is_some_and(|own| own.name == key);
        let owners: Vec<&str> = protocols
            .chain(self.families.iter().filter(|family| takes(&***family)).map(|family| family.name()))
            .chain(AdversarialFamily::ALL.into_iter().filter(|family| has(family.keys())).map(|family| family.name()))
            .collect();
        let scope = match key {
            "flush_cost" => "flush = \"charged\"".to_owned(),
            "broadcast_rounds" => "flush = \"radio\"".to_owned(),
            "topology" if self.is_stock(&keys::TOPOLOGY) => {
                format!("{}, and a family with `padding`", owners.join(", "))
            }
            "against_keys" if owners.is_empty() => AdversarialFamily::ALL.map(AdversarialFamily::name).join(", "),
            "padding" if owners.is_empty() => "the families that read no plan, and deep-necklace".to_owned(),
            "base_m" if owners.is_empty() => "a family that takes m, with `padding`".to_owned(),
            "base_delta" if owners.is_empty() => "a family that takes delta, with `padding`".to_owned(),
            "source" if owners.is_empty() => "task = \"broadcast\"".to_owned(),
            "sink" if owners.is_empty() => "task = \"gather\"".to_owned(),
            _ if has(&keys::OF_FILES) => "graph files".to_owned(),
            _ if has(&keys::OF_CHANNELS) => format!("family = \"{}\"", keys::MMAC),
            _ if has(&keys::OF_FAMILIES) && owners.is_empty() => "graph families".to_owned(),
            _ if owners.is_empty() => "runs on a graph".to_owned(),
            _ => owners.join(", "),
        };
        format!("`{key}` has no effect here; it is for {scope}")
    }

    /// Refuses a key that had no effect.
    pub fn check_all_read(&self, given: &GivenKeys) -> Result<()> {
        given.unread().map_or(Ok(()), |name| Err(Error::Input(self.scope_of(name))))
    }

    /// Refuses registered names that would hide others.
    pub fn check(&self) -> Result<()> {
        let protocols: Vec<_> = self.protocols.iter().map(|protocol| protocol.name().to_lowercase()).collect();
        let families: Vec<_> = self
            .families
            .iter()
            .map(|family| family.name().to_lowercase())
            .chain(["file", keys::MMAC].map(String::from))
            .collect();
        for (kind, names) in [("protocol", protocols), ("family", families)] {
            if let Some((_, name)) = names.iter().enumerate().find(|(index, name)| names[..*index].contains(name)) {
                refuse!("the {kind} name `{name}` is taken; register yours under another");
            }
        }
        for Key { name, .. } in [self.protocol_keys(), self.family_keys()].concat() {
            if RESERVED.contains(&name) || common_keys().iter().any(|key| key.name == name) {
                refuse!("the key name `{name}` is taken; give yours another");
            }
            if !name.starts_with(|c: char| c.is_ascii_lowercase())
                || !name.bytes().all(|c| matches!(c, b'a'..=b'z' | b'0'..=b'9' | b'_'))
            {
                refuse!("the key name `{name}` must be in snake_case");
            }
        }
        Ok(())
    }
}

fn common_keys() -> Vec<Key> {
    [&keys::OF_THE_MODEL[..], &keys::OF_FAMILIES, &keys::OF_FILES, &keys::OF_CHANNELS, &keys::OF_RUNS].concat()
}

pub(crate) fn distinct<'a>(keys: impl IntoIterator<Item = &'a Key>) -> Vec<Key> {
    let mut kept: Vec<Key> = Vec::new();
    for key in keys {
        if kept.iter().all(|known| known.name != key.name) {
            kept.push(*key);
        }
    }
    kept
}
