//! Square tables in which a cell (i, j) other than 0 is the arc i → j, with or without names at the edges.

use std::collections::HashSet;

use super::comments::{self, Preamble};
use super::draft::Draft;
use super::ids::Names;
use super::links::Links;
use super::{Format, insist_on};
use crate::base::error::{Result, refuse};
use crate::base::text::number::{Notation, is_missing, is_number};
use crate::base::text::table::{CellTable, TableRow, counts_up};
use crate::base::text::{canonical, key, on_line};
use crate::model::graph::Node;

/// Fewer rows than this may be weighted links that make a square by chance.
const BEYOND_CHANCE: usize = 5;

struct Matrix<'a> {
    /// The node of each column.
    names: Vec<String>,
    /// The rows. Without names of their own, they are in the order of the columns.
    body: CellTable<'a>,
    are_rows_named: bool,
}

/// Refuses what may as well be a few links, under the numbers that pandas gives to rows and columns.
pub(super) fn recognises(table: CellTable<'_>) -> Result<bool> {
    let Some(Matrix { names, body, are_rows_named }) = Matrix::find(table) else { return Ok(false) };
    let is_numbered = are_rows_named && names.len() < BEYOND_CHANCE && counts_up(names.iter().map(String::as_str));
    let mut rows = CellTable { has_row_names: true, ..body }.rows().map_while(Result::ok).enumerate();
    if is_numbered && rows.any(|(index, row)| !is_unlike_a_link(index, &row)) {
        let (matrix, edges) = (insist_on(Format::AdjacencyMatrix), insist_on(Format::EdgeList));
        refuse!("it can be read as a matrix and as numbered rows of links; choose with {matrix} or {edges}");
    }
    Ok(true)
}

pub(super) fn read(text: &str) -> Result<Draft> {
    let (table, direction) = (comments::table(text), Preamble::of(text).direction());
    let Matrix { names: ids, body, are_rows_named } = Matrix::find(table).unwrap_or_else(|| Matrix::bare(table));
    let (mut names, mut links) = (Names::default(), Links::default());
    let columns: Vec<Node> = ids.iter().map(|id| names.node(id)).collect::<Result<_>>()?;
    let (n, margin, mut rows) = (ids.len(), usize::from(are_rows_named), 0);
    for row in body.rows() {
        let row = row?;
        if rows == n || row.width() > margin + n {
            refuse!("line {}: a matrix is square, and this one outgrows {n} × {n}", row.line);
        }
        let from = if are_rows_named { names.node(row.cell(0))? } else { columns[rows] };
        for (cell, &to) in row.cells().skip(margin).zip(&columns) {
            if entry(cell).map_err(on_line(row.line))? != 0.0 {
                links.add(from, to, direction)?;
            }
        }
        rows += 1;
    }
    if rows < n {
        refuse!("a matrix is square, and this one is {rows} × {n}");
    }
    Ok(Draft::named(names, links))
}

/// A number, a truth value, or 0 for a missing one.
fn entry(cell: &str) -> Result<f64> {
    match cell {
        "0" | "0.0" | "False" | "FALSE" | "false" | "None" => Ok(0.0),
        "1" | "1.0" | "True" | "TRUE" | "true" => Ok(1.0),
        _ if is_missing(cell) => Ok(0.0),
        _ => Notation::PLAIN.real(cell),
    }
}

/// Whether row number `index` has a 0 on the diagonal, or holds only 0 and 1.
fn is_unlike_a_link(index: usize, row: &TableRow) -> bool {
    entry(row.cell(index)) == Ok(0.0)
        || row.cells().all(|cell| entry(cell).is_ok_and(|value| value == 0.0 || value == 1.0))
}

