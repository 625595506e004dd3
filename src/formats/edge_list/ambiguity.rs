//! Signs that a file is no edge list, though each of its lines has two cells to take.
//!
//! A weighted ring or tree can be the same bytes as a file in another format. It is read as links, with a warning.
//!
//! These are refused, unless the first two columns are a whole network: strongly connected, with no loop or repeat.
//!
//! - Rows of 0 and 1, or other numbers that could be a matrix.
//! - An adjacency list of numbers that could be weights, unless the extension or NetworkX's header settles it.
//! - Links with an index or a time in front.
//!
//! Always refused are integers in lines of very different lengths, a relation between the ends, a table of nodes,
//! arrows or lists from a program, and three columns under unknown names of which the third is no weight.

use std::collections::HashSet;

use super::{add_link, further};
use crate::base::error::{Error, Result};
use crate::base::text::delimiter::Delimiter;
use crate::base::text::number::{is_error_value, is_missing, is_natural, is_number, is_zero};
use crate::base::text::quote;
use crate::base::text::table::{CellTable, TableRow, counts_up};
use crate::formats::adjacency_list::{self, Likeness};
use crate::formats::comments::Preamble;
use crate::formats::ids::{self, Names};
use crate::formats::links::{Direction, Links};
use crate::formats::{Format, insist_on};
use crate::model::graph::Graph;

/// The rows from which the columns are judged.
const SAMPLE_ROWS: usize = 10_000;

const NAME_COLUMNS: &str = "add a header that calls the ends `source` and `target`";

/// What is odd about a line, what the file then looks like, and the way out.
struct Ambiguity {
    line: usize,
    fault: String,
    likeness: &'static str,
    fix: String,
}

fn doubt(row: &TableRow, fault: &str, likeness: &'static str, fix: &str) -> Ambiguity {
    Ambiguity { line: row.line, fault: fault.to_owned(), likeness, fix: fix.to_owned() }
}

impl Ambiguity {
    fn refusal(self) -> Error {
        let Self { line, fault, likeness, fix } = self;
        Error::Input(format!(
            "line {line}: {fault}, so this looks like {likeness}, not a plain edge list; {fix}, \
             or take the first two cells of each line with {}",
            insist_on(Format::EdgeList)
        ))
    }

    /// A warning if `table` is a whole network as an edge list, and else the refusal.
    fn settle(self, table: CellTable<'_>, is_undirected: bool) -> Result<String> {
        if !is_network(table, is_undirected) {
            return Err(self.refusal());
        }
        let Self { line, fault, likeness, fix } = self;
        Ok(format!("read as an edge list, though it may be {likeness} (line {line}: {fault}); if it is, {fix}"))
    }
}

/// Whether each line is a link that no other gives, and all is strongly connected.
fn is_network(table: CellTable<'_>, is_undirected: bool) -> bool {
    let mut names = Names::default();
    let mut links = Links::default();
    let mut add =
        |row: &TableRow| check_ends(row).and_then(|()| add_link(row, Preamble::default(), &mut names, &mut links));
    if table.rows().try_for_each(|row| add(&row?)).is_err() {
        return false;
    }
    if is_undirected {
        links.make_undirected();
    }
    let (arcs, dropped) = links.simplify();
    dropped.loops + dropped.repeats == 0 && Graph::new(names.len(), &arcs).is_ok()
}

fn read_as(format: Format) -> String {
    format!("read it with {}", insist_on(format))
}

fn like_lists(row: &TableRow, fault: &str) -> Ambiguity {
    doubt(row, fault, "an adjacency list", &read_as(Format::AdjacencyList))
}

/// Refuses a table that as a whole is something else, or warns if it can be both.
/// Gives how well it would do as an adjacency list.
pub(super) fn check_shape(
    table: CellTable<'_>,
    extension: &str,
    preamble: Preamble,
    is_undirected: bool,
) -> Result<(Likeness, Option<String>)> {
    let rows = table.sample(SAMPLE_ROWS);
    let Some(first) = rows.first() else { return Ok((Likeness::No, None)) };
    if first.width() > 1 {
        check_ends(first)?;
    }
    let lists = adjacency_list::fit(table);
    // R puts the names of the rows in quotation marks, and numbers in none.
    let has_row_names =
        table.text.starts_with('"') && table.text.lines().next().is_some_and(|line| line.matches('"').count() == 2);
    let is_hardly_links = extension == "sif"
        || rows.iter().any(|row| is_number(row.cell(0)) != is_number(row.cell(1)) || further(row).any(is_word))
        || has_row_names && is_natural(first.cell(0))
        || lists >= Likeness::Likely && !has_weights(&rows);
    let warning = match other_shape(&rows, extension, lists) {
        Some(doubt) if is_hardly_links => return Err(doubt.refusal()),
        doubt => doubt.map(|doubt| doubt.settle(table, is_undirected)).transpose()?,
    };
    if preamble.stated.is_none() || lists > Likeness::No {
        check_widths(table)?;
    }
    Ok((lists, warning))
}

