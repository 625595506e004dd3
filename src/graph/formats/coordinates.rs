//! Tables of positions. Nodes within `--radius` of each other are joined.

use std::collections::HashSet;

use super::disk::{self, Point};
use super::draft::Draft;
use super::ids::{self, Names, check_node_count};
use super::link_table::names_nodes;
use super::{Format, insist_on};
use crate::error::{Error, Result, refuse};
use crate::text::header::Header;
use crate::text::number::{Notation, is_number};
use crate::text::table::{Record, Table};
use crate::text::{on_line, quote};

/// What may stand before or after `x`, `y` and `z` in a column's name.
const AFFIXES: [&str; 8] = ["", "pos", "position", "loc", "location", "coord", "coordinate", "m"];
const LATITUDE: [&str; 2] = ["lat", "latitude"];
const LONGITUDE: [&str; 4] = ["lon", "lng", "long", "longitude"];
const IDS: [&str; 8] = ["id", "nodeid", "moteid", "node", "mote", "name", "label", "mac"];

const GIVE_RADIUS: &str = "give the radio range with --radius R (in a config, radius = R)";

/// Which columns hold what.
struct Layout {
    id: Option<usize>,
    axes: Vec<usize>,
    /// Whether the axes are latitude and longitude.
    geographic: bool,
}

pub(super) fn recognises(text: &str) -> bool {
    find_header(text).is_some()
}

pub(super) fn read(text: &str, radius: Option<f64>) -> Result<Draft> {
    let Some(radius) = radius else {
        refuse!(
            "it is a table of coordinates; {GIVE_RADIUS}, or read it as links with {}",
            insist_on(Format::EdgeList)
        );
    };
    if !(radius > 0.0 && radius.is_finite()) {
        refuse!("--radius (in a config, radius) must be a number above 0, not {radius}");
    }
    let header = find_header(text);
    let (layout, rows, delimiter, note) = if let Some((header, layout)) =
        header.as_ref().and_then(|header| Some((header, Layout::by_name(header)?)))
    {
        layout.axes.iter().try_for_each(|&column| header.check_unique(column))?;
        (layout, collect(header.rows())?, header.body.delimiter, header.title_note(text))
    } else {
        let table = Table::guess(text);
        let is_heading = |row: &Result<Record>| {
            row.as_ref().is_ok_and(|row| !is_number(row.cell(1)) || !is_number(row.cell(row.width() - 1)))
        };
        let rows = collect(table.rows().skip_while(is_heading))?;
        let layout = Layout::by_place(&rows)?;
        let columns = layout.id.map(|_| "id").into_iter().chain(["x", "y", "z"].into_iter().take(layout.axes.len()));
        let note =
            format!("read the columns from line {} on as {}", rows[0].line, columns.collect::<Vec<_>>().join(", "));
        (layout, rows, table.delimiter, Some(note))
    };

    let notation =
        Notation::infer(rows.iter().flat_map(|row| layout.axes.iter().map(|&axis| row.cell(axis))), delimiter);
    let (mut names, mut points) = (Names::default(), Vec::new());
    for row in &rows {
        layout.add_node(row, &mut names).map_err(on_line(row.line))?;
        points.push(layout.point(row, notation).map_err(on_line(row.line))?);
    }
    let links = disk::links(&points, if layout.geographic { disk::chord(radius) } else { radius })?;
    let unit = layout.geographic.then(|| "positions are latitude and longitude, so the radius is in metres".to_owned());
    Ok(Draft::named(names, links).noting(note).noting(unit))
}