/// Whether `body` is n rows of n entries. Links may be that too, so no row may be like one, unless `any_entries` will do.
fn is_square(body: CellTable<'_>, n: usize, any_entries: bool) -> bool {
    let fits = |index, row: &TableRow| {
        (row.width()..=row.padded_width()).contains(&n)
            && row.cells().all(|cell| entry(cell).is_ok())
            && (any_entries || is_unlike_a_link(index, row))
    };
    let mut rows = body.rows();
    n >= 3
        && (0..n).all(|index| rows.next().is_some_and(|row| row.is_ok_and(|row| fits(index, &row))))
        && rows.next().is_none()
}

/// Whether `names` are those that R and pandas make up: `V1`, `V2`, … or `X1`, … or `0`, `1`, ….
pub(super) fn are_made_up<'a>(names: impl Iterator<Item = &'a str>) -> bool {
    counts_up(names.map(|name| name.strip_prefix(['V', 'X']).unwrap_or(name)))
}

fn distinct(names: &[String]) -> Option<HashSet<String>> {
    let set: HashSet<String> = names.iter().map(|name| canonical(name).into_owned()).collect();
    (set.len() == names.len() && !set.contains("")).then_some(set)
}

/// The first cell of each row, up to one more than `n` of them.
fn side(body: CellTable<'_>, n: usize) -> Vec<String> {
    body.rows().map_while(Result::ok).take(n + 1).map(|row| row.cell(0).to_owned()).collect()
}

impl<'a> Matrix<'a> {
    fn find(table: CellTable<'a>) -> Option<Self> {
        const TITLE_ROWS: usize = 10;
        let top = table.sample(TITLE_ROWS);
        let candidates = 1 + top.iter().take_while(|row| !is_number(row.cell(0))).count();
        let mut headers = top.windows(2).take(candidates).map(|pair| (pair, table.starting_at(pair[1].line)));
        let bare = || Some(Self::bare(table)).filter(|bare| is_square(table, bare.names.len(), false));
        (headers.clone().find_map(|(pair, body)| Self::named_twice(&pair[0], &pair[1], body)))
            .or_else(bare)
            .or_else(|| Self::named_at_the_side(table, top.first()?))
            .or_else(|| headers.find_map(|(pair, body)| Self::named_on_top(&pair[0], body)))
    }

    fn by_place(names: Vec<String>, body: CellTable<'a>) -> Self {
        Self { names, body, are_rows_named: false }
    }

    fn bare(table: CellTable<'a>) -> Self {
        let n = table.sample(1).first().map_or(0, TableRow::width);
        Self::by_place((0..n).map(|node| node.to_string()).collect(), table)
    }

    /// The same names on top and at the side, in any order. Or in the same order, where one set was made up or mangled.
    fn named_twice(header: &TableRow, first: &TableRow, body: CellTable<'a>) -> Option<Self> {
        // R leaves the corner out; other programs put anything but a number there.
        let corner = usize::from(first.padded_width() <= header.padded_width());
        let names: Vec<String> = header.cells().skip(corner).map(str::to_owned).collect();
        let (n, side) = (names.len(), side(body, names.len()));
        let nodes = distinct(&side)?;
        let is_node = |cell: &str| nodes.contains(cell) || header.cell(0) == cell;
        let is_list = first.cells().skip(1).any(|cell| entry(cell).is_err() && is_node(cell))
            || body.rows().map_while(Result::ok).all(|row| row.padded_width() == 1);
        if corner == 1 && is_number(header.cell(0)) || side.len() != n || n < 2 || first.width() > n + 1 || is_list {
            return None;
        } else if nodes == distinct(&names)? {
            return Some(Self { names, body, are_rows_named: true });
        }
        // R turns `1` into `X1`, and `a b` into `a.b`.
        let is_mangled =
            names.iter().zip(&side).all(|(top, side)| [key(side), format!("x{}", key(side))].contains(&key(top)));
        let names = match [&names, &side].map(|names| are_made_up(names.iter().map(String::as_str))) {
            [true, _] => side,
            _ if is_mangled => side,
            [_, true] => names,
            _ => return None,
        };
        let body = CellTable { has_row_names: true, ..body };
        is_square(body, n, n >= BEYOND_CHANCE).then(|| Self::by_place(names, body))
    }

