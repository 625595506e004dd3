//! Adjacency lists: a node, then the nodes that it sends to.
//!
//! ```text
//! a b c          a: b, c          a 2          (NetworkX's multi-line form: a count,
//! b c            b: c             b {}          then a line for each neighbour)
//!                                 c {}
//! ```

use std::collections::HashSet;

use super::comments::{self, Preamble};
use super::draft::Draft;
use super::ids::{self, Names};
use super::links::Links;
use super::{ReadOptions, integer_pairs};
use crate::base::error::{Result, refuse};
use crate::base::text::number::is_number;
use crate::base::text::table::{CellTable, TableRow};
use crate::base::text::{numbered_lines, on_line};

/// What may stand between neighbours where they share a cell.
const SEPARATORS: [char; 9] = [' ', '\t', ',', ';', '|', '[', ']', '{', '}'];

/// How well a file fits.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Likeness {
    No,
    /// No node has two lines, and no more can be said.
    Possible,
    /// It has the form, but some words may be weights or counts.
    Likely,
    Sure,
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Plain,
    Colons,
    MultiLine,
}

struct List {
    line: usize,
    node: String,
    neighbours: Vec<String>,
}

/// How well `table` fits.
pub(super) fn fit(table: CellTable<'_>) -> Likeness {
    const SAMPLE_LISTS: usize = 1000;
    // Most edge lists show early that they are none, and a ring of integers does so quickly.
    let form = Form::of(table);
    if heads(form.lists(table).take(SAMPLE_LISTS)).is_none() || integer_pairs::parse(table.text).is_some() {
        return Likeness::No;
    }
    let Some(heads) = heads(form.lists(table)) else { return Likeness::No };
    let names_nodes = |list: List| list.split(&heads).all(|other| heads.has(other));
    match form {
        Form::Colons if !form.lists(table).map_while(Result::ok).all(names_nodes) => return Likeness::Likely,
        Form::Colons | Form::MultiLine => return Likeness::Sure,
        Form::Plain => {}
    }
    let mut degrees = HashSet::new();
    let mut mentioned = Names::default();
    let mut lone = Vec::new();
    let mut is_closed = true;
    let mut are_numbers = true;
    let mut has_repeats = false;
    let mut has_counts = true;
    let mut further = Vec::new();
    let mut has_twins = false;
    for list in form.lists(table).map_while(Result::ok) {
        let neighbours: Vec<&str> = list.split(&heads).collect();
        degrees.insert(neighbours.len());
        is_closed &= neighbours.iter().all(|other| heads.has(other));
        are_numbers &= neighbours.iter().all(|other| is_number(other));
        has_repeats |= neighbours.iter().chain([&list.node.as_str()]).collect::<HashSet<_>>().len() <= neighbours.len();
        has_twins |= matches!(neighbours[..], [one, other] if one == other);
        has_counts &= neighbours.first().is_some_and(|count| count.parse() == Ok(neighbours.len() - 1));
        further.extend(neighbours.iter().skip(1).filter(|other| !heads.has(other)).map(|&other| other.to_owned()));
        match neighbours.first() {
            Some(first) if mentioned.node(first).is_err() => return Likeness::No,
            Some(_) => {}
            None => lone.push(list.node),
        }
    }
    let most = degrees.iter().copied().max().unwrap_or(0);
    // With one neighbour a line it is an edge list, unless a last node stands alone.
    let is_more_than_edges = most > 1 || lone.iter().any(|node| mentioned.has(node));
    let may_be_weights = degrees.len() == 1 || !degrees.contains(&0) && most <= 2 || degrees.iter().all(|d| d % 2 == 0);
    if !is_more_than_edges || most == 2 && has_twins || !further.iter().all(|other| mentioned.has(other)) {
        Likeness::Possible
    } else if is_closed && !(are_numbers && (may_be_weights || has_counts || has_repeats)) {
        Likeness::Sure
    } else if degrees.len() == 1 && has_repeats && !has_counts {
        Likeness::Possible
    } else {
        Likeness::Likely
    }
}

