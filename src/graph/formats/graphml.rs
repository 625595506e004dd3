//! GraphML. Nested graphs are flattened, and entities that a file defines are never expanded.

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::declared::Declared;
use super::draft::Draft;
use super::limits::check_depth;
use super::links::Direction;
use crate::error::{Error, Result, refuse};
use crate::text::{line_at, on_line, quote};

/// What an open element makes of those inside it.
#[derive(Debug, Clone, Copy)]
enum Scope {
    Root,
    /// A graph, or a node or edge of it, with the graph's `edgedefault`.
    Graph(Direction),
    /// Data and drawing, where `node` and `edge` mean something else.
    Ignored,
}

#[derive(Debug, Default)]
struct Document {
    open: Vec<Scope>,
    graphs: usize,
    graph: Declared,
}

/// Any XML counts, so that other kinds are refused by name.
pub(super) fn recognises(text: &str) -> bool {
    ["<?xml", "<!", "<graphml", "<gexf", "<html"].iter().any(|start| text.trim_start().starts_with(start))
}

pub(super) fn read(text: &str) -> Result<Draft> {
    let mut reader = Reader::from_str(text);
    let mut document = Document::default();
    loop {
        let start = reader.buffer_position() as usize;
        let taken = match reader.read_event() {
            Ok(Event::Eof) if document.open.is_empty() => break,
            Ok(Event::Eof) => Err(Error::input("the file ends before `</graphml>`; it is cut short")),
            Ok(event) => document.take(&event),
            Err(cause) => Err(malformed(cause)),
        };
        taken.map_err(|error| on_line(line_at(text, start))(error))?;
    }
    if document.graphs == 0 {
        refuse!("there is no `<graph>` inside a `<graphml>`");
    }
    let note = (document.graphs > 1).then(|| format!("read the first of {} graphs", document.graphs));
    Ok(document.graph.into_draft().noting(note))
}

impl Document {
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
        Ok(match (self.open.last().copied(), name) {
            (None, "graphml") => Scope::Root,
            (None, _) => refuse!("this is a {} document, not GraphML; export the graph as GraphML", quote(name)),
            (Some(Scope::Root), "graph") => {
                self.graphs += 1;
                let default = direction(element, "edgedefault", Direction::OneWay)?;
                if self.graphs == 1 { Scope::Graph(default) } else { Scope::Ignored }
            }
            (Some(Scope::Graph(outer)), "graph") => Scope::Graph(direction(element, "edgedefault", outer)?),
            (Some(Scope::Graph(default)), "node") => {
                self.graph.node(&required(element, "id")?)?;
                Scope::Graph(default)
            }
            (Some(Scope::Graph(default)), "edge") => {
                let (from, to) = (required(element, "source")?, required(element, "target")?);
                self.graph.link(&from, &to, direction(element, "directed", default)?)?;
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
    use crate::graph::formats::Format;
    use crate::graph::formats::testing::*;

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
        refuses("<?xml version='1.0'?><gexf/>", &["`gexf`", "not GraphML"]);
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
