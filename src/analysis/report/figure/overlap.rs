//! Finds curves that hide each other, so that a figure can say why some of its legend cannot be seen.

use super::axis::Ruler;
use super::track::Track;
use super::{Figure, Joining};

/// Points are taken for one if they differ by less than this share of each axis. That is less than the radius of a marker.
const TOLERANCE: f64 = 0.012;

/// Where a point lies, as shares of the two axes.
type Position = (f64, f64);

impl Figure {
    /// The stretches of the x axis and the y axis that hold all `tracks`.
    pub(super) fn rulers(&self, tracks: &[Track]) -> (Ruler, Ruler) {
        let points = || tracks.iter().flat_map(|track| &track.points);
        let x = self.x.ruler(points().filter_map(|point| point.x));
        (x, self.y.ruler(points().filter_map(|point| point.y).flatten()))
    }

    /// As in `On top of each other: sparse and simple-sparse.` It is empty if no curve lies on another all its way.
    pub(super) fn overlap_note(&self, tracks: &[Track]) -> String {
        let (x, y) = self.rulers(tracks);
        let shares = |track: &Track| -> Option<Vec<Position>> {
            track.points.iter().map(|point| Some((x.share(point.x?), y.share(point.y?[1])))).collect()
        };
        let is_curve = |track: &&Track| !track.series.label.is_empty() && track.series.joining != Joining::Nothing;
        let mut curves: Vec<_> =
            tracks.iter().filter(is_curve).filter_map(|it| Some((it.series, shares(it)?))).collect();
        curves.iter_mut().for_each(|(_, points)| points.sort_by(|a, b| a.0.total_cmp(&b.0)));
        curves.sort_by_key(|(_, points)| std::cmp::Reverse(points.len()));

        // Each pile is the points of its longest curve, and the labels of all that lie on those.
        let mut piles: Vec<(&[Position], Vec<&str>)> = Vec::new();
        for (series, points) in &curves {
            // A lone point on a line is plain to see, and so are stairs that share only some corners.
            let may_be_shorter = points.len() > 1 && series.joining == Joining::Lines;
            let holds_it =
                |under: &[Position]| (may_be_shorter || under.len() == points.len()) && lies_on(points, under);
            match piles.iter_mut().find(|(under, _)| holds_it(under)) {
                Some((_, labels)) if labels.contains(&series.label.as_str()) => {}
                Some((_, labels)) => labels.push(&series.label),
                None => piles.push((points, vec![&series.label])),
            }
        }
        let piles: Vec<String> =
            piles.iter().filter(|(_, labels)| labels.len() > 1).map(|(_, labels)| in_a_row(labels)).collect();
        if piles.is_empty() { String::new() } else { format!("On top of each other: {}.", piles.join("; ")) }
    }
}

/// Labels that have commas of their own get none between them.
fn in_a_row(labels: &[&str]) -> String {
    let separator = if labels.iter().any(|label| label.contains(',')) { " and " } else { ", " };
    labels.split_last().map(|(last, others)| format!("{} and {last}", others.join(separator))).unwrap_or_default()
}

/// The points `under` are in the order of their x.
fn lies_on(points: &[Position], under: &[Position]) -> bool {
    points.iter().all(|&(x, y)| {
        let first = under.partition_point(|other| other.0 <= x - TOLERANCE);
        let mut nearby = under[first..].iter().take_while(|other| other.0 < x + TOLERANCE);
        nearby.any(|other| (other.1 - y).abs() < TOLERANCE)
    })
}
