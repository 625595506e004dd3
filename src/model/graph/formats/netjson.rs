//! NetJSON's `NetworkGraph`, and the node-link JSON of NetworkX, D3 and Graphology, which has the same shape.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::Value;

use super::declared::Declared;
use super::draft::Draft;
use super::limits::{MAX_JSON_VALUES, VALUE_BYTES, check_depth};
use super::links::Direction;
use crate::base::allowance::{self, Use};
use crate::base::error::{Error, Result, refuse};
use crate::base::text::{line_at, on_line, quote};

#[derive(Deserialize)]
#[serde(expecting = "an object with `nodes` and `links`")]
struct JsonGraph {
    /// NetJSON has no such key: its links work both ways.
    directed: Option<Value>,
    /// Graphology's has a `type`.
    options: Option<Value>,
    /// Cytoscape keeps its graph here.
    elements: Option<IgnoredAny>,
    /// NetworkX's `adjacency_data` keeps its links here.
    adjacency: Option<IgnoredAny>,
    #[serde(default)]
    nodes: Vec<NodeEntry>,
    #[serde(alias = "edges")]
    links: Option<Vec<LinkEntry>>,
    /// The members of a `NetworkCollection`.
    #[serde(default)]
    collection: Vec<JsonGraph>,
}

#[derive(Deserialize)]
#[serde(expecting = "a node, as an object with an `id`")]
struct NodeEntry {
    id: Option<JsonId>,
    /// Meshviewer's name for the id.
    node_id: Option<JsonId>,
    /// Graphology's name for the id.
    key: Option<Value>,
    name: Option<Value>,
    /// Other addresses of the same router, by which links may name it.
    local_addresses: Option<Vec<String>>,
}

#[derive(Deserialize)]
#[serde(expecting = "a link, as an object with a `source` and a `target`")]
struct LinkEntry {
    source: JsonId,
    target: JsonId,
    directed: Option<Value>,
    undirected: Option<Value>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "an id must be a string, a number or a list")]
enum JsonId {
    Text(String),
    Number(serde_json::Number),
    /// A tuple of NetworkX.
    Tuple(Vec<JsonId>),
}

/// A k7 trace starts with a line of JSON too, but a table follows it.
pub(super) fn recognises(text: &str) -> bool {
    let text = text.trim_start();
    let (first_line, rest) = text.split_once('\n').unwrap_or_default();
    text.starts_with('{')
        && !(first_line.trim_end().ends_with('}') && rest.trim_start().starts_with(char::is_alphabetic))
}

pub(super) fn read(text: &str) -> Result<Draft> {
    let text = &*checked(text)?;
    if !text.trim_start().starts_with('{') {
        refuse!("not a NetJSON graph: expected an object with `nodes` and `links`");
    }
    let mut top: JsonGraph =
        serde_json::from_str(text).map_err(|cause| Error::Input(format!("not a NetJSON graph: {cause}")))?;
    if top.elements.is_some() && top.links.is_none() {
        refuse!("this is Cytoscape JSON, which is not read; export the network as GraphML");
    } else if top.adjacency.is_some() && top.links.is_none() {
        refuse!("this is NetworkX's `adjacency_data`, which is not read; save its `node_link_data`");
    }
    let members = std::mem::take(&mut top.collection);
    let mut graphs = [top].into_iter().chain(members).filter(|network| network.links.is_some());
    let Some(network) = graphs.next() else { refuse!("there is no list of `links`, as a NetJSON `NetworkGraph` has") };
    let others = graphs.count();
    Ok(network.into_draft()?.noting((others > 0).then(|| format!("read the first of {} graphs", others + 1))))
}

impl JsonGraph {
    fn links(&self) -> &[LinkEntry] {
        self.links.as_deref().unwrap_or_default()
    }

    fn ends(&self) -> impl Iterator<Item = &JsonId> {
        self.links().iter().flat_map(|link| [&link.source, &link.target])
    }

