//! NetJSON's `NetworkGraph`, and the node-link JSON of NetworkX, D3 and Graphology, which has the same shape.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use serde::de::{Error as _, IgnoredAny};
use serde::{Deserialize, Deserializer};
use serde_json::Value;
use serde_json::value::RawValue;

use super::declared::Declared;
use super::draft::Draft;
use super::limits::{MAX_JSON_VALUES, VALUE_BYTES, check_depth};
use super::links::Direction;
use crate::base::allowance::{self, Use};
use crate::base::error::{Error, Result, refuse};
use crate::base::text::{line_at, numbered_lines, on_line, quote};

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
    links: Option<Vec<LinkEntry>>,
    /// What Graphology and NetworkX 3.6 call the links.
    edges: Option<Vec<LinkEntry>>,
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
    key: Option<Box<RawValue>>,
    name: Option<Box<RawValue>>,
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

enum JsonId {
    Text(String),
    /// An integer has all its digits, however many.
    Number(String),
    /// A tuple of NetworkX.
    Tuple(Vec<JsonId>),
}

impl<'de> Deserialize<'de> for JsonId {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let id = Self::parse(<&RawValue>::deserialize(deserializer)?);
        id.ok_or_else(|| D::Error::custom("an id must be a string, a number or a list"))
    }
}

/// A k7 trace starts with a line of JSON too, but a table follows it.
pub(super) fn recognises(text: &str) -> bool {
    let after_comments = without_leading_comments(text);
    let opens_with_key = after_comments.strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'));
    let text = if opens_with_key { after_comments } else { text.trim_start() };
    let (first_line, rest) = text.split_once('\n').unwrap_or_default();
    text.starts_with('{')
        && !(first_line.trim_end().ends_with('}') && rest.trim_start().starts_with(char::is_alphabetic))
}

/// JSON has none, but people add them as in JavaScript or Python.
fn without_leading_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        let Some(end) = comment_end(text) else { return text };
        text = text.split_once(end).map_or("", |(_, rest)| rest);
    }
}

/// What ends the comment with which `text` starts.
fn comment_end(text: &str) -> Option<&'static str> {
    let signs = [("//", "\n"), ("#", "\n"), ("/*", "*/")];
    signs.into_iter().find(|(start, _)| text.starts_with(start)).map(|(_, end)| end)
}

pub(super) fn read(text: &str) -> Result<Draft> {
    if let Some((line, found)) = numbered_lines(text).find(|(_, line)| !line.is_empty())
        && !found.starts_with('{')
        && comment_end(found).is_none()
    {
        refuse!(
            "line {line}: not a NetJSON graph: expected an object with `nodes` and `links`, and found {}",
            quote(found)
        );
    }
    let text = &*checked(text)?;
    let mut top: JsonGraph =
        serde_json::from_str(text).map_err(|cause| Error::Input(format!("not a NetJSON graph: {cause}")))?;
    if top.elements.is_some() && !top.has_links() {
        refuse!("this is Cytoscape JSON, which is not read; export the network as GraphML");
    } else if top.adjacency.is_some() && !top.has_links() {
        refuse!("this is NetworkX's `adjacency_data`, which is not read; save its `node_link_data`");
    }
    let members = std::mem::take(&mut top.collection);
    let mut graphs = [top].into_iter().chain(members).filter(JsonGraph::has_links);
    let Some(network) = graphs.next() else { refuse!("there is no list of `links`, as a NetJSON `NetworkGraph` has") };
    let others = graphs.count();
    Ok(network.into_draft()?.noting((others > 0).then(|| format!("read the first of {} graphs", others + 1))))
}

impl JsonGraph {
    fn has_links(&self) -> bool {
        self.links.is_some() || self.edges.is_some()
    }

    fn links(&self) -> &[LinkEntry] {
        self.links.as_deref().or(self.edges.as_deref()).unwrap_or_default()
    }