/// Whether the third column is more like weights than like neighbours: no line lacks it, and it repeats a value or an end.
fn has_weights(rows: &[TableRow]) -> bool {
    let values: HashSet<&str> = rows.iter().map(|row| row.cell(2)).collect();
    let repeats_an_end = |row: &TableRow| [row.cell(0), row.cell(1)].contains(&row.cell(2));
    !values.contains("") && (values.len() < rows.len() || rows.iter().any(repeats_an_end))
}

/// What else a table that starts with these `rows` looks like.
fn other_shape(rows: &[TableRow], extension: &str, lists: Likeness) -> Option<Ambiguity> {
    let first = rows.first()?;
    if is_matrix(rows) {
        let fault = format!("each row has {} cells, which are not those of links", first.width());
        return Some(doubt(
            first,
            &fault,
            "a matrix",
            &format!("make it square and {}", read_as(Format::AdjacencyMatrix)),
        ));
    }
    // NetworkX gives attributes on every line of an edge list, and on some lines of a multi-line adjacency list.
    if rows.iter().any(|row| row.cell(2).starts_with('{'))
        && let Some(row) = rows.iter().find(|row| is_natural(row.cell(2)) && row.width() == 3)
    {
        let likeness = "a multi-line adjacency list with spaces in its ids";
        return Some(doubt(row, "a count stands where other lines have `{…}`", likeness, "save it as GraphML"));
    }
    let links: Vec<&TableRow> = rows.iter().filter(|row| row.width() > 1).collect();
    other_columns(&links, extension).or_else(|| {
        let is_named_edges = Format::parse(extension) == Ok(Format::EdgeList);
        let row = rows.iter().find(|row| row.width() != 2).unwrap_or(first);
        (lists == Likeness::Sure || lists == Likeness::Likely && !is_named_edges)
            .then(|| like_lists(row, "no node starts two lines, and every word may be a node"))
    })
}

/// Many rows of 0 and ±1, with or without names, a square with names behind it, or a wide table of numbers that is
/// nearly square.
fn is_matrix(rows: &[TableRow]) -> bool {
    let width = rows[0].width();
    let all = |margin, test: fn(&str) -> bool| {
        rows.iter().all(|row| row.width() == width && row.cells().skip(margin).all(test))
    };
    let is_binary = |cell: &str| is_zero(cell) || matches!(cell, "1" | "-1" | "1.0" | "-1.0" | "True" | "False");
    let has_ids = rows.iter().all(|row| row.cells().take(2).all(is_natural)) && !all(2, is_natural);
    let ends_in_name = |row: &TableRow| row.cells().position(|cell| !is_number(cell)) == Some(rows.len());
    let has_loop = || rows.iter().any(|row| row.cell(0) == row.cell(1));
    width >= 3 && rows.len() > 2 && all(0, is_binary)
        || rows.len() > 2 && rows.iter().all(ends_in_name) && has_loop()
        || width >= 5 && rows.len() > 2 && all(1, is_binary)
        || width >= 5 && rows.len().abs_diff(width) <= 1 && all(0, is_number) && !has_ids
        || width >= 5 && all(1, is_number) && !rows.iter().any(|row| is_number(row.cell(0)))
}

/// Refuses lines of integers that differ in length, unless by no more than a weight.
fn check_widths(table: CellTable<'_>) -> Result<()> {
    let mut rows = table.rows().map_while(Result::ok).filter(|row| row.width() >= 2 && row.cells().all(is_natural));
    let Some(first) = rows.next() else { return Ok(()) };
    let Some(other) = rows.find(|row| row.width() != first.width() && row.width().max(first.width()) > 3) else {
        return Ok(());
    };
    let fault = format!("it has {} numbers and line {} has {}", other.width(), first.line, first.width());
    let fix = format!("{} or {}", read_as(Format::AdjacencyList), insist_on(Format::Metis));
    Err(doubt(&other, &fault, "lists of neighbours", &fix).refusal())
}

