//! Square tables in which a cell (i, j) other than 0 is the arc i → j, with or without names at the edges.

use std::collections::HashSet;

use super::draft::Draft;
use super::ids::Names;
use super::links::{Direction, Links};
use crate::error::{Result, refuse};
use crate::graph::Node;
use crate::text::number::{Notation, is_number, is_zero};
use crate::text::on_line;
use crate::text::table::{Record, Table};

/// A table with the same names along its top and its side, in any order.
struct Named<'a> {
    /// Those along the top.
    names: Vec<String>,
    body: Table<'a>,
}

pub(super) fn recognises(table: Table<'_>) -> bool {
    Named::find(table).is_some() || is_square_of_numbers(table)
}

fn is_square_of_numbers(table: Table<'_>) -> bool {
    let Some(n) = table.sample(1).first().map(Record::width).filter(|&n| n >= 3) else { return false };
    // Three weighted links make a square too, so each row must have a 0 on the diagonal or hold only 0 and 1.

    let fits = |index, row: &Record| {
        let binary = || row.cells().all(|cell| cell == "1" || is_zero(cell));
        row.width() == n && row.cells().all(is_number) && (is_zero(row.cell(index)) || binary())
    };
    let mut rows = table.rows();
    (0..n).all(|index| rows.next().is_some_and(|row| row.is_ok_and(|row| fits(index, &row)))) && rows.next().is_none()
}

pub(super) fn read(text: &str) -> Result<Draft> {
    let table = Table::guess(text);
    let (ids, body, margin) = if let Some(Named { names, body }) = Named::find(table) {
        (names, body, 1)
    } else {
        let n = table.sample(1).first().map_or(0, Record::width);
        ((0..n).map(|node| node.to_string()).collect(), table, 0)
    };

    let (mut names, mut links) = (Names::default(), Links::default());
    let columns: Vec<Node> = ids.iter().map(|id| names.node(id)).collect::<Result<_>>()?;
    let (n, mut rows) = (ids.len(), 0);
    for row in body.rows() {
        let row = row?;
        if rows == n || row.width() > margin + n {
            refuse!("line {}: a matrix is square, and this one outgrows {n} × {n}", row.line);
        }
        let from = if margin == 0 { columns[rows] } else { names.node(row.cell(0))? };
        for (cell, &to) in row.cells().skip(margin).zip(&columns) {
            if !matches!(cell, "" | "0") && Notation::PLAIN.real(cell).map_err(on_line(row.line))? != 0.0 {
                links.add(from, to, Direction::OneWay)?;
            }
        }
        rows += 1;
    }
    if rows < n {
        refuse!("a matrix is square, and this one is {rows} × {n}");
    }
    Ok(Draft::named(names, links))
}

impl<'a> Named<'a> {
    fn find(table: Table<'a>) -> Option<Self> {
        const TITLE_ROWS: usize = 10;
        let top = table.sample(TITLE_ROWS);
        let candidates = 1 + top.iter().take_while(|row| !is_number(row.cell(0))).count();
        top.windows(2).take(candidates).find_map(|pair| {
            // R leaves the corner out; other programs put anything but a number there.
            let corner = usize::from(pair[1].padded_width() <= pair[0].padded_width());
            if corner == 1 && is_number(pair[0].cell(0)) {
                return None;
            }
            let names: Vec<String> = pair[0].cells().skip(corner).map(str::to_owned).collect();
            let body = table.starting_at(pair[1].line);
            let side = body.rows().map_while(Result::ok).take(names.len() + 1);
            let side: Vec<String> = side.map(|row| row.cell(0).to_owned()).collect();
            let distinct: HashSet<&String> = side.iter().collect();
            let same = side.len() == names.len() && distinct.len() == side.len() && distinct == names.iter().collect();
            (same && names.len() >= 2).then_some(Self { names, body })
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::graph::formats::Format;
    use crate::graph::formats::testing::*;
    use crate::text::testing::assert_refused;

    #[test]
    fn a_cell_is_an_arc_from_its_row_to_its_column() {
        reads("0 1 0\n0 0 1\n1 0 0\n", "0>1 1>2 2>0");
        reads("Ring,,,\n,2,1,3\n1,1,0,0\n2,0,0,1\n3,0,1,0\n", RING);
        reads(";a;b\na;;0,5\nb;2;\n", "a>b b>a");
    }

    #[test]
    fn a_matrix_must_be_square() {
        assert_refused(
            load_with("0 1\n1 0\n1 1\n", &as_format(Format::AdjacencyMatrix)),
            &["line 3", "outgrows 2 × 2"],
        );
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
