//! Finding the matrix in a table: where its names stand, and where its entries.

use std::collections::HashSet;

use crate::base::error::Result;
use crate::base::text::number::{Notation, is_missing, is_natural, is_number};
use crate::base::text::table::{CellTable, TableRow, counts_up};
use crate::base::text::{canonical, key};

/// Fewer rows than this may be weighted links that make a square by chance.
pub(super) const BEYOND_CHANCE: usize = 5;

pub(super) struct Matrix<'a> {
    /// The node of each column.
    pub names: Vec<String>,
    /// The rows. Without names of their own, they are in the order of the columns.
    pub body: CellTable<'a>,
    pub side: Margin,
}

/// What stands in front of the rows.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Margin {
    Nothing,
    /// The names of the columns, in any order.
    SameNames,
    /// Those that may as well be entries, since the corner is spelled like the diagonal.
    SameNumbers,
    /// The senders alone, as in a cross table of links. Or things of another kind than the columns.
    OtherNames,
}

/// A number, a truth value, or 0 for a missing one.
pub(super) fn entry(cell: &str) -> Result<f64> {
    match cell {
        "0" | "0.0" | "False" | "FALSE" | "false" | "None" => Ok(0.0),
        "1" | "1.0" | "True" | "TRUE" | "true" => Ok(1.0),
        _ if is_missing(cell) => Ok(0.0),
        _ => Notation::PLAIN.real(cell),
    }
}

/// Whether row number `index` has a 0 on the diagonal, or holds only 0 and 1.
pub(super) fn is_unlike_a_link(index: usize, row: &TableRow) -> bool {
    entry(row.cell(index)) == Ok(0.0)
        || row.cells().all(|cell| entry(cell).is_ok_and(|value| value == 0.0 || value == 1.0))
}

