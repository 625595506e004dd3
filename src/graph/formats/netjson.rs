//! NetJSON's `NetworkGraph`, and the node-link JSON of NetworkX and D3, which has the same shape.

use std::collections::{HashMap, HashSet};

use serde::Deserialize;

use super::declared::Declared;
use super::draft::Draft;
use super::limits::{MAX_JSON_VALUES, check_depth};
use super::links::Direction;
use crate::error::{Error, Result, refuse};
use crate::text::{line_at, on_line};

#[derive(Deserialize)]
#[serde(expecting = "an object with `nodes` and `links`")]
struct Network {
    /// NetJSON has no such key: its links work both ways.
    directed: Option<bool>,
    #[serde(default)]
    nodes: Vec<NodeEntry>,
    #[serde(alias = "edges")]
    links: Option<Vec<LinkEntry>>,
    /// The members of a `NetworkCollection`.
    #[serde(default)]
    collection: Vec<Network>,
}

#[derive(Deserialize)]
#[serde(expecting = "a node, as an object with an `id`")]
struct NodeEntry {
    id: Option<Id>,
    /// Meshviewer's name for the id.
    node_id: Option<Id>,
    /// Other addresses of the same router, by which links may name it.
    local_addresses: Option<Vec<String>>,
}

#[derive(Deserialize)]
#[serde(expecting = "a link, as an object with a `source` and a `target`")]
struct LinkEntry {
    source: Id,
    target: Id,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "an id must be a string or a number")]
enum Id {
    Text(String),
    Number(serde_json::Number),
}

/// A k7 trace starts with a line of JSON too, but a table follows it.
pub(super) fn recognises(text: &str) -> bool {
    let text = text.trim_start();
    let (first_line, rest) = text.split_once('\n').unwrap_or_default();
    text.starts_with('{')
        && !(first_line.trim_end().ends_with('}') && rest.trim_start().starts_with(char::is_alphabetic))
}

pub(super) fn read(text: &str) -> Result<Draft> {
    check_limits(text)?;
    if !text.trim_start().starts_with('{') {
        refuse!("not a NetJSON graph: expected an object with `nodes` and `links`");
    }
    let mut top: Network =
        serde_json::from_str(text).map_err(|cause| Error::Input(format!("not a NetJSON graph: {cause}")))?;
    let members = std::mem::take(&mut top.collection);
    let mut graphs = [top].into_iter().chain(members).filter(|network| network.links.is_some());
    let Some(network) = graphs.next() else { refuse!("there is no list of `links`, as a NetJSON `NetworkGraph` has") };
    let others = graphs.count();
    Ok(network.into_draft()?.noting((others > 0).then(|| format!("read the first of {} graphs", others + 1))))
}

impl Network {
    fn into_draft(self) -> Result<Draft> {
        let direction = if self.directed == Some(true) { Direction::OneWay } else { Direction::BothWays };
        // Where nodes have no ids, D3 and NetworkX refer to them by place.
        let id_of = |(place, node): (usize, &NodeEntry)| {
            node.id.as_ref().or(node.node_id.as_ref()).map_or_else(|| place.to_string(), Id::text)
        };
        let ids: Vec<String> = self.nodes.iter().enumerate().map(id_of).collect();
        let known: HashSet<&String> = ids.iter().collect();

        let mut graph = Declared::default();
        let mut owners = HashMap::new();
        for (id, node) in ids.iter().zip(&self.nodes) {
            graph.node(id)?;
            owners.extend(
                node.local_addresses.iter().flatten().filter(|other| !known.contains(other)).map(|other| (other, id)),
            );
        }
        for link in self.links.iter().flatten() {
            let ends = [link.source.text(), link.target.text()];
            let [from, to] = ends.each_ref().map(|end| owners.get(end).copied().unwrap_or(end));
            graph.link(from, to, direction)?;
        }
        Ok(graph.into_draft())
    }
}

impl Id {
    fn text(&self) -> String {
        match self {
            Self::Text(text) => text.clone(),
            Self::Number(number) => number.to_string(),
        }
    }
}

/// `serde_json` sets no limit on length, nor on depth inside the values that it skips.
fn check_limits(text: &str) -> Result<()> {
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
            _ => {}
        }
    }
    if opened > MAX_JSON_VALUES {
        refuse!("there are more objects and arrays than the limit of {MAX_JSON_VALUES}; use an edge list");
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use crate::graph::formats::Format;
    use crate::graph::formats::testing::*;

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
    fn other_json_is_refused() {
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
