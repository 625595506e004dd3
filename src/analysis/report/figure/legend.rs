//! The legend stands below the chart, where it hides nothing.

use super::Joining;
use super::font::{self, LINE_HEIGHT, MIDDLE};
use super::scene::{Anchor, Scene};
use super::style::{self, INK};
use super::track::Track;

const SWATCH: f64 = 20.0;
/// From the start of a swatch to its text.
const INDENT: f64 = SWATCH + 3.0;
const GAP: f64 = 7.0;

/// Adds the legend at the scene's foot, in as many columns as fit between the margins.
pub(super) fn append(scene: &mut Scene, tracks: &[Track], margin: f64) {
    let room = scene.width - 2.0 * margin;
    let mut entries: Vec<(Option<&Track>, &str)> = Vec::new();
    for track in tracks.iter().filter(|track| !track.series.label.is_empty()) {
        if entries.iter().all(|(_, label)| *label != track.series.label) {
            entries.push((Some(track), &track.series.label));
        }
    }
    if tracks.iter().flat_map(|track| &track.points).any(|point| point.is_best) {
        let has_curves = tracks.len() > 1 && tracks.iter().any(|track| track.points.len() > 1);
        entries.push((None, if has_curves { "best on its curve" } else { "best" }));
    }
    let labels: Vec<&str> = entries.iter().map(|(_, label)| *label).collect();
    let entries: Vec<_> =
        entries.into_iter().map(|(track, text)| (track, font::lines(text, &labels, room - INDENT, 3))).collect();
    let width = |column: &[(_, Vec<Vec<_>>)]| {
        INDENT + column.iter().flat_map(|(_, lines)| lines).map(|line| font::width(line)).fold(0.0, f64::max) + GAP
    };
    let fits = |&rows: &usize| entries.chunks(rows).map(width).sum::<f64>() - GAP <= room;
    let rows = (1..entries.len()).find(fits).unwrap_or(entries.len().max(1));

    let top = scene.height;
    let mut left = margin;
    for column in entries.chunks(rows) {
        let mut y = top + LINE_HEIGHT / 2.0;
        for (track, lines) in column {
            let middle = (left + SWATCH / 2.0, y);
            match track {
                Some(track) => {
                    if track.series.joining != Joining::Nothing {
                        scene.line([(left, y), (left + SWATCH, y)], track.pen());
                    }
                    scene.marks.extend(track.series.has_markers.then(|| track.look.marker(middle)));
                }
                None => scene.marks.push(style::ring(middle)),
            }
            for line in lines {
                scene.text(line.clone(), (left + INDENT, y + MIDDLE), Anchor::Start, INK);
                y += LINE_HEIGHT;
            }
        }
        scene.height = scene.height.max(y - LINE_HEIGHT / 2.0);
        left += width(column);
    }
}
