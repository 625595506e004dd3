//! A Hamiltonian cycle and further arcs whose heads follow Zipf's law.

use super::{Density, Family, Request, ring};
use crate::base::deadline;
use crate::base::error::{Result, refuse};
use crate::base::keys::Key;
use crate::base::random::Rng;
use crate::model::graph::Node;

/// At 2, the largest in-degree is about m / ln n, so a sparse graph has nodes in every layer.
const EXPONENT: Key = Key::real("exponent", 2.0, "In-degree d has probability about d^(−exponent); above 1");

pub(super) struct PowerLaw;

impl Family for PowerLaw {
    fn name(&self) -> &str {
        "power-law"
    }

    fn summary(&self) -> &str {
        "Like `random`, with heavy-tailed in-degrees"
    }

    fn density(&self) -> Density {
        Density::Arcs
    }

    fn keys(&self) -> &[Key] {
        &[EXPONENT]
    }

    fn size(&self, request: &Request) -> Result<(usize, usize)> {
        match request.keys.real(&EXPONENT) {
            exponent if exponent > 1.0 => Ok((request.n, request.m)),
            exponent => refuse!("exponent = {exponent} is not a power law; it must be above 1"),
        }
    }

    fn build(&self, request: &Request, rng: &mut Rng) -> Vec<(Node, Node)> {
        let n = request.n;
        let power = -1.0 / (request.keys.real(&EXPONENT) - 1.0);
        let mut total = 0.0;
        let cumulative: Vec<f64> = (1..=n)
            .map(|rank| {
                deadline::check();
                total += libm::pow(rank as f64, power);
                total
            })
            .collect();
        let mut draws = vec![0; n];
        for _ in n..request.m {
            let point = rng.unit() * total;
            draws[cumulative.partition_point(|&sum| sum < point)] += 1;
        }

        // A node has room for n − 2 further senders; the rest spills to the next rank. The ranks
        // may have to be gone through twice, since the last one can spill too.
        let mut spill = 0;
        for rank in (0..n).chain(0..n) {
            let wanted = draws[rank] + spill;
            draws[rank] = wanted.min(n as u64 - 2);
            spill = wanted - draws[rank];
        }

        let mut arcs: Vec<_> = ring(n, 1).collect();
        for (to, senders) in rng.permutation(n).into_iter().zip(draws) {
            let steps = rng.distinct(senders, n as u64 - 2);
            arcs.extend(steps.into_iter().map(|step| (((u64::from(to) + 1 + step) % n as u64) as Node, to)));
        }
        arcs
    }
}