/// Whether `body` is n rows of n entries. Links may be that too, so no row may be like one, unless `any_entries` will do.
pub(super) fn is_square(body: CellTable<'_>, n: usize, any_entries: bool) -> bool {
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
pub(in crate::formats) fn are_made_up<'a>(names: impl Iterator<Item = &'a str>) -> bool {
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
    pub fn find(table: CellTable<'a>) -> Option<Self> {
        const TITLE_ROWS: usize = 10;
        let top = table.sample(TITLE_ROWS);
        let is_data = |row: &TableRow, next: &TableRow| {
            is_number(row.cell(0))
                || row.width() > 1 && row.width() == next.width() && row.cells().skip(1).all(is_number)
        };
        let candidates = 1 + top.windows(2).take_while(|pair| !is_data(&pair[0], &pair[1])).count();
        let mut headers = top.windows(2).take(candidates).map(|pair| (pair, table.starting_at(pair[1].line)));
        let bare = || Some(Self::bare(table)).filter(|bare| is_square(table, bare.names.len(), false));
        (headers.clone().find_map(|(pair, body)| Self::named_twice(&pair[0], &pair[1], body)))
            .or_else(bare)
            .or_else(|| headers.clone().find_map(|(pair, body)| Self::crossed(&pair[0], body)))
            .or_else(|| Self::named_at_the_side(table, top.first()?))
            .or_else(|| headers.find_map(|(pair, body)| Self::named_on_top(&pair[0], body)))
            .or_else(|| Self::below_heading(table, &top))
    }

    /// A square without names, below shorter rows such as a title or its size. A small one must hold only 0 and 1.
    fn below_heading(table: CellTable<'a>, top: &[TableRow]) -> Option<Self> {
        let n = top.last()?.width();
        let first = top.iter().find(|row| row.width() >= n).filter(|row| row.line > top[0].line)?;
        let body = table.starting_at(first.line);
        let holds_bits = |row: &TableRow| row.cells().all(|cell| entry(cell) == Ok(0.0) || entry(cell) == Ok(1.0));
        let is_beyond_chance = n >= BEYOND_CHANCE || body.sample(n).iter().all(holds_bits);
        (is_beyond_chance && is_square(body, n, false)).then(|| Self::bare(body))
    }

    fn by_place(names: Vec<String>, body: CellTable<'a>) -> Self {
        Self { names, body, side: Margin::Nothing }
    }

    pub fn bare(table: CellTable<'a>) -> Self {
        let n = table.sample(1).first().map_or(0, TableRow::width);
        Self::by_place((0..n).map(|node| node.to_string()).collect(), table)
    }

    /// The same names on top and at the side, in any order. Or in the same order, where one set was made up or mangled.
    fn named_twice(header: &TableRow, first: &TableRow, body: CellTable<'a>) -> Option<Self> {
        // R leaves the corner out; other programs put anything but a number there.
        let corner = usize::from(first.padded_width() <= header.padded_width());
        let names: Vec<String> = header.cells().skip(corner).map(str::to_owned).collect();
        let n = names.len();
        let side = side(body, names.len());
        let nodes = distinct(&side)?;
        let is_node = |cell: &str| nodes.contains(cell) || header.cell(0) == cell;
        let is_list = first.cells().skip(1).any(|cell| entry(cell).is_err() && is_node(cell))
            || body.rows().map_while(Result::ok).all(|row| row.padded_width() == 1);
        if corner == 1 && is_number(header.cell(0)) || side.len() != n || n < 2 || first.width() > n + 1 || is_list {
            return None;
        }
        let are_numbers = corner == 1 && names.iter().chain(&side).all(|name| is_number(name) || is_missing(name));
        let top = distinct(&names)?;
        let has_corner = corner == 1 && !header.cell(0).is_empty();
        if are_numbers && body.rows().map_while(Result::ok).any(|row| row.padded_width() == 1) {
            // A node without neighbours, in an adjacency list.
            return None;
        } else if nodes == top {
            // A symmetric matrix with `nan` on its diagonal has the same numbers on top and at the side.
            let mut diagonal = (1..).zip(body.rows().map_while(Result::ok));
            let may_be_entries = are_numbers
                && !counts_up(header.cells().skip(1))
                && diagonal.all(|(place, row)| row.cell(place) == header.cell(0));
            let side = if may_be_entries { Margin::SameNumbers } else { Margin::SameNames };
            return (!(may_be_entries && has_corner)).then_some(Self { names, body, side });
        }
        // R turns `1` into `X1`, and `a b` into `a.b`.
        let is_mangled =
            names.iter().zip(&side).all(|(top, side)| [key(side), format!("x{}", key(side))].contains(&key(top)));
        let names = match [&names, &side].map(|names| are_made_up(names.iter().map(String::as_str))) {
            _ if is_mangled => side,
            // That is a cross table: numbers that a program made up have no name in the corner.
            _ if has_corner && (are_numbers || !top.is_disjoint(&nodes)) => return None,
            [true, _] => side,
            [_, true] => names,
            _ => return None,
        };
        let body = CellTable { has_row_names: true, ..body };
        is_square(body, n, n >= BEYOND_CHANCE).then(|| Self::by_place(names, body))
    }

    /// Numbers on top and at the side, or some of the same names, around entries that are bits or often 0.
    fn crossed(header: &TableRow, body: CellTable<'a>) -> Option<Self> {
        const LONG: usize = 10_000;
        let names: Vec<String> = header.cells().skip(1).map(str::to_owned).collect();
        let is_plain_header = header.cell(0).is_empty() && counts_up(header.cells().skip(1));
        if names.len() < 3 || is_number(header.cell(0)) || is_plain_header {
            return None;
        }
        let top = distinct(&names)?;
        let mut side = HashSet::new();
        let mut links = 0;
        let mut are_bits = true;
        for row in body.rows() {
            let row = row.ok().filter(|row| (row.width()..=row.padded_width()).contains(&(names.len() + 1)))?;
            for cell in row.cells().skip(1) {
                let value = entry(cell).ok()?;
                links += usize::from(value != 0.0);
                are_bits = are_bits && (value == 0.0 || value == 1.0);
            }
            if !side.insert(canonical(row.cell(0)).into_owned()) || side.len() > LONG + 2 * top.len() {
                return None;
            }
        }
        let are_alike = !top.is_disjoint(&side) || top.iter().chain(&side).all(|name| is_natural(name));
        let is_sparse = 4 * links <= 3 * top.len() * side.len();
        (are_alike && (are_bits || is_sparse) && !side.contains(header.cell(0))).then_some(Self {
            names,
            body,
            side: Margin::OtherNames,
        })
    }

    fn named_on_top(header: &TableRow, body: CellTable<'a>) -> Option<Self> {
        let names: Vec<String> = header.cells().map(str::to_owned).collect();
        let are_names = !header.cells().all(is_number) || counts_up(header.cells());
        distinct(&names)?;
        is_square(body, names.len(), are_names && names.len() >= BEYOND_CHANCE).then(|| Self::by_place(names, body))
    }

    fn named_at_the_side(table: CellTable<'a>, first: &TableRow) -> Option<Self> {
        let n = first.padded_width() - 1;
        let body = CellTable { has_row_names: true, ..table };
        let names = side(table, n);
        distinct(&names)?;
        is_square(body, n, false).then(|| Self::by_place(names, body))
    }
}
