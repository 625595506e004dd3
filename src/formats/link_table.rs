//! CSV and TSV with a header and a link in each row: Gephi's edge tables and connectivity traces.
//!
//! Columns are found by name, in any order, case and spacing. In a trace, a pair is linked if any of its rows has
//! delivered a packet. A row `Total` without two ends is left out, with a warning.

use std::collections::HashSet;

use super::comments::{self, Preamble};
use super::draft::Draft;
use super::ids::{self, Names};
use super::links::{Direction, Links};
use super::{ReadOptions, edge_list};
use crate::base::error::{Result, refuse};
use crate::base::text::header::Header;
use crate::base::text::number::{is_missing, is_zero};
use crate::base::text::table::TableRow;
use crate::base::text::{counted, on_line, quote};

/// Names for the two ends of a link. The vaguer ones come later: `from` and `to` may be times.
const ENDS: [(&str, &str); 20] = [
    ("source", "target"),
    ("source", "destination"),
    ("source", "dest"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("sender", "receiver"),
    ("transmitter", "receiver"),
    ("node1", "node2"),
    ("nodea", "nodeb"),
    ("id1", "id2"),
    ("node", "neighbor"),
    ("node", "neighbour"),
    ("origin", "destination"),
    ("from", "to"),
    ("tx", "rx"),
    ("tail", "head"),
    ("start", "end"),
    ("u", "v"),
    ("i", "j"),
];

/// What may follow both names, as in `FromNodeId` and `ToNodeId`.
const SUFFIXES: [&str; 8] = ["", "id", "node", "nodeid", "mac", "addr", "ip", "name"];

/// Names for the share of packets that arrived. Where it is 0, the row is no link.
const DELIVERY: [&str; 3] = ["pdr", "prr", "deliveryratio"];

/// Columns that answer whether a link has some direction.
const QUESTIONS: [(&str, Direction); 6] = [
    ("directed", Direction::OneWay),
    ("isdirected", Direction::OneWay),
    ("oneway", Direction::OneWay),
    ("undirected", Direction::BothWays),
    ("bidirectional", Direction::BothWays),
    ("mutual", Direction::BothWays),
];

/// Columns that hold directions if any of their cells names one, and otherwise something else.
const MAYBE_DIRECTIONS: [&str; 4] = ["direction", "dir", "edgetype", "linktype"];

/// A column that states each link's direction.
struct Stated {
    column: usize,
    /// What `true` means in it. Without this, it holds names of directions.
    asked: Option<Direction>,
}

pub(super) fn recognises(text: &str) -> bool {
    // SNAP's `# FromNodeId ToNodeId` adds nothing to a plain edge list.
    find_header(text).is_some_and(|(header, ends)| !(header.commented && header.keys.len() == 2 && ends == [0, 1]))
}

/// Whether some row joins a node to itself, or repeats the ends of another.
pub(super) fn has_loop_or_repeat(text: &str) -> bool {
    let Some((header, ends)) = find_header(text) else { return false };
    let mut links = header.rows().map_while(Result::ok).map(|row| ends.map(|column| row.cell(column).to_owned()));
    let mut seen = HashSet::new();
    links.any(|link| link[0] == link[1] || !seen.insert(link))
}

pub(super) fn read(text: &str, extension: &str, options: &ReadOptions) -> Result<Draft> {
    let Some((mut header, ends)) = find_header(text) else {
        return edge_list::read(text, extension, options);
    };
    ends.iter().try_for_each(|&column| header.check_unique(column))?;
    let delivery = DELIVERY.iter().find_map(|name| header.column(name));
    let weight = edge_list::WEIGHTS.iter().find_map(|name| header.column(name));
    header.body.has_signed_cells = comments::hide_links(text);
    let preamble = Preamble::of(text);
    let stated = if options.undirected { Vec::new() } else { direction_columns(&header) };
    let direction = |row: &TableRow| {
        let directions = stated.iter().filter_map(|column| column.direction(&header, row).transpose());
        directions.reduce(|one, other| Ok(one?.max(other?))).unwrap_or(Ok(preamble.direction()))
    };

    let mut names = Names::default();
    let mut links = Links::default();
    let mut silent = 0;
    let mut weightless = 0;
    let mut totals = None;
    let mut add = |row: &TableRow| {
        if ends.iter().any(|&column| row.cell(column).is_empty()) && row.totals_label().is_some() {
            totals = Some(format!("left out line {}, which holds totals", row.line));
            return Ok(());
        }
        let [from, to] = ends.map(|column| names.node(&ids::in_cell(row.cell(column))?));
        let from = from?;
        let to = to?;
        if delivery.is_some_and(|column| is_zero(row.cell(column))) {
            silent += 1;
            return Ok(());
        }
        weightless += usize::from(from != to && weight.is_some_and(|column| is_zero(row.cell(column))));
        links.add(from, to, direction(row)?)
    };
    for row in header.rows() {
        let row = row?;
        add(&row).map_err(on_line(row.line))?;
    }
    let silent = (silent > 0).then(|| format!("left out {} in which no packet arrived", counted(silent, "row")));
    let namesake = ends.iter().map(|&column| header.row.cell(column)).find(|name| names.has(name) && !header.commented);
    let notes = [
        header.title_note(text),
        namesake.map(|name| {
            format!("line {} is taken for a header, though {} is a node too", header.row.line, quote(name))
        }),
        preamble.doubt(options),
        comments::doubt(text, header.body, &names),
        silent,
        edge_list::zero_weights(weightless),
        totals,
    ];
    Ok(Draft::named(names, links).noting(notes.into_iter().flatten()))
}

fn find_header(text: &str) -> Option<(Header<'_>, [usize; 2])> {
    // A flow network has a node called `source`, which must not cost it its header.
    let is_beyond_doubt = |header: &Header| header.column("source").is_some() && header.title_note(text).is_none();
    Header::find(text, |header| ends(header).filter(|ends| is_beyond_doubt(header) || !header.is_data(text, ends)))
}

fn ends(header: &Header) -> Option<[usize; 2]> {
    let column = |name: &str, suffix| header.keys.iter().position(|key| key.strip_prefix(name) == Some(suffix));
    ENDS.iter()
        .find_map(|(from, to)| SUFFIXES.iter().find_map(|suffix| Some([column(from, *suffix)?, column(to, *suffix)?])))
}

/// Gephi's `Type` is one whatever it holds: Gephi writes it in the user's language.
fn direction_columns(header: &Header) -> Vec<Stated> {
    let names_one = |&column: &usize| {
        header.body.rows().map_while(Result::ok).any(|row| Direction::named(row.cell(column)).is_some())
    };
    let questions = QUESTIONS.iter().filter_map(|&(name, asked)| Some((header.column(name)?, Some(asked))));
    let others = MAYBE_DIRECTIONS.iter().filter_map(|name| header.column(name)).filter(names_one);
    // Beside a column that says whether links are directed, `Type` may well hold something else.
    let kind = header.column("type").filter(|column| questions.clone().next().is_none() || names_one(column));
    let named = kind.into_iter().chain(others).map(|column| (column, None));
    questions.chain(named).map(|(column, asked)| Stated { column, asked }).collect()
}

impl Stated {
    fn direction(&self, header: &Header, row: &TableRow) -> Result<Option<Direction>> {
        let cell = row.cell(self.column);
        match self.asked.map_or_else(|| Direction::named(cell), |asked| Direction::from_answer(cell, asked)) {
            None if !is_missing(cell) => refuse!(
                "expected {} in the column {}, and found {}; if all links work both ways, add --undirected, \
                 and if the column is not about direction, rename it",
                if self.asked.is_some() { "`true` or `false`" } else { "`Directed`, `Undirected` or `Mutual`" },
                quote(header.row.cell(self.column)),
                quote(cell)
            ),
            direction => Ok(direction),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::formats::Format;
    use crate::formats::testing::*;

    #[test]
    fn columns_are_found_by_name() {
        for text in [
            "Target,Weight,Source\n2,9,1\n3,9,2\n1,9,3\n",
            "Links from A to B\n\n DST ;rssi; SRC \n2;-70,5;1\n;;\n3;-1;2\n1;-1;3\n",
            "# to_node from_node\n2 1\n3 2\n1 3\n",
            "from\tto\tSource ID\tTarget ID\n8\t9\t1\t2\n8\t9\t2\t3\n8\t9\t3\t1\n",
        ] {
            reads(text, RING);
        }
    }

    #[test]
    fn each_row_may_give_its_direction() {
        reads("Source,Target,Type\n1,2,Undirected\n2,3,Directed\n3,1,\n", "1>2 2>1 2>3 3>1");
        for (column, value) in [("Type", "Mutual"), ("Directed", "FALSE"), ("bidirectional", "1"), ("dir", "both")] {
            reads(&format!("Source,Target,{column}\n1,2,{value}\n2,3,{value}\n"), PATH);
        }
        reads("Source,Target,Direction,Directed,Type\n1,2,90,yes,fibre\n2,3,180,yes,\n3,1,NE,yes,\n", RING);
    }

    #[test]
    fn an_unknown_direction_is_quoted_unless_all_links_work_both_ways() {
        for value in ["Undirectd", "Non orienté", "fibre", "0"] {
            let text = format!("Source,Target,Type\n1,2,\n2,3,{value}\n");
            refuses(&text, &["line 3", &format!("`{value}`"), "--undirected"]);
            assert_eq!(spell(load_with(&text, &undirected())), PATH);
        }
    }

    #[test]
    fn row_names_and_totals_are_no_nodes() {
        reads("\"from\" \"to\"\n\"7\" 1 2\n\"8\" 2 3\n\"9\" 3 1\n", RING);
        reads("from\tto\n1\t1\t2\n2\t2\t1\n3\t2\t3\n4\t3\t2\n", PATH);
        warns("from,to,weight\n1,2,1\n2,1,1\nTotal,,2\n", "line 4, which holds totals");
    }

    #[test]
    fn a_weight_of_zero_is_pointed_out() {
        warns("from,to,weight\n1,2,0\n2,1,1\n", "1 link whose weight is 0");
    }

    #[test]
    fn a_trace_has_a_link_where_any_packet_arrived() {
        let text = "{\"node_count\": 3}\ndatetime,src,dst,pdr\nt,1,2,0\nt,1,2,0.5\nt,2,3,1\nt,3,1,1\nt,2,1,0.0\n";
        reads(text, RING);
        warns(text, "2 rows in which no packet arrived");
    }

    #[test]
    fn nodes_may_be_named_like_columns() {
        reads("u v\nv w\nw u\n", "u>v v>w w>u");
        reads("w,x\nx,y\ny,w\n", "w>x x>y y>w");
        reads("id,source,target\n0,source,a\n1,a,source\n", "source>a a>source");
        warns("source target\nsource a\na source\n", "line 1 is taken for a header, though `source` is a node too");
    }

    #[test]
    fn a_row_that_does_not_fit_is_refused() {
        refuses("source,target\na,b\nb,\n", &["line 3", "missing"]);
        refuses("source,target\nParis, Texas,b\n", &["line 2", "quotation marks"]);
        refuses("source,target,Source\n1,2,3\n", &["line 1", "two columns"]);
    }

    #[test]
    fn damage_never_panics() {
        survives_damage(Format::Csv, "Mesh\nsrc,dst,Type,pdr\n\"a,b\",c,Undirected,1\nc,d,Directed,0.5\n");
    }
}
