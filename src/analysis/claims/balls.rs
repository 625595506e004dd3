//! The lemma behind Theorem 2: how many nodes lie within d hops of a node in a Δ-regular graph.

use std::path::Path;

use super::Evidence;
use super::verdict::{Basis, Check, Claim, Question, Verdict};
use crate::analysis::report::{Axis, Figure, Series};
use crate::base::error::Result;
use crate::base::numbers::{decimal, thousands};
use crate::model::graph::{Graph, Node};
use crate::study::keys::{DELTA, FAMILY, LABELS, N};
use crate::study::point::{GivenKeys, Resolver};

const STRETCHED: &str = "stretched-necklace";
const REGULAR_FAMILIES: [&str; 5] = [STRETCHED, "necklace", "jammed-necklace", "circulant", "random-regular"];
/// The search takes each Δ up to this, with room for so many blocks of a necklace.
const MAX_DELTA: usize = 24;
const BLOCKS: usize = 6;

/// A lower bound on a ball, from its radius and Δ, before it is capped at n.
type BallLemma = fn(radius: usize, delta: usize) -> f64;

const PRINTED: BallLemma = |radius, delta| ((radius + 1) * delta) as f64 / 3.0;
const CORRECTED: BallLemma = |radius, delta| (radius.div_ceil(3) * (delta + 1)) as f64;

/// The smallest ball of one radius in one graph.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Ball {
    pub family: &'static str,
    pub n: usize,
    pub delta: usize,
    pub radius: usize,
    pub nodes: usize,
}

impl Ball {
    fn promised(&self, lemma: BallLemma) -> f64 {
        lemma(self.radius, self.delta).min(self.n as f64)
    }
}

pub(super) fn printed(evidence: &Evidence) -> Result<Claim> {
    let balls = search(evidence, &[STRETCHED])?;
    let mut check = check(STRETCHED, &balls, PRINTED);
    if check.verdict == Verdict::Contradicted {
        check.verdict = Verdict::Erratum;
    }
    let widest = || balls.iter().filter(|ball| ball.delta == MAX_DELTA);
    let line = |label, lemma| Series::line(label, widest().map(|ball| (ball.radius as f64, ball.promised(lemma))));
    let title = format!("{STRETCHED}, Δ = {MAX_DELTA}");
    let figure = Figure::new("erratum", title, Axis::linear("radius d"), Axis::linear("nodes")).with([
        Series::points("smallest ball", widest().map(|ball| (ball.radius as f64, ball.nodes as f64))),
        line("as printed: (d+1)Δ/3", PRINTED).dashed(),
        line("corrected: ⌈d/3⌉·(Δ+1)", CORRECTED),
    ]);
    let statement = "In a Δ-regular graph, at least min(n, (d+1)Δ/3) nodes lie within d hops of any node. Theorem 2 \
                     needs only Ω(dΔ), which the corrected lemma below gives, so the theorem stands either way.";
    Ok(Claim::new("The lemma on balls, as printed", statement, vec![check])
        .showing(|section| section.figures([figure])))
}

pub(super) fn corrected(evidence: &Evidence) -> Result<Claim> {
    let check = check(&REGULAR_FAMILIES.join(", "), &search(evidence, &REGULAR_FAMILIES)?, CORRECTED);
    let statement = "At least min(n, ⌈d/3⌉·(Δ+1)) nodes lie within d hops: counting the arcs out of a layer of a \
                     breadth-first search shows that it and its two neighbours hold at least Δ+1 nodes.";
    Ok(Claim::new("The lemma on balls, corrected", statement, vec![check]))
}

fn check(families: &str, balls: &[Ball], lemma: BallLemma) -> Check {
    let small: Vec<_> = balls.iter().filter(|ball| (ball.nodes as f64) < ball.promised(lemma)).collect();
    let tally = format!("{} of {} are too small", small.len(), thousands(balls.len() as f64));
    let found = small.first().map_or(tally.clone(), |ball| {
        let Ball { family, n, delta, radius, nodes } = ball;
        let promised = decimal(ball.promised(lemma), 2);
        format!("{tally}; the first: {family}, n = {n}, Δ = {delta}, d = {radius} has {nodes} nodes, not {promised}")
    });
    Check {
        question: Question::Holds,
        subject: format!("the smallest ball of each radius in {families}, Δ ≤ {MAX_DELTA}"),
        basis: Basis::Counted,
        flush: String::new(),
        criterion: "none is smaller than the lemma says".to_owned(),
        found,
        verdict: Verdict::of(small.is_empty()),
    }
}

/// By family, then by Δ, then by radius from 1.
pub(super) fn search(evidence: &Evidence, families: &[&'static str]) -> Result<Vec<Ball>> {
    let mut balls = Vec::new();
    for (&family, delta) in families.iter().flat_map(|family| (2..=MAX_DELTA).map(move |delta| (family, delta))) {
        let mut given = GivenKeys::default();
        given.set(&FAMILY, family);
        given.set(&LABELS, "given");
        given.set(&N, (BLOCKS * (delta + 2)).to_string());
        given.set(&DELTA, delta.to_string());
        let graph = Resolver::new(evidence.catalog, Path::new("")).source(&mut given)?.build(1)?;
        let (n, all): (_, Vec<_>) = (graph.n(), graph.nodes().map(|centre| ball_sizes(&graph, centre)).collect());
        let smallest = |radius| all.iter().filter_map(|sizes| sizes.get(radius).copied()).min();
        balls.extend((1..).map_while(|radius| Some(Ball { family, n, delta, radius, nodes: smallest(radius)? })));
    }
    Ok(balls)
}

/// The nodes within 0, 1, … hops of `centre`, until they are all.
fn ball_sizes(graph: &Graph, centre: Node) -> Vec<usize> {
    let mut is_inside = vec![false; graph.n()];
    is_inside[centre as usize] = true;
    let mut layer = vec![centre];
    let mut sizes = Vec::new();
    while !layer.is_empty() {
        sizes.push(sizes.last().unwrap_or(&0) + layer.len());
        let next = layer.iter().flat_map(|&node| graph.receivers(node)).copied();
        layer = next.filter(|&node| !std::mem::replace(&mut is_inside[node as usize], true)).collect();
    }
    sizes
}
