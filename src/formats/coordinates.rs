//! Tables of positions. Nodes within `--radius` of each other are joined.
//!
//! The radius is in the unit of the axes. With latitude and longitude in degrees, it is in metres along a sphere the
//! size of the Earth. The id is in a column such as `id` or `name`, or else in the first; without one, rows count from
//! 0.

use std::collections::HashSet;

use super::disk::{self, Position};
use super::draft::Draft;
use super::ids::{self, Names};
use super::limits::{MAX_POINTS, POINT_BYTES};

use super::{Format, insist_on};
use crate::base::allowance::{self, Use};
use crate::base::error::{Error, Result, refuse};
use crate::base::text::delimiter::Delimiter;
use crate::base::text::header::Header;
use crate::base::text::number::{Notation, is_number};
use crate::base::text::table::{CellTable, TableRow};
use crate::base::text::{on_line, quote};

/// What may stand before or after `x`, `y` and `z` in a column's name.
const AFFIXES: [&str; 8] = ["", "pos", "position", "loc", "location", "coord", "coordinate", "m"];
const LATITUDE: [&str; 2] = ["lat", "latitude"];
const LONGITUDE: [&str; 4] = ["lon", "lng", "long", "longitude"];
const IDS: [&str; 8] = ["id", "nodeid", "moteid", "node", "mote", "name", "label", "mac"];

const GIVE_RADIUS: &str = "give the radio range with --radius R (in a config, radius = R)";

/// The rows of positions, and how to read them.
struct Positions {
    layout: PositionColumns,
    rows: Vec<TableRow>,
    delimiter: Delimiter,
    note: Option<String>,
}

/// Which columns hold what.
struct PositionColumns {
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
    let Positions { layout, rows, delimiter, note } = match find_header(text) {
        Some((header, layout)) => Positions::with_header(text, &header, layout)?,
        None => Positions::without_header(text)?,
    };
    let notation =
        Notation::infer(rows.iter().flat_map(|row| layout.axes.iter().map(|&axis| row.cell(axis))), delimiter);
    let mut names = Names::default();
    let mut points = Vec::new();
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
pub(super) fn rule_out(table: CellTable<'_>, undirected: bool) -> Result<Option<String>> {
    const SAMPLE_ROWS: usize = 10_000;
    let rows = table.sample(SAMPLE_ROWS);
    if rows.len() < 2 || !rows.iter().all(|row| (2..=4).contains(&row.width()) && row.cells().skip(1).all(is_number)) {
        return Ok(None);
    }
    let firsts: HashSet<&str> = rows.iter().map(|row| row.cell(0)).collect();
    let is_ring = rows.iter().all(|row| firsts.contains(row.cell(1)));
    let fractions = rows.iter().any(|row| is_fraction(row.cell(1)));
    let one_row_each = firsts.len() == rows.len() && rows[0].width() > 2;
    if fractions && !is_ring || one_row_each && !is_ring && !undirected {
        refuse!(
            "line {}: this may be a table of coordinates or a weighted edge list; \
             for coordinates, {GIVE_RADIUS}; for links, add {}",
            rows[0].line,
            insist_on(Format::EdgeList)
        );
    }
    Ok(one_row_each.then(|| format!("read as a weighted edge list; if it is a table of coordinates, {GIVE_RADIUS}")))
}

fn find_header(text: &str) -> Option<(Header<'_>, PositionColumns)> {
    Header::find(text, |header| PositionColumns::by_name(header).filter(|layout| !header.is_data(text, &layout.axes)))
}

fn collect(rows: impl Iterator<Item = Result<TableRow>>) -> Result<Vec<TableRow>> {
    let claimed = (1..).zip(rows).map(|(count, row)| allowance::claim(Use::Parts, count * POINT_BYTES).and(row));
    let rows = claimed.take(MAX_POINTS + 1).collect::<Result<Vec<_>>>()?;
    if rows.len() > MAX_POINTS {
        refuse!("there are more positions than the limit of {MAX_POINTS}");
    }
    Ok(rows)
}

/// `2.5` is one; `2.0` and the address `192.168.100.101` are not.
fn is_fraction(cell: &str) -> bool {
    is_number(cell) && ids::in_cell(cell).is_ok_and(|id| id.matches(['.', ',']).count() == 1)
}

impl Positions {
    fn with_header(text: &str, header: &Header, layout: PositionColumns) -> Result<Self> {
        layout.axes.iter().try_for_each(|&column| header.check_unique(column))?;
        Ok(Self {
            layout,
            rows: collect(header.rows())?,
            delimiter: header.body.delimiter,
            note: header.title_note(text),
        })
    }

