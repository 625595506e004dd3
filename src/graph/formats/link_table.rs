//! CSV and TSV with a header and a link in each row: Gephi's edge tables and connectivity traces.

use super::ReadOptions;
use super::draft::Draft;
use super::edge_list::{self, Preamble};
use super::ids::{self, Names};
use super::links::{Direction, Links};
use crate::error::{Error, Result};
use crate::text::header::{Header, key};
use crate::text::number::is_zero;
use crate::text::table::Record;
use crate::text::{counted, on_line, quote};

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

pub(super) fn recognises(text: &str) -> bool {
    // SNAP's `# FromNodeId ToNodeId` adds nothing to a plain edge list.
    find_header(text).is_some_and(|(header, ends)| !(header.commented && header.keys.len() == 2 && ends == [0, 1]))
}

pub(super) fn read(text: &str, options: &ReadOptions) -> Result<Draft> {
    let Some((header, ends)) = find_header(text) else {
        return edge_list::read(text, options);
    };
    ends.iter().try_for_each(|&column| header.check_unique(column))?;
    let delivery = DELIVERY.iter().find_map(|name| header.column(name));
    let (directed, default) = (direction_column(&header), Preamble::of(text).direction());
    let direction = |row: &Record| match directed.map_or("", |column| row.cell(column)) {
        "" => Ok(default),
        word => Direction::from_directed(word)
            .ok_or_else(|| Error::Input(format!("expected `Directed` or `Undirected`, and found {}", quote(word)))),
    };

    let (mut names, mut links, mut silent) = (Names::default(), Links::default(), 0);
    let mut add = |row: &Record| {
        let [from, to] = ends.map(|column| names.node(&ids::in_cell(row.cell(column))?));
        let (from, to) = (from?, to?);
        if delivery.is_some_and(|column| is_zero(row.cell(column))) {
            silent += 1;
            return Ok(());
        }
        links.add(from, to, direction(row)?)
    };
    for row in header.rows() {
        let row = row?;
        add(&row).map_err(on_line(row.line))?;
    }
    let silent = (silent > 0).then(|| format!("left out {} in which no packet arrived", counted(silent, "row")));
    Ok(Draft::named(names, links).noting(header.title_note(text)).noting(silent))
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

/// The column `Directed`, or Gephi's `Type` unless it holds classes of some other kind.
fn direction_column(header: &Header) -> Option<usize> {
    const SAMPLE_ROWS: usize = 1000;
    let is_about_direction =
        |&column: &usize| header.body.sample(SAMPLE_ROWS).iter().any(|row| key(row.cell(column)).ends_with("directed"));
    header.column("directed").or_else(|| header.column("type").filter(is_about_direction))
}

#[cfg(test)]
mod tests {
    use crate::graph::formats::Format;
    use crate::graph::formats::testing::*;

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
        reads("Source,Target,Type\n1,2,0\n2,3,fibre\n3,1,no\n", RING);
        refuses("Source,Target,Type\n1,2,Undirected\n2,3,Undirectd\n", &["line 3", "`Undirectd`"]);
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
