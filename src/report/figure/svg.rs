//! Draws a figure: the title above, the chart, and the legend below, where it hides nothing.

use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::style::{self, FAINT_INK, GRID, INK, PX, font, printable, wrapped};
use super::{Figure, Series, Shape, Stroke};
use crate::error::{Error, Result};

/// How every SVG file of ours begins.
pub(in crate::report) const SIGNATURE: &str = "<svg class=\"harness-figure\"";

const WIDTH: i32 = 640 * PX;
const CHART_HEIGHT: i32 = 350 * PX;
const MARGIN: i32 = 14 * PX;
const LINE_HEIGHT: i32 = 20 * PX;
const SWATCH_WIDTH: i32 = 30 * PX;
/// Characters that fit across the figure, in the title's font and in the legend's, even if the font is a wide one.
const TITLE_CHARS: usize = 66;
const LEGEND_CHARS: usize = 80;
/// A series with more points than this has markers on only some.
const MAX_MARKERS: usize = 32;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
/// A place on the drawing, in units from its top left corner.
type Spot = (i32, i32);
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// A series with its colour, and its points as positions on the axes.
struct Trace<'a> {
    series: &'a Series,
    colour: Option<usize>,
    /// x, and the low, middle and high y. A missing coordinate runs across the whole chart.
    points: Vec<(Option<f64>, Option<[f64; 3]>)>,
}

/// One line of text in the legend.
struct LegendLine<'a> {
    text: String,
    /// The series whose swatch goes before the text, and the swatch's colour.
    swatch: Option<(&'a Series, Option<usize>)>,
}

impl Figure {
    /// The figure as an SVG document that stands alone, on a white background.
    pub fn to_svg(&self) -> Result<String> {
        let traces = self.traces();
        let title = wrapped(&self.title, TITLE_CHARS);
        let (legend, columns) = legend_lines(&traces);
        let chart_top = MARGIN + title.len() as i32 * LINE_HEIGHT;
        let legend_top = chart_top + CHART_HEIGHT;
        let height = legend_top + legend.len().div_ceil(columns) as i32 * LINE_HEIGHT + MARGIN;

        let mut svg = String::new();
        let draw = |root: Area| -> Drawn {
            root.fill(&WHITE)?;
            for (line, top) in title.iter().zip((MARGIN..).step_by(LINE_HEIGHT as usize)) {
                root.draw_text(line, &font(15, FontStyle::Bold).color(&INK), (MARGIN, top))?;
            }
            self.draw_chart(&root, chart_top, &traces)?;
            draw_legend(&root, legend_top, &legend, columns)?;
            root.present()
        };
        draw(SVGBackend::with_string(&mut svg, (WIDTH as u32, height as u32)).into_drawing_area())
            .map_err(|cause| Error::Failed(format!("cannot draw the figure `{}`: {cause}", self.title)))?;

        let in_units = format!("<svg width=\"{WIDTH}\" height=\"{height}\"");
        let in_pixels = format!("{SIGNATURE} width=\"{}\" height=\"{}\"", WIDTH / PX, height / PX);
        Ok(svg.replacen(&in_units, &in_pixels, 1))
    }

    /// The series that have something to show.
    fn traces(&self) -> Vec<Trace<'_>> {
        let (x, y) = (|value| self.x.position(value), |value| self.y.position(value));
        let mut turns = 0..;
        let traces = self.series.iter().map(|series| {
            let turn = if series.has_markers { turns.next() } else { None };
            let points = match &series.shape {
                Shape::Through(points) => (points.iter())
                    .filter_map(|(at, spread)| {
                        let middle = y(spread.median)?;
                        let ends = [spread.low, spread.median, spread.high].map(|end| y(end).unwrap_or(middle));
                        Some((Some(x(*at)?), Some(ends)))
                    })
                    .collect(),
                Shape::Horizontal(level) => Vec::from_iter(y(*level).map(|level| (None, Some([level; 3])))),
                Shape::Vertical(at) => Vec::from_iter(x(*at).map(|at| (Some(at), None))),
            };
            Trace { series, colour: series.colour.or(turn), points }
        });
        traces.filter(|trace| !trace.points.is_empty()).collect()
    }

    fn draw_chart(&self, root: &Area, top: i32, traces: &[Trace]) -> Drawn {
        if traces.is_empty() {
            return root.draw_text(
                "No data to draw.",
                &font(14, FontStyle::Normal).color(&INK),
                (MARGIN, top + MARGIN),
            );
        }
        let points = || traces.iter().flat_map(|trace| &trace.points);
        let x = self.x.ruler(points().filter_map(|point| point.0));
        let y = self.y.ruler(points().filter_map(|point| point.1).flatten());
        let (across, up) = (x.range.clone(), y.range.clone());
        let widest_tick = y.ticks.iter().map(|(_, label)| label.chars().count().min(12)).max().unwrap_or(0) as i32;

        let area = root.clone().shrink((0, top), (WIDTH, CHART_HEIGHT));
        let mut chart = ChartBuilder::on(&area)
            .margin(8 * PX)
            .margin_left(MARGIN)
            .margin_right(2 * MARGIN)
            .x_label_area_size(42 * PX)
            .y_label_area_size((32 + 8 * widest_tick) * PX)
            .build_cartesian_2d(x, y)?;
        chart
            .configure_mesh()
            .bold_line_style(GRID.stroke_width(PX as u32))
            .axis_style(INK.stroke_width(PX as u32))
            .set_all_tick_mark_size(4 * PX)
            .label_style(font(13, FontStyle::Normal).color(&INK))
            .x_desc(printable(&self.x.label, LEGEND_CHARS))
            .y_desc(printable(&self.y.label, LEGEND_CHARS / 2 + 4))
            .draw()?;

        // Plain lines go first, so that they lie under the measurements.
        let (marked, plain): (Vec<_>, Vec<_>) = traces.iter().partition(|trace| trace.series.has_markers);
        for trace in plain.into_iter().chain(marked) {
            let place = |x, y| chart.backend_coord(&(x, y));
            let (mut path, mut bars) = (Vec::new(), Vec::new());
            for point in &trace.points {
                match *point {
                    (Some(x), Some([low, middle, high])) => {
                        path.push(place(x, middle));
                        bars.push((place(x, low), place(x, high)));
                    }
                    (None, Some([level, ..])) => path.extend([place(across.start, level), place(across.end, level)]),
                    (Some(x), None) => path.extend([place(x, up.start), place(x, up.end)]),
                    (None, None) => {}
                }
            }
            draw_trace(root, trace, &path, &bars)?;
        }
        Ok(())
    }
}

