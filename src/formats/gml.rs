//! GML: nested lists of `key value`. A graph is undirected unless it says `directed 1`.

use super::declared::Declared;
use super::draft::Draft;
use super::limits::check_depth;
use super::links::{Direction, Links};
use crate::base::error::{Error, Result, refuse};
use crate::base::text::{line_at, on_line, quote};

/// One step through a list.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum GmlItem<'a> {
    Value {
        key: &'a str,
        value: &'a str,
    },
    /// `key [`
    Open(&'a str),
    /// `]`, or the end of the file outside any list.
    Close,
}

struct GmlParser<'a> {
    rest: &'a str,
    depth: usize,
}

/// Whether `graph [` follows a few keys such as `Creator` and `Version`.
pub(super) fn recognises(text: &str) -> bool {
    const KEYS_BEFORE: usize = 10;
    let mut parser = GmlParser { rest: text, depth: 0 };
    let mut items = std::iter::from_fn(|| parser.item().ok()).take(KEYS_BEFORE);
    items.any(|item| matches!(item, GmlItem::Open(key) if key.eq_ignore_ascii_case("graph")))
}

pub(super) fn read(text: &str) -> Result<Draft> {
    let mut parser = GmlParser { rest: text, depth: 0 };
    parser.file().map_err(|error| on_line(line_at(text, text.len() - parser.rest.len()))(error))
}

impl<'a> GmlParser<'a> {
    fn file(&mut self) -> Result<Draft> {
        let mut first = None;
        let mut graphs = 0;
        loop {
            match self.item()? {
                GmlItem::Open(key) if key.eq_ignore_ascii_case("graph") => {
                    graphs += 1;
                    first.get_or_insert(self.graph()?);
                }
                GmlItem::Open(_) => _ = self.values([])?,
                GmlItem::Value { .. } => {}
                GmlItem::Close => break,
            }
        }
        let Some(graph) = first else { refuse!("there is no `graph [ … ]`") };
        Ok(graph.into_draft().noting((graphs > 1).then(|| format!("read the first of {graphs} graphs"))))
    }

    fn graph(&mut self) -> Result<Declared> {
        let mut graph = Declared::default();
        // `directed` may come after the edges that rely on it.
        let mut direction = Direction::BothWays;
        let mut waiting = Links::default();
        loop {
            match self.item()? {
                GmlItem::Open(key) if key.eq_ignore_ascii_case("node") => match self.values(["id"])? {
                    [Some(id)] => graph.node(id)?,
                    _ => refuse!("this node has no `id`"),
                },
                GmlItem::Open(key) if key.eq_ignore_ascii_case("edge") => {
                    match self.values(["source", "target", "directed"])? {
                        [Some(from), Some(to), Some(directed)] => graph.link(from, to, parse_directed(directed)?)?,
                        [Some(from), Some(to), None] => {
                            graph.ends(from, to).and_then(|(from, to)| waiting.add(from, to, Direction::OneWay))?
                        }
                        _ => refuse!("this edge needs a `source` and a `target`"),
                    }
                }
                GmlItem::Open(_) => _ = self.values([])?,
                GmlItem::Value { key, value } if key.eq_ignore_ascii_case("directed") => {
                    direction = parse_directed(value)?
                }
                GmlItem::Value { .. } => {}
                GmlItem::Close => break,
            }
        }
        waiting.arcs.into_iter().try_for_each(|ends| graph.add(ends, direction))?;
        Ok(graph)
    }

    /// Reads to the end of the open list, and gives the values that it has itself for `keys`.
    fn values<const N: usize>(&mut self, keys: [&str; N]) -> Result<[Option<&'a str>; N]> {
        let mut values = [None; N];
        let depth = self.depth;
        while self.depth >= depth {
            if let GmlItem::Value { key, value } = self.item()?
                && self.depth == depth
                && let Some(place) = keys.iter().position(|wanted| wanted.eq_ignore_ascii_case(key))
            {
                values[place] = Some(value);
            }
        }
        Ok(values)
    }

    fn item(&mut self) -> Result<GmlItem<'a>> {
        let key = match (self.token()?, self.depth) {
            ("", 0) => return Ok(GmlItem::Close),
            ("", _) => refuse!("the file ends before its last `]`; it is cut short"),
            ("]", 1..) => {
                self.depth -= 1;
                return Ok(GmlItem::Close);
            }
            (key, _) if key.starts_with(|c: char| c.is_alphabetic() || c == '_') => key,
            (other, _) => refuse!("expected a key, and found {}", quote(other)),
        };
        match self.token()? {
            "" | "]" => refuse!("the key {} has no value", quote(key)),
            "[" => {
                self.depth += 1;
                check_depth(self.depth).map(|()| GmlItem::Open(key))
            }
            value => Ok(GmlItem::Value { key, value: value.trim_matches('"') }),
        }
    }

    /// A bracket, a word, or a string with its quotation marks; empty at the end of the file.
    fn token(&mut self) -> Result<&'a str> {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with('#') {
            self.rest = self.rest.split_once('\n').unwrap_or_default().1.trim_start();
        }
        let length = match self.rest.as_bytes().first() {
            Some(b'[' | b']') => 1,
            Some(b'"') => string_length(self.rest).ok_or_else(|| Error::input("a quotation mark is never closed"))?,
            _ => self.rest.find(|c: char| c.is_whitespace() || matches!(c, '[' | ']' | '"')).unwrap_or(self.rest.len()),
        };
        let token;
        (token, self.rest) = self.rest.split_at(length);
        Ok(token)
    }
}

/// GML has no escapes, yet some programs write `\"`. It ends a string only at the end of a line, as in `"C:\"`.
fn string_length(text: &str) -> Option<usize> {
    let mut ends = text.match_indices('"').skip(1).map(|(quote, _)| quote + 1);
    ends.find(|&end| !text[..end].ends_with("\\\"") || text[end..].starts_with('\n'))
}

fn parse_directed(value: &str) -> Result<Direction> {
    Direction::from_directed(value)
        .ok_or_else(|| Error::Input(format!("`directed` must be 0 or 1, not {}", quote(value))))
}

#[cfg(test)]
mod tests {
    use crate::formats::Format;
    use crate::formats::testing::*;

    const BUSY: &str = r#"Creator "a [ tool"
        # node [
        graph
        [
          node [ graphics [ id 9 ] id 1 label "5\" ] wide" ]
          node [ id "2" path "C:\"
          ]
          edge [ source 1 target 2 value -1.5e3 ]
        ]"#;

    #[test]
    fn a_graph_is_undirected_unless_it_says_otherwise() {
        let edges = "edge [ source 1 target 2 ] edge[target 3 source 2]";
        reads(&format!("graph [ {edges} ]"), PATH);
        reads(&format!("graph [ {edges} edge [ source 3 target 1 ] directed 1 ]"), RING);
        reads(&format!("graph [ {edges} edge [ source 3 target 1 directed 1 ] ]"), "1>2 2>1 2>3 3>1 3>2");
    }

    #[test]
    fn strings_comments_and_inner_lists_are_skipped() {
        reads(BUSY, "1>2 2>1");
    }

    #[test]
    fn damage_is_refused_with_its_line() {
        refuses("graph [\nnode [ label \"a\" ] ]", &["line 2", "no `id`"]);
        refuses("graph [\nnode [ id 1 ]", &["cut short"]);
        refuses("graph [\nlabel \"a ]", &["line 2", "never closed"]);
        refuses(&"graph [ ".repeat(100_000), &["limit of 100 levels"]);
    }

    #[test]
    fn damage_never_panics() {
        survives_damage(Format::Gml, BUSY);
    }
}
