//! What a figure shows. Drawing it is the job of [`svg`].

mod axis;
mod style;
mod svg;
#[cfg(test)]
mod tests;

pub(crate) use axis::Axis;
pub(super) use svg::SIGNATURE;

use crate::analysis::Spread;

/// The most measured series that get a colour and a marker of their own.
pub(super) const MAX_SERIES: usize = style::COLOURS.len();

/// A chart. Values are in the units of its axes; those that an axis cannot show are left out.
#[derive(Debug, Clone)]
pub(crate) struct Figure {
    /// The name of its SVG file, without the extension.
    pub(super) name: String,
    pub(super) title: String,
    /// Shown under the figure on the page, and not in the SVG.
    pub(super) caption: String,
    x: Axis,
    y: Axis,
    series: Vec<Series>,
}

impl Figure {
    pub fn new(name: impl Into<String>, title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self { name: name.into(), title: title.into(), caption: String::new(), x, y, series: Vec::new() }
    }

    pub fn caption(self, caption: impl Into<String>) -> Self {
        Self { caption: caption.into(), ..self }
    }

    /// Adds series. Of several with one label, the legend shows one.
    pub fn with(mut self, series: impl IntoIterator<Item = Series>) -> Self {
        self.series.extend(series);
        self
    }
}

/// One line of a figure. Series with markers take the colours in turn, and plain lines are grey.
#[derive(Debug, Clone)]
pub(crate) struct Series {
    label: String,
    shape: Shape,
    stroke: Stroke,
    has_markers: bool,
    colour: Option<usize>,
}

#[derive(Debug, Clone)]
enum Shape {
    Through(Vec<(f64, Spread)>),
    Horizontal(f64),
    Vertical(f64),
}

#[derive(Debug, Clone, Copy)]
enum Stroke {
    Solid,
    Dashed,
    Dotted,
}

impl Series {
    /// Markers at the median of the samples at each x, with a bar from the least to the greatest.
    pub fn samples(label: impl Into<String>, samples: impl IntoIterator<Item = (f64, Vec<f64>)>) -> Self {
        let points = samples.into_iter().filter_map(|(x, samples)| Some((x, Spread::of(samples)?)));
        Self { has_markers: true, ..Self::new(label, Shape::Through(points.collect())) }
    }

    /// Markers joined by a line.
    pub fn points(label: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self::samples(label, points.into_iter().map(|(x, y)| (x, vec![y])))
    }

    /// A line with no markers.
    pub fn line(label: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { has_markers: false, ..Self::points(label, points) }
    }

    /// A line across the whole figure at `y`.
    pub fn horizontal(label: impl Into<String>, y: f64) -> Self {
        Self::new(label, Shape::Horizontal(y))
    }

    /// A line up the whole figure at `x`.
    pub fn vertical(label: impl Into<String>, x: f64) -> Self {
        Self::new(label, Shape::Vertical(x))
    }

    pub fn dashed(self) -> Self {
        Self { stroke: Stroke::Dashed, ..self }
    }

    pub fn dotted(self) -> Self {
        Self { stroke: Stroke::Dotted, ..self }
    }

    /// Takes the colour and marker that the `index`th series with markers gets.
    pub fn colour(self, index: usize) -> Self {
        Self { colour: Some(index), ..self }
    }

    fn new(label: impl Into<String>, shape: Shape) -> Self {
        Self { label: label.into(), shape, stroke: Stroke::Solid, has_markers: false, colour: None }
    }
}
