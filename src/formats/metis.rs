//! METIS: a header `n m [fmt [ncon]]`, then on line i the neighbours of node i. Always undirected.
//!
//! With two numbers on every line it could be an edge list, and needs the extension `.graph` or `.metis`, or the flag.

use super::draft::Draft;
use super::ids::{declared_count, index};
use super::links::{Direction, Links};
use super::{Format, insist_on};
use crate::base::error::{Result, refuse};
use crate::base::text::{is_comment, numbered_lines, on_line, quote};
use crate::model::graph::Node;

struct MetisHeader {
    n: Node,
    edges: usize,
    /// How many numbers, a size and weights, stand before a node's neighbours.
    prefix: usize,
    /// Whether a weight follows each neighbour.
    weighted: bool,
}

/// The format has no mark, but its counts and its symmetry do not come about by chance.
pub(super) fn recognises(text: &str) -> bool {
    parse(text).is_ok_and(|(_, links)| links.len() > 0)
}

pub(super) fn read(text: &str) -> Result<Draft> {
    match parse(text) {
        Ok((n, links)) => Ok(Draft::numbered(links).of_size(n)),
        Err(cause) => refuse!("{cause}; if this is not METIS but an edge list, add {}", insist_on(Format::EdgeList)),
    }
}

fn parse(text: &str) -> Result<(Node, Links)> {
    let mut lines = numbered_lines(text).filter(|(_, line)| !is_comment(line));
    let (header_line, header) = lines.find(|(_, line)| !line.is_empty()).unwrap_or((1, ""));
    let header = MetisHeader::parse(header).map_err(on_line(header_line))?;
    let n = header.n as usize;

    // A blank line is a node without neighbours, unless the other lines make up the count.
    let filled = lines.clone().filter(|(_, line)| !line.is_empty()).take(n + 1).count();
    if filled > n {
        refuse!("line {header_line} declares {n} nodes, and more lines than that follow");
    }
    let mut lines = lines.filter(|(_, line)| filled < n || !line.is_empty());
    let mut listed = Links::default();
    for node in 1..=header.n {
        let Some((number, line)) = lines.next() else {
            refuse!("line {header_line} declares {n} nodes, and only {} lines follow", node - 1);
        };
        let words = line.split_whitespace().skip(header.prefix);
        if header.weighted && words.clone().count() % 2 == 1 {
            refuse!("line {number}: the last neighbour has no weight");
        }
        for word in words.step_by(1 + usize::from(header.weighted)) {
            index(word, 1, header.n)
                .and_then(|other| listed.add(node, other, Direction::OneWay))
                .map_err(on_line(number))?;
        }
    }
    if let Some((number, _)) = lines.find(|(_, line)| !line.is_empty()) {
        refuse!("line {number} is past the last of the {n} nodes, since each blank line counts as one");
    }

    let mut edges = listed.arcs;
    edges.sort_unstable();
    if let Some((node, other)) = edges.iter().find(|&&(node, other)| edges.binary_search(&(other, node)).is_err()) {
        refuse!("node {node} lists node {other}, which does not list it back");
    }
    edges.retain(|(node, other)| node <= other);
    let loops = edges.iter().filter(|(node, other)| node == other).count();
    if !(edges.len() - loops..=edges.len()).contains(&header.edges) {
        refuse!("line {header_line} declares {} edges, and the file has {}", header.edges, edges.len());
    }
    Ok((header.n, Links { arcs: Vec::new(), edges }))
}

impl MetisHeader {
    fn parse(line: &str) -> Result<Self> {
        let mut words = line.split_whitespace();
        let n = declared_count(words.next().unwrap_or_default())?;
        let edges = words.next().and_then(|word| word.parse().ok());
        let flags = words.next().map_or(Some(0), |word| u8::from_str_radix(word, 2).ok().filter(|&flags| flags < 8));
        let node_weights = words.next().map_or(Some(1), |word| word.parse::<u16>().ok());
        let (Some(edges), Some(flags), Some(node_weights), None) = (edges, flags, node_weights, words.next()) else {
            refuse!("expected the header `nodes edges [fmt [ncon]]`, and found {}", quote(line));
        };
        let [sized, has_node_weights, weighted] = [0b100, 0b010, 0b001].map(|flag| flags & flag != 0);
        let prefix = usize::from(sized) + if has_node_weights { usize::from(node_weights) } else { 0 };
        Ok(Self { n, edges, prefix, weighted })
    }
}

#[cfg(test)]
mod tests {
    use crate::base::text::testing::assert_refused;
    use crate::formats::Format;
    use crate::formats::testing::*;

    #[test]
    fn sizes_and_weights_are_not_neighbours() {
        for text in [
            "% path\n3 2\n2\n1 3\n2\n",
            "3 2\n\n2\n\n1 3\n2\n\n",
            "3 2 1\n2 9\n1 9 3 9\n2 9\n",
            "3 2 110 2\n7 8 9 2\n7 8 9 1 3\n7 8 9 2\n",
        ] {
            reads(text, PATH);
        }
    }

    #[test]
    fn weighted_links_are_not_taken_for_it() {
        assert_eq!(load_with("2 3 1\n2 1 1\n2 4 1\n", &undirected()).unwrap().graph.n(), 4);
    }

    #[test]
    fn a_blank_line_is_a_lone_node() {
        refuses("3 1\n3\n\n1\n", &["sizes 2, 1"]);
    }

    #[test]
    fn the_header_and_symmetry_are_held_to() {
        for (text, message) in [
            ("3 2\n2\n1 3\n", "only 2 lines"),
            ("3 3\n2\n1 3\n2\n", "declares 3 edges"),
            ("3 2\n2\n1 3\n1\n", "does not list it back"),
            ("2 1 1\n2 9\n1\n", "no weight"),
            ("1000000000000 1\n2\n1\n", "limit"),
        ] {
            assert_refused(load_with(text, &as_format(Format::Metis)), &[message]);
        }
    }

    #[test]
    fn damage_never_panics() {
        survives_damage(Format::Metis, "% path\n3 2 11 1\n5 2 9\n5 1 9 3 9\n5 2 9\n");
    }
}
