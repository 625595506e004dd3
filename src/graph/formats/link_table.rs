//! CSV and TSV with a header and a link in each row: Gephi's edge tables and connectivity traces.

use super::ReadOptions;
use super::draft::Draft;
use super::edge_list::{self, Preamble};
use super::ids::{self, Names};
use super::links::{Direction, Links};
use crate::error::Result;
use crate::text::header::Header;
use crate::text::number::is_zero;
use crate::text::table::{Record, Table};
use crate::text::{counted, on_line};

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
    find_header(text)
        .is_some_and(|header| !(header.commented && header.keys.len() == 2 && ends(&header) == Some([0, 1])))
}

pub(super) fn read(text: &str, options: &ReadOptions) -> Result<Draft> {
    let Some((header, ends)) = find_header(text).and_then(|header| ends(&header).map(|ends| (header, ends))) else {
        return edge_list::read(text, options);
    };
    ends.iter().try_for_each(|&column| header.check_unique(column))?;
    let delivery = DELIVERY.iter().find_map(|name| header.column(name));
    let (kind, directed) = (header.column("type"), header.column("directed"));
    let default = Preamble::of(text).direction();
    let direction = |row: &Record| {
        // `Type` may be any kind of class, so only words about direction count there.
        let kind = kind.map(|column| row.cell(column)).filter(|word| word.len() > "false".len());
        kind.into_iter()
            .chain(directed.map(|column| row.cell(column)))
            .find_map(Direction::from_directed)
            .unwrap_or(default)
    };

    let (mut names, mut links, mut silent) = (Names::default(), Links::default(), 0);
    let mut add = |row: &Record| {
        let [from, to] = ends.map(|column| names.node(&ids::in_cell(row.cell(column))?));
        let (from, to) = (from?, to?);
        if delivery.is_some_and(|column| is_zero(row.cell(column))) {
            silent += 1;
            return Ok(());
        }
        links.add(from, to, direction(row))
    };
    for row in header.rows() {
        let row = row?;
        add(&row).map_err(on_line(row.line))?;
    }
    let silent = (silent > 0).then(|| format!("left out {} in which no packet arrived", counted(silent, "row")));
    Ok(Draft::named(names, links).noting(header.title_note(text)).noting(silent))
}

fn find_header(text: &str) -> Option<Header<'_>> {
    Header::find(text, |header| ends(header).is_some_and(|ends| !names_nodes(text, header, &ends)))
}

fn ends(header: &Header) -> Option<[usize; 2]> {
    let column = |name: &str, suffix| header.keys.iter().position(|key| key.strip_prefix(name) == Some(suffix));
    ENDS.iter()
        .find_map(|(from, to)| SUFFIXES.iter().find_map(|suffix| Some([column(from, *suffix)?, column(to, *suffix)?])))
}

/// Whether a seeming header, such as `u v`, is a link between nodes that other rows name too.
pub(super) fn names_nodes(text: &str, header: &Header, columns: &[usize]) -> bool {
    const SAMPLE_ROWS: usize = 1000;
    let is_name = |cell| columns.iter().any(|&column| header.row.cell(column) == cell);
    let rows = Table { text, first_line: 1, ..header.body }.sample(SAMPLE_ROWS);
    let mut others = rows.iter().filter(|row| row.width() == header.row.width() && !row.cells().eq(header.row.cells()));
    !header.commented && others.any(|row| columns.iter().any(|&column| is_name(row.cell(column))))
}
