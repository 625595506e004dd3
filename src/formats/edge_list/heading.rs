//! What may stand above the links: a title, a header, or the numbers of nodes and links.
//!
//! Each is skipped with a warning. A first line `n m` that also joins two nodes is read as a link, with a warning; a
//! `#` before it settles that.

use std::collections::HashSet;

use super::WEIGHTS;
use crate::base::error::{Result, refuse};
use crate::base::text::delimiter::Delimiter;
use crate::base::text::number::is_number;
use crate::base::text::table::{CellTable, TableRow};
use crate::base::text::{counted, key};
use crate::formats::adjacency_matrix::are_made_up;
use crate::formats::ids::check_node_count;
use crate::formats::links::Links;
use crate::formats::{Format, insist_on};
use crate::model::graph::Node;

/// The most rows of title and header.
const MAX_ROWS: usize = 10;

/// A table without the rows at its top that differ from the data in shape, and whose words are no nodes.
pub(super) struct Heading<'a> {
    pub body: CellTable<'a>,
    /// Whether a header says what the third column holds.
    pub names_columns: bool,
    pub note: Option<String>,
}

impl<'a> Heading<'a> {
    /// `allows_sources` says whether the graph may have a node that no link leads to.
    pub fn of(table: CellTable<'a>, insisted: bool, allows_sources: bool) -> Result<Self> {
        let top = table.sample(MAX_ROWS + 1);
        let none = |note| Self { body: table, names_columns: false, note };
        let Some((data, above)) = top.split_last() else { return Ok(none(None)) };
        let is_node = |row: &TableRow, column| {
            let mut others =
                table.rows().map_while(Result::ok).filter(|other| other.line != row.line && other.width() > 1);
            others.any(|other| [other.cell(0), other.cell(1)].contains(&row.cell(column)))
        };
        let is_apart = |row: &TableRow| !is_node(row, 0) && !is_node(row, 1);
        let is_wordy = |row: &TableRow| !row.starts_with_numbers() && is_apart(row);
        let is_shaped_like_data = |row: &TableRow| row.cells().map(is_number).eq(data.cells().map(is_number));
        let is_made_up = |row: &TableRow| are_made_up(row.cells()) && !data.starts_with_numbers() && is_apart(row);
        // As a link, `0,1` would be spelled like the others, and would not be cut off from them.
        let is_from_pandas = |row: &TableRow| {
            let all = |column, test: fn(&str) -> bool| top[1..].iter().all(|link| test(link.cell(column)));
            let is_spelled_apart =
                all(0, |id| id.ends_with(".0")) || all(2, |weight| weight.contains('.')) && row.width() > 2;
            let is_cut_off = || !is_node(row, 0) && (!allows_sources || !is_node(row, 1));
            row.line == top[0].line && may_be_pandas(table, row) && !insisted && (is_spelled_apart || is_cut_off())
        };
        let is_heading = |row: &TableRow| {
            row.width() < 2 || !is_shaped_like_data(row) && is_wordy(row) || is_made_up(row) || is_from_pandas(row)
        };

        let mut heading = 0;
        for (row, next) in above.iter().zip(&top[1..]) {
            if let Some(found) = Self::above_row_names(table, row, next) {
                return Ok(found);
            } else if !is_heading(row) {
                break;
            }
            heading += 1;
        }
        let Some(header) = top[..heading].last() else {
            let doubt = "is read as a link; if it is a header, call its columns `source` and `target`";
            let first = above.first().filter(|row| is_wordy(row));
            return Ok(none(first.map(|row| format!("line {} {doubt}", row.line))));
        };
        let is_header = header.width() == data.width() && data.width() > 2 && !are_made_up(header.cells());
        if is_header && !is_weight(header.cell(2)) && !insisted {
            refuse!(
                "line {}: cannot tell which columns hold the ends of a link; call them `source` and `target`, \
                 or take the first two with {}; for a table of coordinates, give --radius",
                header.line,
                insist_on(Format::EdgeList)
            );
        }
        let first = top[heading].line;
        let rows = counted(heading, "row");
        let note = format!("skipped {rows} of heading above line {first}; links are the first two columns");
        Ok(Self { body: table.starting_at(first), names_columns: is_header, note: Some(note) })
    }

