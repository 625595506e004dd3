//! nauty's graph6, sparse6 and digraph6: one graph a line, six bits to a character.

use std::io::{self, Write};

use super::draft::Draft;
use super::ids::check_node_count;
use super::links::{Direction, Links};
use crate::base::error::{Result, refuse};
use crate::base::text::{numbered_lines, on_line, quote};
use crate::model::graph::{Graph, Node};

/// A file of this many nodes has 171 MiB.
pub(super) const MAX_WRITTEN_NODES: u64 = 1 << 15;

const HEADERS: [&str; 3] = [">>graph6<<", ">>sparse6<<", ">>digraph6<<"];

/// A character is its six bits plus this.
const BIAS: u8 = 63;
/// Marks a number of nodes that takes three characters, or six if it is doubled.
const LONG: u8 = BIAS + 63;

#[derive(Clone, Copy, PartialEq)]
enum Flavour {
    /// The upper triangle of the matrix, column by column.
    Graph,
    /// The whole matrix, row by row.
    Digraph,
    /// A list of edges.
    Sparse,
}

struct Encoded<'a> {
    kind: Flavour,
    n: u64,
    body: &'a [u8],
}

/// Without a header, the lengths of the lines must be the right ones.
pub(super) fn recognises(text: &str) -> bool {
    const SAMPLE_LINES: usize = 100;
    let mut lines = graphs(text).take(SAMPLE_LINES).map(|(_, line)| line);
    // A `;` starts a sparse6 line that lists changes to the graph above it.
    HEADERS.iter().any(|header| text.trim_start().starts_with(header))
        || lines.next().is_some_and(|first| Encoded::parse(first).is_ok())
            && lines.all(|line| line.starts_with(';') || Encoded::parse(line).is_ok())
}

pub(super) fn read(text: &str) -> Result<Draft> {
    let mut graphs = graphs(text);
    let Some((number, first)) = graphs.next() else { refuse!("no graph follows the header") };
    let (n, links) = Encoded::parse(first).and_then(|line| Ok((line.n, line.links()?))).map_err(on_line(number))?;
    let note =
        Some(1 + graphs.count()).filter(|&count| count > 1).map(|count| format!("read the first of {count} graphs"));
    Ok(Draft::numbered(links).of_size(n as Node).noting(note))
}

fn graphs(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let bare = |line| HEADERS.iter().find_map(|header| str::strip_prefix(line, header)).unwrap_or(line);
    numbered_lines(text).map(move |(number, line)| (number, bare(line))).filter(|(_, line)| !line.is_empty())
}

fn value(characters: &[u8]) -> u64 {
    characters.iter().fold(0, |value, character| value << 6 | u64::from(character - BIAS))
}

impl<'a> Encoded<'a> {
    fn parse(line: &'a str) -> Result<Self> {
        let (kind, code) = match line.as_bytes()[0] {
            b'&' => (Flavour::Digraph, &line[1..]),
            b':' => (Flavour::Sparse, &line[1..]),
            _ => (Flavour::Graph, line),
        };
        if let Some(other) = code.matches(|c| !('?'..='~').contains(&c)).next() {
            refuse!("graph6 has only the characters from `?` to `~`, and this line has {}", quote(other));
        }
        let size = match code.as_bytes() {
            [LONG, LONG, rest @ ..] => rest.split_at_checked(6),
            [LONG, rest @ ..] => rest.split_at_checked(3),
            short => short.split_at_checked(1),
        };
        let Some((n, body)) = size.map(|(size, body)| (value(size), body)) else {
            refuse!("the line ends inside its number of nodes; it is cut short")
        };
        check_node_count(n)?;
        let bits = if kind == Flavour::Digraph { n * n } else { n * n.saturating_sub(1) / 2 };
        if kind != Flavour::Sparse && body.len() as u64 != bits.div_ceil(6) {
            let needed = bits.div_ceil(6);
            let found = body.len();
            refuse!("{n} nodes take {needed} characters, and the line has {found}; it is cut short or damaged");
        }
        Ok(Self { kind, n, body })
    }

