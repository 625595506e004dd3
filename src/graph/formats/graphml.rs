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
