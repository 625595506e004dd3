//! GraphML and GEXF. Nested graphs are flattened, and entities that a file defines are never expanded.
//!
//! Of a dynamic graph every link counts, with a warning. An edge's own direction goes before the graph's.

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::Format;
use super::declared::Declared;
use super::draft::Draft;
use super::limits::check_depth;
use super::links::Direction;
use crate::base::error::{Error, Result, refuse};
use crate::base::text::{line_at, on_line, quote};

/// What the two formats call the same things.
#[derive(Debug)]
pub(super) struct Dialect {
    root: &'static str,
    /// The attribute of a graph that gives its edges' direction, and what holds without it.
    default: (&'static str, Direction),
    /// The attribute of an edge that overrides it.
    own: &'static str,
}

pub(super) const GRAPHML: Dialect =
    Dialect { root: "graphml", default: ("edgedefault", Direction::OneWay), own: "directed" };
pub(super) const GEXF: Dialect =
    Dialect { root: "gexf", default: ("defaultedgetype", Direction::BothWays), own: "type" };

/// What an open element makes of those inside it.
#[derive(Debug, Clone, Copy)]
enum Scope {
    Root,
    /// A graph, or a node or edge of it, with the graph's default direction.
    Graph(Direction),
    /// Data and drawing, where `node` and `edge` mean something else.
    Ignored,
}

#[derive(Debug)]
struct XmlGraph {
    dialect: &'static Dialect,
    /// Whether GEXF's links come and go with time.
    is_dynamic: bool,
    open: Vec<Scope>,
    graphs: usize,
    graph: Declared,
}

/// Any XML but GEXF counts as GraphML, so that other kinds are refused by name.
pub(super) fn format(text: &str) -> Option<Format> {
    let starts = ["<?xml", "<!", "<graph ", "<graphml", "<gexf", "<gxl", "<html", "<svg"];
    starts.iter().find(|start| text.trim_start().starts_with(*start))?;
    let mut reader = Reader::from_str(text);
    loop {
        match reader.read_event() {
            Ok(Event::Start(root)) if root.local_name().into_inner() == GEXF.root => return Some(Format::Gexf),
            Ok(Event::Start(_) | Event::Eof) | Err(_) => return Some(Format::GraphMl),
            Ok(_) => {}
        }
    }
}

pub(super) fn read(text: &str, dialect: &'static Dialect) -> Result<Draft> {
    let mut reader = Reader::from_str(text);
    let root = dialect.root;
    let mut document = XmlGraph { dialect, is_dynamic: false, open: Vec::new(), graphs: 0, graph: Declared::default() };
    loop {
        let start = reader.buffer_position() as usize;
        let taken = match reader.read_event() {
            Ok(Event::Eof) if document.open.is_empty() => break,
            Ok(Event::Eof) => Err(Error::Input(format!("the file ends before `</{root}>`; it is cut short"))),
            Ok(event) => document.take(&event),
            Err(cause) => Err(malformed(cause)),
        };
        taken.map_err(|error| on_line(line_at(text, start))(error))?;
    }
    if document.graphs == 0 {
        refuse!("there is no `<graph>` inside a `<{root}>`");
    }
    let note = (document.graphs > 1).then(|| format!("read the first of {} graphs", document.graphs));
    let times = document.is_dynamic.then(|| "the graph changes with time, and every link counts".to_owned());
    Ok(document.graph.into_draft().noting(note).noting(times))
}

impl XmlGraph {
    fn take(&mut self, event: &Event) -> Result<()> {
        match event {
            Event::Start(element) => {
                let scope = self.enter(element)?;
                self.open.push(scope);
                check_depth(self.open.len())?;
            }
            Event::Empty(element) => _ = self.enter(element)?,
            Event::End(_) => _ = self.open.pop(),
            _ => {}
        }
        Ok(())
    }