    fn named_on_top(header: &TableRow, body: CellTable<'a>) -> Option<Self> {
        let names: Vec<String> = header.cells().map(str::to_owned).collect();
        let are_names = !header.cells().all(is_number) || counts_up(header.cells());
        distinct(&names)?;
        is_square(body, names.len(), are_names && names.len() >= BEYOND_CHANCE).then(|| Self::by_place(names, body))
    }

    fn named_at_the_side(table: CellTable<'a>, first: &TableRow) -> Option<Self> {
        let (n, body) = (first.padded_width() - 1, CellTable { has_row_names: true, ..table });
        let names = side(table, n);
        distinct(&names)?;
        is_square(body, n, false).then(|| Self::by_place(names, body))
    }
}

#[cfg(test)]
mod tests {
    use crate::base::text::testing::assert_refused;
    use crate::model::graph::formats::Format;
    use crate::model::graph::formats::testing::*;

    #[test]
    fn a_cell_is_an_arc_from_its_row_to_its_column() {
        reads("0 1 0\n0 0 1\n1 0 0\n", "0>1 1>2 2>0");
        reads("Ring,,,\n,2,1,3\n1,1,0,0\n2,0,0,1\n3,0,1,0\n", RING);
        reads(";a;b\na;;0,5\nb;2;\n", "a>b b>a");
    }

    #[test]
    fn every_way_in_which_pandas_and_r_name_rows_and_columns_is_read() {
        for text in [
            "1,2,3\n0,1,0\n0,0,1\n1,0,0\n",
            "1,0,1,0\n2,0,0,1\n3,1,0,0\n",
            "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",0,1,0\n\"2\",0,0,1\n\"3\",1,0,0\n",
            "\"X1\" \"X2\" \"X3\"\n\"1\" NA TRUE FALSE\n\"2\" NA FALSE TRUE\n\"3\" TRUE FALSE NA\n",
            "1,2,3\n,0.5,\n,,0.5\n0.5,,\n",
        ] {
            reads(text, RING);
        }
        reads(",a,b,c\n0,False,True,False\n1,False,False,True\n2,True,False,False\n", "a>b b>c c>a");
        reads(",a.1,b,c\na 1,0,1,0\nb,0,0,1\nc,1,0,0\n", "a 1>b b>c c>a 1");
    }

    #[test]
    fn rows_and_columns_of_different_things_are_no_graph() {
        refuses(",p,q,r\na,0,1,0\nb,0,0,1\nc,1,0,0\n", &["line 1", "--graph-format edges"]);
    }

    #[test]
    fn a_comment_may_say_that_a_triangle_is_undirected() {
        reads("# undirected\n0 1 0\n0 0 1\n0 0 0\n", "0>1 1>0 1>2 2>1");
    }

    #[test]
    fn a_matrix_must_be_square() {
        assert_refused(
            load_with("0 1\n1 0\n1 1\n", &as_format(Format::AdjacencyMatrix)),
            &["line 3", "outgrows 2 × 2"],
        );
    }

    #[test]
    fn a_few_numbered_links_or_the_lists_of_a_star_are_not_taken_for_one() {
        let ring = ",0,1,2\n0,1,2,7\n1,2,3,7\n2,3,1,7\n";
        refuses(ring, &["--graph-format matrix", "--graph-format edges"]);
        assert_eq!(spell(load_with(ring, &as_format(Format::EdgeList))), RING);
        assert_eq!(spell(load_with("a b c\nb\nc\n", &undirected())), "a>b a>c b>a c>a");
    }

    #[test]
    fn damage_never_panics() {
        survives_damage(Format::AdjacencyMatrix, ",a,b,c\na,0,1,0\nb,0,0,2.5\nc,1,0,0\n");
    }

    #[test]
    fn the_last_rows_of_an_edge_list_are_no_matrix() {
        reads("a b 1\nb c 1\nc a 1\n", "a>b b>c c>a");
    }
}
