//! Lays a figure out at the size at which it is printed: the title, the chart, and the legend.

use super::axis::Ruler;
use super::font::{self, LINE_HEIGHT, MIDDLE};
use super::scene::{Anchor, Mark, Pen, Scene, Spot};
use super::style::{FAINT_INK, GRID, INK, LEADER};
use super::track::Track;
use super::{Figure, Joining, legend};
use crate::analysis::fit::Estimate;
use crate::analysis::report::text::{Letter, letters};

/// In points: one column of a two-column paper, 85 mm.
const WIDTH: f64 = 240.0;
const MARGIN: f64 = 2.0;
const CHART_HEIGHT: f64 = 125.0;
const TICK: f64 = 2.5;
/// The room for a label of the upright axis.
const WIDEST_TICK: f64 = 80.0;

/// From the chart to a slope, with room for its curve's marker.
const SLOPE_INDENT: f64 = 9.0;

/// The chart's rectangle, and what runs along its sides.
struct Axes {
    across: Ruler,
    up: Ruler,
    left: f64,
    right: f64,
    top: f64,
    bottom: f64,
    /// How far above its ticks the upright axis has its grid lines. Between words, they part the rows of markers.
    grid_offset: f64,
}

impl Figure {
    pub(in crate::analysis::report) fn scene(&self) -> Scene {
        let mut scene = Scene { width: WIDTH, height: MARGIN, marks: Vec::new() };
        let tracks = self.tracks();
        let apology = if tracks.is_empty() { "No data to draw." } else { "" };
        for line in [&self.title, apology].into_iter().flat_map(|text| font::lines(text, &[], WIDTH - 2.0 * MARGIN, 3))
        {
            scene.height += LINE_HEIGHT;
            scene.text(line, (WIDTH / 2.0, scene.height - 2.0), Anchor::Middle, INK);
        }
        if !tracks.is_empty() {
            self.draw_chart(&mut scene, &tracks);
            legend::append(&mut scene, &tracks, MARGIN);
            for line in font::lines(&self.overlap_note(&tracks), &[], WIDTH - 2.0 * MARGIN, 8) {
                scene.height += LINE_HEIGHT;
                scene.text(line, (MARGIN, scene.height - 2.0), Anchor::Start, FAINT_INK);
            }
        }
        scene.height = (scene.height + MARGIN).ceil();
        scene
    }

    fn draw_chart(&self, scene: &mut Scene, tracks: &[Track]) {
        let (x, y) = self.rulers(tracks);
        let is_sideways = self.x.has_words();
        let (across, up) = if is_sideways { (y, x) } else { (x, y) };
        // Unjoined markers of several series stand side by side at each word.
        let side_by_side = tracks.iter().filter(|track| track.series.joining == Joining::Nothing).count();
        let pitch = (2.0 * side_by_side as f64).clamp(13.0, 20.0);
        let height = if is_sideways { (pitch * up.ticks.len() as f64).max(50.0) } else { CHART_HEIGHT };

        let widest =
            |lines: &mut dyn Iterator<Item = Vec<Letter>>| lines.map(|it| font::width(&it)).fold(0.0, f64::max);
        let ticks = widest(&mut upright_labels(&up).into_iter());
        let slopes = widest(&mut tracks.iter().filter_map(slope));
        let left = MARGIN + LINE_HEIGHT + ticks + 2.0 * TICK;
        let top = scene.height + 3.0;
        let right = WIDTH - MARGIN - if slopes > 0.0 { slopes + SLOPE_INDENT } else { 6.0 };
        let grid_offset = if is_sideways && side_by_side > 1 { 0.5 } else { 0.0 };
        let axes = Axes { across, up, left, right, top, bottom: top + height, grid_offset };
        axes.draw(scene, [&self.x.label, &self.y.label], is_sideways);

        let place = |x, y| if is_sideways { axes.place(y, x) } else { axes.place(x, y) };
        // Plain lines go first, so that they lie under the measurements.
        let (marked, plain): (Vec<_>, Vec<_>) = tracks.iter().partition(|track| track.series.has_markers);
        // Nothing lies between two words, but only their dashes tell several curves apart.
        let needs_no_line = is_sideways && marked.len() <= 1;
        for track in plain.into_iter().chain(marked) {
            track.draw(scene, place, if needs_no_line { Joining::Nothing } else { track.series.joining });
        }
        if slopes > 0.0 {
            axes.write_slopes(scene, tracks);
        }
    }
}

/// The labels of the upright axis, which may be long names.
fn upright_labels(ruler: &Ruler) -> Vec<Vec<Letter>> {
    let labels: Vec<&str> = ruler.ticks.iter().map(|(_, label)| label.as_str()).collect();
    labels.iter().map(|label| font::line(label, &labels, WIDEST_TICK)).collect()
}

fn slope(track: &Track) -> Option<Vec<Letter>> {
    Some(letters(&Estimate::rounded(track.series.slope?)))
}