/// Doubts a table whose first two columns do not hold the same kind of thing, while two others do.
fn other_columns(rows: &[&TableRow], extension: &str) -> Option<Ambiguity> {
    let column = |place| rows.iter().map(move |row| row.cell(place));
    let id = |cell| ids::in_cell(cell).unwrap_or(cell.into());
    let [first, second, third] = [0, 1, 2].map(|place| column(place).map(id).collect::<HashSet<_>>());
    let ([top, _, ..], are_apart) = (rows, first.is_disjoint(&second)) else { return None };
    if rows.iter().all(|row| row.width() > 2) && second.len() < rows.len() {
        let is_like_third = |ids: &HashSet<_>| 2 * ids.intersection(&third).count() > ids.len().min(third.len());
        let is_relation = !column(1).any(is_number) && (!column(2).all(is_number) || column(0).all(is_number));
        if are_apart && is_relation && (!first.is_disjoint(&third) || extension == "sif") {
            let fault = format!("{} stands between two nodes", quote(top.cell(1)));
            return Some(doubt(top, &fault, "SIF or other triples `from relation to`", NAME_COLUMNS));
        }
        let has_loops = rows.iter().any(|row| row.cell(1) == row.cell(2));
        let is_as_varied = 2 * third.len().min(second.len()) > third.len().max(second.len());
        if (are_apart || counts_up(column(0))) && is_like_third(&second) && is_as_varied && !has_loops {
            let fault = "the second and third columns hold the same ids";
            return Some(doubt(top, fault, "links with a number or a time in front", NAME_COLUMNS));
        }
    }
    (are_apart && first.len() == rows.len() && second.len() == rows.len() && rows.iter().all(|row| row.width() == 2))
        .then(|| doubt(top, "no id occurs twice", "a table of nodes", "give the file that has the links"))
}

/// Refuses a line whose first two cells are not two ids.
pub(super) fn check_ends(row: &TableRow) -> Result<()> {
    if row.width() < 2 {
        return Err(Error::Input(format!(
            "line {}: expected the two ends of a link, and found only {}; if the line lists a node without neighbours, {}",
            row.line,
            quote(row.cell(0)),
            read_as(Format::AdjacencyList)
        )));
    }
    let is_open = |cell: &str| cell.starts_with(['(', '[', '{']) && !cell.contains([')', ']', '}']);
    match [row.cell(0), row.cell(1)] {
        [_, "{}"] => Err(like_lists(row, "`{}` is no node").refusal()),
        [_, arrow @ ("->" | "--" | "<->" | "-->" | "-" | "→" | "=" | ":")] => {
            Err(doubt(row, &format!("{} is no node", quote(arrow)), "a drawing or a program", "keep only the two ids")
                .refusal())
        }
        [piece, _] | [_, piece] if is_open(piece) => {
            let fault = format!("{} opens a bracket and does not close it", quote(piece));
            Err(doubt(row, &fault, "a list from Python or JSON", "write two ids a line, with a tab between them")
                .refusal())
        }
        _ => Ok(()),
    }
}

/// Whether a cell after the ends is neither a weight nor a direction.
pub(super) fn is_word(cell: &str) -> bool {
    let is_value = cell.parse::<f64>().is_ok() || is_number(cell) || is_missing(cell) || is_error_value(cell);
    !is_value && cell != "None" && Direction::named(cell).is_none()
}

/// Looks at the cells after the ends. A word that may be a node is pointed out, or refused if the table was
/// [checked](check_shape) and `lists` is what that gave.
pub(super) fn check_further(table: CellTable<'_>, nodes: &Names, lists: Option<Likeness>) -> Result<Option<String>> {
    // Between blanks, a line with more words than another may have an id of several. In a list it has more nodes.
    let may_be_ids = (table.delimiter == Delimiter::Blanks || lists > Some(Likeness::No)) && !nodes.are_integers();
    let mut note = None;
    let mut first_count = None;
    for row in table.rows().map_while(Result::ok) {
        let words = further(&row).filter(|cell| is_word(cell)).count();
        let is_uneven = may_be_ids && *first_count.get_or_insert(words) != words;
        let node = further(&row).find(|cell| is_word(cell) && nodes.has(cell));
        if lists.is_some() && (node.is_some() || is_uneven) {
            let fault = node.map_or_else(
                || "it has another number of words than the first link".to_owned(),
                |node| format!("{} after the two ends is a node too", quote(node)),
            );
            let fix = format!("put ids with spaces in quotation marks, or {}", read_as(Format::AdjacencyList));
            return Err(doubt(&row, &fault, "ids with spaces in them, or an adjacency list", &fix).refusal());
        }
        note = note.or_else(|| {
            let cell = further(&row).find(|cell| is_word(cell) || is_natural(cell) || nodes.has(cell))?;
            Some(format!(
                "ignored what follows the two ends of each link, such as {} on line {}",
                quote(cell),
                row.line
            ))
        });
        if note.is_some() && lists.is_none() {
            break;
        }
    }
    Ok(note)
}

