//! A series as it is drawn: with its look, and its points as positions on the axes.

use std::collections::HashSet;

use super::scene::{Pen, Scene, Spot};
use super::style::{self, BAND, FAINT_INK, INK, Look};
use super::{Figure, Joining, Series, Shape};

/// A longer line is drawn through only some of its points…
const MAX_POINTS: usize = 400;
/// …and has markers and bars on fewer still. Points with no line between them all have theirs.
const MAX_MARKERS: usize = 26;
/// Stairs need them only to be told apart.
const MARKERS_ON_STAIRS: usize = 3;

pub(super) struct Track<'a> {
    pub series: &'a Series,
    pub look: Look,
    pub points: Vec<Coordinates>,
}

/// A missing coordinate runs across the whole chart.
#[derive(Clone, Copy)]
pub(super) struct Coordinates {
    pub x: Option<f64>,
    /// The least, the median and the greatest.
    pub y: Option<[f64; 3]>,
    pub is_best: bool,
}

impl Figure {
    /// The series that have something to show.
    pub(super) fn tracks(&self) -> Vec<Track<'_>> {
        let mut protocols: Vec<&str> = self.series.iter().filter_map(|series| series.protocol.as_deref()).collect();
        protocols.sort_unstable();
        protocols.dedup();
        let looks = Look::of_protocols(&protocols);
        let tracks = self.series.iter().enumerate().map(|(index, series)| {
            let is_sibling =
                |other: &&Series| series.has_markers && other.has_markers && other.protocol == series.protocol;
            let variant = series.variant.unwrap_or_else(|| self.series[..index].iter().filter(is_sibling).count());
            let mut look = match protocols.iter().position(|&name| Some(name) == series.protocol.as_deref()) {
                Some(place) => looks[place],
                None => Look::neutral(if series.has_markers { INK } else { FAINT_INK }),
            };
            look.variant = variant;
            Track { series, look, points: self.positions(series) }
        });
        tracks.filter(|track| !track.points.is_empty()).collect()
    }

    fn positions(&self, series: &Series) -> Vec<Coordinates> {
        let x = |value| self.x.position(value);
        let y = |value| self.y.position(value);
        let across = |x, y| Coordinates { x, y, is_best: false };
        match &series.shape {
            Shape::Through(points) => {
                let positions = points.iter().filter_map(|(at, spread)| {
                    let middle = y(spread.median)?;
                    let ends = [spread.low, spread.median, spread.high].map(|end| y(end).unwrap_or(middle));
                    Some(Coordinates { x: Some(x(*at)?), y: Some(ends), is_best: series.best.contains(at) })
                });
                let most = if series.joining == Joining::Nothing { usize::MAX } else { MAX_POINTS };
                thinned(&positions.collect::<Vec<_>>(), most).collect()
            }
            Shape::Horizontal(level) => Vec::from_iter(y(*level).map(|level| across(None, Some([level; 3])))),
            Shape::Vertical(at) => Vec::from_iter(x(*at).map(|at| across(Some(at), None))),
        }
    }
}

/// About `most` of the `points`, with the last and the best among them.
fn thinned(points: &[Coordinates], most: usize) -> impl Iterator<Item = Coordinates> {
    let stride = points.len().div_ceil(most);
    let is_kept =
        move |(index, point): &(usize, &Coordinates)| index % stride == 0 || index + 1 == points.len() || point.is_best;
    points.iter().enumerate().filter(is_kept).map(|(_, point)| *point)
}

impl Track<'_> {
    pub fn pen(&self) -> Pen {
        match self.series {
            Series { is_broad: true, .. } => Look::neutral(BAND).pen(2.4),
            Series { has_markers: true, .. } => self.look.pen(1.0),
            _ => self.look.pen(0.8),
        }
    }

    /// `place` takes positions onto the scene, and an infinite one to the chart's edge.
    pub fn draw(&self, scene: &mut Scene, place: impl Fn(f64, f64) -> Spot, joining: Joining) {
        match (joining, &self.path(&place)[..]) {
            // A line through one point would be invisible.
            (_, &[(x, y)]) if !self.series.has_markers => scene.line([(x - 10.0, y), (x + 10.0, y)], self.pen()),
            (Joining::Lines, path @ [_, _, ..]) => scene.line(path, self.pen()),
            (Joining::Stairs, path) => {
                let (right, floor) = place(f64::INFINITY, f64::NEG_INFINITY);
                let mut corners = Vec::new();
                let mut level = floor;
                for &(x, y) in path {
                    corners.extend([(x, level), (x, y)]);
                    level = y;
                }
                corners.push((right, level));
                scene.line(corners, self.pen());
            }
            _ => {}
        }
        if self.series.has_markers {
            self.draw_markers(scene, place, joining);
        }
    }

    fn path(&self, place: impl Fn(f64, f64) -> Spot) -> Vec<Spot> {
        const EDGES: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];
        let spots = |point: &Coordinates| match (point.x, point.y) {
            (Some(x), Some([_, middle, _])) => vec![place(x, middle)],
            (Some(x), None) => EDGES.map(|y| place(x, y)).to_vec(),
            (None, y) => y.into_iter().flat_map(|[level, ..]| EDGES.map(|x| place(x, level))).collect(),
        };
        self.points.iter().flat_map(spots).collect()
    }

    fn draw_markers(&self, scene: &mut Scene, place: impl Fn(f64, f64) -> Spot, joining: Joining) {
        let most = match joining {
            Joining::Lines => MAX_MARKERS,
            Joining::Stairs => MARKERS_ON_STAIRS,
            Joining::Nothing => usize::MAX,
        };
        // A marker within half a point of another adds nothing to see, and a scatter may have very many.
        let mut drawn = HashSet::new();
        for point in thinned(&self.points, most) {
            let (Some(x), Some(ys)) = (point.x, point.y) else { continue };
            let spots @ [low, middle, high] = ys.map(|y| place(x, y));
            if !drawn.insert(spots.map(|(x, y)| ((2.0 * x) as i32, (2.0 * y) as i32))) && !point.is_best {
                continue;
            }
            if low != high {
                scene.line([low, high], Pen { width: 0.7, ..Pen::thin(self.look.colour) });
            }
            scene.marks.push(self.look.marker(middle));
            scene.marks.extend(point.is_best.then(|| style::ring(middle)));
        }
    }
}