impl Axes {
    fn place(&self, across: f64, up: f64) -> Spot {
        let x = self.left + self.across.share(across) * (self.right - self.left);
        (x, self.bottom - self.up.share(up) * (self.bottom - self.top))
    }

    /// The grid, the axes and their labels. The scene then ends below them.
    fn draw(&self, scene: &mut Scene, [x_label, y_label]: [&str; 2], is_sideways: bool) {
        let &Self { left, right, top, bottom, .. } = self;
        for ((at, _), label) in self.up.ticks.iter().zip(upright_labels(&self.up)) {
            let y = self.place(0.0, *at).1;
            let grid = self.place(0.0, at + self.grid_offset).1;
            scene.line([(left, grid), (right, grid)], Pen::thin(GRID));
            scene.line([(left - TICK, y), (left, y)], Pen::thin(INK));
            scene.text(label, (left - 1.6 * TICK, y + MIDDLE), Anchor::End, INK);
        }
        let ticks: Vec<_> =
            self.across.ticks.iter().map(|(at, text)| (self.place(*at, 0.0).0, letters(text))).collect();
        let are_apart = |a: &(f64, Vec<Letter>), b: &(f64, Vec<Letter>)| {
            b.0 - a.0 > font::width(&a.1).midpoint(font::width(&b.1)) + 4.0
        };
        let is_roomy = |&stride: &usize| ticks.iter().zip(&ticks[stride..]).all(|(a, b)| are_apart(a, b));
        let stride = (1..=ticks.len()).find(is_roomy).unwrap_or(1);
        for (index, (x, label)) in ticks.into_iter().enumerate() {
            scene.line([(x, top), (x, bottom)], Pen::thin(GRID));
            scene.line([(x, bottom), (x, bottom + TICK)], Pen::thin(INK));
            if index % stride == 0 {
                let x = x.min(WIDTH - font::width(&label) / 2.0 - 0.5);
                scene.text(label, (x, bottom + TICK + LINE_HEIGHT - 1.0), Anchor::Middle, INK);
            }
        }
        scene.line([(left, top), (left, bottom), (right, bottom)], Pen::thin(INK));

        let (below, beside) = if is_sideways { (y_label, x_label) } else { (x_label, y_label) };
        scene.height = bottom + TICK + 2.0 * LINE_HEIGHT + 4.0;
        scene.text(
            font::line(below, &[], right - left),
            (left.midpoint(right), scene.height - 5.0),
            Anchor::Middle,
            INK,
        );
        let letters = font::line(beside, &[], bottom - top + 20.0);
        let at = (MARGIN + 6.0, top.midpoint(bottom));
        scene.marks.push(Mark::Text { letters, at, anchor: Anchor::Middle, colour: INK, reads_up: true });
    }

    /// Each slope past the end of its curve, after that curve's marker. Those that would overlap move apart, and keep their order.
    fn write_slopes(&self, scene: &mut Scene, tracks: &[Track]) {
        const PITCH: f64 = 7.0;
        let labelled = tracks.iter().filter_map(|track| {
            let last = track.points.last()?;
            Some((self.place(last.x?, last.y?[1]), slope(track)?, track))
        });
        let mut labels: Vec<_> = labelled.collect();
        labels.sort_by(|a, b| a.0.1.total_cmp(&b.0.1));
        // Labels that crowd each other form a block, which is centred on their curves' ends.
        let mut blocks: Vec<Vec<Spot>> = Vec::new();
        let start = |block: &[Spot]| {
            let middle = block.iter().map(|at| at.1).sum::<f64>() / block.len() as f64;
            let reach = block.len() - 1;
            let height = PITCH * reach as f64;
            (middle - height / 2.0).min(self.bottom - MIDDLE - height).max(self.top + PITCH + 1.0)
        };
        for (end, ..) in &labels {
            let mut block = vec![*end];
            while let Some(above) = blocks.pop_if(|above| start(above) + PITCH * above.len() as f64 > start(&block)) {
                block = [above, block].concat();
            }
            blocks.push(block);
        }
        let heights = blocks.iter().flat_map(|block| (0..block.len()).map(|index| start(block) + PITCH * index as f64));
        for (((x, end), text, track), y) in labels.into_iter().zip(heights) {
            // It stops well before the number, or it would read as a minus sign.
            if self.right - x > 2.0 * PITCH || (y - end).abs() > MIDDLE {
                scene.marks.insert(
                    0,
                    Mark::Path { spots: vec![(x, end), (self.right + 1.0, y)], pen: Pen::thin(LEADER), fill: None },
                );
            }
            scene
                .marks
                .extend(track.series.has_markers.then(|| track.look.marker((self.right + SLOPE_INDENT / 2.0, y))));
            let colour = if track.series.has_markers { INK } else { FAINT_INK };
            scene.text(text, (WIDTH - MARGIN, y + MIDDLE), Anchor::End, colour);
        }
        scene.text(letters("slope"), (WIDTH - MARGIN, self.top + 2.5), Anchor::End, INK);
    }
}