/// Refuses a headless table that may be coordinates as well as links, or warns if links are far likelier.
///
/// Only a table whose first column never repeats is in doubt. As links, that is a ring or a tree.
pub(super) fn rule_out(table: Table<'_>, undirected: bool) -> Result<Option<String>> {
    const SAMPLE_ROWS: usize = 10_000;
    let rows = table.sample(SAMPLE_ROWS);
    if rows.len() < 2 || !rows.iter().all(|row| (2..=4).contains(&row.width()) && row.cells().skip(1).all(is_number)) {
        return Ok(None);
    }
    let firsts: HashSet<&str> = rows.iter().map(|row| row.cell(0)).collect();
    let is_ring = rows.iter().all(|row| firsts.contains(row.cell(1)));
    let fractions = rows.iter().any(|row| !is_integer(row.cell(1)));
    let one_row_each = firsts.len() == rows.len() && rows[0].width() > 2;
    if fractions && !is_ring || one_row_each && !is_ring && !undirected {
        refuse!(
            "line {}: this may be a table of coordinates or a weighted edge list; for coordinates, {GIVE_RADIUS}; for links, add {}",
            rows[0].line,
            insist_on(Format::EdgeList)
        );
    }
    Ok(one_row_each.then(|| format!("read as a weighted edge list; if it is a table of coordinates, {GIVE_RADIUS}")))
}

fn find_header(text: &str) -> Option<Header<'_>> {
    Header::find(text, |header| Layout::by_name(header).is_some_and(|layout| !names_nodes(text, header, &layout.axes)))
}

fn collect(rows: impl Iterator<Item = Result<Record>>) -> Result<Vec<Record>> {
    (1..).zip(rows).map(|(count, row)| check_node_count(count).and(row)).collect()
}

fn is_integer(cell: &str) -> bool {
    ids::in_cell(cell).is_ok_and(|id| id.parse::<i128>().is_ok())
}

impl Layout {
    fn by_name(header: &Header) -> Option<Self> {
        let any = |names: &[&str]| names.iter().find_map(|name| header.column(name));
        let axis = |letter: char| {
            AFFIXES.iter().find_map(|&affix| {
                header
                    .keys
                    .iter()
                    .position(|key| key.strip_prefix(letter) == Some(affix) || key.strip_suffix(letter) == Some(affix))
            })
        };
        let (axes, geographic): (Vec<usize>, _) = match (axis('x'), axis('y')) {
            (Some(x), Some(y)) => ([x, y].into_iter().chain(axis('z')).collect(), false),
            _ => (vec![any(&LATITUDE)?, any(&LONGITUDE)?], true),
        };
        let id = any(&IDS).or(Some(0).filter(|first| !axes.contains(first)));
        Some(Self { id, axes, geographic })
    }

    /// `x y`, `id x y`, `id x y z`, or `x y z` if the first column has fractions.
    fn by_place(rows: &[Record]) -> Result<Self> {
        let first = rows.first().ok_or_else(|| Error::input("no line holds coordinates, such as `id x y`"))?;
        let width = first.width();
        if let Some(row) = rows.iter().find(|row| row.width() != width || width > 4) {
            refuse!("line {}: cannot tell which cells are coordinates; add a header such as `id,x,y`", row.line);
        }
        let has_fractions = rows.iter().any(|row| is_number(row.cell(0)) && !is_integer(row.cell(0)));
        let has_id = width == 4 || width == 3 && !has_fractions;
        Ok(Self { id: has_id.then_some(0), axes: (usize::from(has_id)..width).collect(), geographic: false })
    }

    fn add_node(&self, row: &Record, names: &mut Names) -> Result<()> {
        let id = self.id.map_or_else(|| Ok(names.len().to_string().into()), |column| ids::in_cell(row.cell(column)))?;
        if names.get(&id).is_some() {
            refuse!(
                "the node {} has a position already; give each node one row, under a header such as `id,x,y`",
                quote(&id)
            );
        }
        names.node(&id).map(drop)
    }

    fn point(&self, row: &Record, notation: Notation) -> Result<Point> {
        let mut point = [0.0; 3];
        for (coordinate, &column) in point.iter_mut().zip(&self.axes) {
            *coordinate = notation.real(row.cell(column))?;
        }
        if self.geographic { disk::on_earth(point[0], point[1]) } else { Ok(point) }
    }
}