    /// R and pandas start each row with a name, under an empty cell of the header or under none.
    fn above_row_names(table: CellTable<'a>, header: &TableRow, first: &TableRow) -> Option<Self> {
        const SAMPLE_ROWS: usize = 1000;
        let body = table.starting_at(first.line);
        let has_corner = header.cell(0).is_empty() && header.padded_width() == first.padded_width();
        let names: Vec<&str> = header.cells().skip(usize::from(has_corner)).collect();
        let is_made_up = are_made_up(names.iter().copied());
        let names_columns = names.get(2).is_some_and(|third| is_weight(third));
        if names.len() < 2 || is_weight(names[1]) || !(is_made_up || names.len() == 2 || names_columns) {
            return None;
        }
        let has_row_names = if has_corner {
            let rows = body.sample(SAMPLE_ROWS);
            rows.iter().map(|row| row.cell(0)).collect::<HashSet<_>>().len() == rows.len()
        } else {
            let is_quoted = table.starting_at(header.line).text.starts_with('"');
            (is_quoted || is_made_up && !header.starts_with_numbers()) && body.has_unheaded_row_names(header, is_quoted)
        };
        let note = format!("line {} is a header; links are the two columns after the names of the rows", header.line);
        has_row_names.then_some(Self { body: CellTable { has_row_names, ..body }, names_columns, note: Some(note) })
    }
}

/// pandas calls its columns 0, 1, ….
fn may_be_pandas(table: CellTable<'_>, row: &TableRow) -> bool {
    table.delimiter != Delimiter::Blanks && row.cell(0) == "0" && are_made_up(row.cells())
}

/// Doubts the first of the `links` in `table` if it may be the header of pandas. That is so if it adds to the graph,
/// and if its ends, the nodes 0 and 1, could do without it or may be cut away.
///
/// Many lists do start with `0,1`, so that gets a warning. `0,1,2` is refused if no other link has that weight.
pub(super) fn check_first_link(
    table: CellTable<'_>,
    links: &Links,
    is_undirected: bool,
    takes_largest: bool,
) -> Result<Option<String>> {
    let Some(first) = table.sample(1).pop().filter(|row| may_be_pandas(table, row)) else { return Ok(None) };
    let count = |is_it: fn(Node, Node) -> bool| {
        let listed = links.arcs.iter().chain(&links.edges);
        listed.filter(|&&(from, to)| is_it(from, to) || is_undirected && is_it(to, from)).count()
    };
    let is_spare = takes_largest || count(|_, to| to == 1) > 1 && (is_undirected || count(|from, _| from == 0) > 1);
    if !is_spare || count(|from, to| (from, to) == (0, 1)) > 1 {
        return Ok(None);
    }
    let line = first.line;
    let fix = "if it is the header that pandas writes, put `# ` before it";
    if !table.rows().skip(1).map_while(Result::ok).any(|row| row.cells().skip(2).eq(first.cells().skip(2))) {
        refuse!("line {line} may be a link from 0 to 1; if so, add {}; {fix}", insist_on(Format::EdgeList));
    }
    Ok(Some(format!("line {line} is read as a link from 0 to 1; {fix}")))
}

fn is_weight(name: &str) -> bool {
    WEIGHTS.contains(&key(name).as_str())
}

/// A first line that is also `n m` for the rest, as some programs write it.
pub(super) struct Counts {
    n: Node,
    /// Whether it makes sense as a link too, since m is another node.
    may_be_link: bool,
}

impl Counts {
    /// `pairs` are the ends on each line, or `None` where they are no integers.
    pub fn of(mut pairs: impl Iterator<Item = Option<(Node, Node)>>) -> Option<Self> {
        let (n, m) = pairs.next()?.filter(|&(_, m)| m > 1)?;
        let mut highest = 0;
        let mut links = 0;
        for pair in pairs.take(m as usize + 1) {
            let (from, to) = pair?;
            highest = highest.max(from).max(to);
            links += 1;
        }
        let fits = links == u64::from(m) && n.checked_sub(highest).is_some_and(|gap| gap <= 1);
        fits.then_some(Self { n, may_be_link: m <= highest && m != n })
    }

    /// The number of nodes, if `line` is to be read as counts.
    pub fn settle(self, line: usize, notes: &mut Vec<String>) -> Result<Option<Node>> {
        if !self.may_be_link {
            check_node_count(self.n.into())?;
            notes.push(format!("line {line} is taken for the numbers of nodes and links"));
            return Ok(Some(self.n));
        }
        notes.push(format!("line {line} is read as a link; if it counts the nodes and links, put `#` before it"));
        Ok(None)
    }
}

#[cfg(test)]
mod tests {
    use crate::base::text::testing::assert_refused;
    use crate::formats::testing::*;
    use crate::formats::{Format, ReadOptions};