    /// What links call each node: its id, key or name, or else its place, as D3 and early NetworkX have it.
    fn ids(&self) -> Vec<String> {
        let by_number = self.ends().all(|end| matches!(end, JsonId::Number(_)));
        let is_word = |node: &NodeEntry| matches!(&node.id, Some(JsonId::Text(id)) if id.parse::<f64>().is_err());
        let by_place = by_number && self.nodes.iter().all(is_word);
        let id_of = |(place, node): (usize, &NodeEntry)| {
            let key = node.key.as_ref().filter(|_| !by_number || self.options.is_some());
            let other = key.or(node.name.as_ref().filter(|_| !by_number)).map(spelled);
            let id = node.id.as_ref().or(node.node_id.as_ref()).map(JsonId::text).or(other);
            id.filter(|_| !by_place).unwrap_or_else(|| place.to_string())
        };
        self.nodes.iter().enumerate().map(id_of).collect()
    }

    /// The direction of a link that states none. Graphology's is one way, also in a `mixed` graph.
    fn default_direction(&self) -> Result<Direction> {
        let has_keys = self.nodes.first().is_some_and(|node| node.key.is_some() && node.id.is_none())
            && self.ends().all(|end| matches!(end, JsonId::Text(_)));
        let kind = self.options.as_ref().and_then(|options| options.get("type"));
        let stated = match kind {
            _ if self.directed.is_some() => stated("directed", self.directed.as_ref(), Direction::OneWay)?,
            Some(kind) if kind == "mixed" => Some(Direction::OneWay),
            _ => stated("type", kind, Direction::OneWay)?,
        };
        Ok(stated.unwrap_or(if has_keys { Direction::OneWay } else { Direction::BothWays }))
    }

    fn into_draft(self) -> Result<Draft> {
        let (ids, default) = (self.ids(), self.default_direction()?);
        let known: HashSet<&String> = ids.iter().collect();

        let mut graph = Declared::default();
        let mut owners = HashMap::new();
        for (id, node) in ids.iter().zip(&self.nodes) {
            graph.node(id)?;
            owners.extend(
                node.local_addresses.iter().flatten().filter(|other| !known.contains(other)).map(|other| (other, id)),
            );
        }
        for link in self.links() {
            let ends = [link.source.text(), link.target.text()];
            let [from, to] = ends.each_ref().map(|end| owners.get(end).copied().unwrap_or(end));
            let directed = stated("directed", link.directed.as_ref(), Direction::OneWay)?;
            let undirected = stated("undirected", link.undirected.as_ref(), Direction::BothWays)?;
            graph.link(from, to, directed.or(undirected).unwrap_or(default))?;
        }
        Ok(graph.into_draft())
    }
}

impl JsonId {
    fn text(&self) -> String {
        match self {
            Self::Text(text) => text.clone(),
            Self::Number(number) => number.to_string(),
            Self::Tuple(parts) => format!("({})", parts.iter().map(Self::text).collect::<Vec<_>>().join(", ")),
        }
    }
}

fn spelled(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

/// What the `value` of `key` says, where `true` means `asked`.
fn stated(key: &str, value: Option<&Value>, asked: Direction) -> Result<Option<Direction>> {
    let direction = |word: String| {
        Direction::from_answer(&word, asked)
            .ok_or_else(|| Error::Input(format!("{} is not a value of `{key}`", quote(&word))))
    };
    value.map(spelled).map(direction).transpose()
}

/// `text` within the limits, and with `null` for the `NaN` and `Infinity` that Python writes and JSON lacks.
///
/// `serde_json` sets no limit on length, nor on depth inside the values that it skips.
fn checked(text: &str) -> Result<Cow<'_, str>> {
    let (mut mended, mut copied) = (String::new(), 0);
    let (mut depth, mut opened, mut in_string) = (0usize, 0, false);
    let mut bytes = text.bytes().enumerate();
    while let Some((offset, byte)) = bytes.next() {
        match (byte, in_string) {
            (b'"', _) => in_string = !in_string,
            (b'\\', true) => _ = bytes.next(),
            (b']' | b'}', false) => depth = depth.saturating_sub(1),
            (b'[' | b'{', false) => {
                depth += 1;
                opened += 1;
                check_depth(depth).map_err(|error| on_line(line_at(text, offset))(error))?;
            }
            (b'N' | b'I' | b'-', false) if offset >= copied => {
                if let Some(word) = ["NaN", "Infinity", "-Infinity"].iter().find(|it| text[offset..].starts_with(*it)) {
                    mended.extend([&text[copied..offset], "null"]);
                    copied = offset + word.len();
                }
            }
            _ => {}
        }
    }
    if opened > MAX_JSON_VALUES {
        refuse!("there are more objects and arrays than the limit of {MAX_JSON_VALUES}; use an edge list");
    }
    allowance::claim(Use::Parts, opened as u64 * VALUE_BYTES + text.len() as u64)?;
    Ok(if copied == 0 { text.into() } else { (mended + &text[copied..]).into() })
}

