//! Formats that are not read. They are known by name, so that none is taken for an edge list.

use std::collections::HashSet;

use super::{Format, insist_on};
use crate::base::error::{Result, refuse};
use crate::base::text::numbered_lines;

/// The most lines that are looked at.
const SAMPLE_LINES: usize = 1000;

/// How a file starts, in lower case and with single spaces, and what it then is.
const OPENINGS: [(&str, &str); 9] = [
    ("nodedef>", "GUESS's GDF"),
    ("(tlp ", "Tulip's TLP"),
    ("leda.graph", "LEDA's format"),
    ("*node data", "NetDraw's VNA"),
    ("adjacencygraph", "the adjacency format of PBBS"),
    ("weightedadjacencygraph", "the adjacency format of PBBS"),
    ("33d32945 stp", "SteinLib's STP"),
    ("@nodes", "LEMON's LGF"),
    ("!!python/", "YAML"),
];

pub(super) fn rule_out(text: &str) -> Result<()> {
    let filled = numbered_lines(text).filter(|(_, line)| !line.is_empty());
    let lines: Vec<(usize, &str)> = filled.take(SAMPLE_LINES).collect();
    let Some(&(number, first)) = lines.first() else { return Ok(()) };
    let opening = first.split_whitespace().take(2).map(str::to_lowercase).collect::<Vec<_>>().join(" ");
    let name = match OPENINGS.iter().find(|(start, _)| opening.starts_with(start)) {
        Some((_, name)) => name,
        None if is_dl(&lines) => "UCINET's DL",
        None if is_lgl(&lines) => "LGL",
        None if lines.iter().any(|(_, line)| is_tsplib_section(line)) => "TSPLIB",
        None => return Ok(()),
    };
    refuse!(
        "line {number}: this looks like {name}, which is not read; save the graph as GraphML or as an edge list, \
         or, if it is one, add {}",
        insist_on(Format::EdgeList)
    )
}

/// DL's `edgelist1` is an edge list under a heading, and is read as one.
fn is_dl(lines: &[(usize, &str)]) -> bool {
    let lower = || lines.iter().map(|(_, line)| line.to_lowercase());
    lower().next().is_some_and(|first| first.split([' ', '\t', ',']).next() == Some("dl"))
        && lower().any(|line| line.ends_with("data:"))
        && !lower().any(|line| line.contains("edgelist1"))
}

/// LGL has a line `# node`, and below it a line `neighbour [weight]` for each of its edges.
fn is_lgl(lines: &[(usize, &str)]) -> bool {
    let (mut heads, mut neighbours, mut head) = (HashSet::new(), HashSet::new(), None);
    for (_, line) in lines {
        match line.split_whitespace().take(3).collect::<Vec<_>>()[..] {
            ["#", node] if heads.insert(node) => head = Some(node),
            [node] | [node, _] if node != "#" && head.is_some_and(|head| head != node) => _ = neighbours.insert(node),
            _ => return false,
        }
    }
    heads.len() > 1 && !heads.is_disjoint(&neighbours)
}

fn is_tsplib_section(line: &str) -> bool {
    ["NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "EDGE_DATA_SECTION"].contains(&line.trim_end_matches([' ', ':']))
}

#[cfg(test)]
mod tests {
    use crate::model::graph::formats::testing::*;

    #[test]
    fn other_formats_are_refused_by_name() {
        refuses("nodedef>name VARCHAR\na\nb\nedgedef>node1 VARCHAR,node2 VARCHAR\na,b\n", &["line 1", "GDF"]);
        refuses("dl n=2\nformat = fullmatrix\ndata:\n0 1\n1 0\n", &["DL"]);
        refuses("# 1\n2 1\n3 2\n# 2\n3 1\n", &["LGL", "--graph-format edges"]);
        refuses("NAME : x\nEDGE_DATA_SECTION\n1 2\n2 1\n-1\n", &["TSPLIB"]);
    }

    #[test]
    fn edge_lists_that_resemble_them_are_read() {
        reads("dl n=3\nformat=edgelist1\ndata:\n1 2\n2 3\n3 1\n", RING);
        reads("# 1\n1 2\n# 2\n2 3\n# 3\n3 1\n", RING);
        reads("dl ul\nul dl\n", "dl>ul ul>dl");
    }
}