    #[test]
    fn a_title_or_an_unknown_header_is_skipped_with_a_warning() {
        for heading in ["Roof mesh", "Roof mesh, May\n\nvon nach", "3"] {
            let text = format!("{heading}\n1 2\n2 3\n3 1\n");
            reads(&text, RING);
            warns(&text, "of heading");
        }
        reads("one,other,weight\na,b,1\nb,a,2\n", "a>b b>a");
    }

    #[test]
    fn columns_are_not_guessed_under_an_unknown_header() {
        let text = "wer,wen,wann\n1,2,9\n2,3,9\n3,1,9\n";
        refuses(text, &["line 1", "`source` and `target`", "--graph-format edges"]);
        assert_eq!(spell(load_with(text, &as_format(Format::EdgeList))), RING);
        refuses("wer,wen\na,b\nb,a\n", &["not strongly connected", "line 1 is read as a link"]);
    }

    #[test]
    fn the_names_that_r_and_pandas_make_up_are_no_nodes() {
        for text in [
            "\"\",\"V1\",\"V2\"\n\"1\",1,2\n\"2\",2,3\n\"3\",3,1\n",
            "\"V1\" \"V2\"\n\"1\" 1 2\n\"2\" 2 3\n\"3\" 3 1\n",
            ",0,1\n0,1,2\n1,2,3\n2,3,1\n",
            ",a,b,weight\n0,1,2,5\n1,2,3,5\n2,3,1,5\n",
            "V1,V2,V3\n1,2,0.5\n2,3,0.5\n3,1,0.5\n",
        ] {
            reads(text, RING);
        }
        for header in ["0,1", "V1,V2"] {
            reads(&format!("{header}\na,b\nb,a\n"), "a>b b>a");
        }
        reads("V1 V2\nV2 V1\n", "V1>V2 V2>V1");
    }

    #[test]
    fn the_header_of_pandas_above_integers_is_a_link_only_where_it_can_be_one() {
        reads("0,1\n1,2\n2,3\n3,1\n", RING);
        reads("0,1,2\n1,2,7\n2,3,7\n3,1,7\n", RING);
        assert_eq!(spell(load_with("0,1,2\n1.0,2.0,0.5\n2.0,3.0,0.5\n", &undirected())), PATH);
        assert_eq!(spell(load_with("0,1,2\n1,2,0.5\n2,3,1.0\n", &undirected())), PATH);
        assert_eq!(spell(load_with("0,1\n5,6\n", &undirected())), "5>6 6>5");
        let weighted = "0,1,2\n1,2,7\n2,3,7\n";
        assert_refused(load_with(weighted, &undirected()), &["line 1", "`# `", "--graph-format edges"]);
        assert_eq!(spell(load_with(&format!("# {weighted}"), &undirected())), PATH);
        let is_doubted = |text, options: &ReadOptions| {
            let loaded = load_with(text, options).unwrap();
            assert!(loaded.graph.receivers(0).contains(&1), "in {text:?}");
            loaded.notes.iter().any(|note| note.contains("line 1 is read as a link from 0 to 1"))
        };
        assert!(is_doubted("0,1\n1,2\n2,3\n", &undirected()));
        assert!(is_doubted("0,1,2\n1,2,7\n2,3,2\n", &undirected()));
        assert!(!is_doubted("0,1\n1,2\n2,3\n", &ReadOptions { may_be_one_way: true, ..ReadOptions::default() }));
        assert!(is_doubted("0,1\n0,2\n2,1\n1,0\n", &ReadOptions::default()));
        assert!(!is_doubted("0,1\n1,2\n2,0\n", &ReadOptions::default()));
        assert!(is_doubted("0,1\n1,2\n2,0\n", &ReadOptions { largest_component: true, ..ReadOptions::default() }));
        assert!(!is_doubted("0,1\n0,2\n2,1\n1,0\n", &undirected()));
    }

    #[test]
    fn a_first_line_may_count_the_nodes_and_links() {
        for text in ["3 4\n1 2\n2 1\n2 3\n3 2\n", "3 4\n1 2 0.5\n2 1 0.5\n2 3 0.5\n3 2 0.5\n"] {
            reads(text, PATH);
            warns(text, "line 1 is taken for the numbers");
        }
        reads("3 3\n0 1\n1 2\n2 0\n", "0>1 1>2 2>0");
        reads("3 2\n2 1\n1 3\n", "1>3 2>1 3>2");
        let triangle = load_with("3 2\n2 1\n1 3\n", &undirected()).unwrap();
        assert!(triangle.graph.m() == 6 && triangle.notes[0].contains("if it counts the nodes and links, put `#`"));
    }
}
