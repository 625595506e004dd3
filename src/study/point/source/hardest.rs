//! The family `hardest`: it simulates every built-in family of the right size under each labelling, and keeps the slowest.

use std::sync::Arc;

use super::{Built, Source, Unbuilt};
use crate::base::bits::Kernel;
use crate::base::keys::{Kind, Value, Values};
use crate::engine::{Limits, fast};
use crate::model::task::TASK;
use crate::study::keys::{AGAINST, DELTA, FAMILY, LABELS, M, N, REGULAR};
use crate::study::point::{Catalog, Given, Tailored};
use crate::worst::search::Tried;
use crate::worst::{self, Target, jammed_layers};

/// Raise it with any change to the candidates, so that stored runs on `hardest` are done again.
pub(super) const EDITION: u32 = 2;

pub(crate) struct Hardest {
    target: Target,
    is_regular: bool,
    /// The likely winners come first, so that the others can often be ruled out unseen. The first wins a tie.
    candidates: Vec<Source>,
    labellings: Vec<String>,
}

impl Hardest {
    /// For `n` nodes and `m` arcs. `given` and `keys` are those of the point.
    pub(super) fn new(catalog: &Catalog, given: &Given, keys: &Values, target: Target, [n, m]: [u64; 2]) -> Self {
        let is_regular = keys.switch(&REGULAR);
        let mut sizes = Given::default();
        sizes.set(&N, n.to_string());
        if !is_regular {
            sizes.set(&M, m.to_string());
        }
        if m.is_multiple_of(n) {
            sizes.set(&DELTA, (m / n).to_string());
        }

        let built = Tailored::ALL.into_iter().filter(|&family| family != Tailored::Hardest);
        let built = built.filter_map(|family| Source::of_tailored(catalog, family, &mut given.with_sizes(&sizes)).ok());
        let is_broadcast = target.keys.choice(&TASK) == "broadcast";
        let plain = catalog.built_in_families().iter().filter(|it| is_broadcast || it.name() != jammed_layers::NAME);
        let plain = plain.flat_map(|family| {
            let against = family.keys().iter().find(|key| key.name == AGAINST.name).map(|key| key.kind);
            let variants = if let Some(Kind::Choice(protocols, _)) = against { protocols } else { &[""] };
            variants.iter().filter_map(|&protocol| {
                let mut given = sizes.clone();
                given.set(&AGAINST, protocol);
                Source::of_family(family, &mut given).ok()
            })
        });
        let candidates = built.chain(plain).filter(|source| (source.n, source.exact_m()) == (n, Some(m))).collect();

        let asked = Some(keys.choice(&LABELS)).filter(|labels| !labels.is_empty());
        let labellings = asked.map_or(vec!["given", "reversed", "random"], |labels| vec![labels]);
        Self { target, is_regular, candidates, labellings: labellings.into_iter().map(String::from).collect() }
    }

    /// The `count` slowest, from the slowest on, each with its family and that family's keys.
    /// `watch` is shown every graph that is simulated.
    pub fn slowest(
        &self,
        count: usize,
        seed: u64,
        kernel: Kernel,
        limits: &Limits,
        watch: &dyn Fn(&Tried),
    ) -> Result<Vec<(Tried, Values)>, Unbuilt> {
        let mut slowest: Vec<(Tried, Values)> = Vec::new();
        // Beside the graph that runs: those that are kept, and two copies of its arcs.
        let kept = self.candidates.first().map_or(0, |source| 16 * (source.n + source.m) as usize * (count + 1));
        limits.take(kept)?;
        for candidate in &self.candidates {
            let arcs = candidate.arcs(seed, limits)?;
            for labels in &self.labellings {
                let source = candidate.labelled(labels);
                let graph = source.graph(arcs.clone(), seed, limits)?;
                let (_, plan, network) = self.target.on(Arc::clone(&graph), seed)?;
                let to_beat = slowest.get(count - 1).map(|(tried, _)| tried.slowness());
                let is_ruled_out = worst::ceiling(&plan, &network).zip(to_beat).is_some_and(|(most, it)| most <= it);
                if is_ruled_out || self.is_regular && !graph.is_regular() {
                    // Neither depends on the labels.
                    break;
                }
                let tried = Tried { graph, outcome: fast::outcome(&network, &plan, kernel, limits)? };
                watch(&tried);
                let mut construction = source.keys;
                construction.set(&FAMILY, Value::Text(candidate.family().to_owned()));
                let place = slowest.partition_point(|(other, _)| other.slowness() >= tried.slowness());
                slowest.insert(place, (tried, construction));
                slowest.truncate(count);
            }
        }
        limits.give_back(kept);
        Ok(slowest)
    }

    pub(super) fn build(&self, seed: u64, kernel: Kernel, limits: &Limits) -> Result<Built, Unbuilt> {
        let winner = self.slowest(1, seed, kernel, limits, &|_| {})?.pop();
        let (Tried { graph, outcome }, construction) = winner.expect("a deep path or necklace always fits");
        Ok(Built { graph, won: Some((construction, outcome)) })
    }
}
