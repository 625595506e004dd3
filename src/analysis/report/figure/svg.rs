//! Writes a scene as SVG. Its text stays text, in the viewer's font if that lacks ours.

use super::font::{RAISED_SIZE, RISE, SIZE};
use super::scene::{Anchor, Mark, Scene};
use crate::analysis::report::text::{Letter, escaped, stretches};

/// How every SVG file of ours begins.
pub(in crate::analysis::report) const SIGNATURE: &str = "<svg class=\"harness-figure\"";

/// CSS pixels to a point on the screen, where a figure at its printed size would be small.
const ZOOM: f64 = 2.0;

impl Scene {
    /// A document that stands alone, on a white background.
    pub fn svg(&self) -> String {
        let Self { width, height, marks } = self;
        format!(
            "{SIGNATURE} xmlns=\"http://www.w3.org/2000/svg\" width=\"{}\" height=\"{}\" viewBox=\"0 0 {width} {height}\" \
             font-family=\"'DejaVu Sans', Helvetica, Arial, sans-serif\" font-size=\"{SIZE}\" fill=\"none\" \
             stroke-linejoin=\"round\">\n<rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n{}</svg>\n",
            ZOOM * width,
            ZOOM * height,
            marks.iter().map(element).collect::<String>()
        )
    }
}

fn element(mark: &Mark) -> String {
    match mark {
        Mark::Path { spots, pen, fill } => {
            let points: Vec<String> = spots.iter().map(|(x, y)| format!("{x:.2},{y:.2}")).collect();
            let dashes: Vec<String> = pen.dashes.iter().map(f32::to_string).collect();
            let (tag, more) = match fill {
                Some(fill) => ("polygon", format!(" fill=\"#{fill:06x}\"")),
                None if dashes.is_empty() => ("polyline", String::new()),
                None => ("polyline", format!(" stroke-dasharray=\"{}\"", dashes.join(" "))),
            };
            let points = points.join(" ");
            let colour = pen.colour;
            let width = pen.width;
            format!("<{tag} points=\"{points}\" stroke=\"#{colour:06x}\" stroke-width=\"{width}\"{more}/>\n")
        }
        Mark::Text { letters, at: (x, y), anchor, colour, reads_up } => {
            let anchor = match anchor {
                Anchor::Start => "start",
                Anchor::Middle => "middle",
                Anchor::End => "end",
            };
            let turn = if *reads_up { format!(" transform=\"rotate(-90 {x:.2} {y:.2})\"") } else { String::new() };
            let text = spans(letters);
            format!(
                "<text x=\"{x:.2}\" y=\"{y:.2}\" text-anchor=\"{anchor}\" fill=\"#{colour:06x}\"{turn}>{text}</text>\n"
            )
        }
    }
}

/// Firefox has long ignored `baseline-shift`, so each stretch moves the line up or back down.
fn spans(letters: &[Letter]) -> String {
    let span = |(index, (text, is_raised)): (usize, (String, bool))| match (is_raised, escaped(&text)) {
        (true, text) => format!("<tspan dy=\"-{RISE}\" font-size=\"{RAISED_SIZE}\">{text}</tspan>"),
        (false, text) if index > 0 => format!("<tspan dy=\"{RISE}\">{text}</tspan>"),
        (false, text) => text,
    };
    stretches(letters).enumerate().map(span).collect()
}