    fn without_header(text: &str) -> Result<Self> {
        let table = CellTable::guess(text);
        let is_data = |row: &TableRow| is_number(row.cell(1)) && row.cells().last().is_some_and(is_number);
        let rows = collect(table.rows().skip_while(|row| row.as_ref().is_ok_and(|row| !is_data(row))))?;
        let layout = PositionColumns::by_place(&rows)?;
        let id = layout.id.map_or("", |_| "id, ");
        let axes = ["x", "y", "z"][..layout.axes.len()].join(", ");
        let note = Some(format!("read the columns from line {} on as {id}{axes}", rows[0].line));
        Ok(Self { layout, rows, delimiter: table.delimiter, note })
    }
}

impl PositionColumns {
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
    fn by_place(rows: &[TableRow]) -> Result<Self> {
        let first = rows.first().ok_or_else(|| Error::input("no line holds coordinates, such as `id x y`"))?;
        let width = first.width();
        if let Some(row) = rows.iter().find(|row| row.width() != width || width > 4) {
            refuse!("line {}: cannot tell which cells are coordinates; add a header such as `id,x,y`", row.line);
        }
        let has_fractions = rows.iter().any(|row| is_fraction(row.cell(0)));
        let has_id = width == 4 || width == 3 && !has_fractions;
        Ok(Self { id: has_id.then_some(0), axes: (usize::from(has_id)..width).collect(), geographic: false })
    }

    fn add_node(&self, row: &TableRow, names: &mut Names) -> Result<()> {
        let id = self.id.map_or_else(|| Ok(names.len().to_string().into()), |column| ids::in_cell(row.cell(column)))?;
        if names.get(&id).is_some() {
            refuse!(
                "the node {} has a position already; give each node one row, under a header such as `id,x,y`",
                quote(&id)
            );
        }
        names.node(&id).map(drop)
    }

    fn point(&self, row: &TableRow, notation: Notation) -> Result<Position> {
        let mut point = [0.0; 3];
        for (coordinate, &column) in point.iter_mut().zip(&self.axes) {
            *coordinate = notation.real(row.cell(column))?;
        }
        if self.geographic { disk::on_earth(point[0], point[1]) } else { Ok(point) }
    }
}

#[cfg(test)]
mod tests {
    use crate::base::text::testing::assert_refused;
    use crate::formats::testing::*;
    use crate::formats::{Format, ReadOptions};

    fn within(radius: f64) -> ReadOptions {
        ReadOptions { radius: Some(radius), ..ReadOptions::default() }
    }

    #[test]
    fn nodes_within_the_radius_are_joined() {
        for text in [
            "id,x,y\n1,0.2,0\n2,0.3,0\n3,0.4,0\n",
            "Y (m);Pos X;Node\n0;0,2;1\n0;0,3;2\n0;0,4;3\n",
            "Lab\n1 0.2 0\n2 0.3 0\n3 0.4 0\n",
            "1 0 0 0.2\n2 0 0 0.3\n3 0 0 0.4\n",
        ] {
            assert_eq!(spell(load_with(text, &within(0.1))), PATH, "in {text:?}");
        }
    }

    #[test]
    fn degrees_take_a_radius_in_metres() {
        // At 60° north, 0.002° of longitude are 111.2 m.
        let text = "name,lon,lat\n1,179.997,60\n2,179.999,60\n3,-179.999,60\n";
        assert_eq!(spell(load_with(text, &within(112.0))), PATH);
        assert_refused(load_with(text, &within(111.0)), &["no link"]);
    }

    #[test]
    fn without_a_radius_the_flags_are_named() {
        for text in ["id x y\n1 2 3\n2 1 3\n", "1 0.5 2\n2 1.5 2\n", "1 10 20\n2 30 40\n"] {
            refuses(text, &["--radius", "--graph-format edges"]);
        }
        warns("1 2 7\n2 3 7\n3 1 7\n", "--radius");
    }

    #[test]
    fn a_radius_needs_positions() {
        assert_refused(load_with("source,target\n1,2\n", &within(1.0)), &["--radius", "csv"]);
        assert_refused(load_with("1 2 1\n1 3 1\n", &within(1.0)), &["line 2", "position already"]);
        for radius in [0.0, -1.0, f64::NAN] {
            assert_refused(load_with("x,y\n0,0\n", &within(radius)), &["above 0"]);
        }
    }

    #[test]
    fn damage_never_panics() {
        survives_damage(Format::Coordinates, "id;x;y\na;0;0,5\nb;1;1\nc;2e0;1\n");
    }

    #[test]
    fn addresses_are_not_coordinates() {
        assert_eq!(
            load_with(
                "192.168.100.101 192.168.100.102\n192.168.100.101 192.168.100.103\n",
                &ReadOptions { undirected: true, ..ReadOptions::default() }
            )
            .unwrap()
            .graph
            .m(),
            4
        );
    }

    #[test]
    fn too_many_positions_are_refused() {
        assert_refused(load_with(&"0 0\n".repeat((1 << 20) + 1), &within(1.0)), &["more positions than the limit"]);
    }
}
