//! Graphviz DOT, by recursive descent.
//!
//! ```text
//! graph      = ["strict"] ("graph" | "digraph") [id] block
//! block      = "{" {statement [";"]} "}"
//! statement  = ("graph" | "node" | "edge") attributes | id "=" id | operand {arrow operand} attributes
//! operand    = node {"," node} | ["subgraph" [id]] block
//! node       = id {":" id}
//! attributes = {"[" {id ["=" id] [";" | ","]} "]"}
//! ```
//!
//! Chains, node lists and subgraphs as ends are expanded, and ports are ignored. `dir=back` turns an arc round. Ids
//! such as `10.0.0.1` and `ap-1` need no quotation marks.

mod lexer;

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;

use lexer::{Lexer, Token};

use super::draft::Draft;
use super::ids::Names;
use super::limits::{MAX_LINKS, check_depth};
use super::links::{Direction, Links};
use crate::base::allowance::{self, Use};
use crate::base::error::{Result, refuse};
use crate::base::text::{line_at, on_line, quote};
use crate::model::graph::Node;

/// Which ends of an edge have an arrowhead. With two or none, it works both ways.
#[derive(Clone, Copy, PartialEq)]
enum Heads {
    Forward,
    Back,
    Even,
}

struct DotParser<'a> {
    lexer: Lexer<'a>,
    /// The token that comes next.
    next: Token<'a>,
    directed: bool,
    depth: usize,
    /// Every mention of a node, in order. An operand is a range of it.
    mentions: Vec<Node>,
    /// The members of named subgraphs, which may be opened again.
    subgraphs: HashMap<Cow<'a, str>, Vec<Node>>,
    names: Names,
    links: Links,
}

pub(super) fn recognises(text: &str) -> bool {
    let mut parser = DotParser::new(text);
    parser.opening().is_ok() && parser.next == Token::Fixed("{")
}

pub(super) fn read(text: &str) -> Result<Draft> {
    let mut parser = DotParser::new(text);
    let note = parser.graph().map_err(|error| on_line(line_at(text, text.len() - parser.lexer.rest.len()))(error))?;
    Ok(Draft::named(parser.names, parser.links).noting(note))
}

impl<'a> DotParser<'a> {
    fn new(text: &'a str) -> Self {
        Self {
            lexer: Lexer { rest: text },
            next: Token::End,
            directed: false,
            depth: 0,
            mentions: Vec::new(),
            subgraphs: HashMap::new(),
            names: Names::default(),
            links: Links::default(),
        }
    }

    /// Reads the first graph, and warns if there is another.
    fn graph(&mut self) -> Result<Option<String>> {
        self.opening()?;
        self.block(if self.directed { Heads::Forward } else { Heads::Even })?;
        self.eat(";")?;
        match self.next {
            Token::End => Ok(None),
            Token::Fixed("strict" | "graph" | "digraph") => Ok(Some("read the first of several graphs".to_owned())),
            _ => self.expected("nothing after the graph's last `}`"),
        }
    }

    fn opening(&mut self) -> Result<()> {
        self.advance()?;
        self.eat("strict")?;
        self.directed = self.eat("digraph")?;
        if !self.directed && !self.eat("graph")? {
            return self.expected("`graph` or `digraph`");
        }
        self.optional_id().map(drop)
    }

    /// `default` is what the enclosing `edge [dir=…]` made of the edges.
    fn block(&mut self, mut default: Heads) -> Result<()> {
        if !self.eat("{")? {
            return self.expected("`{`");
        }
        self.depth += 1;
        check_depth(self.depth)?;
        while !self.eat("}")? {
            if self.eat("edge")? {
                default = self.attributes()?.unwrap_or(default);
            } else if self.eat("node")? || self.eat("graph")? {
                self.attributes()?;
            } else if !self.eat(";")? {
                self.statement(default)?;
            }
        }
        self.depth -= 1;
        Ok(())
    }

    fn statement(&mut self, default: Heads) -> Result<()> {
        let id = self.optional_id()?;
        if id.is_some() && self.eat("=")? {
            return self.id("a value").map(drop);
        }
        let (arrow, wrong, kind) = if self.directed { ("->", "--", "digraph") } else { ("--", "->", "graph") };
        let mut chain = vec![self.operand(id, default)?];
        while self.eat(arrow)? {
            let id = self.optional_id()?;
            chain.push(self.operand(id, default)?);
        }
        if self.next == Token::Fixed(wrong) {
            refuse!("a `{kind}` joins its nodes with `{arrow}`, not `{wrong}`");
        }
        let drawn = self.attributes()?.unwrap_or(default);
        let direction = if drawn == Heads::Even { Direction::BothWays } else { Direction::OneWay };
        if drawn == Heads::Back {
            chain.reverse();
        }
        for pair in chain.windows(2) {
            let tails = self.members(pair[0].clone());
            let heads = self.members(pair[1].clone());
            self.links.check_room(tails.len().saturating_mul(heads.len()))?;
            for &tail in &tails {
                heads.iter().try_for_each(|&head| self.links.add(tail, head, direction))?;
            }
        }
        Ok(())
    }

    /// `first` is the operand's first token, if that was an id.
    fn operand(&mut self, first: Option<Cow<'a, str>>, default: Heads) -> Result<Range<usize>> {
        let start = self.mentions.len();
        match first {
            Some(id) => self.nodes(id)?,
            None if matches!(self.next, Token::Fixed("subgraph" | "{")) => self.subgraph(default)?,
            None => return self.expected("a node, a subgraph or `}`"),
        }
        if self.mentions.len() > 2 * MAX_LINKS {
            refuse!("nodes are mentioned more often than the limit of {} times", 2 * MAX_LINKS);
        }
        // A statement keeps the span of each operand, and sorts copies of two.
        allowance::claim(Use::Parts, 24 * self.mentions.len() as u64)?;
        Ok(start..self.mentions.len())
    }

