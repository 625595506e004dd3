//! The paper's `sparse`, rebuilt from the public building blocks, with the first TripleSel layer f as a key.
//!
//! ```sh
//! cargo run --release --example layered -- run --protocol layered --family deep-path --n 1024 --m '4*n' --f 4
//! ```

use std::process::ExitCode;

use harness::{Channel, Count, Discharge, Error, Harness, Key, Layers, Phase, Plan, Protocol, Result};
use harness::{Selector, Setting, TripleSel};

const F: Key = Key::formula("f", "The lowest layer that TripleSel serves (default: the paper's)");

struct Layered;

/// How arcs into the nodes of one layer are crossed.
#[derive(Clone)]
struct Service {
    channels: Vec<Channel>,
    /// The rounds within which an arc is crossed.
    latency: Count,
    /// The pending packets of this layer that make a node eligible for a flush.
    threshold: Count,
}

impl Protocol for Layered {
    fn name(&self) -> &str {
        "layered"
    }

    fn summary(&self) -> &str {
        "SparseQGossip with any choice of f: (mn)^(3/5)"
    }

    fn keys(&self) -> &[Key] {
        &[F]
    }

    fn plan(&self, setting: &Setting) -> Result<Plan> {
        let (h, l) = (setting.n.lg(), setting.m()?.div_ceil(setting.n).lg());
        let f = setting.keys.whole(&F)?.map_or(((2 * h + l + 2) / 5).max(l + 1).into(), Count::saturating_u64);
        let Some(f) = (l + 1..=h + 1).find(|&layer| u64::from(layer) == f) else {
            return Err(Error::input(format!("f = {f} must be from {} to {} at these sizes", l + 1, h + 1)));
        };
        let alpha = |j: u32| Count::pow2_up(i64::from(2 * h + l) - i64::from(3 * j), 2);
        let beta = |j: u32| Count::pow2_up(i64::from(2 * h + l) - i64::from(2 * j), 3);

        let by_selector = |j: u32| {
            let selector = Selector::strong(setting, Count::pow2(j));
            Service { channels: vec![selector.channel()], latency: selector.length(), threshold: alpha(j) }
        };
        let by_triplesel = |j: u32, s: u32| {
            let triplesel = TripleSel::new(setting, Count::pow2(j), beta(s));
            let latency = setting.label_range.min(triplesel.length() * 4);
            Service { channels: triplesel.channels(s).into(), latency, threshold: beta(j) }
        };

        let opening: Vec<Service> = (l..f).map(by_selector).collect();
        let mut phases = vec![phase(setting, "opening".to_owned(), (l, h), &opening)?];
        for s in f..=h {
            let services: Vec<Service> = opening.iter().cloned().chain((f..=s).map(|j| by_triplesel(j, s))).collect();
            phases.push(phase(setting, format!("condense({s})"), (l, h), &services)?);
        }
        let (phases, lengths): (Vec<Phase>, Vec<Count>) = phases.into_iter().unzip();
        Ok(Plan::new(phases).then_replay().with_deadline(lengths.into_iter().sum::<Count>() * 2))
    }

    fn log2_bound(&self, setting: &Setting) -> Result<f64> {
        Ok(0.6 * (setting.m()?.log2() + setting.n.log2()))
    }
}

/// A phase with a service for each layer from l up, and its length.
fn phase(setting: &Setting, name: String, (l, h): (u32, u32), services: &[Service]) -> Result<(Phase, Count)> {
    let thresholds = services.iter().map(|service| service.threshold);
    let discharge = Discharge::eligible(setting, Layers::new(l, h), thresholds)?.padded_to(setting.label_range);

    // No node knows how large a layer is, but the arcs bound it. Each flush takes a threshold's worth of one.
    let (n, m) = (setting.n, setting.m()?);
    let most_nodes = |j: u32| if j == l { n } else { n.min(m / Count::pow2(j - 1)) };
    let flushes: Count = (l..).zip(services).map(|(j, service)| most_nodes(j).div_ceil(service.threshold)).sum();
    let travel: Count = services.iter().map(|service| service.threshold * service.latency).sum();
    let rounds = (travel.div_ceil(discharge.frame_rounds()) + (flushes + 1) * 3) * discharge.frame_rounds();

    let channels = services.iter().flat_map(|service| service.channels.clone());
    let channels = channels.chain([Selector::round_robin(setting).channel()]);
    Ok((Phase::new(name, rounds, channels).with_discharge(discharge), rounds))
}

fn main() -> ExitCode {
    Harness::new().protocol(Layered).main()
}