    fn links(&self) -> Result<Links> {
        let mut bits =
            self.body.iter().flat_map(|character| (0..6).rev().map(move |bit| (character - BIAS) >> bit & 1));
        let n = self.n as Node;
        let mut links = Links::default();
        if self.kind == Flavour::Sparse {
            // Each step is a bit that moves on to the next node, and then a node: a later one to jump to, or an
            // earlier one to join. The padding is a step past the last node, or one that is not whole.
            let width = Node::BITS - n.saturating_sub(1).leading_zeros();
            let mut take = |count| (0..count).try_fold(0, |value, _| Some(value << 1 | Node::from(bits.next()?)));
            let mut node = 0;
            while let Some((moves, other)) = take(1).zip(take(width)) {
                node += moves;
                if node >= n {
                    break;
                } else if other > node {
                    node = other;
                } else {
                    links.add(other, node, Direction::BothWays)?;
                }
            }
        } else {
            let is_directed = self.kind == Flavour::Digraph;
            let direction = if is_directed { Direction::OneWay } else { Direction::BothWays };
            let cells = (0..n).flat_map(|from| (0..if is_directed { n } else { from }).map(move |to| (from, to)));
            for ((from, to), _) in cells.zip(bits).filter(|&(_, bit)| bit == 1) {
                links.add(from, to, direction)?;
            }
        }
        Ok(links)
    }
}

/// Writes digraph6.
pub(super) fn write(out: &mut dyn Write, graph: &Graph) -> io::Result<()> {
    let n = graph.n();
    let size = [12, 6, 0].map(|shift| BIAS + (n >> shift & 63) as u8);
    out.write_all(&if n < 63 { vec![b'&', size[2]] } else { [&[b'&', LONG], &size[..]].concat() })?;
    // Six rows of the matrix fill n characters.
    for first in (0..n).step_by(6) {
        let rows = 6.min(n - first);
        let mut characters = vec![BIAS; (rows * n).div_ceil(6)];
        for row in 0..rows {
            for cell in graph.receivers((first + row) as Node).iter().map(|&to| row * n + to as usize) {
                characters[cell / 6] += 32 >> (cell % 6);
            }
        }
        out.write_all(&characters)?;
    }
    writeln!(out)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::text::testing::assert_refused;
    use crate::formats::testing::*;
    use crate::formats::{Format, ReadOptions};

    #[test]
    fn the_examples_of_the_specification_are_read() {
        let largest = ReadOptions { largest_component: true, ..undirected() };
        reads("DQc\n", "0>2 0>4 1>3 2>0 3>1 3>4 4>0 4>3");
        assert_eq!(spell(load_with(">>digraph6<<&DI?AO?", &largest)), spell(load("DQc")));
        assert_eq!(spell(load_with(":Fa@x^\n", &largest)), "0>1 0>2 1>0 1>2 2>0 2>1");
        refuses(":Fa@x^\n", &["sizes 3, 2, 1, 1"]);
    }

    #[test]
    fn a_row_holds_the_arcs_that_leave_a_node() {
        reads("&BP_\n", "0>1 1>2 2>0");
    }

    #[test]
    fn sizes_on_both_sides_of_the_long_form_read_back() {
        for n in [60, 62, 63, 64, 4097] {
            let graph = Graph::new(n as usize, &(0..n).map(|node| (node, (node + 1) % n)).collect::<Vec<_>>()).unwrap();
            let mut bytes = Vec::new();
            write(&mut bytes, &graph).unwrap();
            assert_eq!(load(str::from_utf8(&bytes).unwrap()).unwrap().graph, graph);
        }
    }

    #[test]
    fn sixty_nodes_are_no_json() {
        assert_eq!(load(&format!("{{{}\n", "~".repeat(295))).unwrap().graph.m(), 60 * 59);
    }

    #[test]
    fn further_graphs_and_damage_are_pointed_out() {
        warns("Bw\nBg\n", "the first of 2 graphs");
        assert_refused(load_as("DQ\n", "g6"), &["line 1", "5 nodes take 2 characters"]);
        refuses(">>sparse6<<:~~~~~~~~", &["limit of 16777216"]);
    }

    #[test]
    fn damage_never_panics() {
        for sample in [">>graph6<<DQc\n", ":Fa@x^\n", "&BP_\n"] {
            survives_damage(Format::Graph6, sample);
        }
    }
}
