//! Square tables in which a cell (i, j) other than 0 is the arc i → j, with or without names at the edges.

use super::draft::Draft;
use super::ids::Names;
use super::links::{Direction, Links};
use crate::error::{Result, refuse};
use crate::graph::Node;
use crate::text::number::{Notation, is_number, is_zero};
use crate::text::on_line;
use crate::text::table::{Record, Table};

/// Whether the table has the same names along its top and its side, or is a square of numbers.
pub(super) fn recognises(table: Table<'_>) -> bool {
    let Some(first) = table.sample(1).pop().filter(|row| row.width() >= 3) else { return false };
    if let Some(names) = names_on_top(table) {
        let side = table.rows().skip(1).map_while(Result::ok).map(|row| row.cell(0).to_owned());
        return side.eq(names);
    }
    // Three weighted links make a square too, so each row must have a 0 on the diagonal or hold only 0 and 1.
    let n = first.width();
    let fits = |index, row: &Record| {
        let binary = || row.cells().all(|cell| cell == "1" || is_zero(cell));
        row.width() == n && row.cells().all(is_number) && (is_zero(row.cell(index)) || binary())
    };
    let mut rows = table.rows();
    (0..n).all(|index| rows.next().is_some_and(|row| row.is_ok_and(|row| fits(index, &row)))) && rows.next().is_none()
}

pub(super) fn read(text: &str) -> Result<Draft> {
    let table = Table::guess(text);
    let on_top = names_on_top(table);
    let margin = usize::from(on_top.is_some());
    let numbers = || (0..table.sample(1).first().map_or(0, Record::width)).map(|node| node.to_string()).collect();
    let ids: Vec<String> = on_top.unwrap_or_else(numbers);

    let (mut names, mut links) = (Names::default(), Links::default());
    let nodes: Vec<Node> = ids.iter().map(|id| names.node(id)).collect::<Result<_>>()?;
    let mut rows = table.rows().skip(margin);
    for (id, &from) in ids.iter().zip(&nodes) {
        let Some(row) = rows.next().transpose()? else {
            refuse!("the matrix has {} columns, and fewer rows", ids.len())
        };
        if row.width() > margin + ids.len() || margin == 1 && row.cell(0) != id {
            refuse!("line {}: the rows of a matrix must match its columns, in number and in order", row.line);
        }
        for (cell, &to) in row.cells().skip(margin).zip(&nodes) {
            if !matches!(cell, "" | "0") && Notation::PLAIN.real(cell).map_err(on_line(row.line))? != 0.0 {
                links.add(from, to, Direction::OneWay)?;
            }
        }
    }
    if let Some(row) = rows.next() {
        refuse!("line {}: the matrix has {} columns, and more rows", row?.line, ids.len());
    }
    Ok(Draft::named(names, links))
}

/// The names in the first row, if the second row starts with the first of them. The corner may hold anything but a number.
fn names_on_top(table: Table<'_>) -> Option<Vec<String>> {
    let [top, second] = table.sample(2).try_into().ok()?;
    let corner = usize::from(second.padded_width() <= top.padded_width());
    let named = top.cell(corner) == second.cell(0) && !(corner == 1 && is_number(top.cell(0)));
    named.then(|| top.cells().skip(corner).map(str::to_owned).collect())
}