    /// Whether links give numbers that are the nodes' keys, and not their places. Where they could be both, they are
    /// keys in Graphology's `edges`, and places in D3's `links`.
    fn has_numeric_keys(&self) -> bool {
        let key = |node: &NodeEntry| node.key.as_deref().filter(|_| node.id.is_none()).map(spelled_id);
        let Some(keys) = self.nodes.iter().map(key).collect::<Option<HashSet<String>>>() else { return false };
        let is_place = |end: &JsonId| end.text().parse().is_ok_and(|place: usize| place < self.nodes.len());
        self.ends().all(|end| matches!(end, JsonId::Number(number) if keys.contains(number)))
            && (self.edges.is_some() || !self.ends().all(is_place))
    }

    fn ends(&self) -> impl Iterator<Item = &JsonId> {
        self.links().iter().flat_map(|link| [&link.source, &link.target])
    }

    /// What links call each node: its id, key or name, or else its place, as D3 and early NetworkX have it.
    fn ids(&self) -> Vec<String> {
        let by_number = self.ends().all(|end| matches!(end, JsonId::Number(_)));
        let is_word = |node: &NodeEntry| matches!(&node.id, Some(JsonId::Text(id)) if id.parse::<f64>().is_err());
        let by_place = by_number && self.nodes.iter().all(is_word);
        let by_key = !by_number || self.options.is_some() || self.has_numeric_keys();
        let id_of = |(place, node): (usize, &NodeEntry)| {
            let key = node.key.as_deref().filter(|_| by_key);
            let other = key.or(node.name.as_deref().filter(|_| !by_number)).map(spelled_id);
            let id = node.id.as_ref().or(node.node_id.as_ref()).map(JsonId::text).or(other);
            id.filter(|_| !by_place).unwrap_or_else(|| place.to_string())
        };
        self.nodes.iter().enumerate().map(id_of).collect()
    }

    /// The direction of a link that states none. Graphology's is one way, also in a `mixed` graph.
    fn default_direction(&self) -> Result<Direction> {
        let has_keys = self.nodes.first().is_some_and(|node| node.key.is_some() && node.id.is_none())
            && (self.ends().all(|end| matches!(end, JsonId::Text(_)))
                || self.edges.is_some() && self.has_numeric_keys());
        let kind = self.options.as_ref().and_then(|options| options.get("type"));
        let stated = match kind {
            _ if self.directed.is_some() => stated("directed", self.directed.as_ref(), Direction::OneWay)?,
            Some(kind) if kind == "mixed" => Some(Direction::OneWay),
            _ => stated("type", kind, Direction::OneWay)?,
        };
        Ok(stated.unwrap_or(if has_keys { Direction::OneWay } else { Direction::BothWays }))
    }

