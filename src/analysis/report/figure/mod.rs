//! What a figure shows. [`layout`] makes a scene of it, which [`svg`] and [`pdf`] write.

mod axis;
mod data;
mod font;
mod layout;
mod legend;
mod overlap;
mod pdf;
mod scene;
mod style;
mod svg;
#[cfg(test)]
mod tests;
mod track;

pub(crate) use axis::Axis;
pub(super) use data::FigureData;
pub(super) use pdf::SIGNATURE as PDF_SIGNATURE;
pub(super) use scene::Scene;
pub(super) use style::MAX_VARIANTS;
pub(super) use svg::SIGNATURE as SVG_SIGNATURE;

use crate::analysis::fit::{self, Observation};
use crate::base::numbers::Spread;

/// A chart. Values are in the units of its axes; those that an axis cannot show are left out.
#[derive(Debug, Clone)]
pub(crate) struct Figure {
    /// The name of its files, without the extension.
    pub(super) name: String,
    pub(super) title: String,
    /// Shown under the figure on the page, and not in its files.
    pub(super) caption: String,
    /// The series of the study that all its curves are from, if there is just one.
    pub(super) series_name: Option<String>,
    /// If it is one of [`Axis::words`], the chart lies on its side, so that they can be read.
    x: Axis,
    y: Axis,
    series: Vec<Series>,
}

impl Figure {
    pub fn new(name: impl Into<String>, title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self {
            name: name.into(),
            title: title.into(),
            caption: String::new(),
            series_name: None,
            x,
            y,
            series: Vec::new(),
        }
    }

    /// Adds the `words` to its title and to the name of its files.
    pub fn noting(self, words: &str) -> Self {
        Self { name: self.name + words, title: self.title + words, ..self }
    }

    /// Adds the `words` to the name of its files.
    pub fn named_after(self, words: &str) -> Self {
        Self { name: format!("{} {words}", self.name), ..self }
    }

    pub fn caption(self, caption: impl Into<String>) -> Self {
        Self { caption: caption.into(), ..self }
    }

    /// The protocol of its first series, if that has one.
    pub(super) fn protocol(&self) -> Option<&str> {
        self.series.first()?.protocol.as_deref()
    }

    pub(super) fn has_one_protocol(&self) -> bool {
        let mut protocols = self.series.iter().filter_map(|series| series.protocol.as_deref());
        self.protocol().is_some_and(|first| protocols.all(|protocol| protocol == first))
    }

    /// Adds series. Of several with one label the legend shows the first, and it leaves out those with none.
    pub fn with(mut self, series: impl IntoIterator<Item = Series>) -> Self {
        self.series.extend(series);
        self
    }
}

/// One curve of a figure. It is black or grey unless it is [`Self::of`] a protocol.
#[derive(Debug, Clone)]
pub(crate) struct Series {
    label: String,
    shape: Shape,
    joining: Joining,
    has_markers: bool,
    is_broad: bool,
    protocol: Option<String>,
    /// By default a plain line is solid, and the series with markers of one protocol take the variants in turn.
    variant: Option<usize>,
    /// Written at the curve's end.
    slope: Option<f64>,
    /// The x of each point that gets a ring.
    best: Vec<f64>,
}

/// What lies between the points of a series.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
enum Joining {
    Lines,
    /// The value holds until the next point, and after the last.
    Stairs,
    Nothing,
}

#[derive(Debug, Clone)]
enum Shape {
    Through(Vec<(f64, Spread)>),
    Horizontal(f64),
    Vertical(f64),
}

impl Series {
    /// Markers at the median of the samples at each x, with a bar from the least to the greatest.
    pub fn samples(label: impl Into<String>, samples: impl IntoIterator<Item = (f64, Vec<f64>)>) -> Self {
        let points = samples.into_iter().filter_map(|(x, samples)| Some((x, Spread::of(samples)?)));
        Self { has_markers: true, ..Self::new(label, Shape::Through(points.collect())) }
    }

    /// [`Self::samples`] for log-log axes, with the fitted slope if that says something.
    pub fn fitted(label: impl Into<String>, samples: Vec<(f64, Vec<f64>)>) -> Self {
        let observations: Vec<_> = samples.iter().map(|(x, ys)| Observation::new(*x, ys.iter().copied())).collect();
        let slope = fit::exponent(&observations).map(|exponent| exponent.value);
        Self { slope, ..Self::samples(label, samples) }
    }

    /// Markers joined by a line.
    pub fn points(label: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self::samples(label, points.into_iter().map(|(x, y)| (x, vec![y])))
    }

    /// At each x, the share of `count` things whose value is at most x. The `values` may be fewer.
    pub fn cumulative(label: impl Into<String>, values: &[f64], count: usize) -> Self {
        let mut values = values.to_vec();
        values.sort_by(f64::total_cmp);
        let share_within = |x: f64| values.partition_point(|&value| value <= x) as f64 / count as f64;
        let points = values.chunk_by(|a, b| a == b).map(|equal| (equal[0], share_within(equal[0])));
        Self { joining: Joining::Stairs, ..Self::points(label, points) }
    }

    /// With no line between its markers, for points that have nothing between them.
    pub fn unjoined(self) -> Self {
        Self { joining: Joining::Nothing, ..self }
    }

    /// A line with no markers.
    pub fn line(label: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { has_markers: false, ..Self::points(label, points) }
    }

    /// [`Self::line`] for log-log axes, with its slope.
    pub fn fitted_line(label: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let points: Vec<_> = points.into_iter().collect();
        let slope = fit::slope(&points.iter().map(|&(x, y)| Observation::new(x, [y])).collect::<Vec<_>>());
        Self { slope, ..Self::line(label, points) }
    }

    /// A line across the whole figure at `y`.
    pub fn horizontal(label: impl Into<String>, y: f64) -> Self {
        Self::new(label, Shape::Horizontal(y))
    }

    /// A line up the whole figure at `x`.
    pub fn vertical(label: impl Into<String>, x: f64) -> Self {
        Self::new(label, Shape::Vertical(x))
    }

    /// Takes the colour and the marker that `protocol` has in every figure.
    pub fn of(self, protocol: &str) -> Self {
        Self { protocol: Some(protocol.to_owned()), ..self }
    }

    /// Takes the dashes of a protocol's curve number `index`, from 0.
    pub fn variant(self, index: usize) -> Self {
        Self { variant: Some(index), ..self }
    }

    pub fn dashed(self) -> Self {
        self.variant(1)
    }

    pub fn dotted(self) -> Self {
        self.variant(2)
    }

    /// A pale band, which no variant can be taken for.
    pub fn broad(self) -> Self {
        Self { is_broad: true, ..self }
    }

    /// Marks the points at `xs` as the best.
    pub fn best_at(self, xs: impl IntoIterator<Item = f64>) -> Self {
        Self { best: xs.into_iter().collect(), ..self }
    }

    fn new(label: impl Into<String>, shape: Shape) -> Self {
        let label = label.into();
        Self {
            label,
            shape,
            joining: Joining::Lines,
            has_markers: false,
            is_broad: false,
            protocol: None,
            variant: None,
            slope: None,
            best: Vec::new(),
        }
    }
}
