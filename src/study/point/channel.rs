//! One run on the multi-set channel: from its keys and a seed to its row.

use super::GivenKeys;
use crate::base::bits::Kernel;
use crate::base::count::Count;
use crate::base::error::{Error, Result, refuse};
use crate::base::keys::{Key, Values};
use crate::engine::Limits;
use crate::engine::mmac::{Instance, Method};
use crate::study::keys::{COPIES, FAMILY, K, METHOD, MMAC, N, PROCESSORS, R};
use crate::study::row::{ChannelRun, Row, Status};

const MAX_LABELS: u64 = 1 << 60;
const MAX_PROCESSORS: u64 = 1 << 16;

/// An experiment on the multi-set channel, with its keys checked.
#[derive(Clone)]
pub(super) struct MultiSet {
    pub instance: Instance,
    method: Method,
    /// Those for `params`.
    pub keys: Values,
}

impl MultiSet {
    pub fn new(given: &mut GivenKeys) -> Result<Self> {
        given.take(&FAMILY);
        let mut sizes = Values::default();
        let mut keys = Values::default();
        given.read_into(&mut sizes, &[METHOD, N, K])?;
        given.read_into(&mut keys, &[R, COPIES, PROCESSORS])?;
        let within = |values: &Values, key: &Key, default: Option<u64>, most: u64, limit: &str| {
            let value = values.whole(key)?.or(default.map(Count::from));
            match value.ok_or_else(|| Error::input(format!("family = {MMAC} needs `{}`", key.name)))? {
                value if value > most.into() => refuse!("{} = {value} is above {limit} = {most}", key.name),
                value => Ok(value),
            }
        };
        let labels = within(&sizes, &N, None, MAX_LABELS, "2^60")?;
        sizes.sizes.n = Some(labels);
        let k = within(&sizes, &K, None, labels.saturating_u64().min(MAX_PROCESSORS), "min(n, 2^16)")?;
        keys.sizes.n = Some(labels);
        keys.sizes.k = Some(k);
        let r = within(&keys, &R, None, k.saturating_u64(), "k")?;
        keys.sizes.r = Some(r);
        let copies = within(&keys, &COPIES, Some(1), k.saturating_u64(), "k")?;

        let [labels, k, r, copies] = [labels, k, r, copies].map(Count::saturating_u64);
        let instance = Instance { labels, k, r, copies, is_jammed: keys.choice(&PROCESSORS) == "jammed" };
        let method = if sizes.choice(&METHOD) == "strong" { Method::Strong } else { Method::TripleSel };
        Ok(Self { instance, method, keys })
    }

    pub fn protocol(&self) -> &'static str {
        match self.method {
            Method::TripleSel => "triplesel",
            Method::Strong => "strong",
        }
    }

    pub fn identity(&self) -> String {
        let Instance { labels, k, r, copies, is_jammed } = self.instance;
        format!("{} on {MMAC} n={labels} k={k} r={r} copies={copies} jammed={is_jammed}", self.protocol())
    }

    pub fn blank_row(&self, seed: u64) -> Row {
        let Instance { labels, k, r, .. } = self.instance;
        let on_channel = Some(ChannelRun { k, r, channel: None });
        Row { delta: Some(k), on_channel, ..Row::blank(self.protocol(), MMAC, seed, labels) }
    }

    pub fn run(&self, seed: u64, kernel: Kernel, limits: &Limits) -> Row {
        let Instance { k, r, .. } = self.instance;
        let instance = self.instance;
        let method = self.method;
        let (status, last) = match limits.in_time(move || instance.simulate(method, seed, kernel)) {
            Ok(last) => (if last.is_some() { Status::Ok } else { Status::Incomplete }, last),
            Err(halt) => (halt.status(), None),
        };
        let (bound, channels) = if self.method == Method::Strong { (k * k, 1) } else { (k * r, 2) };
        let row = Row {
            status,
            gossip_rounds: last.map(|last| last.rounds),
            gossip_steps: last.map(|last| last.rounds * channels),
            deadline_rounds: Some(self.instance.length(self.method).into()),
            bound: Some(bound as f64),
            on_channel: Some(ChannelRun { k, r, channel: last.map(|last| last.channel) }),
            ..self.blank_row(seed)
        };
        row.with_ratio()
    }
}
