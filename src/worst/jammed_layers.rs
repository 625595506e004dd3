//! A ring of layers whose labels make a broadcast from label 0 wait at each.
//!
//! Every node hears the whole layer before its own, so a layer is informed at once, when one node of the last transmits
//! alone. That cannot happen while their labels agree. So each layer gets labels that agree for as long as can be found.

use crate::base::deadline;
use crate::base::error::{Result, refuse};
use crate::base::random::Rng;
use crate::model::graph::Node;
use crate::model::graph::families::{Density, Family, Request};
use crate::model::selector::Broadcast;

/// The family `jammed-layers`.
pub(super) struct JammedLayers;

impl Family for JammedLayers {
    fn name(&self) -> &str {
        "jammed-layers"
    }

    fn summary(&self) -> &str {
        "⌊n/Δ⌋ layers in a ring, with labels chosen against `selective-broadcast` from label 0"
    }

    fn density(&self) -> Density {
        Density::Degree
    }

    fn chooses_labels(&self) -> bool {
        true
    }

    fn size(&self, &Request { n, delta, .. }: &Request) -> Result<(usize, usize)> {
        if n < 2 * delta {
            refuse!("n = {n} is too small for two layers of delta = {delta} nodes");
        }
        Ok((n / delta * delta, n / delta * delta * delta))
    }

    fn build(&self, request: &Request, rng: &mut Rng) -> Vec<(Node, Node)> {
        let n = request.n / request.delta * request.delta;
        let width = request.delta;
        let broadcast = Broadcast::new((n as u64).into(), (n as u64).into());
        // RoundRobin cannot be jammed, but falling labels make every layer wait for the next pass.
        let mut labels: Vec<Node> = (0..width as Node).chain((width as Node..n as Node).rev()).collect();
        if broadcast.selectors() > 1 {
            rng.shuffle(&mut labels[width..]);
            jam(&broadcast, &mut labels[width..], width, rng);
        }
        let layers = labels.chunks(width);
        let pairs = layers.clone().zip(layers.cycle().skip(1));
        pairs.flat_map(|(from, to)| from.iter().flat_map(move |&from| to.iter().map(move |&to| (from, to)))).collect()
    }
}

/// Orders `labels` into the layers after the source's.
///
/// Each is chosen among √n of the labels left. Then it holds out for about log n turns of all log n selectors.
fn jam(broadcast: &Broadcast, mut labels: &mut [Node], width: usize, rng: &mut Rng) {
    let choice = labels.len().isqrt().max(4 * width);
    // The source is heard in round 0.
    let mut round = 1;
    while labels.len() > width {
        let choice = choice.min(labels.len());
        let first = rng.below((labels.len() - choice + 1) as u64) as usize;
        let mut alike: Vec<usize> = (first..first + choice).collect();
        loop {
            let transmits = broadcast.in_round(round);
            let sending: Vec<usize> = alike.extract_if(.., |place| transmits(labels[*place].into())).collect();
            if width > 1 && sending.len() >= alike.len().max(width) {
                alike = sending;
            } else if alike.len() < width {
                alike.extend(sending);
                alike.truncate(width);
                break;
            }
            round += 1;
        }
        alike.sort_unstable();
        alike.iter().enumerate().for_each(|(front, &place)| labels.swap(front, place));
        let layer;
        (layer, labels) = labels.split_at_mut(width);
        while layer.iter().filter(|&&label| broadcast.in_round(round)(label.into())).count() != 1 {
            deadline::check();
            round += 1;
        }
        round += 1;
    }
}