#[cfg(test)]
mod tests {
    use crate::model::graph::formats::Format;
    use crate::model::graph::formats::testing::*;

    const COLLECTION: &str = r#"{"collection": [{
        "nodes": [{"id": "a", "local_addresses": ["a2"], "properties": {"id": "\"["}}, {"id": "b"}],
        "links": [{"source": "a2", "target": "b", "cost": 1.0}]
    }]}"#;

    #[test]
    fn links_work_both_ways_unless_the_graph_is_directed() {
        reads(r#"{"type": "NetworkGraph", "links": [{"source": "1", "target": 2}, {"source": 2, "target": 3}]}"#, PATH);
        let edges = r#"[{"source": 1, "target": 2}, {"source": 2, "target": 3}, {"source": 3, "target": 1}]"#;
        reads(&format!(r#"{{"directed": true, "edges": {edges}}}"#), RING);
    }

    #[test]
    fn a_link_may_name_a_router_by_another_address() {
        reads(COLLECTION, "a>b b>a");
    }

    #[test]
    fn nodes_without_ids_go_by_place() {
        refuses(r#"{"nodes": [{}, {}, {}], "links": [{"source": 0, "target": 1}]}"#, &["sizes 2, 1"]);
    }

    #[test]
    fn links_may_call_nodes_by_name_by_tuple_or_by_place() {
        reads(r#"{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": "a", "target": "b"}]}"#, "a>b b>a");
        reads(r#"{"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": 0, "target": 1}]}"#, "0>1 1>0");
        reads(r#"{"links": [{"source": [0, 0], "target": [0, 1]}]}"#, "(0, 0)>(0, 1) (0, 1)>(0, 0)");
    }

    #[test]
    fn graphology_is_directed_unless_it_says_otherwise() {
        let file = |options: &str, last: &str| {
            let edges = r#"{"source": "1", "target": "2"}, {"source": "2", "target": "3"}"#;
            format!(
                r#"{{{options} "nodes": [{{"key": "1"}}, {{"key": "2"}}, {{"key": "3"}}], "edges": [{edges}{last}]}}"#
            )
        };
        reads(&file("", r#", {"source": "3", "target": "1"}"#), RING);
        reads(&file(r#""options": {"type": "undirected"},"#, ""), PATH);
        let edge = r#", {"source": "3", "target": "1", "undirected": true}"#;
        reads(&file(r#""options": {"type": "mixed"},"#, edge), "1>2 1>3 2>3 3>1");
        refuses(&file(r#""options": {"type": "both-ish"},"#, ""), &["`both-ish`"]);
    }

    #[test]
    fn numbers_that_json_lacks_are_skipped() {
        reads(r#"{"links": [{"source": "NaN", "target": -1, "a": NaN, "b": [-Infinity, Infinity]}]}"#, "NaN>-1 -1>NaN");
    }

    #[test]
    fn other_json_is_refused() {
        refuses(r#"{"elements": {"nodes": []}}"#, &["Cytoscape"]);
        refuses(r#"{"type": "NetworkRoutes"}"#, &["no list of `links`"]);
        refuses("{\"links\": [\n{\"source\": 1}]}", &["`target`", "line 2"]);
        refuses(&format!("{{\"a\": {}", "[".repeat(100_000)), &["limit of 100 levels"]);
        refuses(&format!("{{\"nodes\": [{}", "{},".repeat(1 << 22)), &["more objects and arrays than the limit"]);
    }

    #[test]
    fn damage_never_panics() {
        survives_damage(Format::NetJson, COLLECTION);
    }
}