pub(super) fn read(text: &str, options: &ReadOptions) -> Result<Draft> {
    let table = comments::table(text);
    let preamble = Preamble::of(text);
    let form = Form::of(table);
    let heads = heads(form.lists(table)).unwrap_or_default();
    let mut names = Names::default();
    let mut links = Links::default();
    for list in form.lists(table) {
        let list = list?;
        let mut add = || {
            let from = names.node(&ids::in_cell(&list.node)?)?;
            list.split(&heads).try_for_each(|to| links.add(from, names.node(&ids::in_cell(to)?)?, preamble.direction()))
        };
        add().map_err(on_line(list.line))?;
    }
    let notes = [preamble.doubt(options), comments::doubt(text, table, &names)];
    Ok(Draft::named(names, links).noting(notes.into_iter().flatten()))
}

/// The nodes that have a list, unless one has two.
fn heads(lists: impl Iterator<Item = Result<List>>) -> Option<Names> {
    let mut heads = Names::default();
    for (place, list) in (0..).zip(lists) {
        heads.node(&ids::in_cell(&list.ok()?.node).ok()?).ok().filter(|&node| node == place)?;
    }
    Some(heads)
}

impl List {
    /// The neighbours. A cell that is no node holds several if each of its parts is one.
    fn split<'a>(&'a self, heads: &'a Names) -> impl Iterator<Item = &'a str> {
        self.neighbours.iter().flat_map(|cell| {
            let is_list = !heads.has(cell) && parts(cell).all(|part| heads.has(part));
            if is_list { parts(cell).collect() } else { vec![cell.as_str()] }
        })
    }
}

fn parts(cell: &str) -> impl Iterator<Item = &str> {
    cell.split(SEPARATORS).map(unquoted).filter(|part| !part.is_empty())
}

fn unquoted(word: &str) -> &str {
    word.trim().trim_matches(['"', '\''])
}

/// The node of a line `a: b c` or `1:2,3`, and the rest. An address or a time of day is no such line.
fn at_colon(line: &str) -> Option<(&str, &str)> {
    let (node, rest) = line.split_once(':')?;
    let is_spaced = rest.is_empty() || rest.starts_with(char::is_whitespace);
    let is_alone = !node.trim().contains(SEPARATORS) && (is_spaced || is_number(node) && !rest.contains(':'));
    is_alone.then_some((unquoted(node), rest))
}

impl Form {
    fn of(table: CellTable<'_>) -> Self {
        let has_attributes = |row: &TableRow| row.cell(1) == "{}" || row.cell(1).starts_with("{'");
        if content(table).all(|(_, line)| at_colon(line).is_some()) {
            Self::Colons
        } else if table
            .rows()
            .map_while(Result::ok)
            .find(|row| row.cell(1) != "0")
            .is_some_and(|first| table.starting_at(first.line).sample(2).get(1).is_some_and(has_attributes))
        {
            Self::MultiLine
        } else {
            Self::Plain
        }
    }

    fn lists<'a>(self, table: CellTable<'a>) -> Box<dyn Iterator<Item = Result<List>> + 'a> {
        let mut rows = table.rows();
        match self {
            Self::Plain => Box::new(rows.map(|row| {
                let row = row?;
                let neighbours = row.cells().skip(1).filter(|cell| !cell.is_empty()).map(str::to_owned).collect();
                Ok(List { line: row.line, node: row.cell(0).to_owned(), neighbours })
            })),
            Self::Colons => Box::new(content(table).map(|(line, text)| {
                let (node, rest) = at_colon(text).unwrap_or_default();
                Ok(List { line, node: node.to_owned(), neighbours: parts(rest).map(str::to_owned).collect() })
            })),
            Self::MultiLine => {
                Box::new(std::iter::from_fn(move || Some(rows.next()?.and_then(|head| below(&head, &mut rows)))))
            }
        }
    }
}

fn content(table: CellTable<'_>) -> impl Iterator<Item = (usize, &str)> {
    let lines = numbered_lines(table.text).map(move |(number, line)| (number + table.first_line - 1, line));
    lines.filter(move |(_, line)| !line.is_empty() && !table.starts_comment(line))
}

