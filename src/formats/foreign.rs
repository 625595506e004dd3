//! Formats that are not read. They are known by name, so that none is taken for an edge list.

use std::collections::{HashMap, HashSet};

use super::{Format, comments, insist_on};
use crate::base::error::{Result, refuse};
use crate::base::text::number::is_number;
use crate::base::text::table::TableRow;
use crate::base::text::{numbered_lines, quote};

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
        None => return rule_out_keywords(&comments::table(text).sample(SAMPLE_LINES)),
    };
    refuse!(
        "line {number}: this looks like {name}, which is not read; save the graph as GraphML or as an edge list, \
         or, if it is one, add {}",
        insist_on(Format::EdgeList)
    )
}

/// Words with which simulators and graph tools begin the line of a link. TOSSIM has `gain`, beside `noise` for nodes.
const LINK_KEYWORDS: [&str; 9] = ["gain", "link", "edge", "arc", "connect", "duplex-link", "simplex-link", "e", "l"];

/// Refuses `rows` that begin with a keyword, which an edge list would take for a node.
fn rule_out_keywords(rows: &[TableRow]) -> Result<()> {
    const MOST_KEYWORDS: usize = 8;
    let mut by_word: HashMap<&str, Vec<&TableRow>> = HashMap::new();
    rows.iter().for_each(|row| by_word.entry(row.cell(0)).or_default().push(row));
    let is_also_a_node = rows.iter().any(|row| by_word.contains_key(row.cell(1)));
    if by_word.len() > MOST_KEYWORDS || is_also_a_node {
        return Ok(());
    }
    let is_tossim = by_word.keys().all(|word| ["gain", "noise"].contains(word));
    let starts_links = |word: &str| !is_number(word) && (is_tossim || are_links_after_keyword(word, &by_word[word]));
    let mut seen = HashSet::new();
    let Some(first) = rows.iter().find(|row| row.width() > 2 && seen.insert(row.cell(0)) && starts_links(row.cell(0)))
    else {
        return Ok(());
    };
    refuse!(
        "line {}: it begins with the keyword {}, not with a node, as in {}, which is not read; keep only the lines of \
         links, and delete their keyword",
        first.line,
        quote(first.cell(0)),
        if is_tossim { "a topology of TOSSIM" } else { "a script for a simulator" }
    )
}

/// Whether the two cells after `word` are the ends of links. Unless the word is a usual one, some node must start two
/// links, since otherwise `word` may be the hub of a star with weights.
fn are_links_after_keyword(word: &str, rows: &[&TableRow]) -> bool {
    let [senders, receivers] = [1, 2].map(|column| rows.iter().map(|row| row.cell(column)).collect::<HashSet<_>>());
    let are_pairs = rows.iter().all(|row| row.width() > 2 && row.cell(1) != row.cell(2));
    let shared = senders.intersection(&receivers).count();
    if LINK_KEYWORDS.contains(&word.to_lowercase().as_str()) {
        return are_pairs && (shared > 0 || senders.len() < rows.len());
    }
    are_pairs && senders.len() < rows.len() && 2 * shared > senders.len().max(receivers.len())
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
    let mut heads = HashSet::new();
    let mut neighbours = HashSet::new();
    let mut head = None;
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
    use crate::base::text::testing::assert_refused;
    use crate::formats::ReadOptions;
    use crate::formats::testing::*;

    #[test]
    fn other_formats_are_refused_by_name() {
        refuses("nodedef>name VARCHAR\na\nb\nedgedef>node1 VARCHAR,node2 VARCHAR\na,b\n", &["line 1", "GDF"]);
        refuses("dl n=2\nformat = fullmatrix\ndata:\n0 1\n1 0\n", &["DL"]);
        refuses("# 1\n2 1\n3 2\n# 2\n3 1\n", &["LGL", "--graph-format edges"]);
        refuses("NAME : x\nEDGE_DATA_SECTION\n1 2\n2 1\n-1\n", &["TSPLIB"]);
    }

    #[test]
    fn lines_that_begin_with_a_keyword_are_refused_whatever_the_other_flags() {
        let lenient = ReadOptions { largest_component: true, ..undirected() };
        for (text, keyword) in [
            ("gain\t0\t1\t-70.5\ngain\t1\t0\t-71.5\nnoise\t0\t-105.2\t4.00\n", "TOSSIM"),
            ("noise 0 -105 4\nnoise 1 -104 4\n", "TOSSIM"),
            (
                "node 0 1.5 2\nnode 1 2.5 7\nnode 2 3 3\nlink 0 1 0.9\nlink 1 2 0.8\n",
                "line 4: it begins with the keyword `link`",
            ),
            ("e 1 2\ne 2 1\ne 2 3\ne 3 2\n", "`e`"),
            ("t # 0\nv 0 C\nv 1 O\nv 2 C\ne 0 1 1\ne 0 2 1\n", "`e`"),
            ("mote,a\nmote,b\nhears,a,b\nhears,b,a\nhears,b,c\nhears,c,b\n", "`hears`"),
        ] {
            assert_refused(load_with(text, &lenient), &[keyword, "keyword"]);
        }
        assert_eq!(load_with("gw 1 5\ngw 2 7\nap 2 1\nap 3 9\n", &undirected()).unwrap().graph.n(), 5);
        reads("e f 1\nf e 1\n", "e>f f>e");
    }

    #[test]
    fn edge_lists_that_resemble_them_are_read() {
        reads("dl n=3\nformat=edgelist1\ndata:\n1 2\n2 3\n3 1\n", RING);
        reads("# 1\n1 2\n# 2\n2 3\n# 3\n3 1\n", RING);
        reads("dl ul\nul dl\n", "dl>ul ul>dl");
    }
}