    fn enter(&mut self, element: &BytesStart) -> Result<Scope> {
        let name = element.local_name().into_inner();
        let &Dialect { root, default: (of_graph, unstated), own } = self.dialect;
        Ok(match (self.open.last().copied(), name) {
            (None, _) if name == root => Scope::Root,
            (None, _) => {
                refuse!("this is a {} document, not `{root}`; export the graph as GraphML or GEXF", quote(name))
            }
            (Some(Scope::Root), "graph") => {
                self.graphs += 1;
                let default = direction(element, of_graph, unstated)?;
                self.is_dynamic |= attribute(element, "mode")?.is_some_and(|mode| mode == "dynamic");
                if self.graphs == 1 { Scope::Graph(default) } else { Scope::Ignored }
            }
            (Some(Scope::Graph(outer)), "graph") => Scope::Graph(direction(element, of_graph, outer)?),
            (Some(inside @ Scope::Graph(_)), "nodes" | "edges") if root == GEXF.root => inside,
            (Some(Scope::Graph(default)), "node") => {
                self.graph.node(&required(element, "id")?)?;
                Scope::Graph(default)
            }
            (Some(Scope::Graph(default)), "edge") => {
                let from = required(element, "source")?;
                let to = required(element, "target")?;
                self.graph.link(&from, &to, direction(element, own, default)?)?;
                Scope::Graph(default)
            }
            (Some(Scope::Graph(_)), "hyperedge") => refuse!("a hyperedge is not a link; write it as `<edge>` elements"),
            _ => Scope::Ignored,
        })
    }
}

fn attribute(element: &BytesStart, name: &str) -> Result<Option<String>> {
    let Some(attribute) = element.try_get_attribute(name).map_err(malformed)? else { return Ok(None) };
    Ok(Some(attribute.normalized_value(XmlVersion::Implicit1_0).map_err(malformed)?.trim().to_owned()))
}

fn required(element: &BytesStart, name: &str) -> Result<String> {
    attribute(element, name)?
        .ok_or_else(|| Error::Input(format!("this {} has no `{name}`", element.local_name().into_inner())))
}

fn direction(element: &BytesStart, name: &str, default: Direction) -> Result<Direction> {
    let Some(value) = attribute(element, name)? else { return Ok(default) };
    Direction::from_directed(&value)
        .ok_or_else(|| Error::Input(format!("{} is not a value of `{name}`", quote(&value))))
}

fn malformed(cause: impl std::fmt::Display) -> Error {
    Error::Input(format!("the XML is malformed: {:.200}", cause.to_string().replace(char::is_control, " ")))
}

#[cfg(test)]
mod tests {
    use crate::formats::Format;
    use crate::formats::testing::*;

    const NESTED: &str = "<node id='a&amp;b'><data><y:node id='no'/><![CDATA[<node/>]]></data>\
        <graph><node id='c'/></graph></node><!-- <node id='d'/> --><edge source='c' target='a&#38;b'/>";

    fn file(default: &str, body: &str) -> String {
        format!("<graphml><graph edgedefault='{default}'>\n{body}</graph></graphml>")
    }

    #[test]
    fn edges_follow_the_default_unless_they_say_otherwise() {
        let edges = "<edge source='1' target='2'/><edge source='2' target='3'/>";
        reads(&file("undirected", edges), PATH);
        reads(&file("directed", &format!("{edges}<edge target='1' source='3'/>")), RING);
        reads(&file("directed", &edges.replace("/>", " directed='false'/>")), PATH);
    }

    #[test]
    fn nested_graphs_count_and_data_does_not() {
        reads(&file("undirected", NESTED), "a&b>c c>a&b");
    }

    fn gexf(attributes: &str, edges: &str) -> String {
        let nodes = "<node id='1'><nodes><node id='2'/></nodes></node><node id='3'><viz:size value='1'/></node>";
        format!(
            "<?xml version='1.0'?><gexf><graph {attributes}><nodes>{nodes}</nodes><edges>{edges}</edges></graph></gexf>"
        )
    }

    #[test]
    fn gexf_is_undirected_unless_it_says_otherwise() {
        let edges = "<edge source='1' target='2'/><edge source='2' target='3'/>";
        reads(&gexf("", edges), PATH);
        reads(&gexf("defaultedgetype='directed'", &format!("{edges}<edge source='3' target='1'/>")), RING);
        reads(&gexf("defaultedgetype='directed'", &edges.replace("/>", " type='mutual'/>")), PATH);
        refuses(&gexf("", &edges.replace("/>", " type='fibre'/>")), &["`fibre` is not a value of `type`"]);
        warns(&gexf("mode='dynamic'", edges), "changes with time");
        survives_damage(Format::Gexf, &gexf("defaultedgetype='mutual'", edges));
    }

    #[test]
    fn undeclared_nodes_are_added_with_a_warning() {
        warns(&file("undirected", "<node id='1'/><edge source='1' target='2'/>"), "added 1 node");
    }

    #[test]
    fn what_is_no_plain_graph_is_refused() {
        refuses(&file("directed", "<edge source='1'/>"), &["line 2", "no `target`"]);
        refuses(&file("directed", "<hyperedge/>"), &["hyperedge"]);
        refuses(&file("directed", &"<data>".repeat(100_000)), &["limit of 100 levels"]);
        refuses("<graphml><graph><node id='1'/>", &["cut short"]);
        refuses("<?xml version='1.0'?><gxl/>", &["`gxl`", "GraphML or GEXF"]);
    }

    #[test]
    fn entities_are_never_expanded() {
        refuses(
            &format!("<!DOCTYPE graphml [<!ENTITY a 'b'>]>{}", file("directed", "<node id='&a;'/>")),
            &["malformed"],
        );
    }

    #[test]
    fn damage_never_panics() {
        survives_damage(Format::GraphMl, &file("undirected", NESTED));
    }
}