/// The list that the line `node count` starts in the multi-line form.
fn below(head: &TableRow, rows: impl Iterator<Item = Result<TableRow>>) -> Result<List> {
    let line = head.line;
    let Some(count) = head.cell(1).parse().ok().filter(|_| head.width() == 2) else {
        refuse!("line {line}: expected a node and its number of neighbours, as in a multi-line adjacency list");
    };
    let neighbours: Vec<String> = rows.take(count).map(|row| Ok(row?.cell(0).to_owned())).collect::<Result<_>>()?;
    if neighbours.len() < count {
        refuse!("line {line} promises {count} neighbours, and {} follow; the file is cut short", neighbours.len());
    }
    Ok(List { line, node: head.cell(0).to_owned(), neighbours })
}

#[cfg(test)]
mod tests {
    use crate::base::text::testing::assert_refused;
    use crate::formats::Format;
    use crate::formats::testing::*;

    const MULTI_LINE: &str = "1 1\n2 {}\n2 2\n1 {'a': 1, 'b': 2}\n3 {}\n3 1\n2 {}\n";

    #[test]
    fn every_form_is_read() {
        for text in ["1: 2\n2: 1, 3\n3: 2\n", "1 : 2;\n2 : 1 3;\n3 : 2;\n", "1:[2]\n2:[1,3]\n3:[2]", MULTI_LINE] {
            reads(text, PATH);
        }
        for text in ["a b\nb a c\nc b\n", "a,b,\nb,a,c\nc,b,\n", "a\tb\nb\ta, c\nc\tb\n"] {
            reads(text, "a>b b>a b>c c>b");
        }
        reads("0 1 2 3\n1 0\n2 0\n3 0\n", "0>1 0>2 0>3 1>0 2>0 3>0");
        reads("a b c\nb a c\nc a b\n", "a>b a>c b>a b>c c>a c>b");
    }

    #[test]
    fn networkx_lists_an_undirected_edge_once() {
        assert_eq!(spell(load_with("1 2\n2 3\n3\n", &undirected())), PATH);
        refuses("1 2\n2 3\n3\n", &["--undirected"]);
    }

    #[test]
    fn numbers_that_may_be_weights_or_counts_need_the_name_of_the_format() {
        let lists = "1 2\n2 1 3\n3 2\n";
        for text in [lists, "0 1 2\n1 2 3\n2 3 0\n3 0 1\n", "0 3 1 2 3\n1 1 0\n2 1 0\n3 1 0\n", "1: 2 .5\n2: 1 .5\n"] {
            refuses(text, &["--graph-format adjlist", "--graph-format edges"]);
        }
        reads("1 2 2\n2 3\n3 1 2\n", RING);
        assert_eq!(spell(load_as(lists, "adjlist")), PATH);
        reads(&format!("#mesh.py\n# GMT Mon Jan  5 10:00:00 2026\n# \n{lists}"), PATH);
        assert_eq!(spell(load_as("1 2 3\n2 3 1\n3 1 2\n", "edgelist")), RING);
    }

    #[test]
    fn nodes_may_be_named_like_the_columns_of_a_table() {
        reads("node1 node2 node3\nnode2 node1\nnode3 node1\n", "node1>node2 node1>node3 node2>node1 node3>node1");
        reads("h i j\ni h\nj k h\nk h\n", "h>i h>j i>h j>h j>k k>h");
        reads("a x y\nx a y\ny a\n", "a>x a>y x>a x>y y>a");
        let networkx = "#mesh.py\n# GMT Mon Jan  5 10:00:00 2026\n# \nsource target\ntarget source\n";
        reads(networkx, "source>target target>source");
    }

    #[test]
    fn a_multi_line_list_is_held_to_its_counts() {
        assert_refused(load_with("1 9\n2 {}\n", &as_format(Format::AdjacencyList)), &["line 1 promises 9"]);
    }

    #[test]
    fn damage_never_panics() {
        for sample in [MULTI_LINE, "a b\nb a c\nc b\n", "1: 2\n2: 1, 3\n3: 2\n"] {
            survives_damage(Format::AdjacencyList, sample);
        }
    }
}