    fn into_draft(self) -> Result<Draft> {
        if self.links.is_some() && self.edges.is_some() {
            refuse!("there are both `links` and `edges`; keep one");
        }
        let ids = self.ids();
        let default = self.default_direction()?;
        let known: HashSet<&String> = ids.iter().collect();

        let mut graph = Declared::default();
        // Labels follow the values of ids only as far as programs agree on those.
        let mut all_ids = self.ends().chain(self.nodes.iter().filter_map(|node| node.id.as_ref()));
        if all_ids.any(|id| matches!(id, JsonId::Number(digits) if is_long_integer(digits))) {
            graph.label_by_appearance();
        }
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
    fn parse(json: &RawValue) -> Option<Self> {
        let json = json.get();
        Some(match json.as_bytes().first()? {
            b'"' => Self::Text(serde_json::from_str(json).ok()?),
            b'[' => Self::Tuple(serde_json::from_str(json).ok()?),
            _ if is_long_integer(json) => Self::Number(json.to_owned()),
            _ => Self::Number(serde_json::from_str::<serde_json::Number>(json).ok()?.to_string()),
        })
    }

    fn text(&self) -> String {
        match self {
            Self::Text(text) | Self::Number(text) => text.clone(),
            Self::Tuple(parts) => format!("({})", parts.iter().map(Self::text).collect::<Vec<_>>().join(", ")),
        }
    }
}

/// Whether it needs more than 64 bits, so that a float would round it.
fn is_long_integer(number: &str) -> bool {
    let digits = number.strip_prefix('-').unwrap_or(number);
    digits.bytes().all(|byte| byte.is_ascii_digit()) && number.parse::<u64>().is_err() && number.parse::<i64>().is_err()
}

/// A key or a name, which may be any value.
fn spelled_id(json: &RawValue) -> String {
    JsonId::parse(json).map_or_else(|| json.get().to_owned(), |id| id.text())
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
    let mut mended = String::new();
    let mut copied = 0;
    let mut depth = 0usize;
    let mut opened = 0;
    let mut in_string = false;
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
            (b'/' | b'#', false) if comment_end(&text[offset..]).is_some() => {
                refuse!("line {}: JSON has no comments; delete this one", line_at(text, offset));
            }
            (b'\'', false) => {
                refuse!(
                    "line {}: JSON has no single quotes; from Python, save with `json.dump`",
                    line_at(text, offset)
                );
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
    use crate::formats::Format;
    use crate::formats::testing::*;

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
    fn integers_of_any_length_stay_apart() {
        for first in [1u128 << 64, 1 << 70, 1 << 127] {
            for (key, open, close) in [("id", "", ""), ("id", "-", ""), ("id", "[", "]"), ("key", "", "")] {
                let [a, b, c] = [first + 2, first, first + 1].map(|id| format!("{open}{id}{close}"));
                let nodes = [&a, &b, &c].map(|id| format!(r#"{{"{key}": {id}}}"#)).join(",");
                let edges =
                    [(&a, &b), (&b, &c), (&c, &a)].map(|(from, to)| format!(r#"{{"source": {from}, "target": {to}}}"#));
                let loaded =
                    load(&format!(r#"{{"directed": true, "nodes": [{nodes}], "edges": [{}]}}"#, edges.join(",")));
                let loaded = loaded.unwrap();
                assert_eq!((loaded.graph.n(), loaded.graph.m()), (3, 3));
                assert!(loaded.ids.of(0).contains(&(first + 2).to_string()), "{:?}", loaded.ids);
            }
        }
    }

    #[test]
    fn numbers_are_keys_unless_they_are_the_places_of_d3() {
        let file = |list: &str, keys: [u8; 3], ends: [u8; 3]| {
            let nodes = keys.map(|key| format!(r#"{{"key": {key}}}"#)).join(",");
            let links = [0, 1, 2].map(|at| format!(r#"{{"source": {}, "target": {}}}"#, ends[at], ends[(at + 1) % 3]));
            format!(r#"{{"nodes": [{nodes}], "{list}": [{}]}}"#, links.join(","))
        };
        reads(&file("edges", [1, 2, 3], [1, 2, 3]), RING);
        reads(&file("edges", [2, 0, 1], [0, 1, 2]), "0>1 1>2 2>0");
        reads(&file("links", [1, 2, 3], [1, 2, 3]), "1>2 1>3 2>1 2>3 3>1 3>2");
        reads(&file("links", [7, 8, 9], [0, 1, 2]), "0>1 0>2 1>0 1>2 2>0 2>1");
    }

    #[test]
    fn what_only_javascript_or_python_allows_is_named() {
        let graph = r#"{"links": [{"source": "http://a#1", "target": "b's"}]}"#;
        reads(graph, "http://a#1>b's b's>http://a#1");
        for comment in ["// survey\n", "/* a\nsurvey */ ", "# survey\n"] {
            refuses(&format!("{comment}{graph}"), &["line 1", "no comments"]);
            refuses(&graph.replace('[', &format!("[\n{comment}")), &["line 2", "no comments"]);
        }
        refuses("{'links': []}", &["single quotes"]);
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