#[cfg(test)]
mod tests {
    use crate::base::text::testing::assert_refused;
    use crate::formats::testing::*;
    use crate::formats::{Format, ReadOptions};

    #[test]
    fn what_is_no_edge_list_is_refused_whatever_the_other_flags() {
        let lenient = ReadOptions { largest_component: true, ..undirected() };
        for (text, line, likeness) in [
            ("room 0 room 1 {}\nroom 1 room 0 {}\n", 1, "spaces"),
            ("Oslo Bergen\nOslo New York\n", 2, "spaces"),
            ("a b\na c b\nb a\n", 2, "adjacency list"),
            ("1 2\n1 3 4 2\n2 1\n", 2, "lists of neighbours"),
            ("a\tpd\tb\nb\tpd\ta\n", 1, "SIF"),
            ("a pp b c\nb pp a\nd\n", 1, "SIF"),
            ("a,b,c\nb,d\n", 2, "adjacency list"),
            ("1 2\n2 3\n3 1 2\n", 3, "adjacency list"),
            ("1 pp 2\n2 pp 1\n", 1, "SIF"),
            ("\"1\" 0 1\n\"2\" 1 2\n\"3\" 2 0\n\"4\" 0 2\n", 1, "in front"),
            ("0,1,2\n1,2,1\n2,2,3\n3,3,2\n", 1, "a number or a time in front"),
            ("t0 1 2\nt1 2 1\nt2 2 3\nt3 3 2\n", 1, "in front"),
            ("0 1 0 1\n1 0 1 0\n0 1 0 1\n1 0 1 0\n1 1 0 0\n0 0 1 1\n", 1, "a matrix"),
            ("a,Oslo\nb,Bergen\n", 1, "a table of nodes"),
            ("a -> b\n", 1, "`->` is no node"),
            ("[(0, 1), (1, 0)]\n", 1, "Python"),
        ] {
            let parts = [&format!("line {line}:"), likeness, "--graph-format edges"];
            assert_refused(load_with(text, &lenient), &parts);
        }
        refuses("1 2\n2 1\n1 3\n4\n", &["line 4", "only `4`", "--graph-format adjlist"]);
    }

    #[test]
    fn a_cell_that_could_be_an_id_is_not_dropped_in_silence() {
        warns("a b red\nb a blue\n", "such as `red` on line 1");
        warns("1 2 long fibre\n2 1\n", "such as `long` on line 1");
        warns("1 2 0.5\n2 1 7\n1 3 1\n3 1 1\n", "such as `7` on line 2");
        let insisted = load_with("a b c\nb a\n", &as_format(Format::EdgeList)).unwrap();
        assert!(insisted.notes[0].contains("such as `c` on line 1"));
        assert_eq!(load("1 2 0.5\n2 1 NaN\n").unwrap().notes, [""; 0]);
    }

    #[test]
    fn a_whole_network_of_links_is_read_as_one_and_the_other_reading_is_named() {
        for (text, is_undirected, m, hint) in [
            ("0 1 2\n1 2 3\n2 3 1\n3 0 1\n", false, 4, "--graph-format adjlist"),
            ("1 0 2\n2 1 3\n3 1 2\n4 2 1\n5 3 1\n", true, 10, "`source` and `target`"),
            ("1 2 5 6 7\n2 3 5 6 7\n3 4 5 6 7\n4 1 5 6 7\n1 3 5 6 7\n4 2 5 6 7\n", false, 6, "--graph-format matrix"),
        ] {
            let loaded = load_with(text, &ReadOptions { undirected: is_undirected, ..ReadOptions::default() }).unwrap();
            assert_eq!((loaded.format, loaded.graph.m()), (Format::EdgeList, m), "in {text:?}");
            assert!(loaded.notes.iter().any(|note| note.contains(hint)), "{:?}", loaded.notes);
        }
    }
}