fn draw_trace(root: &Area, trace: &Trace, path: &[Spot], bars: &[(Spot, Spot)]) -> Drawn {
    let (colour, cap) = (style::colour(trace.colour), 3 * PX);
    for &((x, low), (_, high)) in bars.iter().filter(|(low, high)| low.1 - high.1 > PX) {
        let bar = [(x - cap, low), (x + cap, low), (x, low), (x, high), (x - cap, high), (x + cap, high)];
        root.draw(&PathElement::new(bar, colour.stroke_width(PX as u32)))?;
    }
    match path {
        // A line through one point would be invisible.
        &[(x, y)] if !trace.series.has_markers => {
            draw_line(root, trace.series, trace.colour, &[(x - SWATCH_WIDTH, y), (x + SWATCH_WIDTH, y)])?;
        }
        _ => draw_line(root, trace.series, trace.colour, path)?,
    }
    for &at in path.iter().step_by(path.len().div_ceil(MAX_MARKERS).max(1)).filter(|_| trace.series.has_markers) {
        root.draw(&Polygon::new(style::marker(trace.colour, at), colour))?;
    }
    Ok(())
}

fn draw_line(root: &Area, series: &Series, colour: Option<usize>, path: &[Spot]) -> Drawn {
    let pen = style::colour(colour).stroke_width(3 * PX as u32 / 2);
    match series.stroke {
        Stroke::Solid if colour.is_none() => {
            root.draw(&PathElement::new(path, FAINT_INK.stroke_width(pen.stroke_width)))
        }
        Stroke::Solid => root.draw(&PathElement::new(path, pen)),
        Stroke::Dashed => root.draw(&DashedPathElement::new(path.to_vec(), 8 * PX, 4 * PX, pen)),
        Stroke::Dotted => root.draw(&DashedPathElement::new(path.to_vec(), 2 * PX, 4 * PX, pen)),
    }
}

/// The legend's lines, and the number of columns that they fit in.
fn legend_lines<'a>(traces: &[Trace<'a>]) -> (Vec<LegendLine<'a>>, usize) {
    let mut lines = Vec::new();
    for (index, trace) in traces.iter().enumerate() {
        let shares_label = |other: &&Trace| other.series.label == trace.series.label;
        if traces[..index].iter().any(|other| shares_label(&other)) {
            continue;
        }
        let colour =
            trace.colour.filter(|_| traces.iter().filter(shares_label).all(|other| other.colour == trace.colour));
        for (line, text) in wrapped(&trace.series.label, LEGEND_CHARS).into_iter().take(3).enumerate() {
            lines.push(LegendLine { text, swatch: (line == 0).then_some((trace.series, colour)) });
        }
    }
    let is_narrow = lines.iter().all(|line| line.swatch.is_some() && line.text.chars().count() <= LEGEND_CHARS / 2 - 2);
    (lines, if is_narrow { 2 } else { 1 })
}

fn draw_legend(root: &Area, top: i32, lines: &[LegendLine], columns: usize) -> Drawn {
    let rows = lines.len().div_ceil(columns);
    let text_style = font(13, FontStyle::Normal).color(&INK).pos(Pos::new(HPos::Left, VPos::Center));
    for (index, line) in lines.iter().enumerate() {
        let x = MARGIN + (index / rows) as i32 * (WIDTH / 2 - MARGIN);
        let y = top + (index % rows) as i32 * LINE_HEIGHT + LINE_HEIGHT / 2;
        if let Some((series, colour)) = line.swatch {
            draw_line(root, series, colour, &[(x, y), (x + SWATCH_WIDTH, y)])?;
            if series.has_markers {
                root.draw(&Polygon::new(style::marker(colour, (x + SWATCH_WIDTH / 2, y)), style::colour(colour)))?;
            }
        }
        root.draw_text(&line.text, &text_style, (x + SWATCH_WIDTH + 6 * PX, y))?;
    }
    Ok(())
}