    fn nodes(&mut self, mut id: Cow<'a, str>) -> Result<()> {
        loop {
            self.mentions.push(self.names.node(&id)?);
            while self.eat(":")? {
                self.id("a port")?;
            }
            if !self.eat(",")? {
                return Ok(());
            }
            id = self.id("a node")?;
        }
    }

    fn subgraph(&mut self, default: Heads) -> Result<()> {
        let name = if self.eat("subgraph")? { self.optional_id()? } else { None };
        let Some(name) = name else { return self.block(default) };
        let start = self.mentions.len();
        self.mentions.extend(self.subgraphs.get(&name).into_iter().flatten());
        if self.next == Token::Fixed("{") {
            self.block(default)?;
            self.subgraphs.insert(name, self.members(start..self.mentions.len()));
        }
        Ok(())
    }

    fn members(&self, operand: Range<usize>) -> Vec<Node> {
        let mut members = self.mentions[operand].to_vec();
        members.sort_unstable();
        members.dedup();
        members
    }

    /// Skips any lists of attributes, and gives what `dir` says in them.
    fn attributes(&mut self) -> Result<Option<Heads>> {
        let mut direction = None;
        while self.eat("[")? {
            while !self.eat("]")? {
                let name = self.id("an attribute or `]`")?;
                if self.eat("=")? {
                    match (&*name, &*self.id("a value")?) {
                        ("dir", "forward") => direction = Some(Heads::Forward),
                        ("dir", "back") => direction = Some(Heads::Back),
                        ("dir", "both" | "none") => direction = Some(Heads::Even),
                        ("dir", other) if !other.is_empty() => {
                            refuse!("`dir` must be forward, back, both or none, not {}", quote(other))
                        }
                        _ => {}
                    }
                }
                while self.eat(",")? || self.eat(";")? {}
            }
        }
        Ok(direction)
    }

    fn advance(&mut self) -> Result<()> {
        self.next = self.lexer.token()?;
        Ok(())
    }

    /// Whether `fixed` came next, in which case it is now behind.
    fn eat(&mut self, fixed: &'static str) -> Result<bool> {
        let found = self.next == Token::Fixed(fixed);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    fn optional_id(&mut self) -> Result<Option<Cow<'a, str>>> {
        let Token::Id(id) = &mut self.next else { return Ok(None) };
        let id = std::mem::take(id);
        self.advance().map(|()| Some(id))
    }

    fn id(&mut self, role: &str) -> Result<Cow<'a, str>> {
        self.optional_id()?.map_or_else(|| self.expected(role), Ok)
    }

    fn expected<T>(&self, wanted: &str) -> Result<T> {
        refuse!("expected {wanted}, and found {}", self.next)
    }
}

#[cfg(test)]
mod tests {
    use crate::formats::Format;
    use crate::formats::testing::*;

    const BUSY: &str = r#"/* " */ digraph "g" { // a -> z
        # 1 "source.gv"
        rankdir = LR; node [shape=box width=-.5] [label=<<b>x</b>>]
        "a\"" + "b":p:n -> subgraph s { 10.0.0.1 } [label="y -> z", bold];
        10.0.0.1->"a\"b"
    }"#;

    #[test]
    fn chains_lists_and_subgraphs_are_expanded() {
        reads("strict DiGraph ring { 1 -> 2 -> 3 -> 1 }", RING);
        for body in ["2 -- {1; 3}", "1, 3 -- 2", "subgraph s { 1 } subgraph s { 3 } 2 -- subgraph s {}"] {
            reads(&format!("graph {{ {body} }}"), PATH);
        }
    }

    #[test]
    fn comments_ports_and_attributes_are_skipped() {
        reads(BUSY, r#"a"b>10.0.0.1 10.0.0.1>a"b"#);
    }

    #[test]
    fn an_arrow_with_two_heads_or_none_works_both_ways() {
        reads("digraph { 1 -> 2 [dir=both]; edge [dir=none]; 2 -> 3 }", PATH);
        reads("digraph { { edge [dir=none] } 1 -> 2 -> 3; edge [dir=both] 3 -> 1 [dir=forward] }", RING);
    }

    #[test]
    fn a_link_follows_its_one_arrowhead() {
        reads("digraph { 1 -> 3 -> 2 -> 1 [dir=back] }", RING);
        reads("graph { edge [dir=forward] 1 -- 2 -- 3 -- 1 }", RING);
        refuses("digraph { 1 -> 2 [dir=bth] }", &["`bth`"]);
    }

    #[test]
    fn damage_is_refused_with_its_line() {
        refuses("graph {\n a -> b }", &["line 2", "with `--`"]);
        refuses("graph {\n a/1 -- b }", &["line 2", "quotation marks"]);
        refuses("graph { a -- b", &["the end of the file"]);
        refuses("graph {\n \"a }", &["line 2", "never closed"]);
    }

    #[test]
    fn a_small_file_cannot_ask_for_much_memory() {
        refuses(&format!("graph {}", "{".repeat(100_000)), &["limit of 100 levels"]);
        let many: String = (0..10_000).map(|node| format!("{node} ")).collect();
        refuses(&format!("graph {{ {{{many}}} -- {{{many}}} }}"), &["more links than the limit"]);
    }

    #[test]
    fn damage_never_panics() {
        survives_damage(Format::Dot, BUSY);
    }

    #[test]
    fn a_hyphen_may_be_part_of_a_name() {
        reads("graph { node-1---2 }", "node-1>-2 -2>node-1");
    }
}
