//! Hubs that are deaf from sheer numbers: anything from one that hears every node to many that hear a few.
//!
//! The hubs are a path with the top labels, falling, so that each hop of RoundRobin takes almost a pass. The other
//! nodes, the *pool*, feed them evenly. Nothing here depends on a protocol.

use std::ops::Range;

use super::padding::{Padding, Placement};
use crate::base::error::{Result, refuse};
use crate::base::keys::Key;
use crate::base::random::Rng;
use crate::model::graph::families::{Density, Family, Request};
use crate::model::graph::{Node, Topology};

pub(crate) const HUBS: Key = Key::formula("hubs", "How many hubs there are, at most n/2 (default √n)");
pub(crate) const POOLS: [&str; 3] = ["ring", "leaves", "between"];
pub(crate) const POOL: Key = Key::choice(
    "pool",
    &POOLS,
    "Whom the nodes that feed the hubs hear: each other in a row, the last hub, or the hub before their own",
);

/// The families `hubs` and `dag-hubs`. The acyclic one lacks the arcs from the last hub back to the pool.
pub(crate) struct HubGraph {
    pub is_acyclic: bool,
}

impl HubGraph {
    fn hubs(request: &Request) -> Result<usize> {
        let default = request.n.isqrt().min(request.n / 2);
        let hubs = request.keys.whole(&HUBS)?.map_or(default as u64, |hubs| hubs.saturating_u64());
        if hubs > request.n as u64 / 2 {
            refuse!("hubs = {hubs} is above n/2 = {}: each hub needs a node that feeds it", request.n / 2);
        }
        Ok(hubs as usize)
    }

    /// The fewest arcs that connect so many `hubs` and their pool on `n` nodes.
    pub fn least_arcs(&self, n: usize, hubs: usize, pool_shape: &str) -> usize {
        let pool = n - hubs;
        let (cyclic, closing) = match pool_shape {
            "ring" => (n, 1),
            "leaves" => (hubs - 1 + 2 * pool, pool),
            _ => (2 * pool, pool / hubs),
        };
        if self.is_acyclic { cyclic - closing } else { cyclic }
    }
}

impl Family for HubGraph {
    fn name(&self) -> &str {
        if self.is_acyclic { "dag-hubs" } else { "hubs" }
    }

    fn summary(&self) -> &str {
        match self.is_acyclic {
            true => "Acyclic: `hubs`, with no way back from the last hub",
            false => "A falling path of hubs that all other nodes feed evenly",
        }
    }

    fn density(&self) -> Density {
        Density::Arcs
    }

    fn keys(&self) -> &[Key] {
        &[HUBS, POOL]
    }

    fn topology(&self) -> Topology {
        if self.is_acyclic { Topology::Acyclic } else { Topology::Strong }
    }

    fn chooses_labels(&self) -> bool {
        true
    }

    fn size(&self, request: &Request) -> Result<(usize, usize)> {
        let hubs = Self::hubs(request)?;
        let shape = request.keys.choice(&POOL);
        let least = self.least_arcs(request.n, hubs, shape);
        if request.m < least {
            refuse!("m = {} is below the {least} arcs that {hubs} hubs need with pool = {shape}", request.m);
        }
        Ok((request.n, request.m))
    }

    fn build(&self, request: &Request, rng: &mut Rng) -> Vec<(Node, Node)> {
        let n = request.n;
        let shape = request.keys.choice(&POOL);
        let hubs = Self::hubs(request).expect("`size` has read the key");
        let pool = n - hubs;
        // In the acyclic graph the last hub is node 0, and the pool moves up by one.
        let shift = usize::from(self.is_acyclic);
        let hub = |place: usize| if self.is_acyclic && place + 1 == hubs { 0 } else { (n - 1 - place) as Node };
        let feeder = |place: usize| (pool - 1 - place + shift) as Node;
        let closing_hub = (!self.is_acyclic).then(|| hub(hubs - 1));
        // The places in the pool that must feed a hub, for the graph to be connected.
        let own = |place: usize| -> Range<usize> {
            match shape {
                "ring" => (if place == 0 { pool - 1 } else { pool })..pool,
                _ => place * pool / hubs..(place + 1) * pool / hubs,
            }
        };

        let mut arcs = Vec::with_capacity(request.m);
        let spare = request.m - self.least_arcs(n, hubs, shape);
        for place in 0..hubs {
            arcs.extend(own(place).map(|own| (feeder(own), hub(place))));
            let before = place.checked_sub(1).map(hub);
            if shape == "between" {
                arcs.extend(
                    before.or(closing_hub).into_iter().flat_map(|from| own(place).map(move |to| (from, feeder(to)))),
                );
                continue;
            }
            arcs.extend(before.map(|before| (before, hub(place))));
            let others = pool - own(place).len();
            let share = spare * (place + 1) / hubs - spare * place / hubs;
            let drawn = rng.distinct(share.min(others) as u64, others as u64);
            arcs.extend(drawn.into_iter().map(|other| (feeder((own(place).end + other as usize) % pool), hub(place))));
        }
        if shape == "ring" {
            arcs.extend(closing_hub.map(|from| (from, feeder(0))));
            arcs.extend((1..pool).map(|place| (feeder(place - 1), feeder(place))));
        } else if shape == "leaves" {
            arcs.extend(closing_hub.into_iter().flat_map(|from| (0..pool).map(move |place| (from, feeder(place)))));
        }
        let padding = Padding { n, m: request.m, topology: self.topology(), placement: Placement::Cluster };
        padding.add_arcs(arcs, hub(hubs - 1)).expect("the arcs are simple, and no more than m")
    }
}
