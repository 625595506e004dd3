//! Writing graphs. Nodes are written as their labels, so a file reads back as the same graph.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::{extension, graph6};
use crate::base::error::{Error, Result, refuse};
use crate::base::files::Contents;
use crate::base::text::cells::{as_text, csv_line};
use crate::model::graph::Graph;

type Writer = fn(&mut dyn Write, &Graph, Option<&[String]>) -> io::Result<()>;

const WRITERS: [(&str, Writer); 7] = [
    ("txt", edge_list),
    ("edges", edge_list),
    ("csv", csv),
    ("graphml", graphml),
    ("dot", dot),
    ("gv", dot),
    ("d6", |out, graph, _| graph6::write(out, graph)),
];

/// Refuses a `path` whose extension names no format, or one that cannot hold `n` nodes.
pub(crate) fn check_export(path: &Path, n: u64) -> Result<()> {
    writer(path, n).map(drop)
}

fn writer(path: &Path, n: u64) -> Result<Writer> {
    let wanted = extension(path);
    if wanted == "d6" && n > graph6::MAX_WRITTEN_NODES {
        let most = graph6::MAX_WRITTEN_NODES;
        refuse!("digraph6 takes n²/6 bytes, so it is written for at most {most} nodes; end the name in .txt");
    }
    let Some((_, writer)) = WRITERS.iter().find(|(known, _)| *known == wanted) else {
        let known = WRITERS.map(|(known, _)| format!(".{known}")).join(", ");
        refuse!(
            "cannot tell which format to write to {}: end its name in one of {known}, with or without .gz",
            path.display()
        );
    };
    Ok(*writer)
}

/// A graph as a file.
pub(crate) struct GraphExport<'a> {
    graph: &'a Graph,
    ids: Option<&'a [String]>,
    writer: Writer,
    is_packed: bool,
}

impl<'a> GraphExport<'a> {
    /// In the format of the extension of `path`. `ids` name the nodes, in label order.
    pub fn new(graph: &'a Graph, ids: Option<&'a [String]>, path: &Path) -> Result<Self> {
        let writer = writer(path, graph.n() as u64)?;
        if let Some(ids) = ids.filter(|ids| ids.len() != graph.n()) {
            return Err(Error::writing(path, format!("there are {} ids for {} nodes", ids.len(), graph.n())));
        }
        Ok(Self { graph, ids, writer, is_packed: path.extension().is_some_and(|last| last.eq_ignore_ascii_case("gz")) })
    }
}

impl Contents for GraphExport<'_> {
    fn write_to(&self, out: &mut dyn Write) -> io::Result<()> {
        if !self.is_packed {
            return (self.writer)(out, self.graph, self.ids);
        }
        let mut packed = BufWriter::new(GzEncoder::new(out, Compression::default()));
        (self.writer)(&mut packed, self.graph, self.ids)?;
        packed.into_inner()?.try_finish()
    }
}

/// The CSV `label,id`.
pub(crate) fn id_table(ids: &[String]) -> Vec<u8> {
    let rows = ids.iter().enumerate().flat_map(|(label, id)| csv_line([label.to_string(), as_text(id)]));
    csv_line(["label", "id"]).into_iter().chain(rows).collect()
}

fn edge_list(out: &mut dyn Write, graph: &Graph, _ids: Option<&[String]>) -> io::Result<()> {
    graph.arcs().try_for_each(|(from, to)| writeln!(out, "{from} {to}"))
}

fn csv(out: &mut dyn Write, graph: &Graph, ids: Option<&[String]>) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(out);
    table.write_record(["source", "target"].iter().chain(ids.iter().flat_map(|_| &["source_name", "target_name"])))?;
    for (from, to) in graph.arcs() {
        let names = ids.iter().flat_map(|ids| [from, to].map(|node| as_text(&printable(&ids[node as usize]))));
        table.write_record([from.to_string(), to.to_string()].into_iter().chain(names))?;
    }
    table.flush()
}

