//! DIMACS: a line `p KIND n m`, then edges `e u v` or arcs `a u v …`. In PACE's variant an edge is a bare `u v`.
//!
//! The number of links must be as declared. For edges, half or twice as many pass with a warning.

use super::draft::Draft;
use super::ids::{declared_count, index};
use super::links::{Direction, Links};
use crate::base::error::{Result, refuse};
use crate::base::text::number::is_natural;
use crate::base::text::{is_comment, numbered_lines, on_line, quote};
use crate::model::graph::Node;

/// The problems whose input is a graph: those of DIMACS, then those of PACE.
const KINDS: [&str; 12] = ["edge", "edges", "col", "sp", "max", "min", "asn", "mat", "tw", "tdp", "cep", "ds"];

pub(super) fn recognises(text: &str) -> bool {
    content(text).next().is_some_and(|(_, line)| {
        matches!(first_words(line), ["p", kind, n, _] if is_natural(n) && (KINDS.contains(&kind) || kind == "cnf"))
    })
}

pub(super) fn read(text: &str) -> Result<Draft> {
    let mut lines = content(text);
    let (problem_line, problem) = lines.next().unwrap_or((1, ""));
    let (n, promised) = sizes(problem).map_err(on_line(problem_line))?;
    let mut links = Links::default();
    for (number, line) in lines {
        add(line, n, &mut links).map_err(on_line(number))?;
    }
    // The colouring benchmarks disagree on whether an edge counts, and is listed, once or twice.
    let found = links.len();
    let is_undirected = links.arcs.is_empty();
    let counts = format!("line {problem_line} promises {promised} links, and the file has {found}");
    if found != promised && !(is_undirected && found.min(promised) * 2 == found.max(promised)) {
        refuse!("{counts}; it is cut short or damaged");
    }
    Ok(Draft::numbered(links).of_size(n).noting((found != promised).then_some(counts)))
}

fn content(text: &str) -> impl Iterator<Item = (usize, &str)> {
    numbered_lines(text).filter(|(_, line)| !line.is_empty() && !line.starts_with('c') && !is_comment(line))
}

fn first_words(line: &str) -> [&str; 4] {
    let mut words = line.split_whitespace();
    [(); 4].map(|()| words.next().unwrap_or_default())
}

/// The numbers of nodes and of links.
fn sizes(line: &str) -> Result<(Node, usize)> {
    let [mark, kind, n, m] = first_words(line);
    match (mark, kind, m.parse()) {
        ("p", "cnf", _) => refuse!("this DIMACS file holds a formula, not a graph"),
        ("p", _, Ok(m)) => Ok((declared_count(n)?, m)),
        _ => refuse!("expected a line like `p edge NODES EDGES`, and found {}", quote(line)),
    }
}

fn add(line: &str, n: Node, links: &mut Links) -> Result<()> {
    let (from, to, direction) = match first_words(line) {
        ["e", from, to, _] => (from, to, Direction::BothWays),
        ["a", from, to, _] => (from, to, Direction::OneWay),
        [from, to, "", _] if is_natural(from) => (from, to, Direction::BothWays),
        // Weights, supplies and positions of nodes, and parameters of the generator.
        ["n" | "v" | "d" | "x", ..] => return Ok(()),
        _ => refuse!("expected an edge `e U V` or an arc `a U V`, and found {}", quote(line)),
    };
    links.add(index(from, 1, n)?, index(to, 1, n)?, direction)
}

#[cfg(test)]
mod tests {
    use crate::formats::Format;
    use crate::formats::testing::*;

    const FLOW: &str = "c a ring\np max 3 3\nn 1 s\nn 3 t\na 1 2 5\nc halfway\na 2 3 5\na 3 1 5\n";

    #[test]
    fn edges_work_both_ways_and_arcs_do_not() {
        reads(FLOW, RING);
        reads("p edge 3 2\ne 1 2\ne 3 2\n", PATH);
        reads("p tw 3 2\n1 2\n3 2\n", PATH);
    }

    #[test]
    fn the_problem_line_is_held_to() {
        warns("p edge 3 4\ne 1 2\ne 3 2\n", "promises 4 links, and the file has 2");
        refuses("p edge 3 3\ne 1 2\ne 3 2\n", &["cut short"]);
        refuses("p edge 4 2\ne 1 2\ne 3 2\n", &["sizes 3, 1"]);
        refuses("p edge 2 1\ne 0 1\n", &["line 2", "`0` is not a node"]);
        refuses("p edge 2 1\nq 1 2\n", &["line 2", "`q 1 2`"]);
        refuses("p edge 99999999999 1\n", &["limit"]);
        refuses("p cnf 2 1\n1 -2 0\n", &["formula"]);
    }

    #[test]
    fn nodes_may_be_called_c_and_p() {
        reads("c p 1 5\np c 1 5\n", "c>p p>c");
    }

    #[test]
    fn damage_never_panics() {
        survives_damage(Format::Dimacs, FLOW);
    }
}