fn graphml(out: &mut dyn Write, graph: &Graph, ids: Option<&[String]>) -> io::Result<()> {
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, r#"<graphml xmlns="http://graphml.graphdrawing.org/xmlns">"#)?;
    if ids.is_some() {
        writeln!(out, r#"  <key id="label" for="node" attr.name="label" attr.type="string"/>"#)?;
    }
    writeln!(out, r#"  <graph edgedefault="directed">"#)?;
    for node in 0..graph.n() {
        match ids.map(|ids| quick_xml::escape::escape(printable(&ids[node]))) {
            Some(name) => writeln!(out, r#"    <node id="{node}"><data key="label">{name}</data></node>"#)?,
            None => writeln!(out, r#"    <node id="{node}"/>"#)?,
        }
    }
    graph.arcs().try_for_each(|(from, to)| writeln!(out, r#"    <edge source="{from}" target="{to}"/>"#))?;
    writeln!(out, "  </graph>\n</graphml>")
}

fn dot(out: &mut dyn Write, graph: &Graph, ids: Option<&[String]>) -> io::Result<()> {
    writeln!(out, "digraph {{")?;
    for (node, id) in ids.unwrap_or_default().iter().enumerate() {
        // In a label, Graphviz expands both `\N` and `&lt;`.
        let name = printable(id).replace('\\', r"\\").replace('"', r#"\""#).replace('&', "&amp;");
        writeln!(out, r#"  {node} [label="{name}"];"#)?;
    }
    graph.arcs().try_for_each(|(from, to)| writeln!(out, "  {from} -> {to};"))?;
    writeln!(out, "}}")
}

/// XML has no way to write most control characters, so they become spaces.
fn printable(name: &str) -> String {
    name.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::text::testing::{assert_refused, dice};
    use crate::formats::{ReadOptions, read};
    use crate::model::graph::Node;

    fn written(name: &str, ids: [&str; 2]) -> String {
        let graph = Graph::new(2, &[(0, 1), (1, 0)]).unwrap();
        let ids = ids.map(String::from);
        let mut bytes = Vec::new();
        GraphExport::new(&graph, Some(&ids), Path::new(name)).unwrap().write_to(&mut bytes).unwrap();
        String::from_utf8(bytes).unwrap()
    }

    #[test]
    fn what_is_written_reads_back_with_the_same_labels() {
        let folder = tempfile::tempdir().unwrap();
        let mut roll = dice(1);
        for n in 2..20 {
            let is_arc = |&(from, to): &(Node, Node)| from != to && ((to + 1) % n == from || roll(4) == 0);
            let arcs: Vec<_> = (0..n * n).map(|pair| (pair / n, pair % n)).filter(is_arc).collect();
            let graph = Graph::new(n as usize, &arcs).unwrap();
            let ids: Vec<String> = (0..n).map(|node| format!("=\"{node}\",\n<&\\")).collect();
            for name in ["g.txt", "g.edges.gz", "g.csv", "g.graphml", "g.DOT", "g.gv.gz", "g.d6"] {
                let path = folder.path().join(name);
                let export = GraphExport::new(&graph, (n % 2 == 0).then_some(&ids), &path).unwrap();
                export.write_to(&mut std::fs::File::create(&path).unwrap()).unwrap();
                let loaded = read(&path, &ReadOptions::default(), u64::MAX).unwrap();
                assert_eq!((&loaded.graph, loaded.notes.len()), (&graph, 0), "{name} with n = {n}");
            }
        }
    }

    #[test]
    fn an_edge_list_holds_labels_and_nothing_else() {
        assert_eq!(written("g.txt", ["a", "b"]), "0 1\n1 0\n");
    }

    #[test]
    fn names_stay_text() {
        assert!(written("g.csv", ["=1+1", "@a,b"]).contains("0,1,'=1+1,\"'@a,b\"\n"));
        assert!(written("g.graphml", ["</data>&\u{1}", ""]).contains(">&lt;/data&gt;&amp; </data>"));
        assert!(written("g.dot", [r#""]; \N&lt;\"#, ""]).contains(r#"[label="\"]; \\N&amp;lt;\\"]"#));
        assert_eq!(id_table(&["-2+3".into(), "a,b".into()]), b"label,id\n0,'-2+3\n1,\"a,b\"\n");
    }

    #[test]
    fn an_unknown_extension_is_refused_with_the_list() {
        assert_refused(check_export(Path::new("g.png"), 2), &["g.png", ".txt, .edges, .csv, .graphml, .dot, .gv"]);
        assert_refused(check_export(Path::new("g.d6"), 1 << 16), &["at most 32768 nodes"]);
    }
}
